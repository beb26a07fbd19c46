//! The CPU engine: the passes in rayon threads and SIMD chosen at run time.
//!
//! Work is cut into chunks of a fixed size, each person's result is summed by one thread in a
//! fixed order, and so the number of threads never shows in the results.

mod candidates;
mod drift;
mod forces;
mod inflow;
mod neighbours;
mod portray;
mod sort;
mod steer;
mod touches;

use std::sync::Arc;
use std::time::Instant;

use fearless_simd::Level;

use super::cells::Cells;
use super::state::Motion;
use super::{Clock, Engine, Event, Figure, Probe, Sample, State, Tally};
use crate::error::Result;
use crate::model::anticipation::Anticipation;
use crate::model::avoidance::Avoidance;
use crate::model::contact::Contact;
use crate::model::driving::Driving;
use crate::model::noise::Noise;
use crate::model::slowing::Slowing;
use crate::model::yielding::Yielding;
use crate::model::{Model, Slot};
use crate::population::Lane;
use crate::world::World;
use portray::Avoided;
use sort::CellList;
#[cfg(test)]
pub use touches::parting_direction;

/// People in a unit of work: enough to outweigh handing it to a thread, few enough for its cache.
const CHUNK: usize = 512;

/// The model's blocks with their values at hand.
#[derive(Clone, Copy)]
struct Laws {
    slowing: Option<Slowing>,
    anticipation: Option<Anticipation>,
    yielding: Option<Yielding>,
    driving: Driving,
    avoidance: Option<Avoidance>,
    contact: Option<Contact>,
    walls: Option<Contact>,
    noise: Option<Noise>,
}

impl Laws {
    fn new(model: &Model) -> Self {
        Self {
            slowing: model.block(Slot::Slowing).map(Slowing::new),
            anticipation: model.block(Slot::Anticipation).map(Anticipation::new),
            yielding: model.block(Slot::Yielding).map(Yielding::new),
            driving: Driving::new(model.required(Slot::Driving)),
            avoidance: model.block(Slot::Avoidance).map(Avoidance::new),
            contact: model.block(Slot::Contact).map(Contact::new),
            walls: model.block(Slot::Walls).map(Contact::new),
            noise: model.block(Slot::Noise).map(Noise::new),
        }
    }
}

/// What every pass of a step reads.
#[derive(Clone, Copy)]
struct Step<'a> {
    world: &'a World,
    laws: &'a Laws,
    clock: Clock,
    level: Level,
}

/// Two people who may touch before the next sort: one of a chunk, and anyone.
#[derive(Clone, Copy)]
struct ContactPair {
    own: u32,
    other: u32,
}

pub struct CpuEngine {
    world: Arc<World>,
    laws: Laws,
    level: Level,
    clock: Clock,
    /// At the end of the last step.
    state: State,
    /// After the drift: new positions, and velocities at the half step.
    moved: Vec<Motion>,
    cells: CellList,
    /// For each chunk.
    contacts: Vec<Vec<ContactPair>>,
    lanes: Vec<Lane>,
    avoided: Avoided,
}

/// The processor's widest usable instruction set.
pub fn instruction_set() -> String {
    let level = format!("{:?}", Level::new());
    level.split(['(', ' ']).next().unwrap_or_default().to_uppercase()
}

impl CpuEngine {
    /// Its passes run in whichever rayon pool calls them.
    pub fn new(world: Arc<World>, state: State) -> Self {
        Self {
            laws: Laws::new(&world.model),
            level: Level::new(),
            clock: Clock::new(&world, state.motion.len()),
            state,
            moved: Vec::new(),
            cells: CellList::new(Cells::new(&world)),
            contacts: Vec::new(),
            lanes: world.population.inflow.lanes.clone(),
            avoided: Avoided::new(&world),
            world,
        }
    }

    /// The same with the instruction set that every processor of this architecture has.
    #[cfg(test)]
    pub fn with_baseline_instructions(self) -> Self {
        Self { level: Level::baseline(), ..self }
    }

    fn step(&mut self, events: &mut Vec<Event>) {
        let Self { state, moved, cells, contacts, .. } = self;
        let step =
            Step { world: &self.world, laws: &self.laws, clock: self.clock, level: self.level };
        let arrived = drift::run(step, state, moved, events);
        if step.clock.admits() {
            inflow::run(step, &mut self.lanes, cells, state, moved, events);
        }
        if step.clock.sorts != 0 {
            cells.sort(state, moved, |position, walker| steer::person(step, position, walker));
            neighbours::run(step, cells, state, contacts, &self.avoided);
        }
        let tally = Tally { arrived, ..forces::run(step, moved, contacts, state) };
        self.clock.folding = cells.folding;
        self.clock.count = state.motion.len() as u32;
        self.clock.finish_step(&tally, &self.world.scales);
    }
}

impl Engine for CpuEngine {
    fn advance(&mut self, stop: u32, events: &mut Vec<Event>) -> Result<Clock> {
        self.clock.stop = stop;
        let (started, slice) = (Instant::now(), super::time_slice(&self.world));
        while self.clock.may_step(self.world.planned()) && started.elapsed() < slice {
            self.step(events);
        }
        Ok(self.clock)
    }

    fn sample(&mut self, share: f32) -> Result<Vec<Sample>> {
        Ok(self.samples(share))
    }

    fn figures(&mut self, share: f32, with_contact: bool) -> Result<Vec<Figure>> {
        Ok(self.portray(share, with_contact))
    }

    fn probe(&mut self, id: u32, share: f32) -> Result<Option<Probe>> {
        Ok(self.examine(id, share))
    }

    fn retune(&mut self, world: Arc<World>) {
        (self.laws, self.world) = (Laws::new(&world.model), world);
        self.clock.refresh_now();
    }

    #[cfg(test)]
    fn inspect(&mut self) -> (State, Vec<u32>) {
        (self.state.clone(), self.cells.starts.clone())
    }
}
