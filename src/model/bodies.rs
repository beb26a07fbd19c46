//! The five body types of FDS+Evac (Korhonen et al. 2008), and the adults of other models.

use super::{Law, Model, Shape, Slot};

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
    help: "Discs of 0.8 shoulder widths, which cover about the floor that a body does. Other shapes keep the whole width.",
    parameters: &[],
    shader: &[],
};

pub static HELBING_2000: Law = Law {
    slot: Slot::Bodies,
    name: "helbing-2000",
    help: "Adults of 80 kg, with a radius from 0.25 to 0.35 m.",
    parameters: &[],
    shader: &[],
};

pub static HELBING_2005: Law = Law {
    slot: Slot::Bodies,
    name: "helbing-2005",
    help: "Adults with a normal radius of about 0.3 m, and a normal speed.",
    parameters: &[],
    shader: &[],
};

pub static MOUSSAID_2011: Law = Law {
    slot: Slot::Bodies,
    name: "moussaid-2011",
    help: "Adults of 60 to 100 kg, with a metre of radius for each 320 kg.",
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

    /// For each type, the radii of the torso and of a shoulder, in half shoulder widths.
    pub const PROPORTIONS: [[f32; 2]; 5] =
        [[0.5882, 0.3725], [0.5926, 0.3704], [0.5833, 0.375], [0.5714, 0.3333], [0.6, 0.36]];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    /// The mean and the half-range of the half shoulder width, the speed and the mass.
    fn table(self) -> [[f64; 2]; 3] {
        match self {
            Self::Adult => [[0.255, 0.035], [1.25, 0.3], [73.5, 8.0]],
            Self::Male => [[0.27, 0.02], [1.35, 0.2], [80.0, 8.0]],
            Self::Female => [[0.24, 0.02], [1.15, 0.2], [67.0, 6.7]],
            Self::Child => [[0.21, 0.015], [0.9, 0.3], [57.0, 5.7]],
            Self::Elderly => [[0.25, 0.02], [0.8, 0.3], [70.0, 7.0]],
        }
    }
}

/// How an attribute varies between people.
#[derive(Clone, Copy)]
pub enum Spread {
    /// The mean and the half-range.
    Uniform([f64; 2]),
    /// The mean and the standard deviation, cut at two of those.
    Normal([f64; 2]),
    /// This times the person's mass.
    PerKilogram(f64),
}

impl Spread {
    pub fn times(self, factor: f64) -> Self {
        match self {
            Self::Uniform(values) => Self::Uniform(values.map(|value| value * factor)),
            Self::Normal(values) => Self::Normal(values.map(|value| value * factor)),
            Self::PerKilogram(ratio) => Self::PerKilogram(ratio * factor),
        }
    }
}

/// In m, m/s and kg.
pub struct Build {
    pub radius: Spread,
    pub speed: Spread,
    pub mass: Spread,
}

pub fn build(model: &Model, body: BodyType) -> Build {
    use Spread::{Normal, PerKilogram, Uniform};
    let (block, own, adult) = (model.required(Slot::Bodies), body.table(), BodyType::Adult.table());
    // Those models describe only adults. Other types are to them as in the table.
    let scaled = |k: usize, values: [f64; 2]| values.map(|value| value * own[k][0] / adult[k][0]);
    let [radius, speed, mass] = if block.is(&HELBING_2000) {
        [
            Uniform(scaled(0, [0.3, 0.05])),
            Uniform(scaled(1, WEIDMANN)),
            Uniform(scaled(2, [80.0, 0.0])),
        ]
    } else if block.is(&HELBING_2005) {
        [Normal(scaled(0, [0.3, 0.05])), Normal(scaled(1, WEIDMANN)), Uniform(own[2])]
    } else if block.is(&MOUSSAID_2011) {
        [PerKilogram(1.0 / 320.0), Normal(scaled(1, [1.3, 0.2])), Uniform(scaled(2, [80.0, 20.0]))]
    } else if block.is(&COMPACT) {
        let (disc, speed) = match body {
            BodyType::Adult => ([0.2, 0.02], WEIDMANN),
            _ => (own[0].map(|r| 0.8 * r), own[1]),
        };
        [if model.shape == Shape::Circle { disc } else { own[0] }, speed, own[2]].map(Uniform)
    } else {
        own.map(Uniform)
    };
    Build { radius, speed, mass }
}

/// Weidmann's (1993) free speed, on which the slowing rule rests, m/s.
const WEIDMANN: [f64; 2] = [1.34, 0.26];
pub const USUAL_SPEED: f32 = WEIDMANN[0] as f32;
