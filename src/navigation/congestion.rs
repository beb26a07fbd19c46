//! What a crowd and the stairs add to the time of a way, for the quickest routes (Kretz, Große,
//! Hengst, Kautzsch, Pohlmann and Vortisch 2011).
//!
//! They slow the march in each cell that someone stands in. Here the cells grow large away from
//! walls, so the density takes the place of standing there.

use glam::{IVec2, Vec2};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::geometry::{Lattice, Site, Zone};
use crate::model::bodies::USUAL_SPEED;
use crate::model::stairs::SHARES;
use crate::scenario::routing::Quickest;

/// Up to this many people per m² hinder nobody. Someone alone never reads more of themselves.
const FREE_DENSITY: f32 = 1.0;
/// The weight of a new count against all before it. Without them, crowds swing between two ways.
const RENEWAL: f32 = 0.5;

#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
struct Cell {
    /// 1/m², and that times the mean velocity.
    density: f32,
    flux: Vec2,
}

/// On a grid of one metre, at the nodes that anyone has lately been near.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Congestion {
    law: Quickest,
    cells: FxHashMap<IVec2, Cell>,
    counts: u32,
}

/// What slows people at one place.
#[derive(Clone, Copy)]
pub struct Hindrance {
    /// Of the ground alone, and what people who stand add to it.
    ground: f32,
    crowd: f32,
    /// Their mean velocity in usual speeds, times the alignment.
    drift: Vec2,
}

impl Hindrance {
    /// The time of a metre in those of a free one, for someone who wants to go this way.
    pub fn slowness(self, way: Vec2) -> f32 {
        self.ground * (1.0 + self.crowd * (1.0 - self.drift.dot(way)).max(0.0))
    }
}

fn corners(lattice: &Lattice, position: IVec2) -> [(IVec2, f32); 4] {
    let first = position >> lattice.shift;
    let within = lattice.offset(first << lattice.shift, position);
    [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE]
        .map(|corner| (first + corner, (1.0 - (within - corner.as_vec2()).abs()).element_product()))
}

impl Congestion {
    pub fn new(law: Quickest) -> Self {
        Self { law, cells: FxHashMap::default(), counts: 0 }
    }

    /// Takes in everyone's position and velocity. Returns whether the routes may differ for it.
    pub fn count(
        &mut self,
        lattice: &Lattice,
        people: impl Iterator<Item = (IVec2, Vec2)>,
    ) -> bool {
        let (is_first, was_crowded) = (self.counts == 0, self.is_crowded());
        self.cells.retain(|_, cell| {
            *cell =
                Cell { density: cell.density * (1.0 - RENEWAL), flux: cell.flux * (1.0 - RENEWAL) };
            cell.density > 0.01
        });
        for (position, velocity) in people {
            for (node, weight) in corners(lattice, position) {
                let (cell, weight) = (self.cells.entry(node).or_default(), weight * RENEWAL);
                *cell =
                    Cell { density: cell.density + weight, flux: cell.flux + velocity * weight };
            }
        }
        self.counts += 1;
        is_first || was_crowded || self.is_crowded()
    }

    fn is_crowded(&self) -> bool {
        self.cells.values().any(|cell| cell.density > FREE_DENSITY)
    }

    /// Those of these positions where anything slows people, by index.
    pub(super) fn hindrances(&self, site: &Site, positions: &[IVec2]) -> Vec<(usize, Hindrance)> {
        positions
            .par_iter()
            .enumerate()
            .filter_map(|(index, &position)| Some((index, self.at(site, position)?)))
            .collect()
    }

    fn at(&self, site: &Site, position: IVec2) -> Option<Hindrance> {
        let (mut density, mut flux) = (0.0, Vec2::ZERO);
        for (node, weight) in corners(&site.lattice, position) {
            let cell = self.cells.get(&node).copied().unwrap_or_default();
            (density, flux) = (density + cell.density * weight, flux + cell.flux * weight);
        }
        // The march knows no direction, so a stair counts with the mean of up and down.
        let slope =
            site.zones.at(Zone::SLOPE, &site.lattice, position).next().map(|(_, zone, _)| {
                let speeds = [1.0, SHARES[0], SHARES[1]].map(|share| share * USUAL_SPEED);
                let [up, down] = [zone.axis, -zone.axis].map(|way| zone.free_speed(way, speeds));
                USUAL_SPEED
                    / if zone.belt > 0.0 {
                        up + zone.belt
                    } else if zone.belt < 0.0 {
                        down - zone.belt
                    } else {
                        up.midpoint(down)
                    }
            });
        (density > FREE_DENSITY || slope.is_some()).then(|| Hindrance {
            ground: slope.unwrap_or(1.0),
            crowd: self.law.strength as f32 * (density - FREE_DENSITY).max(0.0),
            drift: flux * (self.law.alignment as f32 / (density.max(1e-6) * USUAL_SPEED)),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing;

    #[test]
    fn an_even_stream_slows_the_march_less_for_those_who_go_with_it() {
        let world = testing::world(&testing::room(serde_json::json!({})));
        let mut congestion =
            Congestion::new(Quickest { interval: 1.0, strength: 1.5, alignment: 0.6 });
        // Four to the square metre, at half the usual speed.
        let people = (0..400).map(|k| {
            (
                testing::at(&world, 0.25 + 0.5 * f64::from(k % 20), 0.25 + 0.5 * f64::from(k / 20)),
                Vec2::X * 0.67,
            )
        });
        (0..20).for_each(|_| assert!(congestion.count(&world.site.lattice, people.clone())));
        let hindrance = congestion.at(&world.site, testing::at(&world, 4.3, 5.6)).unwrap();
        for (way, share) in [(Vec2::X, 0.7), (Vec2::Y, 1.0), (-Vec2::X, 1.3)] {
            assert!((hindrance.slowness(way) - (1.0 + 1.5 * 3.0 * share)).abs() < 1e-3);
        }
        assert!(congestion.at(&world.site, testing::at(&world, 15.0, 5.0)).is_none());
    }
}
