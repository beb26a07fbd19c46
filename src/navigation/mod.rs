//! Navigation: distances by fast marching, and the direction fields that people follow.

mod destination;
mod distances;
mod field;
mod gaps;
mod lookups;
mod marching;
mod mesh;
mod seeds;
mod survey;
#[cfg(test)]
mod tests;
mod tiles;

use glam::{IVec2, Vec2};
use rayon::prelude::*;

pub use destination::Scout;
pub use distances::Distances;
pub use lookups::{Footholds, Lookups};
pub use survey::{Access, Survey};
pub use tiles::{TILE_NODES, Tiles};

use crate::error::{Error, Result};
use crate::geometry::Site;
use crate::limits;
use crate::model::wall_blend::WallBlend;
use crate::model::{Model, Slot};
use field::{Field, Ground};
use mesh::Mesh;
use survey::Enclosures;

/// Where a group of people is going.
#[derive(Clone, Debug)]
pub struct Route {
    /// They make for the nearest of these, in ascending order.
    pub targets: Vec<u32>,
    /// The radius of the widest of them, m.
    pub radius: f32,
}

/// A unit vector in steps of 1/127, or zero where there is no way to go.
pub type Direction = [i8; 2];

/// Directions whose mean is shorter than this lie on two sides of a ridge.
pub const RIDGE: f32 = 0.8;

/// The direction fields. Twin of `shaders/shared/navigation.wgsl`.
pub struct Navigation {
    pub tiles: Tiles,
    /// What each field leads to.
    pub routes: Vec<Route>,
    /// For each field and tile, the directions at its nodes, row by row.
    pub directions: Vec<Direction>,
    /// Directions turn away from a wall within this of it, m: its range, and a cell beside it.
    pub shy_within: f32,
}

impl Navigation {
    /// `names` are the targets' names, for warnings.
    pub fn new(
        site: &Site,
        model: &Model,
        wanted: &[Route],
        names: &[&str],
        warnings: &mut Vec<String>,
    ) -> Result<(Self, Survey)> {
        let steering = model.required(Slot::Steering);
        let gaps = gaps::find(site, 2.0 * wanted.iter().map(|r| r.radius).fold(0.0, f32::max));
        warnings.extend(gaps::warning(&gaps, site));
        let (routes, field_of) = share_fields(wanted, &gaps);
        let tiles = Tiles::new(site, steering.get("spacing"))?;
        let field_length = tiles.leaves.len() * TILE_NODES;
        let bytes = routes.len() * field_length * size_of::<Direction>();
        if routes.len() > limits::FIELDS || bytes > limits::FIELD_BYTES {
            return Err(Error::input(
                "sources",
                format!(
                    "{} different choices of target need {} MiB of navigation fields; \
                 the limits are {} fields and {} MiB",
                    routes.len(),
                    bytes >> 20,
                    limits::FIELDS,
                    limits::FIELD_BYTES >> 20
                ),
            ));
        }
        let mesh = Mesh::new(&tiles, site, steering.single("wall_range"));
        let ground =
            Ground::new(site, &tiles, &mesh, model.block(Slot::WallBlend).map(WallBlend::new));
        let mut directions = vec![[0; 2]; routes.len() * field_length];
        let mut access = vec![Access::None; directions.len()];
        let outputs =
            directions.par_chunks_mut(field_length).zip(access.par_chunks_mut(field_length));
        let mut cramped: Vec<u32> = outputs
            .zip(&routes)
            .flat_map(|((directions, access), route)| {
                let field =
                    Field::new(&ground, route, gaps::narrower_than(&gaps, 2.0 * route.radius));
                for (k, &node) in mesh.tile_nodes.iter().flatten().enumerate() {
                    let direction = field.directions[node as usize] * 127.0;
                    directions[k] = direction.round().to_array().map(|part| part as i8);
                    access[k] = field.access[node as usize];
                }
                field.cramped_targets
            })
            .collect();
        cramped.sort_unstable();
        cramped.dedup();
        warnings.extend(cramped.iter().map(|&target| format!(
            "targets.{}.area: lies too close to the walls for the widest bodies' centres to enter it",
            names[target as usize]
        )));
        let has_choice = routes.iter().any(|route| route.targets.len() > 1);
        let enclosures = if has_choice {
            Enclosures::new(&ground, &mesh, site.targets.len())
        } else {
            Enclosures::default()
        };
        let shy_within = (steering.single("wall_range") + 2.0 * tiles.finest(&site.lattice))
            .min(0.99 * site.reach);
        Ok((
            Self { tiles, routes, directions, shy_within },
            Survey { field_of, access, enclosures },
        ))
    }

    /// The desired direction at a position: a unit vector, or zero where there is no way to go.
    pub fn direction(&self, field: u32, position: IVec2) -> Vec2 {
        let Some(cell) = self.tiles.cell_at(position) else { return Vec2::ZERO };
        let (mut sum, mut strongest, mut most) = (Vec2::ZERO, Vec2::ZERO, 0.0);
        for (node, weight) in cell.corners() {
            let [x, y] = self.directions[self.field_start(field) + node];
            let direction = Vec2::new(x.into(), y.into());
            sum += direction * weight;
            if weight > most && direction != Vec2::ZERO {
                (strongest, most) = (direction, weight);
            }
        }
        // On the ridge between two routes the corners cancel; take one route, not their mean.
        if sum.length_squared() < (127.0 * RIDGE).powi(2) { strongest } else { sum }
            .normalize_or_zero()
    }

    #[inline(always)]
    fn field_start(&self, field: u32) -> usize {
        field as usize * self.tiles.leaves.len() * TILE_NODES
    }
}

/// One field for all routes with the same targets that the same gaps are too narrow for.
fn share_fields(wanted: &[Route], gaps: &[gaps::Gap]) -> (Vec<Route>, Vec<u32>) {
    let mut fields: indexmap::IndexMap<_, Route> = indexmap::IndexMap::new();
    let mut field_of = Vec::new();
    for route in wanted {
        let entry =
            fields.entry((&route.targets, gaps::narrower_than(gaps, 2.0 * route.radius).len()));
        field_of.push(entry.index() as u32);
        let shared = entry.or_insert_with(|| route.clone());
        shared.radius = shared.radius.max(route.radius);
    }
    (fields.into_values().collect(), field_of)
}
