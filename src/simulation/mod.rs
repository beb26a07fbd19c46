//! A scenario in motion.

mod changes;
mod checkpoint;
mod figures;
mod monitoring;

use std::sync::Arc;
use std::time::Instant;

use rayon::slice::ParallelSliceMut;

use crate::backend::{self, Options, Started};
use crate::director::Director;
use crate::engine::gpu::Device;
use crate::engine::{Clock, Engine, Event, Halt, Sample};
use crate::error::{Error, ErrorKind, Result, catching_panics};
use crate::measure::{Ledger, LineCounts, Monitor};
use crate::output::{Bookmark, Output};
use crate::scenario::Scenario;
use crate::summary::{HeadCount, Status, Timing};
use crate::time::seconds;
use crate::world::World;
use changes::Changes;

/// Someone who is present.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Person {
    /// Counted from 1, in the order of the sources.
    pub id: u32,
    /// In the scenario's coordinates, m.
    pub position: [f64; 2],
    /// m/s.
    pub velocity: [f64; 2],
    /// A unit vector: the way that their body faces, which for a disc is the way they want to go.
    pub orientation: [f64; 2],
    /// Of a disc, or half the shoulders' width, m.
    pub radius: f64,
    /// Its place in [`Scenario::floors`]. A stair counts to its lower floor, all but its very top.
    pub floor: usize,
    /// Above the ground floor, m.
    pub height: f64,
}

/// A scenario in motion, on one engine.
pub struct Simulation {
    pub(crate) scenario: Scenario,
    pub(crate) world: Arc<World>,
    pub(crate) ledger: Ledger,
    pub(crate) lines: LineCounts,
    pub(crate) pool: Arc<rayon::ThreadPool>,
    pub(crate) started: Started,
    pub(crate) director: Option<Director>,
    monitor: Monitor,
    /// What [`Simulation::expect`] has been promised.
    halts: Vec<Halt>,
    clock: Clock,
    /// From the clock's time up to the end of its next step, s.
    time: f64,
    /// Once there is one, every call that needs the engine returns it.
    failure: Option<Error>,
    timing: Timing,
    /// When it was, and the seconds of stepping before it that a checkpoint told of.
    first_step: Option<(Instant, f64)>,
    pub(crate) changes: Changes,
    /// The warning of the last checkpoint that could not be written.
    unsaved: Option<String>,
    /// What the user should know of the trajectories' file.
    pub(crate) file_warning: Option<String>,
    /// Where a checkpoint left the files, for as long as no step has been taken since.
    pub(crate) resumed: Option<(Output, Bookmark)>,
}

impl Simulation {
    /// Builds the site, places the people and starts an engine, at time zero.
    pub fn new(scenario: &Scenario, options: &Options) -> Result<Self> {
        Self::set_up(scenario, options, None, || scenario.world())
    }

    /// The same for pictures. The GPU engine takes `device` if one is given.
    pub(crate) fn watched(
        scenario: &Scenario,
        options: &Options,
        device: Option<&Arc<Device>>,
    ) -> Result<Self> {
        Self::set_up(scenario, options, device, || {
            Ok(World { is_watched: true, ..scenario.world()? })
        })
    }

    pub(crate) fn set_up(
        scenario: &Scenario,
        options: &Options,
        device: Option<&Arc<Device>>,
        world: impl FnOnce() -> Result<World> + Send,
    ) -> Result<Self> {
        let begun = Instant::now();
        let pool = options.thread_pool()?;
        let world = Arc::new(pool.install(world)?);
        let started = pool.install(|| {
            catching_panics(|| backend::start(options.backend, &world, device, None))
        })?;
        let mut simulation = Self::assemble(scenario, world, pool, started)?;
        simulation.timing = Timing { setup_s: begun.elapsed().as_secs_f64(), stepping_s: 0.0 };
        Ok(simulation)
    }

    pub(crate) fn assemble(
        scenario: &Scenario,
        world: Arc<World>,
        pool: Arc<rayon::ThreadPool>,
        started: Started,
    ) -> Result<Self> {
        let mut simulation = Self::unstarted(scenario, world, pool, started);
        simulation.plan_look(simulation.world.scales.max_step);
        simulation.advance_to(0.0)?;
        simulation.first_step = None;
        Ok(simulation)
    }

