//! Trajectories in the Jülich text format.

use std::io::Write;
use std::path::PathBuf;

use super::Bookmark;
use super::records::RecordFile;
use super::trajectory::{FrameWriter, Row};
use crate::error::Result;

pub struct TxtWriter {
    file: RecordFile,
    has_angles: bool,
    has_floors: bool,
}

impl TxtWriter {
    /// Angles and floors follow a z, which is where the format has its fifth column.
    pub fn create(
        path: PathBuf,
        fps: f64,
        has_angles: bool,
        has_floors: bool,
        bookmark: &Bookmark,
    ) -> Result<Self> {
        let mut file = RecordFile::open(path, bookmark)?;
        // PedPy takes the unit from any comment that seems to name one, so no user text goes here.
        let more = if has_floors {
            " z/m angle/deg floor"
        } else if has_angles {
            " z/m angle/deg"
        } else {
            ""
        };
        if file.is_empty() {
            _ = write!(file.buffer, "# framerate: {fps}\n# id frame x/m y/m{more}\n");
        }
        file.end_record()?;
        Ok(Self { file, has_angles, has_floors })
    }
}

impl FrameWriter for TxtWriter {
    fn write(&mut self, frame: u64, people: &[Row]) -> Result<()> {
        let frame = format!("\t{frame}\t");
        for person in people {
            let (out, position) = (&mut self.file.buffer, person.position);
            out.extend_from_slice(itoa::Buffer::new().format(person.id).as_bytes());
            out.extend_from_slice(frame.as_bytes());
            push_metres(out, position.x);
            out.push(b'\t');
            push_metres(out, position.y);
            if self.has_floors {
                out.push(b'\t');
                push_metres(out, person.height.into());
                _ = write!(out, "\t{:.1}\t{}", person.facing.to_angle().to_degrees(), person.floor);
            } else if self.has_angles {
                _ = write!(out, "\t0\t{:.1}", person.facing.to_angle().to_degrees());
            }
            out.push(b'\n');
            self.file.spill()?;
        }
        self.file.end_record()
    }

    fn mark(&mut self, bookmark: &mut Bookmark) -> Result<()> {
        self.file.mark(bookmark)
    }

    fn finish(&mut self, _: bool) -> Result<Option<String>> {
        self.file.flush().map(|()| None)
    }
}

/// Four decimals, several times faster than `write!`.
fn push_metres(out: &mut Vec<u8>, metres: f64) {
    let tenths = (metres.abs() * 1e4 + 0.5) as u64;
    if metres < 0.0 && tenths > 0 {
        out.push(b'-');
    }
    out.extend_from_slice(itoa::Buffer::new().format(tenths / 10_000).as_bytes());
    out.push(b'.');
    out.extend([1000, 100, 10, 1].map(|place| b'0' + (tenths / place % 10) as u8));
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_match_the_standard_formatting() {
        for metres in [0.0, 0.5, -0.25, 0.99996, -12.00304, 32_467_828.123_46, -1e9] {
            let mut out = Vec::new();
            super::push_metres(&mut out, metres);
            assert_eq!(String::from_utf8(out).unwrap(), format!("{metres:.4}"));
        }
    }
}
