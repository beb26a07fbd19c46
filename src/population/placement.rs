//! Placing the people who are present from the start, without overlap.

use std::f64::consts::PI;

use glam::{DVec2, IVec2};

use super::crowding::Discs;
use super::relaxation::{self, Relaxation, SLACK, Tenancy};
use super::source_area::{ASSURED_DENSITY, SourceArea};
use super::{Body, Group, Spots};
use crate::error::Result;
use crate::geometry::Site;
use crate::random::{Purpose, Stream};

/// Random draws stall when discs cover 55% of the floor, so above this share a lattice is used.
const RANDOM_COVERAGE: f64 = 0.4;

/// The positions of the standing groups' people, in order.
pub fn place(
    seed: u64,
    groups: &[Group],
    spots: &[Spots],
    bodies: &[Body],
    site: &Site,
    warnings: &mut Vec<String>,
) -> Result<Vec<IVec2>> {
    let mut count = 0;
    let mut standing = Vec::new();
    for (group, spots) in groups.iter().zip(spots).filter(|(group, _)| group.is_standing) {
        standing.push((count, &bodies[group.people.clone()], spots));
        count += group.people.len();
    }
    let widest = bodies.iter().map(|body| body.radius).fold(0.1, f32::max);
    let mut discs = Discs::new(site.lattice, count, 2.0 * widest + SLACK);
    let mut areas = Vec::new();
    // Given positions come first, so that everyone else keeps clear of them.
    for &(first, bodies, spots) in &standing {
        match spots {
            Spots::Given(positions) => {
                (first..)
                    .zip(positions.iter().zip(bodies))
                    .for_each(|(k, (&p, b))| discs.insert(k, p, b.radius));
            }
            Spots::Spread(area) => areas.push((first..first + bodies.len(), &**area)),
        }
    }
    let mut unsettled = Vec::new();
    for &(first, bodies, spots) in &standing {
        let Spots::Spread(area) = spots else { continue };
        let mut random = Stream::new(seed, Purpose::Placement, 1 + area.source as u64);
        let coverage = bodies.len() as f64 * PI * area.mean_radius().powi(2) / area.usable;
        let sites = if coverage > RANDOM_COVERAGE {
            lattice_sites(area, site, &mut random)
        } else {
            Vec::new()
        };
        for (k, body) in bodies.iter().enumerate() {
            let (position, is_clear) = match sites.get(k) {
                Some(&position) => (position, false),
                None => {
                    relaxation::emptiest_spot(&discs, first + k, body.radius, area, &mut random)?
                }
            };
            discs.insert(first + k, position, body.radius);
            if !is_clear {
                unsettled.push(first + k);
            }
        }
    }
    let random = Stream::new(seed, Purpose::Placement, 0);
    let overlaps = Relaxation::new(&mut discs, unsettled, site, random).run(&areas)?;
    for ((_, area), overlap) in areas.iter().zip(overlaps).filter(|(_, overlap)| *overlap > 0.0) {
        let others = guests(area, &areas);
        if !area.may_overlap || area.count as f64 + others > ASSURED_DENSITY * area.usable + 1.0 {
            return Err(area.overfull(others));
        }
        warnings.push(format!(
            "sources.{}: bodies of this size do not fit at {:.1} per m², and start overlapping by up to {:.1} cm",
            area.source, area.count as f64 / area.usable, 100.0 * overlap
        ));
    }
    Ok(discs.discs.iter().map(|disc| disc.position).collect())
}

/// About how many people of other sources stand on an area.
fn guests(area: &SourceArea, all: &[Tenancy]) -> f64 {
    let share =
        |other: &SourceArea| other.region.intersection(&area.region).area / other.region.area;
    let others = all.iter().filter(|(_, other)| other.source != area.source);
    others.map(|(_, other)| other.count as f64 * share(other)).sum()
}

/// The sites of the widest hexagonal lattice that holds the source's people, shuffled and shaken.
/// There are fewer than the people if the walls leave no room for one.
fn lattice_sites(area: &SourceArea, site: &Site, random: &mut Stream) -> Vec<IVec2> {
    let count = area.count as usize;
    let widest = (area.usable / count as f64 / 0.75f64.sqrt()).sqrt();
    let mut pitch = widest;
    let mut sites = Vec::new();
    while sites.len() < count && pitch > widest / 2.0 {
        sites.clear();
        area.region.for_each_lattice_point(pitch, |point| {
            let position = site.lattice.snap(point);
            if area.admits(position, 0.8 * area.radii[0]) {
                sites.push(position);
            }
        });
        pitch *= (sites.len() as f64 / count as f64).sqrt().clamp(0.9, 0.995);
    }
    let play = (pitch / 2.0 - area.mean_radius()).max(0.005);
    for k in 0..count.min(sites.len()) {
        let pick = k + (random.unit() * (sites.len() - k) as f64) as usize;
        sites.swap(k, pick);
        let shake = DVec2::new(random.between(-play, play), random.between(-play, play));
        let point = site.lattice.local(sites[k]) + shake;
        if area.region.contains(point) && area.admits(site.lattice.snap(point), area.radii[0]) {
            sites[k] = site.lattice.snap(point);
        }
    }
    sites
}
