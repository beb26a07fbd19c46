//! What each person is exposed to: density, contact force and crowd pressure (Helbing, Johansson and
//! Al-Abideen 2007).

use std::f32::consts::{PI, TAU};

use glam::{DVec2, I64Vec2, IVec2, Vec2};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Clusters;
use crate::engine::Figure;
use crate::geometry::{Site, Wall, WallGrid};
use crate::scenario::format::Safety;

/// A measure's name in the files, its title and its unit.
pub const MEASURES: [[&str; 3]; 3] = [
    ["density", "Density", "per m²"],
    ["contact", "Contact force", "N"],
    ["pressure", "Crowd pressure", "per s²"],
];

/// One person's value of each of the [`MEASURES`].
pub type Exposure = [f32; 3];

/// Directions in which the floor round someone is measured.
const RAYS: usize = 32;
/// Walls are heeded up to so many radii. All but 0.2% of the weight lies nearer.
const WALL_REACH: f32 = 2.5;

/// The Gaussian that weighs the people round someone, on one site.
pub struct Kernel {
    /// m.
    radius: f32,
    walls: WallGrid,
    rays: [Vec2; RAYS],
}

impl Kernel {
    pub fn new(site: &Site, radius: f32) -> Self {
        let rays = std::array::from_fn(|k| Vec2::from_angle(TAU * (k as f32 + 0.5) / RAYS as f32));
        Self { radius, walls: site.walls_within(WALL_REACH * radius), rays }
    }

    /// How far off others count, m.
    pub fn reach(&self) -> f32 {
        Safety::REACH as f32 * self.radius
    }

    /// For each of `figures`.
    pub fn exposures(&self, site: &Site, figures: &[Figure]) -> Vec<Exposure> {
        let side = (self.reach() * site.lattice.per_metre) as i32 + 1;
        let mut squares: FxHashMap<IVec2, Vec<(IVec2, Vec2)>> = FxHashMap::default();
        for figure in figures {
            let images = site.seam.images([figure.position.x; 2], side);
            for position in
                std::iter::once(0).chain(images).map(|shift| figure.position + IVec2::X * shift)
            {
                squares
                    .entry(position.div_euclid(IVec2::splat(side)))
                    .or_default()
                    .push((position, figure.velocity));
            }
        }
        let exposure = |own: &Figure| {
            let around =
                Clusters::block(own.position / side).filter_map(|square| squares.get(&square));
            self.exposure(site, own, around.flatten().copied())
        };
        figures.par_iter().map(exposure).collect()
    }

    /// For someone, given the position and velocity of everyone within reach, with their own. Neither the
    /// people nor the floor behind a wall count.
    pub fn exposure(
        &self,
        site: &Site,
        own: &Figure,
        around: impl Iterator<Item = (IVec2, Vec2)>,
    ) -> Exposure {
        let (lattice, radius, reach) = (&site.lattice, self.radius, self.reach());
        let walls = self.walls_round(site, own.position);
        let (mut weights, mut sum, mut squared) = (0.0, Vec2::ZERO, 0.0);
        for (position, velocity) in around {
            let (way, relative) = (lattice.offset(own.position, position), velocity - own.velocity);
            let mut nearer = walls.iter().take_while(|wall| wall.0 * wall.0 < way.length_squared());
            if way.length_squared() < reach * reach
                && !nearer.any(|wall| wall.1.blocks(lattice, own.position, way))
            {
                let weight = (-way.length_squared() / (radius * radius)).exp();
                weights += weight;
                sum += relative * weight;
                squared += relative.length_squared() * weight;
            }
        }
        let (density, variance) = (
            weights / (PI * radius * radius * self.open_share(site, own.position, &walls)),
            squared / weights - (sum / weights).length_squared(),
        );
        // The fallen keep the overlaps that they fell with, which are no longer a force.
        let contact = if own.form.has_fallen() { 0.0 } else { own.contact };
        [density, contact, density * variance.max(0.0)]
    }

    /// The walls that matter at a position, each with its distance, m; the nearest first.
    fn walls_round<'a>(&'a self, site: &'a Site, position: IVec2) -> Vec<(f32, &'a Wall)> {
        let (lattice, radius) = (&site.lattice, self.radius);
        let near = site
            .walls_in(&self.walls, self.walls.list_at(position))
            .filter(|wall| !wall.is_corner());
        let near = near.map(|wall| (wall.clearance(lattice, position).distance.abs(), wall));
        let mut walls = Vec::from_iter(near.filter(|wall| wall.0 < WALL_REACH * radius));
        walls.sort_by(|a, b| a.0.total_cmp(&b.0));
        walls
    }

    /// The share of the weight round a position that falls on floor in view.
    pub fn floor_share(&self, site: &Site, position: IVec2) -> f32 {
        self.open_share(site, position, &self.walls_round(site, position))
    }

    /// The share of the weight round a position that lies on this side of the `walls`, which are in order
    /// of their distance. Along a ray, the share beyond r is exp(−r² / R²).
    fn open_share(&self, site: &Site, position: IVec2, walls: &[(f32, &Wall)]) -> f32 {
        let hidden = |&ray: &Vec2| {
            let mut free = f32::INFINITY;
            for (distance, wall) in walls {
                if *distance >= free {
                    break;
                }
                free = free.min(wall.along_ray(&site.lattice, position, ray));
            }
            (-(free / self.radius).powi(2)).exp()
        };
        let hidden = if walls.is_empty() { 0.0 } else { self.rays.iter().map(hidden).sum() };
        // A position in a saved run may have been rounded onto a wall.
        (1.0 - hidden / RAYS as f32).max(1e-3)
    }
}

