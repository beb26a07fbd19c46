//! One piece of wall. Twin of `shaders/shared/wall.wgsl`.

use bytemuck::{Pod, Zeroable};
use glam::{IVec2, Vec2};

use super::{Lattice, Segment};

/// A straight face, a corner where faces end, or a round wall.
///
/// Force comes from each local minimum of the distance to the walls. A face has one where the
/// nearest point lies strictly between its ends; a corner has one where no face that meets there
/// is nearer. So an outward kink acts once and an inside corner twice.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct Wall {
    /// A face's ends. For the others, both are the corner or the centre.
    pub start: IVec2,
    pub end: IVec2,
    /// Unit vectors along the wall, away from each end. For a corner, along the two faces that
    /// bound its open side. Zero for a round wall.
    pub from_start: Vec2,
    pub from_end: Vec2,
    /// Positive for a round obstacle, negative for a round room, else zero, m.
    pub radius: f32,
    pub flags: u32,
    pub padding: [u32; 2],
}

/// The way from a wall to a point.
#[derive(Clone, Copy, Debug)]
pub struct Clearance {
    /// m.
    pub distance: f32,
    /// Unit vector away from the wall.
    pub away: Vec2,
}

impl Wall {
    pub const FACE: u32 = 1;
    /// A face with walkable ground only to its left.
    pub const ONE_SIDED: u32 = 2;
    /// It can stand between two people and hide one from the other.
    pub const OPAQUE: u32 = 4;
    /// It lies wholly beyond an end of a periodic corridor or a join, and so is not really there.
    pub const SCENERY: u32 = 8;
    /// No centre is let nearer to a wall than this, m.
    pub const MIN_CLEARANCE: f32 = 0.01;

    pub fn round(center: IVec2, radius: f32, flags: u32) -> Self {
        Self { start: center, end: center, radius, flags, ..Self::default() }
    }

