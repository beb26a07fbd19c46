//! Drawing each person's attributes.

use bytemuck::{Pod, Zeroable};

use crate::model::{Model, Slot, bodies};
use crate::random::{Purpose, Stream};
use crate::scenario::format::Source;
use crate::scenario::value::{DELAY, MASS, RADIUS, SPEED, Value};
use crate::time::ticks;

/// What never changes about a person.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct Body {
    /// m. The engines set it to [`Body::GONE`] when the person leaves.
    pub radius: f32,
    /// kg.
    pub mass: f32,
    /// Free walking speed, m/s.
    pub speed: f32,
    pub id: u32,
}

impl Body {
    /// A radius with which nobody can be touched.
    pub const GONE: f32 = -1000.0;

    #[cfg(test)]
    pub fn is_present(&self) -> bool {
        self.radius > 0.0
    }
}

/// What a source's people are drawn from.
pub struct Distributions {
    radius: Value,
    mass: Value,
    speed: Value,
    delay: Value,
}

impl Distributions {
    pub fn new(source: &Source, model: &Model) -> Self {
        let build = bodies::build(model.required(Slot::Bodies), source.body);
        let around = |[mean, half]: [f64; 2]| Value::Uniform([mean - half, mean + half]);
        Self {
            radius: source.radius.unwrap_or(around(build.radius)),
            mass: source.mass.unwrap_or(around(build.mass)),
            speed: source.speed.unwrap_or(around(build.speed)),
            delay: source.delay.unwrap_or(Value::Fixed(0.0)),
        }
    }

    /// The least and the greatest radius, m.
    pub fn radii(&self) -> [f32; 2] {
        self.radius.bounds(&RADIUS).map(|radius| radius as f32)
    }

    pub fn least_mass(&self) -> f64 {
        self.mass.bounds(&MASS)[0]
    }

    pub fn top_speed(&self) -> f32 {
        self.speed.bounds(&SPEED)[1] as f32
    }

    /// Each attribute has its own stream, so that changing one leaves the others' draws alone.
    pub fn body(&self, seed: u64, id: u32) -> Body {
        let stream = |purpose| Stream::new(seed, purpose, id.into());
        Body {
            radius: self.radius.draw(&RADIUS, stream(Purpose::Radius)) as f32,
            mass: self.mass.draw(&MASS, stream(Purpose::Mass)) as f32,
            speed: self.speed.draw(&SPEED, stream(Purpose::Speed)) as f32,
            id,
        }
    }

    pub fn delay(&self, seed: u64, id: u32) -> u32 {
        ticks(self.delay.draw(&DELAY, Stream::new(seed, Purpose::Delay, id.into())))
    }
}