    fn unstarted(
        scenario: &Scenario,
        world: Arc<World>,
        pool: Arc<rayon::ThreadPool>,
        started: Started,
    ) -> Self {
        Self {
            scenario: scenario.clone(),
            ledger: Ledger::new(&world),
            lines: LineCounts::new(scenario.document.measure.lines.len()),
            director: Director::new(&scenario.document, &world),
            monitor: Monitor::default(),
            halts: Vec::new(),
            clock: Clock::new(&world, 0),
            world,
            pool,
            started,
            time: 0.0,
            failure: None,
            timing: Timing::default(),
            first_step: None,
            changes: Changes::default(),
            unsaved: None,
            file_warning: None,
            resumed: None,
        }
    }

    /// Simulates up to `time` seconds, or until the run ends if that is sooner. A time that has
    /// passed changes nothing.
    ///
    /// Steps are never shortened to meet `time`: [`Simulation::people`] interpolates instead.
    pub fn advance_to(&mut self, time: f64) -> Result<()> {
        self.expect([(time, false)]);
        let mut reached = Ok(false);
        while matches!(reached, Ok(false)) {
            reached = self.advance_towards(time, &mut Vec::new());
        }
        self.expect([]);
        self.changes.asked = self.changes.asked.max(time);
        reached.map(drop)
    }

    /// As [`Engine::expect`], for times in seconds and whether a frame is taken at each.
    pub(crate) fn expect<const N: usize>(&mut self, halts: [(f64, bool); N]) {
        let halts = halts.map(|(time, takes_frame)| Halt::at(self.within_run(time), takes_frame));
        // A director's cues come between them.
        self.halts = if self.director.is_some() { Vec::new() } else { halts.into() };
    }

    /// Takes over whatever the device has done ahead, on the way to `time`.
    pub(crate) fn catch_up(&mut self, time: f64, news: &mut Vec<Event>) {
        self.expect([]);
        while self.started.engine.is_ahead() && self.advance_towards(time, news).is_ok() {}
    }

    fn within_run(&self, time: f64) -> f64 {
        time.min(self.scenario.duration()).max(self.time)
    }

    /// Simulates for a short while, and returns whether `time` or the run's end was reached.
    /// Appends entries, arrivals and first crossings of lines to `news`, in order of time.
    pub(crate) fn advance_towards(&mut self, time: f64, news: &mut Vec<Event>) -> Result<bool> {
        self.failure.clone().map_or(Ok(()), Err)?;
        if time.is_nan() {
            return Err(Error::input("time", "is not a number"));
        }
        let time = self.within_run(time);
        let (stop, cue, agenda) = (Halt::at(time, false).stop, self.cue(), self.agenda());
        let (first_step, earlier) =
            *self.first_step.get_or_insert_with(|| (Instant::now(), self.timing.stepping_s));
        self.resumed.take_if(|_| time > self.time);
        let mut events = Vec::new();
        let engine = &mut self.started.engine;
        engine.expect(&agenda);
        let advance =
            || engine.advance(stop.min(cue), &mut events).inspect(|_| events.par_sort_unstable());
        let clock =
            self.pool.install(|| catching_panics(advance)).map_err(|error| self.fail(error))?;
        if clock.tick != self.clock.tick {
            self.timing.stepping_s = earlier + first_step.elapsed().as_secs_f64();
        }
        self.clock = clock;
        for mut event in events {
            if event.is_crossing() {
                // It may be a line's copy in a hidden panel.
                event.index %= self.scenario.document.measure.lines.len() as u32;
            }
            self.ledger.record(&event);
            if self.lines.record(&event) || !event.is_crossing() {
                news.push(event);
            }
        }
        let planned = self.world.planned();
        let mut reached = !clock.may_step(planned);
        if reached && cue <= stop && !clock.has_ended(planned) {
            if self.director.as_ref().is_some_and(|director| director.cue == cue) {
                self.direct()?;
            }
            if self.monitor.cue == cue {
                self.look()?;
            }
            reached = self.cue() > stop && !Clock { stop, ..clock }.may_step(planned);
        }
        self.time = if reached && !clock.has_ended(planned) && clock.tick <= stop {
            time
        } else {
            self.time.max(seconds(clock.tick))
        };
        if clock.diverged != u32::MAX {
            let own =
                "check model.custom for a division by zero or normalize() of a zero vector, or ";
            let hint = if self.world.model.custom.is_some() { own } else { "" };
            let cause = format!(
                "the simulation diverged at {} s: the speed of person {} is no longer finite or \
                 physical; {hint}try a shorter model.integrator.max_step, or weaker forces",
                self.time, clock.diverged
            );
            return Err(self.fail(Error::new(ErrorKind::Diverged, cause)));
        }
        Ok(reached)
    }