    pub fn has(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    pub fn is_corner(&self) -> bool {
        !self.has(Self::FACE) && self.radius == 0.0
    }

    /// The cosine between a corner's two faces; -1 for any other piece.
    pub fn sharpness(&self) -> f32 {
        if self.is_corner() { self.from_start.dot(self.from_end) } else { -1.0 }
    }

    pub fn segment(&self, lattice: &Lattice) -> Segment {
        Segment(lattice.local(self.start), lattice.local(self.end))
    }

    /// The local minimum of distance that this piece has for a body at `position`, if any.
    #[inline]
    pub fn facing(&self, lattice: &Lattice, position: IVec2) -> Option<Clearance> {
        let offset = lattice.offset(self.start, position);
        // A face and its corners use the same two products, so exactly one of them claims a point.
        let past_start = offset.dot(self.from_start) > 0.0;
        let past_end = lattice.offset(self.end, position).dot(self.from_end) > 0.0;
        if !self.has(Self::FACE) {
            return (!past_start && !past_end).then(|| self.around_center(offset));
        }
        let left = self.from_start.perp_dot(offset);
        let behind = left < 0.0 && self.has(Self::ONE_SIDED);
        (past_start && past_end && !behind).then(|| self.beside_face(left))
    }

    /// Whether [`Wall::facing`] may give something within `leeway` metres of `position`.
    #[inline(always)]
    pub fn may_face(&self, lattice: &Lattice, position: IVec2, leeway: f32) -> bool {
        let offset = lattice.offset(self.start, position);
        let (past_start, past_end) =
            (offset.dot(self.from_start), lattice.offset(self.end, position).dot(self.from_end));
        // No branches, as the answers follow no pattern.
        let is_in_front = (self.from_start.perp_dot(offset) > -leeway) | !self.has(Self::ONE_SIDED);
        let by_face = (past_start > -leeway) & (past_end > -leeway) & is_in_front;
        let by_corner = (past_start < leeway) & (past_end < leeway);
        (by_face & self.has(Self::FACE)) | (by_corner & !self.has(Self::FACE))
    }

    /// The plain distance to this piece, from whichever side.
    #[inline]
    pub fn clearance(&self, lattice: &Lattice, position: IVec2) -> Clearance {
        let offset = lattice.offset(self.start, position);
        let from_end = lattice.offset(self.end, position);
        if !self.has(Self::FACE) || offset.dot(self.from_start) <= 0.0 {
            self.around_center(offset)
        } else if from_end.dot(self.from_end) <= 0.0 {
            self.around_center(from_end)
        } else {
            self.beside_face(self.from_start.perp_dot(offset))
        }
    }

    /// Whether this piece lies across the straight way from `position` to `position + way`.
    #[inline]
    pub fn blocks(&self, lattice: &Lattice, position: IVec2, way: Vec2) -> bool {
        let start = lattice.offset(position, self.start);
        if self.has(Self::FACE) {
            let end = lattice.offset(position, self.end);
            let side = start.perp_dot(self.from_start);
            let other_side = side + self.from_start.perp_dot(way);
            return side * other_side < 0.0 && start.perp_dot(way) * end.perp_dot(way) <= 0.0;
        }
        self.radius > 0.0 && closest_approach(start, way) < self.radius
    }

    /// How far a unit vector leads from `position` before it meets this piece, m; endless if it misses.
    #[inline]
    pub fn along_ray(&self, lattice: &Lattice, position: IVec2, ray: Vec2) -> f32 {
        let start = lattice.offset(position, self.start);
        let (distance, meets) = if self.has(Self::FACE) {
            let end = lattice.offset(position, self.end);
            let distance = start.perp_dot(self.from_start) / ray.perp_dot(self.from_start);
            (distance, start.perp_dot(ray) * end.perp_dot(ray) <= 0.0)
        } else {
            // Half of the chord that the ray cuts, squared. A round room is met at its far end.
            let squared = self.radius * self.radius - start.perp_dot(ray).powi(2);
            (start.dot(ray) - squared.max(0.0).sqrt().copysign(self.radius), squared > 0.0)
        };
        if meets && distance > 0.0 { distance } else { f32::INFINITY }
    }

    /// Whether it may do so once both ends of that way have moved by up to `leeway` metres.
    #[inline]
    pub fn may_block(&self, lattice: &Lattice, position: IVec2, way: Vec2, leeway: f32) -> bool {
        let start = lattice.offset(position, self.start);
        if self.has(Self::FACE) {
            let side = start.perp_dot(self.from_start);
            let other_side = side + self.from_start.perp_dot(way);
            return side.min(other_side) < leeway && side.max(other_side) > -leeway;
        }
        self.radius > 0.0 && closest_approach(start, way) < self.radius + leeway
    }

    /// Whether this piece forbids a centre to move from one position to another.
    #[inline]
    pub fn forbids(&self, lattice: &Lattice, from: IVec2, to: IVec2) -> bool {
        let way = lattice.offset(from, to);
        // A move comes nearest to a face at one of its ends, but may graze a corner in between.
        let least = if self.has(Self::FACE) || self.radius < 0.0 {
            self.clearance(lattice, to).distance
        } else {
            closest_approach(lattice.offset(from, self.start), way) - self.radius
        };
        // Someone who starts too near may stay as near, give or take rounding.
        (least < Self::MIN_CLEARANCE && least < 0.9999 * self.clearance(lattice, from).distance)
            || self.blocks(lattice, from, way)
    }

    fn beside_face(&self, left: f32) -> Clearance {
        Clearance { distance: left.abs(), away: self.from_start.perp() * left.signum() }
    }

    fn around_center(&self, offset: Vec2) -> Clearance {
        let length = offset.length();
        let sign = if self.radius < 0.0 { -1.0 } else { 1.0 };
        Clearance {
            distance: sign * length - self.radius,
            away: offset * (sign / length.max(1e-9)),
        }
    }
}

/// How near the straight way from the origin to `way` comes to `point`.
#[inline]
pub(super) fn closest_approach(point: Vec2, way: Vec2) -> f32 {
    let share = (point.dot(way) / way.length_squared().max(1e-12)).clamp(0.0, 1.0);
    (way * share - point).length()
}
