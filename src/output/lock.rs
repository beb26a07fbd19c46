//! Keeping two processes from writing to one folder.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::replace;
use crate::error::{Error, Result};

/// Tells a file that a killed Throng left from one of the user's with the same name.
const CONTENT: &[u8] = b"Throng is writing to this folder.\n";

/// The system lets go of it if the process is killed.
pub struct Lock {
    path: PathBuf,
    is_ours: bool,
    _file: File,
}

/// The file, and whether it is new. Windows locks only one that is open for reading or writing: the right
/// to append is not enough.
fn open(path: &Path) -> io::Result<(File, bool)> {
    let mut options = File::options();
    options.read(true).write(true);
    match options.clone().create_new(true).open(path) {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
            options.create(true).truncate(false).open(path).map(|file| (file, false))
        }
        created => created.map(|file| (file, true)),
    }
}

impl Lock {
    /// Makes the folder if need be. On a file system without locks, it guards nothing.
    pub fn take(folder: &Path) -> Result<Self> {
        let (path, failed) = (folder.join(".lock"), |error| Error::output(folder, error));
        fs::create_dir_all(folder).map_err(failed)?;
        let (mut file, is_new) = replace::patiently(|| open(&path)).map_err(failed)?;
        // Whoever held it last may have removed it between the opening and the locking.
        let is_replaced = |file: &File| match Handle::from_path(&path) {
            Ok(named) => file.try_clone().and_then(Handle::from_file).is_ok_and(|own| own != named),
            Err(error) => error.kind() == io::ErrorKind::NotFound,
        };
        if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) || is_replaced(&file) {
            return Err(Error::input("", "is being written by a Throng that is still running")
                .in_file(Some(folder)));
        }
        let mut content = Vec::new();
        _ = if is_new { file.write_all(CONTENT) } else { file.read_to_end(&mut content).map(drop) };
        Ok(Self { path, is_ours: is_new || content == CONTENT, _file: file })
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        if self.is_ours {
            _ = fs::remove_file(&self.path);
        }
    }
}
