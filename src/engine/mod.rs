//! The two engines, and the state and clock that they share.
//!
//! Both run the same passes, in files of the same names under `cpu/` and `shaders/passes/`:
//!
//! 1. **drift**: the first kick, the move, the wall guard, line crossings and arrivals;
//! 2. on a refresh, or once someone may have outrun the lists: **inflow**, **sort** (the cell
//!    list), **steer** (direction, near walls), **fields** and **plan** (for a model that is not
//!    plain), and **neighbours** (avoidance, slowing, and who might be touched before the next sort);
//! 3. **forces**: contacts, walls, noise, the other kick, and the reduction of speeds;
//! 4. **clock**: the next step's length, and whether it sorts.
//!
//! A world with stairs, doors, journeys or paths adds **joins** after the drift, **guide** after the
//! steering, and **fixtures** after the forces, each only if it has need of it.

mod cells;
mod clock;
pub mod cpu;
mod extras;
mod gait;
pub mod gpu;
mod orders;
mod snapshot;
mod state;
mod stopwatch;
#[cfg(test)]
mod tests;
mod watch;

use std::sync::Arc;
use std::time::Duration;

pub use clock::{Clock, Tally};
pub use orders::{Directive, Order, barred};
pub use snapshot::Snapshot;
pub use state::{Event, Sample, State, pack_heading, unpack_heading};
pub use stopwatch::{Stage, Stopwatch};
pub use watch::{DeviceCrowd, Figure, Probe};

use crate::error::Result;
use crate::time::TICKS_PER_SECOND;
use crate::world::World;

/// How long one call to [`Engine::advance`] goes on. A window waits that long for its next frame.
fn time_slice(world: &World) -> Duration {
    Duration::from_millis(if world.is_watched { 20 } else { 100 })
}

/// A time at which the caller will want the engine to stand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Halt {
    /// The whole ticks up to it, and the fraction of one that remains.
    pub stop: u32,
    pub past: f32,
    /// Whether the people will be sampled there.
    pub takes_frame: bool,
}

impl Halt {
    /// `time` is in seconds.
    pub fn at(time: f64, takes_frame: bool) -> Self {
        let ticks = time * TICKS_PER_SECOND;
        // The allowance keeps a time such as 0.3 from rounding down to the tick before.
        let stop = (ticks + 1e-5) as u32;
        let past = ticks - f64::from(stop);
        Self { stop, past: if past < 1e-4 { 0.0 } else { past as f32 }, takes_frame }
    }

    /// The ticks from the clock's time up to it.
    pub fn ahead_of(self, clock: &Clock) -> f32 {
        self.stop.saturating_sub(clock.tick) as f32 + self.past
    }
}

pub trait Engine: Send {
    /// Takes steps for as long as they end by the tick `stop`, someone has yet to arrive, and the
    /// state is finite, but returns early after a short while. Appends what happened to `events`,
    /// in no particular order.
    fn advance(&mut self, stop: u32, events: &mut Vec<Event>) -> Result<Clock>;

    /// Promises that the next calls to [`Engine::advance`] will go to these halts in turn, and that
    /// nothing but their frames will be asked for on the way. A device can then work ahead.
    fn expect(&mut self, _halts: &[Halt]) {}

    /// Whether a device has been given work that [`Engine::advance`] has yet to report.
    fn is_ahead(&self) -> bool {
        false
    }

    /// From now on, adds up the time of each pass. Returns whether the device can.
    fn start_stopwatch(&mut self) -> bool;

    fn stopwatch(&self) -> Option<&Stopwatch>;

    /// The people present, in no particular order, `ahead` ticks into the next step. Those on a stair
    /// between floors are in its hidden panel.
    fn sample(&mut self, ahead: f32) -> Result<Vec<Sample>>;

    /// The same people as figures, where they are shown. Their contact force is left at zero unless it is
    /// asked for.
    fn figures(&mut self, ahead: f32, with_contact: bool) -> Result<Vec<Figure>>;

    /// The same again, left in the engine's own buffer, if it has one on a device.
    fn figures_on_device(&mut self, _ahead: f32, _with_contact: bool) -> Option<DeviceCrowd> {
        None
    }

    /// The forces on one person, if they are present, in a world that is watched.
    fn probe(&mut self, id: u32, ahead: f32) -> Result<Option<Probe>>;

    /// Doors and permits act from the next step on, and the rest from the next refresh.
    fn direct(&mut self, directive: Directive) -> Result<()>;

    /// Goes on in a world made by [`World::retuned`].
    fn retune(&mut self, world: Arc<World>);

    /// The device must not be ahead.
    fn snapshot(&mut self) -> Result<Snapshot>;

    /// Takes over the rest of a snapshot whose state the engine was made with.
    fn restore(&mut self, snapshot: &Snapshot) -> Result<()>;

    /// The state in storage order, and where each bucket of the cell list starts.
    #[cfg(test)]
    fn inspect(&mut self) -> (State, Vec<u32>) {
        self.snapshot().map(|snapshot| (snapshot.state, snapshot.starts)).unwrap()
    }
}
