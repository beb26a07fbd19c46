//! The window's surface, and the device that draws on it and runs the GPU engine.

use std::sync::Arc;

use wgpu::CurrentSurfaceTexture as Current;

use crate::backend::DRIVER_HINT;
use crate::engine::gpu::{Device, adapters};
use crate::error::{Error, Result};

pub struct Surface {
    pub window: Arc<winit::window::Window>,
    pub device: Arc<Device>,
    surface: wgpu::Surface<'static>,
    configuration: wgpu::SurfaceConfiguration,
    is_configured: bool,
}

fn no_adapter() -> Error {
    Error::device(format!(
        "no graphics adapter can draw in a window; {DRIVER_HINT}, or use `throng render`, which needs none"
    ))
}

fn create(window: &Arc<winit::window::Window>) -> Result<wgpu::Surface<'static>> {
    adapters::instance().create_surface(Arc::clone(window)).map_err(|_| no_adapter())
}

impl Surface {
    /// On the best adapter that can show it.
    pub fn new(window: Arc<winit::window::Window>) -> Result<Self> {
        let surface = create(&window)?;
        let suits = |adapter| Some((adapter, surface.get_default_config(adapter, 1, 1)?));
        let (adapter, mut configuration) =
            adapters::all().iter().find_map(suits).ok_or_else(no_adapter)?;
        let formats = surface.get_capabilities(adapter).formats;
        configuration.format =
            egui_wgpu::preferred_framebuffer_format(&formats).map_err(|_| no_adapter())?;
        configuration.present_mode = wgpu::PresentMode::AutoVsync;
        let device = Device::open_roomy(adapter)?;
        Ok(Self { window, device, surface, configuration, is_configured: false })
    }

    pub fn format(&self) -> wgpu::TextureFormat {
        self.configuration.format
    }

    /// Of a texture, in pixels.
    pub fn largest_side(&self) -> u32 {
        self.device.device.limits().max_texture_dimension_2d
    }

    /// Shows what `paint` submits for the texture that it is given, unless the window is hidden.
    pub fn draw(
        &mut self,
        paint: impl FnOnce(&wgpu::Texture) -> wgpu::SubmissionIndex,
    ) -> Result<()> {
        let size =
            <[u32; 2]>::from(self.window.inner_size()).map(|side| side.min(self.largest_side()));
        if size.contains(&0) {
            return Ok(());
        }
        if !self.is_configured || size != [self.configuration.width, self.configuration.height] {
            [self.configuration.width, self.configuration.height] = size;
            self.device
                .undisturbed(|| self.surface.configure(&self.device.device, &self.configuration));
            self.is_configured = true;
            self.device.check()?;
        }
        match self.surface.get_current_texture() {
            Current::Success(target) | Current::Suboptimal(target) => {
                let submission = paint(&target.texture);
                self.window.pre_present_notify();
                self.device.queue.present(target);
                // Frames that queued up would make the controls lag.
                return self.device.wait_for(submission);
            }
            Current::Outdated => self.is_configured = false,
            Current::Lost => (self.surface, self.is_configured) = (create(&self.window)?, false),
            Current::Timeout => {}
            _ => return self.device.check(),
        }
        self.window.request_redraw();
        self.device.check()
    }
}
