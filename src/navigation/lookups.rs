//! Many directions at once, as [`Navigation::direction`] gives them.
//!
//! Among many walls the fields are far larger than the cache. So people keep the corners of the
//! cell that they stand in; and those who have left it are looked up in short loops without
//! branches, in which the processor can wait for many misses at the same time.

use bytemuck::{Pod, Zeroable};
use fearless_simd::{f32x8, i32x8, prelude::*};
use glam::{IVec2, UVec2};

use super::tiles::ROW;
use super::{Navigation, RIDGE};
use crate::simd::{LANES, Vectors, for_each_lane};

/// The cell in which each of eight people last read their field.
#[repr(C, align(32))]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Footholds {
    /// Its lower left corner and its side, in lattice units.
    x: [i32; LANES],
    y: [i32; LANES],
    side: [i32; LANES],
    /// The directions at its two lower corners, and at the two upper ones.
    lower: [i32; LANES],
    upper: [i32; LANES],
}

impl Footholds {
    /// For someone who is new.
    pub fn forget(&mut self, lane: usize) {
        self.side[lane] = 0;
    }

    /// How far into the cell a pack is along each axis, and its side.
    #[inline(always)]
    fn place<S: Simd>(&self, simd: S, x: [i32; LANES], y: [i32; LANES]) -> [i32x8<S>; 3] {
        let across = i32x8::load_array(simd, x) - i32x8::load_array(simd, self.x);
        let up = i32x8::load_array(simd, y) - i32x8::load_array(simd, self.y);
        [across, up, i32x8::load_array(simd, self.side)]
    }
}

/// Positions, and the field that is asked at each, in packs.
pub struct Lookups<const PACKS: usize> {
    pub x: [[i32; LANES]; PACKS],
    pub y: [[i32; LANES]; PACKS],
    pub field: [[u32; LANES]; PACKS],
}

impl<const PACKS: usize> Default for Lookups<PACKS> {
    fn default() -> Self {
        Self { x: [[0; LANES]; PACKS], y: [[0; LANES]; PACKS], field: [[0; LANES]; PACKS] }
    }
}

impl Navigation {
    /// Gives `each` the number and the directions of each pack that has `footholds`.
    #[inline(always)]
    pub fn look_up<S: Simd, const PACKS: usize>(
        &self,
        simd: S,
        lookups: &Lookups<PACKS>,
        footholds: &mut [Footholds],
        mut each: impl FnMut(usize, Vectors<S>),
    ) {
        let (mut strayed, mut count) = ([[0; LANES]; PACKS], 0);
        for (pack, foothold) in (0..PACKS).zip(&*footholds) {
            let [across, up, side] = foothold.place(simd, lookups.x[pack], lookups.y[pack]);
            for_each_lane(across.min(up).simd_lt(0) | across.max(up).simd_ge(side), |lane| {
                strayed.as_flattened_mut()[count] = (pack * LANES + lane) as u32;
                count += 1;
            });
        }
        self.find_cells(lookups, &strayed.as_flattened()[..count], footholds);
        for (pack, foothold) in (0..PACKS).zip(&*footholds) {
            let [across, up, side] = foothold.place(simd, lookups.x[pack], lookups.y[pack]);
            let share = Vectors { x: across.to_float(), y: up.to_float() }
                .scale(side.to_float::<f32x8<S>>().recip());
            let (lower, upper) =
                (blend(simd, foothold.lower, share.x), blend(simd, foothold.upper, share.x));
            let sum = (upper - lower).mul_add(share.y, lower);
            let mut directions =
                sum.scale(sum.length_squared().max(1.0).sqrt().recip()).to_arrays();
            for_each_lane(sum.length_squared().simd_lt((127.0 * RIDGE).powi(2)), |lane| {
                let position = IVec2::new(lookups.x[pack][lane], lookups.y[pack][lane]);
                [directions[0][lane], directions[1][lane]] =
                    self.direction(lookups.field[pack][lane], position).into();
            });
            each(pack, Vectors::load(simd, &directions));
        }
    }

    /// Renews the footholds of these people.
    fn find_cells<const PACKS: usize>(
        &self,
        lookups: &Lookups<PACKS>,
        people: &[u32],
        footholds: &mut [Footholds],
    ) {
        let (tiles, people) =
            (&self.tiles, people.iter().map(|&k| (k as usize / LANES, k as usize % LANES)));
        let start = |(pack, lane): (usize, usize)| {
            let fine =
                IVec2::new(lookups.x[pack][lane], lookups.y[pack][lane]).as_uvec2() / tiles.spacing;
            Descent { fine, entry: tiles.root(fine), level: tiles.top_level }
        };
        let mut descents: Vec<Descent> = people.clone().map(start).collect();
        let mut open: Vec<usize> = (0..descents.len()).collect();
        for level in (0..tiles.top_level).rev() {
            let mut kept = 0;
            for at in 0..open.len() {
                open[kept] = open[at];
                kept += usize::from(tiles.is_divided(descents[open[at]].entry));
            }
            open.truncate(kept);
            for &k in &open {
                let Descent { fine, entry, .. } = descents[k];
                descents[k] = Descent { fine, entry: tiles.child(entry, fine, level), level };
            }
        }
        let bytes: &[u8] = bytemuck::cast_slice(&self.directions);
        // Where each one's corners start; or for someone in no tile, nowhere.
        let locate =
            |((pack, lane), &Descent { fine, entry, level }): ((usize, usize), &Descent)| {
                let (foothold, side) = (&mut footholds[pack], tiles.spacing << level);
                [foothold.x[lane], foothold.y[lane]] = ((fine >> level) * side).as_ivec2().into();
                foothold.side[lane] = side as i32;
                let first = self.field_start(lookups.field[pack][lane]);
                tiles.node(entry, fine >> level).map_or(bytes.len(), |node| 2 * (first + node))
            };
        let starts: Vec<usize> = people.clone().zip(&descents).map(locate).collect();
        for ((pack, lane), start) in people.zip(starts) {
            let corners = bytes[start..].first_chunk().unwrap_or(&[0; 2 * ROW + 4]);
            let word = |at: usize| i32::from_le_bytes([0, 1, 2, 3].map(|byte| corners[at + byte]));
            (footholds[pack].lower[lane], footholds[pack].upper[lane]) = (word(0), word(2 * ROW));
        }
    }
}

/// A way down the tree, to a place that is counted in finest spacings.
#[derive(Clone, Copy)]
struct Descent {
    fine: UVec2,
    entry: u32,
    level: u32,
}

/// `share` of the way from the first direction in each word to the second.
#[inline(always)]
fn blend<S: Simd>(simd: S, words: [i32; LANES], share: f32x8<S>) -> Vectors<S> {
    let words = i32x8::load_array(simd, words);
    let first = Vectors { x: (words << 24 >> 24).to_float(), y: (words << 16 >> 24).to_float() };
    let second = Vectors { x: (words << 8 >> 24).to_float(), y: (words >> 24).to_float() };
    (second - first).mul_add(share, first)
}
