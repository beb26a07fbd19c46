//! Walking at a safe speed along the best of nine headings. Twin of `shaders/laws/walking.wgsl`.
//!
//! Someone with no room ahead does not want to move, so force cannot add up along a queue.
//! `docs/model.md` has the formulas, and the reason for each term.

mod decision;

pub use decision::{Decision, Neighbour, Obstacle, Own};

use super::{Law, Model, Shape, Slot, parameters};

pub static TIME_GAP: Law = Law {
    slot: Slot::Walking,
    name: "time-gap",
    help: "People take the heading with most progress, at a speed that keeps a time gap and suits the density ahead.",
    parameters: Walking::PARAMETERS,
    shader: &[include_str!("../../../shaders/laws/walking.wgsl")],
};

parameters! {
    pub struct Walking {
        range = 2.0, 0.5..=5.0, "m", "x";
        calm_time_gap = 1.1, 0.1..=5.0, "s", "x";
        brisk_time_gap = 0.9, 0.1..=5.0, "s", "x";
        pushing_time_gap = 0.45, 0.1..=5.0, "s", "x";
        calm_overlap = 0.02, -0.5..=0.3, "m", "x";
        brisk_overlap = 0.04, -0.5..=0.3, "m", "x";
        pushing_overlap = 0.14, -0.5..=0.3, "m", "x";
        calm_flow = 2.3, 0.1..=50.0, "1/(m s)", "x";
        brisk_flow = 3.8, 0.1..=50.0, "1/(m s)", "x";
        pushing_flow = 5.0, 0.1..=50.0, "1/(m s)", "x";
        calm_jam_density = 4.2, 1.0..=20.0, "1/m²", "x";
        brisk_jam_density = 3.6, 1.0..=20.0, "1/m²", "x";
        pushing_jam_density = 6.5, 1.0..=20.0, "1/m²", "x";
        calm_wall_time = 0.45, 0.05..=2.0, "s", "x";
        brisk_wall_time = 0.25, 0.05..=2.0, "s", "x";
        calm_lag = 2.0, 0.0..=10.0, "m/s", "x";
        brisk_lag = 0.25, 0.0..=10.0, "m/s", "x";
        calm_margin = 0.15, -0.2..=1.0, "m", "x";
        brisk_margin = 0.15, -0.2..=1.0, "m", "x";
        fade = 0.25, 0.01..=1.0, "m", "x";
        cone = 0.5, 0.0..=1.0, "", "x";
        crowding = 0.0, 0.0..=1.0, "", "x";
        calm_wall_away = 0.0, 0.0..=3.0, "", "x";
        away = 1.0, 0.0..=3.0, "m/s", "x";
        give_way = 1.0, 0.0..=3.0, "m/s", "x";
        merging = 0.017, 0.001..=1.0, "m²/s²", "x";
        merging_span = 0.017, 0.001..=1.0, "m²/s²", "x";
        merging_rest = 0.3, 0.0..=3.0, "m/s", "x";
        merging_time = 3.0, 0.5..=30.0, "s", "x";
        stranger_time_gap = 1.15, 0.1..=5.0, "s", "x";
        stranger_margin = 0.06, -0.2..=1.0, "m", "x";
        stranger_fade = 0.06, 0.01..=1.0, "m", "x";
        squeeze = 0.7, 0.0..=2.0, "m/s", "x";
        nudge = 0.15, 0.0..=2.0, "m/s", "x";
        caution = 0.1, 0.0..=1.0, "", "x";
        keep_right = 0.3, -2.0..=2.0, "", "x";
        pace = 1.06, 0.5..=2.0, "", "x";
        push = 0.1, 0.0..=2.0, "m/s", "x";
        stair_gap = 0.03, 0.0..=0.5, "m", "x";
        stair_time = 1.0, 0.1..=3.0, "", "x";
        escalator_time_gap = 0.6, 0.1..=5.0, "s", "x";
        wall_overlap = 0.0, -0.2..=0.2, "m", "x";
    }
}

/// The headings, from the right to the left, and the angle between them, rad.
pub const HEADINGS: usize = 9;
pub const HEADING_SPACING: f32 = 15.0 * std::f32::consts::PI / 180.0;
/// A speed that is always allowed towards a wall, so that nobody sticks to one, m/s. It also puts
/// headings in order that are equally blocked.
pub const CREEP: f32 = 0.02;
/// A speed that stands in for none at all, m/s.
pub const STANDSTILL: f32 = 1e-3;
/// A wall limits the speed from this gap on, m.
pub const WALL_SIGHT: f32 = 0.5;
/// The gap below which people step aside or give way, m.
pub const PERSONAL_SPACE: f32 = 0.4;
/// People feel others close in from the sides within this, m.
pub const MERGING_RANGE: f32 = 1.2;
/// Those on another route are strangers if the cosine between the directions is below this.
pub const STRANGER_COSINE: f32 = 0.5;
/// Fellows who are imagined, so that one distant stranger gives little rank.
pub const RANK_PRIOR: f32 = 3.0;
/// The size of the personal share of a rank, which breaks ties.
pub const RANK_QUIRK: f32 = 0.01;
/// The rank of someone who stands. All others' are positive.
pub const STANDING: f32 = -1.0;

/// The shares of a body's radius that count towards people, and towards walls. Shapes other than the
/// disc are as wide as the shoulders, but cover the floor of a smaller disc and turn in a gap.
pub fn breadths(model: &Model) -> [f32; 2] {
    if model.shape == Shape::Circle { [1.0; 2] } else { [0.8, 0.6] }
}
