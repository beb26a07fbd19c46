//! The five body types of FDS+Evac (Korhonen et al. 2008).

use super::{Block, Law, Slot};

pub static SHOULDER_WIDTH: Law = Law {
    slot: Slot::Bodies,
    name: "shoulder-width",
    help: "Discs as wide as the shoulders, as published.",
    parameters: &[],
    shader: &[],
};

pub static COMPACT: Law = Law {
    slot: Slot::Bodies,
    name: "compact",
    help: "Discs of 0.8 shoulder widths, which cover about the floor that a body does.",
    parameters: &[],
    shader: &[],
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum BodyType {
    #[default]
    Adult,
    Male,
    Female,
    Child,
    Elderly,
}

impl BodyType {
    pub const ALL: [Self; 5] = [Self::Adult, Self::Male, Self::Female, Self::Child, Self::Elderly];
    pub const NAMES: [&str; 5] = ["adult", "male", "female", "child", "elderly"];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

/// Means and half-ranges of uniform distributions, in m, m/s and kg.
pub struct Build {
    pub radius: [f64; 2],
    pub speed: [f64; 2],
    pub mass: [f64; 2],
}

pub fn build(block: &Block, body: BodyType) -> Build {
    let (radius, speed, mass) = match body {
        BodyType::Adult => ([0.255, 0.035], [1.25, 0.3], [73.5, 8.0]),
        BodyType::Male => ([0.27, 0.02], [1.35, 0.2], [80.0, 8.0]),
        BodyType::Female => ([0.24, 0.02], [1.15, 0.2], [67.0, 6.7]),
        BodyType::Child => ([0.21, 0.015], [0.9, 0.3], [57.0, 5.7]),
        BodyType::Elderly => ([0.25, 0.02], [0.8, 0.3], [70.0, 7.0]),
    };
    match (block.is(&COMPACT), body) {
        (false, _) => Build { radius, speed, mass },
        // Weidmann's (1993) free speed, on which the slowing rule rests.
        (true, BodyType::Adult) => Build { radius: [0.2, 0.02], speed: [1.34, 0.26], mass },
        (true, _) => Build { radius: radius.map(|r| 0.8 * r), speed, mass },
    }
}
