//! The results folder, and its summary.
//!
//! The summary is written first, saying that the results are partial, and replaced last. So even
//! a killed run leaves a folder that tells the truth.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::PathBuf;

use super::manifest::Manifest;
use super::names::{BACKLOG, CHECKPOINT, JOURNALS, PEOPLE, SCENARIO, SQLITE, SUMMARY, VISITS};
use super::{Bookmark, Lock, Output, earlier, people, replace};
use crate::director::Visit;
use crate::error::{Error, Result};
use crate::measure::{Backlog, Ledger};
use crate::scenario::Scenario;
use crate::scenario::format::Document;
use crate::summary::Summary;
use crate::world::World;

/// These hold disk space during the run, for the files that are written at its end.
const NEXT_SUMMARY: &str = ".summary.tmp";
const PEOPLE_RESERVE: &str = ".people.tmp";

/// The most space held for `people.csv`, in bytes.
const MOST_RESERVED: u64 = 64 << 20;

pub struct Folder {
    manifest: Manifest,
    /// Those that this run writes.
    files: Vec<&'static str>,
    /// Where the files go on from.
    pub(super) bookmark: Bookmark,
    _lock: Lock,
}

impl Folder {
    /// Clears the folder of earlier results, and writes the first summary.
    pub fn create(output: &Output, scenario: &Scenario, summary: &Summary) -> Result<Self> {
        output.check_for(scenario)?;
        let lock = Lock::take(&output.folder)?;
        // Another run may have ended there in between.
        output.check_for(scenario)?;
        let is_run_again = earlier::is_run_again(&Manifest::of(&output.folder), scenario);
        let kept: &[&str] = if is_run_again { &[SUMMARY, SCENARIO] } else { &[SUMMARY] };
        Self::clear((output, scenario), (lock, Bookmark::default()), kept, summary)
    }

    /// The same, but keeps what a run had written by its checkpoint.
    pub fn reopen(
        (output, scenario): (&Output, &Scenario),
        bookmark: Bookmark,
        summary: &Summary,
    ) -> Result<Self> {
        let lock = Lock::take(&output.folder)?;
        let mut written = earlier::planned_files(output, Some(&scenario.document));
        let is_kept = |name: &mut &str| {
            [SUMMARY, SCENARIO, CHECKPOINT].contains(name) || bookmark.lengths.contains_key(*name)
        };
        let kept = Vec::from_iter(written.extract_if(.., is_kept));
        earlier::check_writable(&Manifest::of(&output.folder), &written, &[])?;
        Self::clear((output, scenario), (lock, bookmark), &kept, summary)
    }

    fn clear(
        (output, scenario): (&Output, &Scenario),
        (lock, bookmark): (Lock, Bookmark),
        kept: &[&str],
        summary: &Summary,
    ) -> Result<Self> {
        let mut manifest = Manifest::of(&output.folder);
        earlier::remove(&mut manifest, kept, &scenario.inputs)?;
        let files = earlier::planned_files(output, Some(&scenario.document));
        files.iter().for_each(|name| manifest.begin(name));
        manifest.save()?;
        let folder = Self { manifest, files, bookmark, _lock: lock };
        _ = fs::remove_file(replace::draft_of(&folder.path(CHECKPOINT)));
        let length = folder.write_summary(summary)?;
        // Figures and messages will make it longer. Without the space, the first summary stands.
        _ = folder.reserve(NEXT_SUMMARY, 2 * length + 8192);
        Ok(folder)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.manifest.path(name)
    }

    /// Writes the resolved scenario, unless it is there.
    pub fn begin(&self, scenario: &Scenario, world: &World) -> Result<()> {
        if !self.path(SCENARIO).exists() {
            replace::with(&self.path(SCENARIO), scenario.to_json())?;
        }
        // If even this does not fit, the trajectories had better have what room there is.
        if self
            .reserve(PEOPLE_RESERVE, (1024 + 96 * u64::from(world.planned())).min(MOST_RESERVED))
            .is_err()
        {
            _ = fs::remove_file(self.path(PEOPLE_RESERVE));
        }
        Ok(())
    }

    pub fn write_people(&self, document: &Document, world: &World, ledger: &Ledger) -> Result<()> {
        _ = fs::remove_file(self.path(PEOPLE_RESERVE));
        people::write(self.path(PEOPLE), document, world, ledger)
    }

    /// `end` is the time that the run has reached, s.
    pub fn write_backlog(&self, document: &Document, backlogs: &[Backlog], end: f64) -> Result<()> {
        if !self.files.contains(&BACKLOG) {
            return Ok(());
        }
        people::write_backlog(self.path(BACKLOG), backlogs, document.measure.interval, end)
    }

    pub fn write_visits(&self, document: &Document, visits: &[Visit]) -> Result<()> {
        if document.waypoints.is_empty() {
            Ok(())
        } else {
            people::write_visits(self.path(VISITS), document, visits)
        }
    }

    pub fn close(mut self, summary: &Summary) -> Result<()> {
        self.write_summary(summary)?;
        if !summary.partial {
            _ = self.manifest.remove(CHECKPOINT, &[]);
        }
        // A checkpoint has its own checksum. That of the summary would differ between two runs that are the
        // same, by their wall times. A database with a journal changes when it is next opened.
        let has_journal = JOURNALS.iter().any(|name| self.path(name).exists());
        for &name in self.files.iter().filter(|name| ![CHECKPOINT, SUMMARY].contains(name)) {
            if name != SQLITE || !has_journal {
                self.manifest.finish(name);
            }
        }
        // Without the checksums, the files are still known by their look.
        _ = self.manifest.save();
        Ok(())
    }

    fn reserve(&self, name: &str, bytes: u64) -> io::Result<u64> {
        io::copy(&mut io::repeat(b' ').take(bytes), &mut File::create(self.path(name))?)
    }

    /// Replaces the summary in one move, and returns its length.
    fn write_summary(&self, summary: &Summary) -> Result<u64> {
        let (next, path) = (self.path(NEXT_SUMMARY), self.path(SUMMARY));
        let text = serde_json::to_string_pretty(summary)
            .map_err(|error| Error::output(&path, error))?
            + "\n";
        fs::write(&next, &text).and_then(|()| replace::rename(&next, &path)).map_err(|error| {
            _ = fs::remove_file(&next);
            Error::output(&path, error)
        })?;
        Ok(text.len() as u64)
    }
}
