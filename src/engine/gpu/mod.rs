//! The GPU engine: the passes under `shaders/`, run through wgpu.
//!
//! The device keeps the clock, so a submission holds many steps, and the host reads back only
//! the clock, the events and perhaps a frame. It queues the next submission first, so that the
//! device never waits for it.

pub mod adapters;
mod batch;
#[cfg(test)]
mod batch_tests;
mod buffers;
mod device;
mod kernels;
mod passes;
mod portray;
mod shader;
mod site;
mod snapshot;
#[cfg(test)]
mod tests;
mod timestamps;
mod walkers;

use std::collections::VecDeque;
use std::sync::Arc;

use super::{
    Clock, DeviceCrowd, Directive, Engine, Event, Figure, Halt, Probe, Sample, Snapshot, State,
    Stopwatch,
};
use crate::error::Result;
use crate::world::World;
use batch::{Batch, Pacing};
use buffers::{Buffer, Buffers, Contents};
pub use device::Device;
pub use kernels::Kernels;
use passes::{Pass, Passes};
use portray::Frame;
#[cfg(feature = "window")]
pub use shader::{GROUP, ROW_GROUPS, declare_constants, figure_source};
use timestamps::Timestamps;

pub struct GpuEngine {
    world: Arc<World>,
    device: Arc<Device>,
    kernels: Kernels,
    buffers: Buffers,
    passes: Passes,
    /// Where the doors are in the `site` buffer, in bytes.
    doors: u64,
    /// As last read back.
    clock: Clock,
    pacing: Pacing,
    /// What [`Engine::expect`] has promised.
    agenda: Vec<Halt>,
    /// Submitted and not yet read, oldest first.
    queued: VecDeque<Batch>,
    /// The frame that came with the last batch, and how many ticks ahead of the clock it is.
    frame: Option<(f32, Vec<Sample>)>,
    timestamps: Option<Timestamps>,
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
        Self::with_kernels(world, state, seat, Kernels::for_adapter(seat.adapter()))
    }

    pub fn with_kernels(
        world: Arc<World>,
        state: State,
        seat: Seat,
        kernels: Kernels,
    ) -> Result<Self> {
        let clock = Clock::new(&world, state.motion.len());
        let contents = Contents::new(&world, &state, &clock);
        let device = match seat {
            Seat::Adapter(adapter) => Device::open(adapter, contents.largest())?,
            Seat::Device(device) => {
                device.admit(contents.largest()).map(|()| Arc::clone(device))?
            }
        };
        let buffers = device.guarded(|| Buffers::new(&device, &contents, world.is_watched))?;
        let doors = 16 * u64::from(contents.1.doors);
        drop(contents);
        drop(state);
        let passes = device.guarded(|| Passes::new(&device, &world, &buffers, kernels))?;
        Ok(Self {
            world,
            device,
            kernels,
            buffers,
            passes,
            doors,
            clock,
            pacing: Pacing::new(),
            agenda: Vec::new(),
            queued: VecDeque::new(),
            frame: None,
            timestamps: None,
        })
    }

    fn download<T: bytemuck::Pod>(&mut self, buffer: Buffer, count: usize) -> Result<Vec<T>> {
        self.buffers.read(&self.device, self.device.encoder(), buffer, count)
    }

    fn write_clock(&self) {
        self.device.queue.write_buffer(
            &self.buffers[Buffer::Clock],
            0,
            bytemuck::bytes_of(&self.clock),
        );
    }
}

impl Engine for GpuEngine {
    fn advance(&mut self, stop: u32, events: &mut Vec<Event>) -> Result<Clock> {
        (self.clock.stop, self.frame) = (stop, None);
        if self.queued.is_empty() && self.clock.skip_empty_steps(&self.world) {
            self.write_clock();
        }
        self.keep_busy()?;
        self.collect(events)?;
        self.clock.stop = stop;
        Ok(self.clock)
    }

