//! Walking at a safe speed along the best of nine headings. Twin of `shaders/laws/walking.wgsl`.
//!
//! Someone with no room ahead does not want to move, so force cannot add up along a queue.
//! `docs/walking.md` has the formulas, and the reason for each term.

mod decision;

pub use decision::{Decision, Neighbour, Obstacle, Own};

use super::{Law, Model, Shape, Slot, parameters};

pub static TIME_GAP: Law = Law {
    slot: Slot::Walking,
    name: "time-gap",
    help: "People take the heading with most progress, at a speed that keeps a time gap and suits the density ahead.",
    parameters: Walking::PARAMETERS,
    shader: &[
        include_str!("../../../shaders/shared/gait.wgsl"),
        include_str!("../../../shaders/laws/walking.wgsl"),
    ],
};

parameters! {
    pub struct Walking {
        range = 2.0, 0.5..=5.0, "m", "How far people heed others.";
        pace = 1.05, 0.5..=2.0, "", "The default free speed of brisk and pushing people over that of calm ones.";
        time_gap = 1.22, 0.1..=5.0, "s", "Kept to the person ahead.";
        pushing_time_gap = 0.355, 0.1..=5.0, "s", "The same for those who push, or who close up where streams merge.";
        pushing_overlap = 0.172, -0.5..=0.3, "m", "How far the bodies of those overlap when the follower stops. All others stop at a touch.";
        calm_flow = 2.55, 0.1..=50.0, "1/(m s)", "How fast the speed of calm people rises with the free area for each person ahead.";
        brisk_flow = 4.8, 0.1..=50.0, "1/(m s)", "The same for brisk people.";
        pushing_flow = 12.0, 0.1..=50.0, "1/(m s)", "The same for those who push or close up.";
        calm_jam_density = 4.33, 1.0..=20.0, "1/m²", "The density ahead at which calm people stand.";
        brisk_jam_density = 3.25, 1.0..=20.0, "1/m²", "The same for brisk people.";
        pushing_jam_density = 6.3, 1.0..=20.0, "1/m²", "The same for those who push or close up.";
        calm_wall_time = 0.62, 0.05..=2.0, "s", "The time gap that calm people keep to a wall.";
        brisk_wall_time = 0.235, 0.05..=2.0, "s", "The same for all others.";
        lag = 0.295, 0.0..=10.0, "m/s", "However short the gap, people need be no slower than the person ahead by more than this.";
        calm_margin = 0.058, -0.2..=1.0, "m", "The room that calm people need beside the person ahead to ignore them.";
        brisk_margin = 0.173, -0.2..=1.0, "m", "The same for all others.";
        merging = 0.022, 0.001..=1.0, "m²/s²", "How fast others must close in from the sides for brisk people to close up.";
        closing_up = 0.83, 0.0..=1.0, "", "How far they close up, as do all who board an escalator: from 0 for not at all to 1 for as if they pushed.";
        push = 0.05, 0.0..=2.0, "m/s", "The speed that pushing people want even with no room ahead.";
        step_aside = 0.3, 0.0..=3.0, "", "The sideways speed away from someone in touch, as a share of the own speed.";
        sway = 0.18, 0.0..=1.0, "m/s", "The top sideways speed of someone who shifts from foot to foot, for want of room on the level.";
        stranger_time_gap = 0.6, 0.1..=5.0, "s", "Kept to someone who crosses, comes the other way or stands.";
        caution = 0.2, 0.0..=1.0, "", "The share of the free speed that is given up among such strangers.";
        keep_right = 0.285, -2.0..=2.0, "", "The liking for the right in oncoming traffic; negative for the left.";
        squeeze = 1.0, 0.0..=2.0, "m/s", "The speed at which the outnumbered go on through a crowd.";
        give_way = 0.5, 0.0..=3.0, "m/s", "The speed at which that crowd steps back from them.";
        nudge = 0.12, 0.0..=2.0, "m/s", "The speed at which people press against someone who stands in their way.";
        stair_gap = 0.03, 0.0..=0.5, "m", "The gap that is added on stairs.";
        stair_time_gap = 0.7, 0.1..=3.0, "", "The time gap on stairs over that on the level.";
    }
}

impl Walking {
    /// The integral of the weight that leaders have in the density ahead, m². It falls with their
    /// distance, and as the eighth power of the cosine of their bearing.
    fn cone_area(&self) -> f32 {
        35.0 * std::f32::consts::PI / 512.0 * self.range * self.range
    }
}

/// The headings, which are 15° apart.
pub const HEADINGS: usize = 9;
/// The sideways distance over which someone's hold on a heading fades, m: that of a fellow, of a
/// stranger, and of someone who stands within [`ARMS_LENGTH`]. The last is so wide that people press
/// harder between two who stand than straight at one.
pub const FADES: [f32; 3] = [0.25, 0.06, 0.5];
pub const ARMS_LENGTH: f32 = 0.15;
/// The room beside a stranger that it takes to ignore them, m.
pub const STRANGER_MARGIN: f32 = 0.06;
/// The time gap of riders on an escalator, s, and the gap that they stop at, m.
pub const RIDING_TIME_GAP: f32 = 0.15;
pub const RIDING_GAP: f32 = 0.085;
/// A speed that is always allowed towards a wall, so that nobody sticks to one, m/s. It also puts
/// headings in order that are equally blocked.
pub const CREEP: f32 = 0.02;
/// A speed that stands in for none at all, m/s.
pub const STANDSTILL: f32 = 1e-3;
/// Nobody wants to go faster than they do by more than this, m/s. It bounds the drive of runners, who
/// would else shoot out of a door and leave a gap.
pub const SPURT: f32 = 1.5;
/// Ticks in which someone sways to and fro.
pub const SWAY_PERIOD: u32 = 20_000;
/// People heed the density of their fellows all round them too, and so do not hurry out of a crowd. They
/// do so up to this share of the jam density, so that it stops nobody who has room ahead.
pub const MOST_AROUND: f32 = 0.56;
/// From this rank on they do hurry, as others wait to come the other way.
pub const HURRYING_RANK: f32 = 0.25;
/// A wall limits the speed from this gap on, m.
pub const WALL_SIGHT: f32 = 0.5;
/// The gap below which people step aside or give way, m.
pub const PERSONAL_SPACE: f32 = 0.4;
/// People feel others close in from the sides within this, m.
pub const MERGING_RANGE: f32 = 1.2;
/// They remember it for this long, s; and it counts by their speed and this much more, m/s.
pub const MERGING_TIME: f32 = 2.4;
pub const MERGING_AT_REST: f32 = 0.4;
/// They have closed up fully once it is this share above the threshold.
pub const MERGING_SPAN: f32 = 0.25;
/// Those on another route are strangers if the cosine between the directions is below this.
pub const STRANGER_COSINE: f32 = 0.5;
/// Fellows who are imagined, so that one distant stranger gives little rank.
pub const RANK_PRIOR: f32 = 3.0;
/// The size of the personal share of a rank, which breaks ties.
pub const RANK_QUIRK: f32 = 0.01;

/// The shares of a body's radius that count towards people, and towards walls. Shapes other than the
/// disc are as wide as the shoulders, but cover the floor of a smaller disc and turn in a gap.
pub fn breadths(model: &Model) -> [f32; 2] {
    if model.shape == Shape::Circle { [1.0; 2] } else { [0.8, 0.6] }
}
