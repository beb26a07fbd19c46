//! The site as the engines see it: a lattice of positions, welded walls, and grids to find them.

mod coverage;
mod door;
mod floor;
mod grid;
mod lattice;
mod marks;
mod outline;
mod panels;
mod region;
mod seam;
mod site;
mod stair;
#[cfg(test)]
mod tests;
mod wall;
mod weld;
mod zones;

pub use coverage::{Coverage, Grid, LEAST_OPEN};
pub use door::{Door, DoorState};
pub use floor::bounds as bounds_of;
pub use grid::{Item, WallGrid};
pub use lattice::Lattice;
pub use marks::Marks;
#[cfg(test)]
pub use marks::{Line, TargetArea};
pub use outline::cut_to_box;
pub use panels::Panels;
pub use region::{Region, Sampler, Segment};
pub use seam::{AT_END, Seam};
pub use site::Site;
pub use stair::Stair;
pub use wall::{Clearance, Wall};
pub use zones::{Join, Zone, Zones};
