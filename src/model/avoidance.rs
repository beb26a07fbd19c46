//! Avoidance by time to collision (Karamouzas, Skinner and Guy 2014). Twin of
//! `shaders/laws/avoidance.wgsl`.
//!
//! The acceleration is minus the gradient of the energy per mass `k exp(-tau/tau0) / tau²`. It
//! diverges near contact and on grazing courses, so the limits are part of the law.

use fearless_simd::{f32x8, i32x8, mask32x8, prelude::*};

use super::{Block, Law, Parameter, Slot};
use crate::simd::{Pairs, Vectors, exp, signs};

pub static POWER_LAW: Law = Law {
    slot: Slot::Avoidance,
    name: "power-law",
    help: "People on a collision course turn aside, the harder the sooner they would meet.",
    parameters: &[
        Parameter {
            name: "strength",
            default: 1.5,
            range: 0.0..=100.0,
            unit: "m²",
            help: "k, the scale of the energy per mass.",
        },
        Parameter {
            name: "horizon",
            default: 3.0,
            range: 0.1..=100.0,
            unit: "s",
            help: "tau0, beyond which a collision is of little concern.",
        },
        Parameter {
            name: "cutoff",
            default: 3.0,
            range: 0.0..=10.0,
            unit: "m",
            help: "Sight range, skin to skin.",
        },
        Parameter {
            name: "max_force",
            default: 2000.0,
            range: 0.0..=1e5,
            unit: "N",
            help: "Limit on the force from one partner.",
        },
        Parameter {
            name: "grazing_limit",
            default: 2.0,
            range: 0.0..=1000.0,
            unit: "m/s²",
            help: "Limit on the acceleration from a partner who would be met slowly.",
        },
        Parameter {
            name: "max_acceleration",
            default: 3.0,
            range: 0.0..=1000.0,
            unit: "m/s²",
            help: "Limit on the sum over all partners.",
        },
    ],
    shader: &[include_str!("../../shaders/laws/avoidance.wgsl")],
};

#[derive(Clone, Copy)]
pub struct Avoidance {
    strength: f32,
    inverse_horizon: f32,
    cutoff: f32,
    max_force: f32,
    grazing_limit: f32,
    max_acceleration: f32,
}

/// The coefficients b and c, and the discriminant, of `a tau² - 2 b tau + c = 0`.
#[inline(always)]
fn quadratic<S: Simd>(p: &Pairs<S>) -> [f32x8<S>; 3] {
    let a = p.vx.mul_add(p.vx, p.vy * p.vy);
    let b = -p.x.mul_add(p.vx, p.y * p.vy);
    let radii_squared = p.radii * p.radii;
    // Equal to b² - ac by Lagrange's identity, without that form's loss of digits at a distance.
    let miss = p.x.mul_sub(p.vy, p.y * p.vx);
    [b, p.distance_squared() - radii_squared, a.mul_sub(radii_squared, miss * miss)]
}

impl Avoidance {
    pub fn new(block: &Block) -> Self {
        Self {
            strength: block.single("strength"),
            inverse_horizon: 1.0 / block.single("horizon"),
            cutoff: block.single("cutoff"),
            max_force: block.single("max_force"),
            grazing_limit: block.single("grazing_limit"),
            max_acceleration: block.single("max_acceleration"),
        }
    }

    /// As [`signs`]: a quicker test that everyone passes to whom the law applies, at any range.
    #[inline(always)]
    pub fn might_apply<S: Simd>(p: &Pairs<S>) -> i32x8<S> {
        let (a, miss) = (p.vx.mul_add(p.vx, p.vy * p.vy), p.x.mul_sub(p.vy, p.y * p.vx));
        signs(p.x.mul_add(p.vx, p.y * p.vy)) & signs(miss.mul_sub(miss, a * (p.radii * p.radii)))
    }

    /// Which partners are in range and on a collision course. Few are.
    #[inline(always)]
    pub fn applies<S: Simd>(self, pairs: &Pairs<S>) -> mask32x8<S> {
        let [b, c, discriminant] = quadratic(pairs);
        let reach = pairs.radii + self.cutoff;
        b.min(c).simd_gt(0.0)
            & discriminant.simd_gt(1e-12)
            & pairs.distance_squared().simd_le(reach * reach)
    }

    /// The acceleration from partners to whom the law applies, to be held for `hold` seconds.
    #[inline(always)]
    pub fn acceleration<S: Simd>(
        self,
        simd: S,
        pairs: &Pairs<S>,
        mass: f32x8<S>,
        hold: f32,
    ) -> [f32x8<S>; 2] {
        let [b, c, discriminant] = quadratic(pairs);
        let root = discriminant.sqrt();
        // Any limit has long taken over at this time, and the cube below stays finite.
        let tau = (c / (b + root)).max(1e-6);
        let rate = tau.recip();
        let decay = exp(simd, tau * -self.inverse_horizon) * self.strength;
        let slope = decay * rate * rate * rate.mul_add(2.0, self.inverse_horizon);
        // The offset at impact has length `radii`; over `root` it is the gradient of tau.
        let size = slope * pairs.radii / root;
        // `root / radii` is the closing speed at impact, which a held force must not reverse.
        let halting = (root / (pairs.radii * (2.0 * hold))).max(self.grazing_limit);
        let limit = halting.min(f32x8::splat(simd, self.max_force) / mass);
        let scale = size.min(limit) / pairs.radii;
        [pairs.vx.mul_add(tau, pairs.x) * scale, pairs.vy.mul_add(tau, pairs.y) * scale]
    }

    #[inline(always)]
    pub fn limit<S: Simd>(self, sums: Vectors<S>) -> Vectors<S> {
        sums.cap(self.max_acceleration.max(1e-12))
    }
}
