//! The named lists of blocks.

use super::{
    Model, avoidance, bodies, contact, driving, integrator, noise, slowing, steering, yielding,
};

pub const DEFAULT: &str = "calibrated";
pub const NAMES: [&str; 2] = [DEFAULT, "power-law"];

pub fn preset(name: &str) -> Option<Model> {
    let preset = NAMES.into_iter().find(|known| *known == name)?;
    let mut blocks = if preset == DEFAULT {
        vec![
            bodies::COMPACT.block(),
            steering::EIKONAL.block(),
            slowing::WEIDMANN.block(),
            yielding::STEP_BACK.block(),
            // With two bodies' radii this stays within the 3 m that slowing searches anyway.
            avoidance::POWER_LAW.block().with("cutoff", 2.5),
        ]
    } else {
        vec![
            bodies::SHOULDER_WIDTH.block(),
            steering::EIKONAL.block().with("refresh", 0.0).with("wall_range", 0.35),
            avoidance::POWER_LAW.block(),
        ]
    };
    blocks.extend([
        driving::RELAXATION.block(),
        contact::BETWEEN_PEOPLE.block(),
        contact::AGAINST_WALLS.block(),
        noise::GAUSSIAN.block(),
        integrator::VERLET.block(),
    ]);
    blocks.sort_by_key(|block| block.law.slot);
    Some(Model { preset, blocks })
}
