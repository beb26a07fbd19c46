//! Relaxation towards the desired velocity. Twin of `shaders/laws/driving.wgsl`.

use fearless_simd::Simd;

use super::{Block, Law, Parameter, Slot};
use crate::simd::Vectors;

pub static RELAXATION: Law = Law {
    slot: Slot::Driving,
    name: "relaxation",
    help: "Velocity relaxes towards the desired velocity.",
    parameters: &[Parameter {
        name: "relaxation_time",
        default: 0.5,
        range: 0.01..=10.0,
        unit: "s",
        help: "Time to close all but 1/e of the difference.",
    }],
    shader: &[include_str!("../../shaders/laws/driving.wgsl")],
};

#[derive(Clone, Copy)]
pub struct Driving {
    /// 1/s.
    rate: f32,
}

impl Driving {
    pub fn new(block: &Block) -> Self {
        Self { rate: 1.0 / block.single("relaxation_time") }
    }

    /// The part of the acceleration that is held between refreshes.
    #[inline(always)]
    pub fn propulsion<S: Simd>(self, desired_velocity: Vectors<S>) -> Vectors<S> {
        desired_velocity.scale(self.rate)
    }

    /// The held acceleration of someone who has not set off, after `hold` seconds at `velocity`.
    ///
    /// It sums their moves into a spring of 4/s² that leads back to their place, about as strong at
    /// most as a walker's push. Without it, walkers would sweep them along to the exit.
    #[inline(always)]
    pub fn keep_place<S: Simd>(
        self,
        held: Vectors<S>,
        velocity: Vectors<S>,
        hold: f32,
    ) -> Vectors<S> {
        velocity.mul_add(-4.0 * hold, held).cap(3.0)
    }

    /// The part that follows the velocity step by step is this times the velocity, 1/s.
    #[inline(always)]
    pub fn drag_rate(self) -> f32 {
        -self.rate
    }
}
