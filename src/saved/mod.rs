//! Reading a results folder back.

mod parquet;
mod sqlite;
mod tables;
mod txt;

use std::path::{Path, PathBuf};

use glam::{DVec2, Vec2};

pub use tables::SavedPerson;

use crate::error::{Error, Result};
use crate::output::manifest::Manifest;
use crate::output::names::{self, TRAJECTORIES};
use crate::scenario::{Scenario, text};
use crate::summary::{self, Status, Summary};

/// What follows the finding that a file disagrees with the others.
pub const INCOMPLETE: &str =
    "The file has been cut short or edited; restore it, or run the folder's scenario.json again";

/// A person in a frame of a trajectory file.
#[derive(Clone, Copy)]
pub struct Row {
    pub id: u32,
    /// In the scenario's coordinates.
    pub position: DVec2,
    /// Zero if the format does not keep it.
    pub facing: Vec2,
    pub floor: u32,
}

pub trait FrameReader: Send {
    fn path(&self) -> &Path;
    fn fps(&self) -> f64;
    /// One more than the number of the last frame.
    fn length(&self) -> u64;
    /// The people of a frame, in any order.
    fn read(&mut self, frame: u64) -> Result<Vec<Row>>;
    /// Whether the file has a record of frames in which nobody is present.
    fn has_empty_frames(&self) -> bool {
        true
    }
}

pub struct SavedRun {
    folder: PathBuf,
    pub summary: Summary,
    pub scenario: Scenario,
}

fn damaged(file: &Path, place: impl Into<String>, cause: impl ToString) -> Error {
    Error::input(place, cause.to_string()).in_file(Some(file))
}

fn frame_rate(text: &str) -> std::result::Result<f64, String> {
    let fps = text.trim().parse().ok().filter(|fps| crate::output::FRAME_RATES.contains(fps));
    fps.ok_or_else(|| format!("{:?} is not a frame rate", text.trim()))
}

impl SavedRun {
    pub fn open(folder: &Path) -> Result<Self> {
        let file = folder.join(names::SUMMARY);
        if !file.exists() {
            let cause = format!("is not the folder of a run: it has no {}", names::SUMMARY);
            return Err(damaged(folder, "", cause));
        }
        let text = text::read(&file).map_err(|cause| damaged(&file, "", cause))?;
        let json: serde_json::Value =
            serde_json::from_str(&text).map_err(|error| damaged(&file, "", error))?;
        if let Some(version) = json["version"].as_u64().filter(|&v| v > summary::VERSION.into()) {
            return Err(damaged(&file, "version", format!("{version} needs a later Throng")));
        }
        let summary = serde_json::from_str(&text).map_err(|error| damaged(&file, "", error))?;
        let scenario = Scenario::from_file(folder.join(names::SCENARIO))?;
        Ok(Self { folder: folder.to_owned(), summary, scenario })
    }

    /// The file that holds its trajectories. One of the user's may have the name of another format.
    fn trajectory_name(&self) -> Option<&'static str> {
        let manifest =
            Manifest::saved(&self.folder).filter(|manifest| manifest.lists(names::SUMMARY));
        let may_be_ours = |name| manifest.as_ref().is_none_or(|manifest| manifest.lists(name));
        TRAJECTORIES.into_iter().find(|name| may_be_ours(name) && self.folder.join(name).exists())
    }

    pub fn has_trajectory(&self) -> bool {
        self.trajectory_name().is_some()
    }

    /// Warnings of the files that have been edited or removed since the run wrote them.
    pub fn changed_files(&self) -> Vec<String> {
        let Some(manifest) = Manifest::saved(&self.folder) else { return Vec::new() };
        let change = |name: &str| {
            if TRAJECTORIES.contains(&name) && !self.has_trajectory() {
                Some(format!("{name} is missing, so nothing here tells of density or congestion"))
            } else {
                manifest.change(name)
            }
        };
        manifest.names().filter_map(change).collect()
    }

    pub fn trajectory(&self) -> Result<Box<dyn FrameReader>> {
        let (has_floors, was_killed) =
            (!self.scenario.document.floors.is_empty(), self.summary.status == Status::Running);
        let Some(name) = self.trajectory_name() else {
            let cause =
                format!("has no trajectories to replay; its {} repeats the run", names::SCENARIO);
            return Err(damaged(&self.folder, "", cause));
        };
        let file = self.folder.join(name);
        Ok(match name {
            names::SQLITE => Box::new(sqlite::SqliteReader::open(file, has_floors)?),
            names::PARQUET => Box::new(parquet::ParquetReader::open(file, has_floors)?),
            _ => Box::new(txt::TxtReader::open(file, has_floors, was_killed)?),
        })
    }

    /// Whether it was killed or failed, so that its files may end at different times.
    pub fn was_broken_off(&self) -> bool {
        matches!(self.summary.status, Status::Running | Status::Failed)
    }

    /// Fails if a table of a run that was not broken off counts other than its summary does.
    fn check_count(&self, name: &str, what: &str, [listed, summed]: [u64; 2]) -> Result<()> {
        if listed == summed || self.was_broken_off() {
            return Ok(());
        }
        let cause =
            format!("has {listed} {what}, and {} has {summed}. {INCOMPLETE}", names::SUMMARY);
        Err(damaged(&self.folder.join(name), "", cause))
    }

    /// Everyone in order of ID, or `None` if the run was killed before it could list them.
    pub fn people(&self) -> Result<Option<Vec<SavedPerson>>> {
        let file = self.folder.join(names::PEOPLE);
        if self.summary.partial && !file.exists() {
            return Ok(None);
        }
        let people = tables::people(&file, &self.scenario.document, self.summary.people.planned)?;
        let arrived = people.iter().filter(|person| person.arrived.is_some()).count() as u64;
        self.check_count(names::PEOPLE, "arrivals", [arrived, self.summary.people.arrived])?;
        Ok(Some(people))
    }

    /// For each measurement line, the ticks at which it was crossed.
    pub fn crossings(&self) -> Result<Vec<Vec<u32>>> {
        let was_killed = self.summary.status == Status::Running;
        let document = &self.scenario.document;
        let crossings =
            tables::crossings(&self.folder.join(names::CROSSINGS), document, was_killed)?;
        for (name, ticks) in document.measure.lines.keys().zip(&crossings) {
            let summed = self.summary.lines.get(name).map_or(0, |line| line.crossings);
            self.check_count(
                names::CROSSINGS,
                &format!("crossings of the line {name:?}"),
                [ticks.len() as u64, summed],
            )?;
        }
        Ok(crossings)
    }
}
