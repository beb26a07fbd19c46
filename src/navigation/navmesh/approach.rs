//! From which side people come to a door or a line.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::IVec2;
use rustc_hash::{FxHashMap, FxHashSet};

use super::search::Node;
use super::{NONE, NavMesh, triangulation};
use crate::error::Result;
use crate::geometry::{Segment, Site};
use crate::navigation::gaps;

/// Nobody passes a narrower gap, m.
const NARROWEST: f32 = 0.25;
/// What passing a door adds to a way, m. So a way out by another door and round the building is taken
/// only if there is none inside.
const TOLL: f64 = 1e6;
/// An edge runs along a gate if both its ends are this near it, m. The mesh draws doors on by 2 cm.
const ALONG: f64 = 0.025;

/// A *gate* is one of the site's doors or, numbered on from them, another line.
pub struct Approaches<'a> {
    site: &'a Site,
    mesh: NavMesh,
    /// Each one's floor, and its line in the plan, where the mesh keeps its corners.
    gates: Vec<(usize, Segment)>,
}

impl<'a> Approaches<'a> {
    pub fn new(site: &'a Site, lines: &[Segment]) -> Result<Self> {
        let mesh = triangulation::build(site, &gaps::find(site, NARROWEST), lines)?;
        let gate = |Segment(a, b): Segment| {
            let floor = site.panels.floor_of(site.lattice.snap(a.midpoint(b)));
            (floor, Segment(a - site.corner(floor), b - site.corner(floor)))
        };
        let gates = site
            .doors
            .iter()
            .map(|door| door.line)
            .chain(lines.iter().copied())
            .map(gate)
            .collect();
        Ok(Self { site, mesh, gates })
    }

    /// For each of the `wanted` gates that can be reached from a position, whether the shortest way to it
    /// comes from its left. There is a toll at the `avoided` doors.
    pub fn sides(
        &self,
        from: IVec2,
        wanted: &[usize],
        avoided: &FxHashSet<usize>,
    ) -> FxHashMap<usize, bool> {
        let (mesh, mut sides, mut passed) =
            (&self.mesh, FxHashMap::default(), FxHashSet::default());
        let Some(start) = mesh.locate(self.site, from) else { return sides };
        // The bits of a length order as it does. With a node goes the gate that it ends at, if any.
        let (mut nodes, mut open) =
            (vec![Node::start(start.point)], BinaryHeap::from([Reverse((0, 0, None))]));
        while let Some(Reverse((_, index, end))) = open.pop().filter(|_| sides.len() < wanted.len())
        {
            let node = nodes[index];
            if let Some((gate, is_from_left)) = end {
                sides.entry(gate).or_insert(is_from_left);
                continue;
            } else if !passed.insert(node.edge) {
                continue;
            }
            let triangle = if index == 0 { start.triangle } else { mesh.link(node.edge).to };
            for edge in 3 * triangle..3 * triangle + 3 {
                let (link, ends @ [a, b]) = (mesh.link(edge), mesh.ends(edge));
                if link.to == NONE || link.to == node.edge / 3 || link.width < NARROWEST {
                    continue;
                }
                // A triangle lies to the left of its edges. One edge may run along several gates.
                for &gate in wanted {
                    let (floor, line) = self.gates[gate];
                    let is_on_floor =
                        self.gates.get(link.door as usize).is_some_and(|own| own.0 == floor);
                    if is_on_floor && ends.iter().all(|&end| line.distance(end) < ALONG) {
                        let end = Some((gate, (b - a).dot(line.1 - line.0) > 0.0));
                        open.push(Reverse((node.length_to(a.midpoint(b)).to_bits(), index, end)));
                    }
                }
                let mut next = node.towards(ends);
                next.edge = edge;
                next.length += if avoided.contains(&(link.door as usize)) { TOLL } else { 0.0 };
                open.push(Reverse((
                    (next.length + Segment(a, b).distance(next.apex)).to_bits(),
                    nodes.len(),
                    None,
                )));
                nodes.push(next);
            }
        }
        sides
    }
}
