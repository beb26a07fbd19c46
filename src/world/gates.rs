//! Seeing to it that each door and measurement line acts where it lies. Together they are *gates*.
//!
//! People leave as soon as they are in their exit. So one that is drawn across a gate, or just before it,
//! would take them away before they get there.

use geo::MultiPolygon;
use glam::{DVec2, IVec2};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::origins::{self, Origin};
use crate::error::{Error, Result};
use crate::geometry::{AT_END, DoorState, Region, Segment, Site, Zone};
use crate::navigation::Approaches;
use crate::scenario::format::Document;

/// An exit is at a gate if it comes this near, m; and at a door, also if it comes as near as a body does.
const TOUCHING: f64 = 0.01;
const DOORSTEP: f64 = 0.3;
/// An exit that reaches no further than this from a door is meant as that door, m.
const SHALLOW: f64 = 2.0;
/// The origins that are asked from which side people come to an exit: the nearest so many.
const VOTERS: usize = 6;

/// A gate at an exit.
struct Contact {
    /// As in [`Approaches`].
    gate: usize,
    /// Points just to its left and to its right, wherever people can pass it.
    beside: [Vec<DVec2>; 2],
    /// Whether the exit lies to its left, and to its right.
    covers: [bool; 2],
}

/// Refuses gates that could not act. Returns new areas for the exits that were drawn across doors: only
/// what lies beyond them. No body is wider than `widest` metres in radius.
pub fn settle(
    document: &Document,
    site: &Site,
    widest: f32,
    warnings: &mut Vec<String>,
) -> Result<Vec<(usize, Region)>> {
    let lines =
        Vec::from_iter((0..document.measure.lines.len()).map(|line| site.measurement_line(line)));
    let gates = Gates { document, site, lines };
    (0..gates.count()).try_for_each(|gate| gates.check_is_passed(gate, warnings))?;
    (0..site.doors.len()).try_for_each(|door| gates.check_limits(door, widest))?;

    let origins = origins::of_exits(document);
    let used = || (0..site.exits).filter(|&exit| !origins[exit].is_empty());
    let contacts = |exit: usize| (exit, gates.contacts(&site.targets[exit]));
    let contacts = Vec::from_iter(used().map(contacts).filter(|found| !found.1.is_empty()));
    if contacts.is_empty() {
        return Ok(Vec::new());
    }
    let approaches = Approaches::new(site, &gates.lines)?;
    let at_exits = contacts.iter().flat_map(|found| &found.1).map(|contact| contact.gate);
    let locked =
        (0..site.doors.len()).filter(|&door| site.doors[door].state(0) == DoorState::Locked);
    let avoided =
        FxHashSet::from_iter(at_exits.filter(|&gate| gate < site.doors.len()).chain(locked));
    let places = used().flat_map(|exit| &origins[exit]).collect::<IndexSet<_>>();
    let places = FxHashMap::from_iter(
        places.into_iter().map(|&origin| (origin, origin.places(document, site))),
    );

    let mut areas = Vec::new();
    for (exit, contacts) in contacts {
        let voters = origins[exit].iter().map(|origin| &places[origin][..]).collect();
        let sides = gates.sides(&approaches, (exit, &contacts), voters, &avoided);
        let is_only_way = document.sources.iter().enumerate().all(|(index, source)| {
            source.journey.is_empty() && origins[exit].contains(&Origin::Source(index))
        });
        let cut = gates.beyond_doors(exit, &contacts, &sides, warnings)?;
        for (contact, from) in contacts.iter().zip(sides) {
            let Some(problem) =
                gates.bypass(exit, cut.as_ref().unwrap_or(&site.targets[exit]), contact.gate, from)
            else {
                continue;
            };
            if is_only_way {
                return Err(problem);
            }
            warnings.push(problem.to_string());
        }
        areas.extend(cut.map(|area| (exit, area)));
    }
    Ok(areas)
}

struct Gates<'a> {
    document: &'a Document,
    site: &'a Site,
    lines: Vec<Segment>,
}

