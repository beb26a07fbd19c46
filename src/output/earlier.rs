//! What a run finds in its folder: earlier results, which it may replace, and files that it must keep.

use std::path::{Path, PathBuf};

use super::manifest::{Manifest, Owner, in_the_way, is_among};
use super::names::{self, *};
use super::{Output, TrajectoryFormat, replace, report_file};
use crate::error::{Error, Result};
use crate::scenario::Scenario;
use crate::scenario::format::{Document, Source};

pub fn check_is_no_file(folder: &Path) -> Result<()> {
    match folder.ancestors().find(|path| path.exists()).filter(|path| !path.is_dir()) {
        Some(file) => {
            let cause = format!("cannot be a results folder: {} is a file", file.display());
            Err(Error::input("", cause).in_file(Some(folder)))
        }
        None => Ok(()),
    }
}

/// The files that a run will write; without a scenario, those that any would.
pub fn planned_files(output: &Output, document: Option<&Document>) -> Vec<&'static str> {
    let mut files =
        names::of_run(document.map_or([false; 4], |Document { waypoints, measure, .. }| {
            let counts = [
                waypoints.len(),
                measure.lines.len(),
                measure.areas.len(),
                measure.safety.iter().len(),
            ];
            counts.map(|count| count > 0)
        }));
    let has_inflow = document.is_some_and(|document| document.sources.iter().any(Source::flows_in));
    files.extend(has_inflow.then_some(BACKLOG));
    files.extend(output.trajectory.map(|format| match format {
        TrajectoryFormat::Sqlite => SQLITE,
        TrajectoryFormat::Txt => TXT,
        TrajectoryFormat::Parquet => PARQUET,
    }));
    files.extend(output.checkpoint_interval.map(|_| CHECKPOINT));
    files
}

/// All that a run can write. Windows refuses to remove a database that is open, and then nothing else
/// should be gone, so that comes first.
fn all_files() -> impl Iterator<Item = &'static str> {
    TRAJECTORIES.into_iter().chain([CHECKPOINT, BACKLOG]).chain(names::of_run([true; 4]))
}

/// Whether the scenario was read from the folder's own `scenario.json`, which then stays as it is.
pub fn is_run_again(manifest: &Manifest, scenario: &Scenario) -> bool {
    let file = manifest.path(SCENARIO);
    is_among(&file, &scenario.inputs)
        && manifest.owner(SCENARIO) == Owner::Throng
        && Scenario::from_file(&file).is_ok_and(|saved| saved.to_json() == scenario.to_json())
}

/// Fails unless a run may write these files.
pub fn check_writable(manifest: &Manifest, files: &[&str], inputs: &[PathBuf]) -> Result<()> {
    files.iter().try_for_each(|name| manifest.check_writable(name, inputs))?;
    let mut journals = JOURNALS.iter().map(|name| manifest.path(name));
    match journals.find(|path| path.symlink_metadata().is_ok()) {
        Some(path) if files.contains(&SQLITE) && !manifest.lists(SQLITE) => {
            Err(in_the_way(&path, Owner::User))
        }
        _ => Ok(()),
    }
}

/// Fails unless a new run may start in the folder. It recommends `--force` only where that would do.
pub fn check_free(output: &Output, scenario: Option<&Scenario>) -> Result<()> {
    let refuse = |cause: String| Err(Error::input("", cause).in_file(Some(&output.folder)));
    check_is_no_file(&output.folder)?;
    let manifest = Manifest::of(&output.folder);
    let is_ours = |name: &&str| manifest.owner(name) == Owner::Throng;
    if manifest.lists(STUDY) && manifest.owner(STUDY) != Owner::Nobody {
        return refuse("holds a study; choose another folder".into());
    }
    let mut files = planned_files(output, scenario.map(|scenario| &*scenario.document));
    if scenario.is_some_and(|scenario| is_run_again(&manifest, scenario)) {
        files.retain(|&name| name != SCENARIO);
    }
    check_writable(&manifest, &files, scenario.map_or(&[], |scenario| &scenario.inputs))?;
    if output.force {
        Ok(())
    } else if is_ours(&CHECKPOINT) {
        refuse("holds earlier results, of a run that has not ended; go on with `throng resume`, choose another folder, or replace them with --force".into())
    } else if let Some(name) = [SUMMARY].into_iter().chain(all_files()).find(is_ours) {
        refuse(format!(
            "holds earlier results ({name}); choose another folder, or replace them with --force"
        ))
    } else {
        Ok(())
    }
}

/// Removes what an earlier run wrote, but for the files that are `kept` and the `inputs`.
pub fn remove(manifest: &mut Manifest, kept: &[&str], inputs: &[PathBuf]) -> Result<()> {
    let had_database = manifest.lists(SQLITE) && !kept.contains(&SQLITE);
    let had_results = manifest.lists(SUMMARY);
    for name in all_files().filter(|name| !kept.contains(name)) {
        manifest.remove(name, inputs)?;
    }
    // The journals of a database that stays are a part of it.
    for path in JOURNALS.map(|name| manifest.path(name)) {
        if had_database && !manifest.path(SQLITE).exists() && path.is_file() {
            replace::remove(&path).map_err(|error| Error::output(&path, error))?;
        }
    }
    if had_results { report_file::remove(&manifest.path("")) } else { Ok(()) }
}
