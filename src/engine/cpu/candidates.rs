//! The possible partners of a few people who stand close together, packed for SIMD.
//!
//! Copying the rows round a group once gives each of its people a single loop of whole vectors,
//! in place of five short and ragged ones.

use bytemuck::{cast, cast_slice};
use fearless_simd::{f32x8, i32x8, mask32x8, prelude::*, u32x8};
use glam::{IVec2, Vec2};

use super::sort::{CellList, Columns};
use crate::engine::state::Walker;
use crate::geometry::{Lattice, Site, Wall};
use crate::model::anticipation::Intentions;
use crate::simd::{LANES, Pairs};

/// Where lanes that hold nobody, or nobody in sight, stand, m.
pub const FAR_AWAY: f32 = 1e6;

/// Eight candidates. Positions are metres from the candidates' origin.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct Batch {
    x: [f32; LANES],
    y: [f32; LANES],
    vx: [f32; LANES],
    vy: [f32; LANES],
    radius: [f32; LANES],
    heading: [[f32; LANES]; 2],
    flags: [u32; LANES],
    /// In the sorted arrays.
    pub index: [u32; LANES],
}

impl Batch {
    /// As seen by someone who follows `field`, and faces `heading`.
    #[inline(always)]
    pub fn intentions<S: Simd>(&self, simd: S, heading: Vec2, field: u32) -> Intentions<S> {
        let (x, y) =
            (f32x8::load_array(simd, self.heading[0]), f32x8::load_array(simd, self.heading[1]));
        let (flags, zero) = (u32x8::load_array(simd, self.flags), f32x8::splat(simd, 0.0));
        let (is_fellow, is_clear) =
            ((flags >> 16).simd_eq(field), (flags & Walker::BESIDE_WALL).simd_eq(0));
        let opposition = x.mul_add(-heading.x, y * -heading.y).max(0.0);
        Intentions {
            opposition: is_fellow.select(zero, opposition),
            rightward: is_clear.select(x.mul_sub(heading.y, y * heading.x), zero),
        }
    }
    #[inline(always)]
    pub fn pairs<S: Simd>(&self, simd: S, own: &Own) -> Pairs<S> {
        Pairs {
            x: f32x8::splat(simd, own.position.x) - f32x8::load_array(simd, self.x),
            y: f32x8::splat(simd, own.position.y) - f32x8::load_array(simd, self.y),
            vx: f32x8::splat(simd, own.velocity.x) - f32x8::load_array(simd, self.vx),
            vy: f32x8::splat(simd, own.velocity.y) - f32x8::load_array(simd, self.vy),
            radii: f32x8::load_array(simd, self.radius) + own.radius,
        }
    }
}

/// The parts of packed headings that are in the upper halves of `words`.
#[inline(always)]
fn unpack<S: Simd>(words: i32x8<S>) -> [f32; LANES] {
    ((words >> 16).to_float::<f32x8<S>>() * (1.0 / 32767.0)).to_array()
}

/// Candidates packed at a time, before they are dealt into batches.
const TRAY: usize = 256;

pub struct Candidates {
    pub origin: IVec2,
    pub batches: Vec<Batch>,
    /// The bits of each field of [`Batch`]. Of fixed size, so the compiler needs no bounds checks.
    tray: [[u32; TRAY + LANES]; 8],
}

impl Default for Candidates {
    fn default() -> Self {
        Self { origin: IVec2::ZERO, batches: Vec::new(), tray: [[0; TRAY + LANES]; 8] }
    }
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
        site: &Site,
    ) {
        let Lattice { unit, per_metre, .. } = site.lattice;
        self.batches.clear();
        for shift in
            std::iter::once(0).chain(site.seam.images([low.x, high.x], (range * per_metre) as i32))
        {
            self.origin = low + IVec2::X * shift;
            self.append(simd, cells, high + IVec2::X * shift, range, unit);
        }
        self.origin = low;
    }

    /// Adds those round the box from the origin to `high`.
    #[inline(always)]
    fn append<S: Simd>(&mut self, simd: S, cells: &CellList, high: IVec2, range: f32, unit: f32) {
        let Columns { x, y, vx, vy, radius, heading, flags } = &cells.columns;
        let length = x.len();
        let columns: [&[u32]; 7] = [
            &cast_slice(x)[..length],
            &cast_slice(y)[..length],
            &cast_slice(vx)[..length],
            &cast_slice(vy)[..length],
            &cast_slice(radius)[..length],
            &heading[..length],
            &flags[..length],
        ];
        let lanes = u32x8::from_fn(simd, |lane| lane as u32);
        let mut count = 0;
        for row in cells.around(self.origin, high, range) {
            let mut from = row.start;
            while from < row.end {
                if count >= TRAY {
                    self.deal(simd, std::mem::take(&mut count), unit);
                }
                // A row's last vector runs over; the next row overwrites the excess.
                for (tray, column) in self.tray.iter_mut().zip(columns) {
                    tray[count..count + LANES].copy_from_slice(&column[from..from + LANES]);
                }
                (lanes + from as u32).store_slice(&mut self.tray[7][count..count + LANES]);
                count += (row.end - from).min(LANES);
                from += LANES;
            }
        }
        self.deal(simd, count, unit);
    }

    /// Turns the first `count` on the tray into batches.
    #[inline(always)]
    fn deal<S: Simd>(&mut self, simd: S, count: usize, unit: f32) {
        let lanes = i32x8::from_fn(simd, |lane| lane as i32);
        for at in (0..count).step_by(LANES) {
            let field =
                |field: usize| -> [u32; LANES] { self.tray[field].as_chunks().0[at / LANES] };
            let x = (i32x8::load_array(simd, cast(field(0))) - self.origin.x)
                .to_float::<f32x8<S>>()
                * unit;
            let y = (i32x8::load_array(simd, cast(field(1))) - self.origin.y)
                .to_float::<f32x8<S>>()
                * unit;
            let x = lanes.simd_lt((count - at) as i32).select(x, f32x8::splat(simd, FAR_AWAY));
            let (vx, vy, radius) = (cast(field(2)), cast(field(3)), cast(field(4)));
            let packed = i32x8::load_array(simd, cast(field(5)));
            self.batches.push(Batch {
                x: x.to_array(),
                y: y.to_array(),
                vx,
                vy,
                radius,
                heading: [unpack(packed << 16), unpack(packed)],
                flags: field(6),
                index: field(7),
            });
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