    fn expect(&mut self, halts: &[Halt]) {
        halts.clone_into(&mut self.agenda);
    }

    fn is_ahead(&self) -> bool {
        !self.queued.is_empty()
    }

    fn start_stopwatch(&mut self) -> bool {
        self.timestamps = Timestamps::new(&self.device);
        self.timestamps.is_some()
    }

    fn stopwatch(&self) -> Option<&Stopwatch> {
        self.timestamps.as_ref().map(|timestamps| &timestamps.stopwatch)
    }

    fn sample(&mut self, ahead: f32) -> Result<Vec<Sample>> {
        let asked = (Pass::Sample, Frame { ahead, ..Frame::default() });
        let mut samples = match self.frame.take() {
            Some((taken, samples)) if taken == ahead => samples,
            _ => self.read_frame(asked, Buffer::Samples, self.clock.count)?,
        };
        samples.retain(|sample| sample.id != 0);
        Ok(samples)
    }

    fn figures(&mut self, ahead: f32, with_contact: bool) -> Result<Vec<Figure>> {
        let frame = Frame { ahead, with_contact: with_contact.into(), ..Frame::default() };
        let mut figures: Vec<Figure> =
            self.read_frame((Pass::Portray, frame), Buffer::Figures, self.clock.count)?;
        figures.retain(|figure| figure.id != 0);
        Ok(figures)
    }

    fn figures_on_device(&mut self, ahead: f32, with_contact: bool) -> Option<DeviceCrowd> {
        let frame = Frame { ahead, with_contact: with_contact.into(), ..Frame::default() };
        self.device.submit(self.encode_frame(Pass::Portray, frame));
        Some(DeviceCrowd {
            figures: self.buffers[Buffer::Figures].clone(),
            count: self.clock.count,
        })
    }

    fn probe(&mut self, id: u32, ahead: f32) -> Result<Option<Probe>> {
        let nobody = Probe::default();
        self.device.queue.write_buffer(
            &self.buffers[Buffer::Watch],
            0,
            bytemuck::bytes_of(&nobody),
        );
        let asked = (Pass::Probe, Frame { ahead, id, ..Frame::default() });
        let probes: Vec<Probe> = self.read_frame(asked, Buffer::Watch, 1)?;
        Ok(probes.into_iter().find(|probe| probe.figure.id != 0))
    }

    fn direct(&mut self, directive: Directive) -> Result<()> {
        let (Directive { orders, changed, barred, world }, queue) = (directive, &self.device.queue);
        let at = (changed.start * size_of::<super::Order>()) as u64;
        queue.write_buffer(
            &self.buffers[Buffer::Orders],
            at,
            bytemuck::cast_slice(&orders[changed]),
        );
        queue.write_buffer(
            &self.buffers[Buffer::Site],
            self.doors,
            bytemuck::cast_slice(&barred.unwrap_or_default()),
        );
        if let Some(world) = world {
            self.device.upload(
                &self.buffers[Buffer::Directions],
                bytemuck::cast_slice(&world.navigation.directions),
            )?;
            // While nobody is present nothing else is submitted, and the uploads would pile up.
            self.device.submit(self.device.encoder());
            self.world = world;
        }
        self.device.check()
    }

    fn retune(&mut self, world: Arc<World>) {
        let (queue, values) = (&self.device.queue, shader::model_values(&world.model));
        queue.write_buffer(&self.buffers[Buffer::Model], 0, bytemuck::cast_slice(&values));
        let at = std::mem::offset_of!(site::Setup, scales) as u64;
        queue.write_buffer(&self.buffers[Buffer::Setup], at, bytemuck::bytes_of(&world.scales));
        self.clock.refresh_now();
        self.write_clock();
        self.world = world;
    }

    fn snapshot(&mut self) -> Result<Snapshot> {
        self.read_snapshot()
    }

    fn restore(&mut self, snapshot: &Snapshot) -> Result<()> {
        self.write_snapshot(snapshot)
    }
}
