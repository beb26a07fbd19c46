//! The page of a run, and that of a study.

use std::path::Path;

use indexmap::IndexSet;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::evidence::Evidence;
use super::plan::{Sheet, highest};
use super::{curves, method, parameters};
use crate::error::Result;
use crate::render::{CATEGORIES, grouped, shortened};
use crate::saved::SavedRun;
use crate::study::results::{Findings, Results};
use crate::study::statistics::Estimate;
use crate::study::tables;
use crate::summary::Status;

/// The most cases that get a section of their own.
const MOST_DETAILED: usize = 24;

/// The most warnings that are shown before the reader asks for the rest.
const MOST_WARNINGS: usize = 12;

/// The `cautions` come with the gravest first.
fn frame<'a>(
    name: &str,
    subtitle: &str,
    cautions: impl Iterator<Item = &'a String>,
    body: Markup,
) -> Markup {
    let cautions = Vec::from_iter(IndexSet::<_>::from_iter(cautions));
    let (first, rest) = cautions.split_at(cautions.len().min(MOST_WARNINGS));
    let title = if name.trim().is_empty() { "Crowd simulation" } else { name };
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                h1 { (title) }
                p.subtitle { (subtitle) }
                @if !first.is_empty() { ul.cautions { @for caution in first { li { (caution) } } } }
                @if !rest.is_empty() {
                    details { summary { (rest.len()) " more warning(s)" } ul.cautions { @for caution in rest { li { (caution) } } } }
                }
                (body)
            }
        }
    }
}

fn tiles(figures: &[(String, &str)]) -> Markup {
    html! { div.tiles { @for (figure, meaning) in figures { p { b { (figure) } (meaning) } } } }
}

fn seconds(time: Option<f64>) -> String {
    time.map_or("–".into(), |time| format!("{time:.1} s"))
}

fn longest_congestion<'a>(cases: impl IntoIterator<Item = &'a Evidence>) -> f64 {
    cases
        .into_iter()
        .flat_map(|case| &case.crowding)
        .map(|(crowding, _)| highest(crowding, 1))
        .fold(0.0, f64::max)
}

fn details(case: &Evidence, number: usize, longest: f64) -> Markup {
    let sheet = case.world.as_ref().map(|world| Sheet::new(&world.site, number));
    html! {
        @if let Some(sheet) = &sheet { h3 { "Plan" } (sheet.plan(&case.scenario.document)) }
        @if case.runs.is_empty() {
            p { "No run of this case has a result." }
        } @else {
            h3 { "Evacuation curve" } (curves::evacuation(&[(String::new(), case)]))
            @if case.runs[0].summary.status != Status::Running { h3 { "Exit use" } (curves::exits(case)) }
            (curves::backlog(case))
            h3 { "Flows" } (curves::flows(case))
            @if let Some(sheet) = &sheet { (sheet.maps(case, longest)) }
        }
    }
}

pub fn of_run(folder: &Path) -> Result<Markup> {
    let case = Evidence::of_run(SavedRun::open(folder)?)?;
    let summary = &case.runs[0].summary;
    let (people, time) = (summary.people, summary.simulated_time);
    let left = grouped(people.planned.saturating_sub(people.arrived));
    let caution = match summary.status {
        Status::Evacuated => None,
        Status::TimedOut => Some(format!(
            "Time ran out at {time:.1} s with {left} people left, so there is no evacuation time."
        )),
        Status::Fallen => {
            Some(format!("{left} people fell and never got out, so there is no evacuation time."))
        }
        Status::Running => {
            Some("The run is still going, or was killed. These results are partial, and lack who got out.".into())
        }
        _ => Some(format!(
            "The run was cut short at {time:.1} s, so these results are partial. {}",
            summary.error.as_deref().unwrap_or_default()
        )),
    };
    let mut figures = vec![
        (seconds(summary.evacuation_time), "evacuation time"),
        (format!("{} of {}", grouped(people.arrived), grouped(people.planned)), "people got out"),
    ];
    if summary.status == Status::Running {
        figures.clear();
    }
    if let Some((crowding, _)) = &case.crowding {
        figures.push((format!("{:.1} per m²", highest(crowding, 0)), "peak density"));
        figures
            .push((format!("{:.0} s", highest(crowding, 1)), "of congestion in the worst place"));
    }
    let body = html! {
        (tiles(&figures))
        section { (details(&case, 0, longest_congestion([&case]))) }
        (method::section(&[(String::new(), &case)], &[summary], &summary.seed.to_string()))
    };
    let subtitle =
        "One simulated run. Another seed gives another result, and only a study shows by how much.";
    let alerts = summary.alerts.iter().map(|alert| &alert.message);
    let cautions = caution.iter().chain(alerts).chain(&case.warnings).chain(&summary.warnings);
    Ok(frame(&summary.name, subtitle, cautions, body))
}

