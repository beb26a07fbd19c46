//! All that an engine carries into a step that sorts. That step makes the rest anew.

use serde::{Deserialize, Serialize};

use super::extras::Extra;
use super::state::{Motion, Walker};
use super::{Clock, State};
use crate::population::Body;
use crate::world::World;

/// Either engine can go on from it. Checkpoints hold it as it is.
#[derive(Serialize, Deserialize)]
pub struct Snapshot {
    pub clock: Clock,
    /// In storage order, with ghosts and those who have left since the last sort.
    pub state: State,
    /// Where each bucket of the cell list starts, as entrants look for room before the sort.
    #[serde(with = "crate::packed")]
    pub starts: Vec<u32>,
    /// For each lane of inflow, its next entrant.
    pub entrants: Vec<u32>,
    /// At the continuum's nodes, for its sweeps to start from.
    #[serde(with = "crate::packed")]
    pub pressures: Vec<f32>,
}

impl Snapshot {
    /// The places in the arrays of the people present, and their IDs.
    pub fn present(&self) -> impl Iterator<Item = (usize, u32)> {
        let is_person =
            |(_, body): &(usize, &Body)| body.is_present() && body.id & Body::GHOST == 0;
        self.state.bodies.iter().enumerate().filter(is_person).map(|(at, body)| (at, body.id))
    }

    /// Adds those of the world's people from this index on, at rest.
    pub fn add(&mut self, world: &World, first: usize) {
        self.state.add(world, first, self.clock.tick);
        self.clock.count = self.state.bodies.len() as u32;
        self.clock.unsorted = self.clock.count;
    }

    /// The run has already stopped waiting for someone who `has_fallen`.
    pub fn remove(&mut self, at: usize, has_fallen: bool) {
        let State { motion, bodies, walkers, extras, .. } = &mut self.state;
        motion[at] = Motion { position: motion[at].position, ..Motion::default() };
        (bodies[at].radius, walkers[at]) = (Body::GONE, Walker::LEFT);
        extras.get_mut(at).into_iter().for_each(|extra| *extra = Extra::default());
        self.clock.arrived += u32::from(!has_fallen);
    }

    pub fn redirect(&mut self, at: usize, field: u32) {
        let flags = &mut self.state.walkers[at].flags;
        *flags = field << 16 | *flags & 0xffff | Walker::NEW;
    }

    /// Goes on at `tick` with steps of no length, as a run starts. For a world whose grids or steps
    /// differ, in which what people know of their surroundings is void.
    pub fn warm_up(&mut self, world: &World, tick: u32) {
        let Clock { steps_taken, arrived, count, .. } = self.clock;
        self.clock = Clock { tick, steps_taken, arrived, ..Clock::new(world, count as usize) };
        self.starts.clear();
        self.state.walkers.iter_mut().for_each(|walker| walker.nearby = 0);
    }
}
