//! The two ends of a periodic corridor, which are one place. Twin of `shaders/shared/seam.wgsl`.
//!
//! The corridor is drawn on past both ends, so that walls, routes and targets need not know. People
//! are brought back only on a step that sorts, as what is listed near them changes then anyway.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, IVec2};

use super::{Lattice, Region, Segment, Wall};
use crate::error::{Error, Result};

/// The plan must be the same for this far to either side of both ends, m. Nobody gets further past
/// an end before they are brought back.
const PLAIN: f64 = 1.0;
/// A line this near an end lies on it, m.
pub const AT_END: f64 = 1e-3;
const PLACE: &str = "geometry.periodic";

/// Along x, in lattice units.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Seam {
    pub start: i32,
    pub end: i32,
    pub length: i32,
    /// Two people who are further apart than this are nearer the other way round.
    pub half: i32,
}

impl Seam {
    /// For a site that is not periodic: ends that nobody comes near.
    pub const NONE: Self = Self { start: -(1 << 30), end: i32::MAX, length: 0, half: i32::MAX };

    /// `ends` are in the scenario's coordinates, and `sight` is how far people act on each other.
    pub fn new(
        ends: [f64; 2],
        sight: f32,
        lattice: &Lattice,
        floor: &Region,
        walls: &[Wall],
    ) -> Result<Self> {
        // Nobody may be in sight both ways round.
        let shortest = 2.0 * (f64::from(sight) + PLAIN);
        if ends[1] - ends[0] < shortest {
            let cause = format!("the second end must be at least {shortest:.1} m beyond the first");
            return Err(Error::input(PLACE, cause));
        }
        let [first, second] =
            ends.map(|x| cross_section(x - lattice.origin.x, lattice, floor, walls));
        let (Some(first), Some(second)) = (first, second) else {
            let cause = format!(
                "the corridor must run on along x, with nothing in it, for {PLAIN} m to either side of each end"
            );
            return Err(Error::input(PLACE, cause));
        };
        let is_alike =
            |(a, b): (&(f64, bool), &(f64, bool))| (a.0 - b.0).abs() < 1e-3 && a.1 == b.1;
        if first.len() != second.len() || !first.iter().zip(&second).all(is_alike) {
            return Err(Error::input(PLACE, "the walls must be at the same y at both ends"));
        }
        let [start, end] = ends.map(|x| lattice.snap(DVec2::X * (x - lattice.origin.x)).x);
        Ok(Self { start, end, length: end - start, half: (end - start) / 2 })
    }

    pub fn exists(&self) -> bool {
        self.length != 0
    }

    /// The x of its two ends, in local metres.
    pub fn ends(&self, lattice: &Lattice) -> [f64; 2] {
        [self.start, self.end].map(|x| lattice.local(IVec2::X * x).x)
    }

    /// The part of a line in local metres that lies between the ends, or so many metres beyond them.
    pub fn clip(&self, line: Segment, beyond: f64, lattice: &Lattice) -> Option<Segment> {
        if !self.exists() {
            return Some(line);
        }
        let [start, end] = self.ends(lattice);
        let part =
            line.clipped(DVec2::new(start - beyond, 0.0), DVec2::new(end + beyond, lattice.size.y));
        part.filter(|part| part.length() > 0.0)
    }

    /// Where people meet a line that lies near one end while they are still at the other.
    pub fn line_images(&self, line: Segment, lattice: &Lattice) -> [Option<Segment>; 2] {
        [self.length, -self.length].map(|shift| {
            let Segment(a, b) = self.clip(line, AT_END, lattice).filter(|_| self.exists())?;
            let shift = lattice.local(IVec2::X * shift);
            self.clip(Segment(a + shift, b + shift), PLAIN - AT_END, lattice)
        })
    }

    /// The same place, between the ends.
    #[inline(always)]
    pub fn wrap(&self, position: IVec2) -> IVec2 {
        let turns = i32::from(position.x < self.start) - i32::from(position.x >= self.end);
        position + IVec2::X * (turns * self.length)
    }

    /// `to - from` along x, the shorter way round.
    #[inline(always)]
    pub fn shorter(&self, difference: i32) -> i32 {
        difference
            + self.length * (i32::from(difference < -self.half) - i32::from(difference > self.half))
    }

    /// `to - from`, the shorter way round.
    #[inline(always)]
    pub fn between(&self, from: IVec2, to: IVec2) -> IVec2 {
        IVec2::new(self.shorter(to.x - from.x), to.y - from.y)
    }

    /// The shifts that bring a stretch of x, widened by `range`, over those whom it sees through an
    /// end.
    #[inline(always)]
    pub fn images(&self, [low, high]: [i32; 2], range: i32) -> impl Iterator<Item = i32> {
        let seen =
            [(low - range < self.start, self.length), (high > self.end - range, -self.length)];
        seen.into_iter().filter_map(|(is_near, shift)| is_near.then_some(shift))
    }
}

/// The y of each wall at this local x, and whether there is floor above it. `None` unless they all
/// run straight along x there.
fn cross_section(
    x: f64,
    lattice: &Lattice,
    floor: &Region,
    walls: &[Wall],
) -> Option<Vec<(f64, bool)>> {
    let mut levels = Vec::new();
    for wall in walls.iter().filter(|wall| !wall.is_corner()) {
        let (Segment(a, b), radius) = (wall.segment(lattice), f64::from(wall.radius.abs()));
        let (low, high) = (a.x.min(b.x) - radius, a.x.max(b.x) + radius);
        // Welding moves ends by a little.
        if low < x + PLAIN - 1e-3 && high > x - PLAIN + 1e-3 {
            let spans = low < x - PLAIN + 1e-3 && high > x + PLAIN - 1e-3;
            (spans && wall.has(Wall::FACE) && (a.y - b.y).abs() < 1e-3).then_some(())?;
            levels.push((a.y, floor.contains(DVec2::new(x, a.y + 2e-3))));
        }
    }
    levels.sort_by(|a, b| a.0.total_cmp(&b.0));
    (!levels.is_empty()).then_some(levels)
}
