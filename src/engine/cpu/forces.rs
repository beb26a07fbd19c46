//! Contacts, walls and noise; the second half kick; and the reduction of speeds.

use fearless_simd::dispatch;
use glam::Vec2;
use rayon::prelude::*;

use super::touches::Touches;
use super::{CHUNK, ContactPair, Step};
use crate::engine::Tally;
use crate::engine::clock::RUNAWAY_SPEED;
use crate::engine::state::{Motion, State, Walker};

use crate::model::contact::{Contact, Touch};
use crate::model::noise::Noise;
use crate::population::Body;
use crate::random::{draw, step_key};
use crate::time::TICK;

/// The sum of the contacts on one body.
#[derive(Clone, Copy, Default)]
struct Load {
    /// N.
    force: Vec2,
    /// m.
    overlap: f32,
}

impl Load {
    #[inline(always)]
    fn add(&mut self, law: Contact, touch: Touch, dt: f32) {
        self.force += law.force(touch, dt);
        self.overlap += touch.overlap;
    }
}

pub fn run(
    step: Step,
    moved: &[Motion],
    contacts: &[Vec<ContactPair>],
    state: &mut State,
) -> Tally {
    let bodies = &state.bodies[..];
    let chunks =
        (state.motion.par_chunks_mut(CHUNK), state.walkers.par_chunks_mut(CHUNK), contacts);
    let tallies = chunks.into_par_iter().enumerate().map(|(index, (motion, walkers, contacts))| {
        let chunk = Chunk {
            step,
            first: index * CHUNK,
            moved,
            bodies,
            dt: step.clock.force_dt(&step.world.scales),
        };
        dispatch!(step.level, _ => chunk.run(contacts, motion, walkers))
    });
    tallies.reduce(
        || Tally::new(&step.world.scales),
        |a, b| Tally {
            fastest: a.fastest.max(b.fastest),
            drift_bound: a.drift_bound.max(b.drift_bound),
            diverged: a.diverged.min(b.diverged),
            ..a
        },
    )
}

struct Chunk<'a> {
    step: Step<'a>,
    /// The index of its first person in the two arrays of everyone.
    first: usize,
    moved: &'a [Motion],
    bodies: &'a [Body],
    /// s.
    dt: f32,
}

impl Chunk<'_> {
    #[inline(always)]
    fn run(
        &self,
        contacts: &[ContactPair],
        motion: &mut [Motion],
        walkers: &mut [Walker],
    ) -> Tally {
        let (scales, laws) = (&self.step.world.scales, *self.step.laws);
        let own = self.first..self.first + walkers.len();
        let (moved, bodies) = (&self.moved[own.clone()], &self.bodies[own]);
        let touches =
            Touches { site: &self.step.world.site, moved: self.moved, bodies: self.bodies };
        let mut loads = [Load::default(); CHUNK];
        if let Some(law) = laws.contact {
            for &ContactPair { own, other } in contacts {
                let own = own as usize;
                if let Some(touch) =
                    touches.between(self.first + own, other as usize, &walkers[own])
                {
                    loads[own].add(law, touch, self.dt);
                }
            }
        }
        let noise = self.noise(bodies);
        let (kick, longest) = (self.step.clock.dt(), scales.max_step as f32 * TICK);
        let mut tally = Tally::new(scales);
        let [mut fastest, mut bound] = [scales.top_speed.powi(2); 2];
        let people = motion.iter_mut().zip(walkers).zip(moved.iter().zip(bodies));
        for (own, (((motion, walker), (moved, body)), (load, &noise))) in
            people.zip(loads.iter_mut().zip(&noise)).enumerate()
        {
            if walker.nearby != 0
                && let Some(law) = laws.walls
            {
                touches.with_walls(self.first + own, walker.nearby, |t| load.add(law, t, self.dt));
            }
            if walker.has(Walker::SETTLING | Walker::GONE) {
                if walker.has(Walker::GONE) {
                    *motion = Motion { position: moved.position, velocity: Vec2::ZERO };
                    continue;
                } else if load.overlap < Walker::SETTLED_OVERLAP {
                    walker.flags &= !Walker::SETTLING;
                }
            }
            walker.acceleration =
                walker.drive + laws.driving.drag(moved.velocity) + noise + load.force / body.mass;
            let velocity = walker.kick(moved.velocity, kick);
            *motion = Motion { position: moved.position, velocity };
            // Speed is convex in the length of the next kick, so the extremes bound it.
            let (now, next) =
                (velocity.length_squared(), walker.kick(velocity, longest).length_squared());
            if !(now <= fastest && next <= bound) {
                (fastest, bound) = (fastest.max(now), bound.max(now).max(next));
                if !(now + next).is_finite() || now > RUNAWAY_SPEED.powi(2) {
                    tally.diverged = tally.diverged.min(body.id);
                }
            }
        }
        Tally { fastest: fastest.sqrt(), drift_bound: bound.sqrt(), ..tally }
    }

    /// A loop of its own, which the compiler vectorises.
    #[inline(always)]
    fn noise(&self, bodies: &[Body]) -> [Vec2; CHUNK] {
        let mut noise = [Vec2::ZERO; CHUNK];
        if let Some(law) = self.step.laws.noise {
            let (key, deviation) =
                (step_key(self.step.world.seed, self.step.clock.end()), law.deviation(self.dt));
            let mut ids = [0; CHUNK];
            ids.iter_mut().zip(bodies).for_each(|(id, body)| *id = body.id);
            let lanes = bodies.len().next_multiple_of(crate::simd::LANES);
            for (noise, &id) in noise.iter_mut().zip(&ids[..lanes]) {
                *noise = Noise::unit(draw(key, id)) * deviation;
            }
        }
        noise
    }
}
