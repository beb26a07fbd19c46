//! The cell list, by counting sort: count, scan, scatter, reorder. People who have left drop out.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use fearless_simd::{Level, dispatch};
use glam::IVec2;
use rayon::prelude::*;

use super::crowd::{Bodies, Crowd, Motions, locate};
use super::{CHUNK, LIGHT_PACKS, PACKS, TASK};
use crate::engine::cells::{Cells, Folding};
use crate::simd::LANES;

/// Buckets in a unit of work of the scan.
const SCAN_BLOCK: usize = 8192;
const NO_BUCKET: u32 = u32::MAX;

/// Where a pack's people go.
#[derive(Clone, Copy, Default)]
struct Places {
    bucket: [u32; LANES],
    /// In the bucket, by order of counting.
    rank: [u32; LANES],
}

pub struct CellList {
    pub cells: Cells,
    pub folding: Folding,
    /// Where each bucket's people start, and at the end their number.
    pub starts: Vec<u32>,
    /// All zero between sorts.
    counts: Vec<AtomicU32>,
    places: Vec<Places>,
    /// Unsorted indices, by bucket.
    members: Vec<AtomicU32>,
    /// The same in their final order, if there are gaits or extras to be moved.
    order: Vec<AtomicU32>,
    spare: Crowd,
}

