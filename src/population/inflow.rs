//! The timetable of the people who enter during the run.
//!
//! A source's people queue in lanes. At each refresh the engines let the head of each lane in, if
//! its time has come and it finds a free spot, so lanes can be served in parallel.

use bytemuck::{Pod, Zeroable};
use glam::IVec2;

use super::{Body, Group, Population, Spots};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::shape::Form;
use crate::random::{Purpose, Stream};
use crate::scenario::format::{Document, Source};
use crate::time::ticks;

/// Someone who has yet to enter.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Entrant {
    pub body: Body,
    /// The tick at which they should enter.
    pub due: u32,
    /// Ticks between entering and setting off.
    pub delay: u32,
    /// The stretch of [`Inflow::spots`] on which they may enter.
    pub first_spot: u32,
    pub spot_count: u32,
    pub field: u32,
    pub form: Form,
    /// As a number.
    pub urgency: u32,
}

impl Entrant {
    /// Spots that someone tries in one refresh.
    pub const ATTEMPTS: u32 = 16;
}

/// A queue: a stretch of [`Inflow::entrants`].
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Lane {
    pub next: u32,
    pub end: u32,
    /// The radius of the head of the queue if it has found a spot in this refresh, or zero.
    pub radius: f32,
    /// When that person was due: of two who want the same ground, the earlier gets it.
    pub due: u32,
    /// That spot.
    pub spot: IVec2,
}

#[derive(Clone, Default)]
pub struct Inflow {
    pub lanes: Vec<Lane>,
    pub entrants: Vec<Entrant>,
    /// Positions clear of the walls, drawn beforehand so that the engines need no polygons.
    pub spots: Vec<IVec2>,
}

/// Spots of all sources together, beyond a few for each.
const SPOTS: usize = 1 << 21;

/// The lanes of a timetable. With a few, someone whose spot is taken holds up hardly anyone else.
const TIMETABLE_LANES: [usize; 2] = [16, 1024];

/// Twice the lanes that the source needs at its busiest, so that a queue can catch up.
fn lane_count(source: &Source, refresh: f64, people: usize) -> usize {
    let Some(mut times) = source.times.clone() else {
        return ((2.0 * source.rate.unwrap_or(0.0) * refresh).ceil() as usize).min(people);
    };
    times.sort_by(f64::total_cmp);
    let burst =
        |(k, time): (usize, &f64)| times[k..].partition_point(|later| *later <= time + refresh);
    let most = times.iter().enumerate().map(burst).max().unwrap_or(0);
    (2 * most).clamp(TIMETABLE_LANES[0], TIMETABLE_LANES[1]).min(people)
}

pub fn check_rates(document: &Document, groups: &[Group], refresh: f64) -> Result<()> {
    let lanes =
        |(source, group): (&Source, &Group)| lane_count(source, refresh, group.people.len());
    let lanes: usize = document.sources.iter().zip(groups).map(lanes).sum();
    if lanes > limits::LANES {
        let cause = format!(
            "their rates need {lanes} people let in at each refresh, over the limit of {}",
            limits::LANES
        );
        return Err(Error::input("sources", cause));
    }
    Ok(())
}

impl Inflow {
    /// The lanes with these entrants at their heads.
    pub fn lanes_at(&self, heads: &[u32]) -> Vec<Lane> {
        self.lanes.iter().zip(heads).map(|(&lane, &next)| Lane { next, ..lane }).collect()
    }

    /// The first tick from `now` on at which someone may enter, given how many have.
    pub fn next_due(&self, now: u32, entered: usize) -> u32 {
        let (mut past, mut next) = (0, u32::MAX);
        for lane in &self.lanes {
            let queue = &self.entrants[lane.next as usize..lane.end as usize];
            let due = queue.partition_point(|entrant| entrant.due <= now);
            past += due;
            next = queue.get(due).map_or(next, |entrant| entrant.due.min(next));
        }
        if past > entered { now } else { next }
    }

    pub(super) fn new(
        document: &Document,
        population: &Population,
        spots: &[Spots],
        refresh: f64,
    ) -> Result<Self> {
        let mut inflow = Self::default();
        let most_spots =
            SPOTS / document.sources.iter().filter(|source| source.flows_in()).count().max(1);
        for ((source, group), spots) in document.sources.iter().zip(&population.groups).zip(spots) {
            if !source.flows_in() {
                continue;
            }
            let time = |k: usize| source.due(k);
            let first_spot = inflow.spots.len();
            match spots {
                Spots::Given(positions) => inflow.spots.extend(positions),
                Spots::Spread(area) => {
                    let mut random =
                        Stream::new(document.seed, Purpose::Placement, 1 + area.source as u64);
                    let wanted = (50.0 * area.usable).min(64.0 * group.people.len() as f64);
                    for _ in 0..(wanted as usize).min(most_spots).max(64) {
                        inflow.spots.push(area.draw(area.radii[1], &mut random)?);
                    }
                }
            }
            let spot_count = inflow.spots.len() - first_spot;
            let entrant = |k: usize| {
                let (first_spot, spot_count) = match spots {
                    Spots::Given(_) => (first_spot + k % spot_count, 1),
                    Spots::Spread(_) => (first_spot, spot_count),
                };
                Entrant {
                    body: population.bodies[group.people.start + k],
                    due: ticks(time(k)),
                    delay: population.delays[group.people.start + k],
                    first_spot: first_spot as u32,
                    spot_count: spot_count as u32,
                    field: population.first_field(group, group.people.start + k),
                    form: group.form(group.people.start + k),
                    urgency: group.profile(group.people.start + k).urgency as u32,
                }
            };
            let (lanes, mut order) = (
                lane_count(source, refresh, group.people.len()),
                Vec::from_iter(0..group.people.len() as u32),
            );
            order.sort_by(|&a, &b| time(a as usize).total_cmp(&time(b as usize)));
            for lane in 0..lanes {
                let next = inflow.entrants.len() as u32;
                inflow
                    .entrants
                    .extend(order[lane..].iter().step_by(lanes).map(|&k| entrant(k as usize)));
                let end = inflow.entrants.len() as u32;
                inflow.lanes.push(Lane { next, end, ..Lane::zeroed() });
            }
        }
        Ok(inflow)
    }
}
