//! The search among neighbours: avoidance, the density ahead, and who might soon be touched.
//!
//! Only a few in a hundred candidates are on a collision course. They are picked out eight at a
//! time, queued for the whole chunk, and only then given to the law, again eight at a time.

use fearless_simd::{dispatch, f32x8, prelude::*};
use glam::{IVec2, Vec2};
use rayon::prelude::*;

use super::candidates::{Candidates, FAR_AWAY, Own, Screens};
use super::portray::Avoided;
use super::sort::CellList;
use super::{CHUNK, ContactPair, Step};
use crate::engine::state::{State, Walker, unpack_heading};
use crate::geometry::Site;
use crate::model::yielding::Intent;
use crate::population::Body;
use crate::simd::{LANES, Pairs, for_each_bit, load};

/// A group that shares its candidates spans at most this many cells of a row, and this many people.
const GROUP_CELLS: u32 = 4;
const GROUP_PEOPLE: usize = 12;
/// Batches whose marks fit in one word.
const WORD: usize = 8;

#[derive(Default)]
struct Scratch {
    candidates: Candidates,
    screens: Screens,
    /// Pairs on a collision course: an index in the chunk, and one in the sorted arrays.
    encounters: Vec<[u32; 2]>,
}

pub fn run(
    step: Step,
    cells: &CellList,
    state: &mut State,
    contacts: &mut Vec<Vec<ContactPair>>,
    avoided: &Avoided,
) {
    contacts.resize_with(state.walkers.len().div_ceil(CHUNK), Vec::new);
    let chunks = (state.walkers.par_chunks_mut(CHUNK), state.bodies.par_chunks(CHUNK), contacts);
    chunks.into_par_iter().enumerate().for_each_init(
        Scratch::default,
        |scratch, (index, (walkers, bodies, contacts))| {
            let chunk = Chunk {
                step,
                cells,
                first: index * CHUNK,
                bodies,
                walkers,
                contacts,
                scratch,
                avoided,
            };
            dispatch!(step.level, simd => chunk.run(simd));
        },
    );
}

struct Chunk<'a> {
    step: Step<'a>,
    cells: &'a CellList,
    /// The index of its first person in the sorted arrays.
    first: usize,
    bodies: &'a [Body],
    walkers: &'a mut [Walker],
    contacts: &'a mut Vec<ContactPair>,
    scratch: &'a mut Scratch,
    avoided: &'a Avoided,
}