impl CellList {
    pub fn new(cells: Cells) -> Self {
        Self {
            cells,
            folding: Folding::default(),
            starts: Vec::new(),
            counts: Vec::new(),
            places: Vec::new(),
            members: Vec::new(),
            order: Vec::new(),
            spare: Crowd::default(),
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

    /// The same within half a metre of a place.
    #[inline(always)]
    pub fn close_by(&self, position: IVec2) -> [Range<usize>; 2] {
        let [low, high] = self.cells.close_by(self.folding, position);
        let people =
            |run: Range<usize>| self.starts[run.start] as usize..self.starts[run.end] as usize;
        [people(low), people(high)]
    }

    /// Puts the crowd in order of bucket and then of ID.
    pub fn sort(&mut self, crowd: &mut Crowd, level: Level) {
        self.folding = self.cells.folding(crowd.count as u32);
        self.count(crowd, level);
        let present = self.scan();
        self.scatter(present);
        self.reorder(crowd, present);
    }

    fn count(&mut self, crowd: &Crowd, level: Level) {
        self.counts.resize_with(self.folding.buckets as usize + 1, AtomicU32::default);
        self.places.resize(crowd.motions.len(), Places::default());
        let (cells, folding, counts) = (self.cells, self.folding, &self.counts[..]);
        let chunks = (
            self.places.par_chunks_mut(LIGHT_PACKS),
            crowd.motions.par_chunks(LIGHT_PACKS),
            crowd.bodies.par_chunks(LIGHT_PACKS),
        );
        chunks.into_par_iter().with_max_len(TASK).for_each(|(places, motions, bodies)| {
            dispatch!(level, _ => find_buckets(cells, folding, places, motions, bodies));
            for Places { bucket, rank } in places {
                for (&bucket, rank) in bucket.iter().zip(rank).filter(|place| *place.0 != NO_BUCKET)
                {
                    *rank = counts[bucket as usize].fetch_add(1, Relaxed);
                }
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
        let (members, starts) = (&self.members[..], &self.starts[..]);
        self.places
            .par_iter()
            .enumerate()
            .with_min_len(LIGHT_PACKS)
            .with_max_len(TASK * LIGHT_PACKS)
            .for_each(|(pack, places)| {
                for lane in (0..LANES).filter(|&lane| places.bucket[lane] != NO_BUCKET) {
                    let slot = starts[places.bucket[lane] as usize] + places.rank[lane];
                    members[slot as usize].store((pack * LANES + lane) as u32, Relaxed);
                }
            });
    }

    fn reorder(&mut self, crowd: &mut Crowd, present: usize) {
        let (starts, places, members) = (&self.starts[..], &self.places[..], &self.members[..]);
        (self.spare.has_gaits, self.spare.has_extras) = (crowd.has_gaits, crowd.has_extras);
        self.spare.resize(present);
        let has_more = crowd.has_gaits || crowd.has_extras;
        self.order.resize_with(if has_more { present } else { 0 }, AtomicU32::default);
        let noted = &self.order[..];
        let Crowd { motions, bodies, bearings, aims, footholds, .. } = &mut self.spare;
        let chunks = (
            motions.par_chunks_mut(PACKS),
            bodies.par_chunks_mut(PACKS),
            bearings.par_chunks_mut(PACKS),
            aims.par_chunks_mut(PACKS),
            footholds.par_chunks_mut(PACKS),
        );
        let chunks = chunks.into_par_iter().with_max_len(TASK).enumerate();
        chunks.for_each_init(
            Vec::new,
            |order, (chunk, (motions, bodies, bearings, aims, footholds))| {
                let (first, end) = (chunk * CHUNK, present.min((chunk + 1) * CHUNK));
                let index = |member: &AtomicU32| member.load(Relaxed) as usize;
                let bucket = |k: usize| places[k / LANES].bucket[k % LANES];
                // The buckets at either end may be shared with the next chunks, and are ordered whole.
                let [low, high] =
                    [first, end - 1].map(|slot| bucket(index(&members[slot])) as usize);
                let (from, to) = (starts[low] as usize, starts[high + 1] as usize);
                let key = |k: usize| {
                    u64::from(bucket(k)) << 32 | u64::from(crowd.bodies[k / LANES].id[k % LANES])
                };
                order.clear();
                order.extend(members[from..to].iter().map(index).map(|k| (key(k), k)));
                insertion_sort(order);
                let order = &order[first - from..end - from];
                gather(motions, &crowd.motions, order);
                gather(bodies, &crowd.bodies, order);
                gather(bearings, &crowd.bearings, order);
                gather(aims, &crowd.aims, order);
                gather(footholds, &crowd.footholds, order);
                for (note, &(_, person)) in noted.get(first..).unwrap_or_default().iter().zip(order)
                {
                    note.store(person as u32, Relaxed);
                }
            },
        );
        let gaits = (&mut self.spare.senses, &mut self.spare.manners, noted.par_chunks(LANES));
        gaits.into_par_iter().with_min_len(LIGHT_PACKS).for_each(|(senses, manners, people)| {
            let people = || people.iter().map(|person| person.load(Relaxed) as usize);
            gather_pack(senses, &crowd.senses, people());
            gather_pack(manners, &crowd.manners, people());
        });
        let extras = (&mut self.spare.poses, &mut self.spare.memories, noted).into_par_iter();
        extras.with_min_len(TASK * CHUNK).for_each(|(pose, memory, person)| {
            let person = person.load(Relaxed) as usize;
            (*pose, *memory) = (crowd.poses[person], crowd.memories[person]);
        });
        std::mem::swap(crowd, &mut self.spare);
    }
}

/// Fills packs with the people of `from` whose indices `order` gives.
fn gather<Pack: Pod>(packs: &mut [Pack], from: &[Pack], order: &[(u64, usize)]) {
    for (pack, people) in packs.iter_mut().zip(order.chunks(LANES)) {
        gather_pack(pack, from, people.iter().map(|&(_, person)| person));
    }
}

#[inline(always)]
fn gather_pack<Pack: Pod>(pack: &mut Pack, from: &[Pack], people: impl Iterator<Item = usize>) {
    let to: &mut [[u32; LANES]] = cast_slice_mut(std::slice::from_mut(pack));
    for (lane, person) in (0..LANES).zip(people) {
        let (from, from_lane) = locate(from, person);
        let from: &[[u32; LANES]] = cast_slice(std::slice::from_ref(from));
        to.iter_mut().zip(from).for_each(|(to, from)| to[lane] = from[from_lane]);
    }
}

#[inline(always)]
fn find_buckets(
    cells: Cells,
    folding: Folding,
    places: &mut [Places],
    motions: &[Motions],
    bodies: &[Bodies],
) {
    for ((places, motions), bodies) in places.iter_mut().zip(motions).zip(bodies) {
        for lane in 0..LANES {
            let bucket = cells.bucket(folding, motions.position(lane));
            places.bucket[lane] = if bodies.is_present(lane) { bucket } else { NO_BUCKET };
        }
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
