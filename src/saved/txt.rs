//! Reading `trajectory.txt`, a frame at a time: the file may be far larger than the memory.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufRead, BufReader, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use glam::{DVec2, Vec2};

use super::{FrameReader, INCOMPLETE, Row, damaged, frame_rate};
use crate::error::{Error, Result};

/// No line of ours comes near this many bytes.
const LONGEST_LINE: u64 = 4096;

/// A place in the file.
#[derive(Clone, Copy, Default)]
struct Place {
    byte: u64,
    /// Lines before it.
    line: u64,
}

pub struct TxtReader {
    path: PathBuf,
    file: BufReader<File>,
    place: Place,
    fps: f64,
    has_angles: bool,
    has_floors: bool,
    /// Where each frame with people in it starts, and its rows.
    frames: BTreeMap<u64, (Place, usize)>,
}

impl TxtReader {
    /// If the run `was_killed`, its last frame may be cut short, and is left out.
    pub fn open(path: PathBuf, has_floors: bool, was_killed: bool) -> Result<Self> {
        let file =
            File::open(&path).map_err(|e| damaged(&path, "", format!("cannot read: {e}")))?;
        let (file, frames) = (BufReader::with_capacity(1 << 16, file), BTreeMap::new());
        let mut reader = Self {
            path,
            file,
            place: Place::default(),
            fps: 0.0,
            has_angles: false,
            has_floors,
            frames,
        };
        reader.index(was_killed)?;
        if was_killed {
            reader.frames.pop_last();
        }
        Ok(reader)
    }

    fn index(&mut self, was_killed: bool) -> Result<()> {
        let (mut line, mut is_metric, mut usual_shape) = (String::new(), false, Default::default());
        while let Some(start) = self.next_line(&mut line)? {
            if was_killed && !line.ends_with('\n') {
                break;
            } else if !line.ends_with('\n') && shape(&line) < usual_shape {
                return Err(self.error(format!("ends in the middle of a row. {INCOMPLETE}")));
            } else if let Some(comment) = content(&line).strip_prefix('#') {
                is_metric |= comment.contains("x/m");
                self.has_angles |= comment.contains("z/m angle/deg");
                if let Some(rate) = comment.trim_start().strip_prefix("framerate:") {
                    self.fps = frame_rate(rate).map_err(|cause| self.error(cause))?;
                }
                continue;
            }
            let frame = line.split_ascii_whitespace().nth(1).and_then(|word| word.parse().ok());
            let frame: u32 = frame.ok_or_else(|| self.not_a_row())?;
            if self.frames.is_empty() {
                usual_shape = shape(&line);
            }
            match self.frames.last_entry() {
                Some(mut last) if *last.key() == u64::from(frame) => last.get_mut().1 += 1,
                Some(last) if *last.key() > u64::from(frame) => {
                    return Err(self.error("the rows are not in order of frame"));
                }
                _ => _ = self.frames.insert(frame.into(), (start, 1)),
            }
        }
        if self.fps == 0.0 || !is_metric {
            let cause = "lacks the comments \"# framerate: N\" and \"# id frame x/m y/m\"";
            return Err(damaged(&self.path, "", cause));
        }
        Ok(())
    }

    /// Reads the next line that is not blank, and returns where it starts.
    fn next_line(&mut self, line: &mut String) -> Result<Option<Place>> {
        loop {
            line.clear();
            let start = self.place;
            self.place.line += 1;
            let read = std::io::Read::take(&mut self.file, LONGEST_LINE).read_line(line);
            let bytes = read.map_err(|error| self.error(format!("cannot read: {error}")))? as u64;
            self.place.byte += bytes;
            if bytes == LONGEST_LINE {
                return Err(self.not_a_row());
            } else if bytes == 0 || !content(line).is_empty() {
                return Ok((bytes > 0).then_some(start));
            }
        }
    }

    fn error(&self, cause: impl ToString) -> Error {
        damaged(&self.path, format!("line {}", self.place.line), cause)
    }

    fn not_a_row(&self) -> Error {
        self.error(if self.has_floors {
            "expected seven numbers: id, frame, x, y, z, the angle and the floor"
        } else if self.has_angles {
            "expected six numbers: id, frame, x, y, z and the angle"
        } else {
            "expected four numbers: id, frame, x and y"
        })
    }
}

fn content(line: &str) -> &str {
    line.trim_start_matches('\u{feff}').trim_ascii()
}

/// A row's number of columns, and the decimals of its last.
fn shape(line: &str) -> (usize, usize) {
    let words = content(line).split_ascii_whitespace();
    let decimals =
        words.clone().last().and_then(|word| word.split_once('.')).map(|word| word.1.len());
    (words.count(), decimals.unwrap_or(0))
}

fn row(line: &str, has_angle: bool, has_floor: bool) -> Option<Row> {
    let mut words = content(line).split_ascii_whitespace();
    let (id, x, y) = (words.next()?.parse().ok()?, words.nth(1)?, words.next()?);
    let facing = if has_angle {
        Vec2::from_angle(words.nth(1)?.parse::<f32>().ok()?.to_radians())
    } else {
        Vec2::ZERO
    };
    let floor = if has_floor { words.next().filter(|_| has_angle)?.parse().ok()? } else { 0 };
    Some(Row { id, floor, position: DVec2::new(x.parse().ok()?, y.parse().ok()?), facing })
}

impl FrameReader for TxtReader {
    fn path(&self) -> &Path {
        &self.path
    }

    fn fps(&self) -> f64 {
        self.fps
    }

    fn length(&self) -> u64 {
        self.frames.last_key_value().map_or(0, |(last, _)| last + 1)
    }

    fn has_empty_frames(&self) -> bool {
        false
    }

    fn read(&mut self, frame: u64) -> Result<Vec<Row>> {
        let Some(&(start, count)) = self.frames.get(&frame) else { return Ok(Vec::new()) };
        self.place = start;
        self.file.seek(SeekFrom::Start(start.byte)).map_err(|error| self.error(error))?;
        let (mut line, mut rows) = (String::new(), Vec::with_capacity(count));
        while rows.len() < count {
            self.next_line(&mut line)?.ok_or_else(|| self.error("the file has been cut short"))?;
            if !content(&line).starts_with('#') {
                rows.push(
                    row(&line, self.has_angles, self.has_floors).ok_or_else(|| self.not_a_row())?,
                );
            }
        }
        Ok(rows)
    }
}
