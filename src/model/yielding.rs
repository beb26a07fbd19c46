//! Stepping back after getting nowhere for a while. Twin of `shaders/laws/yielding.wgsl`.
//!
//! Discs that press towards a narrow door now and then lock into an arch, which nothing else in
//! the model can break. People would notice, and one of them would make room.

use glam::Vec2;

use super::{Block, Law, Parameter, Slot};
use crate::random::{draw, step_key};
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

    /// The intent at the tick `now`, after `hold` seconds at `velocity`. `key` is the person's own.
    #[inline(always)]
    pub fn revise(self, intent: Intent, velocity: Vec2, now: u32, hold: f32, key: u32) -> Intent {
        let Intent { desired, since } = intent;
        let behind = (now - since) as f32 * TICK;
        let pace = self.threshold * desired.length_squared();
        let stepped_back = self.patience + self.duration.max(hold);
        if behind >= stepped_back + RECOVERY || pace == 0.0 {
            Intent { desired, since: now }
        } else if behind >= stepped_back {
            intent
        } else if behind >= self.patience {
            let aside = (draw(step_key(key, since), 0) >> 8) as f32 / (1 << 23) as f32 - 1.0;
            let way = desired.perp() * aside - desired * (1.0 - aside.abs());
            Intent { desired: way.normalize_or_zero() * desired.length(), since }
        } else {
            // Backward moves count against forward ones, so jitter on the spot earns nothing.
            let paces = (velocity.dot(desired) / pace.max(1e-12)).clamp(-MOST_PACES, MOST_PACES);
            let left = (behind - hold * paces).clamp(0.0, self.patience);
            Intent { desired, since: now.saturating_sub((left / TICK + 0.5) as u32) }
        }
    }
}
