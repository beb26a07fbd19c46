//! What the laws and the CPU engine share for working on eight lanes at once.

use std::ops::{Add, Sub};

use fearless_simd::{SimdInto, f32x8, i32x8, mask32x8, prelude::*};
use glam::{IVec2, Vec2};

pub const LANES: usize = 8;
/// 1.5 × 2²³.
const SHIFT: f32 = 12_582_912.0;

/// Eight vectors in the plane.
#[derive(Clone, Copy)]
pub struct Vectors<S: Simd> {
    pub x: f32x8<S>,
    pub y: f32x8<S>,
}

impl<S: Simd> Vectors<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: Vec2) -> Self {
        Self { x: f32x8::splat(simd, value.x), y: f32x8::splat(simd, value.y) }
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self::splat(simd, Vec2::ZERO)
    }

    #[inline(always)]
    pub fn load(simd: S, [x, y]: &[[f32; LANES]; 2]) -> Self {
        Self { x: f32x8::load_array(simd, *x), y: f32x8::load_array(simd, *y) }
    }

    #[inline(always)]
    pub fn to_arrays(self) -> [[f32; LANES]; 2] {
        [self.x.to_array(), self.y.to_array()]
    }

    #[inline(always)]
    pub fn scale(self, factor: impl SimdInto<f32x8<S>, S>) -> Self {
        let factor = factor.simd_into(self.x.simd);
        Self { x: self.x * factor, y: self.y * factor }
    }

    /// `self * factor + more`.
    #[inline(always)]
    pub fn mul_add(self, factor: impl SimdInto<f32x8<S>, S>, more: Self) -> Self {
        let factor = factor.simd_into(self.x.simd);
        Self { x: self.x.mul_add(factor, more.x), y: self.y.mul_add(factor, more.y) }
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> f32x8<S> {
        self.x.mul_add(other.x, self.y * other.y)
    }

    #[inline(always)]
    pub fn cross(self, other: Self) -> f32x8<S> {
        self.x.mul_sub(other.y, self.y * other.x)
    }

    #[inline(always)]
    pub fn length_squared(self) -> f32x8<S> {
        self.dot(self)
    }

    /// Turned by the angles of the unit vectors `turn`.
    #[inline(always)]
    pub fn rotate(self, turn: Self) -> Self {
        Self {
            x: self.x.mul_sub(turn.x, self.y * turn.y),
            y: self.x.mul_add(turn.y, self.y * turn.x),
        }
    }

    /// `other` in the frame whose x axes are these unit vectors.
    #[inline(always)]
    pub fn local(self, other: Self) -> Self {
        Self { x: self.dot(other), y: self.cross(other) }
    }

    /// Shortened to `limit` where longer, and else exactly as they are.
    #[inline(always)]
    pub fn cap(self, limit: f32) -> Self {
        self.scale(f32x8::splat(self.x.simd, limit) / self.length_squared().sqrt().max(limit))
    }

    /// These in the lanes of `mask`, and `other` in the rest.
    #[inline(always)]
    pub fn where_else(self, mask: mask32x8<S>, other: Self) -> Self {
        Self { x: mask.select(self.x, other.x), y: mask.select(self.y, other.y) }
    }

    /// As [`round`].
    #[inline(always)]
    pub fn round(self) -> [i32x8<S>; 2] {
        let (x, y) =
            ((self.x + SHIFT).bitcast::<i32x8<S>>(), (self.y + SHIFT).bitcast::<i32x8<S>>());
        [x - SHIFT.to_bits() as i32, y - SHIFT.to_bits() as i32]
    }
}

impl<S: Simd> Add for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

impl<S: Simd> Sub for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y }
    }
}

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
}

/// Eight partners as people see them, each along their own heading.
#[derive(Clone, Copy)]
pub struct Views<S: Simd> {
    /// How far to the left they are, m; and the squares of that and of the distance.
    pub left: f32x8<S>,
    pub left_squared: f32x8<S>,
    pub distance_squared: f32x8<S>,
    pub is_ahead: mask32x8<S>,
    /// The squared cosine between the heading and the way to them; zero unless they are ahead.
    pub ahead: f32x8<S>,
}

impl<S: Simd> Views<S> {
    /// Those who are less than `least` metres along the heading do not count as ahead.
    #[inline(always)]
    pub fn new(along: f32x8<S>, left: f32x8<S>, least: f32x8<S>) -> Self {
        let (along_squared, left_squared) = (along * along, left.mul_add(left, 1e-12));
        let (distance_squared, is_ahead) = (along_squared + left_squared, along.simd_gt(least));
        let ahead =
            is_ahead.select(along_squared / distance_squared, f32x8::splat(along.simd, 0.0));
        Self { left, left_squared, distance_squared, is_ahead, ahead }
    }
}

/// `max(value, 0)` by the bits, which leaves the multipliers free.
#[inline(always)]
pub fn positive<S: Simd>(value: f32x8<S>) -> f32x8<S> {
    value.bitcast::<i32x8<S>>().max(0).bitcast()
}

/// The bits of each value, of which the sign serves as a truth value: negative is true.
#[inline(always)]
pub fn signs<S: Simd>(value: f32x8<S>) -> i32x8<S> {
    value.bitcast()
}

/// The eight values from `at` on.
#[inline(always)]
pub fn load<S: Simd>(simd: S, values: &[f32], at: usize) -> f32x8<S> {
    f32x8::from_slice(simd, &values[at..at + LANES])
}

/// `e^x` for `x <= 80`, to a few parts in a million. It bottoms out at `2^-100`.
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
/// Adding [`SHIFT`] leaves the answer in the low bits. A cast would cost several times as much, to
/// handle ranges that never occur here.
#[inline(always)]
pub fn round(value: Vec2) -> IVec2 {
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

/// The same for the lanes of a mask.
#[inline(always)]
pub fn for_each_lane<S: Simd>(mask: mask32x8<S>, mut visit: impl FnMut(usize)) {
    for_each_bit(
        mask.to_bitmask(),
        #[inline(always)]
        |bit| visit(bit % LANES),
    );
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
