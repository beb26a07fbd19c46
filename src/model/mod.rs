//! The crowd model: a list of blocks, each a law with values for its parameters.
//!
//! A law that acts on the device has a twin of the same name under `shaders/laws/`. It knows
//! nothing of neighbour search. Its table of parameters drives the scenario reader, the JSON
//! Schema and the shader's uniform buffer alike.

pub mod anticipation;
pub mod avoidance;
pub mod bodies;
pub mod contact;
pub mod driving;
pub mod integrator;
mod law;
pub mod noise;
pub mod presets;
pub mod slowing;
pub mod steering;
pub mod wall_blend;
pub mod yielding;

pub use law::{Block, Law, Parameter, Slot};

/// Every law a scenario can name. The first of a slot is the slot's default.
pub static LAWS: &[&Law] = &[
    &bodies::COMPACT,
    &bodies::SHOULDER_WIDTH,
    &steering::EIKONAL,
    &wall_blend::LINEAR,
    &wall_blend::EXPONENTIAL,
    &slowing::WEIDMANN,
    &anticipation::SIDESTEP,
    &yielding::STEP_BACK,
    &driving::RELAXATION,
    &avoidance::POWER_LAW,
    &contact::BETWEEN_PEOPLE,
    &contact::AGAINST_WALLS,
    &noise::GAUSSIAN,
    &integrator::VERLET,
];

/// The blocks of one model, at most one to a slot, with every required slot filled.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    /// The preset it started from.
    pub preset: &'static str,
    pub blocks: Vec<Block>,
}

impl Model {
    pub fn block(&self, slot: Slot) -> Option<&Block> {
        self.blocks.iter().find(|block| block.law.slot == slot)
    }

    /// The block in a slot that cannot be empty.
    pub fn required(&self, slot: Slot) -> &Block {
        self.block(slot).expect("the reader refuses a model that lacks a required block")
    }

    /// Replaces whatever fills `slot`.
    pub fn put(&mut self, slot: Slot, block: Option<Block>) {
        self.blocks.retain(|old| old.law.slot != slot);
        self.blocks.extend(block);
        self.blocks.sort_by_key(|block| block.law.slot);
    }
}
