//! What follows from the search among neighbours: avoidance, the desired velocity, and who might
//! soon be touched.

use fearless_simd::{dispatch, f32x8, prelude::*, u32x8};
use glam::Vec2;
use rayon::prelude::*;

use super::crowd::{Aims, Crowd, Senses, get, locate, set};
use super::portray::Avoided;
use super::search::{Encounter, Everyone, Search, Sums};
use super::sort::CellList;
use super::walking::Deciding;
use super::{CHUNK, ContactPair, PACKS, Step};
use crate::engine::state::{Walker, unpack_headings};
use crate::geometry::Site;
use crate::model::yielding::Intent;
use crate::simd::{LANES, Pairs, Vectors, for_each_bit, for_each_lane, load};

/// Encounters that go through each loop at a time.
const RUN: usize = 64;

pub fn run(
    step: Step,
    cells: &CellList,
    crowd: &mut Crowd,
    contacts: &mut Vec<Vec<ContactPair>>,
    avoided: &Avoided,
) {
    contacts.resize_with(crowd.count.div_ceil(CHUNK), Vec::new);
    let Crowd { count, motions, bodies, bearings, aims, senses, manners, poses, memories, .. } =
        crowd;
    let all = Everyone { cells, motions, bodies, bearings, manners, poses, memories };
    let mut senses = Vec::from_iter(senses.chunks_mut(PACKS));
    senses.resize_with(contacts.len(), Default::default);
    let chunks = (aims.par_chunks_mut(PACKS), senses, contacts).into_par_iter();
    chunks.with_max_len(1).enumerate().for_each(|(index, (aims, senses, contacts))| {
        let first = index * CHUNK;
        let chunk = Chunk {
            step,
            all,
            first,
            people: (*count - first).min(CHUNK),
            aims,
            senses,
            contacts,
            avoided,
        };
        dispatch!(step.level, simd => chunk.run(simd));
    });
}

struct Chunk<'a> {
    step: Step<'a>,
    all: Everyone<'a>,
    /// The index of its first person in the sorted arrays.
    first: usize,
    people: usize,
    aims: &'a mut [Aims],
    /// Empty unless the model has the block `walking`.
    senses: &'a mut [Senses],
    contacts: &'a mut Vec<ContactPair>,
    avoided: &'a Avoided,
}

