//! Random fluctuation, which breaks symmetry. Twin of `shaders/laws/noise.wgsl`.

use glam::Vec2;

use super::{Block, Law, Parameter, Slot};

pub static GAUSSIAN: Law = Law {
    slot: Slot::Noise,
    name: "gaussian",
    help: "An acceleration of normal size, cut at three deviations, in a uniform direction.",
    parameters: &[Parameter {
        name: "sigma",
        default: 0.1,
        range: 0.0..=100.0,
        unit: "m/s²",
        help: "Standard deviation at a step of 0.01 s.",
    }],
    shader: &[include_str!("../../shaders/laws/noise.wgsl")],
};

#[derive(Clone, Copy)]
pub struct Noise {
    sigma: f32,
}

impl Noise {
    pub fn new(block: &Block) -> Self {
        Self { sigma: block.single("sigma") }
    }

    /// The deviation for a step of `dt` seconds. The root keeps the effect independent of `dt`.
    pub fn deviation(self, dt: f32) -> f32 {
        self.sigma * (0.01 / dt).sqrt()
    }

    /// A fluctuation of unit deviation from 32 random bits.
    ///
    /// Plain arithmetic, so that it vectorises and agrees between devices, whose `sin` and `log`
    /// do not.
    #[inline(always)]
    pub fn unit(bits: u32) -> Vec2 {
        // A rational fit to the quantiles of |g|, g standard normal and cut at 3.
        let u = ((bits >> 16) as i32 as f32 + 0.5) / 65536.0;
        let s = 1.0 - u;
        let size = u * (2.968_191 + s * (178.997_68 + s * 430.092_85))
            / (1.0 + s * (86.161_73 + s * (425.342_85 - s * 14.914_109)));
        // An angle in a half turn; the lowest bit gives the sign of g.
        let angle = (((bits & 0xfffe) as i32 as f32 + 1.0) / 65536.0 - 0.5) * std::f32::consts::PI;
        let a2 = angle * angle;
        let sin = angle * (1.0 - a2 * (1.0 / 6.0 - a2 * (1.0 / 120.0 - a2 * (1.0 / 5040.0))));
        let cos = 1.0 - a2 * (0.5 - a2 * (1.0 / 24.0 - a2 * (1.0 / 720.0 - a2 * (1.0 / 40320.0))));
        let signed = f32::from_bits(size.to_bits() | bits << 31);
        Vec2::new(cos * signed, sin * signed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{draw, step_key};

    #[test]
    fn draws_are_a_cut_normal_in_a_uniform_direction() {
        let draws: Vec<Vec2> =
            (0..400_000).map(|k| Noise::unit(draw(step_key(7, k / 500), k % 500))).collect();
        let mean = |f: &dyn Fn(Vec2) -> f32| {
            draws.iter().map(|&v| f64::from(f(v))).sum::<f64>() / draws.len() as f64
        };
        // The variance of a normal cut at ±3 is 1 - 6 phi(3) / (2 Phi(3) - 1).
        assert!((mean(&|v| v.length_squared()) - 0.97334).abs() < 0.007);
        for (size, share) in [(1.0, 0.68269 / 0.9973), (2.0, 0.9545 / 0.9973), (3.0, 1.0)] {
            assert!((mean(&|v| f32::from(v.length() < size)) - share).abs() < 0.003);
        }
        for octant in 0..8 {
            let turn = |v: Vec2| (v.to_angle() / std::f32::consts::TAU).rem_euclid(1.0);
            let share = mean(&|v| f32::from((turn(v) * 8.0) as i32 == octant));
            assert!((share - 0.125).abs() < 0.002, "octant {octant} has {share}");
        }
        // One person's successive draws, and neighbouring people's, are unrelated.
        for lag in [1, 500] {
            let sum: f32 = draws.iter().zip(&draws[lag..]).map(|(a, b)| a.dot(*b)).sum();
            assert!((sum / draws.len() as f32).abs() < 0.005);
        }
    }
}
