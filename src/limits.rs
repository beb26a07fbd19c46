//! The sizes past which a scenario is refused, before memory is spent on it.
//! `docs/scenario.md` lists them for users.

/// People in one scenario.
pub const PEOPLE: u64 = 100_000_000;
/// Longer side of the site, m. Positions still resolve 0.06 mm at this size.
pub const SITE: f64 = 100_000.0;
/// Magnitude of a coordinate, m. An f64 still resolves 0.1 µm here.
pub const COORDINATE: f64 = 1e9;
/// Simulated time, s: what a 32-bit count of ticks holds.
pub const DURATION: f64 = 400_000.0;
/// Bytes in a scenario or plan file.
pub const FILE_BYTES: u64 = 1 << 30;
/// Depth of parentheses in WKT, whose parser recurses.
pub const WKT_DEPTH: usize = 32;
/// Targets, and vertices of one target. Shader loops over both must stay bounded.
pub const TARGETS: usize = 20_000;
/// Measurement lines, and measurement areas.
pub const MEASURES: usize = 10_000;
/// Persons per second entering through one source.
pub const INFLOW: f64 = 100_000.0;
/// Lanes of inflow, over all sources. Letting people in is quadratic in them.
pub const LANES: usize = 32_768;
/// Given positions, in all, beyond the first [`PILE_FROM`] in each square of [`PILE_SIDE`] metres.
/// The work and the memory for a pile are quadratic.
pub const PILED: usize = 4096;
pub const PILE_FROM: usize = 200;
pub const PILE_SIDE: f64 = 4.0;
/// Length of all walls, target outlines and measurement lines together, m.
pub const OUTLINE_LENGTH: f64 = 1_000_000.0;
/// Nodes of the navigation grid.
pub const NAVIGATION_NODES: usize = 64_000_000;
/// Navigation fields: a person's state holds the field's index in 16 bits.
pub const FIELDS: usize = 1 << 16;
/// Bytes of all navigation fields together.
pub const FIELD_BYTES: usize = 1 << 31;
/// Nodes of the continuum's grid.
pub const CONTINUUM_NODES: u64 = 16_000_000;
/// A force of the user's own: its bytes, the operators in one statement, and its parameters.
pub const CUSTOM_BYTES: usize = 1 << 16;
pub const CUSTOM_OPERATORS: usize = 256;
pub const CUSTOM_PARAMETERS: usize = 256;
/// Points of a DXF or GeoJSON plan; also the entities of a DXF, with its blocks opened.
pub const PLAN_POINTS: usize = 10_000_000;
/// Blocks within blocks.
pub const PLAN_DEPTH: usize = 32;
/// Floors besides the ground; stairs; doors; and the kinds of people in a population.
pub const FLOORS: usize = 500;
pub const STAIRS: usize = 2000;
pub const DOORS: usize = 10_000;
pub const KINDS: usize = 256;
/// Stops of all people's journeys together.
pub const STOPS: usize = 100_000_000;
