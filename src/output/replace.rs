//! Replacing a file in one move, so that it is always whole: the old one or the new.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};

/// For how long another program may hold a file. Virus scanners, indexers and sync clients open every
/// new one for a moment, and on Windows it can meanwhile be neither replaced nor removed.
const PATIENCE: Duration = Duration::from_secs(3);

fn is_held(error: &io::Error) -> bool {
    // ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION, ERROR_LOCK_VIOLATION and ERROR_USER_MAPPED_FILE.
    let is_held_on_windows =
        cfg!(windows) && matches!(error.raw_os_error(), Some(5 | 32 | 33 | 1224));
    // A share that is mounted over SMB says this for the same.
    is_held_on_windows || error.kind() == io::ErrorKind::ResourceBusy
}

/// Tries again for a while if another program holds the file.
pub fn patiently<T>(mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    let (begun, mut pause) = (Instant::now(), Duration::from_millis(5));
    loop {
        match attempt() {
            Err(error) if is_held(&error) && begun.elapsed() < PATIENCE => {
                std::thread::sleep(pause)
            }
            Err(error) if is_held(&error) => {
                let cause = format!("{error}; close any program that has the file open");
                return Err(io::Error::new(error.kind(), cause));
            }
            outcome => return outcome,
        }
        pause = (2 * pause).min(PATIENCE / 10);
    }
}

pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    patiently(|| fs::rename(from, to))
}

pub fn remove(path: &Path) -> io::Result<()> {
    patiently(|| fs::remove_file(path))
}

/// Puts a file's data on the disk, where the file system can. On macOS that takes `F_FULLFSYNC`, which
/// network shares and some external disks refuse.
pub fn sync(file: &File) -> io::Result<()> {
    // ENOTTY and ENOTSUP.
    let is_refused_on_macos = |error: &io::Error| {
        cfg!(target_vendor = "apple") && matches!(error.raw_os_error(), Some(25 | 45))
    };
    file.sync_data().or_else(|error| match error.kind() {
        io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput => Ok(()),
        _ if is_refused_on_macos(&error) => Ok(()),
        _ => Err(error),
    })
}

/// Where the new one is written first.
pub fn draft_of(path: &Path) -> PathBuf {
    path.with_file_name(format!(".{}.tmp", path.file_name().unwrap_or_default().display()))
}

/// Moves the draft into place if it was `written`, and else removes it.
pub fn with_draft(path: &Path, written: io::Result<()>) -> Result<()> {
    written.and_then(|()| rename(&draft_of(path), path)).map_err(|error| {
        _ = fs::remove_file(draft_of(path));
        Error::output(path, error)
    })
}

pub fn with(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    with_draft(path, fs::write(draft_of(path), bytes))
}

/// The new one is on the disk before the old one goes, in case the machine dies.
pub fn durably(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let written = File::create(draft_of(path)).and_then(|file| {
        let mut buffered = BufWriter::new(&file);
        write(&mut buffered).and_then(|()| buffered.flush()).and_then(|()| sync(&file))
    });
    with_draft(path, written)
}

/// The same for a file of the user's. A link to it stays one, and it keeps its permissions.
pub fn keeping_the_rest(path: &Path, bytes: &[u8]) -> Result<()> {
    let path = &path.canonicalize().unwrap_or_else(|_| path.into());
    let permissions = fs::metadata(path).map(|old| old.permissions()).ok();
    if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(Error::output(path, "it is read-only"));
    }
    durably(path, |file| {
        permissions
            .into_iter()
            .for_each(|permissions| _ = fs::set_permissions(draft_of(path), permissions));
        file.write_all(bytes)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_file_that_is_held_is_tried_again() {
        for (kind, expected) in [(io::ErrorKind::ResourceBusy, 4), (io::ErrorKind::StorageFull, 1)]
        {
            let mut attempts = 0;
            let outcome = patiently(|| {
                attempts += 1;
                if attempts < 4 { Err(kind.into()) } else { Ok(()) }
            });
            assert_eq!((attempts, outcome.is_ok()), (expected, expected == 4));
        }
    }
}
