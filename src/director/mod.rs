//! The decisions that the host makes for both engines: journeys, queues, turns at doors, paths over
//! the mesh, and new fields.
//!
//! They are few and branch much, and a queue is serial by nature. They are made at fixed ticks, so a
//! run does not depend on when it is looked at. A scenario that needs none has no director.

mod changes;
mod doors;
mod journeys;
mod paths;
mod patience;
mod queue;
mod seats;

use std::mem::take;
use std::sync::Arc;

pub use journeys::Visit;

use crate::engine::{Directive, Order, Sample, barred};
use crate::geometry::DoorState;
use crate::measure::{Activity, Ledger};
use crate::navigation::{Congestion, Spot};
use crate::scenario::format::Document;
use crate::scenario::routing::Routing;
use crate::time::ticks;
use crate::world::World;
use doors::Turnstiles;
use journeys::Journeys;
use paths::Paths;

/// Ticks between two looks at the people.
const PERIOD: u32 = 1000;

/// What someone is about.
#[derive(Clone, Copy)]
enum Aim {
    /// They make for the targets of a field.
    Route,
    /// They go to within so many metres of a spot, and stay.
    Spot(Spot, f64),
    /// They make for one at their full speed.
    Towards(Spot),
    Stay,
}

/// Someone present, with their order as it is being made.
struct Charge {
    person: Sample,
    aim: Aim,
    order: Order,
}

impl Charge {
    fn index(&self) -> usize {
        self.person.id as usize - 1
    }
}

#[derive(serde::Serialize, serde::Deserialize)]
pub struct Director {
    /// The tick of the next decision.
    pub cue: u32,
    /// Whether it looks at people in every period, even while nobody waits for a door.
    is_attentive: bool,
    #[serde(with = "crate::packed")]
    orders: Vec<Order>,
    doors: Vec<DoorState>,
    /// The states that the caller has given doors, in place of their schedules.
    set_doors: Vec<Option<DoorState>>,
    /// Whether the fields are those of the start, whatever has happened since.
    are_fields_stale: bool,
    turnstiles: Turnstiles,
    journeys: Journeys,
    paths: Paths,
    /// For the quickest routes, with the ticks between two marches.
    congestion: Option<(Congestion, u32)>,
}

impl Director {
    /// `None` if the scenario needs none.
    pub fn new(document: &Document, world: &World) -> Option<Self> {
        let is_needed = world.population.itineraries.exist()
            || !document.routing.is_shortest()
            || !world.site.doors.is_empty();
        is_needed.then(|| Self::anyway(document, world))
    }

    pub fn anyway(document: &Document, world: &World) -> Self {
        let doors = &world.site.doors;
        let director = Self {
            cue: 0,
            is_attentive: world.population.itineraries.exist()
                || !world.navigation.has_fields()
                || doors.iter().any(|door| door.max_flow.is_some()),
            orders: Order::initial(world),
            doors: world.site.doors_at(0),
            set_doors: vec![None; doors.len()],
            are_fields_stale: false,
            turnstiles: Turnstiles::new(doors.len()),
            journeys: Journeys::new(document, world),
            paths: Paths::default(),
            congestion: match document.routing {
                Routing::Quickest(law) => Some((Congestion::new(law), ticks(law.interval))),
                _ => None,
            },
        };
        director.briefed(document)
    }

    /// With what checkpoints do not hold.
    pub fn briefed(mut self, document: &Document) -> Self {
        self.journeys.brief(document);
        self
    }

