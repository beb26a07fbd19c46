//! The possible partners of a few people who stand close together, packed for SIMD.
//!
//! Copying the rows round a group once gives each of its people a single loop of whole vectors,
//! in place of five short and ragged ones.

use fearless_simd::{f32x8, i32x8, mask32x8, prelude::*, u32x8};
use glam::{IVec2, Vec2};

use super::sort::CellList;
use crate::geometry::{Site, Wall};
use crate::simd::{LANES, Pairs, load};

/// Where the lanes that fill up the last vector stand, m.
const FAR_AWAY: f32 = 1e6;

#[derive(Default)]
pub struct Candidates {
    /// Positions are metres from here.
    pub origin: IVec2,
    /// Rounded up to whole vectors.
    pub length: usize,
    pub x: Vec<f32>,
    pub y: Vec<f32>,
    pub vx: Vec<f32>,
    pub vy: Vec<f32>,
    pub radius: Vec<f32>,
    /// In the sorted arrays.
    pub index: Vec<u32>,
}

impl Candidates {
    /// Collects everyone who may be within `range` metres of the box from `low` to `high`.
    #[inline(always)]
    pub fn gather<S: Simd>(
        &mut self,
        simd: S,
        cells: &CellList,
        [low, high]: [IVec2; 2],
        range: f32,
        unit: f32,
    ) {
        let columns = &cells.columns;
        let lanes = u32x8::from_fn(simd, |lane| lane as u32);
        let mut count = 0;
        self.origin = low;
        for row in cells.around(low, high, range) {
            self.reserve(count + row.len() + 2 * LANES);
            // Each row's last vector runs over; the next row overwrites the excess.
            let mut from = row.start;
            loop {
                let to = count + from - row.start;
                let (source, target) = (from..from + LANES, to..to + LANES);
                let x = i32x8::from_slice(simd, &columns.x[source.clone()]) - low.x;
                let y = i32x8::from_slice(simd, &columns.y[source.clone()]) - low.y;
                (x.to_float::<f32x8<S>>() * unit).store_slice(&mut self.x[target.clone()]);
                (y.to_float::<f32x8<S>>() * unit).store_slice(&mut self.y[target.clone()]);
                self.vx[target.clone()].copy_from_slice(&columns.vx[source.clone()]);
                self.vy[target.clone()].copy_from_slice(&columns.vy[source.clone()]);
                self.radius[target.clone()].copy_from_slice(&columns.radius[source]);
                (lanes + from as u32).store_slice(&mut self.index[target]);
                from += LANES;
                if from >= row.end {
                    break;
                }
            }
            count += row.len();
        }
        self.x[count..count + LANES].fill(FAR_AWAY);
        self.length = count.next_multiple_of(LANES);
    }

    #[inline(always)]
    fn reserve(&mut self, length: usize) {
        if self.index.len() < length {
            self.index.resize(2 * length, 0);
            for column in [&mut self.x, &mut self.y, &mut self.vx, &mut self.vy, &mut self.radius] {
                column.resize(2 * length, 0.0);
            }
        }
    }

    /// One person paired with the eight candidates from `at` on.
    #[inline(always)]
    pub fn pairs<S: Simd>(&self, simd: S, own: &Own, at: usize) -> Pairs<S> {
        Pairs {
            x: f32x8::splat(simd, own.position.x) - load(simd, &self.x, at),
            y: f32x8::splat(simd, own.position.y) - load(simd, &self.y, at),
            vx: f32x8::splat(simd, own.velocity.x) - load(simd, &self.vx, at),
            vy: f32x8::splat(simd, own.velocity.y) - load(simd, &self.vy, at),
            radii: load(simd, &self.radius, at) + own.radius,
        }
    }
}

/// The person whose partners are sought.
pub struct Own {
    /// From the candidates' origin, m.
    pub position: Vec2,
    pub velocity: Vec2,
    pub radius: f32,
}

/// The walls that can hide someone from one person, relative to that person.
#[derive(Default)]
pub struct Screens {
    /// The ends of each face, anticlockwise.
    faces: Vec<[Vec2; 2]>,
    /// The centre and radius of each round wall.
    discs: Vec<(Vec2, f32)>,
}

impl Screens {
    /// Collects those within `range` metres of `position`, and returns whether there are any.
    #[inline(always)]
    pub fn gather(&mut self, site: &Site, position: IVec2, range: f32) -> bool {
        let list = site.screens.list_at(position);
        if list == 0 {
            return false;
        }
        self.faces.clear();
        self.discs.clear();
        for wall in site.walls_in(&site.screens, list) {
            let [start, end] = [wall.start, wall.end].map(|end| site.lattice.offset(position, end));
            if wall.clearance(&site.lattice, position).distance >= range {
                continue;
            } else if !wall.has(Wall::FACE) {
                self.discs.push((start, wall.radius));
            } else if start.perp_dot(wall.from_start) > 0.0 {
                self.faces.push([start, end]);
            } else if !wall.has(Wall::ONE_SIDED) {
                self.faces.push([end, start]);
            }
        }
        !(self.faces.is_empty() && self.discs.is_empty())
    }

    /// Which partners are behind a wall: [`Wall::blocks`], eight at a time.
    #[inline(always)]
    pub fn hide<S: Simd>(&self, simd: S, pairs: &Pairs<S>) -> mask32x8<S> {
        let (x, y) = (-pairs.x, -pairs.y);
        let mut hidden = mask32x8::splat(simd, false);
        for &[start, end] in &self.faces {
            let along = end - start;
            let past_start = y.mul_sub(start.x, x * start.y).simd_ge(0.0);
            let before_end = y.mul_sub(end.x, x * end.y).simd_le(0.0);
            let beyond = y.mul_sub(along.x, x * along.y).simd_lt(along.perp_dot(start));
            hidden |= past_start & before_end & beyond;
        }
        for &(center, radius) in &self.discs {
            let share = x.mul_add(center.x, y * center.y) / pairs.distance_squared().max(1e-12);
            let share = share.max(0.0).min(1.0);
            let (dx, dy) = (x.mul_sub(share, center.x), y.mul_sub(share, center.y));
            hidden |= dx.mul_add(dx, dy * dy).simd_lt(radius * radius);
        }
        hidden
    }
}
