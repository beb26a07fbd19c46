//! The two engines, and the state and clock that they share.
//!
//! Both run the same passes, in files of the same names under `cpu/` and `shaders/passes/`:
//!
//! 1. **drift**: half a kick, the move, the wall guard, line crossings and arrivals;
//! 2. on a refresh, or once someone may have outrun the lists: **inflow**, **sort** (the cell
//!    list), **steer** (direction, near walls) and **neighbours** (avoidance, slowing, and who
//!    might be touched before the next sort);
//! 3. **forces**: contacts, walls, noise, the other half kick, and the reduction of speeds;
//! 4. **clock**: the next step's length, and whether it sorts.

mod cells;
mod clock;
pub mod cpu;
pub mod gpu;
mod state;
#[cfg(test)]
mod tests;

pub use clock::{Clock, Tally};
pub use state::{Event, Sample, State};

use crate::error::Result;

pub trait Engine: Send {
    /// Takes steps for as long as they end by the tick `stop`, someone has yet to arrive, and the
    /// state is finite, but returns early after a short while. Appends what happened to `events`,
    /// in no particular order.
    fn advance(&mut self, stop: u32, events: &mut Vec<Event>) -> Result<Clock>;

    /// The people present, in no particular order, `share` of the way through the next step.
    fn sample(&mut self, share: f32) -> Result<Vec<Sample>>;

    /// The state in storage order, and where each bucket of the cell list starts.
    #[cfg(test)]
    fn inspect(&mut self) -> (State, Vec<u32>);
}
