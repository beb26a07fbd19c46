//! Named tests, each of which runs some scenarios and holds figures of them to limits.

use serde_json::Value;

use super::bench::{Bench, Case, Readings};
use super::gauge::Reading;
use super::laboratory::check;
use super::report::{Check, Section};
use super::{Outcome, log};
use crate::error::Result;
use crate::render::chart::{Axis, Chart, Series};

/// In place of a limit.
pub const NONE: f64 = f64::INFINITY;
/// Of any test.
const MOST_SEEDS: u32 = 5;

/// Changes to a scenario, as for `--set`.
pub type Changes = Vec<(&'static str, Value)>;

/// One test, as it is being run.
pub struct Trial<'a, 'b> {
    bench: &'a mut Bench<'b>,
    outcome: &'a mut Outcome,
    pub name: &'static str,
    /// The most seeds of a run.
    pub seeds: u32,
    checks: Vec<Check>,
}

/// A test's name, title, criterion and what its reference is; and what runs it.
pub type Test = ([&'static str; 4], fn(&mut Trial) -> Result<()>);

pub fn run_all(bench: &mut Bench, tests: &[Test]) -> Result<Outcome> {
    let mut outcome = Outcome::default();
    for &([name, title, criterion, reference], test) in tests {
        // A whole name picks that test, and not also those whose number starts the same.
        let picks = |part: &String| {
            name.match_indices(part.as_str()).any(|(at, _)| {
                !(part.ends_with(|c: char| c.is_ascii_digit())
                    && name[at + part.len()..].starts_with(|c: char| c.is_ascii_digit()))
            })
        };
        if bench.is_interrupted
            || !(bench.plan.cases.is_empty() || bench.plan.cases.iter().any(picks))
        {
            continue;
        }
        let mut trial =
            Trial { bench, outcome: &mut outcome, name, seeds: MOST_SEEDS, checks: Vec::new() };
        test(&mut trial)?;
        let checks = trial.checks;
        outcome.sections.push(Section {
            criterion: Some(criterion),
            ..Section::new(name, title, reference, checks)
        });
    }
    Ok(outcome)
}

impl Trial<'_, '_> {
    /// Runs a scenario once for each list of changes.
    pub fn vary(
        &mut self,
        json: &str,
        variants: impl IntoIterator<Item = Changes>,
    ) -> Result<Vec<Readings>> {
        let Some(case) = self.bench.case(self.name, json)? else {
            unreachable!("the test was picked by its name")
        };
        let changed = |changes: Changes| {
            let scenario =
                changes.iter().try_fold(case.scenario.clone(), |last, (path, value)| {
                    last.with(path, &value.to_string())
                })?;
            Ok(Case {
                scenario,
                seeds: case.seeds.min(self.seeds),
                gauge: log::read,
                ..case.clone()
            })
        };
        let cases: Result<Vec<Case>> = variants.into_iter().map(changed).collect();
        self.bench.run(&cases?)
    }

    pub fn run(&mut self, json: &str) -> Result<Readings> {
        Ok(self.vary(json, [Vec::new()])?.remove(0))
    }

    /// A figure of some runs, with the least and the most that pass, of which either may be infinite.
    pub fn hold(
        &mut self,
        (case, figure): (&str, &'static str),
        runs: &Readings,
        take: impl Fn(&Reading) -> f64,
        reference: f64,
        limits: [f64; 2],
    ) {
        let limits = limits.map(|limit| limit.is_finite().then(|| limit / reference - 1.0));
        self.checks.push(Check { limits, ..check(case, figure, reference, runs, take) });
    }

    /// The same within a share of the reference.
    pub fn near(
        &mut self,
        label: (&str, &'static str),
        runs: &Readings,
        take: impl Fn(&Reading) -> f64,
        reference: f64,
        share: f64,
    ) {
        self.checks.push(Check {
            limits: [Some(-share), Some(share)],
            ..check(label.0, label.1, reference, runs, take)
        });
    }

    /// The same with no limit.
    pub fn report(
        &mut self,
        label: (&str, &'static str),
        runs: &Readings,
        take: impl Fn(&Reading) -> f64,
        reference: f64,
    ) {
        self.hold(label, runs, take, reference, [f64::INFINITY; 2]);
    }

    /// A figure must rise from each of these named runs to the next, or else fall.
    pub fn trend(
        &mut self,
        figure: &'static str,
        runs: &[(String, &Readings)],
        take: impl Fn(&Reading) -> f64,
        rises: bool,
    ) {
        self.report((&runs[0].0, figure), runs[0].1, &take, runs[0].1.mean(&take));
        for pair in runs.windows(2) {
            let before = pair[0].1.mean(&take);
            self.hold(
                (&pair[1].0, figure),
                pair[1].1,
                &take,
                before,
                if rises { [before, f64::INFINITY] } else { [f64::INFINITY, before] },
            );
        }
    }

    /// Each axis is a label and the top of its scale.
    pub fn plot(
        &mut self,
        stem: &'static str,
        title: &str,
        axes: [(&'static str, f64); 2],
        series: Vec<Series>,
    ) {
        let [x, y] = axes.map(|(label, top)| Axis::new(label, 0.0, top));
        self.outcome.plots.push((stem, Chart::new(title, x, y, series)));
    }

    /// So many people must each be as `is_right` wants.
    pub fn count(
        &mut self,
        case: &str,
        runs: &Readings,
        people: f64,
        is_right: impl Fn(&log::Walk) -> bool,
    ) {
        self.near(
            (case, "people"),
            runs,
            |run| run.log.people.iter().filter(|walk| is_right(walk)).count() as f64,
            people,
            0.0,
        );
    }

    /// The highest value of a figure in any run must not pass a limit.
    pub fn at_most(
        &mut self,
        label: (&str, &'static str),
        runs: &Readings,
        take: impl Fn(&Reading) -> f64,
        limit: f64,
    ) {
        let highest = runs.0.iter().map(take).fold(0.0, f64::max);
        self.hold(label, runs, |_| highest, limit, [NONE, limit]);
    }
}

pub fn time(run: &Reading) -> f64 {
    run.time
}

/// For runs that end at their duration, with people in them.
pub fn unending(mut runs: Vec<Readings>) -> Vec<Readings> {
    runs.iter_mut().flat_map(|runs| &mut runs.0).for_each(|run| run.left_behind = 0);
    runs
}
