//! The possible partners of a few people who stand close together.
//!
//! The people are the lanes of a vector, and the candidates are taken one at a time. So no loop is
//! ragged, and no sum runs across lanes.

use std::ops::Range;

use fearless_simd::{f32x8, i32x8, prelude::*, u32x8};
use glam::{IVec2, Vec2};

use super::crowd::{Bearings, Bodies, Manners, Motions};
use crate::engine::cells::Cells;
use crate::engine::state::{Walker, unpack_headings};
use crate::model::anticipation::Intentions;
use crate::simd::{LANES, Pairs, Vectors, positive};

/// Where lanes that hold nobody, or nobody in sight, stand, m.
pub const FAR_AWAY: f32 = 1e6;
/// Candidates on a tray. A slot is a byte, so it needs no bounds check.
pub const SLOTS: usize = 256;
const TRAY_PACKS: usize = SLOTS / LANES;
/// The most that a group's width and twice its height add up to, in heights of a row. The rows of
/// a larger search could meet in a folded cell list.
const LARGEST_GROUP: f32 = 8.0;
/// And in metres. The image of a wider one past a periodic end could overflow the lattice.
const WIDEST_GROUP: f32 = 16.0;

/// Some lanes of a pack, and their bounding box.
#[derive(Clone, Copy)]
pub struct Group {
    pub lanes: u8,
    pub low: IVec2,
    pub high: IVec2,
}

impl Group {
    /// The longest run of lanes from `start` and before `end` that is compact.
    #[inline(always)]
    pub fn starting<S: Simd>(
        simd: S,
        cells: &Cells,
        motions: &Motions,
        start: usize,
        end: usize,
    ) -> Self {
        let largest = (LARGEST_GROUP * cells.height).min(WIDEST_GROUP) * cells.units;
        let is_compact =
            |group: &Self| (group.high - group.low).as_vec2().dot(Vec2::new(1.0, 2.0)) <= largest;
        let (x, y) = (i32x8::load_array(simd, motions.x), i32x8::load_array(simd, motions.y));
        let (low, high) = (
            IVec2::new(x.reduce_min(), y.reduce_min()),
            IVec2::new(x.reduce_max(), y.reduce_max()),
        );
        let whole = Self { lanes: u8::MAX, low, high };
        if end - start == LANES && is_compact(&whole) {
            return whole;
        }
        let mut group =
            Self { lanes: 1 << start, low: motions.position(start), high: motions.position(start) };
        for lane in start + 1..end {
            let at = motions.position(lane);
            let grown = Self {
                lanes: group.lanes | 1 << lane,
                low: group.low.min(at),
                high: group.high.max(at),
            };
            if !is_compact(&grown) {
                break;
            }
            group = grown;
        }
        group
    }
}

/// The people whose partners are sought.
#[derive(Clone, Copy)]
pub struct Own<S: Simd> {
    /// From the middle of their box, m. Lanes outside the group are far away.
    pub position: Vectors<S>,
    pub velocity: Vectors<S>,
    /// Their radii and the widest, m.
    pub radii: f32x8<S>,
    pub heading: Vectors<S>,
    pub field: u32x8<S>,
}

/// The metres from `origin` to each of a pack.
#[inline(always)]
pub fn offsets<S: Simd>(simd: S, origin: IVec2, motions: &Motions, unit: f32) -> Vectors<S> {
    Vectors {
        x: (i32x8::load_array(simd, motions.x) - origin.x).to_float::<f32x8<S>>() * unit,
        y: (i32x8::load_array(simd, motions.y) - origin.y).to_float::<f32x8<S>>() * unit,
    }
}

/// For each byte, the numbers of its set bits, a byte each.
const SET_BITS: [u64; 256] = {
    let (mut table, mut byte) = ([0; 256], 255);
    while byte > 0 {
        let mut bit = 8;
        while bit > 0 {
            bit -= 1;
            if byte >> bit & 1 == 1 {
                table[byte] = table[byte] << 8 | bit as u64;
            }
        }
        byte -= 1;
    }
    table
};

/// The ground within `range` of a box.
pub struct Window {
    pub middle: IVec2,
    /// Of the box's sides, m.
    pub half: Vec2,
    /// m.
    pub range: f32,
    /// Of the lattice, m.
    pub unit: f32,
}

/// What the block `walking` needs of someone on a tray.
pub struct Candidate {
    pub velocity: Vec2,
    pub heading: Vec2,
    pub radius: f32,
    pub rank: f32,
    pub field: u32,
}

type Column<T> = [[T; LANES]; TRAY_PACKS];

/// Whole packs, and which of their slots are candidates.
#[repr(C, align(64))]
pub struct Tray {
    x: Column<f32>,
    y: Column<f32>,
    velocity: [Column<f32>; 2],
    heading: [Column<f32>; 2],
    /// All bits set, unless they are beside a wall.
    is_clear: Column<u32>,
    field: Column<u32>,
    radius: Column<f32>,
    rank: Column<f32>,
    /// Each pack's first person in the sorted arrays.
    firsts: [u32; TRAY_PACKS],
    slots: [u8; SLOTS + LANES],
    packs: usize,
    count: usize,
}