impl Chunk<'_> {
    #[inline(always)]
    fn run<S: Simd>(mut self, simd: S) {
        let (world, count) = (self.step.world, self.walkers.len());

        self.contacts.clear();
        self.scratch.encounters.clear();
        let (mut weights, mut foreseen) = ([0.0; CHUNK], [[0.0; 3]; CHUNK]);
        let mut start = 0;
        while start < count {
            let (end, bounds) = self.group_from(start);
            self.scratch.candidates.gather(
                simd,
                self.cells,
                bounds,
                world.scales.range,
                &world.site,
            );
            for own in start..end {
                (weights[own], foreseen[own]) = if self.scratch.screens.gather(
                    &world.site,
                    self.position(own),
                    world.scales.range,
                ) {
                    self.search::<S, true>(simd, own)
                } else {
                    self.search::<S, false>(simd, own)
                };
            }
            start = end;
        }
        if self.step.clock.refreshes != 0 {
            self.set_drive(simd, &weights, &foreseen);
        }
    }

    #[inline(always)]
    fn position(&self, own: usize) -> IVec2 {
        IVec2::new(self.cells.columns.x[self.first + own], self.cells.columns.y[self.first + own])
    }

    /// Where the group that begins at `start` ends, and its bounding box.
    #[inline(always)]
    fn group_from(&self, start: usize) -> (usize, [IVec2; 2]) {
        let [mut low, mut high] = [self.position(start); 2];
        let first_cell = self.cells.cells.cell(low);
        let limit = self.walkers.len().min(start + GROUP_PEOPLE);
        for own in start + 1..limit {
            let position = self.position(own);
            let cell = self.cells.cells.cell(position);
            if cell.y != first_cell.y || cell.x.wrapping_sub(first_cell.x) >= GROUP_CELLS {
                return (own, [low, high]);
            }
            (low, high) = (low.min(position), high.max(position));
        }
        (limit, [low, high])
    }

    /// Lists one person's encounters and possible contacts, and returns the weight ahead of them
    /// and the three sums for anticipation.
    #[inline(always)]
    fn search<S: Simd, const SCREENED: bool>(&mut self, simd: S, own: usize) -> (f32, [f32; 3]) {
        let (world, laws, columns) = (self.step.world, *self.step.laws, &self.cells.columns);
        let index = self.first + own;
        let person = Own {
            position: world.site.lattice.offset(self.scratch.candidates.origin, self.position(own)),
            velocity: Vec2::new(columns.vx[index], columns.vy[index]),
            radius: columns.radius[index],
        };
        let Scratch { candidates, screens, encounters } = self.scratch;
        let (heading, field) =
            (unpack_heading(self.walkers[own].heading), self.walkers[own].field());
        let skin = 2.0 * world.scales.slack;
        let (mut weights, mut sums) = (f32x8::splat(simd, 0.0), [f32x8::splat(simd, 0.0); 3]);
        for batches in candidates.batches.chunks(WORD) {
            // One bit for each candidate.
            let (mut colliding, mut close) = ([0; WORD], [0; WORD]);
            for ((batch, colliding), close) in batches.iter().zip(&mut colliding).zip(&mut close) {
                let mut pairs = batch.pairs(simd, &person);
                let touching = pairs.radii + skin;
                *close = pairs.distance_squared().simd_lt(touching * touching).to_bitmask() as u8;
                if SCREENED {
                    pairs.x =
                        screens.hide(simd, &pairs).select(f32x8::splat(simd, FAR_AWAY), pairs.x);
                }
                if let Some(avoidance) = laws.avoidance {
                    *colliding = avoidance.applies(&pairs).to_bitmask() as u8;
                }
                if laws.slowing.is_none() && laws.anticipation.is_none() {
                    continue;
                }
                let ahead = pairs.ahead(heading);
                let mut presence = f32x8::splat(simd, 1.0);
                if let Some(anticipation) = laws.anticipation {
                    let theirs = batch.intentions(simd, heading, field);
                    let [a, b, c] = anticipation.weights(simd, &pairs, heading, ahead, theirs);
                    sums = [sums[0] + a, sums[1] + b, sums[2] + c];
                    presence = anticipation.presence(theirs);
                }
                if let Some(slowing) = laws.slowing {
                    weights = slowing.weight(&pairs, ahead).mul_add(presence, weights);
                }
            }
            let other = |bit: usize| batches[bit / LANES].index[bit % LANES];
            for_each_bit(u64::from_le_bytes(colliding), |bit| {
                encounters.push([own as u32, other(bit)])
            });
            for_each_bit(u64::from_le_bytes(close), |bit| {
                self.contacts.push(ContactPair { own: own as u32, other: other(bit) });
                // Cheaper than a branch that is mispredicted once for everyone.
                self.contacts
                    .truncate(self.contacts.len() - usize::from(other(bit) == index as u32));
            });
        }
        (weights.reduce_sum(), [sums[0].reduce_sum(), sums[1].reduce_sum(), sums[2].reduce_sum()])
    }

    /// The sum of each person's encounters.
    #[inline(always)]
    fn avoid<S: Simd>(&self, simd: S) -> [Vec2; CHUNK] {
        let mut sums = [Vec2::ZERO; CHUNK];
        let Some(law) = self.step.laws.avoidance else { return sums };
        let (columns, Site { lattice, seam, .. }) = (&self.cells.columns, &*self.step.world.site);
        let hold = self.step.clock.hold(&self.step.world.scales);
        for batch in self.scratch.encounters.chunks(LANES) {
            let mut fields = [[1.0; LANES]; 6];
            for (lane, &[own, other]) in batch.iter().enumerate() {
                let (i, j) = (self.first + own as usize, other as usize);
                fields[0][lane] = seam.shorter(columns.x[i] - columns.x[j]) as f32 * lattice.unit;
                fields[1][lane] = (columns.y[i] - columns.y[j]) as f32 * lattice.unit;
                fields[2][lane] = columns.vx[i] - columns.vx[j];
                fields[3][lane] = columns.vy[i] - columns.vy[j];
                fields[4][lane] = columns.radius[i] + columns.radius[j];
                fields[5][lane] = self.bodies[own as usize].mass;
            }
            let [x, y, vx, vy, radii, mass] = fields.map(|field| f32x8::load_array(simd, field));
            let pairs = Pairs { x, y, vx, vy, radii };
            // The search's offsets were rounded twice, so a grazing pair may no longer qualify.
            let (applies, zero) = (law.applies(&pairs), f32x8::splat(simd, 0.0));
            let [ax, ay] = law.acceleration(simd, &pairs, mass, hold);
            let (ax, ay) =
                (applies.select(ax, zero).to_array(), applies.select(ay, zero).to_array());
            for (lane, &[own, _]) in batch.iter().enumerate() {
                sums[own as usize] += Vec2::new(ax[lane], ay[lane]);
            }
        }
        sums
    }

    #[inline(always)]
    fn set_drive<S: Simd>(
        &mut self,
        simd: S,
        weights: &[f32; CHUNK],
        foreseen: &[[f32; 3]; CHUNK],
    ) {
        let (laws, now) = (self.step.laws, self.step.clock.end());
        let mut shares = [1.0; CHUNK];
        if let Some(slowing) = laws.slowing {
            for at in (0..self.walkers.len()).step_by(LANES) {
                slowing
                    .speed_share(simd, load(simd, weights, at))
                    .store_slice(&mut shares[at..at + LANES]);
            }
        }
        let sums = self.avoid(simd);
        let (world, columns) = (self.step.world, &self.cells.columns);
        let hold = self.step.clock.hold(&world.scales);
        for (own, (walker, body)) in self.walkers.iter_mut().zip(self.bodies).enumerate() {
            let velocity = Vec2::new(columns.vx[self.first + own], columns.vy[self.first + own]);
            if walker.start > now {
                walker.drive = laws.driving.keep_place(walker.drive, velocity, hold);
                continue;
            }
            let heading = unpack_heading(walker.heading);
            let desired = match laws.anticipation {
                Some(law) => {
                    law.desire(heading, shares[own], foreseen[own], walker.has(Walker::BESIDE_WALL))
                        * body.speed
                }
                None => heading * (body.speed * shares[own]),
            };
            let mut intent = Intent { desired, since: walker.start };
            if let Some(law) = laws.yielding {
                intent = law.revise(intent, velocity, now, hold, world.seed ^ body.id);
            }
            let avoidance = laws.avoidance.map_or(Vec2::ZERO, |law| law.limit(sums[own]));
            self.avoided.note(body.id, avoidance);
            (walker.drive, walker.start) =
                (laws.driving.propulsion(intent.desired) + avoidance, intent.since);
        }
    }
}
