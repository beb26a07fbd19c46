//! Which files of a folder Throng wrote. Only those are ever replaced or removed.
//!
//! A file is listed before it is written, and gets a checksum once it is finished. One that is listed
//! without a checksum, as after a kill, must at least look like what Throng writes.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::names::{MANIFEST, SQLITE, TRAJECTORIES};
use super::{recognition, replace, sqlite};
use crate::error::{Error, Result};
use crate::scenario::{json, text};

const VERSION: u32 = 1;
/// The bytes at each end of a file of trajectories that its checksum is made of.
const END: usize = 2048;

#[derive(Serialize, Deserialize)]
struct Saved {
    version: u32,
    /// By their path in the folder, with the CRC-32 of those that are finished.
    files: BTreeMap<String, Option<u32>>,
}

/// Whose a file is.
#[derive(Clone, Copy, PartialEq)]
pub enum Owner {
    /// There is no such file.
    Nobody,
    Throng,
    /// Throng wrote it, and someone has changed it since.
    Editor,
    User,
}

pub struct Manifest {
    folder: PathBuf,
    files: BTreeMap<String, Option<u32>>,
}

/// The CRC-32 of a file, whatever its line ends have become. Trajectories are too large to read again, so
/// only their ends count, where a new table, note or column shows.
pub fn checksum(path: &Path) -> io::Result<u32> {
    let mut file = BufReader::with_capacity(1 << 16, File::open(path)?);
    let mut hasher = crc32fast::Hasher::new();
    if TRAJECTORIES.iter().any(|name| path.ends_with(name)) {
        let [mut first, mut last] = [true, false].map(|end| recognition::sample(path, end));
        [&mut first, &mut last].into_iter().for_each(|end| end.retain(|&byte| byte != b'\r'));
        hasher.update(&first[..first.len().min(END)]);
        hasher.update(&last[last.len().saturating_sub(END)..]);
        return Ok(hasher.finalize());
    }
    while let bytes @ [_, ..] = file.fill_buf()? {
        let length = bytes.len();
        match bytes.contains(&b'\r') {
            true => bytes.split(|&byte| byte == b'\r').for_each(|part| hasher.update(part)),
            false => hasher.update(bytes),
        }
        file.consume(length);
    }
    Ok(hasher.finalize())
}

/// Whether a path leads to one of these files, by any spelling or link.
pub fn is_among(path: &Path, files: &[PathBuf]) -> bool {
    // Opening a pipe to compare it could wait for ever.
    let is_same =
        |file: &PathBuf| file.is_file() && same_file::is_same_file(file, path).is_ok_and(|is| is);
    path.is_file() && files.iter().any(is_same)
}

/// Refuses to write over a file that the command reads.
pub fn check_is_no_input(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    if is_among(path, inputs) {
        let cause =
            "is an input, and would be overwritten by the results; choose another place for them";
        return Err(Error::input("", cause).in_file(Some(path)));
    }
    Ok(())
}

/// The refusal to write over a file of the user's.
pub fn in_the_way(path: &Path, owner: Owner) -> Error {
    let what = match owner {
        Owner::Editor => "has been changed since Throng wrote it",
        _ => "was not written by Throng",
    };
    let cause =
        format!("{what}, and would be overwritten; move or delete it, or choose another folder");
    Error::input("", cause).in_file(Some(path))
}

impl Manifest {
    /// A folder that has none, as the first release kept none, is judged by what it holds.
    pub fn of(folder: &Path) -> Self {
        let files = Self::saved(folder).map(|manifest| manifest.files).unwrap_or_else(|| {
            recognition::likely_files(folder).into_iter().map(|name| (name, None)).collect()
        });
        Self { folder: folder.into(), files }
    }

    /// Only if the folder has one that can be read.
    pub fn saved(folder: &Path) -> Option<Self> {
        let saved: Saved = serde_json::from_str(&text::read(&folder.join(MANIFEST)).ok()?).ok()?;
        (saved.version == VERSION).then(|| Self { folder: folder.into(), files: saved.files })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    pub fn lists(&self, name: &str) -> bool {
        self.files.contains_key(name)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(String::as_str)
    }

    pub fn owner(&self, name: &str) -> Owner {
        let path = self.path(name);
        let Ok(found) = path.symlink_metadata() else { return Owner::Nobody };
        let owner = match self.files.get(name).filter(|_| found.is_file()) {
            Some(&Some(sum)) if checksum(&path).is_ok_and(|now| now == sum) => Owner::Throng,
            Some(Some(_)) => Owner::Editor,
            Some(None) if found.len() == 0 || recognition::looks_written(&path) => Owner::Throng,
            _ => Owner::User,
        };
        // A database that another program has open takes no checksum, and keeps its changes in its log.
        if owner == Owner::Throng && name == SQLITE && sqlite::has_other_tables(&path) {
            return Owner::Editor;
        }
        owner
    }

    /// A warning if a file that was finished has been edited or removed since.
    pub fn change(&self, name: &str) -> Option<String> {
        self.files.get(name)?.as_ref()?;
        match self.owner(name) {
            Owner::Nobody => Some(format!("{name} is missing, so the results are incomplete")),
            Owner::Editor => Some(format!(
                "{name} has been changed since Throng wrote it, so it may not match the other results"
            )),
            Owner::Throng | Owner::User => None,
        }
    }

    /// Fails unless a file may be written under this name.
    pub fn check_writable(&self, name: &str, inputs: &[PathBuf]) -> Result<()> {
        check_is_no_input(&self.path(name), inputs)?;
        match self.owner(name) {
            Owner::Nobody | Owner::Throng => Ok(()),
            owner => Err(in_the_way(&self.path(name), owner)),
        }
    }

    /// Removes a file if Throng wrote it and it is none of the `inputs`.
    pub fn remove(&mut self, name: &str, inputs: &[PathBuf]) -> Result<()> {
        let path = self.path(name);
        if self.owner(name) == Owner::Throng && !is_among(&path, inputs) {
            replace::remove(&path).map_err(|error| Error::output(&path, error))?;
        }
        self.files.remove(name);
        Ok(())
    }

    /// Lists a file that is about to be written.
    pub fn begin(&mut self, name: &str) {
        self.files.insert(name.into(), None);
    }

    /// Notes the checksum of a file that is listed, or that it never came to be.
    pub fn finish(&mut self, name: &str) {
        if self.lists(name) {
            match checksum(&self.path(name)) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => self.files.remove(name),
                sum => self.files.insert(name.into(), sum.ok()),
            };
        }
    }

    /// Lists a file, has it written to the path that `write` is given, and notes its checksum. If the
    /// process is killed in between, the file is still known by its look.
    pub fn write(&mut self, name: &str, write: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
        self.begin(name);
        self.save()?;
        write(&self.path(name))?;
        self.finish(name);
        self.save()
    }

    pub fn save(&self) -> Result<()> {
        let saved = Saved { version: VERSION, files: self.files.clone() };
        replace::with(&self.path(MANIFEST), json::pretty(&saved))
    }
}
