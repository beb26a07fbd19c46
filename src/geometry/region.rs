//! Areas in local metres.

use geo::indexed::IntervalTreeMultiPolygon;
use geo::{Area, BooleanOps, BoundingRect, Coord, Intersects, LinesIter};
use geo::{MultiPolygon, Triangle, TriangulateEarcut};
use glam::DVec2;

use crate::random::Stream;

pub fn vector(coord: Coord) -> DVec2 {
    DVec2::new(coord.x, coord.y)
}

pub fn coord(vector: DVec2) -> Coord {
    Coord { x: vector.x, y: vector.y }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment(pub DVec2, pub DVec2);

impl Segment {
    pub fn length(self) -> f64 {
        self.0.distance(self.1)
    }

    pub fn nearest(self, point: DVec2) -> DVec2 {
        let along = self.1 - self.0;
        let share = (point - self.0).dot(along) / along.length_squared().max(f64::MIN_POSITIVE);
        self.0 + along * share.clamp(0.0, 1.0)
    }

    pub fn distance(self, point: DVec2) -> f64 {
        self.nearest(point).distance(point)
    }

    /// The part inside the box from `low` to `high` (Liang and Barsky).
    pub fn clipped(self, low: DVec2, high: DVec2) -> Option<Self> {
        let along = self.1 - self.0;
        let (mut enter, mut leave) = (0.0f64, 1.0f64);
        for axis in 0..2 {
            let [a, b] = [low[axis], high[axis]].map(|side| side - self.0[axis]);
            if along[axis] != 0.0 {
                enter = enter.max((a / along[axis]).min(b / along[axis]));
                leave = leave.min((a / along[axis]).max(b / along[axis]));
            } else if a > 0.0 || b < 0.0 {
                return None;
            }
        }
        (enter <= leave).then(|| Self(self.0 + along * enter, self.1 - along * (1.0 - leave)))
    }
}

/// Polygons that do not overlap, each with its inside to the left of its edges.
pub struct Region {
    pub polygons: MultiPolygon,
    index: IntervalTreeMultiPolygon<f64>,
    /// The lower left and upper right corners of the bounding box.
    pub bounds: [DVec2; 2],
    /// m².
    pub area: f64,
}

impl Region {
    pub fn new(polygons: MultiPolygon) -> Self {
        let bounds = polygons.bounding_rect().map(|rect| [rect.min(), rect.max()].map(vector));
        Self {
            index: IntervalTreeMultiPolygon::new(&polygons),
            bounds: bounds.unwrap_or_default(),
            area: polygons.unsigned_area(),
            polygons,
        }
    }

    /// Whether there is no room to speak of: under a square millimetre.
    pub fn is_empty(&self) -> bool {
        self.area < 1e-6
    }

    /// The outline counts as inside.
    pub fn contains(&self, point: DVec2) -> bool {
        point.cmpge(self.bounds[0]).all()
            && point.cmple(self.bounds[1]).all()
            && self.index.intersects(&coord(point))
    }

    pub fn intersection(&self, other: &Self) -> Self {
        Self::new(self.polygons.intersection(&other.polygons))
    }

    /// Without a margin along a line: `width` metres to its left, or to its right if that is negative.
    pub fn without_margin(&self, Segment(a, b): Segment, width: f64) -> Self {
        let aside = (b - a).normalize().perp() * width;
        let margin = super::outline::polygon(&[a, b, b + aside, a + aside]);
        Self::new(self.polygons.difference(&margin))
    }

    pub fn edges(&self) -> impl Iterator<Item = Segment> {
        self.polygons.lines_iter().map(|line| Segment(vector(line.start), vector(line.end)))
    }

    pub fn triangles(&self) -> impl Iterator<Item = Triangle> {
        self.polygons.iter().flat_map(TriangulateEarcut::earcut_triangles)
    }

    pub fn perimeter(&self) -> f64 {
        self.edges().map(Segment::length).sum()
    }

    /// The width of a long strip with this area and perimeter, m.
    pub fn thickness(&self) -> f64 {
        2.0 * self.area / self.perimeter()
    }

    /// Calls `visit` with the points inside of a hexagonal lattice of this pitch.
    pub fn for_each_lattice_point(&self, pitch: f64, mut visit: impl FnMut(DVec2)) {
        let rise = pitch * 0.75f64.sqrt();
        let center = self.bounds[0].midpoint(self.bounds[1]);
        let mut crossings = Vec::new();
        for Segment(a, b) in self.edges() {
            let [first, end] = [a.y.min(b.y), a.y.max(b.y)].map(|y| ((y - center.y) / rise).ceil());
            for row in first as i64..end as i64 {
                let y = center.y + row as f64 * rise;
                crossings.push((row, a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y)));
            }
        }
        crossings.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for span in crossings.chunks_exact(2) {
            let row = span[0].0;
            let start = center + DVec2::new((row & 1) as f64 * pitch / 2.0, row as f64 * rise);
            let [first, end] = [span[0].1, span[1].1].map(|x| ((x - start.x) / pitch).ceil());
            (first as i64..end as i64).for_each(|k| visit(start + DVec2::X * (k as f64 * pitch)));
        }
    }
}

/// Draws points uniformly from a region that is not empty.
pub struct Sampler {
    triangles: Vec<[DVec2; 3]>,
    /// The area of each triangle and all before it.
    running_area: Vec<f64>,
}

impl Sampler {
    pub fn new(region: &Region) -> Self {
        let (mut triangles, mut running_area, mut sum) = (Vec::new(), Vec::new(), 0.0);
        for triangle in region.triangles() {
            sum += triangle.unsigned_area();
            running_area.push(sum);
            triangles.push(triangle.to_array().map(vector));
        }
        Self { triangles, running_area }
    }

    pub fn draw(&self, random: &mut Stream) -> DVec2 {
        let last = self.triangles.len() - 1;
        let area = random.unit() * self.running_area[last];
        let [a, b, c] = self.triangles[self.running_area[..last].partition_point(|&s| s <= area)];
        let (u, v) = (random.unit(), random.unit());
        let (u, v) = if u + v > 1.0 { (1.0 - u, 1.0 - v) } else { (u, v) };
        a + (b - a) * u + (c - a) * v
    }
}
