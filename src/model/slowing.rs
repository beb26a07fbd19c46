//! Slowing for the density ahead, by Weidmann's (1993) relation. Twin of
//! `shaders/laws/slowing.wgsl`.
//!
//! Equal velocities produce no avoidance force, so without this a dense stream walks at full
//! speed. The density is not corrected for area lost to walls: the emptier view through a door is
//! what lets doors pass more per metre than corridors.

use fearless_simd::{f32x8, prelude::*};

use super::{Block, Law, Parameter, Slot};
use crate::simd::{Views, exp, positive};

pub static WEIDMANN: Law = Law {
    slot: Slot::Slowing,
    name: "weidmann",
    help: "Desired speed falls with the density ahead.",
    parameters: &[
        Parameter {
            name: "range",
            default: 3.0,
            range: 0.5..=10.0,
            unit: "m",
            help: "How far ahead people are counted.",
        },
        Parameter {
            name: "gamma",
            default: 1.75,
            range: 0.1..=20.0,
            unit: "1/m²",
            help: "Higher values keep up the speed to higher densities.",
        },
        Parameter {
            name: "jam_density",
            default: 5.0,
            range: 1.0..=20.0,
            unit: "1/m²",
            help: "The density at which the relation reaches zero speed.",
        },
        Parameter {
            name: "floor",
            default: 0.1,
            range: 0.0..=1.0,
            unit: "",
            help: "The share of their free speed that people want even in a jam.",
        },
    ],
    shader: &[include_str!("../../shaders/laws/slowing.wgsl")],
};

/// The default one counts nobody.
#[derive(Clone, Copy, Default)]
pub struct Slowing {
    range_squared: f32,
    gamma: f32,
    jam_density: f32,
    floor: f32,
}

impl Slowing {
    pub fn new(block: &Block) -> Self {
        Self {
            range_squared: block.single("range").powi(2),
            gamma: block.single("gamma"),
            jam_density: block.single("jam_density"),
            floor: block.single("floor"),
        }
    }

    /// How much each partner counts towards the density ahead, times the square of the range.
    #[inline(always)]
    pub fn weight<S: Simd>(self, views: &Views<S>) -> f32x8<S> {
        let (cos4, range_squared) =
            (views.ahead * views.ahead, f32x8::splat(views.left.simd, self.range_squared));
        positive(range_squared - views.distance_squared) * (cos4 * cos4)
    }

    /// The share of the free speed that is wanted, given the sum of the weights.
    #[inline(always)]
    pub fn speed_share<S: Simd>(self, simd: S, weights: f32x8<S>) -> f32x8<S> {
        // The weight's integral over the plane, m².
        let area = 35.0 * std::f32::consts::PI / 512.0 * self.range_squared;
        let area_each = f32x8::splat(simd, area) / (weights * self.range_squared.recip()).max(1e-6);
        let exponent = (area_each - 1.0 / self.jam_density) * -self.gamma;
        (-exp(simd, exponent.min(0.0)) + 1.0).max(self.floor)
    }
}
