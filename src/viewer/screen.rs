//! Putting egui's output on a texture, with the painter's layers in it.

use std::sync::Arc;

use egui_wgpu::{Renderer, RendererOptions, ScreenDescriptor};

use crate::engine::gpu::Device;
use crate::error::Result;
use crate::render::gpu::{Pipelines, clearing};

/// The painter's layers.
#[derive(Clone, Copy)]
pub enum Sheet {
    Crowd,
    DensityMap,
}

pub struct Screen {
    pub pipelines: Arc<Pipelines>,
    renderer: Renderer,
    /// What egui calls each sheet.
    sheets: [Option<egui::TextureId>; 2],
}

impl Screen {
    pub fn new(device: Arc<Device>, format: wgpu::TextureFormat) -> Result<Self> {
        // Flat colours should come out as they are.
        let options = RendererOptions { dithering: false, ..RendererOptions::default() };
        let renderer = Renderer::new(&device.device, format, options);
        Ok(Self { pipelines: Pipelines::new(device)?, renderer, sheets: [None; 2] })
    }

    /// Makes `texture` the sheet, and returns egui's name for it.
    pub fn hang(&mut self, sheet: Sheet, texture: &wgpu::TextureView) -> egui::TextureId {
        let (device, renderer) = (&self.pipelines.device.device, &mut self.renderer);
        let filter = match sheet {
            Sheet::Crowd => wgpu::FilterMode::Nearest,
            Sheet::DensityMap => wgpu::FilterMode::Linear,
        };
        let id = *self.sheets[sheet as usize]
            .get_or_insert_with(|| renderer.register_native_texture(device, texture, filter));
        renderer.update_egui_texture_from_wgpu_texture(device, texture, filter, id);
        id
    }

    /// Takes up the changes to egui's own textures. It must see every one, drawn or not.
    pub fn update_textures(&mut self, changes: &egui::TexturesDelta) {
        let Device { device, queue, .. } = &*self.pipelines.device;
        for (&id, deltas) in &changes.set {
            deltas.iter().for_each(|delta| self.renderer.update_texture(device, queue, id, delta));
        }
    }

    pub fn free_textures(&mut self, changes: &mut egui::TexturesDelta) {
        changes.free.iter().for_each(|id| self.renderer.free_texture(id));
        changes.clear();
    }

    pub fn paint(
        &mut self,
        jobs: &[egui::ClippedPrimitive],
        pixels_per_point: f32,
        target: &wgpu::Texture,
    ) -> wgpu::SubmissionIndex {
        let device = &self.pipelines.device;
        let size = ScreenDescriptor {
            size_in_pixels: [target.width(), target.height()],
            pixels_per_point,
        };
        let mut encoder = device.encoder();
        // It returns commands only for paint callbacks, of which there are none.
        self.renderer.update_buffers(&device.device, &device.queue, &mut encoder, jobs, &size);
        let target = target.create_view(&wgpu::TextureViewDescriptor::default());
        self.renderer.render(&mut clearing(&mut encoder, &target).forget_lifetime(), jobs, &size);
        device.submit(encoder)
    }
}
