//! How a law describes itself.

use std::ops::RangeInclusive;

use super::Slot;

/// One number a law takes. Shaders read it as `model.<slot>_<name>`.
#[derive(Debug, PartialEq)]
pub struct Parameter {
    pub name: &'static str,
    pub default: f64,
    pub range: RangeInclusive<f64>,
    pub unit: &'static str,
    pub help: &'static str,
}

/// Declares a law's parameters once: as its table, and as a struct of the values that a block gives
/// them. Each is a name, a default, a range, a unit and a help text.
macro_rules! parameters {
    ($visibility:vis struct $type:ident {
        $($name:ident = $default:expr, $range:expr, $unit:literal, $help:literal;)*
    }) => {
        #[derive(Clone, Copy)]
        $visibility struct $type {
            $(pub $name: f32,)*
        }

        impl $type {
            const PARAMETERS: &[$crate::model::Parameter] = &[$($crate::model::Parameter {
                name: stringify!($name),
                default: $default,
                range: $range,
                unit: $unit,
                help: $help,
            },)*];

            pub fn new(block: &$crate::model::Block) -> Self {
                Self { $($name: block.single(stringify!($name)),)* }
            }
        }
    };
}
pub(super) use parameters;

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
