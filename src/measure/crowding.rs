//! Where a crowd was dense, and for how long: what a report's maps are made of.

use glam::IVec2;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::safety::Kernel;
use crate::engine::Figure;
use crate::geometry::Site;
use crate::scenario::format::Document;

/// The density above which the IMO speaks of congestion, 1/m².
pub const CONGESTED: f32 = 4.0;
/// The least time between two looks at the crowd, s.
pub const PERIOD: f64 = 1.0;
/// The most squares along a site's longer side.
const MOST_SQUARES: f64 = 300.0;

/// The floor, and the column and row from the scenario's origin.
pub type Square = (u32, i64, i64);

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Crowding {
    /// A square's side, m.
    pub side: f64,
    /// For each that anyone stood in: the highest density round anyone in it, 1/m², and the seconds for
    /// which that was congested.
    #[serde(with = "as_rows")]
    pub squares: FxHashMap<Square, [f32; 2]>,
    /// Whether density is over the walkable floor. The first release took it over the walls too.
    #[serde(default)]
    pub heeds_walls: bool,
}

impl Crowding {
    pub fn new(site: &Site) -> Self {
        let [low, high] = site.shown.bounds;
        let side = ((high - low).max_element() / MOST_SQUARES).ceil().max(1.0);
        Self { side, squares: FxHashMap::default(), heeds_walls: true }
    }

    /// The one that a scenario's density is measured with.
    pub fn kernel(document: &Document, site: &Site) -> Kernel {
        Kernel::new(site, document.measure.safety.unwrap_or_default().radius as f32)
    }

    /// Takes in everyone's position, as it stands for so many `seconds`.
    pub fn add(&mut self, kernel: &Kernel, site: &Site, positions: &[IVec2], seconds: f64) {
        let figure =
            |&position| Figure { position: site.panels.shown(position), ..Figure::default() };
        let figures = Vec::from_iter(positions.iter().map(figure));
        let mut now: FxHashMap<Square, f32> = FxHashMap::default();
        for (&position, [density, ..]) in positions.iter().zip(kernel.exposures(site, &figures)) {
            let place = (site.in_scenario(position) / self.side).floor().as_i64vec2();
            let highest =
                now.entry((site.panels.floor_of(position) as u32, place.x, place.y)).or_default();
            *highest = highest.max(density);
        }
        for (square, density) in now {
            let [peak, congested] = self.squares.entry(square).or_default();
            *peak = peak.max(density);
            *congested += if density > CONGESTED { seconds as f32 } else { 0.0 };
        }
    }

    /// Adds a `share` of another run's, on the way to their mean.
    pub fn blend(&mut self, other: &Self, share: f32) {
        self.side = other.side;
        for (&square, values) in &other.squares {
            let sums = self.squares.entry(square).or_default();
            *sums = [0, 1].map(|k| sums[k] + share * values[k]);
        }
    }
}

/// `[floor, column, row, peak, seconds]` for each square, in order.
mod as_rows {
    use serde::{Deserializer, Serializer};

    use super::{Deserialize, FxHashMap, Serialize, Square};

    type Squares = FxHashMap<Square, [f32; 2]>;

    pub fn serialize<S: Serializer>(squares: &Squares, output: S) -> Result<S::Ok, S::Error> {
        let row = |(&(floor, x, y), &[peak, seconds]): (&Square, &[f32; 2])| {
            (floor, x, y, (100.0 * peak).round() / 100.0, seconds)
        };
        let mut rows = Vec::from_iter(squares.iter().map(row));
        rows.sort_unstable_by_key(|row| (row.0, row.1, row.2));
        rows.serialize(output)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<Squares, D::Error> {
        let rows = Vec::deserialize(input)?.into_iter();
        Ok(rows.map(|(floor, x, y, peak, seconds)| ((floor, x, y), [peak, seconds])).collect())
    }
}
