//! A text file that ends with a whole record even if the disk fills up.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::{Bookmark, replace};
use crate::error::{Error, Result};

/// The buffer is written out when it holds this many bytes, or is this old.
const BUFFER: usize = 1 << 18;
const PATIENCE: Duration = Duration::from_secs(1);

/// Opens a file for writing after its first so many bytes. The rest goes.
pub fn cut(path: &Path, length: u64) -> io::Result<File> {
    let open = || File::options().write(true).create(true).truncate(length == 0).open(path);
    let mut file = replace::patiently(open)?;
    if length > 0 {
        replace::patiently(|| file.set_len(length))?;
        file.seek(SeekFrom::Start(length))?;
    }
    Ok(file)
}

pub struct RecordFile {
    path: PathBuf,
    file: File,
    /// Append the text of a record here.
    pub buffer: Vec<u8>,
    /// Bytes in the file.
    written: u64,
    /// Where records end: the last one in the file, and those in the buffer.
    ends: Vec<u64>,
    flushed: Instant,
    /// Once a write has failed, later ones would leave a gap.
    failure: Option<Error>,
}

impl RecordFile {
    /// Goes on after what the bookmark keeps of it, and else starts it anew.
    pub fn open(path: PathBuf, bookmark: &Bookmark) -> Result<Self> {
        let written = bookmark.length(&path).unwrap_or(0);
        let file = cut(&path, written).map_err(|error| Error::output(&path, error))?;
        Ok(Self {
            path,
            file,
            buffer: Vec::new(),
            written,
            ends: vec![written],
            flushed: Instant::now(),
            failure: None,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.written == 0 && self.buffer.is_empty()
    }

    /// Puts all records on the disk, and notes their length.
    pub fn mark(&mut self, bookmark: &mut Bookmark) -> Result<()> {
        self.flush()?;
        bookmark.note(&self.path, self.written);
        replace::sync(&self.file).map_err(|error| Error::output(&self.path, error))
    }

    /// Keeps the buffer small in the middle of a long record.
    pub fn spill(&mut self) -> Result<()> {
        if self.buffer.len() >= BUFFER { self.flush() } else { Ok(()) }
    }

    pub fn end_record(&mut self) -> Result<()> {
        self.ends.push(self.written + self.buffer.len() as u64);
        if self.flushed.elapsed() > PATIENCE { self.flush() } else { self.spill() }
    }

    pub fn flush(&mut self) -> Result<()> {
        if self.failure.is_none()
            && let Err(error) = self.file.write_all(&self.buffer)
        {
            let length = self.file.metadata().map_or(self.written, |metadata| metadata.len());
            _ = self
                .file
                .set_len(self.ends.iter().copied().rfind(|&end| end <= length).unwrap_or(0));
            self.failure = Some(Error::output(&self.path, error));
        }
        self.written += self.buffer.len() as u64;
        self.buffer.clear();
        self.ends.drain(..self.ends.len() - 1);
        self.flushed = Instant::now();
        self.failure.clone().map_or(Ok(()), Err)
    }
}
