//! The state in packs of eight people, each field a whole vector.
//!
//! Fields are grouped by which passes write them, so that a pass can change one array while other
//! threads read the rest. The lanes past the last person hold someone who has left.

use bytemuck::{Pod, Zeroable};
use fearless_simd::{f32x8, i32x8, mask32x8, prelude::*, u32x8};
use glam::{IVec2, Vec2};
use rayon::iter::Either;
use rayon::prelude::*;

use crate::engine::extras::{Extra, Memory, Pose};
use crate::engine::gait::Gait;
use crate::engine::state::{Motion, State, Walker};
use crate::model::Model;
use crate::navigation::Footholds;
use crate::population::Body;
use crate::simd::{LANES, Vectors};

type Lanes<T> = [T; LANES];

/// After the drift: new positions, and velocities at the half step.
#[repr(C, align(64))]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub struct Motions {
    pub x: Lanes<i32>,
    pub y: Lanes<i32>,
    pub velocity: [Lanes<f32>; 2],
}

/// Eight of [`Body`].
#[repr(C, align(64))]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub struct Bodies {
    // Every step reads the first two, which share a cache line.
    pub id: Lanes<u32>,
    pub mass: Lanes<f32>,
    pub radius: Lanes<f32>,
    pub speed: Lanes<f32>,
}

/// The fields of [`Walker`] that others see.
#[repr(C, align(64))]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub struct Bearings {
    pub heading: Lanes<u32>,
    pub flags: Lanes<u32>,
}

/// Those that they do not.
#[repr(C, align(64))]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub struct Aims {
    pub drive: [Lanes<f32>; 2],
    pub start: Lanes<u32>,
    pub nearby: Lanes<u32>,
}

/// The fields of [`Gait`] that a decision writes.
#[repr(C, align(64))]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub struct Senses {
    pub merging: Lanes<f32>,
    pub surroundings: Lanes<u32>,
}

/// Those that are written before it.
#[repr(C, align(64))]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub struct Manners {
    pub detour: Lanes<u32>,
    pub status: Lanes<u32>,
}

/// At the end of the last step. The force pass writes all of it, so a sort need not move it.
#[repr(C, align(64))]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub struct Outcomes {
    pub velocity: [Lanes<f32>; 2],
    pub acceleration: [Lanes<f32>; 2],
}

/// The pack that holds a person, and their lane in it.
#[inline(always)]
pub fn locate<Pack>(packs: &[Pack], person: usize) -> (&Pack, usize) {
    (&packs[person / LANES], person % LANES)
}

/// The items of an array that only some models keep, or else `length` times `None`.
pub fn optional<T: Send>(
    items: &mut [T],
    length: usize,
) -> impl IndexedParallelIterator<Item = Option<&mut T>> {
    match items {
        [] => Either::Left((0..length).into_par_iter().map(|_| None)),
        _ => Either::Right(items.par_iter_mut().map(Some)),
    }
}

#[inline(always)]
pub fn get(vectors: &[Lanes<f32>; 2], lane: usize) -> Vec2 {
    Vec2::new(vectors[0][lane], vectors[1][lane])
}

#[inline(always)]
pub fn set(vectors: &mut [Lanes<f32>; 2], lane: usize, value: Vec2) {
    [vectors[0][lane], vectors[1][lane]] = value.into();
}

impl Motions {
    #[inline(always)]
    pub fn position(&self, lane: usize) -> IVec2 {
        IVec2::new(self.x[lane], self.y[lane])
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, motion: Motion) {
        [self.x[lane], self.y[lane]] = motion.position.into();
        set(&mut self.velocity, lane, motion.velocity);
    }
}

impl Bodies {
    #[inline(always)]
    pub fn is_present(&self, lane: usize) -> bool {
        self.radius[lane] > 0.0
    }

    /// Present, and no ghost.
    #[inline(always)]
    pub fn is_person(&self, lane: usize) -> bool {
        (self.radius[lane] > 0.0) & (self.id[lane] & Body::GHOST == 0)
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Body {
        Body {
            radius: self.radius[lane],
            mass: self.mass[lane],
            speed: self.speed[lane],
            id: self.id[lane],
        }
    }
}

impl Bearings {
    /// Who has any of these flags.
    #[inline(always)]
    pub fn have<S: Simd>(&self, simd: S, flags: u32) -> mask32x8<S> {
        !(u32x8::load_array(simd, self.flags) & flags).simd_eq(0)
    }

    /// Who had a wall within reach at the last sort, and perhaps within `distance` metres.
    #[inline(always)]
    pub fn have_wall_within<S: Simd>(&self, simd: S, distance: f32) -> mask32x8<S> {
        let bits = u32x8::load_array(simd, self.flags) & Walker::IN_THE_OPEN;
        let steps = (bits >> Walker::CLEARANCE_SHIFT).bitcast::<i32x8<S>>();
        let clearance = steps.to_float::<f32x8<S>>() * Walker::CLEARANCE_STEP;
        clearance.simd_lt(distance) & !bits.simd_eq(Walker::IN_THE_OPEN)
    }

