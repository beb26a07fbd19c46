//! `runs.csv`, `cases.csv`, and the table that ends a sweep.
//!
//! They hold no wall time and no device, so one study gives the same files wherever it is run.

use std::collections::BTreeSet;
use std::fmt;

use super::results::{Findings, Results};
use super::statistics::Estimate;
use crate::backend::Backend;
use crate::error::Result;
use crate::output::names::{CASES, RUNS};
use crate::output::table::{Field, push_row};
use crate::summary::Status;

fn table<'a>(results: &'a Results, columns: impl IntoIterator<Item = &'a str>) -> Vec<u8> {
    let (mut out, mut names) = (Vec::new(), vec![Field::Text("case")]);
    names.extend(results.plan.paths.iter().map(|path| Field::Text(path)));
    names.extend(columns.into_iter().map(Field::Text));
    push_row(&mut out, &names);
    out
}

fn case_fields<'a>(findings: &Findings<'a>) -> Vec<Field<'a>> {
    let values = findings.case.values.iter().map(|value| Field::Value(value));
    [Field::Whole(findings.case.number.into())].into_iter().chain(values).collect()
}

fn runs(results: &Results, cases: &[Findings]) -> Vec<u8> {
    let summaries =
        || cases.iter().flat_map(Findings::made).filter_map(|(_, run)| run.summary.as_ref());
    let targets = BTreeSet::from_iter(summaries().flat_map(|summary| summary.targets.keys()));
    let lines = BTreeSet::from_iter(summaries().flat_map(|summary| summary.lines.keys()));
    let named = targets.iter().map(|name| format!("arrived:{name}"));
    let named = Vec::from_iter(named.chain(
        lines.iter().flat_map(|name| [format!("crossings:{name}"), format!("flow:{name}")]),
    ));
    let fixed = [
        "seed",
        "status",
        "evacuation_time",
        "simulated_time",
        "planned",
        "arrived",
        "left_behind",
        "fallen",
    ];
    let mut out = table(
        results,
        fixed
            .into_iter()
            .chain(named.iter().map(String::as_str))
            .chain(["backend", "error", "alerts", "warnings"]),
    );
    for (findings, (seed, run)) in
        cases.iter().flat_map(|case| case.made().map(move |run| (case, run)))
    {
        let (summary, mut row) = (run.summary.as_ref(), case_fields(findings));
        let count = |count: Option<u64>| count.map_or(Field::Real(None), Field::Whole);
        let status = match summary.filter(|_| run.error.is_none()).map(|summary| summary.status) {
            Some(Status::Evacuated) => "evacuated",
            Some(Status::TimedOut) => "timed-out",
            Some(Status::Fallen) => "fallen",
            _ => "failed",
        };
        let people = summary.map(|summary| summary.people);
        row.extend([
            Field::Whole(seed),
            Field::Text(status),
            Field::Real(summary.and_then(|summary| summary.evacuation_time)),
            Field::Real(summary.map(|summary| summary.simulated_time)),
            count(people.map(|people| people.planned)),
            count(people.map(|people| people.arrived)),
            count(people.map(|people| people.planned.saturating_sub(people.arrived))),
            count(people.map(|people| people.fallen)),
        ]);
        row.extend(targets.iter().map(|&name| {
            count(summary.and_then(|summary| Some(summary.targets.get(name)?.arrived)))
        }));
        for line in lines.iter().map(|&name| summary?.lines.get(name)) {
            row.extend([
                count(line.map(|line| line.crossings)),
                Field::Real(line.and_then(|line| line.flow)),
            ]);
        }
        let backend = summary
            .map_or("", |summary| if summary.backend == Backend::Gpu { "gpu" } else { "cpu" });
        let alerts = match summary {
            _ if run.is_unchecked => "unchecked".into(),
            Some(summary) => summary.alert_kinds().join(" "),
            None => String::new(),
        };
        let warnings = summary
            .map(|summary| summary.warnings.join(" | ").replace('\n', " "))
            .unwrap_or_default();
        row.extend(
            [backend, run.error.as_deref().unwrap_or_default(), &alerts, &warnings]
                .map(Field::Text),
        );
        push_row(&mut out, &row);
    }
    out
}

