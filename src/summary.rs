//! The figures of a run, as `summary.json` holds them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::backend::Backend;

/// The version of a results folder's formats.
pub(crate) const VERSION: u32 = 1;

/// How a run stands, or how it ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// It has not ended. In a saved summary: it is still going, or was killed.
    Running,
    /// Everyone has arrived.
    Evacuated,
    /// The scenario's duration ran out with people left.
    TimedOut,
    /// It was stopped on request.
    Interrupted,
    /// It was stopped by an error.
    Failed,
    /// Everyone who has not arrived has fallen.
    Fallen,
}

/// The figures of a run so far.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// Version of the results' formats.
    pub version: u32,
    /// Version of Throng.
    pub throng: String,
    /// The scenario's name.
    pub name: String,
    /// How the run stands.
    pub status: Status,
    /// Whether the results stop short of the run's proper end.
    pub partial: bool,
    /// Why the run failed, if it did.
    pub error: Option<String>,
    /// The engine used: never [`Backend::Auto`].
    pub backend: Backend,
    /// The device it ran on.
    pub device: String,
    /// The preset that the model started from.
    pub preset: String,
    /// How many people are `calm`, `brisk` and `pushing`, where there are any. It is empty if the model
    /// knows no urgency.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub urgency: BTreeMap<String, u64>,
    /// The seed.
    pub seed: u64,
    /// Seconds simulated.
    pub simulated_time: f64,
    /// Time steps taken.
    pub steps: u64,
    /// When the last person arrived, s; `None` while anyone is left.
    pub evacuation_time: Option<f64>,
    /// How many people are at each stage.
    pub people: HeadCount,
    /// By target name.
    pub targets: BTreeMap<String, TargetSummary>,
    /// By line name.
    pub lines: BTreeMap<String, LineSummary>,
    /// Wall time spent.
    pub timing: Timing,
    /// What the user should know about the scenario or the run. The messages of the `alerts` are among them.
    pub warnings: Vec<String>,
    /// Why the result cannot be taken at face value, if it cannot.
    #[serde(default)]
    pub alerts: Vec<Alert>,
}

/// Something that happened in a run, and puts its result in doubt.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Alert {
    /// `backlog`, `lock`, `density`, `force` or `escalator`. Later versions may add more.
    pub kind: String,
    /// When it began, s.
    pub time: f64,
    /// What happened where, and what to do about it.
    pub message: String,
}

impl Alert {
    pub(crate) fn new(kind: &str, tick: u32, message: String) -> Self {
        Self { kind: kind.into(), time: crate::time::seconds(tick), message }
    }
}

/// How many people are at each stage. `entered` is always `arrived + remaining`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HeadCount {
    /// In the scenario.
    pub planned: u64,
    /// Present from the start, or let in since.
    pub entered: u64,
    /// Reached their target and left.
    pub arrived: u64,
    /// Present now.
    pub remaining: u64,
    /// Those of the remaining who have fallen, and will not leave.
    #[serde(default)]
    pub fallen: u64,
    /// Taken out by [`Simulation::remove_people`](crate::Simulation::remove_people). They are in none of
    /// the other counts.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub removed: u64,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

/// The use of one target.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TargetSummary {
    /// People who left here.
    pub arrived: u64,
}

/// The crossings of one line. Each person counts once, in the direction of their first crossing.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LineSummary {
    /// People who crossed, either way.
    pub crossings: u64,
    /// (crossings − 1) / (last − first crossing time), persons/s; `None` if no time lies between.
    pub flow: Option<f64>,
    /// From left to right, for someone who looks from the line's first point to its second.
    pub forward: Flow,
    /// From right to left.
    pub backward: Flow,
}

/// The crossings of a line in one direction.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Flow {
    /// People who crossed.
    pub crossings: u64,
    /// As [`LineSummary::flow`].
    pub flow: Option<f64>,
}

/// Wall time, in seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Timing {
    /// From the checked scenario to the first step.
    pub setup_s: f64,
    /// From the first step until the device had finished the last.
    pub stepping_s: f64,
}

impl Summary {
    /// The urgency in words, such as "calm" or "brisk (40), calm (60)"; empty if the model knows none.
    pub fn describe_urgency(&self) -> String {
        let level = |(name, people): (&String, &u64)| {
            if self.urgency.len() > 1 { format!("{name} ({people})") } else { name.clone() }
        };
        Vec::from_iter(self.urgency.iter().map(level)).join(", ")
    }

    /// The warnings that are no alerts.
    pub(crate) fn notes(&self) -> impl Iterator<Item = &String> {
        self.warnings
            .iter()
            .filter(|&warning| self.alerts.iter().all(|alert| alert.message != *warning))
    }

    /// The kinds of its alerts, each once.
    pub fn alert_kinds(&self) -> Vec<&str> {
        let mut kinds = Vec::from_iter(self.alerts.iter().map(|alert| &*alert.kind));
        kinds.dedup();
        kinds
    }

    pub(crate) fn set_status(&mut self, status: Status) {
        self.status = status;
        self.partial = !matches!(status, Status::Evacuated | Status::TimedOut | Status::Fallen);
    }
}
