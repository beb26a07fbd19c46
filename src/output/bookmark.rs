//! Where a run's files stood at a checkpoint.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{names, sqlite};
use crate::measure::safety::Maps;

/// The default is that of a run that has written nothing.
#[derive(Default, Serialize, Deserialize)]
pub struct Bookmark {
    /// The bytes to keep of each file, by name. SQLite's is cut by frames instead.
    pub(super) lengths: BTreeMap<String, u64>,
    /// A checksum of the last of those bytes, which any edit that moves them changes.
    tails: BTreeMap<String, Option<u32>>,
    pub(super) frames: u64,
    /// What followed those bytes in the Parquet file.
    #[serde(with = "serde_bytes")]
    pub(super) footer: Vec<u8>,
    /// Intervals of the series; when the last ended, s; and each line's counts then.
    pub(super) rows: u64,
    pub(super) since: f64,
    pub(super) crossed: Vec<[u64; 2]>,
    pub(super) maps: Option<Maps>,
}

impl Bookmark {
    pub(super) fn note(&mut self, path: &Path, length: u64) {
        self.lengths.insert(name(path), length);
        // Closing any handle on a database would drop this process's locks on it.
        self.tails.insert(name(path), (length > 0).then(|| tail(path, length)).flatten());
    }

    /// `None` for a file that had not been begun.
    pub(super) fn length(&self, path: &Path) -> Option<u64> {
        self.lengths.get(&name(path)).copied()
    }

    /// Finds a file that has lost some of what it held, and the cause.
    pub fn check(&self, folder: &Path) -> Result<(), (PathBuf, String)> {
        for (name, &length) in &self.lengths {
            let path = folder.join(name);
            let is_whole = match path.metadata() {
                Err(error) => Err(error.to_string()),
                Ok(_) if name == names::SQLITE => {
                    sqlite::has_frames(&path, self.frames).map_err(|error| error.to_string())
                }
                Ok(found) => Ok(found.len() >= length),
            };
            match is_whole {
                Ok(true)
                    if length > 0
                        && self
                            .tails
                            .get(name)
                            .copied()
                            .flatten()
                            .is_some_and(|sum| tail(&path, length) != Some(sum)) =>
                {
                    return Err((path, "has been edited since the checkpoint".into()));
                }
                Ok(true) => {}
                Ok(false) => return Err((path, "is shorter than it was at the checkpoint".into())),
                Err(cause) => return Err((path, format!("is needed to go on: {cause}"))),
            }
        }
        Ok(())
    }
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn tail(path: &Path, length: u64) -> Option<u32> {
    let (mut file, mut bytes) = (File::open(path).ok()?, vec![0; length.min(4096) as usize]);
    file.seek(SeekFrom::Start(length - bytes.len() as u64)).ok()?;
    file.read_exact(&mut bytes).ok().map(|()| crc32fast::hash(&bytes))
}
