//! The decision of eight people at once.
//!
//! Vectors are in each one's own frame: x runs along their route, and y to its left. Limits on the
//! speed are kept as their reciprocals, in s/m, so that no heading needs a division.

use fearless_simd::{f32x8, mask32x8, prelude::*};
use glam::Vec2;

use super::*;
use crate::simd::{Vectors, positive};

/// The people who decide.
#[derive(Clone, Copy)]
pub struct Own<S: Simd> {
    pub velocity: Vectors<S>,
    /// m/s.
    pub free_speed: f32x8<S>,
    pub rank: f32x8<S>,
    /// What they remember of others closing in from the sides, m²/s².
    pub merging: f32x8<S>,
    pub is_calm: mask32x8<S>,
    pub is_boarding: mask32x8<S>,
    pub is_pushing: mask32x8<S>,
    pub is_on_stair: mask32x8<S>,
    pub is_riding: mask32x8<S>,
}

/// Someone else, as each of them sees that person.
#[derive(Clone, Copy)]
pub struct Neighbour<S: Simd> {
    /// From centre to centre, m. It is far out of range for whoever cannot see them.
    pub offset: Vectors<S>,
    pub velocity: Vectors<S>,
    pub direction: Vectors<S>,
    /// The sum of the two radii, m.
    pub radii: f32x8<S>,
    pub rank: f32x8<S>,
    pub shares_route: mask32x8<S>,
}

/// A neighbour who may be in the way. The limit that they set on a heading h is
/// `min(slowness, peak − |h × offset + shift|)`.
#[derive(Clone, Copy)]
pub struct Obstacle<S: Simd> {
    offset: Vectors<S>,
    shift: f32x8<S>,
    peak: f32x8<S>,
    slowness: f32x8<S>,
}

impl<S: Simd> Obstacle<S> {
    #[inline(always)]
    pub fn none(simd: S) -> Self {
        let zero = f32x8::splat(simd, 0.0);
        Self { offset: Vectors::zero(simd), shift: zero, peak: zero, slowness: zero }
    }
}

/// A decision as it is being made.
#[derive(Clone, Copy)]
pub struct Decision<S: Simd> {
    own: Own<S>,
    /// From 0 to 1: how far they have closed up to the values of a pushing crowd.
    press: f32x8<S>,
    /// The reciprocal of the time gap, 1/s; and the overlap at which they stand, m.
    rate: f32x8<S>,
    overlap: f32x8<S>,
    margin: f32x8<S>,
    /// Sums over the neighbours, weighted by nearness.
    everyone: f32x8<S>,
    fellows: f32x8<S>,
    strangers: f32x8<S>,
    oncoming: f32x8<S>,
    leaders: f32x8<S>,
    merging: f32x8<S>,
    beside: f32x8<S>,
    back: Vectors<S>,
    /// For each heading.
    slowness: [f32x8<S>; HEADINGS],
}

/// What comes of it.
pub struct Outcome<S: Simd> {
    pub desired: Vectors<S>,
    pub merging: f32x8<S>,
    pub rank: f32x8<S>,
    /// Of the others round them, 1/m².
    pub density: f32x8<S>,
}

/// The cosine and sine of the headings, from the right to the left.
const FAN: [Vec2; HEADINGS] = {
    let (c, s) = (
        [0.965_925_8, 0.866_025_4, std::f32::consts::FRAC_1_SQRT_2, 0.5],
        [0.258_819_04, 0.5, std::f32::consts::FRAC_1_SQRT_2, 0.866_025_4],
    );
    let (mut fan, mut k) = ([Vec2::X; HEADINGS], 0);
    while k < 4 {
        (fan[3 - k], fan[5 + k]) = (Vec2::new(c[k], -s[k]), Vec2::new(c[k], s[k]));
        k += 1;
    }
    fan
};

#[inline(always)]
fn either<S: Simd>(mask: mask32x8<S>, yes: f32, no: f32) -> f32x8<S> {
    mask.select(f32x8::splat(mask.token(), yes), f32x8::splat(mask.token(), no))
}

#[inline(always)]
fn only<S: Simd>(mask: mask32x8<S>, value: f32x8<S>) -> f32x8<S> {
    mask.select(value, f32x8::splat(mask.token(), 0.0))
}

