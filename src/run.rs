//! A whole run, written to a folder as it goes.

use std::ops::ControlFlow;
use std::time::Instant;

use crate::engine::Event;
use crate::error::{Error, Result};
use crate::film;
use crate::measure::stragglers;
use crate::output::{Bookmark, Folder, Output, SafetyFiles, Series, Trajectory, names};
use crate::render::map;
use crate::simulation::Simulation;
use crate::summary::{Status, Summary};

/// Times nearer than this are one, s.
const SAME_TIME: f64 = 1e-7;
/// Between two checkpoints lies at least this many times what the first took.
const CHECKPOINT_SPACING: f64 = 10.0;

impl Simulation {
    /// Runs to the end from time zero, or from where [`Simulation::resume`] left it, writing the
    /// results as it goes.
    ///
    /// `observe` is called several times a second, and can interrupt the run by returning
    /// [`ControlFlow::Break`]. After an interruption or an error, the files are readable up to
    /// that point and `summary.json` says that they are partial.
    pub fn run(
        &mut self,
        output: &Output,
        mut observe: impl FnMut(&Self) -> ControlFlow<()>,
    ) -> Result<Summary> {
        let mut recording = Recording::begin(self, output)?;
        let outcome = recording.run(self, output, &mut observe);
        // After an error it is at least counted, so that the tables agree with the summary.
        let mut news = Vec::new();
        self.catch_up(recording.agenda(self)[0].0, &mut news);
        let outcome = outcome.and(recording.series.write_crossings(&news));
        recording.finish(self, outcome)
    }

    /// Writes the people and the last summary.
    fn conclude(&mut self, folder: Folder, outcome: Result<()>) -> Result<Summary> {
        let mut summary = self.summary();
        let outcome = outcome.and_then(|()| self.explain_ending(&mut summary));
        let outcome =
            outcome.and(folder.write_people(&self.scenario.document, &self.world, &self.ledger));
        let outcome = outcome.and(folder.write_backlog(
            &self.scenario.document,
            &self.backlogs(),
            self.time(),
        ));
        let visits = self.director.as_ref().map_or(&[][..], |director| director.visits());
        let outcome = outcome.and(folder.write_visits(&self.scenario.document, visits));
        if let Err(error) = &outcome {
            summary.set_status(Status::Failed);
            summary.error = Some(error.to_string());
        }
        outcome.and(folder.close(&summary)).map(|()| summary)
    }

    pub(crate) fn explain_ending(&mut self, summary: &mut Summary) -> Result<()> {
        match summary.status {
            Status::Running => summary.set_status(Status::Interrupted),
            // In a periodic corridor nobody is meant to arrive.
            Status::TimedOut if !self.world.site.seam.exists() => {
                let frame = self.frame()?;
                let (document, time) = (&self.scenario.document, self.time());
                let visits = self.director.as_ref().map_or(&[][..], |director| director.visits());
                let visitors = visits.iter().filter(|visit| visit.left.is_none()).count();
                summary.warnings.push(
                    stragglers::warning(&self.world, &self.ledger, time, &frame)
                        + &stragglers::holdups(document, &self.world.site, time, visitors),
                );
            }
            _ => {}
        }
        Ok(())
    }
}

/// The open files of a run.
pub(crate) struct Recording {
    folder: Folder,
    series: Series,
    safety: Option<SafetyFiles>,
    trajectory: Option<Trajectory>,
}

impl Recording {
    pub fn begin(simulation: &mut Simulation, output: &Output) -> Result<Self> {
        let place = |output: &Output| (output.folder.clone(), output.trajectory, output.fps);
        let resumed = simulation.resumed.take_if(|(earlier, _)| place(earlier) == place(output));
        if simulation.changes.exist || (simulation.time() > 0.0 && resumed.is_none()) {
            let cause = "a simulation that has been advanced or changed cannot be run to a folder";
            return Err(Error::input("", cause));
        }
        let mut first = Summary { evacuation_time: None, ..simulation.summary() };
        first.set_status(Status::Running);
        let Simulation { scenario, world, pool, .. } = &*simulation;
        let folder = match resumed {
            Some((_, bookmark)) => Folder::reopen((output, scenario), bookmark, &first)?,
            None => Folder::create(output, scenario, &first)?,
        };
        let opened = folder.begin(scenario, world).and_then(|()| {
            let series = Series::create(&folder, &scenario.document)?;
            let document = &scenario.document;
            let safety = document
                .measure
                .safety
                .map(|safety| SafetyFiles::create(&folder, (document, world), safety));
            Ok((series, safety.transpose()?, Trajectory::create(&folder, output, world, pool)?))
        });
        match opened {
            Ok((series, safety, trajectory)) => Ok(Self { folder, series, safety, trajectory }),
            Err(error) => {
                _ = simulation.conclude(folder, Err(error.clone()));
                Err(error)
            }
        }
    }

