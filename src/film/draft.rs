//! A file that takes its name only once it is whole.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::error::{Error, Result};
use crate::output::replace;

/// It is removed when dropped, unless it was published.
pub struct Draft {
    path: PathBuf,
    destination: PathBuf,
}

impl Draft {
    /// Makes the folder if need be. Fails now for a place that cannot be written, not after a run.
    pub fn new(destination: &Path) -> Result<Self> {
        static DRAFTS: AtomicU32 = AtomicU32::new(0);
        if destination.is_dir() {
            return Err(Error::input("", "is a folder").in_file(Some(destination)));
        }
        let name = format!(".throng-{}-{}.tmp", std::process::id(), DRAFTS.fetch_add(1, Relaxed));
        let create = || {
            let path = std::path::absolute(destination)?.with_file_name(name);
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            // A signal during set-up ends the process, and must find nothing to leave behind.
            fs::write(&path, []).and_then(|()| fs::remove_file(&path)).map(|()| path)
        };
        let path = create().map_err(|error| Error::output(destination, error))?;
        Ok(Self { path, destination: destination.to_owned() })
    }

    /// An absolute one, which no program takes for an option or a URL.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn publish(self) -> std::io::Result<()> {
        replace::rename(&self.path, &self.destination)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.path);
    }
}

/// Writes a file whole or not at all.
pub fn save(file: &Path, bytes: std::io::Result<Vec<u8>>) -> Result<()> {
    let draft = Draft::new(file)?;
    let written = bytes.and_then(|bytes| std::fs::write(draft.path(), bytes));
    written.and_then(|()| draft.publish()).map_err(|error| Error::output(file, error))
}
