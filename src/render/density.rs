//! The density round each place in view. Twin of `shaders/draw/density.wgsl`.
//!
//! People are spread over a grid with a Gaussian kernel, and so is the floor. The one is divided by
//! the other, so that a crowd against a wall is not thinned by the wall.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, IVec2, UVec2, Vec2};
use tiny_skia::{FillRule, Mask, Transform};

use super::drawing::Drawing;
use super::raster::triangle_path;
use super::{Camera, Plan};
use crate::engine::Figure;

/// The kernel's standard deviation, and the finest cell, m.
const SIGMA: f64 = 0.5;
const FINEST_CELL: f64 = 0.25;
/// Cells grow to stay this many points across, and the kernel with them.
const LEAST_CELL_POINTS: f64 = 3.0;
/// Cells that the kernel reaches to each side: three deviations on the finest grid.
pub const REACH: i32 = 6;
/// Less floor than this share of the kernel counts as this much.
const LEAST_FLOOR: f32 = 0.1;

/// Cells in rows from the top, like the pixels of a picture.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub struct Grid {
    /// A lattice point, and where it is in cells, from the middle of the first.
    pub anchor: IVec2,
    pub anchor_cell: Vec2,
    pub size: UVec2,
    pub cells_per_unit: f32,
    /// The kernel's weight `k` cells out is `exp(-sharpness k²)`.
    pub sharpness: f32,
}

impl Grid {
    /// The four cells round a position that are on the grid, and their bilinear weights.
    fn corners(&self, position: IVec2) -> impl Iterator<Item = (usize, f32)> {
        let scale = Vec2::new(self.cells_per_unit, -self.cells_per_unit);
        let place = self.anchor_cell + (position - self.anchor).as_vec2() * scale;
        let (first, size) = (place.floor(), self.size.as_vec2());
        [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE].into_iter().filter_map(move |step| {
            let cell = first + step;
            let weight = (1.0 - (place - cell).abs()).element_product();
            (cell.min_element() >= 0.0 && cell.cmplt(size).all())
                .then(|| (cell.y as usize * size.x as usize + cell.x as usize, weight))
        })
    }

    pub fn at(&self, values: &[f32], position: IVec2) -> f32 {
        self.corners(position).map(|(cell, weight)| values[cell] * weight).sum()
    }

    /// The kernel's weights do not add up to one, which cancels between people and floor.
    fn blur(&self, values: &[f32]) -> Vec<f32> {
        let [columns, rows] = self.size.to_array().map(|n| n as usize);
        let along = |values: &[f32], stride: usize, run: usize| {
            let mut sums = vec![0.0; values.len()];
            for (sums, values) in sums.chunks_mut(run).zip(values.chunks(run)) {
                for k in -REACH..=REACH {
                    let weight = (-self.sharpness * (k * k) as f32).exp();
                    let [ahead, behind] = [k, -k].map(|k| (k.max(0) as usize * stride).min(run));
                    let pairs = sums[behind..].iter_mut().zip(&values[ahead..]);
                    pairs.for_each(|(sum, value)| *sum += weight * value);
                }
            }
            sums
        };
        along(&along(values, 1, columns), columns, columns * rows)
    }
}

/// The side of a cell for a camera, m. It doubles, so that the map holds still while zooming.
fn cell_for(camera: &Camera) -> f64 {
    FINEST_CELL * (LEAST_CELL_POINTS / (FINEST_CELL * camera.scale)).log2().ceil().max(0.0).exp2()
}

/// About how far across the kernel is, m, if the camera is so far off that it has been widened.
pub fn widened_kernel(camera: &Camera) -> Option<f64> {
    Some(3.0 * cell_for(camera)).filter(|_| cell_for(camera) > SIGMA)
}

/// A grid over what a camera sees of the site.
pub struct DensityGrid {
    pub grid: Grid,
    /// Its top left and bottom right corners in the view, in points.
    pub corners: [Vec2; 2],
    /// The floor under each cell's kernel, m².
    pub floor: Vec<f32>,
}

impl DensityGrid {
    pub fn new(plan: &Plan, camera: &Camera) -> Self {
        let lattice = &plan.scene.world.site.lattice;
        let cell = cell_for(camera);
        let [low, high] =
            camera.bounds().map(|corner| corner.clamp(DVec2::ZERO, lattice.size) / cell);
        let margin = f64::from(REACH + 2);
        let [low, high] = [low.floor() - margin, high.ceil() + margin];
        let size = (high - low).as_uvec2();
        // The grid is a picture of the site, with a pixel for each cell.
        let cells = Camera {
            center: low.midpoint(high) * cell,
            scale: 1.0 / cell,
            pixels: size,
            pixel_ratio: 1.0,
        };
        let anchor = lattice.snap(camera.center.clamp(DVec2::ZERO, lattice.size));
        // Sharing a person between four cells has spread them by a sixth of a cell squared.
        let variance = ((SIGMA / cell).powi(2) - 1.0 / 6.0).max(0.5);
        let grid = Grid {
            anchor,
            anchor_cell: cells.project(lattice.local(anchor)).as_vec2() - 0.5,
            size,
            cells_per_unit: lattice.unit / cell as f32,
            sharpness: (0.5 / variance) as f32,
        };

        let mut mask = Mask::new(size.x, size.y).expect("the margin makes it at least a cell");
        if let Some(path) = triangle_path(&Drawing::new(cells).cut(&plan.floor)) {
            mask.fill_path(&path, FillRule::Winding, true, Transform::identity());
        }
        let area = (cell * cell) as f32;
        let covered: Vec<f32> = mask.data().iter().map(|&c| area * f32::from(c) / 255.0).collect();
        let whole = area * std::f32::consts::PI / grid.sharpness;
        let floor =
            grid.blur(&covered).iter().map(|floor| floor.max(LEAST_FLOOR * whole)).collect();
        let corners = [DVec2::new(low.x, high.y), DVec2::new(high.x, low.y)];
        Self { grid, corners: corners.map(|corner| camera.project(corner * cell).as_vec2()), floor }
    }

    /// For each cell, 1/m².
    pub fn densities(&self, figures: &[Figure]) -> Vec<f32> {
        let mut people = vec![0.0; self.floor.len()];
        for figure in figures {
            self.grid.corners(figure.position).for_each(|(cell, weight)| people[cell] += weight);
        }
        self.grid
            .blur(&people)
            .iter()
            .zip(&self.floor)
            .map(|(people, floor)| people / floor)
            .collect()
    }
}
