//! The window's painter of the crowd: the shaders under `shaders/draw/`.
//!
//! It reads figures from a buffer on the device, which is the GPU engine's own, or else one that a
//! [`Feed`] has uploaded them to.

mod feed;
mod pipelines;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use glam::{UVec2, Vec2};
use wgpu::{BufferUsages as Use, TextureFormat as Format, TextureUsages};

pub use feed::{Feed, Shot};
pub use pipelines::{Pipelines, clearing};

use super::density::DensityGrid;
use super::view::{View, badge};
use super::{Camera, Layer, Plan, Style};
use crate::engine::gpu::Device;
use pipelines::{LAYER, SUMS, bind, dispatch, draw, storage};

/// The density grid for one camera, on the device.
struct Density {
    camera: Camera,
    grid: DensityGrid,
    /// People, people blurred across, the floor, and densities.
    buffers: [wgpu::Buffer; 4],
    map: wgpu::TextureView,
}

/// What a painter has painted. Colours are multiplied by their opacity.
pub struct Layers {
    /// Trails and bodies, pixel for pixel.
    pub crowd: wgpu::TextureView,
    /// The density map, and its top left and bottom right corners in the view, in points.
    pub map: Option<(wgpu::TextureView, [Vec2; 2])>,
}

/// Paints the crowd of one scene.
pub struct Painter {
    pipelines: Arc<Pipelines>,
    view: wgpu::Buffer,
    badges: wgpu::Buffer,
    /// Their size, the sums of the bodies' colours, and the finished layer.
    targets: Option<(UVec2, wgpu::TextureView, wgpu::TextureView)>,
    density: Option<Density>,
}

fn texture(
    device: &Device,
    size: UVec2,
    format: Format,
    usage: TextureUsages,
) -> wgpu::TextureView {
    let texture = device.device.create_texture(&wgpu::TextureDescriptor {
        label: Some("layer"),
        size: wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: usage | TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC,
        view_formats: &[],
    });
    texture.create_view(&wgpu::TextureViewDescriptor::default())
}

impl Painter {
    pub fn new(pipelines: Arc<Pipelines>, plan: &Plan) -> Self {
        let device = &pipelines.device;
        let each: Vec<u32> = plan.scene.roles.iter().map(badge).collect();
        let badges = storage(device, "badges", size_of_val(&each[..]));
        device.queue.write_buffer(&badges, 0, bytemuck::cast_slice(&each));
        let view = device.buffer("view", size_of::<View>() as u64, Use::UNIFORM | Use::COPY_DST);
        Self { pipelines, view, badges, targets: None, density: None }
    }

    /// Submits the work, and does not wait for it.
    pub fn paint(&mut self, plan: &Plan, camera: &Camera, style: &Style, shot: &Shot) -> Layers {
        let pipelines = Arc::clone(&self.pipelines);
        let (device, figures) = (&pipelines.device, &shot.crowd.figures);
        let (sums, crowd) = self.targets(camera.pixels);
        self.fit_density(plan, camera, style);
        let grid = self.density.as_ref().map(|density| density.grid.grid).unwrap_or_default();
        let view = View {
            figures: shot.crowd.count,
            ring: shot.ring,
            ..View::new(&plan.scene, camera, style, grid)
        };
        device.queue.write_buffer(&self.view, 0, bytemuck::bytes_of(&view));

        let (mut encoder, uniform) = (device.encoder(), bind(0, &self.view));
        if let Some(density) = &self.density {
            self.encode_density(&mut encoder, density, shot);
        }
        let mut over = Vec::new();
        if style.shows(Layer::Trails) {
            let entries = [uniform.clone(), bind(2, &self.badges), bind(3, &shot.points)];
            let vertices = 6 * shot.ring.segments() * shot.ring.columns;
            over.push(pipelines.drawing(&pipelines.trails, &entries, vertices));
        }
        if style.shows(Layer::People) {
            // Without a grid, any buffer can stand in for the densities.
            let densities =
                self.density.as_ref().map_or(&self.badges, |density| &density.buffers[3]);
            let entries =
                [uniform.clone(), bind(1, figures), bind(2, &self.badges), bind(3, densities)];
            let bodies = pipelines.drawing(&pipelines.bodies, &entries, 3 * shot.crowd.count);
            draw(&mut encoder, &sums, &[bodies]);
            over.push(pipelines.drawing(&pipelines.resolve, &[uniform, bind_texture(4, &sums)], 3));
        }
        draw(&mut encoder, &crowd, &over);
        device.submit(encoder);
        Layers { crowd, map: self.density.as_ref().map(|d| (d.map.clone(), d.grid.corners)) }
    }

    fn targets(&mut self, size: UVec2) -> (wgpu::TextureView, wgpu::TextureView) {
        self.targets.take_if(|(old, ..)| *old != size);
        let target = |format| {
            texture(&self.pipelines.device, size, format, TextureUsages::RENDER_ATTACHMENT)
        };
        let (_, sums, crowd) =
            self.targets.get_or_insert_with(|| (size, target(SUMS), target(LAYER)));
        (sums.clone(), crowd.clone())
    }

    fn fit_density(&mut self, plan: &Plan, camera: &Camera, style: &Style) {
        self.density.take_if(|old| old.camera != *camera || !style.needs_density());
        if self.density.is_none() && style.needs_density() {
            let (device, grid) = (&self.pipelines.device, DensityGrid::new(plan, camera));
            let buffers =
                [(); 4].map(|()| storage(device, "density", size_of_val(&grid.floor[..])));
            device.queue.write_buffer(&buffers[2], 0, bytemuck::cast_slice(&grid.floor));
            let map = texture(device, grid.grid.size, LAYER, TextureUsages::STORAGE_BINDING);
            self.density = Some(Density { camera: *camera, grid, buffers, map });
        }
    }

    fn encode_density(&self, encoder: &mut wgpu::CommandEncoder, density: &Density, shot: &Shot) {
        let Pipelines { device, deposit, blur_across, blur_down, .. } = &*self.pipelines;
        let ([people, across, floors, densities], view) = (&density.buffers, bind(0, &self.view));
        let cells = density.grid.floor.len() as u32;
        encoder.clear_buffer(people, 0, None);
        let entries = [view.clone(), bind(1, &shot.crowd.figures), bind(3, people)];
        dispatch(device, encoder, deposit, &entries, shot.crowd.count);
        dispatch(
            device,
            encoder,
            blur_across,
            &[view.clone(), bind(3, people), bind(4, across)],
            cells,
        );
        let entries = [
            view,
            bind(4, across),
            bind(5, floors),
            bind(6, densities),
            bind_texture(7, &density.map),
        ];
        dispatch(device, encoder, blur_down, &entries, cells);
    }
}

fn bind_texture(binding: u32, texture: &wgpu::TextureView) -> wgpu::BindGroupEntry<'_> {
    wgpu::BindGroupEntry { binding, resource: wgpu::BindingResource::TextureView(texture) }
}
