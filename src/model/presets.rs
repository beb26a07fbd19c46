//! The named lists of blocks.

use super::{
    Block, Law, Model, anticipation, avoidance, bodies, contact, driving, integrator, noise,
    slowing, steering, yielding,
};

pub const DEFAULT: &str = "calibrated";
pub const NAMES: [&str; 2] = [DEFAULT, "power-law"];

pub fn preset(name: &str) -> Option<Model> {
    let preset = NAMES.into_iter().find(|known| *known == name)?;
    let mut blocks = if preset == DEFAULT { calibrated() } else { power_law() };
    blocks.extend([
        driving::RELAXATION.block(),
        noise::GAUSSIAN.block(),
        integrator::VERLET.block(),
    ]);
    blocks.sort_by_key(|block| block.law.slot);
    Some(Model { preset, blocks })
}

/// `docs/validation.md` tells how these values, and the defaults of anticipation, were found. A refit
/// goes here: scenarios rely on the laws' own defaults.
fn calibrated() -> Vec<Block> {
    let soft = |law: &'static Law, give| {
        law.block()
            .with("give", give)
            .with("give_stiffness", 3000.0)
            .with("friction", 4000.0)
            .with("damping", 400.0)
    };
    vec![
        bodies::COMPACT.block(),
        steering::EIKONAL.block(),
        slowing::WEIDMANN.block().with("range", 2.8).with("gamma", 2.3).with("jam_density", 4.0),
        anticipation::SIDESTEP.block(),
        yielding::STEP_BACK.block().with("threshold", 0.02),
        // With two bodies' radii the cutoff stays within the 3 m that anticipation searches anyway.
        avoidance::POWER_LAW
            .block()
            .with("cutoff", 2.5)
            .with("strength", 2.6)
            .with("max_acceleration", 5.1),
        soft(&contact::BETWEEN_PEOPLE, 0.09),
        soft(&contact::AGAINST_WALLS, 0.05),
    ]
}

fn power_law() -> Vec<Block> {
    vec![
        bodies::SHOULDER_WIDTH.block(),
        steering::EIKONAL.block().with("refresh", 0.0).with("wall_range", 0.35),
        avoidance::POWER_LAW.block(),
        contact::BETWEEN_PEOPLE.block(),
        contact::AGAINST_WALLS.block(),
    ]
}
