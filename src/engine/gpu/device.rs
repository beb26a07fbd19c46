//! An open device, shared by all simulations of the process, with its compiled pipelines.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};

pub struct Device {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    adapter: wgpu::Adapter,
    /// The first thing that went wrong. A device that has failed is not used again.
    failure: Arc<OnceLock<String>>,
    /// By WGSL source and entry point.
    pipelines: Mutex<FxHashMap<(String, &'static str), wgpu::ComputePipeline>>,
}

fn largest_binding(limits: &wgpu::Limits) -> u64 {
    limits.max_storage_buffer_binding_size.min(limits.max_buffer_size)
}

impl Device {
    /// A device with WebGPU's default limits, raised only if a buffer of `bytes` needs it.
    /// `what` says what that buffer holds.
    pub fn open(adapter: &wgpu::Adapter, (what, bytes): (&str, u64)) -> Result<Arc<Self>> {
        static OPEN: Mutex<Vec<Arc<Device>>> = Mutex::new(Vec::new());
        let mut open = OPEN.lock().unwrap_or_else(PoisonError::into_inner);
        open.retain(|device| device.failure.get().is_none());
        let suits = |open: &&Arc<Self>| {
            open.adapter == *adapter && largest_binding(&open.device.limits()) >= bytes
        };
        if let Some(device) = open.iter().find(suits) {
            return Ok(Arc::clone(device));
        }
        let (name, most) = (adapter.get_info().name, adapter.limits());
        if bytes > largest_binding(&most) {
            return Err(Error::device(format!(
                "the scenario needs a buffer of {} MiB for {what}, and {name} allows {} MiB; use the CPU back end",
                bytes.div_ceil(1 << 20),
                largest_binding(&most) >> 20
            )));
        }
        let mut required_limits = wgpu::Limits::default().or_worse_values_from(&most);
        if bytes > largest_binding(&required_limits) {
            required_limits.max_storage_buffer_binding_size = most.max_storage_buffer_binding_size;
            required_limits.max_buffer_size = most.max_buffer_size;
        }
        let descriptor =
            wgpu::DeviceDescriptor { label: Some("throng"), required_limits, ..Default::default() };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|error| Error::device(format!("cannot open {name}: {error}")))?;
        let failure = Arc::new(OnceLock::new());
        let (lost, failed) = (Arc::clone(&failure), Arc::clone(&failure));
        device.set_device_lost_callback(move |_, why| {
            _ = lost.set(format!("the device was lost: {why}"))
        });
        device.on_uncaptured_error(Arc::new(move |error| _ = failed.set(error.to_string())));
        let device = Arc::new(Self {
            device,
            queue,
            adapter: adapter.clone(),
            failure,
            pipelines: Mutex::default(),
        });
        open.push(Arc::clone(&device));
        Ok(device)
    }

    /// Fails if anything has gone wrong on the device.
    pub fn check(&self) -> Result<()> {
        self.failure.get().map_or(Ok(()), |cause| Err(self.error(cause)))
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::device(format!("{} failed: {cause}", self.adapter.get_info().name))
    }

    pub fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&wgpu::CommandEncoderDescriptor::default())
    }

    /// The pipeline for an entry point of `source`, compiled once.
    pub fn pipeline(
        &self,
        source: String,
        entry: &'static str,
        bindings: &[wgpu::BindGroupLayoutEntry],
    ) -> wgpu::ComputePipeline {
        let mut pipelines = self.pipelines.lock().unwrap_or_else(PoisonError::into_inner);
        let compile = |(source, _): &(String, &str)| {
            let (device, label) = (&self.device, Some(entry));
            let source = wgpu::ShaderSource::Wgsl(source.into());
            let group = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                label,
                entries: bindings,
            });
            let layout = wgpu::PipelineLayoutDescriptor {
                label,
                bind_group_layouts: &[Some(&group)],
                immediate_size: 0,
            };
            device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label,
                layout: Some(&device.create_pipeline_layout(&layout)),
                module: &device
                    .create_shader_module(wgpu::ShaderModuleDescriptor { label, source }),
                entry_point: Some(entry),
                compilation_options: wgpu::PipelineCompilationOptions::default(),
                cache: None,
            })
        };
        pipelines.entry((source, entry)).or_insert_with_key(compile).clone()
    }
}
