//! What the search does for the block `walking`: it hands a pack's neighbours and walls to their
//! decision. Twin of `shaders/passes/walking.wgsl`.

use fearless_simd::{f32x8, mask32x8, prelude::*, u32x8};
use glam::Vec2;

use super::Step;
use super::candidates::{FAR_AWAY, Own, SLOTS, Tray};
use super::crowd::{Aims, Senses, set};
use super::search::{Everyone, Marks};
use crate::engine::gait::Gait;
use crate::engine::state::{pack_headings, unpack_headings};
use crate::model::urgency::Urgency;
use crate::model::walking::{self, Decision, Neighbour, Obstacle, WALL_SIGHT, Walking};
use crate::random::hash;
use crate::simd::{LANES, Vectors, for_each_lane};

/// The walls that one round of [`Deciding::finish`] can give each person.
const WALL_ROUNDS: usize = 4;

/// A pack's decision as it is being made.
pub struct Deciding<'a, S: Simd> {
    law: &'a Walking,
    decision: Decision<S>,
    /// The x axis of each one's frame.
    frame: Vectors<S>,
    /// m.
    radius: f32x8<S>,
    /// As [`walking::breadths`].
    breadths: [f32; 2],
}

impl<'a, S: Simd> Deciding<'a, S> {
    #[inline(always)]
    pub fn new(
        simd: S,
        (step, law): (Step, &'a Walking),
        all: Everyone,
        pack: usize,
        senses: &Senses,
    ) -> Self {
        let heading = unpack_headings(simd, all.bearings[pack].heading);
        let frame = heading
            .where_else(heading.length_squared().simd_gt(0.0), Vectors::splat(simd, Vec2::X));
        let status = u32x8::load_array(simd, all.manners[pack].status);
        let own = walking::Own {
            velocity: frame.local(Vectors::load(simd, &all.motions[pack].velocity)),
            free_speed: all.free_speeds(simd, pack),
            rank: unpack_headings(simd, all.manners[pack].status).y,
            merging: f32x8::load_array(simd, senses.merging),
            is_boarding: !(status & Gait::BOARDING).simd_eq(0),
            is_calm: (status & Gait::URGENCY).simd_eq(Urgency::Calm as u32),
            is_pushing: (status & Gait::URGENCY).simd_eq(Urgency::Pushing as u32),
            is_on_stair: !(status & Gait::ON_STAIR).simd_eq(0),
            is_riding: !(status & Gait::RIDING).simd_eq(0),
        };
        Self {
            law,
            decision: Decision::new(law, own),
            frame,
            radius: f32x8::load_array(simd, all.bodies[pack].radius).max(0.0),
            breadths: walking::breadths(&step.world.model),
        }
    }

    /// Takes in a tray's candidates, and marks those within `skin` metres of a body as met.
    ///
    /// This takes most of a run's time. Out of line, it has all the registers.
    #[inline(never)]
    pub fn consider<const SCREENED: bool>(
        &mut self,
        tray: &Tray,
        own: &Own<S>,
        skin: f32,
        marks: &mut Marks,
        obstacles: &mut [Obstacle<S>; SLOTS],
    ) {
        let simd = own.radii.simd;
        simd.vectorize(
            #[inline(always)]
            || {
                // A copy, which no store in the loop can change.
                let (law, frame, mut count) = (&{ *self.law }, self.frame, 0);
                let (mut decision, far) = (self.decision, f32x8::splat(simd, FAR_AWAY));
                for (&slot, met) in tray.slots().iter().zip(&mut marks.met) {
                    let way = Vectors::splat(simd, tray.position(slot)) - own.position;
                    let (theirs, squared) = (tray.walker(slot), way.length_squared());
                    let radii = self.radius + theirs.radius;
                    *met = squared.simd_lt((radii + skin) * (radii + skin)).to_bitmask() as u8;
                    // This leaves out each one's self.
                    let mut is_seen = squared.simd_gt(0.0) & squared.simd_lt(law.range * law.range);
                    if SCREENED {
                        let hidden = marks.hidden[usize::from(slot)];
                        is_seen &= !mask32x8::from_bitmask(simd, hidden.into());
                    }
                    let offset = frame.local(way);
                    let neighbour = Neighbour {
                        offset: Vectors { x: is_seen.select(offset.x, far), y: offset.y },
                        velocity: frame.local(Vectors::splat(simd, theirs.velocity)),
                        direction: frame.local(Vectors::splat(simd, theirs.heading)),
                        radii: radii * self.breadths[0],
                        rank: f32x8::splat(simd, theirs.rank),
                        shares_route: own.field.simd_eq(theirs.field),
                    };
                    let (obstacle, blocks) = decision.notice(law, &neighbour);
                    obstacles[count % SLOTS] = obstacle;
                    count += usize::from(blocks);
                }
                decision.avoid(&obstacles[..count]);
                self.decision = decision;
            },
        );
    }

    /// Takes in the walls, and returns the desired velocities, m/s.
    #[inline(always)]
    pub fn finish(
        mut self,
        step: Step,
        all: Everyone,
        pack: usize,
        (aims, senses): (&Aims, &mut Senses),
    ) -> Vectors<S> {
        let (simd, site) = (self.radius.simd, &*step.world.site);
        let mut towards = [[[0.0; LANES]; 2]; WALL_ROUNDS];
        let (mut gaps, mut rounds) = ([[WALL_SIGHT; LANES]; WALL_ROUNDS], 0);
        let reach = step.world.scales.widest + WALL_SIGHT;
        for_each_lane(
            all.bearings[pack].have_wall_within(simd, reach),
            #[inline(always)]
            |lane| {
                let (position, mut round) = (all.motions[pack].position(lane), 0);
                for wall in site.walls_in(&site.near, aims.nearby[lane]) {
                    let Some(clearance) = wall.facing(&site.lattice, position) else { continue };
                    let gap = clearance.distance - all.bodies[pack].radius[lane] * self.breadths[1];
                    if gap >= WALL_SIGHT || wall.has(crate::geometry::Wall::SCENERY) {
                        continue;
                    } else if round == WALL_ROUNDS {
                        self.keep_off_walls(&towards, &gaps);
                        (gaps, round) = ([[WALL_SIGHT; LANES]; WALL_ROUNDS], 0);
                    }
                    set(&mut towards[round], lane, -clearance.away);
                    gaps[round][lane] = gap;
                    round += 1;
                    rounds = rounds.max(round);
                }
            },
        );
        self.keep_off_walls(&towards[..rounds], &gaps);

        let quirks =
            all.bodies[pack].id.map(|id| (hash(step.world.seed ^ id) >> 16) as f32 / 65536.0);
        let outcome = self.decision.finish(
            self.law,
            f32x8::load_array(simd, quirks),
            step.clock.end(),
            step.clock.hold(&step.world.scales),
        );
        let density = (outcome.density / Gait::DENSITY_UNIT).min(1.0);
        senses.merging = outcome.merging.to_array();
        senses.surroundings = pack_headings(Vectors { x: density, y: outcome.rank });
        self.frame.rotate(outcome.desired)
    }

    #[inline(always)]
    fn keep_off_walls(&mut self, towards: &[[[f32; LANES]; 2]], gaps: &[[f32; LANES]]) {
        let simd = self.radius.simd;
        for (towards, &gaps) in towards.iter().zip(gaps) {
            let towards = self.frame.local(Vectors::load(simd, towards));
            self.decision.keep_off_wall(self.law, towards, f32x8::load_array(simd, gaps));
        }
    }
}
