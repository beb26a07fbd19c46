//! Making one run of a study, on a site that earlier runs have set up.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::record::{Course, Outcome, Record, VERSION};
use crate::backend::Options;
use crate::engine::Event;
use crate::error::{Error, ErrorKind, Result, catching_panics};
use crate::measure::crowding::{Crowding, PERIOD};
use crate::measure::{Backlog, Curve};
use crate::scenario::{Scenario, json};
use crate::simulation::Simulation;
use crate::world::World;

/// Sites that are kept while no run uses them.
const IDLE_SITES: usize = 2;

type Ground = Arc<OnceLock<Result<World>>>;

/// Makes runs for a [`Study`](crate::Study), from any number of threads. It keeps the walls and the
/// navigation fields of the last few sites for the next runs.
#[derive(Default)]
pub struct Runner {
    /// The last used first, each with all of its scenario that it depends on.
    grounds: Mutex<VecDeque<(String, Ground)>>,
}

impl Runner {
    /// Runs a case's scenario with a seed, and returns the text for [`Study::record`](crate::Study::record).
    /// That tells of any failure.
    pub fn run(&self, scenario: &str, seed: u64, options: &Options) -> String {
        let record = self.run_unless(scenario, seed, options, &AtomicBool::new(false));
        record.map(|record| record.to_json()).unwrap_or_default()
    }

    /// `None` if it was stopped.
    pub(super) fn run_unless(
        &self,
        scenario: &str,
        seed: u64,
        options: &Options,
        stop: &AtomicBool,
    ) -> Option<Record> {
        let is_sound = AtomicBool::new(false);
        let run = || {
            self.start(scenario, seed, options, &is_sound)
                .map(|simulation| follow(simulation, stop))
        };
        match catching_panics(run) {
            Ok(record) => record,
            Err(error) => Some(Record::failure(
                seed,
                error.to_string(),
                is_sound.load(Relaxed) || may_pass(&error),
            )),
        }
    }

    /// `is_sound` is left set if the scenario is not at fault, as when an engine refuses it.
    fn start(
        &self,
        scenario: &str,
        seed: u64,
        options: &Options,
        is_sound: &AtomicBool,
    ) -> Result<Simulation> {
        let root = json::parse(scenario)?;
        let ground = self.ground(root.clone());
        let scenario = Scenario::read(Ok(root), None, [("seed", seed.to_string())])?;

        is_sound.store(true, Relaxed);
        let pool = options.thread_pool()?;
        let unpeopled =
            ground.get_or_init(|| pool.install(|| World::unpeopled(&scenario.document)));
        Simulation::set_up(&scenario, options, None, || {
            unpeopled
                .clone()
                .and_then(|world| world.peopled(&scenario.document))
                .inspect_err(|_| is_sound.store(false, Relaxed))
        })
    }

    fn ground(&self, mut root: serde_json::Value) -> Ground {
        let forget = |object: &mut serde_json::Value, keys: &[&str]| {
            object
                .as_object_mut()
                .into_iter()
                .for_each(|map| map.retain(|key, _| !keys.contains(&&**key)))
        };
        forget(&mut root, &["seed", "name", "duration"]);
        // Which side of a door or a line an exit must lie on depends on where people start.
        let has_gates = ["/doors", "/measure/lines"].iter().any(|&key| {
            root.pointer(key).and_then(|all| all.as_object()).is_some_and(|all| !all.is_empty())
        });
        for source in
            root.get_mut("sources").and_then(|all| all.as_array_mut()).into_iter().flatten()
        {
            forget(source, &["count", "density", "rate", "start", "times", "delay"]);
            forget(source, if has_gates { &[] } else { &["area", "positions"] });
        }
        let (key, mut grounds) =
            (root.to_string(), self.grounds.lock().unwrap_or_else(PoisonError::into_inner));
        let known =
            grounds.iter().position(|ground| ground.0 == key).and_then(|at| grounds.remove(at));
        let (key, ground) = known.unwrap_or((key, Ground::default()));
        grounds.push_front((key, Arc::clone(&ground)));
        let mut idle = 0;
        grounds.retain(|(_, ground)| {
            idle += usize::from(Arc::strong_count(ground) == 1);
            Arc::strong_count(ground) > 1 || idle <= IDLE_SITES
        });
        ground
    }
}

fn may_pass(error: &Error) -> bool {
    !matches!(error.kind(), ErrorKind::Input | ErrorKind::Diverged)
}

/// To its end, unless it is stopped.
fn follow(mut simulation: Simulation, stop: &AtomicBool) -> Option<Record> {
    let (document, site) =
        (Arc::clone(&simulation.scenario.document), Arc::clone(&simulation.world.site));
    let (mut crowding, mut news, mut look) = (Crowding::new(&site), Vec::new(), 0.0);
    let (kernel, mut outcome) = (Crowding::kernel(&document, &site), Ok(()));
    while outcome.is_ok() && !simulation.is_finished() {
        if stop.load(Relaxed) {
            return None;
        }
        simulation.expect([(look, true), (look + PERIOD, true)]);
        outcome = simulation.advance_towards(look, &mut news).and_then(|is_there| {
            if is_there && simulation.time() >= look {
                let positions =
                    Vec::from_iter(simulation.frame()?.iter().map(|person| person.position));
                simulation.pool.install(|| crowding.add(&kernel, &site, &positions, PERIOD));
                look += PERIOD;
            }
            Ok(())
        });
        news.retain(Event::is_crossing);
    }
    let mut summary = simulation.summary();
    let error = outcome.and_then(|()| simulation.explain_ending(&mut summary)).err();
    let mut crossings = vec![Vec::new(); document.measure.lines.len()];
    news.iter().for_each(|event| crossings[event.index as usize].push(event.tick));
    let arrivals = simulation.ledger.entries.iter().filter_map(|entry| entry.arrival());
    let course = Course {
        arrivals: Curve::new(arrivals.map(|(time, _)| crate::time::ticks(time)).collect()),
        crossings: document
            .measure
            .lines
            .keys()
            .cloned()
            .zip(crossings.into_iter().map(Curve::new))
            .collect(),
        crowding,
        backlog: Backlog::curves(&simulation.backlogs()),
    };
    let outcome = Outcome {
        is_unchecked: false,
        summary: Some(summary),
        is_worth_retrying: error.as_ref().is_some_and(may_pass),
        error: error.map(|error| error.to_string()),
    };
    Some(Record { version: VERSION, seed: document.seed, outcome, course })
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn runs_share_their_fields_unless_the_site_or_the_bodies_differ() {
        let (runner, base) = (Runner::default(), crate::testing::room(json!({})));
        let fields = |seed, path: &str, value: &str| {
            let scenario =
                Scenario::from_json(&base.to_string()).unwrap().with(path, value).unwrap();
            Arc::clone(
                &runner
                    .start(&scenario.to_json(), seed, &Options::default(), &AtomicBool::new(false))
                    .unwrap()
                    .world
                    .navigation,
            )
        };
        let first = fields(1, "duration", "5");
        assert!(Arc::ptr_eq(&first, &fields(2, "sources.0.delay", "3")));
        assert!(!Arc::ptr_eq(&first, &fields(1, "sources.0.radius", "0.3")));
        assert!(!Arc::ptr_eq(&first, &fields(1, "geometry.walls", "[[[1, 1], [1, 2]]]")));
    }
}
