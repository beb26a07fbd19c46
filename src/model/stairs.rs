//! People's free speeds on stairs, where a scenario gives none. They are set when people are drawn.

use super::bodies::USUAL_SPEED;
use super::{Law, Model, Slot, parameters};

pub static FRUIN: Law = Law {
    slot: Slot::Stairs,
    name: "fruin",
    help: "Free speeds on stairs, which differ less between people than those on the level.",
    parameters: Speeds::PARAMETERS,
    shader: &[],
};

parameters! {
    struct Speeds {
        up = 0.625, 0.1..=3.0, "m/s", "Along the slope, for someone who walks at 1.34 m/s on the level.";
        down = 0.87, 0.1..=3.0, "m/s", "The same downwards.";
        exponent = 0.3, 0.1..=1.0, "", "Both follow this power of the speed on the level.";
    }
}

/// Without the block, the speeds up and down are these shares of that on the level: Weidmann's (1993)
/// 0.61 and 0.69 m/s in the plan, on a slope of 30°.
pub const SHARES: [f32; 2] = [0.53, 0.6];

/// How speeds on stairs follow from that on the level.
#[derive(Clone, Copy)]
pub struct StairSpeeds(Option<Speeds>);

impl StairSpeeds {
    pub fn of(model: &Model) -> Self {
        Self(model.block(Slot::Stairs).map(Speeds::new))
    }

    /// Up and down, along the slope, m/s. Nobody is quicker than on the level.
    pub fn given(self, level: f32) -> [f32; 2] {
        self.0.map_or(SHARES.map(|share| share * level), |Speeds { up, down, exponent }| {
            [up, down].map(|usual| (usual * (level / USUAL_SPEED).powf(exponent)).min(level))
        })
    }
}
