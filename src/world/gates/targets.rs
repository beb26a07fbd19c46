//! Exits and waypoints at gates.
//!
//! People have reached either as soon as they are in it. So one that is drawn across a gate, or just before
//! it, would turn them away before they get there.

use std::collections::BTreeMap;

use geo::{Area, MultiPolygon};
use glam::{DVec2, IVec2};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::origins::{self, Origin};
use super::{Gates, TOUCHING};
use crate::error::{Error, Result};
use crate::geometry::{DoorState, Region, Segment, Site};
use crate::navigation::Approaches;

/// An exit that comes as near a door as a body does is meant to be at it, m. Up to the second it may be.
const DOORSTEP: f64 = 0.3;
const FORECOURT: f64 = 1.2;
/// An area that reaches no further than this from a door is meant as that door, m.
const SHALLOW: f64 = 2.0;
/// Less of an overlap is lost in the rounding of positions, m.
const HAIR: f64 = 5e-6;
/// The origins that are asked from which side people come to a target: the nearest so many.
const VOTERS: usize = 6;
/// The cuts that get a warning of their own.
const MOST_NAMED: usize = 3;

/// A gate at an exit or a waypoint.
struct Contact {
    /// As in [`Approaches`].
    gate: usize,
    /// Points just to its left and to its right, wherever people can pass it.
    beside: [Vec<DVec2>; 2],
    /// Whether the area lies to its left, and to its right.
    covers: [bool; 2],
    /// Whether it lies so far off that it may have nothing to do with the gate.
    is_remote: bool,
}

