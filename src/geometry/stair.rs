//! The shape of a stair, a ramp or an escalator.

use geo::{Area, BooleanOps, Intersects, MultiPolygon};
use glam::DVec2;

use super::{Segment, outline};
use crate::error::{Error, Result};
use crate::scenario::building::{self, StairKind};
use crate::scenario::format::Document;

/// The most of each end of a stair that belongs to the floor there, m. Whoever touches someone
/// across the join is then between the stair's walls too.
const INSET: f64 = 0.5;
/// The least by which a stair is drawn on past a join, m: a body's radius, and a move until a sort.
const LEAST_OVERRUN: f64 = 0.55;
/// The solid that is left behind the end of a stub, m.
const BACKING: f64 = 0.02;
/// Rise over run, at 60°.
const STEEPEST: f64 = 1.74;

/// A level rectangle, by the middle of one end.
#[derive(Clone, Copy, Debug)]
pub struct Strip {
    pub start: DVec2,
    /// A unit vector.
    pub axis: DVec2,
    pub length: f64,
    pub half_width: f64,
}

impl Strip {
    pub fn at(&self, along: f64) -> DVec2 {
        self.start + self.axis * along
    }

    /// The stretch from one distance along it to another, which may be the lesser.
    pub fn part(&self, from: f64, to: f64) -> Self {
        Self {
            start: self.at(from),
            axis: self.axis * (to - from).signum(),
            length: (to - from).abs(),
            ..*self
        }
    }

    pub fn moved(&self, by: DVec2) -> Self {
        Self { start: self.start + by, ..*self }
    }

    /// From its right side to its left.
    pub fn across(&self, along: f64) -> Segment {
        let half = self.axis.perp() * self.half_width;
        Segment(self.at(along) - half, self.at(along) + half)
    }

    pub fn sides(&self) -> [Segment; 2] {
        let (near, far) = (self.across(0.0), self.across(self.length));
        [Segment(near.0, far.0), Segment(near.1, far.1)]
    }

    pub fn area(&self) -> MultiPolygon {
        let [right, left] = self.sides();
        outline::polygon(&[right.0, right.1, left.1, left.0]).into()
    }

    /// Whether they share more than an edge.
    fn overlaps(&self, other: &Self) -> bool {
        let [a, b] = [self, other].map(|strip| Self {
            half_width: strip.half_width - 0.005,
            ..strip.part(0.005, strip.length - 0.005)
        });
        a.area().intersects(&b.area())
    }
}

/// In metres, in the plan.
pub struct Stair {
    pub name: String,
    pub kind: StairKind,
    /// Its middle line, upwards.
    pub path: Vec<DVec2>,
    pub half_width: f64,
    /// At its foot and at its top.
    pub floors: [usize; 2],
    pub rise: f64,
    /// Of an escalator's steps along the slope, upwards, m/s.
    pub belt: f64,
    /// Everyone's upwards and downwards, if the scenario gives them, m/s.
    pub speeds: [Option<f64>; 2],
    /// The hidden copy of its lower floor's panel that it lies in; zero if it is part of that floor.
    pub copy: usize,
    /// How far in from each end the floor there draws it, if it has joins.
    pub stubs: [f64; 2],
}

/// Each stair in the scenario's coordinates. People act on each other over `sight` metres.
pub fn all(document: &Document, sight: f64) -> Result<Vec<Stair>> {
    let mut stairs: Vec<Stair> = Vec::new();
    for (name, given) in &document.stairs {
        let mut stair = Stair::new(name, given, document)?;
        if stair.floors[0] != stair.floors[1] || stair.kind == StairKind::Escalator {
            let [low, high] = stair.bounds(sight);
            let is_near = |other: &&Stair| {
                let [from, to] = other.bounds(sight);
                other.floors[0] == stair.floors[0]
                    && (low - sight).cmplt(to).all()
                    && (high + sight).cmpgt(from).all()
            };
            let taken: Vec<usize> = stairs.iter().filter(is_near).map(|other| other.copy).collect();
            stair.copy = (1..).find(|copy| !taken.contains(copy)).unwrap_or(1);
            stair.stubs = [0, 1].map(|end| (stair.end(end).length - BACKING).min(INSET + sight));
            stair.check_joins(sight)?;
        }
        stairs.push(stair);
    }
    share_wells(&mut stairs)?;
    Ok(stairs)
}

