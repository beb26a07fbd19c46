//! Which part of the site is seen.

use glam::{DVec2, UVec2, Vec2};

use super::{FOOTER, HEADER};

/// Points to a metre: from the largest site in a thumbnail to one body filling a window.
const SCALES: [f64; 2] = [1e-4, 2000.0];
/// Kept free round what is fitted, in points.
const PADDING: f32 = 14.0;

/// Maps local metres to points, which count from the top left with y down. A point is
/// `pixel_ratio` pixels, so that text and lines keep their size on a dense screen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// What is in the middle, in local metres.
    pub center: DVec2,
    /// Points to a metre.
    pub scale: f64,
    pub pixels: UVec2,
    pub pixel_ratio: f32,
}

impl Camera {
    /// One that shows the box between two corners as large as the margins allow.
    pub fn fitting([low, high]: [DVec2; 2], pixels: UVec2, pixel_ratio: f32) -> Self {
        let room = (pixels.as_vec2() / pixel_ratio - Self::margins()).max(Vec2::splat(8.0));
        let scale = (room.as_dvec2() / (high - low)).min_element().clamp(SCALES[0], SCALES[1]);
        let shift = DVec2::Y * f64::from(HEADER - FOOTER) / 2.0 / scale;
        Self { center: low.midpoint(high) + shift, scale, pixels, pixel_ratio }
    }

    /// What [`Camera::fitting`] leaves free across and down, in points.
    pub fn margins() -> Vec2 {
        Vec2::new(0.0, HEADER + FOOTER) + 2.0 * PADDING
    }

    /// In points.
    pub fn size(&self) -> Vec2 {
        self.pixels.as_vec2() / self.pixel_ratio
    }

    pub fn pixels_per_metre(&self) -> f64 {
        self.scale * f64::from(self.pixel_ratio)
    }

    /// In f64, as the far end of a wall may be millions of points away.
    pub fn project(&self, local: DVec2) -> DVec2 {
        (local - self.center) * DVec2::new(self.scale, -self.scale) + self.size().as_dvec2() / 2.0
    }

    pub fn unproject(&self, point: Vec2) -> DVec2 {
        self.center + (point - self.size() / 2.0).as_dvec2() / DVec2::new(self.scale, -self.scale)
    }

    /// The lower left and upper right corners of what is seen, in local metres.
    pub fn bounds(&self) -> [DVec2; 2] {
        let half = self.size().as_dvec2() / (2.0 * self.scale);
        [self.center - half, self.center + half]
    }

    /// Moves the site by so many points.
    pub fn pan(&mut self, points: Vec2) {
        self.center = self.unproject(self.size() / 2.0 - points);
    }

    /// Magnifies the site, leaving what is at `point` there.
    pub fn zoom(&mut self, factor: f64, point: Vec2) {
        let held = self.unproject(point);
        self.scale = (self.scale * factor).clamp(SCALES[0], SCALES[1]);
        self.center += held - self.unproject(point);
    }
}

/// The least of 1, 2 or 5 times a power of ten that is at least `length`.
pub fn round_up(length: f64) -> f64 {
    let power = 10f64.powf(length.log10().floor());
    [1.0, 2.0, 5.0]
        .map(|step| step * power)
        .into_iter()
        .find(|&r| r >= length)
        .unwrap_or(10.0 * power)
}
