//! A simulation that is watched as it runs.

use std::sync::Arc;

use super::timeline::{Moments, Timeline};
use super::{Playback, Scene};
use crate::backend::Options;
use crate::engine::gpu::Device;
use crate::engine::{DeviceCrowd, Figure, Probe};
use crate::error::Result;
use crate::output::Output;
use crate::run::Recording;
use crate::scenario::Scenario;
use crate::simulation::Simulation;
use crate::summary::Summary;
use crate::world::World;

pub struct Live {
    pub scene: Arc<Scene>,
    simulation: Simulation,
    recording: Option<Recording>,
    /// How the recording ended, until someone takes it.
    pub recorded: Option<Result<Summary>>,
}

impl Live {
    pub fn new(
        scenario: &Scenario,
        options: &Options,
        device: Option<&Arc<Device>>,
    ) -> Result<Self> {
        let simulation = Simulation::watched(scenario, options, device)?;
        let Summary { people, device, warnings, lines, .. } = simulation.summary();
        let timeline = Timeline {
            entries: Moments(vec![0; people.entered as usize]),
            arrivals: Moments(vec![0; people.arrived as usize]),
            crossings: lines.keys().map(|_| Moments::default()).collect(),
        };
        let world = Arc::clone(&simulation.world);
        let mut scene = simulation.pool.install(|| Scene::new(scenario, world, device, timeline));
        scene.warnings = warnings;
        Ok(Self { scene: Arc::new(scene), simulation, recording: None, recorded: None })
    }

    /// Writes the results as [`Simulation::run`] does, from time zero until the run ends or
    /// [`Live::stop_recording`].
    pub fn record(&mut self, output: &Output) -> Result<()> {
        self.recording = Some(Recording::begin(&mut self.simulation, output)?);
        self.advance_towards(0.0).map(drop)
    }

    pub fn is_recording(&self) -> bool {
        self.recording.is_some()
    }

    /// Closes the results, as partial unless the run has ended.
    pub fn stop_recording(&mut self, outcome: Result<()>) {
        if let Some(recording) = self.recording.take() {
            self.recorded = Some(recording.finish(&mut self.simulation, outcome));
        }
    }

    /// Goes on in a world made by [`World::retuned`]. That ends a recording, as the scenario saved
    /// with it would no longer repeat it.
    pub fn retune(&mut self, world: World) {
        self.stop_recording(Ok(()));
        self.simulation.retune(world);
    }
}

impl Playback for Live {
    fn time(&self) -> f64 {
        self.simulation.time()
    }

    fn next_step(&self) -> f64 {
        self.simulation.next_step()
    }

    fn is_finished(&self) -> bool {
        self.simulation.is_finished()
    }

    fn present(&self) -> u64 {
        self.simulation.head_count().remaining
    }

    fn advance_towards(&mut self, time: f64) -> Result<bool> {
        let mut news = Vec::new();
        let reached = match &mut self.recording {
            Some(recording) => recording.advance_towards(&mut self.simulation, time, &mut news),
            None => self.simulation.advance_towards(time, &mut news),
        };
        let mut timeline = self.scene.timeline();
        news.iter().for_each(|event| timeline.record(event));
        drop(timeline);
        if reached.is_err() || self.is_finished() {
            self.stop_recording(reached.clone().map(drop));
        }
        reached
    }

    fn figures(&mut self, with_contact: bool) -> Result<Vec<Figure>> {
        self.simulation.ask_engine(|engine, ahead| engine.figures(ahead, with_contact))
    }

    fn figures_on_device(&mut self, with_contact: bool) -> Result<Option<DeviceCrowd>> {
        self.simulation
            .ask_engine(|engine, ahead| Ok(engine.figures_on_device(ahead, with_contact)))
    }

    fn probe(&mut self, id: u32) -> Result<Option<Probe>> {
        self.simulation.ask_engine(|engine, ahead| engine.probe(id, ahead))
    }

    fn alerts(&self) -> Vec<String> {
        self.simulation.alerts().into_iter().map(|alert| alert.message).collect()
    }

    fn as_live(&mut self) -> Option<&mut Live> {
        Some(self)
    }
}
