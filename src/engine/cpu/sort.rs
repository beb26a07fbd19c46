//! The cell list, by counting sort: count, scan, scatter, reorder. People who have left drop out.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use glam::IVec2;
use rayon::prelude::*;

use super::CHUNK;
use crate::engine::cells::{Cells, Folding};
use crate::engine::state::{Motion, State, Walker};
use crate::population::Body;
use crate::simd::LANES;

/// Buckets in a unit of work of the scan.
const SCAN_BLOCK: usize = 8192;
/// People in a unit of work of the lightest passes.
const LIGHT_CHUNK: usize = 4 * CHUNK;
const NO_BUCKET: u32 = u32::MAX;

/// What the neighbour search reads of everyone, one array to a field, in sorted order. Each has
/// [`LANES`] entries to spare, so that a vector can be loaded from anyone on.
#[derive(Default)]
pub struct Columns {
    pub x: Vec<i32>,
    pub y: Vec<i32>,
    pub vx: Vec<f32>,
    pub vy: Vec<f32>,
    pub radius: Vec<f32>,
    /// Packed.
    pub heading: Vec<u32>,
    pub flags: Vec<u32>,
}

pub struct CellList {
    pub cells: Cells,
    pub folding: Folding,
    /// Where each bucket's people start, and at the end their number.
    pub starts: Vec<u32>,
    pub columns: Columns,
    /// All zero between sorts.
    counts: Vec<AtomicU32>,
    /// Each person's bucket, and their place in it by order of counting.
    places: Vec<[u32; 2]>,
    /// Unsorted indices, by bucket.
    members: Vec<AtomicU32>,
    spare_bodies: Vec<Body>,
    spare_walkers: Vec<Walker>,
}

impl CellList {
    pub fn new(cells: Cells) -> Self {
        Self {
            cells,
            folding: Folding::default(),
            starts: Vec::new(),
            columns: Columns::default(),
            counts: Vec::new(),
            places: Vec::new(),
            members: Vec::new(),
            spare_bodies: Vec::new(),
            spare_walkers: Vec::new(),
        }
    }

    /// For each row, the people who were sorted into cells within `range` metres of a box.
    #[inline(always)]
    pub fn around(
        &self,
        low: IVec2,
        high: IVec2,
        range: f32,
    ) -> impl Iterator<Item = Range<usize>> {
        let buckets = self.cells.around(self.folding, low, high, range);
        buckets.map(|run| self.starts[run.start] as usize..self.starts[run.end] as usize)
    }

    /// Puts `moved` and the state's bodies and walkers in order of bucket and then of ID. Each
    /// walker goes through `steer` on the way, as their neighbours will need their new heading.
    pub fn sort(
        &mut self,
        state: &mut State,
        moved: &mut Vec<Motion>,
        steer: impl Fn(IVec2, &mut Walker) + Sync,
    ) {
        self.folding = self.cells.folding(moved.len() as u32);
        self.count(moved, &state.bodies);
        let present = self.scan();
        self.scatter(present);
        self.reorder(state, moved, present, steer);
    }

    fn count(&mut self, moved: &[Motion], bodies: &[Body]) {
        self.counts.resize_with(self.folding.buckets as usize + 1, AtomicU32::default);
        self.places.resize(moved.len(), [0; 2]);
        let (cells, folding, counts) = (self.cells, self.folding, &self.counts);
        let people = (&mut self.places, moved, bodies).into_par_iter().with_min_len(LIGHT_CHUNK);
        people.for_each(|(place, motion, body)| {
            *place = [NO_BUCKET, 0];
            if body.is_present() {
                let bucket = cells.bucket(folding, motion.position);
                *place = [bucket, counts[bucket as usize].fetch_add(1, Relaxed)];
            }
        });
    }

    /// Returns the number of people.
    fn scan(&mut self) -> usize {
        self.starts.resize(self.counts.len(), 0);
        let sum = |block: &mut [AtomicU32]| block.iter_mut().map(|count| *count.get_mut()).sum();
        let mut offsets: Vec<u32> = self.counts.par_chunks_mut(SCAN_BLOCK).map(sum).collect();
        let mut total = 0;
        for offset in &mut offsets {
            total += std::mem::replace(offset, total);
        }
        let blocks = (
            self.starts.par_chunks_mut(SCAN_BLOCK),
            self.counts.par_chunks_mut(SCAN_BLOCK),
            offsets,
        );
        blocks.into_par_iter().for_each(|(starts, counts, mut before)| {
            for (start, count) in starts.iter_mut().zip(counts) {
                *start = before;
                before += std::mem::take(count.get_mut());
            }
        });
        total as usize
    }

