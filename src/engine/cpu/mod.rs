//! The CPU engine: the passes in rayon threads and SIMD chosen at run time.
//!
//! Work is cut into chunks of a fixed size, each person's result is summed by one thread in a
//! fixed order, and so the number of threads never shows in the results.

mod afar;
mod candidates;
mod crowd;
mod detours;
mod drift;
mod fields;
mod fixtures;
mod forces;
mod guide;
mod inflow;
mod joins;
mod laws;
mod loads;
mod neighbours;
mod people;
mod plan;
mod portray;
mod pushes;
mod rays;
mod screens;
mod search;
mod sort;
mod steer;
mod touches;
mod turn;
mod walking;

use std::sync::Arc;
use std::time::Instant;

use fearless_simd::Level;

use super::cells::Cells;
use super::{
    Clock, Directive, Engine, Event, Figure, Probe, Sample, Snapshot, Stage, State, Stopwatch,
    Tally,
};
use crate::error::Result;
use crate::geometry::Wall;
use crate::population::Lane;
use crate::simd::LANES;
use crate::world::World;
use afar::Partners;
use crowd::{Crowd, Outcomes};
use fields::Fields;
use guide::Guide;
use laws::Laws;
use loads::Loads;
use portray::Avoided;
use sort::CellList;
#[cfg(test)]
pub use touches::parting_direction;

/// People in a unit of work: enough to outweigh handing it to a thread, few enough for its cache.
const CHUNK: usize = 512;
const PACKS: usize = CHUNK / LANES;
/// Packs in a unit of work of the lightest passes.
const LIGHT_PACKS: usize = 4 * PACKS;

/// The most units that one task takes. Left alone, rayon cuts a pass into a few long tasks, and all
/// threads then wait for the slowest.
const TASK: usize = 4;

/// What every pass of a step reads.
#[derive(Clone, Copy)]
struct Step<'a> {
    world: &'a World,
    laws: &'a Laws,
    clock: &'a Clock,
    level: Level,
}

impl Step<'_> {
    /// How long the kicks before and after the move last, s.
    #[inline(always)]
    fn kicks(self) -> [f32; 2] {
        let (share, dt) = (self.laws.first_kick, self.clock.dt());
        [share * dt, (1.0 - share) * dt]
    }
}

/// Two people who may touch before the next sort: one of a chunk, and anyone.
#[derive(Clone, Copy, Default)]
struct ContactPair {
    own: u32,
    other: u32,
}

/// The same for one of a chunk and a wall. A copy of it is quicker to read than the site's.
#[derive(Clone, Copy)]
struct WallPair {
    own: u32,
    wall: Wall,
}

pub struct CpuEngine {
    world: Arc<World>,
    laws: Laws,
    level: Level,
    clock: Clock,
    /// As it was during the last step.
    last_step: Clock,
    crowd: Crowd,
    outcomes: Vec<Outcomes>,
    cells: CellList,
    /// For each chunk.
    contacts: Vec<Vec<ContactPair>>,
    walls: Vec<Vec<WallPair>>,
    /// The same, unless the model is plain.
    partners: Vec<Partners>,
    loads: Vec<Loads>,
    fields: Fields,
    lanes: Vec<Lane>,
    guide: Guide,
    avoided: Avoided,
    stopwatch: Option<Stopwatch>,
}

/// The processor's widest usable instruction set.
pub fn instruction_set() -> String {
    let level = format!("{:?}", Level::new());
    level.split(['(', ' ']).next().unwrap_or_default().to_uppercase()
}