impl<S: Simd> Decision<S> {
    #[inline(always)]
    pub fn new(law: &Walking, own: Own<S>) -> Self {
        let (simd, zero) = (own.rank.simd, f32x8::splat(own.rank.simd, 0.0));
        let merged = ((own.merging - law.merging) * (MERGING_SPAN * law.merging).recip()).min(1.0);
        let closed_up = only(!own.is_calm | own.is_boarding, positive(merged) * law.closing_up);
        let press = own.is_pushing.select(f32x8::splat(simd, 1.0), closed_up);
        let time_gap = press.mul_add(law.pushing_time_gap - law.time_gap, law.time_gap);
        let time_gap = time_gap * either(own.is_on_stair, law.stair_time_gap, 1.0);
        let overlap = press * law.pushing_overlap - either(own.is_on_stair, law.stair_gap, 0.0);
        Self {
            own,
            press,
            rate: own.is_riding.select(f32x8::splat(simd, RIDING_TIME_GAP), time_gap).recip(),
            overlap: own.is_riding.select(f32x8::splat(simd, -RIDING_GAP), overlap),
            margin: either(own.is_calm, law.calm_margin, law.brisk_margin),
            everyone: zero,
            fellows: zero,
            strangers: zero,
            oncoming: zero,
            leaders: zero,
            merging: zero,
            beside: zero,
            back: Vectors::zero(simd),
            slowness: [zero; HEADINGS],
        }
    }

    #[inline(always)]
    fn by_urgency(&self, [calm, brisk, pushing]: [f32; 3]) -> f32x8<S> {
        self.press.mul_add(pushing - brisk, either(self.own.is_calm, calm, brisk))
    }

    /// Adds a neighbour to the sums. Returns how they block the headings, and whether they block any.
    #[inline(always)]
    pub fn notice(&mut self, law: &Walking, other: &Neighbour<S>) -> (Obstacle<S>, bool) {
        let (own, simd, at) = (&self.own, other.radii.simd, other.offset);
        let squared = at.length_squared() + 1e-9;
        let (distance, near) =
            (squared.sqrt(), positive(squared.mul_add(-law.range.powi(-2), 1.0)));
        let (n, gap) = (at.scale(distance.recip()), distance - other.radii);
        let close = positive(gap.mul_add(-1.0 / PERSONAL_SPACE, 1.0));
        let facing = n.dot(other.direction);
        let stands = other.rank.simd_lt(0.0);
        let is_stranger = stands | !other.shares_route & other.direction.x.simd_lt(STRANGER_COSINE);
        let outranks = is_stranger & other.rank.simd_gt(own.rank);
        // Of two fellows only one leads, so they never wait for each other.
        let leads = !is_stranger & (n.x + facing).simd_gt(0.0);

        self.everyone = near.mul_add(near, self.everyone);
        self.fellows += only(!is_stranger, near);
        let passing = only(is_stranger & !stands, near);
        self.strangers += passing;
        self.oncoming =
            (passing * positive(n.x)).mul_add(positive(-other.direction.x), self.oncoming);
        let ahead = positive(n.x) * n.x;
        let fourth = ahead * ahead;
        self.leaders = (only(leads, near) * fourth).mul_add(fourth, self.leaders);
        let closing = only(!is_stranger, positive(squared.mul_add(-MERGING_RANGE.powi(-2), 1.0)));
        self.merging = (closing * n.y).mul_add(own.velocity.y - other.velocity.y, self.merging);
        self.beside = close.mul_add(n.y, self.beside);
        self.back = n.mul_add(only(outranks, close * facing.min(0.0)), self.back);

        let following = ((gap + self.overlap) * self.rate).max(other.velocity.x - law.lag);
        let least =
            stands.select(f32x8::splat(simd, law.nudge), either(outranks, 0.0, law.squeeze));
        let meeting = gap.mul_add(law.stranger_time_gap.recip(), n.dot(other.velocity)).max(least);
        let limit = is_stranger.select(meeting, following).max(STANDSTILL);
        let is_ahead = is_stranger & at.x.simd_gt(0.0)
            | leads & at.x.mul_add(FAN[0].x, at.y.abs() * -FAN[0].y).simd_gt(0.0);
        let blocks = is_ahead & near.simd_gt(0.0) & limit.simd_lt(own.free_speed);
        let slowness = only(blocks, limit.recip());

        // A stranger is judged by the course relative to theirs, at the length that it has straight on.
        let relative = Vectors { x: own.free_speed - other.velocity.x, y: other.velocity.y };
        let per_speed = (relative.length_squared() + 0.01).sqrt().recip();
        let is_in_touch = stands & gap.simd_lt(ARMS_LENGTH);
        let per_fade = either(is_in_touch, FADES[2].recip(), FADES[1].recip());
        let steepness =
            slowness * is_stranger.select(per_fade, f32x8::splat(simd, FADES[0].recip()));
        let margin = is_stranger.select(f32x8::splat(simd, STRANGER_MARGIN), self.margin);
        let obstacle = Obstacle {
            offset: at.scale(is_stranger.select(own.free_speed * per_speed * steepness, steepness)),
            shift: only(is_stranger, at.cross(other.velocity) * per_speed * steepness),
            peak: (other.radii + margin) * steepness,
            slowness,
        };
        (obstacle, blocks.any_true())
    }

