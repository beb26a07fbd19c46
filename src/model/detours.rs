//! Steering round congestion. Twin of `shaders/laws/detours.wgsl`.
//!
//! Now and then each person compares a few straight rays by the time that the crowd on them would
//! cost, and by how much longer they make the route. They turn towards the cheapest.

use glam::Vec2;

use super::bodies::USUAL_SPEED;
use super::{Law, Slot, fan, parameters};

pub static RAYS: Law = Law {
    slot: Slot::Detours,
    name: "rays",
    help: "People turn off their route where a straight way beside it is less congested.",
    parameters: Detours::PARAMETERS,
    shader: &[include_str!("../../shaders/laws/detours.wgsl")],
};

parameters! {
    pub struct Detours {
        range = 4.0, 1.0..=10.0, "m", "The length of a ray.";
        tolerance = 0.55, 0.0..=6.0, "1/m²", "People look for no detour past a standing crowd that is thinner.";
        detour_cost = 0.2, 0.01..=10.0, "1/m²", "A metre more of route is as bad as a metre through a standing crowd this dense.";
        jam_density = 2.8, 0.5..=10.0, "1/m²", "Where the crowd ahead is denser, a detour only ends in it, and so costs more.";
        jam_cost = 4.0, 0.0..=20.0, "", "How much the cost of a detour rises with that excess.";
    }
}

/// Ticks between two comparisons of the rays. For those who keep to their route it is twice this.
pub const INTERVAL: u32 = 5000;
/// The time in which people take up a new aim, s.
pub const TURNING_TIME: f32 = 0.3;
/// The rays, of which the first is the route itself, and the angle between them, rad.
pub const RAY_COUNT: usize = 5;
pub const RAY_SPACING: f32 = 0.55;
/// The places on a ray at which the crowd is looked at.
pub const RAY_SAMPLES: usize = 3;
/// A ray ends this far short of a wall, m.
pub const WALL_BERTH: f32 = 0.3;
/// A ray that a wall cuts short costs this share of a crowd as dense as that ahead and this much more,
/// 1/m², for each metre that it lacks.
pub const WALL_COST: f32 = 0.5;
pub const WALL_DENSITY: f32 = 0.6;
/// No ray is taken to where the route has turned away by more than this sine. It would cross the
/// divide between two exits, and that choice is the routing's.
pub const PARTING_SINE: f32 = 0.5;
/// The crowd at a place is that round the nearest person within this, m. Two rows of the cell list
/// must hold it.
pub const SAMPLE_REACH: f32 = 0.5;
/// People turn in full from the second of these distances from a wall, and not at all within the
/// first, m. There the route leads them round its corners.
pub const WALL_FADE: [f32; 2] = [0.15, 0.35];

/// What the rays of one person meet.
pub trait Survey {
    /// How far a unit vector leads before a wall, up to `range`, m.
    fn free_length(&self, ray: Vec2, range: f32) -> f32;
    /// The density, 1/m², and the velocity of the crowd at the end of a way; zero if nobody is there.
    fn crowd(&self, way: Vec2) -> (f32, Vec2);
    /// The direction of their route there.
    fn route(&self, way: Vec2) -> Vec2;
}

/// The density of a standing crowd that is as slow to pass as one that goes along at `speed`, 1/m².
#[inline(always)]
fn congestion(density: f32, speed: f32) -> f32 {
    (density * (1.0 - speed / USUAL_SPEED)).max(0.0)
}

impl Detours {
    /// The sine of the turn towards the cheapest ray.
    #[inline(always)]
    pub fn aim(&self, survey: &impl Survey, route: Vec2) -> f32 {
        let length = |ray| (survey.free_length(ray, self.range + WALL_BERTH) - WALL_BERTH).max(0.0);
        let samples = |ray: Vec2, length: f32| {
            (0..RAY_SAMPLES).map(move |k| ray * (length * (k as f32 + 0.5) / RAY_SAMPLES as f32))
        };
        let (mut sum, mut thinnest, mut thickest, mut last) = (0.0, f32::MAX, 0.0f32, 0.0);
        for way in samples(route, length(route)) {
            let (density, velocity) = survey.crowd(way);
            sum += congestion(density, velocity.dot(route));
            last = congestion(density, velocity.length());
            (thinnest, thickest) = (thinnest.min(last), thickest.max(last));
        }
        // Traffic that flows is no reason for a detour, and deep in a jam there is no way round.
        if thickest <= self.tolerance || thinnest > self.jam_density {
            return 0.0;
        }
        let ahead = sum / RAY_SAMPLES as f32;
        let detour_cost = self.detour_cost + self.jam_cost * (last - self.jam_density).max(0.0);
        let (mut least, mut aim) = (0.0, 0.0);
        for turn in (1..RAY_COUNT).map(|ray| fan(ray, RAY_SPACING)) {
            let (ray, length) = (route.rotate(turn), length(route.rotate(turn)));
            let step = length / RAY_SAMPLES as f32;
            let mut cost =
                WALL_COST * (WALL_DENSITY + ahead) * (self.range - length) - ahead * length;
            // What is added from here on is never negative, so most rays are given up early.
            for way in samples(ray, length) {
                if cost < least {
                    let (density, velocity) = survey.crowd(way);
                    cost += step * congestion(density, velocity.dot(route));
                }
            }
            for way in samples(ray, length) {
                if cost < least {
                    let there = survey.route(way);
                    let parts = route.perp_dot(there) * turn.y.signum() > PARTING_SINE;
                    cost = if parts {
                        least
                    } else {
                        cost + step * detour_cost * (1.0 - ray.dot(there))
                    };
                }
            }
            if cost < least {
                (least, aim) = (cost, turn.y);
            }
        }
        aim
    }
}
