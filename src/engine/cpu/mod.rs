//! The CPU engine: the passes in rayon threads and SIMD chosen at run time.
//!
//! Work is cut into chunks of a fixed size, each person's result is summed by one thread in a
//! fixed order, and so the number of threads never shows in the results.

mod candidates;
mod drift;
mod forces;
mod inflow;
mod neighbours;
mod sort;
mod steer;

use std::sync::Arc;
use std::time::{Duration, Instant};

use fearless_simd::Level;
use rayon::prelude::*;

use super::cells::Cells;
use super::state::Motion;
use super::{Clock, Engine, Event, Sample, State, Tally};
use crate::error::Result;
use crate::model::avoidance::Avoidance;
use crate::model::contact::Contact;
use crate::model::driving::Driving;
use crate::model::noise::Noise;
use crate::model::slowing::Slowing;
use crate::model::yielding::Yielding;
use crate::model::{Model, Slot};
use crate::population::Lane;
use crate::world::World;
#[cfg(test)]
pub use forces::parting_direction;
use sort::CellList;

/// People in a unit of work: enough to outweigh handing it to a thread, few enough for its cache.
const CHUNK: usize = 512;
/// How long one call to `advance` goes on.
const TIME_SLICE: Duration = Duration::from_millis(100);

/// The model's blocks with their values at hand.
#[derive(Clone, Copy)]
struct Laws {
    slowing: Option<Slowing>,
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
            cells.sort(state, moved);
            neighbours::run(step, cells, state, contacts);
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
        let started = Instant::now();
        while self.clock.may_step(self.world.planned()) && started.elapsed() < TIME_SLICE {
            self.step(events);
        }
        Ok(self.clock)
    }

    fn sample(&mut self, share: f32) -> Result<Vec<Sample>> {
        let State { motion, bodies, walkers } = &self.state;
        let (site, dt) = (&self.world.site, self.clock.dt());
        let people = (motion, bodies, walkers).into_par_iter().with_min_len(4 * CHUNK);
        let mut samples: Vec<Sample> = people
            .map(|(motion, body, walker)| {
                let way = site
                    .lattice
                    .offset(motion.position, drift::moved(site, motion, walker, dt).position);
                Sample {
                    position: motion.position + site.lattice.units(way * share),
                    velocity: motion.velocity,
                    id: if body.is_present() { body.id } else { 0 },
                    heading: walker.heading,
                }
            })
            .collect();
        samples.retain(|sample| sample.id != 0);
        Ok(samples)
    }

    #[cfg(test)]
    fn inspect(&mut self) -> (State, Vec<u32>) {
        (self.state.clone(), self.cells.starts.clone())
    }
}