    /// `velocity` after `time` seconds at `acceleration`.
    #[inline(always)]
    pub fn kick<S: Simd>(
        &self,
        velocity: Vectors<S>,
        acceleration: Vectors<S>,
        time: f32,
    ) -> Vectors<S> {
        let kicked = acceleration.mul_add(time, velocity);
        let settling = self.have(kicked.x.simd, Walker::SETTLING);
        if settling.any_true() {
            kicked.cap(Walker::SETTLING_SPEED).where_else(settling, kicked)
        } else {
            kicked
        }
    }
}

/// The arrays that a sort puts in order.
#[derive(Default)]
pub struct Crowd {
    /// People in the arrays. Some may have left.
    pub count: usize,
    pub motions: Vec<Motions>,
    pub bodies: Vec<Bodies>,
    pub bearings: Vec<Bearings>,
    pub aims: Vec<Aims>,
    pub footholds: Vec<Footholds>,
    /// Whether the next two are kept. Else they are empty.
    pub has_gaits: bool,
    pub senses: Vec<Senses>,
    pub manners: Vec<Manners>,
    /// Whether the last two are kept, with an entry for each lane. Else they are empty.
    pub has_extras: bool,
    pub poses: Vec<Pose>,
    pub memories: Vec<Memory>,
}

impl Crowd {
    pub fn new(state: &State, model: &Model) -> (Self, Vec<Outcomes>) {
        let (has_gaits, has_extras) = (model.has_walking(), !model.is_plain());
        let mut crowd = Self { has_gaits, has_extras, ..Self::default() };
        crowd.resize(state.motion.len());
        let mut outcomes = vec![Outcomes::default(); crowd.motions.len()];
        for (person, (motion, walker)) in state.motion.iter().zip(&state.walkers).enumerate() {
            crowd.put(person, *motion, state.bodies[person], *walker);
            set(&mut outcomes[person / LANES].velocity, person % LANES, motion.velocity);
            set(&mut outcomes[person / LANES].acceleration, person % LANES, walker.acceleration);
        }
        state.extras.iter().enumerate().for_each(|(person, &extra)| crowd.put_extra(person, extra));
        state.gaits.iter().enumerate().for_each(|(person, &gait)| crowd.put_gait(person, gait));
        (crowd, outcomes)
    }

    /// Makes room for `count` people. Those who are new must then be filled in.
    pub fn resize(&mut self, count: usize) {
        fn fit<Pack: Pod + Send>(packs: &mut Vec<Pack>, length: usize) {
            packs.truncate(length);
            packs.par_extend(
                rayon::iter::repeat_n(Pack::zeroed(), length - packs.len()).with_min_len(1024),
            );
        }
        let packs = count.div_ceil(LANES);
        fit(&mut self.motions, packs);
        fit(&mut self.bodies, packs);
        fit(&mut self.bearings, packs);
        fit(&mut self.aims, packs);
        fit(&mut self.footholds, packs);
        if self.has_gaits {
            fit(&mut self.senses, packs);
            fit(&mut self.manners, packs);
        }
        if self.has_extras {
            fit(&mut self.poses, packs * LANES);
            fit(&mut self.memories, packs * LANES);
        }
        self.count = count;
        let nobody = Body { radius: Body::GONE, mass: 1.0, ..Body::default() };
        (count..packs * LANES).for_each(|spare| {
            self.put(spare, Motion::default(), nobody, Walker::LEFT);
            self.put_extra(spare, Extra::default());
            self.put_gait(spare, Gait::default());
        });
    }

    pub fn put_gait(&mut self, person: usize, gait: Gait) {
        if self.has_gaits {
            let (pack, lane) = (person / LANES, person % LANES);
            let (senses, manners) = (&mut self.senses[pack], &mut self.manners[pack]);
            (senses.merging[lane], senses.surroundings[lane]) = (gait.merging, gait.surroundings);
            (manners.detour[lane], manners.status[lane]) = (gait.detour, gait.status);
        }
    }

    pub fn gait(&self, person: usize) -> Option<Gait> {
        let (pack, lane) = (person / LANES, person % LANES);
        self.senses.get(pack).zip(self.manners.get(pack)).map(|(senses, manners)| Gait {
            merging: senses.merging[lane],
            surroundings: senses.surroundings[lane],
            detour: manners.detour[lane],
            status: manners.status[lane],
        })
    }

    pub fn put_extra(&mut self, person: usize, extra: Extra) {
        if self.has_extras {
            (self.poses[person], self.memories[person]) = (extra.pose, extra.memory);
        }
    }

    pub fn put(&mut self, person: usize, motion: Motion, body: Body, walker: Walker) {
        let (pack, lane) = (person / LANES, person % LANES);
        let (bodies, bearings, aims) =
            (&mut self.bodies[pack], &mut self.bearings[pack], &mut self.aims[pack]);
        self.motions[pack].set(lane, motion);
        self.footholds[pack].forget(lane);
        (bodies.radius[lane], bodies.mass[lane]) = (body.radius, body.mass);
        (bodies.speed[lane], bodies.id[lane]) = (body.speed, body.id);
        (bearings.heading[lane], bearings.flags[lane]) = (walker.heading, walker.flags);
        (aims.start[lane], aims.nearby[lane]) = (walker.start, walker.nearby);
        set(&mut aims.drive, lane, walker.drive);
    }

    pub fn state(&self, outcomes: &[Outcomes]) -> State {
        let mut state = State::default();
        for (pack, k) in (0..self.count).map(|person| (person / LANES, person % LANES)) {
            let aims = self.aims[pack];
            let velocity = get(&outcomes[pack].velocity, k);
            state.motion.push(Motion { position: self.motions[pack].position(k), velocity });
            state.bodies.push(self.bodies[pack].get(k));
            state.walkers.push(Walker {
                drive: get(&aims.drive, k),
                acceleration: get(&outcomes[pack].acceleration, k),
                heading: self.bearings[pack].heading[k],
                nearby: aims.nearby[k],
                start: aims.start[k],
                flags: self.bearings[pack].flags[k],
            });
        }
        let extras = self.poses.iter().zip(&self.memories).take(self.count);
        state.extras = extras.map(|(&pose, &memory)| Extra { pose, memory }).collect();
        state.gaits = (0..self.count).map_while(|person| self.gait(person)).collect();
        state
    }
}
