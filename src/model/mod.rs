//! The crowd model: a list of blocks, each a law with values for its parameters.
//!
//! A law that acts on the device has a twin of the same name under `shaders/laws/`. It knows
//! nothing of neighbour search. Its table of parameters drives the scenario reader, the JSON
//! Schema and the shader's uniform buffer alike.

pub mod anticipation;
pub mod avoidance;
pub mod bodies;
pub mod contact;
pub mod continuum;
pub mod custom;
pub mod detours;
pub mod driving;
pub mod falling;
pub mod headway;
pub mod herding;
pub mod impatience;
pub mod integrator;
mod law;
pub mod noise;
pub mod presets;
pub mod repulsion;
pub mod response;
pub mod separation;
pub mod shape;
pub mod shoulders;
pub mod sight;
mod slot;
pub mod slowing;
pub mod stairs;
pub mod steering;
pub mod turning;
pub mod urgency;
pub mod vision;
pub mod walking;
pub mod wall_blend;
pub mod wall_repulsion;
pub mod yielding;

use std::sync::Arc;

use custom::CustomForce;
use law::parameters;
pub use law::{Block, Law, Parameter};
pub use shape::Shape;
pub use slot::Slot;

/// Every law a scenario can name. The first of a slot is the slot's default.
pub static LAWS: &[&Law] = &[
    &bodies::COMPACT,
    &bodies::SHOULDER_WIDTH,
    &bodies::HELBING_2000,
    &bodies::HELBING_2005,
    &bodies::MOUSSAID_2011,
    &stairs::FRUIN,
    &steering::EIKONAL,
    &wall_blend::LINEAR,
    &wall_blend::EXPONENTIAL,
    &sight::LIMITED,
    &detours::RAYS,
    &herding::MEAN_DIRECTION,
    &impatience::MEAN_SPEED,
    &continuum::COMPRESSIBLE,
    &continuum::INCOMPRESSIBLE,
    &vision::HEURISTIC,
    &headway::TIME_GAP,
    &walking::TIME_GAP,
    &slowing::WEIDMANN,
    &anticipation::SIDESTEP,
    &yielding::STEP_BACK,
    &driving::RELAXATION,
    &response::BOUNDED,
    &avoidance::POWER_LAW,
    &repulsion::EXPONENTIAL,
    &repulsion::ANISOTROPIC,
    &wall_repulsion::EXPONENTIAL,
    &wall_repulsion::POTENTIAL,
    &separation::MINIMUM_DISTANCE,
    &contact::BETWEEN_PEOPLE,
    &contact::AGAINST_WALLS,
    &falling::PRESSURE,
    &turning::TORQUE,
    &shoulders::TURN_IN_GAPS,
    &noise::GAUSSIAN,
    &noise::UNIFORM,
    &integrator::VERLET,
    &integrator::EULER,
    &integrator::FIXED,
];

/// The blocks of one model, at most one to a slot, with every required slot filled.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    /// The preset it started from.
    pub preset: &'static str,
    pub shape: Shape,
    pub blocks: Vec<Block>,
    pub custom: Option<Arc<CustomForce>>,
}

impl Model {
    pub fn block(&self, slot: Slot) -> Option<&Block> {
        self.blocks.iter().find(|block| block.law.slot == slot)
    }

    /// The block in a slot that cannot be empty.
    pub fn required(&self, slot: Slot) -> &Block {
        self.block(slot).expect("the reader refuses a model that lacks a required block")
    }

    /// A value of the block in `slot`, if there is one.
    pub fn single(&self, slot: Slot, name: &str) -> Option<f32> {
        self.block(slot).map(|block| block.single(name))
    }

    /// Whether people need nothing but a disc's motion.
    pub fn is_plain(&self) -> bool {
        self.custom.is_none() && self.blocks.iter().all(|block| block.law.slot.is_plain())
    }

    /// Whether people decide by the block `walking`, and so carry a gait.
    pub fn has_walking(&self) -> bool {
        self.block(Slot::Walking).is_some()
    }

    /// The first block that does the job of `walking` in another way.
    pub fn rival_of_walking(&self) -> Option<Slot> {
        Slot::INSTEAD_OF_WALKING.into_iter().find(|&slot| self.block(slot).is_some())
    }

    /// Whether anything acts that the search among neighbours finds, beyond contacts.
    pub fn looks_ahead(&self) -> bool {
        let slots = [Slot::Walking, Slot::Slowing, Slot::Anticipation, Slot::Avoidance];
        slots.into_iter().any(|slot| self.block(slot).is_some())
    }

    /// The model that the engines run: blocks that only change others have done so, and those that
    /// cannot act are gone.
    pub fn as_run(&self) -> Self {
        let mut model = self.clone();
        sight::apply(&mut model);
        integrator::fix_step(&mut model);
        if model.shape == Shape::Circle {
            model.blocks.retain(|block| !Slot::OF_SHAPE.contains(&block.law.slot));
        }
        if !model.has_walking() {
            model.put(Slot::Detours, None);
        }
        model
    }

    /// Replaces whatever fills `slot`.
    pub fn put(&mut self, slot: Slot, block: Option<Block>) {
        self.blocks.retain(|old| old.law.slot != slot);
        self.blocks.extend(block);
        self.blocks.sort_by_key(|block| block.law.slot);
    }
}

/// The direction of a fan's ray from its middle, for rays `spacing` radians apart. They go by the
/// size of the turn, and right first, so the first of equals is the one to take.
fn fan(ray: usize, spacing: f32) -> glam::Vec2 {
    glam::Vec2::from_angle(ray.div_ceil(2) as f32 * if ray % 2 == 1 { -spacing } else { spacing })
}
