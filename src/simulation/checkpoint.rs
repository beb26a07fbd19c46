//! What a checkpoint holds, and going on from one.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::Simulation;
use crate::backend::{self, Backend, Options, without_threads};
use crate::director::Director;
use crate::engine::Snapshot;
use crate::error::{Error, Result};
use crate::measure::{Ledger, LineCounts, Monitor};
use crate::navigation::Direction;
use crate::output::{Bookmark, Output, TrajectoryFormat, checkpoint_file, manifest, names};
use crate::saved::SavedRun;
use crate::summary::Timing;
use crate::world::World;

/// Its keys, and those of all that it holds, are the format.
#[derive(Serialize, Deserialize)]
struct Checkpoint<Progress> {
    /// The version that wrote it.
    throng: String,
    backend: Backend,
    device: String,
    trajectory: Option<TrajectoryFormat>,
    fps: f64,
    interval: Option<f64>,
    /// The checksum of `scenario.json`.
    scenario: u32,
    warnings: Vec<String>,
    /// `None` at the start, which set-up makes again.
    progress: Option<Progress>,
}

/// Borrowed to be saved, and owned when it is read.
#[derive(Serialize, Deserialize)]
struct Progress<Ledger, Lines, Director, Monitor> {
    time: f64,
    timing: Timing,
    layout: Vec<i64>,
    /// The checksum of the navigation mesh, if there is one. The first release saved neither this nor
    /// the `monitor`.
    mesh: Option<u32>,
    monitor: Option<Monitor>,
    snapshot: Snapshot,
    /// Empty unless the fields can change.
    #[serde(with = "crate::packed")]
    directions: Vec<Direction>,
    ledger: Ledger,
    lines: Lines,
    director: Option<Director>,
    files: Bookmark,
}

type Loaded = Checkpoint<Progress<Ledger, LineCounts, Director, Monitor>>;

/// What the positions and indices in a checkpoint rely on set-up to make the same again.
fn layout(World { site, navigation, population, coverage, .. }: &World) -> Vec<i64> {
    let sizes = [
        site.lattice.shift as usize,
        site.near.words.len(),
        navigation.routes.len(),
        navigation.directions.len(),
        navigation.navmesh.as_ref().map_or(0, |mesh| mesh.triangles()),
        population.bodies.len(),
        population.inflow.lanes.len(),
        coverage.as_ref().map_or(0, |coverage| coverage.nodes.len()),
    ];
    let origin = (site.lattice.origin * 1e6).round().as_i64vec2().to_array();
    let pitch = site.panels.pitch.as_i64vec2().to_array();
    sizes.map(|size| size as i64).into_iter().chain(origin).chain(pitch).collect()
}

/// The places in the layout of the grid of walls, the fields and the mesh. A later version may make these
/// otherwise for the same site, and what refers to them can be found again.
const REBUILT: [usize; 3] = [1, 3, 4];

fn mesh_checksum(world: &World) -> Option<u32> {
    world.navigation.navmesh.as_ref().map(|mesh| mesh.checksum())
}

fn checksum(folder: &Path) -> Result<u32> {
    let file = folder.join(names::SCENARIO);
    manifest::checksum(&file)
        .map_err(|error| Error::input("", format!("cannot read: {error}")).in_file(Some(&file)))
}

