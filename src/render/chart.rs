//! A plain chart of lines and dots, as a picture.

use glam::{DVec2, UVec2, Vec2};
use tiny_skia::Pixmap;

use super::camera::round_up;
use super::drawing::{Drawing, Mark};
use super::margins::plain;
use super::palette::{Palette, Rgba};
use super::{Camera, Theme, raster, text};

/// In points: the whole, the room left of and above the axes, and that right of and below them.
const SIZE: Vec2 = Vec2::new(640.0, 420.0);
const BEFORE: Vec2 = Vec2::new(46.0, 62.0);
const AFTER: Vec2 = Vec2::new(20.0, 48.0);
const PIXEL_RATIO: f32 = 1.25;
const TEXT: f32 = 13.0;

pub struct Axis {
    label: &'static str,
    low: f64,
    high: f64,
}

pub struct Series {
    name: String,
    points: Vec<[f64; 2]>,
    is_line: bool,
}

pub struct Chart {
    title: String,
    axes: [Axis; 2],
    series: Vec<Series>,
    size: Vec2,
}

impl Axis {
    pub fn new(label: &'static str, low: f64, high: f64) -> Self {
        Self { label, low, high }
    }

    /// Round values that are at least `gap` of the whole apart.
    fn ticks(&self, gap: f32) -> impl Iterator<Item = f64> {
        let step = round_up((self.high - self.low) * f64::from(gap));
        let [first, last] = [(self.low / step - 1e-9).ceil(), (self.high / step + 1e-9).floor()];
        (first as i64..=last as i64).map(move |k| k as f64 * step)
    }
}

impl Series {
    pub fn line(name: &str, points: Vec<[f64; 2]>) -> Self {
        Self { name: name.into(), points, is_line: true }
    }

    pub fn dots(name: &str, points: Vec<[f64; 2]>) -> Self {
        Self { name: name.into(), points, is_line: false }
    }

    fn draw(&self, drawing: &mut Drawing, points: &[Vec2], colour: Rgba) {
        if self.is_line {
            return drawing.lines(
                points.windows(2).map(|pair| [pair[0], pair[1]]).collect(),
                1.8,
                colour,
            );
        }
        let rim = |at: Vec2, k: u8| {
            at + Vec2::from_angle(f32::from(k) * std::f32::consts::TAU / 16.0) * 4.2
        };
        let discs =
            points.iter().flat_map(|&at| (0..16).map(move |k| [at, rim(at, k), rim(at, k + 1)]));
        drawing.marks.push(Mark::Fill(discs.collect(), colour));
    }
}

impl Chart {
    pub fn new(title: &str, x: Axis, y: Axis, series: Vec<Series>) -> Self {
        Self { title: title.into(), axes: [x, y], series, size: SIZE }
    }

    /// With a unit as long on one axis as on the other.
    pub fn true_to_scale(self) -> Self {
        let [across, up] = [0, 1].map(|k| (self.axes[k].high - self.axes[k].low) as f32);
        let margins = BEFORE + AFTER;
        Self { size: SIZE.with_y((SIZE.x - margins.x) * up / across + margins.y), ..self }
    }

    pub fn paint(&self) -> Pixmap {
        let (palette, [x, y]) = (Palette::of(Theme::Light), &self.axes);
        let pixels: UVec2 = (self.size * PIXEL_RATIO).as_uvec2();
        let mut drawing = Drawing::new(Camera {
            center: DVec2::ZERO,
            scale: 1.0,
            pixels,
            pixel_ratio: PIXEL_RATIO,
        });
        let (corner, room) = (self.size - AFTER, self.size - BEFORE - AFTER);
        let place = |[a, b]: [f64; 2]| {
            let share = DVec2::new((a - x.low) / (x.high - x.low), (y.high - b) / (y.high - y.low));
            BEFORE + share.as_vec2() * room
        };
        drawing.rectangle(Vec2::ZERO, self.size, palette.floor);
        drawing.text(&self.title, Vec2::new(12.0, 18.0), 15.0, palette.text);
        drawing.text(y.label, Vec2::new(12.0, BEFORE.y - 18.0), TEXT, palette.text);
        let middle = BEFORE.x + (room.x - text::width(x.label, TEXT)) / 2.0;
        drawing.text(x.label, Vec2::new(middle, corner.y + 34.0), TEXT, palette.text);
        for (k, axis) in self.axes.iter().enumerate() {
            for value in axis.ticks([50.0, 32.0][k] / room[k]) {
                let ends = [[[value, y.low], [value, y.high]], [[x.low, value], [x.high, value]]]
                    [k]
                    .map(place);
                drawing.lines(
                    vec![ends],
                    0.8,
                    if value == 0.0 { palette.faint } else { palette.ground },
                );
                let width = text::width(&plain(value), TEXT);
                let offset = [Vec2::new(-width / 2.0, 14.0), Vec2::new(-width - 8.0, 0.0)][k];
                drawing.text(&plain(value), ends[0] + offset, TEXT, palette.text);
            }
        }
        let mut pen = Vec2::new(corner.x, BEFORE.y - 18.0);
        for (index, series) in
            self.series.iter().enumerate().rev().filter(|(_, s)| !s.points.is_empty())
        {
            let (colour, points) =
                (palette.category(index), series.points.iter().copied().map(place));
            series.draw(&mut drawing, &points.collect::<Vec<_>>(), colour);
            pen.x -= text::width(&series.name, TEXT);
            drawing.text(&series.name, pen, TEXT, palette.text);
            let sample = [8.0, 20.0].map(|back| pen - Vec2::X * back);
            series.draw(&mut drawing, &sample[..1 + usize::from(series.is_line)], colour);
            pen.x -= 36.0;
        }
        raster::flatten(&drawing)
    }
}
