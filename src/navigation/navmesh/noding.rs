//! Dividing lines where they cross or touch, so that they meet only at their ends.
//!
//! The triangulation's predicates are exact, but a computed crossing is not: it lies a rounding error to
//! one side of both lines. So the lines are bent through it, as in snap rounding.

use glam::DVec2;
use rstar::primitives::{GeomWithData, Line};
use rstar::{AABB, RTree};
use rustc_hash::FxHashSet;

use crate::geometry::Segment;

/// Points nearer than this are one, and a line this near a point passes through it, m.
const SNAP: f64 = 1e-4;
/// A bend can make a new crossing, but only among lines that all but coincide.
const ROUNDS: usize = 8;

/// Lines that cross nowhere, each as the indices of its two ends.
pub struct Network {
    pub points: Vec<DVec2>,
    pub edges: Vec<[usize; 2]>,
}

impl Network {
    /// Of points that all but coincide, the first stays where it is.
    pub fn new(lines: impl Iterator<Item = Segment>) -> Self {
        let mut network = Self { points: Vec::new(), edges: Vec::new() };
        let mut known = RTree::new();
        for Segment(a, b) in lines {
            let ends = [a, b].map(|end| network.add(end, &mut known));
            network.edges.push(ends);
        }
        for _ in 0..ROUNDS {
            network.divide(&known);
            let crossings = network.crossings();
            if crossings.is_empty() {
                break;
            }
            crossings.into_iter().for_each(|point| _ = network.add(point, &mut known));
        }
        network
    }

    fn add(&mut self, point: DVec2, known: &mut RTree<GeomWithData<[f64; 2], usize>>) -> usize {
        let near = known.locate_within_distance(point.to_array(), SNAP * SNAP);
        near.map(|entry| entry.data).min().unwrap_or_else(|| {
            known.insert(GeomWithData::new(point.to_array(), self.points.len()));
            self.points.push(point);
            self.points.len() - 1
        })
    }

    fn segment(&self, [a, b]: [usize; 2]) -> Segment {
        Segment(self.points[a], self.points[b])
    }

    /// Divides each edge at the points that lie on it, and drops those that are there twice.
    fn divide(&mut self, known: &RTree<GeomWithData<[f64; 2], usize>>) {
        let (mut edges, mut seen) = (Vec::new(), FxHashSet::default());
        for &edge @ [first, last] in self.edges.iter().filter(|[a, b]| a != b) {
            let line @ Segment(a, b) = self.segment(edge);
            let bounds = AABB::from_corners((a.min(b) - SNAP).into(), (a.max(b) + SNAP).into());
            let progress = |k: usize| (self.points[k] - a).dot(b - a) / a.distance_squared(b);
            let is_between = |&k: &usize| {
                !edge.contains(&k)
                    && (0.0..=1.0).contains(&progress(k))
                    && line.distance(self.points[k]) <= SNAP
            };
            let mut stops = Vec::from_iter(
                known.locate_in_envelope(bounds).map(|entry| entry.data).filter(is_between),
            );
            stops.sort_by(|&j, &k| progress(j).total_cmp(&progress(k)).then(j.cmp(&k)));
            let stops = [&[first], &stops[..], &[last]].concat();
            let parts = stops.windows(2).map(|pair| [pair[0], pair[1]]);
            edges.extend(parts.filter(|&[a, b]| seen.insert([a.min(b), a.max(b)])));
        }
        self.edges = edges;
    }

    fn crossings(&self) -> Vec<DVec2> {
        let entry = |(index, &edge): (usize, &[usize; 2])| {
            let Segment(a, b) = self.segment(edge);
            GeomWithData::new(Line::new(a.to_array(), b.to_array()), index)
        };
        let tree = RTree::bulk_load(self.edges.iter().enumerate().map(entry).collect());
        let pairs =
            tree.intersection_candidates_with_other_tree(&tree).map(|(a, b)| [a.data, b.data]);
        let crossing = |pair: [usize; 2]| {
            let [own, other] = pair.map(|edge| self.edges[edge]);
            (pair[0] < pair[1] && !own.iter().any(|end| other.contains(end))).then_some(())?;
            let [own, other] = [own, other].map(|edge| self.segment(edge));
            let sides = |line: Segment, Segment(a, b): Segment| {
                [a, b].map(|end| (line.1 - line.0).perp_dot(end - line.0))
            };
            let ([a, b], [c, d]) = (sides(other, own), sides(own, other));
            (a * b < 0.0 && c * d < 0.0).then(|| (pair, own.0.lerp(own.1, a / (a - b))))
        };
        let mut crossings = Vec::from_iter(pairs.filter_map(crossing));
        crossings.sort_by_key(|crossing| crossing.0);
        crossings.into_iter().map(|crossing| crossing.1).collect()
    }
}
