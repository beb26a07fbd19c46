//! Whose turn it is at the doors that limit the flow.

use glam::{IVec2, Vec2};

use super::{Charge, PERIOD, find};
use crate::engine::unpack_heading;
use crate::geometry::{DoorState, Site, Zone};
use crate::time::{seconds, ticks};
use crate::world::World;

/// A permit goes to someone whose body is within this of the door, m, so that nobody who finds the
/// door free has to slow down.
const APPROACH: f32 = 0.45;
/// The least cosine between their way and the way through.
const LEAST_INTENT: f32 = 0.25;
/// Someone who backs off faster than this is passed over, m/s.
const RETREAT: f32 = 0.15;
/// A permit that is not used lapses after this many ticks.
const VALIDITY: u32 = 30_000;

#[derive(serde::Serialize, serde::Deserialize)]
struct Permit {
    person: usize,
    /// Whether they were to the door's left.
    side: bool,
    issued: u32,
}

#[derive(Default, serde::Serialize, serde::Deserialize)]
struct Turnstile {
    permits: Vec<Permit>,
    /// The permits that could be given at once.
    credit: f64,
    /// When the first person was seen to have passed, and how many have.
    first: Option<u32>,
    passed: usize,
    /// The tick by which the next will have passed, unless people block each other.
    expected: u32,
}

#[derive(serde::Serialize, serde::Deserialize)]
pub struct Turnstiles {
    doors: Vec<Turnstile>,
    last: u32,
}

impl Turnstiles {
    pub fn new(doors: usize) -> Self {
        Self {
            doors: (0..doors).map(|_| Turnstile { credit: 1.0, ..Turnstile::default() }).collect(),
            last: 0,
        }
    }

    /// Whether it is a door's limit that holds people up.
    pub fn is_busy(&self, door: usize, now: u32) -> bool {
        now < self.doors[door].expected
    }

    pub(super) fn admit(
        &mut self,
        world: &World,
        states: &[DoorState],
        now: u32,
        charges: &mut [Charge],
    ) {
        let (site, elapsed) = (&*world.site, seconds(now - std::mem::replace(&mut self.last, now)));
        if site.doors.iter().all(|door| door.max_flow.is_none()) {
            return;
        }
        for (door, turnstile) in self.doors.iter_mut().enumerate() {
            let flow = site.doors[door].max_flow.unwrap_or(0.0);
            // What is earned within a period is kept, or rounding to periods would lower the flow.
            let earned = (turnstile.credit + flow * elapsed).min(1.0 + flow * seconds(PERIOD));
            turnstile.credit = turnstile.credit.max(earned);
            turnstile.review(site, door, states[door] == DoorState::Open, now, charges);
        }
        for Application { at, doors, .. } in applications(world, states, charges) {
            let held = charges[at].order.permits();
            let wanted = || doors.into_iter().flatten();
            let is_wanted =
                |number: &u32| *number == 0 || wanted().any(|(door, _)| door as u32 + 1 == *number);
            let missing = || wanted().filter(|&(door, _)| !held.contains(&(door as u32 + 1)));
            let is_free = |(door, _): (usize, bool)| {
                site.doors[door].max_flow.is_some_and(|flow| self.doors[door].is_free(flow, now))
            };
            // Turns at two doors are given together or not at all, or each could wait for the other.
            if held.iter().all(is_wanted) && missing().all(is_free) {
                for (door, side) in missing() {
                    self.doors[door].credit -= 1.0;
                    self.doors[door].permits.push(Permit {
                        person: charges[at].index(),
                        side,
                        issued: now,
                    });
                    charges[at].order.replace_permit(0, door as u32 + 1);
                }
            }
        }
    }
}

impl Turnstile {
    /// Counting from the first to pass keeps the flow that is measured at the door within the limit.
    fn is_free(&self, flow: f64, now: u32) -> bool {
        let allowed = 1.0 + self.first.map_or(0.0, |first| flow * seconds(now - first));
        self.credit >= 1.0 && (self.passed + self.permits.len() + 1) as f64 <= allowed
    }