fn statistics(results: &Results, cases: &[Findings]) -> Vec<u8> {
    let columns = "runs evacuated left_behind failed missing mean ci_low ci_high deviation min median p95 max \
                   p95_bound change change_low change_high mean_of_evacuated alerted";
    let mut out = table(results, columns.split_whitespace());
    let with_bounds = |mean: Option<Estimate>| {
        let bounds = mean.and_then(Estimate::bounds);
        [mean.map(|mean| mean.value), bounds.map(|both| both[0]), bounds.map(|both| both[1])]
    };
    for (k, findings @ Findings { statistics: all, .. }) in cases.iter().enumerate() {
        let counts = [all.runs(), all.times.0.len(), all.left_behind, all.failed, all.missing];
        let figures = [
            &with_bounds(all.mean())[..],
            &[all.whole().and_then(|times| times.deviation())],
            &[0, 50, 95, 100].map(|percent| all.percentile(percent)),
            &[all.bound_on_95th()],
            &with_bounds(all.less(&cases[0].statistics).filter(|_| k > 0)),
            &[all.times.mean()],
        ];
        let mut row = case_fields(findings);
        row.extend(counts.map(|count| Field::Whole(count as u64)));
        row.extend(figures.concat().into_iter().map(Field::Real));
        row.push(match findings.unchecked() {
            0 => Field::Whole(findings.alerted().count() as u64),
            _ => Field::Real(None),
        });
        push_row(&mut out, &row);
    }
    out
}

pub fn write(results: &Results) -> Result<()> {
    let cases = results.cases();
    let written = results.store.save_table(RUNS, &runs(results, &cases));
    written.and(results.store.save_table(CASES, &statistics(results, &cases)))
}

/// The statistics as text: a header, and a row for each case. Times are in seconds.
pub fn overview(results: &Results) -> Vec<Vec<String>> {
    let (cases, paths) = (results.cases(), results.plan.paths.iter().map(String::as_str));
    let figure = |value: Option<f64>| value.map_or("–".into(), |value| format!("{value:.1}"));
    let range = |mean: Option<Estimate>, text: fn(f64) -> String| match mean {
        Some(Estimate { value, margin: Some(margin) }) => format!("{} ± {margin:.1}", text(value)),
        _ => mean.map_or("–".into(), |mean| text(mean.value)),
    };
    let header = ["case"].into_iter().chain(paths).chain([
        "emptied",
        "mean",
        "deviation",
        "95% within",
        "longest",
    ]);
    let mut rows = vec![Vec::from_iter(
        header.chain((cases.len() > 1).then_some("against the first")).map(String::from),
    )];
    for (k, Findings { case, statistics: all, .. }) in cases.iter().enumerate() {
        let figures = [
            format!("{} of {}", all.times.0.len(), all.runs()),
            range(all.mean(), |value| format!("{value:.1}")),
            figure(all.whole().and_then(|times| times.deviation())),
            figure(all.percentile(95)),
            figure(all.percentile(100)),
        ];
        let change = if k == 0 {
            String::new()
        } else {
            range(all.less(&cases[0].statistics), |value| format!("{value:+.1}"))
        };
        let row =
            [case.number.to_string()].into_iter().chain(case.values.iter().cloned()).chain(figures);
        rows.push(row.chain((cases.len() > 1).then_some(change)).collect());
    }
    if cases.iter().any(|findings| findings.alerted().next().is_some()) {
        let alerts = |findings: &Findings| {
            let each = findings
                .alerts()
                .into_iter()
                .map(|(kind, runs)| format!("{kind} in {}", runs.len()));
            Vec::from_iter(each).join(", ")
        };
        let column = ["alerts".into()].into_iter().chain(cases.iter().map(alerts));
        rows.iter_mut().zip(column).for_each(|(row, cell)| row.push(cell));
    }
    rows
}

pub fn print(results: &Results, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    let rows = overview(results);
    let width = |column: usize| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(60)
    };
    let widths = Vec::from_iter((0..rows[0].len()).map(width));
    for row in &rows {
        let cells =
            Vec::from_iter(row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:>width$}")));
        writeln!(out, "{}", cells.join("  ").trim_end())?;
    }
    writeln!(out, "Evacuation times in s; ± gives the 95% confidence interval.")
}
