//! Welding loose segments into faces and corners, so that how a wall was drawn, whole or in
//! pieces, once or twice, makes no difference.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use geo::{ConvexHull, LineString, MultiPoint, Simplify};
use glam::{DVec2, IVec2, Vec2};
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

use super::region::{coord, vector};
use super::{Lattice, Segment, Wall};

/// Points nearer than this are one, and a point this near a segment lies on it, m.
const TOLERANCE: f64 = 2e-4;
/// Longer faces are divided, so that f32 offsets from their ends stay precise, m.
const LONGEST_FACE: f64 = 256.0;
/// A free-standing piece smaller than this across, such as a post, hides nobody, m.
pub const SMALLEST_SCREEN: f64 = 0.5;

/// The sides of a segment that have walkable ground, as bits.
const LEFT: u8 = 1;
const RIGHT: u8 = 2;
/// It was drawn as a wall of no thickness.
const DRAWN: u8 = 4;

fn mirrored(sides: u8) -> u8 {
    if sides == LEFT || sides == RIGHT { sides ^ (LEFT | RIGHT) } else { sides }
}

/// For each vertex, its neighbours and the sides of the segments towards them.
struct Graph {
    points: Vec<IVec2>,
    links: Vec<BTreeMap<usize, u8>>,
}

/// Welds the walkable area's outline, which has the ground to its left, and the drawn walls.
///
/// With `close_seams`, two stretches of outline that coincide are a seam between abutting areas
/// and vanish; without, they are a wall.
pub fn weld(
    outline: &[Segment],
    drawn: &[Segment],
    close_seams: bool,
    lattice: &Lattice,
) -> Vec<Wall> {
    let sided = outline.iter().map(|&s| (s, LEFT)).chain(drawn.iter().map(|&s| (s, DRAWN)));
    let mut graph = Graph::joining(&sided.collect::<Vec<_>>(), lattice);
    for links in &mut graph.links {
        links.retain(|_, sides| !(close_seams && *sides == LEFT | RIGHT));
        links.values_mut().filter(|s| !matches!(**s, LEFT | RIGHT)).for_each(|s| *s = DRAWN);
    }
    graph.straighten(lattice);
    graph.walls(lattice)
}

impl Graph {
    /// Joins coincident ends, and splits each segment where another's end lies on it.
    fn joining(segments: &[(Segment, u8)], lattice: &Lattice) -> Self {
        let ends = segments.iter().flat_map(|(s, _)| [s.0, s.1]);
        let mut points: Vec<IVec2> = ends.map(|end| lattice.snap(end)).collect();
        points.sort_by_key(IVec2::to_array);
        points.dedup();
        let local = |vertex: usize| lattice.local(points[vertex]);
        let entries = (0..points.len()).map(|k| GeomWithData::new(local(k).to_array(), k));
        let tree = RTree::bulk_load(entries.collect());
        let mut leader: Vec<usize> = (0..points.len()).collect();
        for vertex in 0..points.len() {
            let near = tree.locate_within_distance(local(vertex).to_array(), TOLERANCE.powi(2));
            leader[vertex] = near.map(|other| leader[other.data]).min().unwrap_or(vertex);
        }
        let mut links = vec![BTreeMap::new(); points.len()];
        for &(given, sides) in segments {
            let [a, b] = [given.0, given.1].map(|end| {
                let end = lattice.snap(end).to_array();
                leader[points.partition_point(|point| point.to_array() < end)]
            });
            let segment = Segment(local(a), local(b));
            let (low, high) = (segment.0.min(segment.1), segment.0.max(segment.1));
            let bounds = AABB::from_corners((low - TOLERANCE).into(), (high + TOLERANCE).into());
            let mut stops: Vec<usize> = tree
                .locate_in_envelope(bounds)
                .map(|entry| entry.data)
                .filter(|&k| leader[k] == k && segment.distance(local(k)) <= TOLERANCE)
                .collect();
            let progress = |k: usize| (local(k) - segment.0).dot(segment.1 - segment.0);
            stops.sort_by(|&j, &k| progress(j).total_cmp(&progress(k)));
            for pair in stops.windows(2) {
                *links[pair[0]].entry(pair[1]).or_insert(0) |= sides;
                *links[pair[1]].entry(pair[0]).or_insert(0) |= mirrored(sides);
            }
        }
        Self { points, links }
    }

    fn link(&mut self, a: usize, b: usize, sides: u8) {
        self.links[a].insert(b, sides);
        self.links[b].insert(a, mirrored(sides));
    }

