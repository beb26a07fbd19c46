//! Relaxation towards the desired velocity. Twin of `shaders/laws/driving.wgsl`.

use glam::Vec2;

use super::{Block, Law, Parameter, Slot};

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
    pub fn propulsion(self, desired_velocity: Vec2) -> Vec2 {
        desired_velocity * self.rate
    }

    /// The held acceleration of someone who has not set off, after `hold` seconds at `velocity`.
    ///
    /// It sums their moves into a spring of 4/s² that leads back to their place, about as strong at
    /// most as a walker's push. Without it, walkers would sweep them along to the exit.
    #[inline(always)]
    pub fn keep_place(self, held: Vec2, velocity: Vec2, hold: f32) -> Vec2 {
        (held - velocity * (4.0 * hold)).clamp_length_max(3.0)
    }

    /// The part that follows the velocity step by step.
    #[inline(always)]
    pub fn drag(self, velocity: Vec2) -> Vec2 {
        velocity * -self.rate
    }
}
