//! The experiments against their measurements, and against other ways to compute them.

use super::Outcome;
use super::bench::{Bench, Case, Readings};
use super::experiments::Experiment;
use super::gauge::Reading;
use super::plots;
use super::report::{Check, Section};
use crate::backend::Backend;
use crate::error::Result;
use crate::model::Slot;

/// The most that a fitted figure may be off, and that they may be in the mean.
const WORST_ERROR: f64 = 0.25;
const MEAN_ERROR: f64 = 0.08;
/// The same for the experiments that were not fitted. The speeds in the wide corridor rest on an assumed
/// inflow, and may be off by more. These limits were set with the model's errors known: they catch a
/// change for the worse.
const UNFITTED_MEAN_ERROR: f64 = 0.2;
const WIDE_CORRIDOR_ERROR: f64 = 0.5;
/// The most that finer numerics may move a flow, beyond the scatter.
const NUMERICAL_ERROR: f64 = 0.05;
/// The scatter between seeds is this many standard deviations, which hold 95% of runs.
const SCATTER: f64 = 2.0;
/// The other engine may be on a software driver, and very slow.
pub const OTHER_ENGINES_SEEDS: u32 = 3;

pub fn check(
    case: &str,
    figure: &'static str,
    reference: f64,
    readings: &Readings,
    take: impl Fn(&Reading) -> f64,
) -> Check {
    let (simulated, left_behind) = (readings.mean(&take), readings.left_behind());
    Check {
        case: case.into(),
        figure,
        reference,
        simulated,
        deviation: readings.deviation(take),
        error: if left_behind > 0 || reference == 0.0 { 1.0 } else { simulated / reference - 1.0 },
        limits: [None; 2],
        left_behind,
    }
}

fn cases(bench: &Bench, fitted: bool) -> Result<(Vec<Experiment>, Vec<Case>)> {
    let mut chosen = (Vec::new(), Vec::new());
    for experiment in Experiment::all().into_iter().filter(|e| e.is_fitted == fitted) {
        chosen.extend(
            bench.case(experiment.name, experiment.scenario)?.map(|case| (experiment, case)),
        );
    }
    Ok(chosen)
}

pub fn measured(bench: &mut Bench, fitted: bool) -> Result<Outcome> {
    let (experiments, cases) = cases(bench, fitted)?;
    let mut checks = Vec::new();
    for (experiment, readings) in experiments.iter().zip(bench.run(&cases)?) {
        for (figure, value, take) in experiment.figures() {
            let is_rough = experiment.name.starts_with("wide-corridor-exit") && figure == "speed";
            let limit = if is_rough { WIDE_CORRIDOR_ERROR } else { WORST_ERROR };
            let limits = [Some(-limit), Some(limit)];
            checks.push(Check { limits, ..check(experiment.name, figure, value, &readings, take) });
        }
    }
    let (name, title) = match fitted {
        true => ("experiments", "Experiments that the default model was fitted to"),
        false => ("unfitted", "Experiments that it was not fitted to"),
    };
    // The mean of a chosen few has no limit.
    let mean_limit = bench.plan.cases.is_empty().then_some(if fitted {
        MEAN_ERROR
    } else {
        UNFITTED_MEAN_ERROR
    });
    let section = Section::new(name, title, "measured", checks).with_mean(mean_limit);
    Ok(Outcome { plots: vec![(name, plots::errors(&section))], sections: vec![section] })
}

/// Holds the flows of the fitted experiments against the same with a `change`.
fn compare(
    bench: &mut Bench,
    allowance: f64,
    change: impl Fn(&Case) -> Result<Case>,
) -> Result<Vec<Check>> {
    let mut usual = cases(bench, true)?.1;
    usual.retain(|case| case.scenario.document.geometry.periodic.is_none());
    let changed: Vec<Case> = usual.iter().map(change).collect::<Result<_>>()?;
    let flow = |reading: &Reading| reading.flow;
    let pairs = bench.run(&usual)?.into_iter().zip(bench.run(&changed)?);
    let compare = |(case, (usual, changed)): (&Case, (Readings, Readings))| {
        let limit = allowance + SCATTER * usual.deviation(flow) / usual.mean(flow).max(1e-9);
        Check {
            limits: [Some(-limit), Some(limit)],
            ..check(&case.name, "flow", usual.mean(flow), &changed, flow)
        }
    };
    Ok(usual.iter().zip(pairs).map(compare).collect())
}

pub fn convergence(bench: &mut Bench) -> Result<Outcome> {
    let mut outcome = Outcome::default();
    for (name, what, slot, parameters) in [
        ("step", "time step", Slot::Integrator, &["max_step", "min_step"][..]),
        ("spacing", "spacing of the navigation grid", Slot::Steering, &["spacing"]),
    ] {
        let halve = |case: &Case| {
            let scenario =
                parameters.iter().try_fold(case.scenario.clone(), |scenario, parameter| {
                    let half = scenario.document.model.required(slot).get(parameter) / 2.0;
                    scenario.with(&format!("model.{}.{parameter}", slot.key()), &half.to_string())
                })?;
            Ok(Case { scenario, ..case.clone() })
        };
        let checks = compare(bench, NUMERICAL_ERROR, halve)?;
        outcome.sections.push(
            Section::new(name, format!("With half the {what}"), "as usual", checks).with_mean(None),
        );
    }
    Ok(outcome)
}

pub fn engines(bench: &mut Bench) -> Result<Outcome> {
    let (backend, title, reference) = match bench.backend {
        Backend::Gpu => (Backend::Cpu, "The CPU engine against the GPU engine", "GPU"),
        _ => (Backend::Gpu, "The GPU engine against the CPU engine", "CPU"),
    };
    let seeds = OTHER_ENGINES_SEEDS.min(bench.plan.seed_count());
    let checks = compare(bench, 0.0, |case| Ok(Case { backend, seeds, ..case.clone() }))?;
    Ok(Outcome {
        sections: vec![Section::new("engines", title, reference, checks).with_mean(None)],
        plots: Vec::new(),
    })
}