impl Default for Tray {
    fn default() -> Self {
        let zeros = [[0.0; LANES]; TRAY_PACKS];
        Self {
            x: zeros,
            y: zeros,
            velocity: [zeros; 2],
            heading: [zeros; 2],
            is_clear: [[0; LANES]; TRAY_PACKS],
            field: [[0; LANES]; TRAY_PACKS],
            radius: zeros,
            rank: zeros,
            firsts: [0; TRAY_PACKS],
            slots: [0; SLOTS + LANES],
            packs: 0,
            count: 0,
        }
    }
}

#[inline(always)]
fn at<T: Copy>(column: &Column<T>, slot: u8) -> T {
    column.as_flattened()[usize::from(slot)]
}

impl Tray {
    pub fn clear(&mut self) {
        (self.packs, self.count) = (0, 0);
    }

    /// Adds those of a `row` of people who are in the `window`, and takes them off the row. It stops
    /// short if the tray fills up. `bearings` are needed only for [`Tray::intentions`], and
    /// with `gaits` for [`Tray::walker`].
    #[inline(always)]
    pub fn fill<S: Simd>(
        &mut self,
        simd: S,
        row: &mut Range<usize>,
        window: &Window,
        motions: &[Motions],
        bearings: Option<&[Bearings]>,
        gaits: Option<(&[Bodies], &[Manners])>,
    ) {
        let (mut packs, mut count, mut next) = (self.packs, self.count, row.start);
        while next < row.end && packs < TRAY_PACKS {
            let (pack, first) = (next / LANES, next / LANES * LANES);
            let at = offsets(simd, window.middle, &motions[pack], window.unit);
            let gap = Vectors {
                x: positive(at.x.abs() - window.half.x),
                y: positive(at.y.abs() - window.half.y),
            };
            let in_row = (0xff << (next - first)) & !(0xff << (row.end - first).min(LANES));
            let wanted = (gap.length_squared().simd_le(window.range * window.range).to_bitmask()
                & in_row) as u8;
            [self.x[packs], self.y[packs]] = at.to_arrays();
            [self.velocity[0][packs], self.velocity[1][packs]] = motions[pack].velocity;
            if let Some(bearings) = bearings {
                let flags = u32x8::load_array(simd, bearings[pack].flags);
                let is_beside_wall = (flags >> Walker::BESIDE_WALL.ilog2()) & 1;
                [self.heading[0][packs], self.heading[1][packs]] =
                    unpack_headings(simd, bearings[pack].heading).to_arrays();
                (self.field[packs], self.is_clear[packs]) =
                    ((flags >> 16).to_array(), (is_beside_wall - 1).to_array());
            }
            if let Some((bodies, manners)) = gaits {
                self.radius[packs] = bodies[pack].radius;
                self.rank[packs] = unpack_headings(simd, manners[pack].status).y.to_array();
            }
            self.firsts[packs] = first as u32;
            let slots = SET_BITS[usize::from(wanted)] + 0x0808_0808_0808_0808 * packs as u64;
            self.slots[count % SLOTS..][..LANES].copy_from_slice(&slots.to_le_bytes());
            (packs, count, next) = (packs + 1, count + wanted.count_ones() as usize, first + LANES);
        }
        (self.packs, self.count, row.start) = (packs, count, next);
    }

    #[inline(always)]
    pub fn slots(&self) -> &[u8] {
        &self.slots[..self.count]
    }

    /// The positions of the packs, candidates or not.
    #[inline(always)]
    pub fn positions(&self) -> impl Iterator<Item = [[f32; LANES]; 2]> {
        self.x.iter().zip(&self.y).take(self.packs).map(|(x, y)| [*x, *y])
    }

    /// In the sorted arrays.
    #[inline(always)]
    pub fn index(&self, slot: u8) -> u32 {
        self.firsts[usize::from(slot) / LANES] + u32::from(slot) % LANES as u32
    }

    #[inline(always)]
    pub fn pairs<S: Simd>(&self, own: &Own<S>, slot: u8) -> Pairs<S> {
        Pairs {
            x: own.position.x - at(&self.x, slot),
            y: own.position.y - at(&self.y, slot),
            vx: own.velocity.x - at(&self.velocity[0], slot),
            vy: own.velocity.y - at(&self.velocity[1], slot),
            radii: own.radii,
        }
    }

    /// From the middle of the window, m.
    #[inline(always)]
    pub fn position(&self, slot: u8) -> Vec2 {
        Vec2::new(at(&self.x, slot), at(&self.y, slot))
    }

    #[inline(always)]
    pub fn walker(&self, slot: u8) -> Candidate {
        let vector = |[x, y]: &[Column<f32>; 2]| Vec2::new(at(x, slot), at(y, slot));
        Candidate {
            velocity: vector(&self.velocity),
            heading: vector(&self.heading),
            radius: at(&self.radius, slot),
            rank: at(&self.rank, slot),
            field: at(&self.field, slot),
        }
    }

    #[inline(always)]
    pub fn intentions<S: Simd>(&self, own: &Own<S>, slot: u8) -> Intentions<S> {
        let (simd, is_fellow) = (own.radii.simd, own.field.simd_eq(at(&self.field, slot)));
        let theirs =
            Vectors::splat(simd, Vec2::new(at(&self.heading[0], slot), at(&self.heading[1], slot)));
        let opposition = (-own.heading.x).mul_sub(theirs.x, own.heading.y * theirs.y);
        Intentions {
            opposition: is_fellow.select(f32x8::splat(simd, 0.0), positive(opposition)),
            rightward: (theirs.cross(own.heading).bitcast::<u32x8<S>>() & at(&self.is_clear, slot))
                .bitcast(),
        }
    }
}