impl CpuEngine {
    /// Its passes run in whichever rayon pool calls them.
    pub fn new(world: Arc<World>, state: &State) -> Self {
        let ((crowd, outcomes), clock) =
            (Crowd::new(state, &world.model), Clock::new(&world, state.motion.len()));
        Self {
            laws: Laws::new(&world.model),
            level: Level::new(),
            clock,
            last_step: clock,
            crowd,
            outcomes,
            stopwatch: None,
            cells: CellList::new(Cells::new(&world)),
            contacts: Vec::new(),
            walls: Vec::new(),
            partners: Vec::new(),
            loads: Vec::new(),
            fields: Fields::new(&world),
            lanes: world.population.inflow.lanes.clone(),
            guide: Guide::new(&world),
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
        let Self {
            crowd,
            outcomes,
            cells,
            contacts,
            walls,
            partners,
            loads,
            fields,
            lanes,
            guide,
            avoided,
            stopwatch: watch,
            ..
        } = self;
        let step =
            Step { world: &self.world, laws: &self.laws, clock: &self.clock, level: self.level };
        let arrived = Stopwatch::time(watch, Stage::Drift, || {
            turn::run(step, crowd, events) + drift::run(step, crowd, outcomes, events)
        });
        if step.world.has_joins() {
            Stopwatch::time(watch, Stage::Guide, || match step.clock.sorts {
                0 => joins::mirror(step, crowd, &guide.ghosts),
                _ => joins::cross(step, crowd),
            });
        }
        if step.clock.admits() && !lanes.is_empty() {
            Stopwatch::time(watch, Stage::Inflow, || {
                inflow::run(step, lanes, cells, crowd, events)
            });
        }
        if step.clock.sorts != 0 {
            Stopwatch::time(watch, Stage::Sort, || cells.sort(crowd, step.level));
            let plans = crowd.has_extras && step.clock.refreshes != 0;
            let before = if plans && step.laws.herding.is_some() {
                crowd.bearings.clone()
            } else {
                Vec::new()
            };
            Stopwatch::time(watch, Stage::Steer, || steer::run(step, crowd, walls));
            if !guide.orders.is_empty() {
                Stopwatch::time(watch, Stage::Guide, || guide.run(step, crowd));
            }
            if crowd.has_gaits && step.clock.refreshes != 0 {
                Stopwatch::time(watch, Stage::Detours, || detours::run(step, cells, crowd));
            }
            if plans {
                if let Some(law) = &step.laws.continuum {
                    Stopwatch::time(watch, Stage::Fields, || fields.update(law, crowd));
                }
                Stopwatch::time(watch, Stage::Plan, || {
                    plan::run(step, cells, fields, &before, crowd)
                });
            }
            Stopwatch::time(watch, Stage::Neighbours, || {
                neighbours::run(step, cells, crowd, contacts, avoided);
                afar::list(step, cells, crowd, partners);
            });
        }
        let tally = Stopwatch::time(watch, Stage::Forces, || {
            loads::run(step, cells, crowd, contacts, partners, loads);
            forces::run(step, crowd, contacts, walls, loads, outcomes)
        });
        if step.world.has_fixtures() {
            Stopwatch::time(watch, Stage::Guide, || {
                fixtures::run(step, guide, crowd, outcomes, events)
            });
        }
        self.last_step = self.clock;
        self.clock.folding = cells.folding;
        self.clock.count = crowd.count as u32;
        self.clock.finish_step(&Tally { arrived, ..tally }, &self.world.scales);
    }
}

impl Engine for CpuEngine {
    fn advance(&mut self, stop: u32, events: &mut Vec<Event>) -> Result<Clock> {
        self.clock.stop = stop;
        let (started, slice) = (Instant::now(), super::time_slice(&self.world));
        while self.clock.may_step(self.world.planned()) && started.elapsed() < slice {
            if !self.clock.skip_empty_steps(&self.world) {
                self.step(events);
            }
        }
        Ok(self.clock)
    }

    fn start_stopwatch(&mut self) -> bool {
        self.stopwatch = Some(Stopwatch::default());
        true
    }

    fn stopwatch(&self) -> Option<&Stopwatch> {
        self.stopwatch.as_ref()
    }

    fn sample(&mut self, ahead: f32) -> Result<Vec<Sample>> {
        Ok(self.samples(ahead))
    }

    fn figures(&mut self, ahead: f32, with_contact: bool) -> Result<Vec<Figure>> {
        Ok(self.portray(ahead, with_contact))
    }

    fn probe(&mut self, id: u32, ahead: f32) -> Result<Option<Probe>> {
        Ok(self.examine(id, ahead))
    }

    fn direct(&mut self, mut directive: Directive) -> Result<()> {
        self.guide.take(&mut directive);
        if let Some(world) = directive.world {
            self.world = world;
            self.crowd.footholds.fill(bytemuck::Zeroable::zeroed());
        }
        Ok(())
    }

    fn retune(&mut self, world: Arc<World>) {
        (self.laws, self.world) = (Laws::new(&world.model), world);
        self.clock.refresh_now();
    }

    fn snapshot(&mut self) -> Result<Snapshot> {
        Ok(Snapshot {
            clock: self.clock,
            state: self.crowd.state(&self.outcomes),
            starts: self.cells.starts.clone(),
            entrants: self.lanes.iter().map(|lane| lane.next).collect(),
            pressures: self.fields.pressures[0].clone(),
        })
    }

    fn restore(&mut self, snapshot: &Snapshot) -> Result<()> {
        (self.clock, self.last_step) = (snapshot.clock, snapshot.clock);
        (self.cells.folding, self.cells.starts) = (self.clock.folding, snapshot.starts.clone());
        self.lanes = self.world.population.inflow.lanes_at(&snapshot.entrants);
        self.fields.pressures[0]
            .iter_mut()
            .zip(&snapshot.pressures)
            .for_each(|(to, from)| *to = *from);
        Ok(())
    }
}
