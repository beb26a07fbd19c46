//! The GPU engine: the passes under `shaders/`, run through wgpu.
//!
//! The device keeps the clock, so a submission holds many steps, and the host reads back only
//! the clock and the events after it.

pub mod adapters;
mod buffers;
mod device;
mod passes;
mod shader;
mod site;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Clock, Engine, Event, Sample, State, Tally};
use crate::error::{Error, Result};
use crate::world::{Scales, World};
use buffers::{Buffer, Buffers, Contents, PROMPT_EVENTS};
use device::Device;
use passes::{Pass, Passes};

/// Submissions grow until they take this long. Windows resets a GPU that is busy for 2 s.
const SUBMISSION_TIME: Duration = Duration::from_millis(100);
const MOST_SLOTS: usize = 512;
/// Person-steps in a submission, however quick the last one was: a crowd may be about to enter.
const MOST_WORK: usize = 50_000_000;

pub struct GpuEngine {
    world: Arc<World>,
    device: Arc<Device>,
    buffers: Buffers,
    passes: Passes,
    /// As last read back.
    clock: Clock,
    /// The most slots in the next submission.
    slots: usize,
}

impl GpuEngine {
    pub fn new(world: Arc<World>, state: State, adapter: &wgpu::Adapter) -> Result<Self> {
        let clock = Clock::new(&world, state.motion.len());
        let contents = Contents::new(&world, &state, &clock);
        let device = Device::open(adapter, contents.largest())?;
        let buffers = Buffers::new(&device, &contents)?;
        let passes = Passes::new(&device, &world.model, &buffers)?;
        Ok(Self { world, device, buffers, passes, clock, slots: 2 })
    }

    /// Guesses, from the current step length, which of the coming steps will sort.
    fn foresee(&self) -> Vec<bool> {
        let scales = self.world.scales;
        let steady = Scales { max_step: self.clock.step.max(scales.min_step), ..scales };
        let steady = if self.clock.warm_up > 0 { scales } else { steady };
        // Once the step varies or someone is flung, guesses go wrong; a long slot suits any step.
        let unsure = steady.max_step < scales.max_step || self.clock.sorts > self.clock.refreshes;
        let mut clock = self.clock;
        let mut slots = Vec::new();
        while clock.may_step(self.world.planned()) && slots.len() < self.slots {
            slots.push(clock.sorts != 0 || unsure);
            clock.finish_step(&Tally::new(&scales), &steady);
        }
        slots
    }

    fn submit(&self, slots: &[bool]) -> Result<(Clock, Tally, Vec<Event>)> {
        let Self { device, buffers, .. } = self;
        device.queue.write_buffer(
            &buffers[Buffer::Clock],
            std::mem::offset_of!(Clock, stop) as u64,
            &self.clock.stop.to_le_bytes(),
        );
        let mut encoder = device.encoder();
        encoder.clear_buffer(
            &buffers[Buffer::Tally],
            std::mem::offset_of!(Tally, events) as u64,
            Some(4),
        );
        let mut compute = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor::default());
        let has_inflow = !self.world.population.inflow.lanes.is_empty();
        for &sorts in slots {
            for &pass in if sorts { &Pass::LONG_SLOT[..] } else { &Pass::SHORT_SLOT } {
                if has_inflow || !matches!(pass, Pass::Propose | Pass::Admit) {
                    self.passes.encode(&mut compute, pass, buffers, 1);
                }
            }
        }
        self.passes.encode(&mut compute, Pass::EndBatch, buffers, 1);
        drop(compute);
        let (clock_size, tally_size) = (size_of::<Clock>(), size_of::<Tally>());
        let parts = [
            (Buffer::Clock, clock_size),
            (Buffer::Tally, tally_size),
            (Buffer::Events, PROMPT_EVENTS * size_of::<Event>()),
        ];
        let words: Vec<u32> = buffers.read(device, encoder, &parts)?;
        let (clock, rest) = words.split_at(clock_size / 4);
        let (tally, events) = rest.split_at(tally_size / 4);
        let tally: Tally = bytemuck::cast_slice(tally)[0];
        let events = &bytemuck::cast_slice(events)[..PROMPT_EVENTS.min(tally.events as usize)];
        Ok((bytemuck::cast_slice(clock)[0], tally, events.to_vec()))
    }

    fn download<T: bytemuck::Pod>(&self, buffer: Buffer, count: usize) -> Result<Vec<T>> {
        self.buffers.read(&self.device, self.device.encoder(), &[(buffer, count * size_of::<T>())])
    }
}

impl Engine for GpuEngine {
    fn advance(&mut self, stop: u32, events: &mut Vec<Event>) -> Result<Clock> {
        self.clock.stop = stop;
        let slots = self.foresee();
        if slots.is_empty() {
            return Ok(self.clock);
        }
        let started = Instant::now();
        let (clock, tally, mut happened) = self.submit(&slots)?;
        if started.elapsed() > SUBMISSION_TIME {
            let share = SUBMISSION_TIME.div_duration_f64(started.elapsed());
            self.slots = ((slots.len() as f64 * share) as usize).max(1);
        } else if started.elapsed() < SUBMISSION_TIME / 2 && slots.len() == self.slots {
            let most = (MOST_WORK / self.world.planned().max(1) as usize).clamp(2, MOST_SLOTS);
            self.slots = (2 * self.slots).min(most);
        }
        if tally.truncated != 0 {
            return Err(Error::device(
                "the driver cut a shader's loop short, as too many people, walls or vertices are close together; use the CPU back end",
            ));
        } else if tally.events > buffers::event_capacity(&self.world) {
            return Err(Error::device(
                "more lines were crossed in one step than the GPU engine can record; use the CPU back end",
            ));
        } else if tally.events as usize > happened.len() {
            happened = self.download(Buffer::Events, tally.events as usize)?;
        }
        events.extend(happened);
        self.clock = clock;
        Ok(clock)
    }

    fn sample(&mut self, share: f32) -> Result<Vec<Sample>> {
        let Self { device, buffers, .. } = &*self;
        device.queue.write_buffer(&buffers[Buffer::FrameShare], 0, &share.to_le_bytes());
        let mut encoder = device.encoder();
        let mut compute = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor::default());
        self.passes.encode(
            &mut compute,
            Pass::Sample,
            buffers,
            self.clock.count.div_ceil(shader::GROUP),
        );
        drop(compute);
        let bytes = self.clock.count as usize * size_of::<Sample>();
        let mut samples: Vec<Sample> =
            buffers.read(device, encoder, &[(Buffer::Samples, bytes)])?;
        samples.retain(|sample| sample.id != 0);
        Ok(samples)
    }

    #[cfg(test)]
    fn inspect(&mut self) -> (State, Vec<u32>) {
        let count = self.clock.count as usize;
        let state = State {
            motion: self.download(Buffer::Motion, count).unwrap(),
            bodies: self.download(Buffer::Bodies, count).unwrap(),
            walkers: self.download(Buffer::Walkers, count).unwrap(),
        };
        (state, self.download(Buffer::Starts, self.clock.folding.buckets as usize + 1).unwrap())
    }
}
