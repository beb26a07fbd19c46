//! Timing the passes by the device's own clock.

use std::time::Duration;

use wgpu::BufferUsages as Usage;

use super::device::Device;
use super::passes::Pass;
use crate::engine::Stopwatch;
use crate::error::Result;

/// Dispatches in a submission that is timed. Each takes two of a set's 4,096 queries.
pub const MOST_DISPATCHES: usize = 2048;

pub struct Timestamps {
    queries: wgpu::QuerySet,
    resolved: wgpu::Buffer,
    staging: wgpu::Buffer,
    /// What the submission being timed holds.
    passes: Vec<Pass>,
    pub stopwatch: Stopwatch,
}

impl Timestamps {
    /// `None` if the device has no timestamp queries.
    pub fn new(device: &Device) -> Option<Self> {
        let count = 2 * MOST_DISPATCHES as u32;
        let descriptor =
            wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count };
        let buffer = |usage| device.buffer("timestamps", 8 * u64::from(count), usage);
        device.device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| Self {
            queries: device.device.create_query_set(&descriptor),
            resolved: buffer(Usage::QUERY_RESOLVE | Usage::COPY_SRC),
            staging: buffer(Usage::MAP_READ | Usage::COPY_DST),
            passes: Vec::new(),
            stopwatch: Stopwatch::default(),
        })
    }

    /// Begins a compute pass for one dispatch of `pass`.
    pub fn begin<'a>(
        &mut self,
        encoder: &'a mut wgpu::CommandEncoder,
        pass: Pass,
    ) -> wgpu::ComputePass<'a> {
        let first = 2 * self.passes.len() as u32;
        self.passes.push(pass);
        let writes = wgpu::ComputePassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: Some(first),
            end_of_pass_write_index: Some(first + 1),
        };
        encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: None,
            timestamp_writes: Some(writes),
        })
    }

    /// Adds up the dispatches that have been submitted and done.
    pub fn collect(&mut self, device: &Device) -> Result<()> {
        let (count, mut encoder) = (2 * self.passes.len() as u32, device.encoder());
        let length = 8 * u64::from(count);
        encoder.resolve_query_set(&self.queries, 0..count, &self.resolved, 0);
        encoder.copy_buffer_to_buffer(&self.resolved, 0, &self.staging, 0, length);
        let stamps: Vec<[u64; 2]> = device.read(&self.staging, length, device.submit(encoder))?;
        let period = f64::from(device.queue.get_timestamp_period());
        // From end to end, which counts the barriers too. Lavapipe may stamp a beginning late.
        let mut last = stamps.first().map_or(0, |[begun, _]| *begun);
        for (pass, [_, ended]) in self.passes.drain(..).zip(stamps) {
            let nanoseconds = ended.saturating_sub(last) as f64 * period;
            self.stopwatch.add(pass.stage(), Duration::from_nanos(nanoseconds as u64));
            last = last.max(ended);
        }
        Ok(())
    }
}