impl Chunk<'_> {
    #[inline(always)]
    fn run<S: Simd>(mut self, simd: S) {
        let (mut search, laws) = (Search::new(simd), self.step.laws);
        let searches = laws.looks_ahead || laws.contact.is_some();
        let mut desired = [[[0.0; LANES]; 2]; PACKS];
        for (at, desired) in (0..self.people).step_by(LANES).zip(&mut desired) {
            let (pack, people) = ((self.first + at) / LANES, (self.people - at).min(LANES));
            if let Some(law) = laws.walking.as_ref().filter(|_| self.step.clock.refreshes != 0) {
                let (aims, senses) = (&self.aims[at / LANES], &mut self.senses[at / LANES]);
                let mut deciding = Deciding::new(simd, (self.step, law), self.all, pack, senses);
                search.round_pack(simd, self.step, self.all, pack, people, Some(&mut deciding));
                *desired = deciding.finish(self.step, self.all, pack, (aims, senses)).to_arrays();
                continue;
            }
            let sums = if searches {
                search.round_pack(simd, self.step, self.all, pack, people, None)
            } else {
                Sums::zero(simd)
            };
            *desired = self.desire(simd, pack, sums).to_arrays();
        }
        let avoidance = self.meet(simd, &search.encounters);
        if self.step.clock.refreshes != 0 {
            self.set_drive(simd, &desired, &avoidance);
        }
    }

    /// The desired velocities of a pack, m/s.
    #[inline(always)]
    fn desire<S: Simd>(&self, simd: S, pack: usize, sums: Sums<S>) -> Vectors<S> {
        let (laws, bearings) = (self.step.laws, &self.all.bearings[pack]);
        let share = match laws.slowing {
            Some(law) => law.speed_share(simd, sums.slowing),
            None => f32x8::splat(simd, 1.0),
        };
        let (heading, is_beside_wall) =
            (unpack_headings(simd, bearings.heading), bearings.have(simd, Walker::BESIDE_WALL));
        let desired = match laws.anticipation {
            Some(law) => law.desire(heading, share, sums.anticipation, is_beside_wall),
            None => heading.scale(share),
        };
        desired.scale(self.all.free_speeds(simd, pack))
    }

    /// Puts the parts that would meet first in place of the discs round two bodies. Returns a bit
    /// for each pair of those discs that is close.
    #[inline(never)]
    fn take_parts(
        &self,
        encounters: &[Encounter],
        [x, y, radii]: [&mut [f32; RUN]; 3],
        [vx, vy]: [&[f32; RUN]; 2],
    ) -> u64 {
        let (Everyone { bodies, poses, .. }, mut close) = (self.all, 0);
        let outline = |person: u32| {
            let (pose, (bodies, lane)) = (poses[person as usize], locate(bodies, person as usize));
            pose.form.outline(bodies.radius[lane], pose.facing)
        };
        for (k, encounter) in encounters.iter().enumerate() {
            let (apart, v) = (Vec2::new(x[k], y[k]), Vec2::new(vx[k], vy[k]));
            close |= u64::from(apart.length() < radii[k] + 2.0 * self.step.world.scales.slack) << k;
            let parts = outline(encounter.own).soonest(&outline(encounter.other), apart, v);
            ([x[k], y[k]], radii[k]) = (parts.x.into(), parts.radii);
        }
        close
    }

    /// Lists those who might touch, and returns the sum of each person's avoidance.
    #[inline(always)]
    fn meet<S: Simd>(&mut self, simd: S, encounters: &[Encounter]) -> [[f32; CHUNK]; 2] {
        let (Site { lattice, seam, .. }, scales) =
            (&*self.step.world.site, &self.step.world.scales);
        let (Everyone { motions, bodies, .. }, hold) = (self.all, self.step.clock.hold(scales));
        let law = self.step.laws.avoidance.filter(|_| self.step.clock.refreshes != 0);
        let [mut sum_x, mut sum_y] = [[0.0; CHUNK]; 2];
        let [mut x, mut y, mut vx, mut vy, mut radii, mut mass] = [[1.0; RUN]; 6];
        self.contacts.clear();
        for encounters in encounters.chunks(RUN) {
            for (k, encounter) in (0..RUN).zip(encounters) {
                let (own, other) = (encounter.own as usize, encounter.other as usize);
                let ((i, a), (j, b)) = (locate(motions, own), locate(motions, other));
                [x[k], y[k]] =
                    (seam.between(j.position(b), i.position(a)).as_vec2() * lattice.unit).into();
                [vx[k], vy[k]] = (get(&i.velocity, a) - get(&j.velocity, b)).into();
                let body = &bodies[own / LANES];
                (radii[k], mass[k]) =
                    (body.radius[a] + bodies[other / LANES].radius[b], body.mass[a]);
            }
            let has_parts = law.is_some() && self.step.laws.turning.is_some();
            let close_bodies = has_parts
                .then(|| self.take_parts(encounters, [&mut x, &mut y, &mut radii], [&vx, &vy]));
            let mut close = 0;
            for at in (0..encounters.len()).step_by(LANES) {
                let pairs = Pairs {
                    x: load(simd, &x, at),
                    y: load(simd, &y, at),
                    vx: load(simd, &vx, at),
                    vy: load(simd, &vy, at),
                    radii: load(simd, &radii, at),
                };
                let touching = pairs.radii + 2.0 * scales.slack;
                close |= pairs.distance_squared().simd_lt(touching * touching).to_bitmask() << at;
                if let Some(law) = law {
                    let (applies, zero) = (law.applies(&pairs), f32x8::splat(simd, 0.0));
                    let [ax, ay] = law.acceleration(simd, &pairs, load(simd, &mass, at), hold);
                    applies.select(ax, zero).store_slice(&mut x[at..at + LANES]);
                    applies.select(ay, zero).store_slice(&mut y[at..at + LANES]);
                }
            }
            for_each_bit(
                close_bodies.unwrap_or(close) & u64::MAX >> (RUN - encounters.len()),
                #[inline(always)]
                |k| {
                    let Encounter { own, other, .. } = encounters[k];
                    self.contacts.push(ContactPair { own: own % CHUNK as u32, other });
                },
            );
            for (k, encounter) in
                (0..RUN).zip(encounters).filter(|(_, e)| law.is_some() && !e.is_hidden)
            {
                sum_x[encounter.own as usize % CHUNK] += x[k];
                sum_y[encounter.own as usize % CHUNK] += y[k];
            }
        }
        [sum_x, sum_y]
    }

    #[inline(always)]
    fn set_drive<S: Simd>(
        &mut self,
        simd: S,
        desired: &[[[f32; LANES]; 2]; PACKS],
        [sum_x, sum_y]: &[[f32; CHUNK]; 2],
    ) {
        let (world, laws, now) = (self.step.world, *self.step.laws, self.step.clock.end());
        let (hold, first) = (self.step.clock.hold(&world.scales), self.first / LANES);
        let packs =
            self.aims.iter_mut().zip(&self.all.motions[first..]).zip(&self.all.bodies[first..]);
        for ((at, desired), ((aims, motions), bodies)) in
            (0..CHUNK).step_by(LANES).zip(desired).zip(packs)
        {
            let mut avoidance = Vectors { x: load(simd, sum_x, at), y: load(simd, sum_y, at) };
            if let Some(law) = laws.avoidance {
                avoidance = law.limit(avoidance);
            }
            let (velocity, start) =
                (Vectors::load(simd, &motions.velocity), u32x8::load_array(simd, aims.start));
            let has_set_off = match self.all.manners.get(first + at / LANES) {
                Some(manners) => unpack_headings(simd, manners.status).y.simd_ge(0.0),
                None => start.simd_le(now),
            };
            let mut desired = *desired;
            if let Some(law) = laws.yielding {
                let (press_on, since) =
                    law.press_on(Vectors::load(simd, &desired), start, velocity, now, hold);
                aims.start = (has_set_off & press_on).select(since, start).to_array();
                for_each_lane(has_set_off & !press_on, |lane| {
                    let intent = Intent { desired: get(&desired, lane), since: aims.start[lane] };
                    let intent = law.give_way(intent, now, hold, world.seed ^ bodies.id[lane]);
                    set(&mut desired, lane, intent.desired);
                    aims.start[lane] = intent.since;
                });
            }
            let mut drive = laws.driving.propulsion(Vectors::load(simd, &desired)) + avoidance;
            if !has_set_off.all_true() {
                let waiting =
                    laws.driving.keep_place(Vectors::load(simd, &aims.drive), velocity, hold);
                drive = drive.where_else(has_set_off, waiting);
            }
            aims.drive = drive.to_arrays();
            if world.is_watched {
                let avoidance = avoidance.to_arrays();
                for_each_lane(has_set_off, |lane| {
                    self.avoided.note(bodies.id[lane], get(&avoidance, lane))
                });
            }
        }
    }
}
