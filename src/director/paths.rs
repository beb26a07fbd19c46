//! Turning aims into headings, over the navigation mesh.

use glam::Vec2;
use rayon::prelude::*;

use super::{Aim, Charge};
use crate::engine::{Order, pack_heading};
use crate::geometry::DoorState;
use crate::navigation::{NavMesh, Path, Route, Spot};
use crate::world::World;

/// What people keep between their bodies and a corner, m.
const BERTH: f64 = 0.1;
/// Within this of a wall they go along it and not into it, m.
const GRAZING: f32 = 0.03;
/// Someone who has stopped sets off again once their spot is this much further off, m.
const SLACK: f64 = 0.25;
/// Coming up to a spot, the speed is this, m/s, plus that much for each metre to go, 1/s.
const CREEP: f32 = 0.25;
const BRAKING: f32 = 0.8;
/// Ticks after which someone who found no way looks again.
const RETRY: u32 = 20_000;

/// What a path leads to.
#[derive(Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
enum Goal {
    Route(u32),
    Triangle(u32),
}

#[derive(Default, serde::Serialize, serde::Deserialize)]
struct Walk {
    id: u32,
    goal: Option<Goal>,
    path: Option<Path>,
    /// Without a path, when to look again.
    retry: u32,
}

/// One for each of the last charges, in their order.
#[derive(Default, serde::Serialize, serde::Deserialize)]
pub struct Paths(Vec<Walk>);

impl Paths {
    pub fn forget(&mut self) {
        self.0.clear();
    }

    pub(super) fn steer(
        &mut self,
        world: &World,
        doors: &[DoorState],
        now: u32,
        charges: &mut [Charge],
    ) {
        let Some(mesh) = world.navigation.navmesh.as_deref() else {
            return charges
                .iter_mut()
                .for_each(|charge| charge.order.is_held = matches!(charge.aim, Aim::Stay).into());
        };
        let mut old = std::mem::take(&mut self.0).into_iter().peekable();
        self.0.extend(charges.iter().map(|charge| {
            let id = charge.person.id;
            while old.next_if(|walk| walk.id < id).is_some() {}
            old.next_if(|walk| walk.id == id).unwrap_or(Walk { id, ..Walk::default() })
        }));
        (&mut self.0, charges).into_par_iter().with_min_len(64).for_each(|(walk, charge)| {
            let (site, speed) = (&world.site, world.population.bodies[charge.index()].speed);
            let was_held = std::mem::take(&mut charge.order.is_held) != 0;
            let last_heading = std::mem::take(&mut charge.order.heading);
            charge.order.speeds[0] = speed;
            charge.order.flags &= !Order::TO_SPOT;
            if matches!(charge.aim, Aim::Spot(..) | Aim::Towards(_)) {
                charge.order.flags |= Order::TO_SPOT;
            }
            let left = |spot: Spot| {
                spot.point.distance(site.lattice.local(site.panels.in_plan(charge.person.position)))
            };
            match charge.aim {
                Aim::Route if world.navigation.has_fields() => return,
                Aim::Route | Aim::Towards(_) => {}
                Aim::Spot(spot, within)
                    if left(spot) > within + if was_held && within > 0.0 { SLACK } else { 0.0 } =>
                {
                    charge.order.speeds[0] =
                        speed.min(CREEP + BRAKING * (left(spot) - within) as f32);
                }
                // They go on facing the way they came.
                Aim::Spot(..) | Aim::Stay => {
                    return (charge.order.is_held, charge.order.heading) = (1, last_heading);
                }
            }
            charge.order.heading = match mesh.locate(site, charge.person.position) {
                Some(from) => pack_heading(walk.heading(world, mesh, doors, now, from, charge)),
                None => last_heading,
            };
        });
    }
}

impl Walk {
    /// Zero if there is no way.
    fn heading(
        &mut self,
        world: &World,
        mesh: &NavMesh,
        doors: &[DoorState],
        now: u32,
        from: Spot,
        charge: &Charge,
    ) -> Vec2 {
        let route = &world.navigation.routes[charge.order.field as usize];
        let spot = if let Aim::Spot(spot, _) | Aim::Towards(spot) = charge.aim {
            Some(spot)
        } else {
            None
        };
        let goal = Some(
            spot.map_or(Goal::Route(charge.order.field), |spot| Goal::Triangle(spot.triangle)),
        );
        let is_on_path =
            self.path.as_mut().map_or(now < self.retry, |path| path.reach(from.triangle));
        if std::mem::replace(&mut self.goal, goal) != goal || !is_on_path {
            let goals = spot.map_or_else(|| entries(world, mesh, doors, route), |spot| vec![spot]);
            (self.path, self.retry) =
                (mesh.search(from, &goals, route.radius, doors), now.saturating_add(RETRY));
        }
        let Some(path) = &mut self.path else { return Vec2::ZERO };
        path.goal = spot.unwrap_or(path.goal);
        let radius = world.population.bodies[charge.index()].radius;
        let heading = path.heading(mesh, from.point, f64::from(radius) + BERTH);
        // A wall that is no side of the path's triangles may still be in the body's way.
        let wall = world.site.clearance(charge.person.position);
        let into =
            if wall.distance < radius + GRAZING { heading.dot(wall.away).min(0.0) } else { 0.0 };
        (heading - wall.away * into).normalize_or(heading)
    }
}

/// Where a route's targets can be entered. A shut door keeps people a radius off, so places that near one
/// count only if there is no other, and people then go and wait at it.
fn entries(world: &World, mesh: &NavMesh, doors: &[DoorState], route: &Route) -> Vec<Spot> {
    let (site, shut) = (&*world.site, world.site.shut_doors(doors));
    let of_target = |&target: &u32| {
        let (corner, shut) = (site.corner_of_target(target), shut.clone());
        mesh.entries(target).iter().filter(move |spot| {
            shut.clone().all(|door| door.line.distance(spot.point + corner) > route.radius.into())
        })
    };
    let clear = Vec::from_iter(route.targets.iter().flat_map(of_target).copied());
    let all = route.targets.iter().flat_map(|&target| mesh.entries(target)).copied();
    if clear.is_empty() { all.collect() } else { clear }
}