    #[inline(always)]
    pub fn avoid(&mut self, obstacles: &[Obstacle<S>]) {
        let mut all = self.slowness;
        for &Obstacle { offset, shift, peak, slowness } in obstacles {
            for (heading, most) in FAN.iter().zip(&mut all) {
                let miss = offset.x.mul_add(-heading.y, offset.y.mul_add(heading.x, shift));
                let is_ahead = offset
                    .x
                    .mul_add(
                        heading.x / heading.y.abs().max(1e-9),
                        if heading.y < 0.0 { -offset.y } else { offset.y },
                    )
                    .simd_gt(0.0);
                *most = most.max(only(is_ahead, (peak - miss.abs()).min(slowness)));
            }
        }
        self.slowness = all;
    }

    /// Takes in a wall for each of them, which lies a `gap` away along the unit vector `towards`.
    #[inline(always)]
    pub fn keep_off_wall(&mut self, law: &Walking, towards: Vectors<S>, gap: f32x8<S>) {
        let time = either(self.own.is_calm, law.calm_wall_time, law.brisk_wall_time);
        let slowness = only(gap.simd_lt(WALL_SIGHT), time / gap.max(time * CREEP));
        let towards_scaled = towards.scale(slowness);
        for (heading, most) in FAN.iter().zip(&mut self.slowness) {
            *most = most.max(towards_scaled.x.mul_add(heading.x, towards_scaled.y * heading.y));
        }
    }

    /// `quirk` is a personal number from 0 to 1, and `hold` the time from the tick `now` until the
    /// next decision, s.
    #[inline(always)]
    pub fn finish(&self, law: &Walking, quirk: f32x8<S>, now: u32, hold: f32) -> Outcome<S> {
        let (own, simd) = (&self.own, self.press.simd);
        let disc = std::f32::consts::PI * law.range * law.range;
        let around = self.fellows * (2.0 / disc);
        let jam =
            self.by_urgency([law.calm_jam_density, law.brisk_jam_density, law.pushing_jam_density]);
        let least = around.min(jam * MOST_AROUND) * own.rank.mul_add(-1.0 / HURRYING_RANK, 1.0);
        let density = self.leaders.mul_add(law.cone_area().recip(), 1e-3).max(least);
        let room = self.by_urgency([law.calm_flow, law.brisk_flow, law.pushing_flow])
            * positive(density.recip() - jam.recip());
        let wary = self.strangers / (self.strangers + 0.5);
        let pace = own.velocity.length_squared().sqrt();
        let free = own.free_speed.min(pace + SPURT) * wary.mul_add(-law.caution, 1.0);
        let most = free * room / (free.mul_add(free, room * room) + 1e-12).sqrt();

        let bias = (self.oncoming * -law.keep_right).max(-1.0).min(1.0);
        let (mut best, mut speed, mut way) = (f32x8::splat(simd, -1.0), most, Vectors::zero(simd));
        for (&heading, slowness) in FAN.iter().zip(self.slowness) {
            let allowed = most / (slowness * most).max(1.0);
            let progress = (allowed + CREEP) * bias.mul_add(heading.y, heading.x);
            let is_better = progress.simd_gt(best);
            (best, speed) = (best.max(progress), is_better.select(allowed, speed));
            way = Vectors::splat(simd, heading).where_else(is_better, way);
        }
        let speed = speed.max(either(own.is_pushing, law.push, 0.0));
        let mut desired = way.mul_add(speed, self.back.scale(law.give_way));
        desired.y -= self.beside * pace.min(1.0) * law.step_aside;
        let phase = (quirk + (now % SWAY_PERIOD) as f32 / SWAY_PERIOD as f32).fract();
        let wave = (phase - 0.5).abs().mul_add(4.0, -1.0);
        desired.y += wave
            * either(own.is_on_stair, 0.0, law.sway)
            * (-speed / free.max(1e-9) + 1.0).max(0.0);
        let desired = desired
            .scale(own.free_speed / desired.length_squared().sqrt().max(own.free_speed).max(1e-9));
        let carried = own.free_speed / (self.slowness[HEADINGS / 2] * own.free_speed).max(1.0);
        let ridden = Vectors { x: carried, y: f32x8::splat(simd, 0.0) };

        let merging = self.merging * (positive(own.velocity.x) + MERGING_AT_REST);
        Outcome {
            desired: ridden.where_else(own.is_riding, desired),
            merging: (merging - own.merging).mul_add((hold / MERGING_TIME).min(1.0), own.merging),
            rank: quirk
                .mul_add(RANK_QUIRK, self.strangers / (self.strangers + self.fellows + RANK_PRIOR)),
            density: self.everyone * (3.0 / disc),
        }
    }
}
