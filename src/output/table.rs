//! CSV tables.

use std::io::Write;
use std::path::PathBuf;

use super::records::RecordFile;
use crate::error::Result;

#[derive(Clone, Copy)]
pub enum Field<'a> {
    /// May be the user's.
    Text(&'a str),
    Whole(u64),
    /// Written to four decimals at most; empty for `None`.
    Real(Option<f64>),
}

pub fn real(value: impl Into<f64>) -> Field<'static> {
    Field::Real(Some(value.into()))
}

pub struct Table(RecordFile);

impl Table {
    pub fn create(path: PathBuf, columns: &[&str]) -> Result<Self> {
        let mut table = Self(RecordFile::create(path)?);
        table.row(&columns.iter().map(|name| Field::Text(name)).collect::<Vec<_>>())?;
        table.flush().map(|()| table)
    }

    pub fn row(&mut self, fields: &[Field]) -> Result<()> {
        let out = &mut self.0.buffer;
        for (index, field) in fields.iter().enumerate() {
            match *field {
                Field::Text(text) => push_text(out, text),
                Field::Whole(number) => out.extend(itoa::Buffer::new().format(number).bytes()),
                Field::Real(Some(number)) => _ = write!(out, "{}", (number * 1e4).round() / 1e4),
                Field::Real(None) => {}
            }
            out.push(if index + 1 < fields.len() { b',' } else { b'\n' });
        }
        self.0.end_record()
    }

    pub fn flush(&mut self) -> Result<()> {
        self.0.flush()
    }
}

/// Quotes as RFC 4180 says. An apostrophe goes before what a spreadsheet would run as a formula.
fn push_text(out: &mut Vec<u8>, text: &str) {
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    let guard = if is_formula { "'" } else { "" };
    // A semicolon parts fields in the spreadsheets of many countries.
    if text.contains([',', ';', '"', '\n', '\r', '\t']) {
        _ = write!(out, "\"{guard}{}\"", text.replace('"', "\"\""));
    } else {
        out.extend(guard.bytes().chain(text.bytes()));
    }
}
