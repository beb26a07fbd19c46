//! Pushing overlapping bodies apart before the run starts.

use std::ops::Range;

use glam::{IVec2, Vec2};

use super::crowding::Discs;
use super::source_area::SourceArea;
use crate::error::Result;
use crate::geometry::Site;
use crate::random::Stream;

/// Bodies are pushed this much further than needed, m, so that the sweeps come to an end.
pub const SLACK: f32 = 0.003;
/// Sweeps between checks on progress.
const ROUND: usize = 40;
/// Rounds without progress before giving up.
const PATIENCE: usize = 8;
/// Random spots tried for one body.
const ATTEMPTS: usize = 60;

/// The first of some random spots that is free, or else the least crowded; and whether it is free.
pub fn emptiest_spot(
    discs: &Discs,
    own: usize,
    radius: f32,
    area: &SourceArea,
    random: &mut Stream,
) -> Result<(IVec2, bool)> {
    let mut best = (IVec2::ZERO, f32::INFINITY);
    for _ in 0..ATTEMPTS {
        let position = area.draw(radius, random)?;
        let strain = discs.strain(own, position, radius);
        if strain == 0.0 {
            return Ok((position, true));
        }
        if strain < best.1 {
            best = (position, strain);
        }
    }
    Ok((best.0, false))
}

/// Moves the `active` discs, and those they bump into, within their areas until none overlaps
/// another or a wall. Returns the deepest overlap left in each area, m.
pub fn relax(
    discs: &mut Discs,
    mut active: Vec<usize>,
    areas: &[(Range<usize>, &SourceArea)],
    site: &Site,
    random: &mut Stream,
) -> Result<Vec<f32>> {
    // Discs at given positions belong to no area, and stay where they are.
    let area_of = |disc: usize| {
        let index = areas.partition_point(|(range, _)| range.end <= disc);
        areas.get(index).is_some_and(|(range, _)| range.contains(&disc)).then_some(index)
    };
    let mut queued = vec![false; discs.discs.len()];
    let (mut least_strain, mut idle_rounds, mut sweep) = (f64::INFINITY, 0, 0);
    loop {
        sweep += 1;
        if sweep % ROUND == 1 {
            // Working along rows keeps neighbours in the cache.
            active.sort_by_key(|&k| {
                (discs.discs[k].position.y >> site.lattice.shift, discs.discs[k].position.x)
            });
        }
        let mut deepest = vec![0.0f32; areas.len()];
        let mut strain = 0.0;
        let mut worst = (0.0, 0, 0);
        for disc in std::mem::take(&mut active) {
            queued[disc] = false;
            let Some(index) = area_of(disc) else { continue };
            let overlap = nudge(discs, disc, areas[index].1, site, |other| {
                if !std::mem::replace(&mut queued[other], true) {
                    active.push(other);
                }
            });
            deepest[index] = deepest[index].max(overlap);
            strain += f64::from(overlap * overlap);
            if overlap > worst.0 {
                worst = (overlap, disc, index);
            }
        }
        if active.is_empty() || idle_rounds == PATIENCE {
            return Ok(deepest);
        }
        if sweep % ROUND == 0 {
            if strain < 0.9 * least_strain {
                (least_strain, idle_rounds) = (strain, 0);
                continue;
            }
            idle_rounds += 1;
            // A nook that got more than its share is relieved by moving someone out of it. That
            // is of no use when the whole crowd is tight.
            if idle_rounds < PATIENCE - 1 && active.len() < 64.max(discs.discs.len() / 4) {
                let (_, disc, index) = worst;
                let (spot, _) =
                    emptiest_spot(discs, disc, discs.discs[disc].radius, areas[index].1, random)?;
                discs.shift(disc, spot);
            }
        }
    }
}

/// Moves one disc away from what it overlaps, and calls `wake` with those to look at again.
/// Returns the deepest overlap it had.
fn nudge(
    discs: &mut Discs,
    disc: usize,
    area: &SourceArea,
    site: &Site,
    mut wake: impl FnMut(usize),
) -> f32 {
    let (position, radius) = (discs.discs[disc].position, discs.discs[disc].radius + SLACK);
    let (mut push, mut touches, mut deepest) = (Vec2::ZERO, 0.0f32, 0.0f32);
    let mut add = |away: Vec2, overlap: f32| {
        push += away * overlap;
        touches += 1.0;
        deepest = deepest.max(overlap - SLACK);
    };
    let mut touched = Vec::new();
    discs.overlapping(disc, position, radius, |other, offset, overlap| {
        add(offset.normalize_or(Vec2::from_angle(disc as f32)), overlap);
        touched.push(other);
    });
    let walls = site.walls_near(position).filter_map(|wall| wall.facing(&site.lattice, position));
    walls
        .filter(|wall| wall.distance < radius)
        .for_each(|wall| add(wall.away, radius - wall.distance));
    if deepest <= 0.0 {
        return 0.0;
    }
    touched.into_iter().chain([disc]).for_each(&mut wake);
    // Over-relaxed, as pressure must spread through many rows.
    let step = (push * (1.6 / (0.6 * touches).max(1.6))).clamp_length_max(radius / 2.0);
    let moves =
        [step, step * Vec2::X, step * Vec2::Y].map(|step| position + site.lattice.units(step));
    let allowed = |&to: &IVec2| {
        area.region.contains(site.lattice.local(to))
            && !site.walls_near(position).any(|wall| wall.forbids(&site.lattice, position, to))
    };
    if let Some(to) = moves.into_iter().find(allowed) {
        discs.shift(disc, to);
    }
    deepest
}
