//! The checkpoint's file: a signature, the version, the content in CBOR, and the CRC-32 of all that.

use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::replace;
use crate::error::Result;

pub const SIGNATURE: &[u8] = b"Throng checkpoint\n";
const VERSION: u32 = 1;

struct Summing<'a>(&'a mut dyn Write, crc32fast::Hasher);

impl Write for Summing<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|&written| self.1.update(&bytes[..written]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub fn write(path: &Path, content: &impl Serialize) -> Result<()> {
    replace::durably(path, |file| {
        let mut out = Summing(file, crc32fast::Hasher::new());
        out.write_all(&[SIGNATURE, &VERSION.to_le_bytes()].concat())?;
        ciborium::into_writer(content, &mut out).map_err(|error| match error {
            ciborium::ser::Error::Io(error) => error,
            other => io::Error::other(other),
        })?;
        out.0.write_all(&out.1.finalize().to_le_bytes())
    })
}

/// An error is its cause.
pub fn read<T: DeserializeOwned>(path: &Path) -> std::result::Result<T, String> {
    let bytes = std::fs::read(path).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => "is missing, so the run cannot be resumed".into(),
        _ => format!("cannot be read: {error}"),
    })?;
    let (version, rest) = bytes
        .strip_prefix(SIGNATURE)
        .and_then(<[u8]>::split_first_chunk)
        .ok_or("is damaged, or no checkpoint: it does not begin like one")?;
    let (content, sum) = rest.split_last_chunk().ok_or("is damaged: it is cut short")?;
    if crc32fast::hash(&bytes[..bytes.len() - sum.len()]) != u32::from_le_bytes(*sum) {
        return Err("is damaged: it does not match its checksum".into());
    }
    match u32::from_le_bytes(*version) {
        VERSION => ciborium::from_reader(content).map_err(|error| format!("is damaged: {error}")),
        later => Err(format!("is of version {later}, which needs a later Throng")),
    }
}
