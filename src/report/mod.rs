//! One page of HTML for a run or a study, with nothing to fetch and no script.
//!
//! All markup is made by `maud`, which escapes every value, so a user's name stays text.

mod chart;
mod curves;
mod evidence;
mod method;
mod page;
mod parameters;
mod plan;

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::output::manifest::Manifest;
use crate::output::{names, report_file};
use crate::study::results::Results;
use crate::study::store::Store;

/// Writes `report.html` in the folder of a run or a study, and returns its path. It needs no GPU.
///
/// An earlier report is replaced, unless someone has edited it or Throng did not write it.
pub fn report(folder: impl AsRef<Path>) -> Result<PathBuf> {
    let folder = folder.as_ref();
    // A file of the user's may have either name.
    let [is_study, is_run] = [names::STUDY, names::SUMMARY].map(|name| folder.join(name).exists());
    if is_study && (!is_run || Manifest::of(folder).lists(names::STUDY)) {
        let store = Store(folder.into());
        let plan = store.plan()?;
        report_file::write(folder, || Ok(page::of_study(&Results::new(store, plan))?.into()))
    } else if is_run {
        report_file::write(folder, || Ok(page::of_run(folder)?.into()))
    } else {
        let cause = format!(
            "is not the folder of a run or a study: it has no {} or {}",
            names::SUMMARY,
            names::STUDY
        );
        Err(Error::input("", cause).in_file(Some(folder)))
    }
}
