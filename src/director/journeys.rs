//! Taking people from one stop of their journey to the next.

use glam::IVec2;

use super::queue::Queue;
use super::seats::{Seats, is_in_doorway};
use super::{Aim, Charge, find};
use crate::geometry::DoorState;
use crate::navigation::Spot;
use crate::population::Stop;
use crate::random::{Purpose, Stream};
use crate::scenario::format::Document;
use crate::scenario::value::{DELAY, Value};
use crate::time::ticks;
use crate::world::World;

/// Ticks for which someone who is called makes for their own spot.
const STEPPING_UP: u32 = 50_000;
/// People are at their spot once they are this near, m; or once they have been slower than this, m/s,
/// for so many ticks.
const SEATED: f64 = 0.2;
const STANDSTILL: f32 = 0.15;
const PATIENCE: u32 = 20_000;
/// With the block `walking` they can squeeze past those who stand. From further off their spot than
/// this, m, they then try for so many ticks.
const NEAR_SPOT: f64 = 0.7;
const LONG_PATIENCE: u32 = 150_000;
/// In place of a stop.
const DISMISSED: u32 = u32::MAX;

/// One person at one waypoint, in ticks.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Visit {
    pub id: u32,
    pub waypoint: u32,
    /// When they came into it, or joined its queue.
    pub arrived: u32,
    /// When their service began.
    pub served: Option<u32>,
    pub left: Option<u32>,
}

#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
enum Stage {
    #[default]
    Walking,
    Queueing,
    /// It is their turn, and they step up.
    Called,
    /// Until this tick.
    Staying(u32),
}

#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
struct Traveller {
    stop: u32,
    stage: Stage,
    /// The present one's place among the visits.
    visit: Option<u32>,
    /// The square that is theirs, and the spot in it that they have yet to get to.
    seat: Option<IVec2>,
    spot: Option<Spot>,
    last_moved: u32,
}

#[derive(serde::Serialize, serde::Deserialize)]
pub struct Journeys {
    seed: u64,
    /// In order of ID; empty if nobody has a journey.
    travellers: Vec<Traveller>,
    /// For each waypoint.
    queues: Vec<Option<Queue>>,
    #[serde(skip)]
    services: Vec<Option<Value>>,
    seats: Seats,
    pub visits: Vec<Visit>,
}

impl Journeys {
    pub fn new(document: &Document, world: &World) -> Self {
        let people = if world.population.itineraries.exist() { world.planned() } else { 0 };
        let waypoints = document.waypoints.values().zip(world.site.exits as u32..);
        Self {
            seed: document.seed,
            travellers: vec![Traveller::default(); people as usize],
            queues: waypoints
                .map(|(waypoint, target)| {
                    waypoint
                        .service
                        .and(waypoint.servers)
                        .map(|servers| Queue::new(target, servers as usize))
                })
                .collect(),
            services: Vec::new(),
            seats: Seats::default(),
            visits: Vec::new(),
        }
    }

    /// Takes from the scenario what checkpoints do not hold.
    pub fn brief(&mut self, document: &Document) {
        self.services = document.waypoints.values().map(|waypoint| waypoint.service).collect();
    }

    /// Ends someone's journey where they are.
    pub fn dismiss(&mut self, index: usize, now: u32) {
        if self.travellers.get(index).is_some_and(|traveller| traveller.stop != DISMISSED) {
            self.leave(index, now);
            self.travellers[index].stop = DISMISSED;
        }
    }

    pub fn is_being_served(&self, index: usize) -> bool {
        let visit = self.travellers.get(index).and_then(|traveller| traveller.visit);
        visit.is_some_and(|visit| self.visits[visit as usize].served.is_some())
    }

    /// For another mesh. People stay where they have got to.
    pub fn forget_spots(&mut self) {
        self.travellers.iter_mut().for_each(|traveller| traveller.spot = None);
    }

