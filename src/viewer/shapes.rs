//! A drawing's marks as egui's shapes.

use egui::{Align2, Color32, FontId, Mesh, Pos2, Rect, Stroke, TextureId};
use glam::Vec2;

use crate::render::{Drawing, Mark, Rgba};

pub fn colour([r, g, b, a]: Rgba) -> Color32 {
    Color32::from_rgba_unmultiplied(r, g, b, a)
}

/// The painter's layers, as egui knows them.
#[derive(Clone, Copy)]
pub struct Sheets {
    pub crowd: TextureId,
    /// And its top left and bottom right corners.
    pub map: Option<(TextureId, [Vec2; 2])>,
}

/// Puts a drawing down in `rect`, which is its camera's size.
pub fn put(painter: &egui::Painter, rect: Rect, drawing: &Drawing, sheets: Sheets) {
    let place = |point: Vec2| rect.min + egui::vec2(point.x, point.y);
    let fill = |triangles: &[[Vec2; 3]], texture, color, uv: &dyn Fn(Vec2) -> Pos2| {
        let vertex =
            |&point: &Vec2| egui::epaint::Vertex { pos: place(point), uv: uv(point), color };
        let vertices: Vec<_> = triangles.iter().flatten().map(vertex).collect();
        painter.add(Mesh {
            indices: (0..vertices.len() as u32).collect(),
            vertices,
            texture_id: texture,
        });
    };
    for mark in &drawing.marks {
        match mark {
            Mark::Fill(triangles, rgba) => {
                fill(triangles, TextureId::default(), colour(*rgba), &|_| egui::epaint::WHITE_UV)
            }
            Mark::DensityMap(triangles) => {
                let Some((map, [low, high])) = sheets.map else { continue };
                fill(triangles, map, Color32::WHITE, &|point| {
                    ((point - low) / (high - low)).to_array().into()
                });
            }
            Mark::Lines { segments, width, colour: rgba } => {
                // Unlike a line segment, a path is not moved to the nearest pixel.
                let stroke = Stroke::new(*width, colour(*rgba));
                painter.extend(segments.iter().map(|&[a, b]| {
                    let cap = (b - a).normalize_or(Vec2::X) * ((width - 0.5) / 2.0);
                    egui::Shape::line(vec![place(a - cap), place(b + cap)], stroke)
                }));
            }
            Mark::Text { text, at, size, colour: rgba } => {
                painter.text(
                    place(*at),
                    Align2::LEFT_CENTER,
                    text,
                    FontId::proportional(*size),
                    colour(*rgba),
                );
            }
            Mark::Crowd => {
                let whole = Rect::from_min_max(Pos2::ZERO, Pos2::new(1.0, 1.0));
                painter.image(sheets.crowd, rect, whole, Color32::WHITE);
            }
        }
    }
}
