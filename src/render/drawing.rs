//! A list of plain marks, in points and cut to the view, that either painter can put down.

use glam::{DVec2, Vec2};

use super::Camera;
use super::palette::Rgba;
use super::text;
use crate::geometry::{Segment, cut_to_box};

pub type Triangle = [Vec2; 3];

#[derive(Clone, Debug)]
pub enum Mark {
    /// Triangles that do not overlap.
    Fill(Vec<Triangle>, Rgba),
    Lines {
        segments: Vec<[Vec2; 2]>,
        width: f32,
        colour: Rgba,
    },
    /// One line of text, from the middle of its left edge. `size` is that of the em.
    Text {
        text: String,
        at: Vec2,
        size: f32,
        colour: Rgba,
    },
    /// The density map, inside these triangles.
    DensityMap(Vec<Triangle>),
    /// Trails and bodies.
    Crowd,
}

/// Shapes are cut this many points outside the view, so that no cut shows.
const BLEED: f64 = 8.0;

pub struct Drawing {
    pub camera: Camera,
    /// From the bottom up.
    pub marks: Vec<Mark>,
}

impl Drawing {
    pub fn new(camera: Camera) -> Self {
        Self { camera, marks: Vec::new() }
    }

    /// The part in view of triangles in local metres.
    pub fn cut(&self, triangles: &[[DVec2; 3]]) -> Vec<Triangle> {
        let size = self.camera.size().as_dvec2() + 2.0 * BLEED;
        let point = |corner: DVec2| (corner - BLEED).as_vec2();
        let mut seen = Vec::new();
        for triangle in triangles {
            let [a, b, c] = triangle.map(|corner| self.camera.project(corner) + BLEED);
            let (low, high) = (a.min(b).min(c), a.max(b).max(c));
            if low.min_element() >= 0.0 && high.cmple(size).all() {
                seen.push([a, b, c].map(point));
            } else if high.min_element() > 0.0 && low.cmplt(size).all() {
                let ring = cut_to_box(&[a, b, c], size);
                seen.extend((2..ring.len()).map(|k| [ring[0], ring[k - 1], ring[k]].map(point)));
            }
        }
        seen
    }

    /// The part in view of segments in local metres.
    pub fn clip(&self, segments: impl IntoIterator<Item = Segment>) -> Vec<[Vec2; 2]> {
        let (camera, high) = (self.camera, self.camera.size().as_dvec2() + BLEED);
        let clip = |Segment(a, b)| {
            let seen = Segment(camera.project(a), camera.project(b))
                .clipped(DVec2::splat(-BLEED), high)?;
            Some([seen.0.as_vec2(), seen.1.as_vec2()])
        };
        segments.into_iter().filter_map(clip).collect()
    }

    pub fn lines(&mut self, segments: Vec<[Vec2; 2]>, width: f32, colour: Rgba) {
        if !segments.is_empty() {
            self.marks.push(Mark::Lines { segments, width, colour });
        }
    }

    /// Its edges fall on whole pixels.
    pub fn rectangle(&mut self, low: Vec2, high: Vec2, colour: Rgba) {
        let ratio = self.camera.pixel_ratio;
        let [a, c] = [low, high].map(|corner| (corner * ratio).round() / ratio);
        let [b, d] = [Vec2::new(c.x, a.y), Vec2::new(a.x, c.y)];
        self.marks.push(Mark::Fill(vec![[a, b, c], [a, c, d]], colour));
    }

    /// Writes a line of text from the middle of its left edge, and returns its width.
    pub fn text(&mut self, text: &str, at: Vec2, size: f32, colour: Rgba) -> f32 {
        self.marks.push(Mark::Text { text: text.into(), at, size, colour });
        text::width(text, size)
    }
}
