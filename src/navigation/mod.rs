//! Navigation: direction fields by fast marching, or paths over a mesh of triangles.

mod congestion;
mod destination;
mod distances;
mod field;
mod gaps;
mod lookups;
mod marcher;
mod marching;
mod mesh;
mod navmesh;
mod seeds;
mod survey;
#[cfg(test)]
mod tests;
mod tiles;

use std::sync::Arc;

use glam::{IVec2, Vec2};

pub use congestion::Congestion;
pub use destination::Scout;
pub use distances::Distances;
pub use lookups::{Footholds, Lookups};
pub use navmesh::{Approaches, NavMesh, Path, Spot};
pub use survey::{Access, Survey};
pub use tiles::{TILE_NODES, Tiles};

use crate::error::{Error, Result};
use crate::geometry::{DoorState, Site};
use crate::limits;
use crate::model::{Model, Slot};
use crate::scenario::format::Document;
use crate::scenario::routing::Routing;
use marcher::Marcher;

/// Where a group of people is going.
#[derive(Clone, Debug)]
pub struct Route {
    /// They make for the nearest of these, in ascending order. All are exits, or all waypoints.
    pub targets: Vec<u32>,
    /// The radius of the widest of them, m.
    pub radius: f32,
}

impl Route {
    /// Those of its targets at which people leave.
    #[inline]
    pub fn exits(&self, site: &Site) -> &[u32] {
        if self.targets.first().is_some_and(|&target| (target as usize) < site.exits) {
            &self.targets
        } else {
            &[]
        }
    }
}

/// A unit vector in steps of 1/127, or zero where there is no way to go.
pub type Direction = [i8; 2];

/// Directions whose mean is shorter than this lie on two sides of a ridge.
pub const RIDGE: f32 = 0.8;

/// The direction fields. Twin of `shaders/shared/navigation.wgsl`.
#[derive(Clone)]
pub struct Navigation {
    /// There are none if people are routed over the mesh.
    pub tiles: Tiles,
    /// What each field leads to.
    pub routes: Vec<Route>,
    /// For each field and tile, the directions at its nodes, row by row.
    pub directions: Arc<Vec<Direction>>,
    /// Directions turn away from a wall within this of it, m: its range, and a cell beside it.
    pub shy_within: f32,
    /// Those that are too narrow for the widest of the routes.
    gaps: Arc<[gaps::Gap]>,
    /// Kept only if the fields can change.
    marcher: Option<Arc<Marcher>>,
    /// Made only if it is the router, or if people go to places of their own at waypoints.
    pub navmesh: Option<Arc<NavMesh>>,
}

impl Navigation {
    /// With the doors as they are at the start.
    pub fn new(
        site: &Site,
        (document, model): (&Document, &Model),
        wanted: &[Route],
        warnings: &mut Vec<String>,
    ) -> Result<(Self, Survey)> {
        let (steering, by_mesh) =
            (model.required(Slot::Steering), document.routing == Routing::Mesh);
        let gaps = gaps::find(site, 2.0 * wanted.iter().map(|r| r.radius).fold(0.0, f32::max));
        warnings.extend(gaps::warning(&gaps, site));
        let (routes, field_of) = share_fields(wanted, &gaps);
        let tiles =
            if by_mesh { Tiles::none(site) } else { Tiles::new(site, steering.get("spacing"))? };
        check_size(routes.len(), &tiles)?;
        let needs_mesh = by_mesh
            || document
                .sources
                .iter()
                .flat_map(|source| &source.journey)
                .any(|step| step.has_stay(&document.waypoints));
        let navmesh = needs_mesh.then(|| NavMesh::new(site, &gaps).map(Arc::new)).transpose()?;
        let shy_within = (steering.single("wall_range") + 2.0 * tiles.finest(&site.lattice))
            .min(0.99 * site.reach);
        let mut navigation = Self {
            tiles,
            routes,
            directions: Arc::default(),
            shy_within,
            gaps: gaps[..].into(),
            marcher: None,
            navmesh,
        };
        if let Some(navmesh) = navigation.navmesh.as_ref().filter(|_| by_mesh) {
            let survey = Survey::of_mesh(field_of, navmesh.reaches(site, &navigation.routes));
            return Ok((navigation, survey));
        }

        let marcher = Marcher::new(site, &navigation.tiles, model, gaps);
        let doors = site.doors_at(0);
        let (directions, survey, cramped) = marcher.first(site, &navigation, &doors, field_of);
        let names = document.place_names();
        warnings.extend(cramped.iter().map(|&target| {
            let key = if (target as usize) < site.exits { "targets" } else { "waypoints" };
            format!("{key}.{}.area: lies too close to the walls for the widest bodies' centres to enter it", names[target as usize])
        }));
        let can_change = !document.routing.is_shortest() || !site.doors.is_empty();
        (navigation.directions, navigation.marcher) =
            (Arc::new(directions), can_change.then(|| Arc::new(marcher)));
        Ok((navigation, survey))
    }

    /// The fields for these doors and this congestion, unless they never change.
    pub fn remarched(
        &self,
        site: &Site,
        doors: &[DoorState],
        congestion: Option<&Congestion>,
    ) -> Option<Self> {
        Some(self.with_directions(self.marcher.as_ref()?.again(site, self, doors, congestion)))
    }

    pub fn with_directions(&self, directions: Vec<Direction>) -> Self {
        Self { directions: Arc::new(directions), ..self.clone() }
    }

    pub fn can_change(&self) -> bool {
        self.marcher.is_some()
    }

    /// The field that would serve this route too, if there is one.
    pub fn serving(&self, wanted: &Route) -> Option<u32> {
        let barriers = |route: &Route| gaps::narrower_than(&self.gaps, 2.0 * route.radius).len();
        let serves = |route: &Route| {
            route.targets == wanted.targets
                && route.radius >= wanted.radius
                && barriers(route) == barriers(wanted)
        };
        self.routes.iter().position(serves).map(|field| field as u32)
    }

    /// Whether people follow fields, and not paths of their own.
    pub fn has_fields(&self) -> bool {
        !self.tiles.leaves.is_empty()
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

fn check_size(fields: usize, tiles: &Tiles) -> Result<()> {
    let bytes = fields * tiles.leaves.len() * TILE_NODES * size_of::<Direction>();
    if fields > limits::FIELDS || bytes > limits::FIELD_BYTES {
        let hint =
            if fields > limits::FIELDS { "" } else { r#"; "routing": "mesh" needs no fields"# };
        let cause = format!(
            "{fields} different choices of target need {} MiB of navigation fields; the limits are {} fields and {} MiB{hint}",
            bytes >> 20,
            limits::FIELDS,
            limits::FIELD_BYTES >> 20
        );
        return Err(Error::input("sources", cause));
    }
    Ok(())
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
