//! From which side people come to a door or a line.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::IVec2;
use rustc_hash::{FxHashMap, FxHashSet};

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

    /// For each of the `wanted` gates that can be reached from a position, whether that is from its
    /// left. This is Dijkstra's search over the middles of the edges, with a toll at the `avoided` doors.
    pub fn sides(
        &self,
        from: IVec2,
        wanted: &[usize],
        avoided: &FxHashSet<usize>,
    ) -> FxHashMap<usize, bool> {
        let (mesh, mut sides, mut passed) =
            (&self.mesh, FxHashMap::default(), FxHashSet::default());
        let Some(start) = mesh.locate(self.site, from) else { return sides };
        // The bits of a length order as it does.
        let mut open = BinaryHeap::from([Reverse((0, NONE))]);
        while let Some(Reverse((bits, edge))) = open.pop().filter(|_| sides.len() < wanted.len()) {
            let (mut length, mut triangle, mut point) =
                (f64::from_bits(bits), start.triangle, start.point);
            if !passed.insert(edge) {
                continue;
            } else if edge != NONE {
                let (link, [a, b]) = (mesh.link(edge), mesh.ends(edge));
                for &gate in wanted {
                    // A triangle lies to the left of its edges. One edge may run along several gates.
                    let (floor, line) = self.gates[gate];
                    let is_on_floor =
                        self.gates.get(link.door as usize).is_some_and(|own| own.0 == floor);
                    if is_on_floor && [a, b].iter().all(|&end| line.distance(end) < ALONG) {
                        sides.entry(gate).or_insert((b - a).dot(line.1 - line.0) > 0.0);
                    }
                }
                length += if avoided.contains(&(link.door as usize)) { TOLL } else { 0.0 };
                (triangle, point) = (link.to, a.midpoint(b));
            }
            for next in 3 * triangle..3 * triangle + 3 {
                let (link, [a, b]) = (mesh.link(next), mesh.ends(next));
                if link.to != NONE && link.to != edge / 3 && link.width >= NARROWEST {
                    open.push(Reverse(((length + point.distance(a.midpoint(b))).to_bits(), next)));
                }
            }
        }
        sides
    }
}
