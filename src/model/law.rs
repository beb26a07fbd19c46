//! How a law describes itself.

use std::ops::RangeInclusive;

/// The part a block plays in a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slot {
    Bodies,
    Steering,
    WallBlend,
    Slowing,
    Anticipation,
    Yielding,
    Driving,
    Avoidance,
    Contact,
    Walls,
    Noise,
    Integrator,
}

impl Slot {
    pub const ALL: [Self; 12] = [
        Self::Bodies,
        Self::Steering,
        Self::WallBlend,
        Self::Slowing,
        Self::Anticipation,
        Self::Yielding,
        Self::Driving,
        Self::Avoidance,
        Self::Contact,
        Self::Walls,
        Self::Noise,
        Self::Integrator,
    ];

    /// Those whose values go into the people and the routes, and so cannot change during a run.
    pub const OF_SET_UP: [Self; 3] = [Self::Bodies, Self::Steering, Self::WallBlend];

    /// The key in the scenario's `model`.
    pub fn key(self) -> &'static str {
        match self {
            Self::Bodies => "bodies",
            Self::Steering => "steering",
            Self::WallBlend => "wall_blend",
            Self::Slowing => "slowing",
            Self::Anticipation => "anticipation",
            Self::Yielding => "yielding",
            Self::Driving => "driving",
            Self::Avoidance => "avoidance",
            Self::Contact => "contact",
            Self::Walls => "walls",
            Self::Noise => "noise",
            Self::Integrator => "integrator",
        }
    }

    pub fn is_required(self) -> bool {
        matches!(self, Self::Bodies | Self::Steering | Self::Driving | Self::Integrator)
    }

    pub fn laws(self) -> impl Iterator<Item = &'static Law> {
        super::LAWS.iter().copied().filter(move |law| law.slot == self)
    }

    /// The WGSL that stands in for an empty slot, and compiles to nothing.
    pub fn absent_shader(self) -> &'static [&'static str] {
        match self {
            Self::Slowing => &[include_str!("../../shaders/laws/absent/slowing.wgsl")],
            Self::Anticipation => &[include_str!("../../shaders/laws/absent/anticipation.wgsl")],
            Self::Yielding => &[include_str!("../../shaders/laws/absent/yielding.wgsl")],
            Self::Avoidance => &[include_str!("../../shaders/laws/absent/avoidance.wgsl")],
            Self::Contact => &[include_str!("../../shaders/laws/absent/contact.wgsl")],
            Self::Walls => &[include_str!("../../shaders/laws/absent/walls.wgsl")],
            Self::Noise => &[include_str!("../../shaders/laws/absent/noise.wgsl")],
            _ => &[],
        }
    }
}

/// One number a law takes. Shaders read it as `model.<slot>_<name>`.
#[derive(Debug, PartialEq)]
pub struct Parameter {
    pub name: &'static str,
    pub default: f64,
    pub range: RangeInclusive<f64>,
    pub unit: &'static str,
    pub help: &'static str,
}

/// A formula that can fill a slot.
#[derive(Debug, PartialEq)]
pub struct Law {
    pub slot: Slot,
    pub name: &'static str,
    pub help: &'static str,
    pub parameters: &'static [Parameter],
    /// The WGSL it needs; none for a law that acts during set-up.
    pub shader: &'static [&'static str],
}

impl Law {
    /// A block of this law with its default values.
    pub fn block(&'static self) -> Block {
        Block { law: self, values: self.parameters.iter().map(|p| p.default).collect() }
    }
}

/// A law with a value for each of its parameters.
#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    pub law: &'static Law,
    pub values: Vec<f64>,
}

impl Block {
    pub fn is(&self, law: &Law) -> bool {
        (self.law.slot, self.law.name) == (law.slot, law.name)
    }

    pub fn get(&self, name: &str) -> f64 {
        self.values[self.index(name)]
    }

    /// A value as the engines use it.
    pub fn single(&self, name: &str) -> f32 {
        self.get(name) as f32
    }

    pub fn with(mut self, name: &str, value: f64) -> Self {
        let index = self.index(name);
        self.values[index] = value;
        self
    }

    fn index(&self, name: &str) -> usize {
        let index = self.law.parameters.iter().position(|p| p.name == name);
        index.expect("laws ask only for parameters that they declare")
    }
}
