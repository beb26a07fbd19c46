//! How the people got out: over time, by which exits, and past which lines.

use maud::{Markup, html};

use super::chart::{self, Axis, Mark, Series};
use super::evidence::{Evidence, Run};
use crate::render::{CATEGORIES, round_up};
use crate::study::statistics::Sample;

/// Points along a curve.
const STEPS: u32 = 240;
/// The most exits or lines in a table.
const MOST_ROWS: usize = 60;
const SPREAD: &str = "The line is the median of the runs, and the band reaches from their 5th to their 95th percentile.";

/// The median and the spread over runs, at each time.
fn spread(name: &str, runs: usize, samples: impl Iterator<Item = (f64, Sample)>) -> Series {
    let samples = Vec::from_iter(samples);
    let at = |sample: &Sample, percent| sample.percentile(percent, sample.0.len()).unwrap_or(0.0);
    let band = samples.iter().map(|(time, sample)| [*time, at(sample, 5), at(sample, 95)]);
    let line = Mark::Line(samples.iter().map(|(time, sample)| [*time, at(sample, 50)]).collect());
    Series {
        name: name.into(),
        marks: (runs > 1).then(|| Mark::Band(band.collect())).into_iter().chain([line]).collect(),
    }
}

/// Of one case or several, each with its name.
pub fn evacuation(cases: &[(String, &Evidence)]) -> Markup {
    if cases.iter().all(|(_, case)| case.runs.iter().all(|run| run.arrivals.is_none())) {
        return html! { p { "No times of arrival were saved." } };
    }
    let series = |(name, case): &(String, &Evidence)| {
        let counts = |time| {
            case.runs.iter().filter_map(|run| Some(run.arrivals.as_ref()?.at(time))).collect()
        };
        let times = (0..=STEPS)
            .filter(|_| !case.runs.is_empty())
            .map(|k| case.end() * (f64::from(k) / f64::from(STEPS)));
        spread(name, case.runs.len(), times.map(|time| (time, counts(time))))
    };
    let spread = if cases.iter().any(|(_, case)| case.runs.len() > 1) { SPREAD } else { "" };
    let axis = Axis::around("Time, s", cases.iter().map(|(_, case)| case.end()).chain([0.0]));
    let caption = format!("People who have reached an exit. {spread}");
    chart::draw(&axis, "People out", &Vec::from_iter(cases.iter().map(series)), &caption)
}

/// Nothing unless entrants were held back.
pub fn backlog(case: &Evidence) -> Markup {
    if case.runs.iter().all(|run| run.backlog.is_none()) {
        return html! {};
    }
    let waiting = |run: &Run, time| {
        run.backlog
            .as_ref()
            .map_or(0.0, |[due, entered]| (due.at(time) - entered.at(time)).max(0.0))
    };
    let times = (0..=STEPS).map(|k| case.end() * (f64::from(k) / f64::from(STEPS)));
    let samples =
        times.map(|time| (time, case.runs.iter().map(|run| waiting(run, time)).collect()));
    let caption = format!(
        "People who were due to enter, and waited off the plan for room. {}",
        if case.runs.len() > 1 { SPREAD } else { "" }
    );
    let series = [spread("", case.runs.len(), samples)];
    html! { h3 { "Backlog" } (chart::draw(&Axis::around("Time, s", [0.0, case.end()]), "People waiting", &series, &caption)) }
}

/// The mean over the runs, with the least and the most if there are several.
fn over_runs(sample: &Sample, decimals: usize) -> String {
    match (sample.mean(), &sample.0[..]) {
        (Some(mean), [least, .., most]) if least < most => {
            format!("{mean:.decimals$} ({least:.decimals$} to {most:.decimals$})")
        }
        (mean, _) => mean.map_or("–".into(), |mean| format!("{mean:.decimals$}")),
    }
}

/// The names with the most people first, and each one's people in every run.
fn by_use<'a>(
    case: &Evidence,
    names: impl Iterator<Item = &'a String>,
    people: fn(&Run, &str) -> Option<u64>,
) -> Vec<(&'a String, Sample)> {
    let counts = |name| {
        case.runs.iter().map(|run| people(run, name).unwrap_or(0) as f64).collect::<Sample>()
    };
    let mut rows = Vec::from_iter(names.map(|name| (name, counts(name))));
    rows.sort_by(|a, b| b.1.mean().unwrap_or(0.0).total_cmp(&a.1.mean().unwrap_or(0.0)));
    rows
}

fn table_notes(case: &Evidence, rows: usize) -> Markup {
    html! {
        @if case.runs.len() > 1 { "Means of the runs, with the least and the most. " }
        @if rows > MOST_ROWS { "The " (rows - MOST_ROWS) " least used are not listed. " }
    }
}

pub fn exits(case: &Evidence) -> Markup {
    let rows = by_use(case, case.scenario.document.targets.keys(), |run, name| {
        Some(run.summary.targets.get(name)?.arrived)
    });
    let all = rows.iter().filter_map(|row| row.1.mean()).sum::<f64>().max(f64::MIN_POSITIVE);
    html! {
        table.exits {
            tr { th.name { "Exit" } th { "People" } th { "Share" } th {} }
            @for (name, people) in rows.iter().take(MOST_ROWS) {
                @let share = format!("{:.0}%", 100.0 * people.mean().unwrap_or(0.0) / all);
                tr { td.name { (name) } td { (over_runs(people, 0)) } td { (share) } td.bar { i style={"width:" (share)} {} } }
            }
        }
        p.note { (table_notes(case, rows.len())) }
    }
}

pub fn flows(case: &Evidence) -> Markup {
    let rows = by_use(case, case.scenario.document.measure.lines.keys(), |run, name| {
        Some(run.summary.lines.get(name)?.crossings)
    });
    if rows.is_empty() {
        return html! { p { "The scenario has no measurement lines." } };
    }
    let window = round_up((case.end() / 30.0).max(2.0));
    let series = |(name, _): &(&String, Sample)| {
        let curves = || case.runs.iter().filter_map(|run| run.crossings.get(*name));
        let flows = |from: f64| {
            curves().map(|curve| (curve.at(from + window) - curve.at(from)) / window).collect()
        };
        let starts = (0..).map(|k| f64::from(k) * window).take_while(|&from| from < case.end());
        spread(name, case.runs.len(), starts.map(|from| (from + window / 2.0, flows(from))))
    };
    let caption = format!(
        "The flow over {}, in spans of {window} s. {}",
        if rows.len() > CATEGORIES { "the busiest lines" } else { "each line" },
        if case.runs.len() > 1 { SPREAD } else { "" }
    );
    let axis = Axis::around("Time, s", [0.0, (case.end() / window).ceil() * window]);
    html! {
        table {
            tr { th.name { "Line" } th { "People" } th { "Flow, persons/s" } }
            @for (name, people) in rows.iter().take(MOST_ROWS) {
                @let flows = case.runs.iter().filter_map(|run| run.summary.lines.get(*name)?.flow).collect();
                tr { td.name { (name) } td { (over_runs(people, 0)) } td { (over_runs(&flows, 2)) } }
            }
        }
        p.note { (table_notes(case, rows.len())) "The flow is taken from the first person to cross until the last." }
        (chart::draw(&axis, "Persons/s", &Vec::from_iter(rows.iter().take(CATEGORIES).map(series)), &caption))
    }
}
