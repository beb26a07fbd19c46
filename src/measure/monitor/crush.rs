//! The highest density and contact force in a crowd.
//!
//! Taking everyone's density would cost a good part of the run. So it is taken only for those who are
//! pressed hardest, and for one in each of the fullest square metres.

use glam::IVec2;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::DENSITY;
use crate::engine::Figure;
use crate::geometry::Site;
use crate::measure::Clusters;
use crate::measure::safety::Kernel;

/// Of each of the two kinds.
const CANDIDATES: usize = 8;
/// Anyone who is pressed harder than this is a candidate, N. That finds a jam in a narrow corridor, which
/// fills no square metre.
const PRESSED: f32 = 100.0;
/// Of the kernel, as the safety measures have it by default, m.
const RADIUS: f32 = 1.0;
/// People in a unit of work.
const CHUNK: usize = 4096;

/// The few with the highest scores. IDs break ties, so the order of the people does not matter.
fn highest(mut scored: Vec<(f32, &Figure)>) -> Vec<(f32, &Figure)> {
    let order =
        |a: &(f32, &Figure), b: &(f32, &Figure)| b.0.total_cmp(&a.0).then(a.1.id.cmp(&b.1.id));
    if scored.len() > CANDIDATES {
        scored.select_nth_unstable_by(CANDIDATES, order);
        scored.truncate(CANDIDATES);
    }
    scored.sort_unstable_by(order);
    scored
}

/// The highest density, 1/m², and the highest force, N, each with its place, unless they are low.
pub fn peaks(
    site: &Site,
    figures: &[Figure],
    kernel: &mut Option<Kernel>,
) -> [Option<(f32, IVec2)>; 2] {
    let pressed = figures
        .par_iter()
        .with_min_len(CHUNK)
        .filter(|figure| figure.contact > PRESSED && !figure.form.has_fallen());
    let pressed = highest(pressed.map(|figure| (figure.contact, figure)).collect());
    // The engines keep people in order of place, so few squares are shared between two units.
    let full = figures.par_chunks(CHUNK).flat_map_iter(|figures| {
        let mut squares = FxHashMap::with_capacity_and_hasher(figures.len(), Default::default());
        figures.iter().for_each(|figure| {
            squares.entry(Clusters::square(site, figure.position)).or_insert((0.0, figure)).0 += 1.0
        });
        highest(squares.into_values().filter(|square| square.0 >= DENSITY.floor()).collect())
    });
    let candidates =
        Vec::from_iter(pressed.iter().chain(&highest(full.collect())).map(|candidate| candidate.1));
    if candidates.is_empty() {
        return [None; 2];
    }
    let kernel = &*kernel.get_or_insert_with(|| Kernel::new(site, RADIUS));
    let reach = (kernel.reach() * site.lattice.per_metre) as i32;
    let way = |own: &Figure, other: &Figure| site.seam.between(own.position, other.position);
    let is_near = |own: &Figure, other: &Figure| way(own, other).abs().max_element() < reach;
    let near = figures
        .par_iter()
        .with_min_len(CHUNK)
        .filter(|other| candidates.iter().any(|own| is_near(own, other)));
    let near: Vec<&Figure> = near.collect();
    let density = |&own: &&Figure| {
        let around = near.iter().map(|other| (own.position + way(own, other), other.velocity));
        (kernel.exposure(site, own, around)[0], own.position)
    };
    [
        candidates.iter().map(density).max_by(|a, b| a.0.total_cmp(&b.0)),
        pressed.first().map(|&(force, figure)| (force, figure.position)),
    ]
}
