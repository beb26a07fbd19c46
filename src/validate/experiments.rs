//! The laboratory experiments under `validation/`, built into the program.

use indexmap::IndexMap;
use serde::Deserialize;

use super::gauge::Reading;

macro_rules! scenarios {
    ($($name:literal)*) => {
        &[$(($name, include_str!(concat!("../../validation/experiments/", $name, ".json")))),*]
    };
}

const SCENARIOS: &[(&str, &str)] = scenarios! {
    "gate-0.5" "passage-0.8" "passage-1.0" "passage-1.2" "opening-2.4" "opening-3.0"
    "opening-5.0" "corridor-light" "corridor-medium" "corridor-full" "corridor-exit-1.2"
    "corridor-exit-0.7" "counterflow-medium" "counterflow-dense"
    "drill-office-stair" "stair-free-up" "stair-free-down" "stair-capacity-up" "door-delft-1.1"
    "queue-1.2" "queue-1.2-eager" "queue-3.4" "single-file-16" "ring-1.0-dense"
    "counterflow-uneven" "corridor-5m-free" "passage-0.9" "passage-1.1"
    "opening-3.6" "opening-4.4" "wide-corridor-exit-0.8" "wide-corridor-exit-1.2"
    "wide-corridor-exit-1.6" "wide-corridor-exit-2.0" "wide-corridor-full"
};

/// What was measured on real people.
#[derive(Deserialize)]
struct Measured {
    fitted: bool,
    flow: Option<f64>,
    steady_flow: Option<f64>,
    density: Option<f64>,
    speed: Option<f64>,
}

pub struct Experiment {
    pub name: &'static str,
    pub scenario: &'static str,
    /// Whether the default model was fitted to it.
    pub is_fitted: bool,
    measured: Measured,
}

/// A figure's name, its measured value, and how to take it from a reading.
pub type Figure = (&'static str, f64, fn(&Reading) -> f64);

impl Experiment {
    pub fn all() -> Vec<Self> {
        let text = include_str!("../../validation/measured.json");
        let mut table: IndexMap<String, Measured> =
            serde_json::from_str(text).expect("the table is built in");
        let experiment = |&(name, scenario): &(&'static str, &'static str)| {
            let measured = table.swap_remove(name).expect("the table has every experiment");
            Self { name, scenario, is_fitted: measured.fitted, measured }
        };
        SCENARIOS.iter().map(experiment).collect()
    }

    pub fn figures(&self) -> impl Iterator<Item = Figure> {
        let Measured { flow, steady_flow, density, speed, .. } = self.measured;
        let figure =
            |name, value: Option<f64>, take: fn(&Reading) -> f64| Some((name, value?, take));
        [
            figure("flow", flow, |reading| reading.flow),
            figure("flow", steady_flow, |reading| reading.steady_flow),
            figure("density", density, |reading| reading.density),
            figure("speed", speed, |reading| reading.speed),
        ]
        .into_iter()
        .flatten()
    }
}