    /// Removes the vertices that merely divide a straight wall.
    fn straighten(&mut self, lattice: &Lattice) {
        let local: Vec<DVec2> = self.points.iter().map(|&point| lattice.local(point)).collect();
        let divides = |(vertex, links): (usize, &BTreeMap<usize, u8>)| match links
            .iter()
            .collect::<Vec<_>>()[..]
        {
            [(&a, &back), (&b, &on)] => {
                mirrored(back) == on
                    && Segment(local[a], local[b]).distance(local[vertex]) <= TOLERANCE
            }
            _ => false,
        };
        let mut removable: Vec<bool> = self.links.iter().enumerate().map(divides).collect();
        for start in 0..local.len() {
            if removable[start] {
                continue;
            }
            while let Some((&next, &sides)) = self.links[start].iter().find(|l| removable[*l.0]) {
                let mut run = vec![start, next];
                while let [.., before, last] = run[..]
                    && std::mem::take(&mut removable[last])
                {
                    run.extend(self.links[last].keys().find(|&&other| other != before));
                }
                for pair in run.windows(2) {
                    self.links[pair[0]].remove(&pair[1]);
                    self.links[pair[1]].remove(&pair[0]);
                }
                // A fine curve is straight at every vertex, yet not as a whole.
                let chain: LineString = run.iter().map(|&vertex| coord(local[vertex])).collect();
                for pair in chain.simplify_idx(TOLERANCE).windows(2) {
                    self.link(run[pair[0]], run[pair[1]], sides);
                }
            }
        }
    }

    /// For each vertex, whether the connected piece it belongs to is large enough to hide anyone.
    fn screens(&self, lattice: &Lattice) -> Vec<bool> {
        let mut screens = vec![None; self.points.len()];
        for first in 0..self.points.len() {
            let mut piece = Vec::new();
            let mut open = vec![first];
            while let Some(vertex) = open.pop() {
                if screens[vertex].is_none() {
                    screens[vertex] = Some(false);
                    piece.push(vertex);
                    open.extend(self.links[vertex].keys());
                }
            }
            let points = || piece.iter().map(|&vertex| lattice.local(self.points[vertex]));
            let extent = points().reduce(DVec2::max).zip(points().reduce(DVec2::min));
            let large = extent.is_some_and(|(high, low)| high.distance(low) >= SMALLEST_SCREEN);
            piece.iter().for_each(|&vertex| screens[vertex] = Some(large));
        }
        screens.into_iter().flatten().collect()
    }

    fn walls(&self, lattice: &Lattice) -> Vec<Wall> {
        let screens = self.screens(lattice);
        let local = |vertex: usize| lattice.local(self.points[vertex]);
        let all: MultiPoint = (0..self.points.len()).map(|vertex| coord(local(vertex))).collect();
        let hull = all.convex_hull();
        let mut walls = Vec::new();
        for (a, links) in self.links.iter().enumerate() {
            let direction = |b: usize| (local(b) - local(a)).normalize();
            let spokes = links.iter().map(|(&b, &sides)| (direction(b), sides));
            walls.extend(corner(self.points[a], spokes.collect()));
            for (&b, &sides) in links.iter().filter(|l| *l.1 == LEFT || (*l.1 == DRAWN && a < *l.0))
            {
                // Nothing lies behind a face on the convex hull, so it hides nothing.
                let mut behind = hull.exterior().coords().map(|&c| vector(c) - local(a));
                let hides = sides == DRAWN || behind.any(|c| direction(b).perp_dot(c) < -0.001);
                let flags = Wall::FACE
                    | if sides == LEFT { Wall::ONE_SIDED } else { 0 }
                    | if screens[a] && hides { Wall::OPAQUE } else { 0 };
                push_face(&mut walls, Segment(local(a), local(b)), flags, lattice);
            }
        }
        walls
    }
}

fn push_face(walls: &mut Vec<Wall>, face: Segment, flags: u32, lattice: &Lattice) {
    let along: Vec2 = (face.1 - face.0).normalize().as_vec2();
    let pieces = (face.length() / LONGEST_FACE).ceil();
    let stop = |k: usize| lattice.snap(face.0.lerp(face.1, k as f64 / pieces));
    let straight = Wall { from_start: along, from_end: -along, ..Wall::default() };
    for k in 0..pieces as usize {
        if k > 0 {
            walls.push(Wall { start: stop(k), end: stop(k), ..straight });
        }
        walls.push(Wall { start: stop(k), end: stop(k + 1), flags, ..straight });
    }
}

/// The corner at a vertex whose faces leave at least a half turn of walkable ground open.
fn corner(point: IVec2, mut spokes: Vec<(DVec2, u8)>) -> Option<Wall> {
    spokes.sort_by(|a, b| a.0.to_angle().total_cmp(&b.0.to_angle()));
    (0..spokes.len()).find_map(|k| {
        let ((from, sides), (to, _)) = (spokes[k], spokes[(k + 1) % spokes.len()]);
        let wrap = if k + 1 == spokes.len() { TAU } else { 0.0 };
        let open = to.to_angle() + wrap - from.to_angle() >= PI - 1e-9 && sides != RIGHT;
        let (from_start, from_end) = (from.as_vec2(), to.as_vec2());
        open.then_some(Wall { start: point, end: point, from_start, from_end, ..Wall::default() })
    })
}
