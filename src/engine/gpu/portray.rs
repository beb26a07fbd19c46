//! Frames, and what someone who watches sees: the host's side of `shaders/passes/sample.wgsl` and
//! `shaders/passes/portray.wgsl`.

use bytemuck::{Pod, Zeroable};

use super::GpuEngine;
use super::buffers::Buffer;
use super::passes::Pass;
use crate::error::Result;

/// What is asked of a batch of steps, or of these passes.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub struct Frame {
    /// The frame falls `ahead` ticks after the tick `stop`, by which a batch's steps end.
    pub stop: u32,
    pub ahead: f32,
    /// Whether the batch was queued before the outcome of the last one was known.
    pub is_queued: u32,
    /// Whether figures need their contact force.
    pub with_contact: u32,
    /// Whom to probe.
    pub id: u32,
    pub padding: u32,
    pub more_padding: [u32; 2],
}

impl GpuEngine {
    /// Commands that run `pass` over everyone.
    pub(super) fn encode_frame(&self, pass: Pass, frame: Frame) -> wgpu::CommandEncoder {
        let Self { device, buffers, .. } = self;
        let frame = Frame { stop: self.clock.tick, ..frame };
        device.queue.write_buffer(&buffers[Buffer::Frame], 0, bytemuck::bytes_of(&frame));
        let mut encoder = device.encoder();
        let mut compute = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor::default());
        self.passes.encode(
            &mut compute,
            pass,
            buffers,
            self.clock.count.div_ceil(self.kernels.group),
        );
        drop(compute);
        encoder
    }

    /// Runs `pass`, and reads back `count` values from `buffer`.
    pub(super) fn read_frame<T: Pod>(
        &mut self,
        (pass, frame): (Pass, Frame),
        buffer: Buffer,
        count: u32,
    ) -> Result<Vec<T>> {
        if !self.queued.is_empty() {
            return Err(self.device.error("it has gone past a frame that was not announced"));
        }
        let encoder = self.encode_frame(pass, frame);
        self.buffers.read(&self.device, encoder, buffer, count as usize)
    }
}