/// Where stairs lie one above the other, the floor between them draws half of each.
fn share_wells(stairs: &mut [Stair]) -> Result<()> {
    for is_last_try in [false, true] {
        let ends = |(index, stair): (usize, &Stair)| {
            let drawn: Vec<(usize, Strip)> = match stair.copy {
                0 => stair.flights().into_iter().map(|flight| (0, flight)).collect(),
                // Two that only meet would leave no wall between them.
                _ => [0, 1]
                    .map(|end| (end, stair.end(end).part(0.0, stair.stubs[end] + BACKING / 2.0)))
                    .into(),
            };
            let floors = stair.floors;
            drawn.into_iter().map(move |(end, strip)| (floors[end], index, end, strip))
        };
        let mut drawn: Vec<_> = stairs.iter().enumerate().flat_map(ends).collect();
        drawn.sort_by_key(|entry| entry.0);
        for floor in drawn.chunk_by(|a, b| a.0 == b.0) {
            let pairs = (0..floor.len())
                .flat_map(|k| floor[..k].iter().map(move |other| (other, &floor[k])));
            for (a, b) in pairs.filter(|(a, b)| {
                a.3.start.distance(b.3.start)
                    < a.3.length + b.3.length + a.3.half_width + b.3.half_width
                    && a.3.overlaps(&b.3)
            }) {
                for (own, other) in [(b, a), (a, b)] {
                    let half = stairs[own.1].end(own.2).length / 2.0 - BACKING;
                    if is_last_try
                        || stairs[own.1].copy == 0
                        || half < stairs[own.1].inset() + LEAST_OVERRUN
                    {
                        return Err(stairs[own.1].error(match &stairs[other.1].name {
                            _ if own.1 == other.1 => "is too short: its ends overlap".into(),
                            name if own.2 == other.2 => format!(r#"overlaps the stair {name:?}, and both lead the same way from one floor; check its "from", which is the ground by default"#),
                            name => format!("overlaps the stair {name:?} on the same floor; one above the other, each must run straight for 2.2 m from that end"),
                        }));
                    }
                    stairs[own.1].stubs[own.2] = half.min(stairs[own.1].stubs[own.2]);
                }
            }
        }
    }
    Ok(())
}

impl Stair {
    fn new(name: &str, given: &building::Stair, document: &Document) -> Result<Self> {
        let floors = [given.from.as_deref(), given.to.as_deref().or(given.from.as_deref())]
            .map(|name| document.floor(name));
        let [from, to] = floors.map(|floor| {
            floor.checked_sub(1).map_or(0.0, |index| document.floors[index].elevation)
        });
        let mut stair = Self {
            name: name.into(),
            kind: given.kind,
            path: given.path.points().collect(),
            half_width: given.width / 2.0,
            floors,
            rise: given.rise.unwrap_or(to - from),
            belt: given.speed.unwrap_or(0.0),
            speeds: [given.speed_up, given.speed_down],
            copy: 0,
            stubs: [0.0; 2],
        };
        if stair.rise < 0.0 {
            stair.path.reverse();
            (stair.floors, stair.rise, stair.belt) =
                ([floors[1], floors[0]], -stair.rise, -stair.belt);
        }
        stair.path.dedup_by(|a, b| a.distance(*b) < 1e-3);
        let legs = || stair.legs().collect::<Vec<_>>();
        if !(2..=1000).contains(&stair.path.len()) {
            Err(stair.error("its path needs from 2 to 1000 different points"))
        } else if legs().windows(2).any(|pair| pair[0].axis.dot(pair[1].axis) < -0.02) {
            Err(stair.error("its path turns by over 90° at one point; a half turn takes two"))
        } else if legs()
            .iter()
            .enumerate()
            .any(|(k, leg)| leg.length + 1e-3 < stair.landing(k) + stair.landing(k + 1))
        {
            Err(stair
                .error("a leg of its path is too short for its width and the turns at its ends"))
        } else if stair.rise > STEEPEST * stair.run() || stair.run() < 0.1 {
            Err(stair.error(format!(
                "rises by {:.2} m over a run of {:.2} m, which is too steep or short",
                stair.rise,
                stair.run()
            )))
        } else {
            Ok(stair)
        }
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::input(format!("stairs.{}", self.name), cause)
    }

    fn check_joins(&self, sight: f64) -> Result<()> {
        if self.stubs.iter().any(|&stub| stub < self.inset() + LEAST_OVERRUN) {
            return Err(self.error("must run straight for 0.8 m from each end"));
        }
        let parts: Vec<MultiPolygon> = self
            .quadrilaterals(sight)
            .into_iter()
            .map(|area| outline::moved(&area, -self.path[0]))
            .collect();
        let sum: f64 = parts.iter().map(Area::unsigned_area).sum();
        if outline::union(parts).unsigned_area() < sum - 0.01 {
            return Err(self.error(
                "winds over itself, or round to face its own side; divide it at a floor of its own",
            ));
        }
        Ok(())
    }

    /// From each point of the path to the next.
    fn legs(&self) -> impl Iterator<Item = Strip> {
        self.path.windows(2).map(|pair| {
            let (axis, length) = (pair[1] - pair[0]).normalize_and_length();
            Strip { start: pair[0], axis, length, half_width: self.half_width }
        })
    }

    /// The directions into a point of the path and out of it.
    fn turn(&self, point: usize) -> [DVec2; 2] {
        let leg = |k: usize| (self.path[k + 1] - self.path[k]).normalize();
        [leg(point.saturating_sub(1)), leg(point.min(self.path.len() - 2))]
    }

    /// How far to either side of a point of the path it is level.
    fn landing(&self, point: usize) -> f64 {
        let [before, after] = self.turn(point);
        self.half_width * before.perp_dot(after).abs() / (1.0 + before.dot(after))
    }

    /// The sloping part of each leg, upwards. It may be of no length.
    pub fn flights(&self) -> Vec<Strip> {
        let flight = |(k, leg): (usize, Strip)| Strip {
            length: (leg.length - self.landing(k) - self.landing(k + 1)).max(0.0),
            start: leg.at(self.landing(k)),
            ..leg
        };
        self.legs().enumerate().map(flight).collect()
    }

    /// The flights' length in the plan.
    pub fn run(&self) -> f64 {
        self.flights().iter().map(|flight| flight.length).sum()
    }

    /// Of the slope.
    pub fn cosine(&self) -> f64 {
        self.run() / self.run().hypot(self.rise)
    }

    /// The flight at its foot (0) or top (1), from that end inwards.
    pub fn end(&self, end: usize) -> Strip {
        let flights = self.flights();
        let last = flights[flights.len() - 1];
        if end == 0 { flights[0] } else { last.part(last.length, 0.0) }
    }

    /// From either end to the join there.
    pub fn inset(&self) -> f64 {
        INSET.min(self.end(0).length.min(self.end(1).length) / 4.0)
    }

    /// What the floor at an end draws of it.
    pub fn stub(&self, end: usize) -> Strip {
        self.end(end).part(0.0, self.stubs[end])
    }

    /// Its right and left sides at each point of the path, with both ends drawn on by `overrun`.
    pub fn sections(&self, overrun: f64) -> Vec<Segment> {
        let last = self.path.len() - 1;
        let section = |(k, &point): (usize, &DVec2)| {
            let [before, after] = self.turn(k);
            let middle =
                point + after * (overrun * f64::from(i32::from(k == last) - i32::from(k == 0)));
            let half = (before + after).perp() * (self.half_width / (1.0 + before.dot(after)));
            Segment(middle - half, middle + half)
        };
        self.path.iter().enumerate().map(section).collect()
    }

    pub fn sides(&self, overrun: f64) -> Vec<Segment> {
        self.sections(overrun)
            .windows(2)
            .flat_map(|pair| [Segment(pair[0].0, pair[1].0), Segment(pair[0].1, pair[1].1)])
            .collect()
    }

    fn quadrilaterals(&self, overrun: f64) -> Vec<MultiPolygon> {
        self.sections(overrun)
            .windows(2)
            .map(|pair| outline::polygon(&[pair[0].0, pair[1].0, pair[1].1, pair[0].1]).into())
            .collect()
    }

    pub fn footprint(&self, overrun: f64) -> MultiPolygon {
        outline::union(self.quadrilaterals(overrun))
    }

    /// Its part that is shown on a floor.
    pub fn shown_on(&self, floor: usize) -> MultiPolygon {
        let top = self.end(1).part(-0.01, self.inset()).area();
        match self.floors.map(|own| own == floor) {
            [true, true] => self.footprint(0.01),
            [true, false] => self.footprint(0.01).difference(&self.end(1).part(-0.02, 0.0).area()),
            [false, true] => top,
            [false, false] => MultiPolygon::empty(),
        }
    }

    pub fn bounds(&self, overrun: f64) -> [DVec2; 2] {
        let corners = self.sections(overrun).into_iter().flat_map(|section| [section.0, section.1]);
        corners.fold([DVec2::MAX, DVec2::MIN], |[low, high], corner| {
            [low.min(corner), high.max(corner)]
        })
    }
}
