//! Steering down the distance field to the target. `navigation` computes the field.

use super::{Law, Parameter, Slot};

pub static EIKONAL: Law = Law {
    slot: Slot::Steering,
    name: "eikonal",
    help: "People follow the shortest way to their target, keeping clear of walls.",
    parameters: &[
        Parameter {
            name: "refresh",
            default: 0.05,
            range: 0.0..=0.5,
            unit: "s",
            help: "How long direction, desired speed and avoidance are held; 0 is one step.",
        },
        Parameter {
            name: "wall_range",
            default: 0.25,
            range: 0.01..=1.0,
            unit: "m",
            help: "Ground nearer than this to a wall counts as a longer way.",
        },
        Parameter {
            name: "spacing",
            default: 0.05,
            range: 0.01..=0.1,
            unit: "m",
            help: "Finest spacing of the navigation grid.",
        },
    ],
    shader: &[],
};

/// The cost of a metre walked at `wall_distance` from the nearest wall.
pub fn cost(wall_distance: f32, wall_range: f32) -> f32 {
    1.0 / (wall_distance / wall_range).clamp(0.1, 1.0)
}
