//! The world's static tables as the shaders read them.

use bytemuck::{Pod, Zeroable};

use super::buffers::event_capacity;
use crate::engine::cells::Cells;
use crate::geometry::Seam;
use crate::navigation::TILE_NODES;
use crate::world::{Scales, World};

/// Where each table starts in the `site` buffer, in rows of four words.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Sections {
    pub walls: u32,
    pub lines: u32,
    pub targets: u32,
    pub edges: u32,
    /// For each field and one more, where its targets start in this section; then the targets.
    pub routes: u32,
    pub spots: u32,
    pub near: u32,
    pub screens: u32,
    pub tree: u32,
    /// Blocks in a row of either grid.
    pub grid_columns: u32,
    pub padding: [u32; 2],
}

/// The uniform that never changes during a run.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Setup {
    pub seam: Seam,
    pub cells: Cells,
    pub scales: Scales,
    pub sections: Sections,
    /// Of the lattice.
    pub unit: f32,
    pub shift: u32,
    pub seed: u32,
    /// People in all, which is also the length of the arrays.
    pub planned: u32,
    pub lanes: u32,
    pub event_capacity: u32,
    /// Of the navigation tiles.
    pub spacing: u32,
    pub top_level: u32,
    pub root_columns: u32,
    /// Directions in one field.
    pub field_length: u32,
    pub shy_within: f32,
    pub is_watched: u32,
    pub padding: [u32; 4],
}

/// The uniform, and the words of the `site` buffer.
pub fn pack(world: &World) -> (Setup, Vec<u32>) {
    let World { site, navigation, population, .. } = world;
    let mut routes = vec![navigation.routes.len() as u32 + 1];
    for route in &navigation.routes {
        routes.push(routes[routes.len() - 1] + route.targets.len() as u32);
    }
    routes.extend(navigation.routes.iter().flat_map(|route| &route.targets));

    let mut words = Vec::new();
    let mut append = |table: &[u32]| {
        let row = words.len() / 4;
        words.extend(table);
        words.resize(words.len().next_multiple_of(4), 0);
        row as u32
    };
    let sections = Sections {
        walls: append(bytemuck::cast_slice(&site.walls)),
        lines: append(bytemuck::cast_slice(&site.marks.lines)),
        targets: append(bytemuck::cast_slice(&site.marks.targets)),
        edges: append(bytemuck::cast_slice(&site.marks.edges)),
        routes: append(&routes),
        spots: append(bytemuck::cast_slice(&population.inflow.spots)),
        near: append(&site.near.words),
        screens: append(&site.screens.words),
        tree: append(&navigation.tiles.tree),
        grid_columns: site.near.columns,
        padding: [0; 2],
    };
    let setup = Setup {
        seam: site.seam,
        cells: Cells::new(world),
        scales: world.scales,
        sections,
        unit: site.lattice.unit,
        shift: site.lattice.shift,
        seed: world.seed,
        planned: world.planned(),
        lanes: population.inflow.lanes.len() as u32,
        event_capacity: event_capacity(world),
        spacing: navigation.tiles.spacing,
        top_level: navigation.tiles.top_level,
        root_columns: navigation.tiles.roots.x,
        field_length: (navigation.tiles.leaves.len() * TILE_NODES) as u32,
        shy_within: navigation.shy_within,
        is_watched: world.is_watched.into(),
        padding: [0; 4],
    };
    (setup, words)
}