impl Gates<'_> {
    fn count(&self) -> usize {
        self.site.doors.len() + self.lines.len()
    }

    fn line(&self, gate: usize) -> Segment {
        self.site
            .doors
            .get(gate)
            .map_or_else(|| self.lines[gate - self.site.doors.len()], |door| door.line)
    }

    /// Its place in the scenario.
    fn key(&self, gate: usize) -> String {
        let doors = self.document.doors.keys().map(|name| format!("doors.{name}"));
        let lines = self.document.measure.lines.keys().map(|name| format!("measure.lines.{name}"));
        doors.chain(lines).nth(gate).unwrap_or_default()
    }

    fn exit_name(&self, exit: usize) -> &str {
        self.document.targets.get_index(exit).map_or("", |entry| entry.0)
    }

    /// A line along a wall rightly counts nobody, as when a study walls up a door. But at an exit or past a
    /// periodic end it is meant to count those who leave there.
    fn check_is_passed(&self, gate: usize, warnings: &mut Vec<String>) -> Result<()> {
        let (site, line @ Segment(a, b)) = (self.site, self.line(gate));
        if site.open_points(line).0.next().is_some() {
            return Ok(());
        }
        let problem = |place: &str| {
            Error::input(
                self.key(gate),
                format!(
                    "nobody can pass it, as it lies {place}; draw it across the way that people take"
                ),
            )
        };
        let beside =
            [TOUCHING, -TOUCHING].map(|by| a.midpoint(b) + (b - a).normalize().perp() * by);
        let is_at_exit = site.targets[..site.exits].iter().any(|exit| {
            beside.iter().any(|&point| exit.contains(point) && site.walkable.contains(point))
        });
        if site.seam.clip(line, AT_END, &site.lattice).is_none() || gate < site.doors.len() {
            Err(problem(if site.seam.exists() {
                "beyond the ends of geometry.periodic"
            } else {
                "along a wall"
            }))
        } else if is_at_exit {
            Err(problem("along the wall behind a target, where people have left already"))
        } else {
            warnings.push(problem("along a wall or off its floor").to_string());
            Ok(())
        }
    }

    /// A body that passes one door may have to reach through the next, and can hold two permits.
    fn check_limits(&self, door: usize, widest: f32) -> Result<()> {
        let (Site { doors, zones, lattice, .. }, own) = (self.site, self.line(door));
        let left = (own.1 - own.0).normalize().perp().as_vec2();
        for point in self.site.open_points(own).0.filter(|_| doors[door].max_flow.is_some()) {
            // How far to the left each other limit lies that stands behind or before this one.
            let others = zones.at(Zone::DOOR, lattice, lattice.snap(point)).filter_map(
                |(_, zone, place)| {
                    let (other, cosine) = (zone.door as usize - 1, zone.axis.perp().dot(left));
                    let is_near =
                        place.y.abs() < widest + Zone::PERMIT_MARGIN && cosine.abs() > 0.5;
                    (other != door && doors[other].max_flow.is_some() && is_near)
                        .then_some((other, -place.y * cosine))
                },
            );
            let others = Vec::from_iter(others);
            for side in [1.0, -1.0] {
                if let [a, b, ..] =
                    others.iter().filter(|other| other.1 * side > -1e-3).collect::<Vec<_>>()[..]
                {
                    let cause = format!(
                        "has a max_flow, as have {} and {} within a body's radius of it, and only two can act so close together; keep the lowest",
                        self.key(a.0),
                        self.key(b.0)
                    );
                    return Err(Error::input(self.key(door), cause));
                }
            }
        }
        Ok(())
    }

    fn contact(&self, gate: usize, exit: &Region) -> Option<Contact> {
        let line = self.line(gate);
        line.clipped(exit.bounds[0] - DOORSTEP, exit.bounds[1] + DOORSTEP)?;
        let (points, spacing) = self.site.open_points(line);
        let (points, left) = (Vec::from_iter(points), (line.1 - line.0).normalize().perp());
        let shifted = |by: f64| Vec::from_iter(points.iter().map(|&point| point + left * by));
        let inside =
            |points: &[DVec2]| points.iter().filter(|&&point| exit.contains(point)).count();
        let beside = [TOUCHING, -TOUCHING].map(shifted);
        let covers = match self.site.doors.get(gate) {
            None => beside.each_ref().map(|side| 2 * inside(side) > side.len()),
            Some(_)
                if beside[0]
                    .iter()
                    .zip(&beside[1])
                    .any(|(&a, &b)| exit.contains(a) && exit.contains(b)) =>
            {
                [true; 2]
            }
            Some(door) => {
                let is_shallow = exit.edges().all(|edge| line.distance(edge.0) <= SHALLOW);
                let is_on = |side: f64| {
                    let depths = [TOUCHING, DOORSTEP / 2.0, DOORSTEP].into_iter();
                    depths
                        .map(|depth| inside(&shifted(side * depth)))
                        .any(|count| count as f64 * spacing >= DOORSTEP)
                };
                let sides = [1.0, -1.0].map(|side| door.ever_holds() && is_shallow && is_on(side));
                // An exit that reaches round a door's end is not drawn across it.
                if sides == [true; 2] { [false; 2] } else { sides }
            }
        };
        covers.contains(&true).then_some(Contact { gate, beside, covers })
    }

    fn contacts(&self, exit: &Region) -> Vec<Contact> {
        (0..self.count()).filter_map(|gate| self.contact(gate, exit)).collect()
    }

    /// For each contact, whether people come to it from its left, and from its right. Each of the
    /// `voters` is some places of one origin, most of which decide.
    fn sides(
        &self,
        approaches: &Approaches,
        (exit, contacts): (usize, &[Contact]),
        mut voters: Vec<&[IVec2]>,
        avoided: &FxHashSet<usize>,
    ) -> Vec<[bool; 2]> {
        let Site { lattice, panels, targets, .. } = self.site;
        let middle = lattice.snap(targets[exit].bounds[0].midpoint(targets[exit].bounds[1]));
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

    /// The exit without what lies before the doors that it is drawn across, if there are any.
    fn beyond_doors(
        &self,
        exit: usize,
        contacts: &[Contact],
        sides: &[[bool; 2]],
        warnings: &mut Vec<String>,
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
        let pieces = self.site.pieces(&self.site.targets[exit], &doors);
        let (place, mut dropped) =
            (format!("targets.{}.area", self.exit_name(exit)), FxHashSet::default());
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
            let obstacle = if *from == [true; 2] {
                Some("people come to it from both")
            } else if beyond.is_empty() || before.iter().any(|piece| beyond.contains(piece)) {
                Some("the door does not cut it in two")
            } else {
                None
            };
            match obstacle {
                Some(obstacle) if door.ever_holds() => {
                    let cause = format!(
                        "lies on both sides of {name}, and {obstacle}, so they would leave without passing the door; draw the target wholly beyond it"
                    );
                    return Err(Error::input(place, cause));
                }
                None if door.ever_holds() || is_shallow() => {
                    dropped.extend(before);
                    warnings.push(format!("{place}: lies on both sides of {name}; only the part beyond the door counts, so that people must pass it"));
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
                self.exit_name(exit)
            );
            Error::input(self.key(gate), cause)
        })
    }
}
