//! Frames, and what someone who watches sees: the host's side of `shaders/passes/sample.wgsl` and
//! `shaders/passes/portray.wgsl`.

use bytemuck::{Pod, Zeroable};

use super::buffers::Buffer;
use super::passes::Pass;
use super::{GpuEngine, shader};
use crate::error::Result;

/// What is asked of these passes.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub struct Frame {
    /// How far through the next step it falls.
    pub share: f32,
    /// Whether figures need their contact force.
    pub with_contact: u32,
    /// Whom to probe.
    pub id: u32,
    pub padding: u32,
}

impl GpuEngine {
    /// Commands that run `pass` over everyone.
    pub(super) fn encode_frame(&self, pass: Pass, frame: Frame) -> wgpu::CommandEncoder {
        let Self { device, buffers, .. } = self;
        device.queue.write_buffer(&buffers[Buffer::Frame], 0, bytemuck::bytes_of(&frame));
        let mut encoder = device.encoder();
        let mut compute = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor::default());
        self.passes.encode(&mut compute, pass, buffers, self.clock.count.div_ceil(shader::GROUP));
        drop(compute);
        encoder
    }

    /// Runs `pass`, and reads back `count` values from `buffer`.
    pub(super) fn read_frame<T: Pod>(
        &self,
        (pass, frame): (Pass, Frame),
        buffer: Buffer,
        count: u32,
    ) -> Result<Vec<T>> {
        let parts = [(buffer, count as usize * size_of::<T>())];
        self.buffers.read(&self.device, self.encode_frame(pass, frame), &parts)
    }
}
