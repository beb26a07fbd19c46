//! Discs that can be added and moved, with a hashed grid to find the ones that overlap.

use glam::{IVec2, Vec2};

use crate::geometry::Lattice;

const END: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Disc {
    pub position: IVec2,
    pub radius: f32,
    /// The next disc in the same bucket.
    next: u32,
}

pub struct Discs {
    lattice: Lattice,
    /// The side of a cell, in lattice units.
    side: i32,
    buckets: Vec<u32>,
    pub discs: Vec<Disc>,
}

impl Discs {
    /// Room for `count` discs, whose neighbours are sought within `range` metres.
    pub fn new(lattice: Lattice, count: usize, range: f32) -> Self {
        let buckets = vec![END; (2 * count).next_power_of_two().max(1024)];
        let discs = vec![Disc { position: IVec2::ZERO, radius: 0.0, next: END }; count];
        Self { lattice, side: lattice.units(Vec2::splat(range)).x + 1, buckets, discs }
    }

    pub fn insert(&mut self, index: usize, position: IVec2, radius: f32) {
        let bucket = self.bucket(position / self.side);
        let next = std::mem::replace(&mut self.buckets[bucket], index as u32);
        self.discs[index] = Disc { position, radius, next };
    }

    pub fn shift(&mut self, index: usize, position: IVec2) {
        let Disc { position: old, radius, next } = self.discs[index];
        let bucket = self.bucket(old / self.side);
        let mut before = self.buckets[bucket];
        if before == index as u32 {
            self.buckets[bucket] = next;
        } else {
            while self.discs[before as usize].next != index as u32 {
                before = self.discs[before as usize].next;
            }
            self.discs[before as usize].next = next;
        }
        self.insert(index, position, radius);
    }

    /// Calls `visit` with each disc but `own` that overlaps a disc of `radius` at `position`: its
    /// index, the offset from it, and the overlap.
    pub fn overlapping(
        &self,
        own: usize,
        position: IVec2,
        radius: f32,
        mut visit: impl FnMut(usize, Vec2, f32),
    ) {
        for k in 0..9 {
            let mut index =
                self.buckets[self.bucket(position / self.side + IVec2::new(k % 3, k / 3) - 1)];
            while let Some(other) = self.discs.get(index as usize) {
                let offset = self.lattice.offset(other.position, position);
                let radii = radius + other.radius;
                if offset.length_squared() < radii * radii && index as usize != own {
                    visit(index as usize, offset, radii - offset.length());
                }
                index = other.next;
            }
        }
    }

    /// Rows lie a golden section of the table apart, so a cell's neighbours never share a bucket.
    fn bucket(&self, cell: IVec2) -> usize {
        let stride = (self.buckets.len() as f64 * 0.618) as usize | 1;
        (cell.y as usize).wrapping_mul(stride).wrapping_add(cell.x as usize)
            & (self.buckets.len() - 1)
    }
}