    /// Takes back the permits that have been used or have lapsed.
    fn review(
        &mut self,
        site: &Site,
        door: usize,
        is_open: bool,
        now: u32,
        charges: &mut [Charge],
    ) {
        let [start, end] = [site.doors[door].line.0, site.doors[door].line.1]
            .map(|end| site.panels.in_plan(site.lattice.snap(end)));
        self.permits.retain(|permit| {
            let charge = find(charges, permit.person).map(|at| &mut charges[at]);
            let is_left = |charge: &&mut Charge| {
                let offset = site.seam.between(start, site.panels.in_plan(charge.person.position));
                let offset = site.lattice.offset(IVec2::ZERO, offset);
                site.lattice.offset(start, end).perp_dot(offset) > 0.0
            };
            // Whoever is gone has left by a target at the door.
            let has_passed = charge.as_ref().map(is_left) != Some(permit.side);
            if has_passed {
                self.passed += 1;
                self.first.get_or_insert(now);
                let turn = site.doors[door].max_flow.map_or(0, |flow| ticks(1.0 / flow));
                self.expected = now.saturating_add(turn + VALIDITY);
            }
            let holds = !has_passed && is_open && now - permit.issued < VALIDITY;
            // One that has lapsed goes to someone else.
            self.credit += f64::from(!has_passed && !holds && is_open);
            charge
                .filter(|_| !holds)
                .into_iter()
                .for_each(|charge| charge.order.replace_permit(door as u32 + 1, 0));
            holds
        });
    }
}

/// Someone who wants to pass a door.
struct Application {
    /// From their body to it, m.
    gap: f32,
    /// Their place among the charges.
    at: usize,
    /// That door, and one so close behind it that their body must reach through that too; each with
    /// whether they are to its left.
    doors: [Option<(usize, bool)>; 2],
}

/// For the open doors that have a limit, the nearest first.
fn applications(world: &World, states: &[DoorState], charges: &[Charge]) -> Vec<Application> {
    let (site, mut found) = (&*world.site, Vec::new());
    for (at, charge @ Charge { person, order, .. }) in
        charges.iter().enumerate().filter(|(_, charge)| charge.order.is_held == 0)
    {
        let radius = world.population.bodies[charge.index()].radius;
        // Each one's distance, index and side, and the way to it.
        let near = || {
            site.zones.at(Zone::DOOR, &site.lattice, person.position).filter_map(
                |(_, zone, place)| {
                    let (door, side) = (zone.door as usize - 1, place.y > 0.0);
                    let towards: Vec2 = zone.axis.perp() * if side { -1.0 } else { 1.0 };
                    (site.doors[door].max_flow.is_some() && states[door] == DoorState::Open)
                        .then_some((place.y.abs(), door, side, towards))
                },
            )
        };
        for (distance, door, side, towards) in near() {
            let way = match order.heading {
                0 => world.navigation.direction(order.field, person.position),
                packed => unpack_heading(packed),
            };
            let next = near()
                .filter(|other| other.1 != door && other.3.dot(towards) > LEAST_INTENT)
                .min_by(|a, b| a.0.total_cmp(&b.0));
            let is_in_the_way = |other: &(f32, usize, bool, Vec2)| {
                other.0 - distance * other.3.dot(towards) < radius + Zone::PERMIT_MARGIN
            };
            if distance - radius < APPROACH
                && way.dot(towards) > LEAST_INTENT
                && person.velocity.dot(towards) > -RETREAT
                && next.is_none_or(|other| (other.0, other.1) > (distance, door))
            {
                let next = next.filter(is_in_the_way).map(|other| (other.1, other.2));
                found.push(Application {
                    gap: distance - radius,
                    at,
                    doors: [Some((door, side)), next],
                });
            }
        }
    }
    found.sort_by(|a, b| a.gap.total_cmp(&b.gap));
    found
}
