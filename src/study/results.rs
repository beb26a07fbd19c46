//! The runs that a study has, and those that it wants.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::record::Outcome;
use super::statistics::Statistics;
use super::store::{Case, Plan, Store};
use crate::summary::{Status, Summary};

pub struct Results {
    pub store: Store,
    pub plan: Plan,
    /// For each case, by seed.
    pub outcomes: Vec<BTreeMap<u64, Outcome>>,
    /// Of the records that could not be read: the case, the seed and the cause.
    pub damage: Vec<(u32, u64, String)>,
}

/// A case, with its runs.
pub struct Findings<'a> {
    pub case: &'a Case,
    /// By seed; `None` for one that has yet to be made.
    pub runs: Vec<(u64, Option<&'a Outcome>)>,
    pub statistics: Statistics,
}

impl Findings<'_> {
    pub fn made(&self) -> impl Iterator<Item = (u64, &Outcome)> {
        self.runs.iter().filter_map(|&(seed, outcome)| Some((seed, outcome?)))
    }

    /// The summaries of the runs that have any alert.
    pub fn alerted(&self) -> impl Iterator<Item = &Summary> {
        self.made()
            .filter_map(|(_, run)| run.summary.as_ref())
            .filter(|summary| !summary.alerts.is_empty())
    }

    /// The runs in which nothing looked for alerts.
    pub fn unchecked(&self) -> usize {
        self.made().filter(|(_, run)| run.is_unchecked).count()
    }

    /// For each kind of alert, the runs that have it.
    pub fn alerts(&self) -> BTreeMap<&str, Vec<&Summary>> {
        let mut alerts: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for summary in self.alerted() {
            summary
                .alert_kinds()
                .into_iter()
                .for_each(|kind| alerts.entry(kind).or_default().push(summary));
        }
        alerts
    }

    /// Of the confidence interval, s.
    fn width(&self) -> Option<f64> {
        Some(2.0 * self.statistics.mean()?.margin?)
    }
}

impl Results {
    pub fn new(store: Store, plan: Plan) -> Self {
        let mut damage = Vec::new();
        let outcomes =
            plan.cases.iter().map(|case| store.outcomes(case.number, &mut damage)).collect();
        damage.sort();
        Self { store, plan, outcomes, damage }
    }

