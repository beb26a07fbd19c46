//! Where the time of the steps goes.

use std::time::{Duration, Instant};

/// A pass, or the passes that do one job.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stage {
    Drift,
    Inflow,
    Sort,
    Steer,
    Detours,
    Fields,
    Plan,
    Neighbours,
    Forces,
    Clock,
    Frames,
    Guide,
}

impl Stage {
    pub const NAMES: [&str; 12] = [
        "drift",
        "inflow",
        "sort",
        "steer",
        "detours",
        "fields",
        "plan",
        "neighbours",
        "forces",
        "clock",
        "frames",
        "guide",
    ];
}

/// The sum for each stage.
#[derive(Clone, Debug, Default)]
pub struct Stopwatch([Duration; Stage::NAMES.len()]);

impl Stopwatch {
    pub fn add(&mut self, stage: Stage, time: Duration) {
        self.0[stage as usize] += time;
    }

    /// Does `work`, and adds its time if there is a stopwatch.
    pub fn time<T>(stopwatch: &mut Option<Self>, stage: Stage, work: impl FnOnce() -> T) -> T {
        let started = stopwatch.as_mut().map(|stopwatch| (stopwatch, Instant::now()));
        let outcome = work();
        if let Some((stopwatch, started)) = started {
            stopwatch.add(stage, started.elapsed());
        }
        outcome
    }

    /// Each stage's name and time.
    pub fn stages(&self) -> impl Iterator<Item = (&'static str, Duration)> {
        Stage::NAMES.into_iter().zip(self.0)
    }
}
