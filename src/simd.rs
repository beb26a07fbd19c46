//! What the laws and the CPU engine share for working on eight lanes at once.

use fearless_simd::{f32x8, i32x8, prelude::*};
use glam::{IVec2, Vec2};

pub const LANES: usize = 8;

/// Eight pairs of people: one's position and velocity relative to a partner's, and the sum of
/// their radii.
#[derive(Clone, Copy)]
pub struct Pairs<S: Simd> {
    pub x: f32x8<S>,
    pub y: f32x8<S>,
    pub vx: f32x8<S>,
    pub vy: f32x8<S>,
    pub radii: f32x8<S>,
}

impl<S: Simd> Pairs<S> {
    #[inline(always)]
    pub fn distance_squared(&self) -> f32x8<S> {
        self.x.mul_add(self.x, self.y * self.y)
    }

    /// The squared cosine between `heading` and the way to each partner; zero for those behind.
    #[inline(always)]
    pub fn ahead(&self, heading: Vec2) -> f32x8<S> {
        let along = self.x.mul_add(-heading.x, self.y * -heading.y).max(0.0);
        along * along / self.distance_squared().max(1e-12)
    }
}

/// The eight values from `at` on.
#[inline(always)]
pub fn load<S: Simd>(simd: S, values: &[f32], at: usize) -> f32x8<S> {
    f32x8::from_slice(simd, &values[at..at + LANES])
}

/// `e^x` for `x <= 0`, to a few parts in a million. It bottoms out at `2^-100`.
#[inline(always)]
pub fn exp<S: Simd>(simd: S, x: f32x8<S>) -> f32x8<S> {
    let powers = (x * std::f32::consts::LOG2_E).max(-100.0);
    let whole = powers.round_ties_even();
    let rest = (powers - whole) * std::f32::consts::LN_2;
    let mut series = f32x8::splat(simd, 1.0 / 720.0);
    for coefficient in [1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0] {
        series = series.mul_add(rest, coefficient);
    }
    series * ((whole.to_int::<i32x8<S>>() + 127) << 23).bitcast::<f32x8<S>>()
}

/// The nearest whole numbers, ties to even, for magnitudes below 2²².
///
/// Adding 1.5 × 2²³ leaves the answer in the low bits. A cast would cost several times as much, to
/// handle ranges that never occur here.
#[inline(always)]
pub fn round(value: Vec2) -> IVec2 {
    const SHIFT: f32 = 12_582_912.0;
    let whole = |part: f32| (part + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits()) as i32;
    IVec2::new(whole(value.x), whole(value.y))
}

/// Calls `visit` with the number of each set bit, lowest first.
#[inline(always)]
pub fn for_each_bit(mut bits: u64, mut visit: impl FnMut(usize)) {
    while bits != 0 {
        visit(bits.trailing_zeros() as usize);
        bits &= bits - 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exp_matches_the_standard_library() {
        for k in 0..600 {
            let x = k as f32 * -0.1;
            let ours = fearless_simd::dispatch!(fearless_simd::Level::new(), simd => {
                exp(simd, f32x8::splat(simd, x))[0]
            });
            assert!((ours / x.exp() - 1.0).abs() < 5e-6, "exp({x})");
        }
    }
}
