//! The crowd safety measures: `safety.csv` and `maps.csv`.

use super::folder::Folder;
use super::table::{Field, Table, real};
use super::{Bookmark, names};
use crate::engine::Figure;
use crate::error::Result;
use crate::measure::safety::{Kernel, MEASURES, Maps, Statistics};
use crate::model::Slot;
use crate::scenario::format::{Document, Safety};
use crate::world::World;

pub struct SafetyFiles {
    kernel: Kernel,
    /// s.
    interval: f64,
    areas: Vec<String>,
    /// Which of the measures the model has. One without contacts has no contact force, not a zero.
    pub is_known: [bool; 3],
    series: Table,
    pub maps: Maps,
}

fn table(folder: &Folder, name: &str, first: [&str; 3], last: &[&str]) -> Result<Table> {
    let measures =
        MEASURES.iter().flat_map(|[name, ..]| ["mean", "max"].map(|kind| format!("{name}_{kind}")));
    let measures: Vec<String> = measures.collect();
    Table::open(
        folder.path(name),
        &first
            .into_iter()
            .chain(measures.iter().map(String::as_str))
            .chain(last.iter().copied())
            .collect::<Vec<_>>(),
        &folder.bookmark,
    )
}

fn row<'a>(first: [Field<'a>; 3], found: &Statistics, is_known: [bool; 3]) -> Vec<Field<'a>> {
    let measure = |k: usize| {
        [found.mean(k), found.peaks[k].into()]
            .map(|value| Field::Real((is_known[k] && found.count > 0).then_some(value)))
    };
    first.into_iter().chain((0..MEASURES.len()).flat_map(measure)).collect()
}

impl SafetyFiles {
    pub fn create(
        folder: &Folder,
        (document, world): (&Document, &World),
        safety: Safety,
    ) -> Result<Self> {
        let has_contact =
            [Slot::Contact, Slot::Walls].iter().any(|&slot| document.model.block(slot).is_some());
        Ok(Self {
            kernel: Kernel::new(&world.site, safety.radius as f32),
            interval: document.measure.interval,
            areas: document.measure.areas.keys().cloned().collect(),
            is_known: [true, has_contact, true],
            series: table(folder, names::SAFETY, ["time", "area", "people"], &[])?,
            maps: folder.bookmark.maps.clone().unwrap_or_else(|| Maps::new(safety.cell)),
        })
    }

    /// Writes a row for the whole site and one for each area, and adds to the maps.
    pub fn write_rows(&mut self, world: &World, time: f64, figures: &[Figure]) -> Result<()> {
        let (lattice, exposures) =
            (&world.site.lattice, self.kernel.exposures(&world.site, figures));
        let people = figures.iter().map(|figure| figure.position).zip(&exposures);
        people.clone().for_each(|(position, exposure)| {
            self.maps.add(
                world.site.panels.floor_of(position),
                world.site.in_scenario(position),
                exposure,
            )
        });
        let areas = self
            .areas
            .iter()
            .zip(world.areas.iter())
            .map(|(name, area)| (name.as_str(), Some(area)));
        for (name, area) in [("", None)].into_iter().chain(areas) {
            let mut found = Statistics::default();
            let inside = people
                .clone()
                .filter(|person| area.is_none_or(|area| area.contains(lattice.local(person.0))));
            inside.for_each(|(_, exposure)| found.add(exposure));
            self.series.row(&row(
                [real(time), Field::Text(name), Field::Whole(found.count)],
                &found,
                self.is_known,
            ))?;
        }
        Ok(())
    }

    pub fn mark(&mut self, bookmark: &mut Bookmark) -> Result<()> {
        bookmark.maps = Some(self.maps.clone());
        self.series.mark(bookmark)
    }

    pub fn finish(&mut self, folder: &Folder) -> Result<()> {
        self.series.flush()?;
        let mut maps = table(folder, names::MAPS, ["x", "y", "person_seconds"], &["floor"])?;
        for (floor, centre, found) in self.maps.cells() {
            let first = [centre.x, centre.y, found.count as f64 * self.interval].map(real);
            maps.row(
                &[row(first, found, self.is_known), vec![Field::Whole(floor as u64)]].concat(),
            )?;
        }
        maps.flush()
    }
}
