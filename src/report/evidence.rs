//! What the runs of one case show, from a run's folder or from a study's.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::backend::Options;
use crate::error::Result;
use crate::measure::crowding::{Crowding, PERIOD};
use crate::measure::{Backlog, Curve};
use crate::output::manifest::Manifest;
use crate::output::names;
use crate::playback::Playback;
use crate::playback::replay::Replay;
use crate::saved::{SavedPerson, SavedRun};
use crate::scenario::Scenario;
use crate::study::record::Course;
use crate::study::results::{Findings, Results};
use crate::summary::{Status, Summary};
use crate::time::{seconds, ticks};
use crate::world::World;

pub struct Run {
    pub summary: Summary,
    /// `None` if it was killed before it could tell.
    pub arrivals: Option<Curve>,
    pub crossings: BTreeMap<String, Curve>,
    /// If entrants were held back: how many were due, and how many had entered.
    pub backlog: Option<[Curve; 2]>,
}

pub struct Evidence {
    pub scenario: Scenario,
    /// `None` if it cannot be set up.
    pub world: Option<Arc<World>>,
    /// Without those that failed.
    pub runs: Vec<Run>,
    /// The mean over them, and the seconds between its samples.
    pub crowding: Option<(Crowding, f64)>,
    /// What reading the files has brought to light.
    pub warnings: Vec<String>,
}

impl Evidence {
    pub fn of_run(run: SavedRun) -> Result<Self> {
        let (people, document) = (run.people()?, &*run.scenario.document);
        let arrived = |people: &Vec<SavedPerson>| {
            people.iter().filter_map(|person| Some(person.arrived?.0)).collect()
        };
        let arrivals = people.as_ref().map(arrived).map(Curve::new);
        let people = people.unwrap_or_default();
        let entries = |source: usize| {
            let people =
                &people[people.partition_point(|person| (person.source as usize) < source)..];
            people
                .iter()
                .take_while(move |person| person.source as usize == source)
                .map(|person| person.entered)
        };
        let backlogs = Backlog::all(document, ticks(run.summary.simulated_time), entries);
        // The first release did not look for a backlog, but saved all that it takes.
        let held_back = Backlog::alerts(&backlogs, document).into_iter();
        let mut warnings =
            Vec::from_iter(held_back.map(|alert| alert.message).chain(run.changed_files()));
        let lines = run.scenario.document.measure.lines.keys().cloned();
        let (ticks, mut summary) = (run.crossings()?, run.summary.clone());
        // The summary of a run that was killed is still the one from its start.
        let is_killed = summary.status == Status::Running;
        if is_killed {
            summary.simulated_time = seconds(ticks.iter().flatten().copied().max().unwrap_or(0));
            for (line, ticks) in summary.lines.values_mut().zip(&ticks) {
                (line.crossings, line.flow) = (ticks.len() as u64, None);
            }
        }
        let crossings = lines.zip(ticks.into_iter().map(Curve::new)).collect();
        let (world, crowding) = if run.has_trajectory() {
            let mut replay = Replay::new(&run, &Options::default())?;
            let (world, frame) = (Arc::clone(&replay.scene.world), replay.next_step());
            // Whole frames, as a line between two may cut through a wall.
            let (period, end) =
                ((PERIOD / frame - 1e-9).ceil() * frame, replay.scene.end.unwrap_or(0.0));
            if is_killed {
                summary.simulated_time = summary.simulated_time.max(end);
            }
            warnings.extend(replay.scene.warnings.iter().cloned());
            let (mut crowding, kernel) =
                (Crowding::new(&world.site), Crowding::kernel(document, &world.site));
            for time in (0..).map(|k| f64::from(k) * period).take_while(|&time| time <= end) {
                replay.advance_towards(time)?;
                let positions =
                    Vec::from_iter(replay.figures(false)?.iter().map(|figure| figure.position));
                crowding.add(&kernel, &world.site, &positions, period);
            }
            (world, Some((crowding, period)))
        } else {
            let (world, refusal) = run.scenario.saved_world(World::new)?;
            warnings.extend(refusal);
            (Arc::new(world), None)
        };
        let unsaid = world.warnings.iter().filter(|warning| !summary.warnings.contains(warning));
        warnings.extend(
            unsaid.map(|warning| format!("if it were run again now, this would apply: {warning}")),
        );
        let runs = vec![Run { summary, arrivals, crossings, backlog: Backlog::curves(&backlogs) }];
        Ok(Self { scenario: run.scenario, world: Some(world), runs, crowding, warnings })
    }

    pub fn of_case(results: &Results, findings: &Findings) -> Result<Self> {
        let case = findings.case.number;
        let scenario = Scenario::from_file(results.store.scenario_file(case))?;
        let sound = Vec::from_iter(findings.made().filter(|(_, run)| run.error.is_none()));
        let (mut runs, mut crowding) = (Vec::new(), Crowding::default());
        for (seed, _) in &sound {
            let record = results.store.record(case, *seed)?;
            crowding.blend(&record.course.crowding, 1.0 / sound.len() as f32);
            let Course { arrivals, crossings, backlog, .. } = record.course;
            let run = |summary| Run { summary, arrivals: Some(arrivals), crossings, backlog };
            runs.extend(record.outcome.summary.map(run));
        }
        let (world, refusal) = scenario.saved_world(World::unpeopled).ok().unzip();
        let edited = Manifest::saved(&results.store.0)
            .and_then(|manifest| manifest.change(&names::case_scenario(case)));
        let refusal = refusal.flatten().filter(|_| !runs.is_empty());
        Ok(Self {
            scenario,
            world: world.map(Arc::new),
            warnings: edited.into_iter().chain(refusal).collect(),
            crowding: (!runs.is_empty()).then_some((crowding, PERIOD)),
            runs,
        })
    }

    /// When the last of the runs ended, s.
    pub fn end(&self) -> f64 {
        self.runs.iter().map(|run| run.summary.simulated_time).fold(0.0, f64::max)
    }
}
