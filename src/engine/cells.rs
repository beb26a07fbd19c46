//! How positions map to the buckets of the cell list. Twin of `shaders/shared/cells.wgsl`.
//!
//! Cells are half the search range high and a quarter of it wide. The cells of a row lie in
//! consecutive buckets, so a search reads one contiguous run of people from each row. On a site
//! with far more cells than people, rows are folded onto a table whose size follows the people;
//! strangers who then share a bucket are told apart by their distance.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{IVec2, UVec2, Vec2};

use crate::simd::round;
use crate::world::World;

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Cells {
    /// Cells to a lattice unit, along each axis.
    pub density: Vec2,
    /// Columns and rows.
    pub size: UVec2,
    /// Of a row, m.
    pub height: f32,
    /// Lattice units to a metre.
    pub units: f32,
    /// Columns times rows, or `u32::MAX`.
    pub total: u32,
    pub padding: u32,
}

/// Row `y` starts at bucket `y * stride & mask`.
#[repr(C)]
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable, serde::Serialize, serde::Deserialize,
)]
pub struct Folding {
    pub stride: u32,
    pub mask: u32,
    pub buckets: u32,
    pub padding: u32,
}

impl Cells {
    pub fn new(world: &World) -> Self {
        let lattice = &world.site.lattice;
        // A little over half, so that a search spans five rows and not, by rounding, six.
        let height = 0.51 * world.scales.range.max(2.0);
        let density = lattice.unit / Vec2::new(height / 2.0, height);
        let size = round(lattice.snap(lattice.size).as_vec2() * density).as_uvec2() + 1;
        let total = size.x.saturating_mul(size.y);
        Self { density, size, height, units: lattice.per_metre, total, padding: 0 }
    }

    /// The folding for this many people.
    pub fn folding(&self, people: u32) -> Folding {
        let table = (4 * people).max(1024).next_power_of_two();
        if self.total <= table {
            return Folding {
                stride: self.size.x,
                mask: u32::MAX,
                buckets: self.total,
                padding: 0,
            };
        }
        // A golden section of the table keeps the rows of one search well apart.
        let stride = 0x9e37_79b9 >> (32 - table.ilog2()) | 1;
        Folding { stride, mask: table - 1, buckets: table + self.size.x, padding: 0 }
    }

    /// Cells are centred on whole multiples of their size.
    #[inline(always)]
    pub fn cell(&self, position: IVec2) -> UVec2 {
        round(position.as_vec2() * self.density).max(IVec2::ZERO).as_uvec2().min(self.size - 1)
    }

    #[inline(always)]
    pub fn bucket(&self, folding: Folding, position: IVec2) -> u32 {
        let cell = self.cell(position);
        folding.row_start(cell.y) + cell.x
    }

    /// In two rows, the buckets that may hold someone within half a metre of a place.
    #[inline(always)]
    pub fn close_by(&self, folding: Folding, position: IVec2) -> [Range<usize>; 2] {
        let place = position.as_vec2() * self.density;
        let (column, row) = ((place.x + 0.5) as u32, place.y as u32);
        let (first, last) = (column.saturating_sub(1), column + 1);
        [row, row + 1].map(|row| {
            let start = folding.row_start(row.min(self.size.y - 1));
            let [first, last] = [first, last].map(|column| start + column.min(self.size.x - 1));
            first as usize..last as usize + 1
        })
    }

    /// For each row, the buckets that may hold someone within `range` metres of the box from
    /// `low` to `high`.
    #[inline(always)]
    pub fn around(
        self,
        folding: Folding,
        low: IVec2,
        high: IVec2,
        range: f32,
    ) -> impl Iterator<Item = Range<usize>> {
        let [low, high] = [low, high].map(|corner| corner.as_vec2() * self.density);
        // The 2 cm cover the rounding of positions to f32 on the largest site.
        let range = (range + 0.02) / self.height;
        let last = (self.size - 1).as_ivec2();
        let within = move |from: f32, to: f32, last: i32| {
            round(Vec2::new(from, to)).max(IVec2::ZERO).min(IVec2::splat(last)).as_uvec2()
        };
        let rows = within(low.y - range, high.y + range, last.y);
        (rows.x..rows.y + 1).map(move |row| {
            let level = row as i32 as f32;
            let gap = ((level - high.y).max(low.y - level) - 0.5).max(0.0);
            let width = 2.0 * (range * range - gap * gap).max(0.0).sqrt();
            let buckets = within(low.x - width, high.x + width, last.x) + folding.row_start(row);
            buckets.x as usize..buckets.y as usize + 1
        })
    }
}

impl Folding {
    #[inline(always)]
    fn row_start(self, row: u32) -> u32 {
        row.wrapping_mul(self.stride) & self.mask
    }
}
