//! Seeing to it that each door and measurement line acts where it lies. Together they are *gates*.

mod origins;
mod targets;

use crate::error::{Error, Result};
use crate::geometry::{AT_END, Region, Segment, Site, Zone};
use crate::scenario::format::Document;

/// An area is at a gate if it comes this near, m.
const TOUCHING: f64 = 0.01;
/// Someone who is this near a door is on neither side of it, m.
const IN_DOOR: f32 = 0.001;

/// Refuses gates that could not act. Returns new areas for the exits and waypoints that were drawn across
/// gates: only what lies beyond them. No body is wider than `widest` metres in radius.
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
    let mut limited = (0..site.doors.len()).filter(|&door| site.doors[door].max_flow.is_some());
    limited.try_for_each(|door| gates.check_limits(door, widest))?;
    gates.check_starts()?;
    gates.settle_targets(warnings)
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
        for point in self.site.open_points(own).0 {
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

    /// Whether a door holds someone who starts in its very line would be a matter of rounding.
    fn check_starts(&self) -> Result<()> {
        let Site { doors, zones, lattice, .. } = self.site;
        if !doors.iter().any(|door| door.ever_holds()) {
            return Ok(());
        }
        for (index, source) in self.document.sources.iter().enumerate() {
            let floor = self.document.floor(source.floor.as_deref());
            for (number, &point) in source.positions.iter().flatten().enumerate() {
                let Some(local) = self.site.on_panel(point.into(), floor) else { continue };
                let mut near = zones
                    .at(Zone::DOOR, lattice, lattice.snap(local))
                    .map(|(_, zone, _)| zone.door as usize - 1);
                let is_in = |&door: &usize| {
                    doors[door].ever_holds() && doors[door].line.distance(local) < IN_DOOR.into()
                };
                if let Some(door) = near.find(is_in) {
                    let cause = format!(
                        "lies in the line of {}, on neither side of it; move it before the door or beyond it",
                        self.key(door)
                    );
                    return Err(Error::input(format!("sources.{index}.positions.{number}"), cause));
                }
            }
        }
        Ok(())
    }
}
