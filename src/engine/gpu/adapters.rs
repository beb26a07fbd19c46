//! Finding the machine's graphics adapters.

use std::sync::OnceLock;

use wgpu::{Adapter, DeviceType, DownlevelFlags, InstanceFlags};

pub fn instance() -> &'static wgpu::Instance {
    static INSTANCE: OnceLock<wgpu::Instance> = OnceLock::new();
    INSTANCE.get_or_init(|| {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
        // By default wgpu adds a dispatch to check the size of each indirect one. Ours are bounded
        // by the shader that writes them.
        descriptor.flags = InstanceFlags::empty();
        wgpu::Instance::new(descriptor.with_env())
    })
}

/// Says that there are none, and whether the environment narrowed the choice.
pub fn none_found() -> String {
    let given = |name: &'static str| {
        Some(format!(
            " with {name}={:?}",
            std::env::var(name).ok().filter(|value| !value.is_empty())?
        ))
    };
    let conditions: String =
        ["WGPU_ADAPTER_NAME", "WGPU_BACKEND"].into_iter().filter_map(given).collect();
    format!("no graphics adapter was found{conditions}")
}

/// The adapters that can run the shaders, best first: discrete, integrated, virtual, software.
///
/// The environment variables `WGPU_BACKEND` and `WGPU_ADAPTER_NAME` narrow the choice.
pub fn all() -> &'static [Adapter] {
    static ADAPTERS: OnceLock<Vec<Adapter>> = OnceLock::new();
    ADAPTERS.get_or_init(|| {
        let mut adapters = pollster::block_on(instance().enumerate_adapters(wgpu::Backends::all()));
        let wanted = std::env::var("WGPU_ADAPTER_NAME").unwrap_or_default().to_lowercase();
        let needed = DownlevelFlags::COMPUTE_SHADERS | DownlevelFlags::INDIRECT_EXECUTION;
        adapters.retain(|adapter| {
            adapter.get_downlevel_capabilities().flags.contains(needed)
                && adapter.get_info().name.to_lowercase().contains(&wanted)
        });
        adapters.sort_by_key(|adapter| {
            let info = adapter.get_info();
            let rank = match info.device_type {
                DeviceType::DiscreteGpu => 0,
                DeviceType::IntegratedGpu => 1,
                DeviceType::VirtualGpu | DeviceType::Other => 2,
                DeviceType::Cpu => 3,
            };
            // Without DXC installed, DX12 falls back to a compiler that rejects some valid loops.
            (rank, info.backend == wgpu::Backend::Dx12)
        });
        adapters
    })
}