    /// All that it has told the engine, for one that takes over.
    pub fn restate(&self, world: &World) -> Directive<'_> {
        Directive {
            orders: &self.orders,
            changed: 0..self.orders.len(),
            barred: Some(barred(&world.site, &self.doors)),
            world: None,
        }
    }

    /// In order of arrival.
    pub fn visits(&self) -> &[Visit] {
        &self.journeys.visits
    }

    /// What the person with this index has been told to do.
    pub fn activity(&self, index: usize) -> Activity {
        match self.orders.get(index) {
            _ if self.journeys.is_being_served(index) => Activity::Served,
            Some(order) if order.is_held != 0 || order.flags & Order::PATIENT != 0 => {
                Activity::Waiting
            }
            _ => Activity::Walking,
        }
    }

    /// Decides at its cue, given everyone present.
    pub fn decide(
        &mut self,
        world: &World,
        mut people: Vec<Sample>,
        ledger: &Ledger,
    ) -> Directive<'_> {
        let (now, site) = (self.cue, &*world.site);
        people.sort_unstable_by_key(|person| person.id);
        let doors = site.doors.iter().zip(&self.set_doors);
        let doors = doors.map(|(door, set)| set.unwrap_or_else(|| door.state(now))).collect();
        let have_doors_changed = std::mem::replace(&mut self.doors, doors) != self.doors;
        let motions = people.iter().map(|person| (person.position, person.velocity));
        let is_due = |(_, interval): &&mut (Congestion, u32)| now % *interval == 0;
        let has_crowd_changed = self
            .congestion
            .as_mut()
            .filter(is_due)
            .is_some_and(|(crowd, _)| crowd.count(&site.lattice, motions));
        let congestion = self.congestion.as_ref().map(|(crowd, _)| crowd);
        let remarched =
            (take(&mut self.are_fields_stale) || have_doors_changed || has_crowd_changed)
                .then(|| world.navigation.remarched(site, &self.doors, congestion));
        let changed_world = remarched
            .flatten()
            .map(|fields| Arc::new(World { navigation: Arc::new(fields), ..world.clone() }));

        if have_doors_changed {
            self.paths.forget();
        }
        let is_attentive = self.is_attentive || self.doors.contains(&DoorState::Closed);
        let changed = if is_attentive || have_doors_changed {
            self.give_orders(
                changed_world.as_deref().unwrap_or(world),
                (people, have_doors_changed),
                ledger,
            )
        } else {
            0..0
        };
        let periods = is_attentive
            .then_some(PERIOD)
            .into_iter()
            .chain(self.congestion.as_ref().map(|(_, interval)| *interval));
        let regular = periods.map(|period| (now / period + 1).saturating_mul(period));
        self.cue = regular
            .chain(site.doors.iter().filter_map(|door| door.next_change(now)))
            .min()
            .unwrap_or(u32::MAX);
        Directive {
            orders: &self.orders,
            changed,
            barred: have_doors_changed.then(|| barred(site, &self.doors)),
            world: changed_world,
        }
    }

    /// Returns the stretch of the orders that holds all changes.
    fn give_orders(
        &mut self,
        world: &World,
        (people, have_doors_changed): (Vec<Sample>, bool),
        ledger: &Ledger,
    ) -> std::ops::Range<usize> {
        let now = self.cue;
        let is_afoot = |person: &Sample| {
            let index = person.id as usize - 1;
            ledger.entries[index].is_afoot(world.population.delays[index], now)
        };
        let charge = |person: Sample| Charge {
            person,
            aim: Aim::Route,
            order: self.orders[person.id as usize - 1],
        };
        let mut charges: Vec<Charge> = people.into_iter().filter(is_afoot).map(charge).collect();
        if have_doors_changed {
            self.journeys.review_queues(world, &self.doors, now, &charges);
        }
        self.journeys.advance(world, &self.doors, now, &mut charges);
        self.paths.steer(world, &self.doors, now, &mut charges);
        self.turnstiles.admit(world, &self.doors, now, &mut charges);
        let is_waited_for = |(door, &state): (usize, &DoorState)| {
            state == DoorState::Closed || self.turnstiles.is_busy(door, now)
        };
        patience::mark(
            &world.site,
            &Vec::from_iter(self.doors.iter().enumerate().map(is_waited_for)),
            &mut charges,
        );
        charges.retain(|charge| {
            std::mem::replace(&mut self.orders[charge.index()], charge.order) != charge.order
        });
        charges
            .first()
            .zip(charges.last())
            .map_or(0..0, |(first, last)| first.index()..last.index() + 1)
    }
}

/// The place of the person with this index among charges, which are in order.
fn find(charges: &[Charge], index: usize) -> Option<usize> {
    charges.binary_search_by_key(&index, Charge::index).ok()
}