    /// Has the director decide, on the people as they are after the last step.
    fn direct(&mut self) -> Result<()> {
        let Self {
            director: Some(director), started: Started { engine, .. }, world, ledger, ..
        } = self
        else {
            return Ok(());
        };
        let direct = || {
            let directive = director.decide(world, engine.sample(0.0)?, ledger);
            directive.world.iter().for_each(|changed| *world = Arc::clone(changed));
            engine.direct(directive)
        };
        self.pool.install(|| catching_panics(direct)).map_err(|error| self.fail(error))
    }

    fn fail(&mut self, error: Error) -> Error {
        self.failure.insert(error).clone()
    }

    /// The scenario that it was made from.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// The simulated time, s.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// Whether the run has ended: everyone has arrived or fallen, the duration has run out, or it failed.
    pub fn is_finished(&self) -> bool {
        self.status() != Status::Running
    }

    /// How many people are at each stage.
    pub fn head_count(&self) -> HeadCount {
        self.ledger.count
    }

    /// The people present at [`Simulation::time`], in order of ID.
    pub fn people(&mut self) -> Result<Vec<Person>> {
        let mut frame = self.frame()?;
        frame.sort_unstable_by_key(|sample| sample.id);
        let person = |sample: &Sample| Person {
            id: sample.id,
            position: self.world.site.in_scenario(sample.position).into(),
            floor: self.world.site.level(sample.position).0,
            height: self.world.site.level(sample.position).1,
            velocity: sample.velocity.as_dvec2().into(),
            orientation: sample.facing().as_dvec2().into(),
            radius: self.world.population.bodies[sample.id as usize - 1].radius.into(),
        };
        Ok(frame.iter().map(person).collect())
    }

    /// The people present, in the engine's order.
    pub(crate) fn frame(&mut self) -> Result<Vec<Sample>> {
        self.ask_engine(|engine, ahead| engine.sample(ahead))
    }

    /// `ask` is given the engine, and how many ticks into its next step the time is.
    pub(crate) fn ask_engine<T: Send>(
        &mut self,
        ask: impl FnOnce(&mut dyn Engine, f32) -> Result<T> + Send,
    ) -> Result<T> {
        self.failure.clone().map_or(Ok(()), Err)?;
        let ahead = Halt::at(self.time, true).ahead_of(&self.clock);
        let engine = &mut *self.started.engine;
        self.pool
            .install(|| catching_panics(|| ask(engine, ahead)))
            .map_err(|error| self.fail(error))
    }

    /// When the next step ends, s.
    pub(crate) fn next_step(&self) -> f64 {
        seconds(self.clock.end())
    }

    /// Goes on in a world made by [`World::retuned`].
    pub(crate) fn retune(&mut self, world: World) {
        // The fields may have been marched again since that world was set up.
        self.world = Arc::new(World { navigation: Arc::clone(&self.world.navigation), ..world });
        self.started.engine.retune(Arc::clone(&self.world));
    }
}

impl std::fmt::Debug for Simulation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = f.debug_struct("Simulation");
        fields.field("device", &self.started.device).field("time", &self.time);
        fields.field("people", &self.ledger.count).finish_non_exhaustive()
    }
}
