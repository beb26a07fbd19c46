//! Reading `people.csv` and `crossings.csv`.

use std::ops::RangeInclusive;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::{INCOMPLETE, damaged};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::Slot;
use crate::output::guarded;
use crate::population::Body;
use crate::scenario::format::Document;
use crate::time::ticks;

pub struct SavedPerson {
    pub body: Body,
    pub source: u32,
    /// Ticks.
    pub delay: u32,
    pub entered: Option<u32>,
    /// The tick, and the target reached.
    pub arrived: Option<(u32, u32)>,
    pub fell: Option<u32>,
}

/// A row, whose fields are asked for by their column's name.
struct Record<'a> {
    file: &'a Path,
    header: &'a csv::StringRecord,
    fields: &'a csv::StringRecord,
}

impl Record<'_> {
    fn error(&self, column: &str, cause: impl std::fmt::Display) -> Error {
        let line = self.fields.position().map_or(0, csv::Position::line);
        damaged(self.file, format!("line {line}, {column}"), cause)
    }

    fn text(&self, column: &str) -> Result<&str> {
        let index = self.header.iter().position(|name| name == column);
        let missing =
            || damaged(self.file, "line 1", format!("has no column {column:?}. {INCOMPLETE}"));
        index.and_then(|index| self.fields.get(index)).ok_or_else(missing)
    }

    fn number(&self, column: &str, range: RangeInclusive<f64>) -> Result<f64> {
        let text = self.text(column)?;
        text.trim().parse().ok().filter(|number| range.contains(number)).ok_or_else(|| {
            let (low, high) = range.into_inner();
            self.error(column, format!("{text:?} is not a number from {low} to {high}"))
        })
    }

    /// In ticks; `None` if the field is empty.
    fn time(&self, column: &str) -> Result<Option<u32>> {
        let is_given = !self.text(column)?.trim().is_empty();
        is_given.then(|| self.number(column, 0.0..=limits::DURATION).map(ticks)).transpose()
    }

    fn name(&self, column: &str, known: &FxHashMap<String, u32>) -> Result<u32> {
        let name = self.text(column)?;
        let unknown = || self.error(column, format!("the scenario has no {column} {name:?}"));
        known.get(name).copied().ok_or_else(unknown)
    }
}

/// Each name's index, by the way that tables spell it.
fn as_written<'a>(names: impl Iterator<Item = &'a String>) -> FxHashMap<String, u32> {
    names.map(|name| guarded(name).into_owned()).zip(0..).collect()
}

/// If the run `was_killed`, the last row may be cut short, and is left out if it is.
fn each_row(
    file: &Path,
    was_killed: bool,
    mut take: impl FnMut(&Record) -> Result<()>,
) -> Result<()> {
    let failed = |error: csv::Error| damaged(file, "", format!("cannot read: {error}"));
    let mut reader = csv::Reader::from_path(file).map_err(failed)?;
    let (header, mut fields) = (reader.headers().map_err(failed)?.clone(), Default::default());
    loop {
        let taken = match reader.read_record(&mut fields) {
            Ok(false) => return Ok(()),
            Ok(true) => take(&Record { file, header: &header, fields: &fields }),
            Err(error) => Err(failed(error)),
        };
        if taken.is_err() && !(was_killed && matches!(reader.read_record(&mut fields), Ok(false))) {
            return taken;
        }
    }
}

pub fn people(file: &Path, document: &Document, planned: u64) -> Result<Vec<SavedPerson>> {
    let (targets, mut people) = (as_written(document.targets.keys()), Vec::new());
    each_row(file, false, |row| {
        let body = Body {
            id: row.number("id", 1.0..=planned as f64)? as u32,
            radius: row.number("radius", 0.01..=10.0)? as f32,
            mass: row.number("mass", 0.0..=1e4)? as f32,
            speed: row.number("speed", 0.0..=100.0)? as f32,
        };
        let arrival = |tick| row.name("target", &targets).map(|target| (tick, target));
        people.push(SavedPerson {
            body,
            source: row.number("source", 0.0..=document.sources.len() as f64 - 1.0)? as u32,
            delay: row.time("delay")?.unwrap_or(0),
            entered: row.time("entry_time")?,
            arrived: row.time("arrival_time")?.map(arrival).transpose()?,
            fell: if document.model.block(Slot::Falling).is_some() {
                row.time("fall_time")?
            } else {
                None
            },
        });
        Ok(())
    })?;
    // A spreadsheet may have sorted them otherwise.
    people.sort_by_key(|person| person.body.id);
    if !people.iter().map(|person| u64::from(person.body.id)).eq(1..=planned) {
        return Err(damaged(file, "", format!("does not list each of the {planned} people once")));
    }
    Ok(people)
}

pub fn crossings(file: &Path, document: &Document, was_killed: bool) -> Result<Vec<Vec<u32>>> {
    let lines = as_written(document.measure.lines.keys());
    let mut times = vec![Vec::new(); document.measure.lines.len()];
    if !times.is_empty() {
        each_row(file, was_killed, |row| {
            let tick = ticks(row.number("time", 0.0..=limits::DURATION)?);
            times[row.name("line", &lines)? as usize].push(tick);
            Ok(())
        })?;
    }
    times.iter_mut().for_each(|times| times.sort_unstable());
    Ok(times)
}
