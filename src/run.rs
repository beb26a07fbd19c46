//! A whole run, written to a folder as it goes.

use std::ops::ControlFlow;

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
        if self.time() > 0.0 {
            return Err(Error::input(
                "",
                "a simulation that has been advanced cannot be run to a folder",
            ));
        }
        let mut first = Summary { evacuation_time: None, ..self.summary() };
        first.set_status(Status::Running);
        let folder = Folder::create(output, &self.scenario, &first)?;
        let outcome = self.record(output, &folder, &mut observe);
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
            Status::TimedOut => {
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

    fn record(
        &mut self,
        output: &Output,
        folder: &Folder,
        observe: &mut impl FnMut(&Self) -> ControlFlow<()>,
    ) -> Result<()> {
        folder.begin(&self.scenario, &self.world)?;
        let mut series = Series::create(folder, &self.scenario.document)?;
        let mut trajectory = Trajectory::create(folder, output, &self.world)?;
        let outcome = self.stream(&mut series, trajectory.as_mut(), observe);
        // Whatever happened, keep what was recorded.
        let closed = trajectory.map_or(Ok(()), Trajectory::finish);
        outcome.and(closed).and(series.finish(self.time(), &self.lines))
    }

    fn stream(
        &mut self,
        series: &mut Series,
        mut trajectory: Option<&mut Trajectory>,
        observe: &mut impl FnMut(&Self) -> ControlFlow<()>,
    ) -> Result<()> {
        loop {
            let next_frame =
                trajectory.as_ref().map_or(f64::INFINITY, |trajectory| trajectory.next_time());
            let mut crossings = Vec::new();
            let reached = self.advance_towards(next_frame.min(series.next_time()), &mut crossings);
            series.write_crossings(&crossings)?;
            if reached? {
                let is_due = |time: f64| time <= self.time() + SAME_TIME;
                let (frame_due, row_due) = (is_due(next_frame), is_due(series.next_time()));
                let needs_people = frame_due || (row_due && !self.world.areas.is_empty());
                let frame = if needs_people { self.frame()? } else { Vec::new() };
                if row_due {
                    series.write_rows(&self.world, &self.lines, &frame)?;
                }
                if frame_due && let Some(trajectory) = &mut trajectory {
                    trajectory.write(frame)?;
                }
            }
            if observe(self).is_break() || self.is_finished() {
                return Ok(());
            }
        }
    }
}
