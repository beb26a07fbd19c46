//! Stepping back after getting nowhere for a while. Twin of `shaders/laws/yielding.wgsl`.
//!
//! Discs that press towards a narrow door now and then lock into an arch, which nothing else in
//! the model can break. People would notice, and one of them would make room.

use fearless_simd::{f32x8, i32x8, mask32x8, prelude::*, u32x8};
use glam::Vec2;

use super::{Block, Law, Parameter, Slot};
use crate::random::{draw, step_key};
use crate::simd::Vectors;
use crate::time::TICK;

pub static STEP_BACK: Law = Law {
    slot: Slot::Yielding,
    name: "step-back",
    help: "Someone who has got nowhere for a while backs off for a time, which breaks arches.",
    parameters: &[
        Parameter {
            name: "threshold",
            default: 0.05,
            range: 0.001..=0.5,
            unit: "",
            help: "The share of their desired speed below which someone falls behind.",
        },
        Parameter {
            name: "patience",
            default: 4.0,
            // At least twice the longest refresh, at which progress is credited.
            range: 1.0..=600.0,
            unit: "s",
            help: "How far they fall behind that pace before they step back.",
        },
        Parameter {
            name: "duration",
            // Long enough for a whole wedged pack to let go at once.
            default: 4.0,
            range: 0.05..=10.0,
            unit: "s",
            help: "How long they step back for.",
        },
    ],
    shader: &[include_str!("../../shaders/laws/yielding.wgsl")],
};

/// After a step back, the time that is not counted, as they are still turning round, s.
const RECOVERY: f32 = 1.0;
/// Speed counts up to this many times the pace, so that one shove does not use up all patience.
const MOST_PACES: f32 = 4.0;

/// What someone who has set off means to do at a refresh.
#[derive(Clone, Copy)]
pub struct Intent {
    /// The desired velocity, m/s.
    pub desired: Vec2,
    /// The tick up to which they have kept pace. The time since is how far they are behind.
    pub since: u32,
}

#[derive(Clone, Copy)]
pub struct Yielding {
    threshold: f32,
    patience: f32,
    duration: f32,
}

impl Yielding {
    pub fn new(block: &Block) -> Self {
        Self {
            threshold: block.single("threshold"),
            patience: block.single("patience"),
            duration: block.single("duration"),
        }
    }

    /// Those of eight who still press on at the tick `now`, after `hold` seconds at `velocity`; and
    /// for them, the tick up to which they have kept pace.
    #[inline(always)]
    pub fn press_on<S: Simd>(
        self,
        desired: Vectors<S>,
        since: u32x8<S>,
        velocity: Vectors<S>,
        now: u32,
        hold: f32,
    ) -> (mask32x8<S>, u32x8<S>) {
        let now = u32x8::splat(since.simd, now);
        let behind =
            (now - since).min(i32::MAX as u32).bitcast::<i32x8<S>>().to_float::<f32x8<S>>() * TICK;
        let pace = desired.length_squared() * self.threshold;
        // Backward moves count against forward ones, so jitter on the spot earns nothing.
        let paces = (velocity.dot(desired) / pace.max(1e-12)).max(-MOST_PACES).min(MOST_PACES);
        let left = paces.mul_add(-hold, behind).max(0.0).min(self.patience);
        let ticks = (left / TICK + 0.5).to_int::<i32x8<S>>().bitcast::<u32x8<S>>();
        (behind.simd_lt(self.patience) & pace.simd_gt(0.0), now - ticks.min(now))
    }

    /// The intent of someone who does not press on. `key` is their own.
    pub fn give_way(self, intent: Intent, now: u32, hold: f32, key: u32) -> Intent {
        let Intent { desired, since } = intent;
        let (behind, stepped_back) =
            ((now - since) as f32 * TICK, self.patience + self.duration.max(hold));
        if behind >= stepped_back + RECOVERY || self.threshold * desired.length_squared() == 0.0 {
            Intent { desired, since: now }
        } else if behind >= stepped_back {
            intent
        } else {
            let aside = (draw(step_key(key, since), 0) >> 8) as f32 / (1 << 23) as f32 - 1.0;
            let way = desired.perp() * aside - desired * (1.0 - aside.abs());
            Intent { desired: way.normalize_or_zero() * desired.length(), since }
        }
    }
}
