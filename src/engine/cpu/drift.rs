//! Half a kick and the move, with the wall guard, line crossings and arrivals.

use fearless_simd::dispatch;
use glam::{IVec2, Vec2};
use rayon::prelude::*;

use super::{CHUNK, Step};
use crate::engine::state::{Event, Motion, State, Walker};
use crate::geometry::{Item, Site};
use crate::population::Body;
use crate::world::LONGEST_MOVE;

/// Fills `moved`, and returns how many arrived.
pub fn run(step: Step, state: &mut State, moved: &mut Vec<Motion>, events: &mut Vec<Event>) -> u32 {
    moved.resize(state.motion.len(), Motion::default());
    let chunks = (
        state.motion.par_chunks(CHUNK),
        moved.par_chunks_mut(CHUNK),
        state.bodies.par_chunks_mut(CHUNK),
        state.walkers.par_chunks_mut(CHUNK),
    );
    let happened = chunks
        .into_par_iter()
        .map(|(from, to, bodies, walkers)| dispatch!(step.level, _ => chunk(step, from, to, bodies, walkers)))
        .reduce(Vec::new, |mut all, more| {
            all.extend(more);
            all
        });
    events.extend(&happened);
    happened.iter().filter(|event| event.kind == Event::ARRIVED).count() as u32
}

#[inline(always)]
fn chunk(
    step: Step,
    from: &[Motion],
    to: &mut [Motion],
    bodies: &mut [Body],
    walkers: &mut [Walker],
) -> Vec<Event> {
    let (site, dt) = (&step.world.site, step.clock.dt());
    let mut events = Vec::new();
    for (((from, to), body), walker) in from.iter().zip(&mut *to).zip(bodies).zip(walkers) {
        *to = moved(site, from, walker, dt);
        if walker.nearby != 0 || walker.has(Walker::NEW) {
            observe(step, from.position, to.position, body, walker, &mut events);
        }
    }
    if site.seam.exists() && step.clock.sorts != 0 {
        to.iter_mut().for_each(|to| to.position = site.seam.wrap(to.position));
    }
    events
}

/// Where a step of `dt` seconds takes someone, and their velocity on the way.
#[inline(always)]
pub fn moved(site: &Site, from: &Motion, walker: &Walker, dt: f32) -> Motion {
    let velocity = walker.kick(from.velocity, dt);
    let way = (velocity * dt).clamp_length_max(LONGEST_MOVE);
    let position = from.position + site.lattice.units(way);
    // Contact would expel a centre that got across a wall on the wrong side.
    if walker.nearby != 0 && is_forbidden(site, walker.nearby, from.position, position) {
        return Motion { position: from.position, velocity: Vec2::ZERO };
    }
    Motion { position, velocity }
}

fn is_forbidden(site: &Site, nearby: u32, from: IVec2, to: IVec2) -> bool {
    site.walls_in(&site.near, nearby).any(|wall| wall.forbids(&site.lattice, from, to))
}

/// Records the lines crossed and the target reached.
fn observe(
    step: Step,
    from: IVec2,
    to: IVec2,
    body: &mut Body,
    walker: &mut Walker,
    events: &mut Vec<Event>,
) {
    let Site { near, marks, lattice, .. } = &*step.world.site;
    let id = body.id;
    let mut record = |kind, index| events.push(Event { tick: step.clock.end(), id, kind, index });
    let mut near_target = walker.has(Walker::NEW);

    for item in near.items(walker.nearby) {
        match item {
            Item::Line(line) => match marks.lines[line].crossed(lattice, from, to) {
                Some(true) => record(Event::CROSSED_FORWARD, line as u32),
                Some(false) => record(Event::CROSSED_BACKWARD, line as u32),
                None => {}
            },
            Item::Target => near_target = true,
            Item::Wall(_) => {}
        }
    }
    // Nobody leaves before they have set off.
    if walker.start > step.clock.end() {
        return;
    }
    walker.flags &= !Walker::NEW;
    let mut targets = step.world.navigation.routes[walker.field() as usize].targets.iter();
    if near_target && let Some(&target) = targets.find(|&&t| marks.is_in_target(t, lattice, to)) {
        record(Event::ARRIVED, target);
        body.radius = Body::GONE;
        *walker = Walker { flags: Walker::GONE, ..Walker::default() };
    }
}
