//! What is marked on the ground: targets and measurement lines. Twin of
//! `shaders/shared/marks.wgsl`.

use bytemuck::{Pod, Zeroable};
use glam::{IVec2, Vec2};

use super::wall::closest_approach;
use super::{Lattice, Region, Segment};

/// A measurement line.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Line {
    pub start: IVec2,
    pub end: IVec2,
}

impl Line {
    /// Whether a move crosses the line, and if so whether forwards: from left to right for
    /// someone who looks from its start to its end.
    #[inline]
    pub fn crossed(&self, lattice: &Lattice, from: IVec2, to: IVec2) -> Option<bool> {
        let along = lattice.offset(self.start, self.end);
        // A position is on the same side whether a move ends or starts there, so none is missed.
        let is_left = |position| along.perp_dot(lattice.offset(self.start, position)) > 0.0;
        let way = lattice.offset(from, to);
        let [a, b] = [self.start, self.end].map(|end| lattice.offset(from, end).perp_dot(way));
        (is_left(from) != is_left(to) && a * b <= 0.0).then(|| is_left(from))
    }

    #[inline]
    pub fn distance(&self, lattice: &Lattice, position: IVec2) -> f32 {
        closest_approach(lattice.offset(self.start, position), lattice.offset(self.start, self.end))
    }
}

/// A target's bounding box, and its stretch of [`Marks::edges`].
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct TargetArea {
    pub low: IVec2,
    pub high: IVec2,
    pub first_edge: u32,
    pub end_edge: u32,
    pub padding: [u32; 2],
}

#[derive(Default)]
pub struct Marks {
    pub lines: Vec<Line>,
    pub targets: Vec<TargetArea>,
    /// The outlines of all targets.
    pub edges: Vec<Line>,
}

impl Marks {
    pub fn new(lines: &[Segment], targets: &[Region], lattice: &Lattice) -> Self {
        let line = |s: Segment| Line { start: lattice.snap(s.0), end: lattice.snap(s.1) };
        let mut marks =
            Self { lines: lines.iter().copied().map(line).collect(), ..Self::default() };
        for region in targets {
            let first_edge = marks.edges.len() as u32;
            marks.edges.extend(region.edges().map(line));
            let [low, high] = region.bounds.map(|corner| lattice.snap(corner));
            let end_edge = marks.edges.len() as u32;
            marks.targets.push(TargetArea { low, high, first_edge, end_edge, padding: [0; 2] });
        }
        marks
    }

    /// Whether `position` is in a target, by the parity of the edges to its right.
    #[inline]
    pub fn is_in_target(&self, target: u32, lattice: &Lattice, position: IVec2) -> bool {
        let area = &self.targets[target as usize];
        if position.cmplt(area.low).any() || position.cmpgt(area.high).any() {
            return false;
        }
        let edges = self.edges[area.first_edge as usize..area.end_edge as usize].iter();
        let to_the_right = edges.filter(|edge| {
            let [a, b]: [Vec2; 2] = [edge.start, edge.end].map(|end| lattice.offset(position, end));
            (a.y > 0.0) != (b.y > 0.0) && (a.perp_dot(b - a) > 0.0) == (b.y > 0.0)
        });
        to_the_right.count() % 2 == 1
    }
}