impl Simulation {
    /// The simulation of a run that was cut short, as its checkpoint has it, and the output with which
    /// [`Simulation::run`] completes its folder. Nothing is written until then.
    ///
    /// [`Backend::Auto`] takes the engine that the run had. On the same device and version of Throng,
    /// the results are those of an unbroken run.
    pub fn resume(folder: impl AsRef<Path>, options: &Options) -> Result<(Self, Output)> {
        let (folder, begun) = (folder.as_ref(), Instant::now());
        let (run, file) = (SavedRun::open(folder)?, folder.join(names::CHECKPOINT));
        let refuse = |file: &Path, cause: &str| {
            let again = folder.join(names::SCENARIO);
            let cause =
                format!("{cause}. Nothing was changed; running {} starts anew", again.display());
            Error::input("", cause).in_file(Some(file))
        };
        if !run.summary.partial {
            return Err(Error::input(
                "",
                "holds a run that has ended, so there is nothing to resume",
            )
            .in_file(Some(folder)));
        }
        let saved: Loaded = checkpoint_file::read(&file).map_err(|cause| refuse(&file, &cause))?;
        if saved.scenario != checksum(folder)? {
            return Err(refuse(
                &folder.join(names::SCENARIO),
                "has been edited since the checkpoint",
            ));
        }
        let output = Output {
            trajectory: saved.trajectory,
            fps: saved.fps,
            checkpoint_interval: saved.interval,
            ..Output::new(folder)
        };
        let backend =
            if options.backend == Backend::Auto { saved.backend } else { options.backend };
        let pool = options.thread_pool()?;
        let (mut world, refusal) = pool.install(|| run.scenario.saved_world(World::new))?;
        world.warnings = saved.warnings;
        world.warnings.extend(refusal.filter(|refusal| !world.warnings.contains(refusal)));
        let (mut progress, mut is_rebuilt) = (saved.progress, false);
        if let Some(progress) = &mut progress {
            progress.files.check(folder).map_err(|(file, cause)| refuse(&file, &cause))?;
            let (then, now) = (&progress.layout, layout(&world));
            let differs = |k: usize| then.get(k) != now.get(k);
            if (0..then.len().max(now.len())).any(|k| differs(k) && !REBUILT.contains(&k)) {
                return Err(refuse(&file, "does not fit the site as it is set up here"));
            }
            is_rebuilt = *then != now || progress.mesh != mesh_checksum(&world);
            if differs(REBUILT[0]) {
                progress.snapshot.warm_up(&world, progress.snapshot.clock.tick);
            }
            if world.navigation.can_change() && !differs(REBUILT[1]) {
                let directions = std::mem::take(&mut progress.directions);
                world.navigation = Arc::new(world.navigation.with_directions(directions));
            }
        }
        let (world, snapshot) =
            (Arc::new(world), progress.as_ref().map(|progress| &progress.snapshot));
        let mut started = pool.install(|| backend::start(backend, &world, None, snapshot))?;
        let (was, is) = (without_threads(&saved.device), without_threads(&started.device));
        if is_rebuilt
            || progress.is_some() && (was, &*saved.throng) != (is, env!("CARGO_PKG_VERSION"))
        {
            started.warning = Some(format!(
                "the run began on {was} with Throng {}, so it will not repeat an unbroken one exactly",
                saved.throng
            ));
        }
        let (mut simulation, files) = match progress {
            None => (Self::assemble(&run.scenario, world, pool, started)?, Bookmark::default()),
            Some(Progress {
                time,
                timing,
                snapshot,
                ledger,
                lines,
                director,
                monitor,
                files,
                ..
            }) => {
                let mut director =
                    director.map(|director| director.briefed(&run.scenario.document));
                director.iter_mut().for_each(|director| director.adopt(&world, is_rebuilt));
                director
                    .iter()
                    .try_for_each(|director| started.engine.direct(director.restate(&world)))?;
                let fresh = Self::unstarted(&run.scenario, world, pool, started);
                let mut resumed =
                    Self { time, timing, clock: snapshot.clock, ledger, lines, director, ..fresh };
                match monitor {
                    Some(monitor) => resumed.monitor = monitor,
                    None => resumed.plan_look(snapshot.clock.end()),
                }
                (resumed, files)
            }
        };
        simulation.timing.setup_s += begun.elapsed().as_secs_f64();
        simulation.resumed = Some((output.clone(), files));
        Ok((simulation, output))
    }

    /// Whether a snapshot taken now holds all that the engine needs. The next step must make its lists
    /// anew, before the monitor asks for contact forces.
    pub(crate) fn is_ready_for_snapshot(&self) -> bool {
        self.clock.sorts != 0 && self.monitor.cue >= self.clock.end()
    }

