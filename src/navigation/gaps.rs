//! Gaps between walls that are too narrow for a body.
//!
//! They are found from the walls themselves, not on the grid, so that a door 1 cm wider than a
//! body is open and one 1 cm narrower is shut, whatever the spacing.

use glam::DVec2;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::geometry::{Segment, Site, Wall};

/// Walls nearer than this touch, and a body this much too wide still passes, m.
const TOLERANCE: f32 = 0.001;

#[derive(Clone)]
pub struct Gap {
    /// From wall to wall at the narrowest point.
    pub chord: Segment,
    /// m.
    pub width: f32,
}

/// All gaps narrower than `width`, narrowest first.
pub fn find(site: &Site, width: f32) -> Vec<Gap> {
    with_width(site, width, |gap| gap > TOLERANCE && gap < width - TOLERANCE)
}

/// Where walls count as touching and yet do not, as rounded coordinates leave them.
pub fn cracks(site: &Site) -> Vec<Gap> {
    with_width(site, 2.0 * TOLERANCE, |gap| gap > 1e-5 && gap <= TOLERANCE)
}

/// None that `is_wanted` is wider than `width`.
fn with_width(site: &Site, width: f32, is_wanted: impl Fn(f32) -> bool) -> Vec<Gap> {
    let bounds = |wall: &Wall, margin: f32| {
        let (Segment(a, b), margin) =
            (wall.segment(&site.lattice), f64::from(wall.radius.abs() + margin));
        AABB::from_corners((a.min(b) - margin).to_array(), (a.max(b) + margin).to_array())
    };
    let entry = |(k, wall)| GeomWithData::new(Rectangle::from_aabb(bounds(wall, 0.0)), k);
    let tree = RTree::bulk_load(site.walls.iter().enumerate().map(entry).collect());
    let mut gaps = Vec::new();
    // Where two walls are nearest, one of them has a corner or is round.
    let tips = site.walls.iter().enumerate().filter(|(_, w)| !w.has(Wall::FACE) && w.radius >= 0.0);
    for (index, tip) in tips {
        for other in tree.locate_in_envelope_intersecting(bounds(tip, width)) {
            let wall = &site.walls[other.data];
            let seen_before = other.data <= index && !wall.has(Wall::FACE) && wall.radius >= 0.0;
            let Some(from_other) = wall.facing(&site.lattice, tip.start) else { continue };
            let across = -from_other.away;
            let opens = across.dot(tip.from_start).max(across.dot(tip.from_end)) < 0.01;
            let gap = from_other.distance - tip.radius;
            if opens && !seen_before && is_wanted(gap) {
                let at =
                    |distance: f32| site.lattice.local(tip.start) + (across * distance).as_dvec2();
                gaps.push(Gap {
                    chord: Segment(at(tip.radius), at(from_other.distance)),
                    width: gap,
                });
            }
        }
    }
    gaps.retain(|gap| site.walkable.contains(middle(gap)));
    gaps.sort_by(|a, b| a.width.total_cmp(&b.width));
    gaps
}

pub fn narrower_than(gaps: &[Gap], width: f32) -> &[Gap] {
    &gaps[..gaps.partition_point(|gap| gap.width < width - TOLERANCE)]
}

fn middle(gap: &Gap) -> DVec2 {
    gap.chord.0.midpoint(gap.chord.1)
}

/// Tells of the gaps that someone might take for a way through.
pub fn warning(gaps: &[Gap], site: &Site) -> Option<String> {
    let widest = gaps.last().filter(|gap| gap.width > 0.2 + TOLERANCE)?;
    Some(format!(
        "geometry: has gaps narrower than the widest body, which people use only if they have no \
         other way; the widest is {:.2} m at {}",
        widest.width,
        site.describe(middle(widest))
    ))
}
