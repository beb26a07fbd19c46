//! Velocity Verlet with an adaptive step. The engines' drift and force passes carry it out.

use super::{Law, Model, Parameter, Slot};

pub static VERLET: Law = Law {
    slot: Slot::Integrator,
    name: "verlet",
    help: "Velocity Verlet. The step shortens when someone outruns the highest desired speed.",
    parameters: &[
        Parameter {
            name: "max_step",
            default: 0.01,
            range: 0.0001..=0.02,
            unit: "s",
            help: "The longest step.",
        },
        Parameter {
            name: "min_step",
            default: 0.001,
            range: 0.0001..=0.02,
            unit: "s",
            help: "The shortest step. At or above max_step, the step is fixed.",
        },
    ],
    shader: &[],
};

/// The longest step, s, at which a packed crowd of bodies of `mass` kg stays stable.
pub fn stable_step(model: &Model, mass: f64) -> f64 {
    let mut step = model.required(Slot::Driving).get("relaxation_time");
    for block in [Slot::Contact, Slot::Walls].into_iter().filter_map(|slot| model.block(slot)) {
        // Six springs a body allow 2 sqrt(m / 6k); damping and friction take 40% of that.
        let soft = if block.get("give") > 0.0 { block.get("give_stiffness") } else { 0.0 };
        step = step.min(1.2 * (mass / (6.0 * block.get("stiffness").max(soft))).sqrt());
        step = step.min(mass / (6.0 * block.get("damping")));
    }
    step
}