impl Gates<'_> {
    /// Returns new areas, by their index among the site's targets.
    pub(super) fn settle_targets(
        &self,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<(usize, Region)>> {
        let Self { document, site, .. } = *self;
        let origins = origins::of_targets(document);
        let used = || (0..origins.len()).filter(|&target| !origins[target].is_empty());
        let trimmed = |exit| Some((exit, self.trimmed(&site.targets[exit])?));
        let mut areas = BTreeMap::from_iter(used().filter(|&k| k < site.exits).filter_map(trimmed));
        let contacts = used().map(|target| (target, self.contacts(target)));
        let contacts = Vec::from_iter(contacts.filter(|found| !found.1.is_empty()));
        if contacts.is_empty() {
            return Ok(areas.into_iter().collect());
        }
        let approaches = Approaches::new(site, &self.lines)?;
        let at_exits = contacts.iter().filter(|found| found.0 < site.exits);
        let at_exits = at_exits.flat_map(|found| &found.1).map(|contact| contact.gate);
        let locked =
            (0..site.doors.len()).filter(|&door| site.doors[door].state(0) == DoorState::Locked);
        let avoided =
            FxHashSet::from_iter(at_exits.filter(|&gate| gate < site.doors.len()).chain(locked));
        let places = contacts.iter().flat_map(|found| &origins[found.0]).collect::<IndexSet<_>>();
        let places = FxHashMap::from_iter(
            places.into_iter().map(|&origin| (origin, origin.places(document, site))),
        );

        let mut cuts = Vec::new();
        for (target, contacts) in contacts {
            let voters = origins[target].iter().map(|origin| &places[origin][..]).collect();
            let sides = self.sides(&approaches, (target, &contacts), voters, &avoided);
            let area = areas.get(&target).unwrap_or(&site.targets[target]);
            let cut =
                self.beyond_doors((target, area), &contacts, &sides, (&mut cuts, warnings))?;
            let area = cut.as_ref().unwrap_or(area);
            let is_only_way = document.sources.iter().enumerate().all(|(index, source)| {
                source.journey.is_empty() && origins[target].contains(&Origin::Source(index))
            });
            for (contact, from) in contacts.iter().zip(sides).filter(|_| target < site.exits) {
                match self.bypass(target, area, contact.gate, from) {
                    Some(problem) if is_only_way && !contact.is_remote => return Err(problem),
                    problem => warnings.extend(problem.map(|problem| problem.to_string())),
                }
            }
            areas.extend(cut.map(|area| (target, area)));
        }
        let more = cuts.split_off(cuts.len().min(MOST_NAMED)).len();
        warnings.extend(cuts);
        warnings.extend(
            (more > 0).then(|| format!("{more} more areas were cut at doors in the same way")),
        );
        Ok(areas.into_iter().collect())
    }

    /// An exit without the millimetres by which it reaches over measurement lines, as rounded coordinates
    /// leave them. Whoever ended a step in those would leave uncounted.
    fn trimmed(&self, exit: &Region) -> Option<Region> {
        let mut trimmed: Option<Region> = None;
        let is_near = |line: &&Segment| {
            line.clipped(exit.bounds[0] - TOUCHING, exit.bounds[1] + TOUCHING).is_some()
        };
        for &line in self.lines.iter().filter(is_near) {
            let left = (line.1 - line.0).normalize().perp();
            let reaches = |by: f64| {
                self.site.open_points(line).0.any(|point| exit.contains(point + left * by))
            };
            for side in [1.0, -1.0] {
                if reaches(side * HAIR) && !reaches(side * TOUCHING) && reaches(-side * TOUCHING) {
                    let area = trimmed.as_ref().unwrap_or(exit);
                    trimmed = Some(area.without_margin(line, side * TOUCHING));
                }
            }
        }
        trimmed
    }

    fn contact(&self, gate: usize, area: &Region) -> Option<Contact> {
        let line = self.line(gate);
        line.clipped(area.bounds[0] - FORECOURT, area.bounds[1] + FORECOURT)?;
        let (points, spacing) = self.site.open_points(line);
        let (points, left) = (Vec::from_iter(points), (line.1 - line.0).normalize().perp());
        let shifted = |by: f64| Vec::from_iter(points.iter().map(|&point| point + left * by));
        let inside =
            |points: &[DVec2]| points.iter().filter(|&&point| area.contains(point)).count();
        let (beside, mut is_remote) = ([TOUCHING, -TOUCHING].map(shifted), false);
        let is_across =
            beside[0].iter().zip(&beside[1]).any(|(&a, &b)| area.contains(a) && area.contains(b));
        let covers = match self.site.doors.get(gate) {
            None => beside.each_ref().map(|side| 2 * inside(side) > side.len()),
            Some(_) if is_across => [true; 2],
            Some(door) => {
                let is_shallow = area.edges().all(|edge| line.distance(edge.0) <= SHALLOW);
                let nearest = |side: f64| {
                    let depths = (0..).map(|k| (f64::from(k) * DOORSTEP / 2.0).max(TOUCHING));
                    depths
                        .take_while(|&depth| depth <= FORECOURT && door.ever_holds() && is_shallow)
                        .find(|depth| inside(&shifted(side * depth)) as f64 * spacing >= DOORSTEP)
                };
                let depths = [1.0, -1.0].map(nearest);
                is_remote = depths.iter().flatten().all(|&depth| depth > DOORSTEP);
                // An exit that reaches round a door's end is not drawn across it.
                depths.map(|depth| depth.is_some() && depths.contains(&None))
            }
        };
        covers.contains(&true).then_some(Contact { gate, beside, covers, is_remote })
    }

    /// People go on from a waypoint, so it matters only if it is drawn across a door that holds them. One with
    /// a queue is reached by way of that.
    fn contacts(&self, target: usize) -> Vec<Contact> {
        let contact = |gate| self.contact(gate, &self.site.targets[target]);
        match target.checked_sub(self.site.exits) {
            None => (0..self.count()).filter_map(contact).collect(),
            Some(waypoint) if self.document.waypoints[waypoint].queue.is_some() => Vec::new(),
            Some(_) => (0..self.site.doors.len())
                .filter(|&door| self.site.doors[door].ever_holds())
                .filter_map(contact)
                .filter(|contact| contact.covers == [true; 2])
                .collect(),
        }
    }

    /// For each contact, whether people come to it from its left, and from its right. Each of the
    /// `voters` is some places of one origin, most of which decide.
    fn sides(
        &self,
        approaches: &Approaches,
        (target, contacts): (usize, &[Contact]),
        mut voters: Vec<&[IVec2]>,
        avoided: &FxHashSet<usize>,
    ) -> Vec<[bool; 2]> {
        let Site { lattice, panels, targets, .. } = self.site;
        let middle = lattice.snap(targets[target].bounds[0].midpoint(targets[target].bounds[1]));
        let remoteness = |&place: &IVec2| {
            let way = (panels.in_plan(place) - panels.in_plan(middle)).as_i64vec2();
            (panels.floor_of(place) != panels.floor_of(middle), way.length_squared())
        };
        voters.retain(|places| !places.is_empty());
        voters.sort_by_key(|places| places.first().map(remoteness));
        let (wanted, mut sides) = (
            Vec::from_iter(contacts.iter().map(|contact| contact.gate)),
            vec![[false; 2]; contacts.len()],
        );
        for places in voters.into_iter().take(VOTERS) {
            let votes = Vec::from_iter(
                places.iter().map(|&place| approaches.sides(place, &wanted, avoided)),
            );
            for (gate, sides) in wanted.iter().zip(&mut sides) {
                let [left, right] = [true, false]
                    .map(|side| votes.iter().filter(|vote| vote.get(gate) == Some(&side)).count());
                *sides = [sides[0] || left >= right.max(1), sides[1] || right >= left.max(1)];
            }
        }
        sides
    }

    /// A target's area without what lies before the doors that it is drawn across, if there are any. Each cut
    /// is told of in `cuts`, and what could not be cut in `warnings`.
    fn beyond_doors(
        &self,
        (target, area): (usize, &Region),
        contacts: &[Contact],
        sides: &[[bool; 2]],
        (cuts, warnings): (&mut Vec<String>, &mut Vec<String>),
    ) -> Result<Option<Region>> {
        let is_crossed = |(contact, from): &(&Contact, &[bool; 2])| {
            contact.gate < self.site.doors.len()
                && contact.covers == [true; 2]
                && from.contains(&true)
        };
        let crossed = Vec::from_iter(contacts.iter().zip(sides).filter(is_crossed));
        if crossed.is_empty() {
            return Ok(None);
        }
        let doors = Vec::from_iter(crossed.iter().map(|found| found.0.gate));
        let (pieces, is_exit) = (self.site.pieces(area, &doors), target < self.site.exits);
        let block = if is_exit { "targets" } else { "waypoints" };
        let place = format!("{block}.{}.area", self.document.place_names()[target]);
        let mut dropped = FxHashSet::default();
        for (Contact { gate, beside, .. }, from) in crossed {
            let touching = |side: &Vec<DVec2>| {
                Vec::from_iter(
                    (0..pieces.len())
                        .filter(|&k| side.iter().any(|&point| pieces[k].contains(point))),
                )
            };
            let [before, beyond] =
                [from[1], from[0]].map(|is_right| touching(&beside[usize::from(is_right)]));
            let (door, name) = (&self.site.doors[*gate], self.key(*gate));
            let is_shallow = || {
                before
                    .iter()
                    .flat_map(|&k| pieces[k].edges())
                    .all(|edge| door.line.distance(edge.0) <= SHALLOW)
            };
            let [near, far] = [&before, &beyond]
                .map(|side| side.iter().map(|&k| pieces[k].polygons.unsigned_area()).sum::<f64>());
            let obstacle = if *from == [true; 2] {
                Some("people come to it from both")
            } else if beyond.is_empty() || before.iter().any(|piece| beyond.contains(piece)) {
                Some("the door does not cut it in two")
            } else if !is_exit && near > 1.5 * far {
                // It is rather a room that reaches a little through its door.
                Some("most of it lies before the door")
            } else {
                None
            };
            match obstacle {
                Some(obstacle) if !is_exit => warnings.push(format!(
                    "{place}: lies on both sides of {name}, and {obstacle}, so people get there without passing the door; draw it wholly on one side"
                )),
                Some(obstacle) if door.ever_holds() => {
                    let cause = format!(
                        "lies on both sides of {name}, and {obstacle}, so they would leave without passing the door; draw the target wholly beyond it"
                    );
                    return Err(Error::input(place, cause));
                }
                None if door.ever_holds() || is_shallow() => {
                    dropped.extend(before);
                    cuts.push(format!("{place}: lies on both sides of {name}; only the part beyond the door counts, so that people must pass it"));
                }
                _ => {}
            }
        }
        let kept = pieces.into_iter().enumerate().filter(|(index, _)| !dropped.contains(index));
        let area = Region::new(MultiPolygon(kept.flat_map(|(_, piece)| piece.polygons).collect()));
        if area.is_empty() {
            return Err(Error::input(
                place,
                "lies between doors that people come to from within it; draw it wholly beyond one",
            ));
        }
        Ok((!dropped.is_empty()).then_some(area))
    }

    /// The problem, if those who come to a gate `from` these sides leave by an exit before they pass it.
    fn bypass(&self, exit: usize, area: &Region, gate: usize, from: [bool; 2]) -> Option<Error> {
        let covers = self.contact(gate, area)?.covers;
        let is_bypassed = from.contains(&true) && (0..2).all(|side| covers[side] || !from[side]);
        let effect = match self.site.doors.get(gate) {
            Some(door) => door.ever_holds().then_some("hold them back")?,
            None => "count them",
        };
        is_bypassed.then(|| {
            let cause = format!(
                "people leave by the target {:?} before they get to it, so it cannot {effect}; draw that target wholly beyond it",
                self.document.place_names()[exit]
            );
            Error::input(self.key(gate), cause)
        })
    }
}
