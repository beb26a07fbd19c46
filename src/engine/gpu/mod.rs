//! The GPU engine: the passes under `shaders/`, run through wgpu.
//!
//! The device keeps the clock, so a submission holds many steps, and the host reads back only
//! the clock and the events after it.

pub mod adapters;
mod buffers;
mod device;
mod passes;
mod portray;
mod shader;
mod site;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::Instant;

use super::{Clock, DeviceCrowd, Engine, Event, Figure, Probe, Sample, State, Tally};
use crate::error::{Error, Result};
use crate::world::{Scales, World};
use buffers::{Buffer, Buffers, Contents, PROMPT_EVENTS};
pub use device::Device;
use passes::{Pass, Passes};
use portray::Frame;
#[cfg(feature = "window")]
pub use shader::{GROUP, ROW_GROUPS, declare_constants};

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

/// Where an engine is to run.
#[derive(Clone, Copy)]
pub enum Seat<'a> {
    /// On any device of this adapter.
    Adapter(&'a wgpu::Adapter),
    /// On the device that will draw from its buffers.
    Device(&'a Arc<Device>),
}

impl<'a> Seat<'a> {
    pub fn adapter(self) -> &'a wgpu::Adapter {
        match self {
            Self::Adapter(adapter) => adapter,
            Self::Device(device) => &device.adapter,
        }
    }
}

impl GpuEngine {
    pub fn new(world: Arc<World>, state: State, seat: Seat) -> Result<Self> {
        let clock = Clock::new(&world, state.motion.len());
        let contents = Contents::new(&world, &state, &clock);
        let device = match seat {
            Seat::Adapter(adapter) => Device::open(adapter, contents.largest())?,
            Seat::Device(device) => {
                device.admit(contents.largest()).map(|()| Arc::clone(device))?
            }
        };
        let buffers = device.guarded(|| Buffers::new(&device, &contents))?;
        let passes = device.guarded(|| Passes::new(&device, &world, &buffers))?;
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
        // Submissions grow until they fill the slice. Windows resets a GPU that is busy for 2 s.
        let (started, slice) = (Instant::now(), super::time_slice(&self.world));
        let (clock, tally, mut happened) = self.submit(&slots)?;
        if started.elapsed() > slice {
            let share = slice.div_duration_f64(started.elapsed());
            self.slots = ((slots.len() as f64 * share) as usize).max(1);
        } else if started.elapsed() < slice / 2 && slots.len() == self.slots {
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
        let asked = (Pass::Sample, Frame { share, ..Frame::default() });
        let mut samples: Vec<Sample> = self.read_frame(asked, Buffer::Samples, self.clock.count)?;
        samples.retain(|sample| sample.id != 0);
        Ok(samples)
    }

    fn figures(&mut self, share: f32, with_contact: bool) -> Result<Vec<Figure>> {
        let frame = Frame { share, with_contact: with_contact.into(), ..Frame::default() };
        let mut figures: Vec<Figure> =
            self.read_frame((Pass::Portray, frame), Buffer::Figures, self.clock.count)?;
        figures.retain(|figure| figure.id != 0);
        Ok(figures)
    }

    fn figures_on_device(&mut self, share: f32, with_contact: bool) -> Option<DeviceCrowd> {
        let frame = Frame { share, with_contact: with_contact.into(), ..Frame::default() };
        self.device.submit(self.encode_frame(Pass::Portray, frame));
        Some(DeviceCrowd {
            figures: self.buffers[Buffer::Figures].clone(),
            count: self.clock.count,
        })
    }

    fn probe(&mut self, id: u32, share: f32) -> Result<Option<Probe>> {
        let nobody = Probe::default();
        self.device.queue.write_buffer(
            &self.buffers[Buffer::Watch],
            0,
            bytemuck::bytes_of(&nobody),
        );
        let asked = (Pass::Probe, Frame { share, id, ..Frame::default() });
        let probes: Vec<Probe> = self.read_frame(asked, Buffer::Watch, 1)?;
        Ok(probes.into_iter().find(|probe| probe.figure.id != 0))
    }

    fn retune(&mut self, world: Arc<World>) {
        let (queue, values) = (&self.device.queue, shader::model_values(&world.model));
        queue.write_buffer(&self.buffers[Buffer::Model], 0, bytemuck::cast_slice(&values));
        let at = std::mem::offset_of!(site::Setup, scales) as u64;
        queue.write_buffer(&self.buffers[Buffer::Setup], at, bytemuck::bytes_of(&world.scales));
        self.clock.refresh_now();
        queue.write_buffer(&self.buffers[Buffer::Clock], 0, bytemuck::bytes_of(&self.clock));
        self.world = world;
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
