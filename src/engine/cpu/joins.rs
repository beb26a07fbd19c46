//! Taking people across the joins of stairs, and letting them be felt from the other side. Twin of
//! `shaders/passes/joins.wgsl` and `mirror.wgsl`.
//!
//! Whoever is near a join has a ghost on the other side's panel: an entry that others see and touch
//! like anyone, and that only copies their motion. Ghosts are made anew at each sort.

use rayon::prelude::*;

use super::crowd::{Crowd, get, locate};
use super::{LIGHT_PACKS, Step};
use crate::engine::extras::Extra;
use crate::engine::state::{Motion, Walker, unpack_heading};
use crate::geometry::Zone;
use crate::population::Body;
use crate::simd::LANES;

/// Before a sort.
pub fn cross(step: Step, crowd: &mut Crowd) {
    let site = &*step.world.site;
    let packs =
        (&mut crowd.motions, &mut crowd.bodies, &crowd.bearings).into_par_iter().enumerate();
    let ghosts =
        packs.with_min_len(LIGHT_PACKS).flat_map_iter(|(pack, (motions, bodies, bearings))| {
            let mut ghosts = Vec::new();
            for lane in 0..LANES {
                if bodies.id[lane] & Body::GHOST != 0 {
                    bodies.radius[lane] = Body::GONE;
                }
                if !bodies.is_present(lane) || site.zones.grid.list_at(motions.position(lane)) == 0
                {
                    continue;
                }
                let position = site.zones.across_join(&site.lattice, motions.position(lane));
                [motions.x[lane], motions.y[lane]] = position.into();
                let zones = site.zones.at(Zone::NEAR_JOIN, &site.lattice, position);
                let in_view = zones
                    .filter(|(_, zone, place)| !site.hides_way(position, zone.axis * -place.x));
                for (number, (_, zone, _)) in (1..=Body::MOST_GHOSTS).zip(in_view) {
                    let body = Body {
                        id: bodies.id[lane] | number << Body::GHOST_SHIFT,
                        ..bodies.get(lane)
                    };
                    let (heading, flags) = (
                        bearings.heading[lane],
                        Walker::field_in(bearings.flags[lane]) << 16 | Walker::GONE,
                    );
                    // The steering will overwrite the heading, and the guide takes it back from the drive.
                    let walker = Walker {
                        heading,
                        flags,
                        drive: unpack_heading(heading),
                        start: u32::MAX,
                        ..Walker::default()
                    };
                    let motion = Motion {
                        position: position + zone.shift,
                        velocity: get(&motions.velocity, lane),
                    };
                    ghosts.push((pack * LANES + lane, motion, body, walker));
                }
            }
            ghosts
        });
    let (ghosts, first): (Vec<_>, _) = (ghosts.collect(), crowd.count);
    crowd.resize(first + ghosts.len());
    for (ghost, (person, motion, body, walker)) in (first..).zip(ghosts) {
        crowd.put(ghost, motion, body, walker);
        crowd.put_gait(ghost, crowd.gait(person).unwrap_or_default());
        crowd.put_extra(
            ghost,
            Extra {
                pose: crowd.poses.get(person).copied().unwrap_or_default(),
                ..Extra::default()
            },
        );
    }
}

/// Between sorts. `ghosts` has each one's index, and that of its person.
pub fn mirror(step: Step, crowd: &mut Crowd, ghosts: &[[usize; 2]]) {
    let panels = &step.world.site.panels;
    for &[ghost, person] in ghosts {
        let (motions, lane) = locate(&crowd.motions, person);
        let (place, velocity) =
            (panels.in_plan(motions.position(lane)), get(&motions.velocity, lane));
        let (motions, lane) = (&mut crowd.motions[ghost / LANES], ghost % LANES);
        let before = motions.position(lane);
        motions.set(lane, Motion { position: before - panels.in_plan(before) + place, velocity });
        if crowd.has_extras {
            crowd.poses[ghost] = crowd.poses[person];
        }
    }
}