    fn scatter(&mut self, present: usize) {
        self.members.resize_with(present, AtomicU32::default);
        let places = self.places.par_iter().enumerate().with_min_len(LIGHT_CHUNK);
        places.for_each(|(index, &[bucket, place])| {
            if bucket != NO_BUCKET {
                self.members[(self.starts[bucket as usize] + place) as usize]
                    .store(index as u32, Relaxed);
            }
        });
    }

    fn reorder(
        &mut self,
        state: &mut State,
        moved: &mut Vec<Motion>,
        present: usize,
        steer: impl Fn(IVec2, &mut Walker) + Sync,
    ) {
        let Self { starts, places, members, spare_bodies, spare_walkers, .. } = self;
        let Columns { x, y, vx, vy, radius, heading, flags } = &mut self.columns;
        heading.resize(present + LANES, 0);
        flags.resize(present + LANES, 0);
        [&mut *x, &mut *y].into_iter().for_each(|column| column.resize(present + LANES, 0));
        [&mut *vx, &mut *vy, &mut *radius]
            .into_iter()
            .for_each(|column| column.resize(present + LANES, 0.0));
        // The force pass will overwrite `state.motion`, so it is free to take the sorted copy.
        state.motion.resize(present, Motion::default());
        spare_bodies.resize(present, Body::default());
        spare_walkers.resize(present, Walker::default());
        let chunks = (
            state.motion.par_chunks_mut(CHUNK),
            spare_bodies.par_chunks_mut(CHUNK),
            spare_walkers.par_chunks_mut(CHUNK),
            x.par_chunks_mut(CHUNK),
            y.par_chunks_mut(CHUNK),
            vx.par_chunks_mut(CHUNK),
            vy.par_chunks_mut(CHUNK),
            radius.par_chunks_mut(CHUNK),
            heading.par_chunks_mut(CHUNK),
            flags.par_chunks_mut(CHUNK),
        );
        let chunks = chunks.into_par_iter().enumerate();
        chunks.for_each_init(
            Vec::new,
            |order, (chunk, (motion, bodies, walkers, x, y, vx, vy, radius, heading, flags))| {
                let (first, count) = (chunk * CHUNK, motion.len());
                let index = |member: &AtomicU32| member.load(Relaxed) as usize;
                let bucket = |slot: usize| places[index(&members[slot])][0] as usize;
                // The buckets at either end may be shared with the next chunks, and are ordered whole.
                let (from, to) = (
                    starts[bucket(first)] as usize,
                    starts[bucket(first + count - 1) + 1] as usize,
                );
                let key = |k: usize| u64::from(places[k][0]) << 32 | u64::from(state.bodies[k].id);
                order.clear();
                order.extend(members[from..to].iter().map(index).map(|k| (key(k), k)));
                insertion_sort(order);
                for (slot, &(_, k)) in order[first - from..][..count].iter().enumerate() {
                    (motion[slot], bodies[slot], walkers[slot]) =
                        (moved[k], state.bodies[k], state.walkers[k]);
                }
                for ((motion, walker), (heading, flags)) in
                    motion.iter().zip(walkers).zip(heading.iter_mut().zip(flags))
                {
                    steer(motion.position, walker);
                    (*heading, *flags) = (walker.heading, walker.flags);
                }
                let fields = x.iter_mut().zip(y).zip(vx.iter_mut().zip(vy)).zip(radius);
                for ((((x, y), (vx, vy)), radius), (motion, body)) in
                    fields.zip(motion.iter().zip(&*bodies))
                {
                    ([*x, *y], [*vx, *vy], *radius) =
                        (motion.position.into(), motion.velocity.into(), body.radius);
                }
            },
        );
        std::mem::swap(&mut state.motion, moved);
        state.motion.resize(present, Motion::default());
        std::mem::swap(&mut state.bodies, spare_bodies);
        std::mem::swap(&mut state.walkers, spare_walkers);
    }
}

/// Only the few who changed cells since the last sort are out of place, and only within a bucket.
fn insertion_sort(entries: &mut [(u64, usize)]) {
    for next in 1..entries.len() {
        let entry = entries[next];
        let mut slot = next;
        while slot > 0 && entries[slot - 1].0 > entry.0 {
            entries[slot] = entries[slot - 1];
            slot -= 1;
        }
        entries[slot] = entry;
    }
}
