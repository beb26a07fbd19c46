//! `report.html`, which ends with a checksum of itself. A report may be made while a run is writing to
//! the same folder, so it is in no manifest.

use std::fs;
use std::path::{Path, PathBuf};

use super::manifest::{Owner, in_the_way};
use super::names::REPORT;
use super::replace;
use crate::error::{Error, Result};

const TRAILER: &str = "\n<!-- Written by Throng; CRC-32 ";
/// What only the first release's pages, which have no checksum, begin and end with.
const RELEASED: [&str; 2] = [
    "<!DOCTYPE html><html lang=\"en\"><head><meta charset=\"utf-8\"><meta http-equiv=\"Content-Security-Policy\"",
    "and reads low beside a wall, down to half.</li></ul></section></body></html>",
];

fn signed(page: &str) -> String {
    format!("{page}{TRAILER}{:08x} -->\n", crc32fast::hash(page.replace('\r', "").as_bytes()))
}

fn owner(path: &Path) -> Owner {
    let Ok(found) = path.symlink_metadata() else { return Owner::Nobody };
    let text = found.is_file().then(|| fs::read_to_string(path).ok()).flatten();
    let text = text.unwrap_or_default().replace('\r', "");
    match text.rsplit_once(TRAILER) {
        Some((page, _)) if signed(page) == text => Owner::Throng,
        Some(_) => Owner::Editor,
        None if text.starts_with(RELEASED[0]) && text.ends_with(RELEASED[1]) => Owner::Throng,
        None => Owner::User,
    }
}

/// Makes the page, unless a file of the user's is in its place. Returns its path.
pub fn write(folder: &Path, page: impl FnOnce() -> Result<String>) -> Result<PathBuf> {
    let path = folder.join(REPORT);
    match owner(&path) {
        Owner::Nobody | Owner::Throng => replace::with(&path, signed(&page()?)).map(|()| path),
        owner => Err(in_the_way(&path, owner)),
    }
}

/// Removes a report of Throng's that is about to be out of date.
pub fn remove(folder: &Path) -> Result<()> {
    let path = folder.join(REPORT);
    match owner(&path) {
        Owner::Throng => replace::remove(&path).map_err(|error| Error::output(&path, error)),
        _ => Ok(()),
    }
}
