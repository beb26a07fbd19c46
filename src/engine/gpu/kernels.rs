//! The forms of the passes that suit a kind of device. All take the same steps.

use wgpu::{BindingType, TextureFormat, TextureUsages, TextureViewDimension};

use super::buffers::Buffer;
use super::device::Device;
use super::passes::Pass;
use super::shader::{GROUP, declare_constants};

/// Texels in a row. WebGPU's default limits allow as many rows.
const TEXTURE_WIDTH: u32 = 8192;
/// The texture is bound after the buffers: to be written, and to be read.
const PUBLISHED: u32 = Buffer::ALL.len() as u32;
const PARTNERS: u32 = PUBLISHED + 1;

#[derive(Clone, Copy, Debug)]
pub struct Kernels {
    /// Threads in a workgroup of a pass over people.
    pub group: u32,
    /// People to a thread in the passes of every step, up to 32. Those at walls are put off until
    /// after the rest. A software driver pays even for branches that nobody takes, and so pays for
    /// the walls' code once for the whole batch.
    pub batch: u32,
    /// Whether the neighbour search reads a copy of the people in a texture.
    pub has_texture: bool,
    /// Whether the heavier passes copy the uniforms before their first branch. After one, a software
    /// driver fetches a uniform anew for each thread, at each use.
    pub copies_uniforms: bool,
}

impl Kernels {
    pub const HARDWARE: Self =
        Self { group: GROUP, batch: 1, has_texture: false, copies_uniforms: false };
    pub const SOFTWARE: Self =
        Self { group: GROUP, batch: 6, has_texture: true, copies_uniforms: true };

    pub fn for_adapter(adapter: &wgpu::Adapter) -> Self {
        let is_software = adapter.get_info().device_type == wgpu::DeviceType::Cpu;
        if is_software { Self::SOFTWARE } else { Self::HARDWARE }
    }

    pub(super) fn declarations(self) -> String {
        let whole =
            [("GROUP", self.group), ("BATCH", self.batch), ("TEXTURE_WIDTH", TEXTURE_WIDTH)];
        let mut source = declare_constants(&whole, &[]);
        if self.has_texture {
            source += &format!(
                "@group(0) @binding({PUBLISHED}) var published: texture_storage_2d<rgba32uint, write>;\n\
                 @group(0) @binding({PARTNERS}) var partners: texture_storage_2d<rgba32uint, read>;\n"
            );
        }
        source
    }

    /// The WGSL through which the neighbour search reads people.
    pub(super) fn partners(self) -> &'static str {
        if self.has_texture {
            include_str!("../../../shaders/partners/texture.wgsl")
        } else {
            include_str!("../../../shaders/partners/buffers.wgsl")
        }
    }

    /// The texture for so many people, if there is to be one.
    pub(super) fn texture(self, device: &Device, people: u32) -> Option<wgpu::TextureView> {
        let texels = 2 * people.max(1);
        let size = wgpu::Extent3d {
            width: texels.min(TEXTURE_WIDTH),
            height: texels.div_ceil(TEXTURE_WIDTH),
            depth_or_array_layers: 1,
        };
        let descriptor = wgpu::TextureDescriptor {
            label: Some("partners"),
            size,
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: TextureFormat::Rgba32Uint,
            usage: TextureUsages::STORAGE_BINDING,
            view_formats: &[],
        };
        let create = || device.device.create_texture(&descriptor).create_view(&Default::default());
        self.has_texture.then(create)
    }

    /// How a pass binds that texture, if it does.
    pub(super) fn texture_binding(pass: Pass) -> Option<wgpu::BindGroupLayoutEntry> {
        let (binding, access) = match pass {
            Pass::Steer | Pass::Guide | Pass::Detours | Pass::Plan => {
                (PUBLISHED, wgpu::StorageTextureAccess::WriteOnly)
            }
            Pass::Neighbours | Pass::Walking => (PARTNERS, wgpu::StorageTextureAccess::ReadOnly),
            _ => return None,
        };
        let (format, view_dimension) = (TextureFormat::Rgba32Uint, TextureViewDimension::D2);
        let ty = BindingType::StorageTexture { access, format, view_dimension };
        let visibility = wgpu::ShaderStages::COMPUTE;
        Some(wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None })
    }
}