/// The mean and the peak of some exposures.
#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
pub struct Statistics {
    pub count: u64,
    sums: [f64; 3],
    pub peaks: Exposure,
}

impl Statistics {
    pub fn add(&mut self, exposure: &Exposure) {
        self.count += 1;
        for ((sum, peak), &value) in self.sums.iter_mut().zip(&mut self.peaks).zip(exposure) {
            (*sum, *peak) = (*sum + f64::from(value), peak.max(value));
        }
    }

    pub fn mean(&self, measure: usize) -> f64 {
        self.sums[measure] / self.count as f64
    }
}

/// The exposures of a whole run, by where people stood.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct Maps {
    /// The side of a cell, m.
    pub cell: f64,
    /// By floor, and by column and row from the scenario's origin.
    cells: FxHashMap<(usize, I64Vec2), Statistics>,
}

impl Maps {
    pub fn new(cell: f64) -> Self {
        Self { cell, cells: FxHashMap::default() }
    }

    /// `place` is in the scenario's coordinates.
    pub fn add(&mut self, floor: usize, place: DVec2, exposure: &Exposure) {
        self.cells
            .entry((floor, (place / self.cell).floor().as_i64vec2()))
            .or_default()
            .add(exposure);
    }

    /// Each cell that anyone stood in, with its floor and its centre, row by row.
    pub fn cells(&self) -> Vec<(usize, DVec2, &Statistics)> {
        let mut cells: Vec<_> = self.cells.iter().collect();
        cells.sort_unstable_by_key(|((floor, cell), _)| (*floor, cell.y, cell.x));
        cells
            .into_iter()
            .map(|((floor, cell), found)| (*floor, (cell.as_dvec2() + 0.5) * self.cell, found))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::testing::{self, room};

    fn measure(geometry: Value, people: impl Iterator<Item = ([f64; 2], Vec2)>) -> Vec<Exposure> {
        let world = testing::world(&room(json!({"geometry": geometry})));
        let figure = |([x, y], velocity): ([f64; 2], Vec2)| Figure {
            position: testing::at(&world, x, y),
            velocity,
            ..Figure::default()
        };
        Kernel::new(&world.site, 1.0)
            .exposures(&world.site, &people.map(figure).collect::<Vec<_>>())
    }

    #[test]
    fn an_even_crowd_has_its_density_and_pressure_even_at_a_periodic_corridor_s_ends() {
        // A chessboard of two velocities, 1 m/s to either side of their mean.
        let people = (0..20 * 20).map(|k| (k % 20, k / 20)).map(|(x, y)| {
            (
                [2.1 + 0.5 * f64::from(x), 0.25 + 0.5 * f64::from(y)],
                Vec2::new(3.0, if (x + y) % 2 == 0 { 1.0 } else { -1.0 }),
            )
        });
        let found =
            measure(json!({"walkable": {"rect": [0, 0, 20, 10]}, "periodic": [2, 12]}), people);
        for [density, _, pressure] in &found[20 * 8..20 * 12] {
            assert!(
                (density - 4.0).abs() < 0.002 && (pressure - 4.0).abs() < 0.002,
                "{density}, {pressure}"
            );
        }
    }

    #[test]
    fn neither_the_people_nor_the_floor_behind_a_wall_count() {
        let geometry = json!({"walkable": {"rect": [0, 0, 20, 10]}, "walls": [[[5, 1], [5, 9]]]});
        let found = measure(geometry, [([4.7, 5.0], Vec2::Y), ([5.3, 5.0], -Vec2::Y)].into_iter());
        // The weight on the near side of a line at a distance d is (1 + erf d) / 2.
        let expected = 2.0 / (PI * (1.0 + 0.328_626_8));
        assert!(
            found.iter().all(|[density, _, pressure]| (density / expected - 1.0).abs() < 0.005
                && *pressure == 0.0),
            "{found:?}"
        );
    }

    #[test]
    fn an_even_crowd_has_its_density_up_to_the_walls_of_any_corridor_at_any_angle() {
        for (files, degrees) in [(1, 0.0), (2, 13.0), (3, 45.0), (8, 71.0)] {
            let (width, turn) =
                (0.5 * f64::from(files), DVec2::from_angle(f64::to_radians(degrees)));
            let place = |x: f64, y: f64| {
                (turn.rotate(DVec2::new(x - 5.0, y)) + DVec2::new(19.5, 5.0)).to_array()
            };
            let outline =
                [place(0.0, 0.0), place(10.0, 0.0), place(10.0, width), place(0.0, width)];
            let people = (0..20 * files).map(|k| {
                (
                    place(0.25 + 0.5 * f64::from(k / files), 0.25 + 0.5 * f64::from(k % files)),
                    Vec2::ZERO,
                )
            });
            for [density, ..] in measure(json!({"walkable": outline}), people) {
                assert!((density - 4.0).abs() < 0.16, "{files} files at {degrees}°: {density}");
            }
        }
    }
}
