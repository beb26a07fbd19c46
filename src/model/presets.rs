//! The named lists of blocks.

use super::{
    Block, Law, Model, Shape, anticipation, avoidance, bodies, contact, continuum, detours,
    driving, impatience, integrator, noise, repulsion, response, separation, slowing, stairs,
    steering, vision, walking, wall_repulsion, yielding,
};

pub const DEFAULT: &str = "calibrated";
/// The default of the first release.
pub const EARLIER: &str = "calibrated-1";
pub const NAMES: [&str; 7] =
    [DEFAULT, EARLIER, "power-law", "helbing-2000", "helbing-2005", "vision", "continuum"];

pub fn preset(name: &str) -> Option<Model> {
    let index = NAMES.iter().position(|known| *known == name)?;
    let mut blocks =
        [calibrated, calibrated_1, power_law, helbing_2000, helbing_2005, by_sight, as_continuum]
            [index]();
    blocks.sort_by_key(|block| block.law.slot);
    Some(Model { preset: NAMES[index], shape: Shape::Circle, blocks, custom: None })
}

fn fixed(integrator: &'static Law, step: f64) -> Block {
    integrator.block().with("max_step", step).with("min_step", step)
}

/// `docs/validation.md` tells how the laws' defaults were fitted. A later fit goes here, as changes to
/// them: scenarios rely on the laws' own defaults.
fn calibrated() -> Vec<Block> {
    // Bodies this soft are stable in steps of 0.02 s down to 50 kg.
    let soft = |law: &'static Law, give| {
        law.block()
            .with("stiffness", 30_000.0)
            .with("give", give)
            .with("give_stiffness", 3000.0)
            .with("friction", 4000.0)
            .with("damping", 400.0)
    };
    vec![
        bodies::COMPACT.block(),
        stairs::FRUIN.block(),
        steering::EIKONAL.block().with("refresh", 0.1).with("wall_range", 0.29),
        detours::RAYS.block(),
        walking::TIME_GAP.block(),
        driving::RELAXATION.block().with("relaxation_time", 0.25),
        soft(&contact::BETWEEN_PEOPLE, 0.12),
        soft(&contact::AGAINST_WALLS, 0.08),
        noise::GAUSSIAN.block(),
        integrator::VERLET.block().with("max_step", 0.02),
    ]
}

fn calibrated_1() -> Vec<Block> {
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
        driving::RELAXATION.block(),
        noise::GAUSSIAN.block(),
        integrator::VERLET.block(),
    ]
}

fn power_law() -> Vec<Block> {
    vec![
        bodies::SHOULDER_WIDTH.block(),
        steering::EIKONAL.block().with("refresh", 0.0).with("wall_range", 0.35),
        avoidance::POWER_LAW.block(),
        contact::BETWEEN_PEOPLE.block(),
        contact::AGAINST_WALLS.block(),
        driving::RELAXATION.block(),
        noise::GAUSSIAN.block(),
        integrator::VERLET.block(),
    ]
}

fn helbing_2000() -> Vec<Block> {
    // Limiting the friction would allow longer steps, but faster would no longer be slower.
    let rough = |law: &'static Law| {
        law.block().with("friction", 2.4e5).with("friction_limit", 0.0).with("damping", 0.0)
    };
    vec![
        bodies::HELBING_2000.block(),
        steering::EIKONAL.block().with("refresh", 0.02).with("wall_range", 0.4),
        driving::RELAXATION.block(),
        repulsion::EXPONENTIAL.block(),
        wall_repulsion::EXPONENTIAL.block(),
        rough(&contact::BETWEEN_PEOPLE),
        rough(&contact::AGAINST_WALLS),
        fixed(&integrator::VERLET, 0.001),
    ]
}

fn helbing_2005() -> Vec<Block> {
    vec![
        bodies::HELBING_2005.block(),
        steering::EIKONAL.block().with("wall_range", 0.4),
        impatience::MEAN_SPEED.block(),
        driving::RELAXATION.block().with("relaxation_time", 1.0),
        repulsion::ANISOTROPIC.block(),
        // The square corners of a door in a thick wall would stop a lone walker as free ends do.
        wall_repulsion::POTENTIAL.block().with("jamb_angle", 80.0),
        fixed(&integrator::VERLET, 0.01),
    ]
}

fn by_sight() -> Vec<Block> {
    let soft = |law: &'static Law| {
        law.block().with("stiffness", 5000.0).with("friction", 0.0).with("damping", 0.0)
    };
    vec![
        bodies::MOUSSAID_2011.block(),
        steering::EIKONAL.block().with("refresh", 0.1).with("wall_range", 0.35),
        vision::HEURISTIC.block(),
        driving::RELAXATION.block(),
        soft(&contact::BETWEEN_PEOPLE),
        soft(&contact::AGAINST_WALLS),
        fixed(&integrator::VERLET, 0.01),
    ]
}

fn as_continuum() -> Vec<Block> {
    vec![
        bodies::COMPACT.block(),
        steering::EIKONAL.block().with("refresh", 0.0),
        continuum::COMPRESSIBLE.block(),
        driving::RELAXATION.block(),
        response::BOUNDED.block(),
        separation::MINIMUM_DISTANCE.block(),
        fixed(&integrator::EULER, 0.02),
    ]
}
