//! Doors, and when they are closed.

use glam::DVec2;

use super::{Segment, Site};
use crate::error::{Error, Result};
use crate::scenario::building;
use crate::time::ticks;

/// A crack up to this wide beside a door is no way round it, m.
const CRACK: f32 = 0.2;
/// How far anyone gets past a join before a sort takes them across, m.
const PAST_JOIN: f64 = 0.3;

/// What a door means to someone who plans a way.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum DoorState {
    Open,
    /// It will open later, so those who have no other way wait at it.
    Closed,
    Locked,
}

pub struct Door {
    /// In local metres, on its floor's panel.
    pub line: Segment,
    /// What closes the cracks between its ends and the walls to routes.
    stoppers: Vec<Segment>,
    /// The same door where people meet it by other coordinates: at the other end of a periodic
    /// corridor, or in a stair's hidden panel.
    pub(super) images: Vec<Segment>,
    /// Ticks in order, and whether it opens then.
    pub schedule: Vec<(u32, bool)>,
    /// Persons/s.
    pub max_flow: Option<f64>,
}

impl Site {
    /// Each door's state at a tick, by its schedule.
    pub fn doors_at(&self, tick: u32) -> Vec<DoorState> {
        self.doors.iter().map(|door| door.state(tick)).collect()
    }

    /// Those of the doors that are not open in these states.
    pub fn shut_doors<'a>(
        &'a self,
        states: &'a [DoorState],
    ) -> impl Iterator<Item = &'a Door> + Clone {
        self.doors
            .iter()
            .zip(states)
            .filter(|(_, state)| **state != DoorState::Open)
            .map(|(door, _)| door)
    }

    /// Whether no wall and no shut door lies across a straight way of any length on one panel.
    pub fn is_open_way(&self, way @ Segment(from, to): Segment, states: &[DoorState]) -> bool {
        let pieces = (way.length() / f64::from(self.reach)).ceil().max(1.0);
        let at = |k: u32| self.lattice.snap(from.lerp(to, f64::from(k) / pieces));
        (0..pieces as u32).all(|k| !self.separates(at(k), at(k + 1)))
            && self.shut_doors(states).all(|door| door.distance(way) > 0.0)
    }

    pub(super) fn stop_cracks(&mut self) {
        for index in 0..self.doors.len() {
            let Segment(a, b) = self.doors[index].line;
            let stopper = |end: DVec2| {
                let wall = self.clearance(self.lattice.snap(end));
                (0.002..=CRACK)
                    .contains(&wall.distance)
                    .then(|| Segment(end, end - (wall.away * wall.distance).as_dvec2()))
            };
            self.doors[index].stoppers = [a, b].into_iter().filter_map(stopper).collect();
        }
    }

    /// The images of a door on this floor. People change panels only at a sort, and until then may have
    /// gone on past a join.
    pub(super) fn images_of_door(&self, line: Segment, floor: usize) -> Vec<Segment> {
        let mut images =
            Vec::from_iter(self.seam.line_images(line, &self.lattice).into_iter().flatten());
        for stair in self.stairs.iter().filter(|stair| stair.copy != 0) {
            let hidden = self.lattice.local(self.panels.corner(stair.floors[0], stair.copy));
            for end in (0..2).filter(|&end| stair.floors[end] == floor).map(|end| stair.end(end)) {
                let along_stair = |point: DVec2| {
                    let offset = point - self.corner(floor) - end.start;
                    DVec2::new(end.axis.dot(offset), end.axis.perp_dot(offset))
                };
                let near_join = Segment(along_stair(line.0), along_stair(line.1)).clipped(
                    DVec2::new(stair.inset() - PAST_JOIN, -end.half_width),
                    DVec2::new(stair.inset(), end.half_width),
                );
                let place = |point: DVec2| hidden + end.start + end.axis.rotate(point);
                let near_join = near_join.filter(|part| part.length() > CRACK.into());
                images.extend(near_join.map(|Segment(a, b)| Segment(place(a), place(b))));
            }
        }
        images
    }
}

impl Door {
    pub(super) fn new(door: &building::Door, line: Segment) -> Self {
        let schedule =
            door.schedule().into_iter().map(|(time, opens)| (ticks(time), opens)).collect();
        Self { line, stoppers: Vec::new(), images: Vec::new(), schedule, max_flow: door.max_flow }
    }

    /// The lines that no route crosses while it is shut.
    pub fn seals(&self) -> impl Iterator<Item = Segment> {
        std::iter::once(self.line).chain(self.stoppers.iter().chain(&self.images).copied())
    }

    /// Whether it ever keeps anyone waiting, by the scenario.
    pub fn ever_holds(&self) -> bool {
        self.max_flow.is_some() || !self.schedule.is_empty()
    }

    /// How near a way comes to it, m.
    pub fn distance(&self, way: Segment) -> f64 {
        let distance = |seal: Segment| {
            let parts = |own: Segment, other: Segment| {
                let side = |point: DVec2| (own.1 - own.0).perp_dot(point - own.0);
                side(other.0) * side(other.1) < 0.0
            };
            let ends = [
                seal.distance(way.0),
                seal.distance(way.1),
                way.distance(seal.0),
                way.distance(seal.1),
            ];
            if parts(seal, way) && parts(way, seal) {
                0.0
            } else {
                ends.into_iter().fold(f64::MAX, f64::min)
            }
        };
        self.seals().map(distance).fold(f64::MAX, f64::min)
    }

    pub fn state(&self, tick: u32) -> DoorState {
        match self.schedule.split_at(self.schedule.partition_point(|change| change.0 <= tick)) {
            (_, [(_, true), ..]) => DoorState::Closed,
            ([.., (_, false)], []) => DoorState::Locked,
            _ => DoorState::Open,
        }
    }

    /// The first tick after this one at which it opens or closes.
    pub fn next_change(&self, tick: u32) -> Option<u32> {
        self.schedule
            .get(self.schedule.partition_point(|change| change.0 <= tick))
            .map(|change| change.0)
    }

    /// Refuses one that is in no opening, and warns of one that people can walk round.
    pub(super) fn check(&self, name: &str, site: &Site, warnings: &mut Vec<String>) -> Result<()> {
        let (place, Segment(a, b), lattice) = (format!("doors.{name}"), self.line, &site.lattice);
        let is_clear = |point, margin| {
            site.walkable.contains(point) && site.clearance(lattice.snap(point)).distance > margin
        };
        let points = || (0..16).map(|k| a.lerp(b, (f64::from(k) + 0.5) / 16.0));
        if !points().any(|point| is_clear(point, 0.01)) {
            return Err(Error::input(
                place,
                "lies in a wall or off its floor; a door makes no opening, but goes across one",
            ));
        } else if points()
            .map(|point| lattice.snap(point))
            .any(|at| site.zones.across_join(lattice, at) != at)
        {
            return Err(Error::input(
                place,
                "lies on a stair between floors; put it at the stair's end",
            ));
        }
        let is_alone = |end: DVec2| {
            site.doors.iter().filter(|door| door.line.distance(end) < 0.02).count() < 2
        };
        if let Some(end) = [a, b].into_iter().find(|&end| is_clear(end, 0.1) && is_alone(end)) {
            warnings.push(format!(
                "{place}: its end at {} meets no wall, so people may get round it",
                site.describe(end)
            ));
        }
        Ok(())
    }
}
