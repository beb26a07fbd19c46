//! After the forces: escalators carry people, and doors stop them. Twin of
//! `shaders/passes/fixtures.wgsl`.
//!
//! A door takes away whatever motion would bring a body against it. As a wall, one that closed on a
//! crowd would fling people, and it could not let through only the one whose turn it is.

use glam::Vec2;
use rayon::prelude::*;

use super::crowd::{Crowd, Outcomes, get, set};
use super::guide::Guide;
use super::{PACKS, Step};
use crate::engine::Event;
use crate::engine::gait::Gait;
use crate::geometry::Zone;
use crate::simd::LANES;
use crate::time::TICK;

pub fn run(
    step: Step,
    guide: &Guide,
    crowd: &mut Crowd,
    outcomes: &mut [Outcomes],
    events: &mut Vec<Event>,
) {
    if crowd.has_gaits && step.clock.refreshes != 0 {
        events.par_extend(held_up(step, crowd));
    }
    let (site, longest) = (&*step.world.site, step.world.scales.max_step as f32 * TICK);
    let Crowd { motions, bodies, poses, memories, .. } = crowd;
    let each = |pack: usize, outcomes: &mut Outcomes, shifts: &mut dyn FnMut(usize, Vec2, f32)| {
        for lane in (0..LANES).filter(|&lane| bodies[pack].is_person(lane)) {
            let position = motions[pack].position(lane);
            if site.zones.grid.list_at(position) == 0
                || poses.get(pack * LANES + lane).is_some_and(|pose| pose.form.has_fallen())
            {
                continue;
            }
            let (mut velocity, mut acceleration) =
                (get(&outcomes.velocity, lane), get(&outcomes.acceleration, lane));
            // Under the block `walking`, the steps' motion is a part of what people decide.
            let mut slopes = site.zones.at(Zone::SLOPE, &site.lattice, position);
            if step.laws.walking.is_none()
                && let Some((_, slope, _)) = slopes.next()
            {
                // The drag pulls towards the ground's velocity, and not towards rest.
                let pull = slope.axis * (slope.belt * -step.laws.driving.drag_rate());
                (velocity, acceleration) = (velocity + pull * step.kicks()[1], acceleration + pull);
            }
            let permits = guide.orders[bodies[pack].id[lane] as usize - 1].permits();
            let doors = site.zones.at(Zone::DOOR, &site.lattice, position);
            for (_, door, place) in doors.filter(|(_, zone, _)| {
                guide.barred[zone.door as usize - 1] != 0 && !permits.contains(&zone.door)
            }) {
                let towards = door.axis.perp() * if place.y > 0.0 { -1.0 } else { 1.0 };
                let allowed = (place.y.abs() - bodies[pack].radius[lane]).max(0.0) / longest;
                if velocity.dot(towards) + acceleration.dot(towards).max(0.0) * longest > allowed {
                    velocity -= towards * (velocity.dot(towards) - allowed).max(0.0);
                    acceleration -= towards * acceleration.dot(towards).max(0.0);
                }
                shifts(lane, towards, allowed - velocity.dot(towards).max(0.0));
            }
            set(&mut outcomes.velocity, lane, velocity);
            set(&mut outcomes.acceleration, lane, acceleration);
        }
    };
    if memories.is_empty() {
        outcomes
            .par_iter_mut()
            .enumerate()
            .with_min_len(PACKS)
            .for_each(|(pack, outcomes)| each(pack, outcomes, &mut |_, _, _| {}));
    } else {
        (outcomes, memories.par_chunks_mut(LANES))
            .into_par_iter()
            .enumerate()
            .with_min_len(PACKS)
            .for_each(|(pack, (outcomes, memories))| {
                each(pack, outcomes, &mut |lane, towards, most| {
                    let shift = &mut memories[lane].shift;
                    *shift -= towards * (shift.dot(towards) - most).max(0.0);
                });
            });
    }
}

/// Tells of the riders who have had to stop on an escalator for the first time.
fn held_up<'a>(step: Step<'a>, crowd: &'a mut Crowd) -> impl ParallelIterator<Item = Event> + 'a {
    let site = &*step.world.site;
    let packs = (&crowd.motions, &crowd.bodies, &mut crowd.manners).into_par_iter();
    packs.with_min_len(PACKS).flat_map_iter(move |(motions, bodies, manners)| {
        (0..LANES).filter_map(move |lane| {
            let status = &mut manners.status[lane];
            if *status & (Gait::RIDING | Gait::HELD_UP) != Gait::RIDING || !bodies.is_person(lane) {
                return None;
            }
            let (_, zone, place) =
                site.zones.at(Zone::SLOPE, &site.lattice, motions.position(lane)).next()?;
            let ridden = if zone.belt > 0.0 { place.x } else { zone.length - place.x };
            let along = get(&motions.velocity, lane).dot(zone.axis);
            let is_slow = along * zone.belt < Gait::HELD_UP_SHARE * zone.belt * zone.belt;
            (ridden > Gait::BOARDING_LENGTH && is_slow).then(|| {
                *status |= Gait::HELD_UP;
                let (tick, id) = (step.clock.end(), bodies.id[lane]);
                Event { tick, id, kind: Event::HELD_UP, index: zone.stair }
            })
        })
    })
}
