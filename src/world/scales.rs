//! Step lengths and search distances that follow from the model and the people.

use super::LONGEST_MOVE;
use crate::error::{Error, Result};
use crate::geometry::Wall;
use crate::model::{Model, Slot, integrator, walking};
use crate::population::Distributions;
use crate::time::{TICKS_PER_SECOND, seconds, ticks};

#[repr(C)]
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
pub struct Scales {
    /// Ticks.
    pub max_step: u32,
    pub min_step: u32,
    /// Ticks between refreshes of steering and avoidance; zero for every step.
    pub refresh: u32,
    /// The highest desired speed, m/s.
    pub top_speed: f32,
    /// The greatest radius, m.
    pub widest: f32,
    /// How far anyone may move before the lists of what is near them must be rebuilt, m.
    pub slack: f32,
    /// The greatest distance between two centres that act on each other, m.
    pub range: f32,
    /// How near a wall must be to matter before the next rebuild, m.
    pub reach: f32,
}

/// The most that anyone's desired speed can be, in free speeds.
pub fn haste(model: &Model) -> f32 {
    model.single(Slot::Impatience, "max_factor").unwrap_or(1.0)
}

impl Scales {
    /// Whether these would do in place of the `needed` ones.
    pub fn cover(&self, needed: &Self) -> bool {
        let lengths = |scales: &Self| [scales.widest, scales.slack, scales.range, scales.reach];
        self.max_step <= needed.max_step
            && lengths(self).iter().zip(lengths(needed)).all(|(&have, need)| have >= need)
    }

    pub fn new(
        model: &Model,
        people: &[Distributions],
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let (steering, integrator) =
            (model.required(Slot::Steering), model.required(Slot::Integrator));
        let lightest = people.iter().map(Distributions::least_mass).fold(f64::MAX, f64::min);
        let stable = (integrator::stable_step(model, lightest) * TICKS_PER_SECOND) as u32;
        let wanted = ticks(integrator.get("max_step"));
        if stable == 0 {
            return Err(Error::input(
                "model",
                format!("contacts are too stiff for bodies of {lightest} kg"),
            ));
        } else if stable < wanted {
            let key =
                model.block(Slot::TimeStep).map_or("integrator.max_step", |_| "time_step.step");
            warnings.push(format!(
                "model.{key}: shortened to {} s, to keep contacts of {lightest:.0} kg bodies stable",
                seconds(stable)
            ));
        }
        let max_step = wanted.min(stable);
        let top_speed =
            people.iter().map(Distributions::top_speed).fold(1.0, f32::max) * haste(model);
        let widest = people.iter().map(|people| people.radii()[1]).fold(0.1, f32::max);
        // Enough to last from one refresh to the next unless someone is flung.
        let slack = (1.1 * top_speed * steering.single("refresh")).min(0.25);
        let value = |slot, name| model.single(slot, name).unwrap_or(0.0);
        let most = |values: &[f32]| values.iter().copied().fold(0.0, f32::max);
        let between_centres = most(
            &[Slot::Walking, Slot::Slowing, Slot::Anticipation, Slot::Herding, Slot::Headway]
                .map(|slot| value(slot, "range")),
        );
        // What acts at every step must be found while the cell list ages.
        let at_every_step = most(&[
            value(Slot::Repulsion, "cutoff"),
            value(Slot::Separation, "distance"),
            model
                .custom
                .as_ref()
                .filter(|force| force.has_pair_force)
                .map_or(0.0, |force| force.range as f32),
        ]);
        let between_skins = most(&[
            value(Slot::Avoidance, "cutoff"),
            value(Slot::Vision, "horizon"),
            at_every_step + 2.0 * slack,
        ]);
        let walls = most(&[
            steering.single("wall_range"),
            LONGEST_MOVE + Wall::MIN_CLEARANCE,
            // A wall between two bodies that touch may be a whole diameter from one of them.
            2.0 * widest,
            widest + value(Slot::WallRepulsion, "cutoff"),
            value(Slot::Separation, "wall_distance"),
            // These are looked at right after a sort, and so need no slack.
            if model.has_walking() { widest + walking::WALL_SIGHT - slack } else { 0.0 },
            2.0 * widest + value(Slot::Shoulders, "margin") + value(Slot::Shoulders, "look_ahead"),
        ]);
        Ok(Self {
            max_step,
            min_step: ticks(integrator.get("min_step")).min(max_step),
            refresh: ticks(steering.get("refresh")),
            top_speed,
            widest,
            slack,
            range: between_centres.max(2.0 * widest + between_skins),
            reach: walls + slack,
        })
    }
}
