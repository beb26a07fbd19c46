//! People who were due to enter and found no room. They wait off the plan, where nothing else measures them.

use std::cmp::Reverse;

use glam::DVec2;

use super::Curve;
use crate::geometry::bounds_of;
use crate::scenario::format::{Document, Source};
use crate::summary::Alert;
use crate::time::{seconds, ticks};

/// A longer wait is a backlog, in ticks. Stepping aside for the last entrant takes a second or two.
const HELD_BACK: u32 = 50_000;
/// The sources that get an alert of their own.
const MOST_NAMED: usize = 3;

/// Of one source whose people enter during the run.
pub struct Backlog {
    pub source: usize,
    /// For those who have been due so far: that tick, and the one at which they entered.
    people: Vec<(u32, Option<u32>)>,
    /// The tick that the run has reached.
    now: u32,
}

impl Backlog {
    /// For each such source. `entries` gives the ticks at which a source's people entered, in order of ID.
    pub fn all<I: Iterator<Item = Option<u32>>>(
        document: &Document,
        now: u32,
        entries: impl Fn(usize) -> I,
    ) -> Vec<Self> {
        let backlog = |(index, source): (usize, &Source)| {
            let people =
                entries(index).enumerate().map(|(k, entered)| (ticks(source.due(k)), entered));
            Self { source: index, people: people.filter(|person| person.0 <= now).collect(), now }
        };
        document
            .sources
            .iter()
            .enumerate()
            .filter(|(_, source)| source.flows_in())
            .map(backlog)
            .collect()
    }

    /// The ticks at which people were due, and those at which they entered, each in order.
    pub fn ticks(&self) -> [Vec<u32>; 2] {
        let mut ticks: [Vec<u32>; 2] = [
            self.people.iter().map(|person| person.0).collect(),
            self.people.iter().filter_map(|person| person.1).collect(),
        ];
        ticks.iter_mut().for_each(|ticks| ticks.sort_unstable());
        ticks
    }

    /// Each one's tick when due, and their wait in ticks so far.
    fn waits(&self) -> impl Iterator<Item = (u32, u32)> + Clone {
        self.people
            .iter()
            .map(|&(due, entered)| (due, entered.unwrap_or(self.now).saturating_sub(due)))
    }

    /// The people who were due and those who had entered, of all sources, if any were held back.
    pub fn curves(all: &[Self]) -> Option<[Curve; 2]> {
        all.iter().flat_map(Self::waits).find(|wait| wait.1 > HELD_BACK)?;
        let people = || all.iter().flat_map(|backlog| &backlog.people);
        Some([
            Curve::new(people().map(|person| person.0).collect()),
            Curve::new(people().filter_map(|person| person.1).collect()),
        ])
    }

    /// One for each of the sources with the longest waits, and one for all others.
    pub fn alerts(all: &[Self], document: &Document) -> Vec<Alert> {
        let longest = |backlog: &Self| backlog.waits().map(|wait| wait.1).max().unwrap_or(0);
        let mut held = Vec::from_iter(all.iter().filter(|backlog| longest(backlog) > HELD_BACK));
        held.sort_by_cached_key(|backlog| Reverse(longest(backlog)));
        let (worst, others) = held.split_at(held.len().min(MOST_NAMED));
        let waits = others.iter().flat_map(|other| other.waits()).filter(|wait| wait.1 > HELD_BACK);
        let rest = waits.clone().map(|wait| wait.0).min().map(|since| {
            let message = format!(
                "{} people of {} more sources were held back too, for up to {:.0} s; backlog.csv has each source",
                waits.count(),
                others.len(),
                seconds(longest(others[0])),
            );
            Alert::new("backlog", since, message)
        });
        worst.iter().filter_map(|backlog| backlog.alert(document)).chain(rest).collect()
    }

    fn alert(&self, document: &Document) -> Option<Alert> {
        let held = self.waits().filter(|wait| wait.1 > HELD_BACK);
        let (since, longest) =
            (held.clone().map(|wait| wait.0).min()?, held.clone().map(|wait| wait.1).max()?);
        let mean = self.waits().map(|wait| seconds(wait.1)).sum::<f64>() / self.people.len() as f64;
        let [due, entered] = self.ticks();
        let waiting = |(&tick, so_far): (&u32, usize)| {
            (so_far.saturating_sub(entered.partition_point(|&other| other <= tick)), tick)
        };
        let (most, when) = due.iter().zip(1..).map(waiting).max()?;
        let message = format!(
            "sources.{}: from {:.0} s on, {} of {} people found no room to enter around {}, and were held back off the plan \
             for up to {:.0} s; {most} waited at {:.0} s. Densities leave them out, and a journey from the due_time takes {mean:.0} s longer \
             in the mean than from the entry_time. Draw the ground that they queue on, and let them enter at its far end",
            self.source,
            seconds(since),
            held.count(),
            self.people.len(),
            place(document, &document.sources[self.source]),
            seconds(longest),
            seconds(when),
        );
        Some(Alert::new("backlog", since, message))
    }
}

/// The middle of a source's area, or its first position.
fn place(document: &Document, source: &Source) -> String {
    let first = source.positions.iter().flatten().next().map(|&point| DVec2::from(point));
    let middle = source.area.as_ref().map(bounds_of).map(|[low, high]| low.midpoint(high));
    let DVec2 { x, y } = first.or(middle).unwrap_or_default();
    match &document.floor_names()[..] {
        [_] => format!("({x:.2}, {y:.2})"),
        names => {
            format!("({x:.2}, {y:.2}) on {:?}", names[document.floor(source.floor.as_deref())])
        }
    }
}
