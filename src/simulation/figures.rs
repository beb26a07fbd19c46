//! How a simulation stands.

use std::collections::BTreeMap;

use super::Simulation;
use crate::error::Error;
use crate::measure::Backlog;
use crate::summary::{self, Alert, Status, Summary, TargetSummary};
use crate::time::{seconds, ticks};

impl Simulation {
    pub(crate) fn status(&self) -> Status {
        if self.failure.is_some() {
            Status::Failed
        } else if self.ledger.count.arrived == self.ledger.count.planned {
            Status::Evacuated
        } else if self.ledger.count.arrived + self.ledger.count.fallen == self.ledger.count.planned
        {
            Status::Fallen
        } else if self.time >= self.scenario.duration() {
            Status::TimedOut
        } else {
            Status::Running
        }
    }

    /// Of a site that is empty, s. Its time has gone on if the last to go was removed.
    fn last_arrival(&self) -> f64 {
        let arrivals = self.ledger.entries.iter().filter_map(|entry| Some(entry.arrival()?.0));
        if self.ledger.count.removed == 0 { self.time } else { arrivals.fold(0.0, f64::max) }
    }

    fn urgencies(&self) -> BTreeMap<String, u64> {
        let mut counts = BTreeMap::new();
        for group in self.world.population.groups.iter().filter(|_| self.world.model.has_walking())
        {
            for (profile, people) in group.head_counts().filter(|count| count.1 > 0) {
                *counts.entry(profile.urgency.name().into()).or_default() += people as u64;
            }
        }
        counts
    }

    pub(crate) fn backlogs(&self) -> Vec<Backlog> {
        let entries = |source: usize| {
            self.ledger.entries[self.world.population.groups[source].people.clone()]
                .iter()
                .map(|entry| entry.entry_tick())
        };
        Backlog::all(&self.scenario.document, ticks(self.time), entries)
    }

    pub(crate) fn alerts(&self) -> Vec<Alert> {
        let backlogs = self.backlogs();
        let backlogs = Backlog::alerts(&backlogs, &self.scenario.document).into_iter();
        self.monitor
            .alerts(&self.world.site)
            .into_iter()
            .chain(backlogs)
            .chain(self.hold_ups())
            .collect()
    }

    /// One for each escalator on which people had to stop.
    fn hold_ups(&self) -> impl Iterator<Item = Alert> {
        self.ledger.held_up.iter().map(|(&stair, &(tick, people))| {
            let message = format!(
                "stairs.{}: from {:.0} s on, {people} rider(s) could not get off this escalator in time. Here they stop on its steps; a real one would carry them into a crush unless it is stopped. Give its exit more room",
                self.world.site.stairs[stair as usize].name,
                seconds(tick)
            );
            Alert::new("escalator", tick, message)
        })
    }

    /// The figures of the run so far.
    pub fn summary(&self) -> Summary {
        let (document, status) = (&self.scenario.document, self.status());
        let arrivals = self.ledger.arrivals.iter().map(|&arrived| TargetSummary { arrived });
        let alerts = self.alerts();
        let mut summary = Summary {
            version: summary::VERSION,
            throng: env!("CARGO_PKG_VERSION").into(),
            name: document.name.clone(),
            status,
            partial: true,
            error: self.failure.as_ref().map(Error::to_string),
            backend: self.started.backend,
            device: self.started.device.clone(),
            preset: document.model.preset.into(),
            urgency: self.urgencies(),
            seed: document.seed,
            simulated_time: self.time,
            steps: self.clock.steps_taken.into(),
            evacuation_time: (status == Status::Evacuated).then(|| self.last_arrival()),
            people: self.ledger.count,
            targets: document.targets.keys().cloned().zip(arrivals).collect(),
            lines: document.measure.lines.keys().cloned().zip(self.lines.summaries()).collect(),
            timing: self.timing,
            warnings: self
                .world
                .warnings
                .iter()
                .chain(&self.started.warning)
                .chain(&self.unsaved)
                .chain(&self.file_warning)
                .chain(alerts.iter().map(|alert| &alert.message))
                .cloned()
                .collect(),
            alerts,
        };
        summary.set_status(status);
        summary
    }
}
