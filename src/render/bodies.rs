//! Bodies, painted by the processor. Twin of `shaders/draw/bodies.wgsl`.
//!
//! Each body adds its colour to the pixels it covers, weighted by how much of them. A pixel then
//! takes the mean. So the order of the people, which changes at every sort, never shows, and a
//! crowd of specks is drawn as its density instead of as flicker.

use glam::{UVec2, Vec2, Vec4, Vec4Swizzles};

use super::ColourBy;
use super::palette::along;
use super::view::{View, badge};
use crate::engine::{Figure, unpack_heading};
use crate::playback::Role;

/// A smaller body is spread over this radius, in pixels, so that it moves smoothly between them.
pub const LEAST_RADIUS: f32 = 0.8;
/// It covers at least this much of them, as a 16-bit float could not add up less.
pub const LEAST_WEIGHT: f32 = 0.001;

/// How much of a pixel inside its drawn radius a body of `radius` pixels covers.
pub fn weight(radius: f32) -> f32 {
    (radius / LEAST_RADIUS).powi(2).clamp(LEAST_WEIGHT, 1.0)
}

/// Calls `visit` with the index and the centre of each pixel of a box that is in view.
pub fn each_pixel(view: &View, low: Vec2, high: Vec2, mut visit: impl FnMut(usize, Vec2)) {
    let [first, end] =
        [low, high].map(|corner| (corner + 0.5).clamp(Vec2::ZERO, view.size).as_uvec2());
    for y in first.y..end.y {
        for x in first.x..end.x {
            visit((y * view.size.x as u32 + x) as usize, UVec2::new(x, y).as_vec2() + 0.5);
        }
    }
}

/// Paints over `layer`, whose colours are multiplied by their opacity. `densities` are those of the
/// view's grid.
pub fn paint(
    view: &View,
    figures: &[Figure],
    roles: &[Role],
    densities: &[f32],
    layer: &mut [Vec4],
) {
    let mut sums = vec![Vec4::ZERO; layer.len()];
    for figure in figures {
        let (center, actual) = (view.pixel(figure.position), figure.radius * view.pixels_per_metre);
        let radius = actual.max(LEAST_RADIUS);
        if center.clamp(Vec2::ZERO, view.size).distance_squared(center) > (radius + 0.5).powi(2) {
            continue;
        }
        let weight = weight(actual);
        let scaled = |value: f32| along(&view.ramp, value / view.top);
        let colour = match () {
            () if view.is_by(ColourBy::Speed) => scaled(figure.velocity.length()),
            () if view.is_by(ColourBy::Contact) => scaled(figure.contact),
            () if view.is_by(ColourBy::Density) => scaled(view.grid.at(densities, figure.position)),
            () => view.category(badge(&roles[figure.id as usize - 1])),
        };
        let facing = unpack_heading(figure.heading) * Vec2::new(1.0, -1.0);
        each_pixel(view, center - radius - 0.5, center + radius + 0.5, |index, pixel| {
            let cover = (radius + 0.5 - pixel.distance(center)).clamp(0.0, 1.0);
            let shaded = colour.xyz() * shade(pixel - center, radius, facing);
            sums[index] += shaded.extend(1.0) * (cover * weight);
        });
    }
    for (pixel, sum) in layer.iter_mut().zip(sums).filter(|(_, sum)| sum.w > 0.0) {
        let anyone = view.least_opacity * (sum.w / view.usual_weight).min(1.0);
        let bare = (1.0 - anyone) * (1.0 - sum.w.min(1.0)).powf(view.gain);
        *pixel = pixel.lerp(sum / sum.w, (1.0 - bare) * view.opacity);
    }
}

/// A darker rim, and a dot towards where they face, that fade in as a body grows.
fn shade(offset: Vec2, radius: f32, facing: Vec2) -> f32 {
    let rim = (offset.length() - radius + (0.1 * radius).max(1.0) + 0.5).clamp(0.0, 1.0);
    let dot = (0.2 * radius + 0.5 - offset.distance(facing * (0.5 * radius))).clamp(0.0, 1.0);
    let grown = |from: f32| ((radius - from) / 2.0).clamp(0.0, 1.0);
    1.0 - (0.3 * rim * grown(2.0)).max(0.5 * dot * grown(3.5))
}
