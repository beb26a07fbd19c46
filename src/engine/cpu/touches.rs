//! Who touches whom, and which walls. Twin of `shaders/shared/touches.wgsl`.

use glam::Vec2;

use crate::engine::state::{Motion, Walker};
use crate::geometry::{Site, Wall};
use crate::model::contact::Touch;
use crate::population::Body;
use crate::random::hash;

/// Everyone, after the drift.
#[derive(Clone, Copy)]
pub struct Touches<'a> {
    pub site: &'a Site,
    pub moved: &'a [Motion],
    pub bodies: &'a [Body],
}

impl Touches<'_> {
    /// `walker` is that of `own`.
    #[inline(always)]
    pub fn between(&self, own: usize, other: usize, walker: &Walker) -> Option<Touch> {
        let site = self.site;
        let ([motion, partner], [body, theirs]) =
            ([&self.moved[own], &self.moved[other]], [&self.bodies[own], &self.bodies[other]]);
        let offset =
            site.seam.between(partner.position, motion.position).as_vec2() * site.lattice.unit;
        let radii = body.radius + theirs.radius;
        // The sum is negative if either has left.
        if offset.length_squared() >= radii * radii.abs() {
            return None;
        }
        let between = |wall: &Wall| {
            wall.has(Wall::OPAQUE) && wall.blocks(&site.lattice, motion.position, -offset)
        };
        if walker.nearby != 0 && site.walls_in(&site.near, walker.nearby).any(between) {
            return None;
        }
        let distance = offset.length();
        Some(Touch {
            normal: if distance > 0.0 {
                offset / distance
            } else {
                parting_direction(body.id, theirs.id)
            },
            overlap: radii - distance,
            velocity: motion.velocity - partner.velocity,
            mass: body.mass * theirs.mass / (body.mass + theirs.mass),
        })
    }

    #[inline(always)]
    pub fn with_walls(&self, own: usize, nearby: u32, mut each: impl FnMut(Touch)) {
        let (site, motion, body) = (self.site, &self.moved[own], &self.bodies[own]);
        for wall in site.walls_in(&site.near, nearby) {
            if let Some(clearance) = wall.facing(&site.lattice, motion.position)
                && clearance.distance < body.radius
            {
                each(Touch {
                    normal: clearance.away,
                    overlap: body.radius - clearance.distance,
                    velocity: motion.velocity,
                    mass: body.mass,
                });
            }
        }
    }
}

/// The way in which one of two people on the same spot is pushed; the other goes the opposite way.
pub fn parting_direction(own: u32, other: u32) -> Vec2 {
    let bits = hash(own.min(other) ^ hash(own.max(other)));
    let direction = (Vec2::new((bits & 0xffff) as f32, (bits >> 16) as f32) - 32767.5).normalize();
    if own < other { direction } else { -direction }
}
