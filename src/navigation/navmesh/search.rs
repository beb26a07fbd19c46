//! A* (Hart, Nilsson and Raphael 1968) over the edges of the triangles.
//!
//! The lengths between edges' middles would be far off in long thin triangles, and would choose the
//! wrong side of a building. So each node carries a funnel along, and is ranked by a taut string.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::DVec2;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{NONE, NavMesh, Path, Spot};
use crate::geometry::DoorState;

/// What passing a closed door adds to a way, and a gap that is too narrow, m. Either is taken only
/// if there is no other.
const CLOSED: f64 = 1e6;
const NARROW: f64 = 1e9;
/// The most circles round the goals that the estimate looks at.
const CIRCLES: usize = 12;

/// The narrowest gap that a body of this radius passes, m.
pub fn needed_width(radius: f32) -> f32 {
    2.0 * radius - 0.001
}

/// A string from the start to an edge.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub edge: u32,
    parent: u32,
    /// The last corner that it bends round, and its length up to there.
    pub apex: DVec2,
    pub length: f64,
    /// The corners that bound the view from there, right and left.
    bounds: [DVec2; 2],
}

impl Node {
    pub fn start(point: DVec2) -> Self {
        Self { edge: NONE, parent: NONE, apex: point, length: 0.0, bounds: [point; 2] }
    }

    /// The length of the string, drawn on to a point that lies beyond its edge.
    pub fn length_to(self, point: DVec2) -> f64 {
        let last = self.towards([point; 2]);
        last.length + last.apex.distance(point)
    }

    /// The string drawn on to an edge with these ends.
    pub fn towards(mut self, ends @ [right, left]: [DVec2; 2]) -> Self {
        let (apex, [old_right, old_left]) = (self.apex, self.bounds);
        let turn = |bound: DVec2, point: DVec2| (bound - apex).perp_dot(point - apex);
        if turn(old_left, right) > 0.0 || turn(old_right, left) < 0.0 {
            let corner = if turn(old_left, right) > 0.0 { old_left } else { old_right };
            (self.apex, self.length, self.bounds) =
                (corner, self.length + apex.distance(corner), ends);
        } else {
            self.bounds = [
                if turn(old_right, right) >= 0.0 { right } else { old_right },
                if turn(old_left, left) <= 0.0 { left } else { old_left },
            ];
        }
        self
    }

    /// The shortest way on from the apex to a point, between the bounds and over an edge.
    fn onwards(&self, [right, left]: [DVec2; 2], point: DVec2) -> f64 {
        // A point on this side of the edge is as far as its mirror image.
        let normal = (left - right).perp().normalize_or_zero();
        let point = point - normal * (2.0 * normal.dot(point - right).max(0.0));
        let last = self.towards([point; 2]);
        last.length - self.length + last.apex.distance(point)
    }
}

/// A centre and a radius for each run of the goals.
fn circles(goals: &[Spot]) -> Vec<(DVec2, f64)> {
    let circle = |run: &[Spot]| {
        let centre = run.iter().map(|goal| goal.point).sum::<DVec2>() / run.len() as f64;
        (centre, run.iter().map(|goal| goal.point.distance(centre)).fold(0.0, f64::max))
    };
    goals.chunks(goals.len().div_ceil(CIRCLES).max(1)).map(circle).collect()
}

impl NavMesh {
    /// The path to the nearest of the goals for a body of this radius, if there is any.
    pub fn search(
        &self,
        from: Spot,
        goals: &[Spot],
        radius: f32,
        doors: &[DoorState],
    ) -> Option<Path> {
        let mut by_triangle: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
        goals
            .iter()
            .enumerate()
            .for_each(|(index, goal)| by_triangle.entry(goal.triangle).or_default().push(index));
        let (circles, mut passed) = (circles(goals), FxHashSet::default());
        let mut nodes = vec![Node::start(from.point)];
        // The bits of a length order as it does. With a node goes the goal that it ends at, if any.
        let mut open: BinaryHeap<Reverse<(u64, usize, Option<usize>)>> =
            [Reverse((0, 0, None))].into();
        while let Some(Reverse((_, index, goal))) = open.pop() {
            let node = nodes[index];
            if let Some(goal) = goal {
                let back = std::iter::successors(Some(node), |node| {
                    nodes.get(node.parent as usize).copied()
                });
                return Some(Path::new(
                    back.map(|node| node.edge).filter(|&edge| edge != NONE).collect(),
                    goals[goal],
                ));
            } else if !passed.insert(node.edge) {
                continue;
            }
            let triangle = if index == 0 { from.triangle } else { self.link(node.edge).to };
            for &goal in by_triangle.get(&triangle).into_iter().flatten() {
                open.push(Reverse((
                    node.length_to(goals[goal].point).to_bits(),
                    index,
                    Some(goal),
                )));
            }
            for edge in (3 * triangle..3 * triangle + 3).filter(|edge| !passed.contains(edge)) {
                let (link, ends) = (self.link(edge), self.ends(edge));
                let toll = match doors.get(link.door as usize) {
                    _ if link.to == NONE || link.to == node.edge / 3 => continue,
                    Some(DoorState::Locked) => continue,
                    _ if link.width < needed_width(radius) => NARROW,
                    Some(DoorState::Closed) => CLOSED,
                    _ => 0.0,
                };
                let next = node.towards(ends);
                let next = Node { edge, parent: index as u32, length: next.length + toll, ..next };
                let rest = circles
                    .iter()
                    .map(|&(centre, radius)| next.onwards(ends, centre) - radius)
                    .fold(f64::MAX, f64::min);
                open.push(Reverse(((next.length + rest.max(0.0)).to_bits(), nodes.len(), None)));
                nodes.push(next);
            }
        }
        None
    }
}