/// A case's result in words, and how it compares with the `first`.
fn finding(found: &Findings, first: &Findings) -> String {
    let all = &found.statistics;
    let within = match all.percentile(95) {
        Some(time) => format!("95% of the {} runs ended within {time:.1} s.", all.runs()),
        None => format!("Everyone got out in {} of {} runs.", all.times.0.len(), all.runs()),
    };
    let bound = all
        .bound_on_95th()
        .map(|time| format!(" With 95% confidence, 95% of all runs end within {time:.1} s."));
    let against = first.case.number;
    let change = match all.less(&first.statistics).filter(|_| found.case.number != against) {
        Some(Estimate { value, margin: Some(margin) }) if value.abs() > margin => {
            let way = if value < 0.0 { "saves" } else { "adds" };
            format!(
                " Against case {against} it {way} {:.1} ± {margin:.1} s in the mean.",
                value.abs()
            )
        }
        Some(_) => {
            format!(" These runs do not show that its mean differs from that of case {against}.")
        }
        None => String::new(),
    };
    format!("{within}{}{change}", bound.unwrap_or_default())
}

fn overview(results: &Results, cases: &[Findings]) -> Markup {
    let (rows, all) = (tables::overview(results), &cases[0].statistics);
    let mean =
        all.mean().and_then(|mean| Some(format!("{:.1} ± {:.1} s", mean.value, mean.margin?)));
    html! {
        @if cases.len() == 1 {
            (tiles(&[
                (seconds(all.percentile(95)), "95% of the runs ended within this"),
                (mean.unwrap_or_else(|| seconds(all.mean().map(|mean| mean.value))), "mean evacuation time"),
                (format!("{} of {}", all.times.0.len(), all.runs()), "runs got everyone out"),
            ]))
        }
        h2 { "Evacuation time" }
        table #cases {
            tr { @for name in &rows[0] { th { (name) } } }
            @for row in &rows[1..] { tr { @for cell in row { td { (shortened(&cell.replace(" ± ", "\u{a0}±\u{a0}"), 200)) } } } }
        }
        p.note {
            "Times are in seconds, and ± gives the 95% confidence interval. "
            @if cases.iter().any(|found| found.statistics.runs() < 20) { "Of fewer than 20 runs, 95% end only with the longest. " }
            "A run that failed or left people behind counts as longer than any other."
        }
    }
}

pub fn of_study(results: &Results) -> Result<Markup> {
    let (cases, plan) = (results.cases(), &results.plan);
    let evidence = cases.iter().take(MOST_DETAILED).map(|found| Evidence::of_case(results, found));
    let evidence: Vec<Evidence> = evidence.collect::<Result<_>>()?;
    let name =
        |found: &Findings| format!("Case {}: {}", found.case.number, results.label(found.case));
    let named = Vec::from_iter(cases.iter().map(name).zip(&evidence));
    let summaries = Vec::from_iter(
        cases.iter().flat_map(Findings::made).filter_map(|(_, run)| run.summary.as_ref()),
    );
    let [fewest, most] = [Iterator::min, Iterator::max].map(|pick: fn(_) -> Option<usize>| {
        let count = pick(Vec::from_iter(cases.iter().map(|found| found.runs.len())).into_iter());
        plan.first_seed.wrapping_add(count.unwrap_or(1) as u64).wrapping_sub(1)
    });
    let longest = longest_congestion(&evidence);
    let seeds = match fewest == most {
        true => format!("{} to {most}, in each case", plan.first_seed),
        false => format!(
            "from {} up to between {fewest} and {most}, as each case needed",
            plan.first_seed
        ),
    };
    let body = html! {
        section {
            (overview(results, &cases))
            @if cases.len() > 1 {
                h3 { "Against each parameter" } (parameters::charts(results, &cases))
                h3 { "Evacuation curves" } @for some in named.chunks(CATEGORIES) { (curves::evacuation(some)) }
            }
            @if cases.len() > MOST_DETAILED { p.note { "Only the first " (MOST_DETAILED) " cases have curves, maps and their model's parameters shown." } }
        }
        @for (number, (found, (name, case))) in cases.iter().zip(&named).enumerate() {
            section.case {
                @if cases.len() > 1 { h2 { (shortened(name, 200)) } }
                p { (finding(found, &cases[0])) }
                (details(case, number, longest))
            }
        }
        (method::section(&named, &summaries, &seeds))
    };
    let runs: usize = cases.iter().map(|found| found.statistics.runs()).sum();
    let subtitle = match cases.len() {
        1 => format!("A study of {} simulated runs.", grouped(runs as u64)),
        many => format!("A study of {} simulated runs, in {many} cases.", grouped(runs as u64)),
    };
    let (cautions, notes) = (results.cautions(), results.notes());
    let cautions =
        cautions.iter().chain(evidence.iter().flat_map(|case| &case.warnings)).chain(&notes);
    Ok(frame(&plan.name, &subtitle, cautions, body))
}