    /// To the end, or until `observe` breaks off.
    fn run(
        &mut self,
        simulation: &mut Simulation,
        output: &Output,
        observe: &mut dyn FnMut(&Simulation) -> ControlFlow<()>,
    ) -> Result<()> {
        let (interval, mut saved) = (output.checkpoint_interval, Instant::now());
        let mut wait = interval.unwrap_or(f64::INFINITY);
        if interval.is_some() && !self.folder.path(names::CHECKPOINT).exists() {
            simulation.save_checkpoint(output, None)?;
        }
        loop {
            // Figures cannot be had from a device that has worked ahead.
            if self.safety.is_none() {
                simulation.expect(self.agenda(simulation));
            }
            self.advance_towards(simulation, f64::INFINITY, &mut Vec::new())?;
            if observe(simulation).is_break() || simulation.is_finished() {
                return self.pause(simulation, output);
            } else if saved.elapsed().as_secs_f64() >= wait {
                let begun = Instant::now();
                self.pause(simulation, output)?;
                wait = (CHECKPOINT_SPACING * begun.elapsed().as_secs_f64())
                    .max(interval.unwrap_or(wait));
                saved = Instant::now();
            }
        }
    }

    /// Records what the device has done ahead. If checkpoints are wanted, goes on up to the next sort
    /// and saves one.
    fn pause(&mut self, simulation: &mut Simulation, output: &Output) -> Result<()> {
        simulation.expect([]);
        while simulation.started.engine.is_ahead() {
            self.advance_towards(simulation, f64::INFINITY, &mut Vec::new())?;
        }
        while output.checkpoint_interval.is_some() && !simulation.is_finished() {
            // A row's contact forces need the lists that the sort will make.
            let (step, row) = (simulation.next_step(), self.series.time_after(0));
            if simulation.is_ready_for_snapshot() && row + SAME_TIME >= step {
                let mut bookmark = Bookmark::default();
                self.series.mark(&mut bookmark)?;
                self.safety.iter_mut().try_for_each(|safety| safety.mark(&mut bookmark))?;
                self.trajectory.iter_mut().try_for_each(|file| file.mark(&mut bookmark))?;
                return simulation.save_checkpoint(output, Some(bookmark));
            }
            self.advance_towards(simulation, step.min(row), &mut Vec::new())?;
        }
        Ok(())
    }

    /// The next two times at which something is to be written, s, and whether it takes a frame.
    fn agenda(&self, simulation: &Simulation) -> [(f64, bool); 2] {
        let (mut frames, mut rows) = (0, 0);
        [(); 2].map(|()| {
            let frame = self.trajectory.as_ref().map_or(f64::INFINITY, |t| t.time_after(frames));
            let row = self.series.time_after(rows);
            let time = frame.min(row).min(simulation.scenario.duration());
            let [frame_due, row_due] = [frame, row].map(|due| due <= time + SAME_TIME);
            (frames, rows) = (frames + u64::from(frame_due), rows + u64::from(row_due));
            (time, frame_due || (row_due && !simulation.world.areas.is_empty()))
        })
    }

    /// As [`Simulation::advance_towards`], but stops on the way for whatever is to be written.
    pub fn advance_towards(
        &mut self,
        simulation: &mut Simulation,
        time: f64,
        news: &mut Vec<Event>,
    ) -> Result<bool> {
        let Self { series, safety, trajectory, .. } = self;
        let next_frame = trajectory.as_ref().map_or(f64::INFINITY, |t| t.time_after(0));
        let (stop, known) = (time.min(next_frame).min(series.time_after(0)), news.len());
        let reached = simulation.advance_towards(stop, news);
        series.write_crossings(&news[known..])?;
        if !reached? {
            return Ok(false);
        }
        let is_due = |time: f64| time <= simulation.time() + SAME_TIME;
        let (frame_due, row_due) = (is_due(next_frame), is_due(series.time_after(0)));
        let needs_people = frame_due || (row_due && !simulation.world.areas.is_empty());
        let frame = if needs_people { simulation.frame()? } else { Vec::new() };
        if row_due && let Some(safety) = safety {
            let figures = simulation.ask_engine(|engine, ahead| engine.figures(ahead, true))?;
            let (world, time) = (&*simulation.world, series.time_after(0));
            simulation.pool.install(|| safety.write_rows(world, time, &figures))?;
        }
        if row_due {
            series.write_rows(&simulation.world, &simulation.lines, &frame)?;
        }
        if frame_due && let Some(trajectory) = trajectory {
            trajectory.write(frame)?;
        }
        Ok(stop == time || simulation.is_finished())
    }

    /// Closes the files. Whatever the `outcome` so far, what was recorded is kept.
    pub fn finish(self, simulation: &mut Simulation, outcome: Result<()>) -> Result<Summary> {
        let is_resumable =
            !simulation.is_finished() && self.folder.path(names::CHECKPOINT).exists();
        let closed = self.trajectory.map_or(Ok(None), |file| file.finish(is_resumable));
        let closed = closed.map(|warning| simulation.file_warning = warning);
        let flushed = self.series.finish(simulation.time(), &simulation.lines);
        let mapped =
            self.safety.map_or(Ok(()), |safety| write_maps(safety, &self.folder, simulation));
        simulation.conclude(self.folder, outcome.and(closed).and(flushed).and(mapped))
    }
}

fn write_maps(mut safety: SafetyFiles, folder: &Folder, simulation: &Simulation) -> Result<()> {
    safety.finish(folder)?;
    for (measure, name) in names::PICTURES.iter().enumerate().filter(|&(k, _)| safety.is_known[k]) {
        let picture =
            map::paint(&simulation.world.site, simulation.scenario.name(), &safety.maps, measure);
        film::save(&folder.path(name), film::png(&picture))?;
    }
    Ok(())
}