    /// Gives the charges their aims and their fields.
    pub(super) fn advance(
        &mut self,
        world: &World,
        doors: &[DoorState],
        now: u32,
        charges: &mut [Charge],
    ) {
        let mesh = world.navigation.navmesh.as_deref();
        if let Some(mesh) = mesh {
            self.queues.iter_mut().flatten().for_each(|queue| queue.look(world, mesh, charges));
        }
        let mut joining = Vec::new();
        for charge in charges.iter_mut() {
            let stops = world.population.itineraries.of(charge.index());
            while let Some(traveller) = self
                .travellers
                .get(charge.index())
                .filter(|traveller| (traveller.stop as usize) < stops.len())
            {
                let next = traveller.stop as usize;
                (charge.order.field, charge.aim) = (stops[next].field, Aim::Route);
                if next + 1 == stops.len()
                    || !self.go_on((world, doors), now, stops[next], charge, &mut joining)
                {
                    break;
                }
            }
        }
        let Some(mesh) = mesh else { return };
        joining.sort_by(|a: &(f32, usize, usize), b| a.0.total_cmp(&b.0));
        joining.into_iter().for_each(|(_, waypoint, person)| {
            self.queues[waypoint].iter_mut().for_each(|queue| queue.join(person))
        });
        for waypoint in 0..self.queues.len() {
            while let Some(at) = self.queues[waypoint]
                .as_mut()
                .and_then(Queue::call)
                .and_then(|person| find(charges, person))
            {
                self.travellers[charges[at].index()].stage = Stage::Called;
                self.find_seat((world, doors), now, waypoint, &charges[at]);
                charges[at].aim =
                    self.travellers[charges[at].index()].spot.map_or(Aim::Route, Aim::Towards);
            }
            self.queues[waypoint]
                .iter()
                .for_each(|queue| queue.line_up(world, mesh, doors, charges));
        }
    }

    /// Returns whether they have got to another stage, which may be over at once too. Those who join a
    /// queue are added to `joining`: how near they are, the waypoint, and their index.
    fn go_on(
        &mut self,
        (world, doors): (&World, &[DoorState]),
        now: u32,
        stop: Stop,
        charge: &mut Charge,
        joining: &mut Vec<(f32, usize, usize)>,
    ) -> bool {
        let (site, index, position) = (&*world.site, charge.index(), charge.person.position);
        let is_inside = |waypoint: usize| {
            site.targets[site.exits + waypoint].contains(site.lattice.local(position))
        };
        let after = |time: u32| {
            Stage::Staying(now.saturating_add(time).saturating_add(stop.wait).max(stop.until))
        };
        let Traveller { stage, visit, spot, last_moved, .. } = self.travellers[index];
        self.travellers[index].stage =
            match (stage, visit.map(|visit| &mut self.visits[visit as usize])) {
                (Stage::Walking, _) if stop.is_in_place => after(0),
                (Stage::Walking, _) => {
                    let waypoints = world.navigation.routes[stop.field as usize]
                        .targets
                        .iter()
                        .map(|&target| target as usize - site.exits);
                    let nearness = |waypoint: usize| match &self.queues[waypoint] {
                        Some(queue) => Some((queue.nearness(world, doors, position)?, waypoint)),
                        None => is_inside(waypoint).then_some((0.0, waypoint)),
                    };
                    let Some((distance, waypoint)) =
                        waypoints.filter_map(nearness).min_by(|a, b| a.0.total_cmp(&b.0))
                    else {
                        return false;
                    };
                    self.travellers[index].visit = Some(self.visits.len() as u32);
                    self.visits.push(Visit {
                        id: charge.person.id,
                        waypoint: waypoint as u32,
                        arrived: now,
                        served: None,
                        left: None,
                    });
                    if self.queues[waypoint].is_some() {
                        joining.push((distance, waypoint, index));
                        Stage::Queueing
                    } else {
                        if stop.wait > 0 || stop.until > now {
                            self.find_seat((world, doors), now, waypoint, charge);
                        }
                        after(0)
                    }
                }
                (Stage::Called, Some(visit)) if is_inside(visit.waypoint as usize) => {
                    visit.served = Some(now);
                    let service = self.services[visit.waypoint as usize];
                    after(
                        service.map_or(0, |service| {
                            ticks(service.draw(&DELAY, self.stream(index, 1)))
                        }),
                    )
                }
                (Stage::Called, _) => {
                    // Someone who cannot get to their spot takes any way in.
                    let spot = spot.filter(|_| now - last_moved < STEPPING_UP);
                    charge.aim = spot.map_or(Aim::Route, Aim::Towards);
                    return false;
                }
                (Stage::Queueing, _) => return false,
                (Stage::Staying(until), _) if now < until => {
                    charge.aim = self.travellers[index].settle(world, now, charge);
                    return false;
                }
                (Stage::Staying(_), _) => {
                    self.leave(index, now);
                    Stage::Walking
                }
            };
        true
    }

