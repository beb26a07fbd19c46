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

use fearless_simd::{f32x8, mask32x8, prelude::*};

use super::{Block, Law, Parameter, Slot};
use crate::simd::{Vectors, Views, positive};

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

/// The default one sees nobody.
#[derive(Clone, Copy, Default)]
pub struct Anticipation {
    discount: f32,
    jostling: f32,
    rivals: f32,
    range_squared: f32,
    strength: f32,
    preference: f32,
    spreading: f32,
    max_slope: f32,
    caution: f32,
}

impl Anticipation {
    pub fn new(block: &Block) -> Self {
        Self {
            range_squared: block.single("range").powi(2),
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

    /// Adds partners to four sums: how much they are in the way as oncoming; that and how much they
    /// are ahead, each times the side that they are on; and how much they cut in. The constant
    /// factors are left to [`Anticipation::desire`].
    #[inline(always)]
    pub fn weigh<S: Simd>(self, views: &Views<S>, theirs: Intentions<S>, sums: &mut [f32x8<S>; 4]) {
        let simd = views.left.simd;
        let near = positive(f32x8::splat(simd, self.range_squared) - views.distance_squared);
        let in_line = positive(f32x8::splat(simd, CLEAR * CLEAR) - views.left_squared);
        let oncoming = views.is_ahead.select(in_line * theirs.opposition, f32x8::splat(simd, 0.0));
        let side = near * views.left.max(-ASIDE).min(ASIDE);
        let crowding = side * views.ahead;
        *sums = [
            near.mul_add(oncoming, sums[0]),
            side.mul_add(oncoming, sums[1]),
            crowding + sums[2],
            crowding.mul_add(theirs.rightward, sums[3]),
        ];
    }

    /// How much each partner counts in the density that slows someone. Whoever came out of a door
    /// would otherwise dawdle before the queue that waits to go in, and block it.
    #[inline(always)]
    pub fn presence<S: Simd>(self, theirs: Intentions<S>) -> f32x8<S> {
        theirs.opposition.mul_add(-self.discount, 1.0)
    }

    /// The desired velocity in free speeds, given the `share` that the density leaves of it.
    #[inline(always)]
    pub fn desire<S: Simd>(
        self,
        heading: Vectors<S>,
        share: f32x8<S>,
        sums: [f32x8<S>; 4],
        is_beside_wall: mask32x8<S>,
    ) -> Vectors<S> {
        let (near, in_line) = (self.range_squared.recip(), (CLEAR * CLEAR).recip());
        let (oncoming, zero) = (sums[0] * (near * in_line), f32x8::splat(share.simd, 0.0));
        let aside =
            sums[1].mul_add(self.strength * in_line, sums[2] * self.spreading) * (near / ASIDE);
        let slope = oncoming
            .mul_add(self.strength * self.preference, aside)
            .max(-self.max_slope)
            .min(self.max_slope);
        let rivals = is_beside_wall.select(zero, sums[3].max(0.0) * (near / ASIDE));
        let urge = rivals * self.jostling / (rivals + self.rivals);
        let speed = (-share + 1.0).mul_add(urge, share);
        let speed =
            speed / (oncoming.mul_add(self.caution, 1.0) * slope.mul_add(slope, 1.0).sqrt());
        Vectors { x: heading.y, y: -heading.x }.mul_add(slope, heading).scale(speed)
    }
}
