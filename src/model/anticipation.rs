//! Acting on where others mean to go. Twin of `shaders/laws/anticipation.wgsl`.
//!
//! Avoidance sees only velocities, so two crowds that have stopped each other feel nothing that
//! would sort them, and stay jammed. People read where the others mean to go, and step aside from
//! them early, mostly to one side. That keeps lanes open, and opens them again.
//!
//! Those on one's own route are never oncoming, though they face one across the mouth of a door:
//! a queue would otherwise wheel round it.
//!
//! A queue in a corridor nearly stops at 3.4 people per m², yet a crowd before a wide opening moves
//! at 5.5. The difference is that there people cut in from the sides, and whoever hangs back loses
//! their place. So they want some of their speed back as others' ways converge on theirs.

use fearless_simd::{f32x8, prelude::*};
use glam::Vec2;

use super::{Block, Law, Parameter, Slot};
use crate::simd::Pairs;

pub static SIDESTEP: Law = Law {
    slot: Slot::Anticipation,
    name: "sidestep",
    help: "People veer from those who come towards them and towards free ground, and press on where others cut in.",
    parameters: &[
        Parameter {
            name: "range",
            default: 3.0,
            range: 0.5..=10.0,
            unit: "m",
            help: "How far ahead oncoming people are seen.",
        },
        Parameter {
            name: "strength",
            default: 1.1,
            range: 0.0..=10.0,
            unit: "",
            help: "The slope of the veer from one oncoming person close ahead and to a side.",
        },
        Parameter {
            name: "preference",
            default: 1.0,
            range: -5.0..=5.0,
            unit: "",
            help: "The leaning to the right, or to the left if negative. At 1 nobody goes left.",
        },
        Parameter {
            name: "spreading",
            default: 0.12,
            range: 0.0..=10.0,
            unit: "",
            help: "The slope of the veer from anyone at all who is close ahead and to a side.",
        },
        Parameter {
            name: "max_slope",
            default: 1.0,
            range: 0.0..=10.0,
            unit: "",
            help: "The most that people go sideways for each metre forwards.",
        },
        Parameter {
            name: "discount",
            default: 1.0,
            range: 0.0..=1.0,
            unit: "",
            help: "The share by which oncoming people count less in the density that slows people.",
        },
        Parameter {
            name: "caution",
            default: 0.047,
            range: 0.0..=10.0,
            unit: "",
            help: "How much people slow for each oncoming person close ahead.",
        },
        Parameter {
            name: "jostling",
            default: 0.6,
            range: 0.0..=1.0,
            unit: "",
            help: "The share of the speed lost to density that people want back when many cut in ahead.",
        },
        Parameter {
            name: "rivals",
            default: 0.33,
            range: 0.01..=100.0,
            unit: "",
            help: "The weight of those who cut in at which half of the jostling is reached.",
        },
    ],
    shader: &[include_str!("../../shaders/laws/anticipation.wgsl")],
};

/// Someone this far from a person's line is wholly to one side of it: about a body's width, m.
pub const ASIDE: f32 = 0.4;

/// Oncoming people further than this from a person's line are not in their way, m.
pub const CLEAR: f32 = 1.0;

/// Where eight partners mean to go, seen from someone's own heading.
#[derive(Clone, Copy)]
pub struct Intentions<S: Simd> {
    /// Minus the cosine between the headings; zero if that is negative, or their route is the same.
    pub opposition: f32x8<S>,
    /// The part of their heading that points to the right; zero for someone beside a wall, who only
    /// seems to cut in as they shy from it.
    pub rightward: f32x8<S>,
}

#[derive(Clone, Copy)]
pub struct Anticipation {
    discount: f32,
    jostling: f32,
    rivals: f32,
    inverse_range_squared: f32,
    strength: f32,
    preference: f32,
    spreading: f32,
    max_slope: f32,
    caution: f32,
}

impl Anticipation {
    pub fn new(block: &Block) -> Self {
        Self {
            inverse_range_squared: block.single("range").powi(-2),
            strength: block.single("strength"),
            preference: block.single("preference"),
            spreading: block.single("spreading"),
            max_slope: block.single("max_slope"),
            caution: block.single("caution"),
            jostling: block.single("jostling"),
            rivals: block.single("rivals"),
            discount: block.single("discount"),
        }
    }

    /// For each partner: how much they are in the way as oncoming, the slope to the right that their
    /// side gives, and how much they cut in. `ahead` is from [`Pairs::ahead`].
    #[inline(always)]
    pub fn weights<S: Simd>(
        self,
        simd: S,
        pairs: &Pairs<S>,
        heading: Vec2,
        ahead: f32x8<S>,
        theirs: Intentions<S>,
    ) -> [f32x8<S>; 3] {
        let near = pairs.distance_squared().mul_add(-self.inverse_range_squared, 1.0).max(0.0);
        let left = pairs.x.mul_sub(heading.y, pairs.y * heading.x);
        let in_line = (left * left).mul_add(-1.0 / (CLEAR * CLEAR), 1.0).max(0.0);
        let oncoming =
            ahead.simd_gt(0.0).select(in_line * theirs.opposition, f32x8::splat(simd, 0.0));
        let side = near * (left * (1.0 / ASIDE)).max(-1.0).min(1.0);
        [
            near * oncoming,
            side * oncoming.mul_add(self.strength, ahead * self.spreading),
            side * ahead * theirs.rightward,
        ]
    }

    /// How much each partner counts in the density that slows someone. Whoever came out of a door
    /// would otherwise dawdle before the queue that waits to go in, and block it.
    #[inline(always)]
    pub fn presence<S: Simd>(self, theirs: Intentions<S>) -> f32x8<S> {
        theirs.opposition.mul_add(-self.discount, 1.0)
    }

    /// The desired velocity in free speeds, given the `share` that the density leaves of it, and the
    /// three sums of the weights.
    #[inline(always)]
    pub fn desire(
        self,
        heading: Vec2,
        share: f32,
        [oncoming, aside, rivals]: [f32; 3],
        is_beside_wall: bool,
    ) -> Vec2 {
        let slope = (aside + self.strength * self.preference * oncoming)
            .clamp(-self.max_slope, self.max_slope);
        let rivals = if is_beside_wall { 0.0 } else { rivals.max(0.0) };
        let urge = self.jostling * rivals / (rivals + self.rivals);
        let speed = (share + (1.0 - share) * urge) / (1.0 + self.caution * oncoming);
        (heading - heading.perp() * slope) * (speed / (1.0 + slope * slope).sqrt())
    }
}
