//! A navigation mesh: the site in triangles, over which each person gets a path of their own.
//!
//! Corners are kept in the plan, whatever their panel, so a path runs on smoothly over a join.

mod approach;
mod funnel;
mod noding;
mod reaches;
mod search;
#[cfg(test)]
mod tests;
mod triangulation;

use glam::{DVec2, IVec2};
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

pub use approach::Approaches;
pub use funnel::Path;
pub use reaches::Reaches;

use super::gaps::Gap;
use crate::error::Result;
use crate::geometry::{Region, Sampler, Segment, Site};
use crate::random::{Purpose, Stream};

const NONE: u32 = u32::MAX;
/// The most places at which one target is entered, and their least spacing, m.
const ENTRIES: f64 = 96.0;
const ENTRY_SPACING: f64 = 0.5;
/// They are this far inside it, and if they can be, this far from walls, m.
const ENTRY_DEPTH: f64 = 0.15;
const ENTRY_ROOM: f32 = 0.25;

/// The way out of a triangle over one of its edges.
#[derive(Clone, Copy)]
struct Link {
    /// A triangle, or [`NONE`] at a wall.
    to: u32,
    /// The door along the edge, or [`NONE`].
    door: u32,
    /// Of the narrow gap that the edge lies across, or infinite, m.
    width: f32,
    /// Whether there is no way back over it.
    is_one_way: bool,
}

/// A point in the plan, in local metres, and the triangle that holds it.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Spot {
    pub triangle: u32,
    pub point: DVec2,
}

pub struct NavMesh {
    /// Anticlockwise. Edge k runs from corner k to the next.
    corners: Vec<[DVec2; 3]>,
    links: Vec<[Link; 3]>,
    /// The triangles by their boxes on the panels.
    tree: RTree<GeomWithData<Rectangle<[f64; 2]>, u32>>,
    /// For each target.
    entries: Vec<Vec<Spot>>,
}

impl NavMesh {
    pub(super) fn new(site: &Site, gaps: &[Gap]) -> Result<Self> {
        let mut mesh = triangulation::build(site, gaps, &[])?;
        mesh.entries =
            site.targets.par_iter().map(|target| mesh.find_entries(site, target)).collect();
        Ok(mesh)
    }

    pub fn triangles(&self) -> usize {
        self.corners.len()
    }

    /// It differs between two meshes whose triangles do, in shape or in order.
    pub fn checksum(&self) -> u32 {
        crc32fast::hash(bytemuck::cast_slice(&self.corners))
    }

    /// Places just inside a target's outline.
    pub fn entries(&self, target: u32) -> &[Spot] {
        &self.entries[target as usize]
    }

    fn find_entries(&self, site: &Site, target: &Region) -> Vec<Spot> {
        let part = target.intersection(&site.walkable);
        let (spacing, depth) = (
            (part.perimeter() / ENTRIES).max(ENTRY_SPACING),
            ENTRY_DEPTH.min(part.thickness() / 2.0),
        );
        let (mut points, mut walked) = (Vec::new(), spacing / 2.0);
        for edge @ Segment(a, b) in part.edges() {
            let along = (b - a).normalize_or_zero();
            while walked < edge.length() {
                points.push(a + along * walked + along.perp() * depth);
                walked += spacing;
            }
            walked -= edge.length();
        }
        // For a target so small or so hemmed in that none of those will do.
        let (sampler, mut random) = (Sampler::new(&part), Stream::new(0, Purpose::Placement, 0));
        points.extend((0..8).map(|_| sampler.draw(&mut random)));
        let inside = points
            .into_iter()
            .filter(|&point| part.contains(point))
            .map(|point| site.lattice.snap(point));
        let places: Vec<(IVec2, f32)> =
            inside.map(|position| (position, site.clearance(position).distance)).collect();
        let least = places.iter().map(|place| place.1).fold(0.0, f32::max).min(ENTRY_ROOM);
        places
            .into_iter()
            .filter(|place| place.1 >= least)
            .filter_map(|place| self.locate(site, place.0))
            .collect()
    }

    /// A position that is past a join is taken across it.
    pub fn locate(&self, site: &Site, position: IVec2) -> Option<Spot> {
        let position = site.zones.across_join(&site.lattice, position);
        let point = site.lattice.local(site.panels.in_plan(position));
        let boxes = self.tree.locate_all_at_point(site.lattice.local(position).to_array());
        let triangle =
            boxes.map(|entry| entry.data).filter(|&triangle| self.holds(triangle, point)).min()?;
        Some(Spot { triangle, point })
    }

    fn holds(&self, triangle: u32, point: DVec2) -> bool {
        (0..3)
            .map(|k| self.ends(3 * triangle + k))
            .all(|[a, b]| (b - a).perp_dot(point - a) >= -1e-9)
    }

    /// An edge, counted three to a triangle: its right end and its left, for someone who goes out.
    fn ends(&self, edge: u32) -> [DVec2; 2] {
        let (corners, k) = (&self.corners[edge as usize / 3], edge as usize % 3);
        [corners[k], corners[(k + 1) % 3]]
    }

    fn link(&self, edge: u32) -> Link {
        self.links.as_flattened()[edge as usize]
    }
}
