//! A text file that ends with a whole record even if the disk fills up.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use crate::error::{Error, Result};

/// The buffer is written out when it holds this many bytes, or is this old.
const BUFFER: usize = 1 << 18;
const PATIENCE: Duration = Duration::from_secs(1);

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
    pub fn create(path: PathBuf) -> Result<Self> {
        let file = File::create(&path).map_err(|error| Error::output(&path, error))?;
        Ok(Self {
            path,
            file,
            buffer: Vec::new(),
            written: 0,
            ends: vec![0],
            flushed: Instant::now(),
            failure: None,
        })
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
