//! What is to be shown.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::replay::Replay;
use super::{Live, Playback, Scene};
use crate::backend::Options;
use crate::engine::gpu::Device;
use crate::error::{Error, Result};
use crate::output::names;
use crate::saved::SavedRun;
use crate::scenario::Scenario;

/// What a picture or the window shows: a scenario, which is simulated, or a saved run.
#[derive(Clone, Debug)]
pub struct Subject {
    pub(crate) origin: Origin,
    pub(crate) changes: Vec<(String, String)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Origin {
    File(PathBuf),
    Run(PathBuf),
    Scenario(Scenario),
}

impl From<Scenario> for Subject {
    fn from(scenario: Scenario) -> Self {
        Self { origin: Origin::Scenario(scenario), changes: Vec::new() }
    }
}

impl Subject {
    /// A scenario file, or a run given by its folder, its summary or its trajectories. Which of
    /// the two it is, is settled now; it is read when it is shown.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        let path: PathBuf = path.into();
        let is_result = [names::SUMMARY, names::SQLITE, names::TXT, names::PARQUET]
            .iter()
            .any(|n| path.ends_with(n));
        let origin = match path.parent() {
            _ if path.is_dir() => Origin::Run(path),
            Some(folder) if is_result && folder.join(names::SCENARIO).exists() => {
                Origin::Run(if folder == Path::new("") { ".".into() } else { folder.into() })
            }
            _ => Origin::File(path),
        };
        Self { origin, changes: Vec::new() }
    }

    /// The same with a value of the scenario changed, as by [`Scenario::with`]. A saved run cannot
    /// be changed, and then fails to open.
    #[must_use]
    pub fn with(mut self, path: &str, value: &str) -> Self {
        self.changes.push((path.into(), value.into()));
        self
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::File(path) | Origin::Run(path) => Some(path),
            Origin::Scenario(_) => None,
        }
    }

    pub(crate) fn is_run(&self) -> bool {
        matches!(self.origin, Origin::Run(_))
    }

    /// The files whose change calls for opening it again.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        match &self.origin {
            Origin::File(path) => Scenario::files(path, &self.changes),
            Origin::Run(folder) => vec![folder.join(names::SUMMARY)],
            Origin::Scenario(_) => Vec::new(),
        }
    }

    /// The files that a picture of it must not replace.
    pub(crate) fn inputs(&self) -> Vec<PathBuf> {
        match &self.origin {
            Origin::Scenario(scenario) => scenario.inputs.to_vec(),
            _ => self.files(),
        }
    }

    /// Fails for what no edit of a file could mend.
    pub(crate) fn check(&self) -> Result<()> {
        let cause = match (self.path().map(std::fs::metadata), self.changes.first()) {
            (Some(Err(error)), _) => format!("cannot read the file: {error}"),
            (_, Some((path, _))) if self.is_run() => format!(
                "is a finished run, so {path} cannot be changed; give its {} to run it again",
                names::SCENARIO
            ),
            _ => return Ok(()),
        };
        Err(Error::input("", cause).in_file(self.path()))
    }

    /// Reads it and sets it up. The GPU engine takes `device` if one is given.
    pub(crate) fn open(
        &self,
        options: &Options,
        device: Option<&Arc<Device>>,
    ) -> Result<(Arc<Scene>, Box<dyn Playback>)> {
        self.check()?;
        let mut changes = self.changes.iter().map(|(path, value)| (path, value));
        let scenario = match &self.origin {
            Origin::Run(folder) => {
                let replay = Replay::new(&SavedRun::open(folder)?, options)?;
                return Ok((Arc::clone(&replay.scene), Box::new(replay)));
            }
            Origin::File(path) => Scenario::from_file_with(path, changes)?,
            Origin::Scenario(scenario) => {
                changes.try_fold(scenario.clone(), |last, (path, value)| last.with(path, value))?
            }
        };
        let live = Live::new(&scenario, options, device)?;
        Ok((Arc::clone(&live.scene), Box::new(live)))
    }
}
