//! The files of a results folder.

mod bookmark;
pub(crate) mod checkpoint_file;
mod earlier;
mod folder;
mod lock;
pub(crate) mod manifest;
pub(crate) mod names;
pub(crate) mod parquet;
mod people;
mod recognition;
mod records;
pub(crate) mod replace;
pub(crate) mod report_file;
mod safety;
mod series;
mod sqlite;
pub(crate) mod table;
mod trajectory;
mod txt;

use std::ops::RangeInclusive;
use std::path::PathBuf;

pub(crate) use bookmark::Bookmark;
pub(crate) use earlier::check_is_no_file;
pub(crate) use folder::Folder;
pub(crate) use lock::Lock;
pub(crate) use safety::SafetyFiles;
pub(crate) use series::Series;
pub(crate) use sqlite::{as_wkt, floor_area};
pub(crate) use table::guarded;
pub(crate) use trajectory::Trajectory;

use crate::error::{Error, Result};
use crate::scenario::Scenario;

pub(crate) const FRAME_RATES: RangeInclusive<f64> = 0.001..=1000.0;

/// A file format for trajectories. PedPy opens the first two itself, and the third through pandas.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum TrajectoryFormat {
    /// `trajectory.sqlite`, in version 2 of JuPedSim's schema, with the walkable area.
    Sqlite,
    /// `trajectory.txt`, in the Jülich text format.
    Txt,
    /// `trajectory.parquet`, for large runs: the quickest to write, and the smallest.
    Parquet,
}

/// Where and how [`Simulation::run`](crate::Simulation::run) writes results.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output {
    /// Made if it does not exist.
    pub folder: PathBuf,
    /// `None` for no trajectories.
    pub trajectory: Option<TrajectoryFormat>,
    /// Frames of the trajectories per simulated second.
    pub fps: f64,
    /// Whether to replace earlier results in the folder. The scenario's inputs, results that someone
    /// has edited, and all other files are never touched.
    pub force: bool,
    /// Wall seconds between checkpoints, for [`Simulation::resume`](crate::Simulation::resume). One
    /// is also saved at an interruption. `None` for none at all.
    pub checkpoint_interval: Option<f64>,
}

impl Output {
    /// SQLite trajectories at 10 frames a second and a checkpoint each minute, in a folder that holds
    /// no earlier results.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self {
            folder: folder.into(),
            trajectory: Some(TrajectoryFormat::Sqlite),
            fps: 10.0,
            force: false,
            checkpoint_interval: Some(60.0),
        }
    }

    /// Fails as a run would for a bad frame rate or a folder in use, without waiting for set-up.
    pub fn check(&self) -> Result<()> {
        self.check_values().and_then(|()| earlier::check_free(self, None))
    }

    /// The same, and also if a run of this scenario would overwrite one of its inputs or another file
    /// of the user's.
    pub fn check_for(&self, scenario: &Scenario) -> Result<()> {
        self.check_values().and_then(|()| earlier::check_free(self, Some(scenario)))
    }

    fn check_values(&self) -> Result<()> {
        if !FRAME_RATES.contains(&self.fps) {
            let cause = format!("{} is out of range: it must be from 0.001 to 1000", self.fps);
            return Err(Error::input("fps", cause));
        } else if self.checkpoint_interval.is_some_and(|seconds| seconds.is_nan() || seconds <= 0.0)
        {
            return Err(Error::input(
                "checkpoint interval",
                "must be a number of seconds above zero",
            ));
        }
        Ok(())
    }
}
