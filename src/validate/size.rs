//! The flow through a door must not depend on the size of the crowd behind it.

use serde_json::json;

use super::Outcome;
use super::bench::{Bench, Readings};
use super::gauge::{Reading, flow, mean, steady};
use super::trial::{Test, Trial, run_all};
use crate::error::Result;
use crate::measure::monitor;

/// People to the metre of the door, in the small and the large crowd.
const CROWDS: [f64; 2] = [100.0, 1000.0];
/// The most that their flows may differ.
const SIZE_EFFECT: f64 = 0.15;
/// At which they start, 1/m².
const DENSITY: f64 = 2.0;
/// The depth of a queue over its half-width, which is 1 for a half circle.
const QUEUE_SHAPE: [f64; 2] = [0.5, 2.0];
const SEEDS: u32 = 3;

/// What a crowd of some urgency must keep to.
pub struct Limits {
    urgency: &'static str,
    /// Persons/(m s).
    pub flow: [f64; 2],
    /// As [`Log::peaks`](super::log::Log::peaks).
    pub peaks: [f64; 3],
}

pub const CALM: Limits =
    Limits { urgency: "calm", flow: [0.9, 1.4], peaks: [5.0, 1000.0, monitor::DENSITY as f64] };
const BRISK: Limits = Limits { urgency: "brisk", flow: [1.6, 2.4], peaks: [7.0, 1500.0, 7.0] };

const CRITERION: &str = "a flow per metre in the range of real crowds, within 15% for ten times the crowd; no run passes the peaks; a queue near a half circle";

#[rustfmt::skip]
const TESTS: [Test; 7] = [
    (["size-calm-1m", "Calm crowds at a door of 1 m", CRITERION, "reference"], |trial| door(trial, &CALM, 1.0)),
    (["size-calm-2m", "Calm crowds at a door of 2 m", CRITERION, "reference"], |trial| door(trial, &CALM, 2.0)),
    (["size-calm-5m", "Calm crowds at a door of 5 m", CRITERION, "reference"], |trial| door(trial, &CALM, 5.0)),
    (["size-brisk-1m", "Brisk crowds at a door of 1 m", CRITERION, "reference"], |trial| door(trial, &BRISK, 1.0)),
    (["size-brisk-2m", "Brisk crowds at a door of 2 m", CRITERION, "reference"], |trial| door(trial, &BRISK, 2.0)),
    (["size-brisk-5m", "Brisk crowds at a door of 5 m", CRITERION, "reference"], |trial| door(trial, &BRISK, 5.0)),
    (["size-concert", "10,000 calm people leave a concert", "no run passes the peaks of a calm crowd, or its flow per metre", "most"], concert),
];

pub fn all(bench: &mut Bench) -> Result<Outcome> {
    run_all(bench, &TESTS)
}

impl Limits {
    pub fn hold_peaks(&self, trial: &mut Trial, case: &str, runs: &Readings) {
        for (measure, figure) in ["density", "force", "on floor"].into_iter().enumerate() {
            trial.at_most((case, figure), runs, |run| run.log.peaks[measure], self.peaks[measure]);
        }
    }
}

/// A square room with a door in the middle of a thin wall, which runs through the origin.
fn room(urgency: &str, width: f64, people: f64) -> String {
    let (side, post) = ((people / DENSITY).sqrt(), width / 2.0);
    let half = side / 2.0;
    let scenario = json!({
        "duration": 3000,
        "geometry": {
            "walkable": {"rect": [-side, -half, 6, half]},
            "walls": [[[0, -half], [0, -post]], [[0, post], [0, half]]],
        },
        "targets": {"out": {"area": {"rect": [5, -half, 6, half]}}},
        "sources": [{"area": {"rect": [-side, -half, 0, half]}, "count": people as u64, "urgency": urgency, "target": "out"}],
        "measure": {"lines": {"door": [[0, -post], [0, post]]}, "safety": true},
    });
    scenario.to_string()
}

fn queue_shape(run: &Reading) -> f64 {
    let queue = || run.log.late_crowd.iter().filter(|place| place.x < 0.0);
    mean(queue().map(|place| -place.x)) / mean(queue().map(|place| place.y.abs())).max(1e-9)
}

fn door(trial: &mut Trial, limits: &Limits, width: f64) -> Result<()> {
    trial.seeds = SEEDS;
    let small = trial.run(&room(limits.urgency, width, CROWDS[0] * width))?;
    let large = trial.run(&room(limits.urgency, width, CROWDS[1] * width))?;
    let (per_metre, [low, high]) = (|run: &Reading| run.log.flow(0) / width, limits.flow);
    for (people, runs) in CROWDS.into_iter().zip([&small, &large]) {
        let case = format!("{people} to the metre");
        trial.hold((&case, "flow"), runs, per_metre, low.midpoint(high), limits.flow);
        limits.hold_peaks(trial, &case, runs);
    }
    trial.near(
        ("the large against the small", "flow"),
        &large,
        per_metre,
        small.mean(per_metre),
        SIZE_EFFECT,
    );
    trial.hold(("depth over half-width", "ratio"), &large, queue_shape, 1.0, QUEUE_SHAPE);
    Ok(())
}

fn concert(trial: &mut Trial) -> Result<()> {
    trial.seeds = SEEDS;
    let json = include_str!("../../scenarios/concert.json");
    let runs = trial.vary(json, [vec![("measure.safety", json!(true))]])?.remove(0);
    CALM.hold_peaks(trial, "anywhere", &runs);
    for (line, (gate, width)) in
        [("west", 16.0), ("east", 16.0), ("south", 24.0)].into_iter().enumerate()
    {
        let per_metre = |run: &Reading| {
            run.log.both_ways.get(line).map_or(0.0, |times| flow(steady(times))) / width
        };
        trial.at_most((&format!("{gate} gate, per metre"), "flow"), &runs, per_metre, CALM.flow[1]);
    }
    Ok(())
}