    pub fn cases(&self) -> Vec<Findings<'_>> {
        self.plan
            .cases
            .iter()
            .zip(&self.outcomes)
            .map(|(case, outcomes)| self.wanted(case, outcomes))
            .collect()
    }

    /// Seeds are added in rounds, each of which follows from the whole of those before. So where it
    /// stops depends on no machine, no order of runs and no interruption.
    fn wanted<'a>(&self, case: &'a Case, outcomes: &'a BTreeMap<u64, Outcome>) -> Findings<'a> {
        let Plan { first_seed, mut seeds, ci_width, max_seeds, .. } = self.plan;
        loop {
            let each = (0..seeds).map(|k| first_seed.wrapping_add(k.into()));
            let runs = Vec::from_iter(each.map(|seed| (seed, outcomes.get(&seed))));
            let findings =
                Findings { case, statistics: Statistics::new(runs.iter().map(|run| run.1)), runs };
            match findings.width().zip(ci_width) {
                Some((width, goal))
                    if width >= goal && findings.statistics.missing == 0 && seeds < max_seeds =>
                {
                    let needed = (f64::from(seeds) * (width / goal).powi(2)).ceil() as u32;
                    seeds = needed.min(2 * seeds).max(seeds + 2).min(max_seeds);
                }
                _ => return findings,
            }
        }
    }

    /// Such as `sources.0.count = 50`.
    pub fn label(&self, case: &Case) -> String {
        let each = self
            .plan
            .paths
            .iter()
            .zip(&case.values)
            .map(|(path, value)| format!("{path} = {value}"));
        Vec::from_iter(each).join(", ")
    }

    /// What the user should know of the scenarios: the warnings of one run of each case.
    pub fn notes(&self) -> Vec<String> {
        let cases = self.cases();
        let first = cases.iter().filter_map(|found| {
            let summaries = found.made().filter_map(|(_, run)| run.summary.as_ref());
            summaries.min_by_key(|summary| summary.evacuation_time.is_none())
        });
        IndexSet::<_>::from_iter(first.flat_map(Summary::notes)).into_iter().cloned().collect()
    }

    /// What must not be overlooked in the statistics.
    pub fn cautions(&self) -> Vec<String> {
        let (cases, mut cautions) = (self.cases(), Vec::new());
        for (findings, outcomes) in cases.iter().zip(&self.outcomes) {
            for (_, seed, cause) in
                self.damage.iter().filter(|damage| damage.0 == findings.case.number)
            {
                let fate = if outcomes.contains_key(seed) {
                    "was made again"
                } else {
                    "counts as not made"
                };
                cautions.push(format!("{cause}; that run {fate}"));
            }
            let Statistics { left_behind, failed, missing, .. } = findings.statistics;
            let (runs, case) = (findings.runs.len(), findings.case);
            let label = if case.values.is_empty() {
                String::new()
            } else {
                format!("case {} ({}): ", case.number, self.label(case))
            };
            let mut say = |caution: String| cautions.push(format!("{label}{caution}"));
            let unfinished = findings
                .made()
                .filter(|(_, run)| run.error.is_none())
                .filter_map(|(_, run)| run.summary.as_ref());
            if let Some(first) = { unfinished }.find(|summary| summary.evacuation_time.is_none()) {
                let (left, seed, time) =
                    (first.people.planned - first.people.arrived, first.seed, first.simulated_time);
                let why = if first.status == Status::Fallen {
                    "fell".into()
                } else {
                    format!("remained when the duration of {time} s ran out")
                };
                say(format!(
                    "{left_behind} of {runs} runs left people behind, so there is no mean; seed {seed}: {left} {why}"
                ));
            }
            for (kind, summaries) in findings.alerts() {
                let first = summaries[0];
                for alert in first.alerts.iter().filter(|alert| alert.kind == kind).take(1) {
                    say(format!(
                        "in {} of {runs} runs, as with seed {}: {}",
                        summaries.len(),
                        first.seed,
                        alert.message
                    ));
                }
            }
            let spare = outcomes.len() - findings.made().count();
            if spare > 0 && missing == 0 {
                say(format!(
                    "the folder has {spare} more runs, which are left out; more seeds would take them in"
                ));
            }
            if let Some((seed, error)) =
                findings.made().find_map(|(seed, run)| Some((seed, run.error.as_ref()?)))
            {
                say(format!(
                    "{failed} of {runs} runs failed, so there is no mean; seed {seed}: {error}"
                ));
            }
            let too_wide =
                findings.width().zip(self.plan.ci_width).filter(|(width, goal)| width >= goal);
            if missing > 0 {
                say(format!(
                    "{missing} of {runs} runs have not been made, and those that end soonest come first"
                ));
            } else if let Some((width, goal)) = too_wide {
                say(format!(
                    "after {runs} seeds, the most allowed, the interval is {width:.2} s wide and not under {goal} s"
                ));
            }
        }
        let unchecked: usize = cases.iter().map(Findings::unchecked).sum();
        if unchecked > 0 {
            cautions.push(format!(
                "{unchecked} runs were made by an earlier Throng, which did not look for backlogs, locks or crushes, and whose \
                 density reads low beside walls, down to half; `throng sweep --force` makes them anew"
            ));
        }
        let summaries =
            self.outcomes.iter().flat_map(BTreeMap::values).filter_map(|run| run.summary.as_ref());
        let versions =
            std::collections::BTreeSet::from_iter(summaries.map(|summary| &*summary.throng));
        if versions.len() > 1 {
            cautions.push(format!(
                "the runs were made by Throng {}",
                Vec::from_iter(versions).join(" and ")
            ));
        }
        // Each case may be on its own engine, as `auto` goes by the size of the crowd.
        let is_mixed = |runs: &BTreeMap<u64, Outcome>| {
            let backends =
                Vec::from_iter(runs.values().filter_map(|run| Some(run.summary.as_ref()?.backend)));
            backends.windows(2).any(|pair| pair[0] != pair[1])
        };
        if self.outcomes.iter().any(is_mixed) {
            cautions.push("runs of one case were made on both engines; runs.csv says which".into());
        }
        cautions
    }
}
