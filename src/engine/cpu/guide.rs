//! After the steering: what people have been told, and their speed on a slope. Twin of
//! `shaders/passes/guide.wgsl`.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use glam::Vec2;
use rayon::prelude::*;

use super::crowd::{Crowd, get, optional, set};
use super::{PACKS, Step};
use crate::engine::gait::Gait;
use crate::engine::orders::{Directive, Order, barred};
use crate::engine::state::{Walker, pack_heading, unpack_heading};
use crate::geometry::Zone;
use crate::population::Body;
use crate::simd::LANES;
use crate::world::World;

/// Empty unless the world is guided.
pub struct Guide {
    /// In order of ID.
    pub orders: Vec<Order>,
    pub barred: Vec<u32>,
    /// Where each person is in the arrays, by ID, if there are joins.
    slots: Vec<AtomicU32>,
    /// Each ghost's index, and that of its person.
    pub ghosts: Vec<[usize; 2]>,
}

impl Guide {
    pub fn new(world: &World) -> Self {
        let slots =
            (0..world.planned()).take_while(|_| world.has_joins()).map(AtomicU32::new).collect();
        Self {
            orders: Order::initial(world),
            barred: barred(&world.site, &world.site.doors_at(0)),
            slots,
            ghosts: Vec::new(),
        }
    }

    pub fn take(&mut self, directive: &mut Directive) {
        self.orders[directive.changed.clone()]
            .copy_from_slice(&directive.orders[directive.changed.clone()]);
        directive.barred.take().into_iter().for_each(|barred| self.barred = barred);
    }

    pub fn run(&mut self, step: Step, crowd: &mut Crowd) {
        let (World { site, navigation, .. }, now, count) =
            (step.world, step.clock.end(), crowd.count);
        let Crowd { motions, bodies, bearings, aims, footholds, manners, .. } = crowd;
        let manners = optional(manners, motions.len());
        let packs =
            (&*motions, bodies, bearings, aims, footholds, manners).into_par_iter().enumerate();
        let ghosts = packs.with_min_len(PACKS).flat_map_iter(
            |(pack, (motions, bodies, bearings, aims, footholds, mut manners))| {
                let mut ghosts = Vec::new();
                for (lane, own) in (0..LANES).zip(pack * LANES..count) {
                    let (index, position) =
                        ((bodies.id[lane] & !Body::GHOST) as usize - 1, motions.position(lane));
                    let (heading, flags, start) = (
                        &mut bearings.heading[lane],
                        &mut bearings.flags[lane],
                        &mut aims.start[lane],
                    );
                    if bodies.id[lane] & Body::GHOST != 0 {
                        (*heading, *flags) =
                            (pack_heading(get(&aims.drive, lane)), *flags & !Walker::NEAR_MARK);
                        ghosts.push([own, index]);
                        continue;
                    }
                    self.slots.get(index).inspect(|slot| slot.store(own as u32, Relaxed));
                    if step.clock.refreshes == 0 {
                        continue;
                    }
                    let order = &self.orders[index];
                    if order.field != Walker::field_in(*flags) {
                        // They may already stand deep inside their new target.
                        (*heading, *flags) = (
                            pack_heading(navigation.direction(order.field, position)),
                            order.field << 16 | *flags & 0xffff | Walker::NEW,
                        );
                        footholds.forget(lane);
                    }
                    if order.heading != 0 {
                        *heading = order.heading;
                    }
                    if order.is_held != 0 && *start <= now {
                        *start = Walker::HELD;
                        set(&mut aims.drive, lane, Vec2::ZERO);
                    } else if order.is_held == 0 && *start == Walker::HELD {
                        (*start, *flags) = (now, *flags | Walker::NEW);
                    } else if order.flags & Order::PATIENT != 0 {
                        *start = now.max(*start);
                    }
                    let slope = site.zones.at(Zone::SLOPE, &site.lattice, position).next();
                    bodies.speed[lane] = slope.map_or(order.speeds[0], |(_, zone, _)| {
                        zone.free_speed(unpack_heading(*heading), order.speeds)
                    });
                    if let Some(manners) = &mut manners {
                        let zone = slope.map(|(_, zone, _)| zone);
                        let status = &mut manners.status[lane];
                        *status = *status & !Gait::GUIDED | gait_flags(order, zone);
                        if site.zones.at(Zone::APPROACH, &site.lattice, position).next().is_some() {
                            *status |= Gait::BOARDING;
                        }
                        if let Some(zone) = zone.filter(|zone| zone.belt != 0.0) {
                            let way = zone.axis * zone.belt.signum();
                            *heading = pack_heading(way);
                            bodies.speed[lane] =
                                zone.free_speed(way, order.speeds) + zone.belt.abs();
                        }
                    }
                }
                ghosts
            },
        );
        self.ghosts = ghosts.collect();
        self.ghosts
            .iter_mut()
            .for_each(|[_, person]| *person = self.slots[*person].load(Relaxed) as usize);
    }
}

/// Those of [`Gait::GUIDED`] that someone gets on this slope.
fn gait_flags(order: &Order, slope: Option<&Zone>) -> u32 {
    let flag = |is_set: bool, flags: u32| if is_set { flags } else { 0 };
    flag(order.heading != 0, Gait::OWN_PATH)
        | flag(order.flags & (Order::TO_SPOT | Order::PATIENT) != 0, Gait::DIRECT)
        | flag(slope.is_some_and(|zone| zone.has_steps != 0), Gait::ON_STAIR)
        | flag(slope.is_some_and(|zone| zone.belt != 0.0), Gait::RIDING | Gait::DIRECT)
}