    fn leave(&mut self, index: usize, now: u32) {
        let Traveller { stop, visit, seat, .. } = self.travellers[index];
        if let Some(visit) = visit.map(|visit| &mut self.visits[visit as usize]) {
            visit.left = Some(now);
            self.queues[visit.waypoint as usize].iter_mut().for_each(|queue| queue.release(index));
        }
        self.seats.free(seat);
        self.travellers[index] = Traveller { stop: stop + 1, ..Traveller::default() };
    }

    /// One of a person's two for their present stop.
    fn stream(&self, index: usize, which: u64) -> Stream {
        Stream::new(
            self.seed,
            Purpose::Visit,
            (index as u64) << 32 | u64::from(self.travellers[index].stop) << 1 | which,
        )
    }

    fn find_seat(
        &mut self,
        scene: (&World, &[DoorState]),
        now: u32,
        waypoint: usize,
        charge: &Charge,
    ) {
        let random = self.stream(charge.index(), 0);
        let traveller = &mut self.travellers[charge.index()];
        (traveller.seat, traveller.spot) = self.seats.find(scene, waypoint, charge, random);
        traveller.last_moved = now;
    }

    /// Takes those out of the queues whom a door has shut out. They set off for their waypoint again.
    pub(super) fn review_queues(
        &mut self,
        world: &World,
        doors: &[DoorState],
        now: u32,
        charges: &[Charge],
    ) {
        let Some(mesh) = world.navigation.navmesh.as_deref() else { return };
        let for_good = |&state| if state == DoorState::Open { state } else { DoorState::Locked };
        let doors = Vec::from_iter(doors.iter().map(for_good));
        for charge in charges {
            let Some(&Traveller {
                stage: Stage::Queueing | Stage::Called,
                visit: Some(visit),
                stop,
                ..
            }) = self.travellers.get(charge.index())
            else {
                continue;
            };
            let goals =
                mesh.entries(world.site.exits as u32 + self.visits[visit as usize].waypoint);
            let from = mesh.locate(&world.site, charge.person.position);
            if from.is_some_and(|from| mesh.search(from, goals, 0.0, &doors).is_none()) {
                self.leave(charge.index(), now);
                self.travellers[charge.index()].stop = stop;
            }
        }
    }
}

impl Traveller {
    /// The aim of someone who stays at a stop.
    fn settle(&mut self, world: &World, now: u32, charge: &Charge) -> Aim {
        if charge.person.velocity.length() > STANDSTILL {
            self.last_moved = now;
        }
        let own = world.site.lattice.local(world.site.panels.in_plan(charge.person.position));
        let is_content = |spot: &mut Spot| {
            let left = spot.point.distance(own);
            let goes_on = world.model.has_walking() && left > NEAR_SPOT;
            let patience = if goes_on { LONG_PATIENCE } else { PATIENCE };
            let here = world.site.lattice.local(charge.person.position);
            left < SEATED
                || now - self.last_moved > patience && !(goes_on && is_in_doorway(world, here))
        };
        self.spot.take_if(is_content);
        self.spot.map_or(Aim::Stay, |spot| Aim::Spot(spot, 0.0))
    }
}
