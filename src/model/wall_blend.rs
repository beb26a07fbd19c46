//! Turning the desired direction away from a near wall. It is baked into the direction fields.

use glam::Vec2;

use super::{Block, Law, Parameter, Slot};

const RANGE: Parameter = Parameter {
    name: "range",
    default: 0.25,
    range: 0.01..=1.0,
    unit: "m",
    help: "The distance that scales the weight.",
};

pub static LINEAR: Law = Law {
    slot: Slot::WallBlend,
    name: "linear",
    help: "The direction away from the wall weighs max(0, 1 - distance/range).",
    parameters: &[RANGE],
    shader: &[],
};

pub static EXPONENTIAL: Law = Law {
    slot: Slot::WallBlend,
    name: "exponential",
    help: "The direction away from the wall weighs strength^(distance/range).",
    parameters: &[
        RANGE,
        Parameter {
            name: "strength",
            default: 0.3,
            range: 0.001..=0.5,
            unit: "",
            help: "The weight at a distance of one range.",
        },
    ],
    shader: &[],
};

#[derive(Clone, Copy)]
pub struct WallBlend {
    range: f32,
    /// The base of the exponential weight; `None` for the linear one.
    strength: Option<f32>,
}

impl WallBlend {
    pub fn new(block: &Block) -> Self {
        let strength = block.is(&EXPONENTIAL).then(|| block.single("strength"));
        Self { range: block.single("range"), strength }
    }

    /// Mixes two unit vectors, to the target and away from a wall `distance` metres off.
    pub fn blend(self, to_target: Vec2, from_wall: Vec2, distance: f32) -> Vec2 {
        let ranges = distance / self.range;
        let weight = self.strength.map_or((1.0 - ranges).max(0.0), |base| base.powf(ranges));
        to_target.lerp(from_wall, weight).normalize_or_zero()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_follow_their_formulas() {
        for (law, distance, weight) in [
            (&LINEAR, 0.0, 1.0),
            (&LINEAR, 0.1, 0.6),
            (&LINEAR, 0.4, 0.0),
            (&EXPONENTIAL, 0.25, 0.3),
            (&EXPONENTIAL, 0.5, 0.09),
        ] {
            let blended = WallBlend::new(&law.block()).blend(Vec2::X, Vec2::Y, distance);
            assert!(blended.abs_diff_eq(Vec2::new(1.0 - weight, weight).normalize(), 1e-6));
        }
    }
}
