//! A whole run, written to a folder as it goes.

use std::ops::ControlFlow;

use crate::engine::Event;
use crate::error::{Error, Result};
use crate::measure::stragglers;
use crate::output::{Folder, Output, Series, Trajectory};
use crate::simulation::Simulation;
use crate::summary::{Status, Summary};

/// Times nearer than this are one, s.
const SAME_TIME: f64 = 1e-7;

impl Simulation {
    /// Runs from time zero to the end, writing the results as it goes.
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
        let outcome = loop {
            if let Err(error) = recording.advance_towards(self, f64::INFINITY, &mut Vec::new()) {
                break Err(error);
            } else if observe(self).is_break() || self.is_finished() {
                break Ok(());
            }
        };
        recording.finish(self, outcome)
    }

    /// Writes the people and the last summary.
    fn conclude(&mut self, folder: Folder, outcome: Result<()>) -> Result<Summary> {
        let mut summary = self.summary();
        let outcome = outcome.and_then(|()| self.explain_ending(&mut summary));
        let outcome =
            outcome.and(folder.write_people(&self.scenario.document, &self.world, &self.ledger));
        if let Err(error) = &outcome {
            summary.set_status(Status::Failed);
            summary.error = Some(error.to_string());
        }
        outcome.and(folder.close(&summary)).map(|()| summary)
    }

    fn explain_ending(&mut self, summary: &mut Summary) -> Result<()> {
        match summary.status {
            Status::Running => summary.set_status(Status::Interrupted),
            // In a periodic corridor nobody is meant to arrive.
            Status::TimedOut if !self.world.site.seam.exists() => {
                let frame = self.frame()?;
                summary.warnings.push(stragglers::warning(
                    &self.world,
                    &self.ledger,
                    self.time(),
                    &frame,
                ));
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
    trajectory: Option<Trajectory>,
}

impl Recording {
    pub fn begin(simulation: &mut Simulation, output: &Output) -> Result<Self> {
        if simulation.time() > 0.0 {
            let cause = "a simulation that has been advanced cannot be run to a folder";
            return Err(Error::input("", cause));
        }
        let mut first = Summary { evacuation_time: None, ..simulation.summary() };
        first.set_status(Status::Running);
        let Simulation { scenario, world, .. } = &*simulation;
        let folder = Folder::create(output, scenario, &first)?;
        let opened = folder.begin(scenario, world).and_then(|()| {
            let series = Series::create(&folder, &scenario.document)?;
            Ok((series, Trajectory::create(&folder, output, world)?))
        });
        match opened {
            Ok((series, trajectory)) => Ok(Self { folder, series, trajectory }),
            Err(error) => {
                _ = simulation.conclude(folder, Err(error.clone()));
                Err(error)
            }
        }
    }

    /// As [`Simulation::advance_towards`], but stops on the way for whatever is to be written.
    pub fn advance_towards(
        &mut self,
        simulation: &mut Simulation,
        time: f64,
        news: &mut Vec<Event>,
    ) -> Result<bool> {
        let Self { series, trajectory, .. } = self;
        let next_frame = trajectory.as_ref().map_or(f64::INFINITY, Trajectory::next_time);
        let (stop, known) = (time.min(next_frame).min(series.next_time()), news.len());
        let reached = simulation.advance_towards(stop, news);
        series.write_crossings(&news[known..])?;
        if !reached? {
            return Ok(false);
        }
        let is_due = |time: f64| time <= simulation.time() + SAME_TIME;
        let (frame_due, row_due) = (is_due(next_frame), is_due(series.next_time()));
        let needs_people = frame_due || (row_due && !simulation.world.areas.is_empty());
        let frame = if needs_people { simulation.frame()? } else { Vec::new() };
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
        let closed = self.trajectory.map_or(Ok(()), Trajectory::finish);
        let flushed = self.series.finish(simulation.time(), &simulation.lines);
        simulation.conclude(self.folder, outcome.and(closed).and(flushed))
    }
}