    /// Saves where the run stands with its `files`, or without them that it has begun. A failure to
    /// write is only a warning, as the run can go on.
    pub(crate) fn save_checkpoint(
        &mut self,
        output: &Output,
        files: Option<Bookmark>,
    ) -> Result<()> {
        let snapshot = files.as_ref().map(|_| self.snapshot()).transpose()?;
        let navigation = &self.world.navigation;
        let progress = files.zip(snapshot).map(|(files, snapshot)| Progress {
            time: self.time,
            timing: self.timing,
            layout: layout(&self.world),
            mesh: mesh_checksum(&self.world),
            monitor: Some(&self.monitor),
            snapshot,
            directions: if navigation.can_change() {
                navigation.directions.to_vec()
            } else {
                Vec::new()
            },
            ledger: &self.ledger,
            lines: &self.lines,
            director: self.director.as_ref(),
            files,
        });
        let written = checksum(&output.folder).and_then(|scenario| {
            let checkpoint = Checkpoint {
                throng: env!("CARGO_PKG_VERSION").into(),
                backend: self.started.backend,
                device: self.started.device.clone(),
                trajectory: output.trajectory,
                fps: output.fps,
                interval: output.checkpoint_interval,
                scenario,
                warnings: self
                    .world
                    .warnings
                    .iter()
                    .chain(&self.started.warning)
                    .cloned()
                    .collect(),
                progress,
            };
            checkpoint_file::write(&output.folder.join(names::CHECKPOINT), &checkpoint)
        });
        if let Err(error) = written {
            self.unsaved =
                Some(format!("the checkpoint at {:.2} s was not saved: {error}", self.time));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;

    use serde_json::json;

    use super::*;
    use crate::engine::gpu::Device;
    use crate::{ErrorKind, Scenario, Status, testing};

    #[test]
    fn a_run_whose_device_is_lost_keeps_its_frames_and_goes_on_as_if_unbroken() {
        let Some(adapter) = testing::gpu_adapter() else { return };
        let sources = json!([{"area": {"rect": [1, 1, 6, 6]}, "count": 30, "target": "exit"}]);
        let scenario = Scenario::from_json(
            &testing::room(json!({"duration": 4, "sources": sources})).to_string(),
        )
        .unwrap();
        let (options, desk) =
            (Options::default().with_backend(Backend::Gpu), tempfile::tempdir().unwrap());
        let [whole, broken] = ["whole", "broken"].map(|name| Output {
            trajectory: Some(TrajectoryFormat::Txt),
            checkpoint_interval: Some(1e-6),
            ..Output::new(desk.path().join(name))
        });
        let frames =
            |output: &Output| std::fs::read_to_string(output.folder.join(names::TXT)).unwrap();
        let go_on = |_: &Simulation| ControlFlow::Continue(());
        Simulation::new(&scenario, &options).unwrap().run(&whole, go_on).unwrap();

        let device = Device::create(adapter, ("", 0)).unwrap();
        let mut doomed =
            Simulation::set_up(&scenario, &options, Some(&device), || scenario.world()).unwrap();
        let lose = |simulation: &Simulation| {
            (simulation.time() > 2.0).then(|| device.device.destroy());
            go_on(simulation)
        };
        let error = doomed.run(&broken, lose).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Device && error.to_string().contains("the device was lost"),
            "{error}"
        );
        assert!(
            frames(&broken).lines().count() >= 2 + 21 * 30
                && frames(&whole).starts_with(&frames(&broken))
        );

        let (mut resumed, output) =
            Simulation::resume(&broken.folder, &Options::default()).unwrap();
        assert!(resumed.time() > 0.0);
        assert_eq!(resumed.run(&output, go_on).unwrap().status, Status::TimedOut);
        assert_eq!(frames(&broken), frames(&whole));
    }
}
