//! A JSON value that knows its path, so that every complaint about it names the place.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use serde_json::{Map, Value};

use crate::error::{Error, Result};

#[derive(Clone)]
pub struct Node<'a> {
    pub value: &'a Value,
    path: String,
}

impl<'a> Node<'a> {
    pub fn root(value: &'a Value) -> Self {
        Self { value, path: String::new() }
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::input(&self.path, cause)
    }

    /// The error for a value of the wrong kind.
    pub fn expected(&self, what: &str) -> Error {
        let found = match self.value {
            Value::Array(items) => format!("a list of {}", items.len()),
            Value::Object(_) => "an object".into(),
            Value::String(text) => format!("the text {:?}", excerpt(text)),
            plain => plain.to_string(),
        };
        self.error(format!("expected {what}, found {found}"))
    }

    /// Checks that this is an object with no key but these.
    pub fn keys(&self, known: &[&str]) -> Result<()> {
        match self.map()?.iter().find(|(key, _)| !known.contains(&key.as_str())) {
            Some((key, value)) => Err(self.child(key, value).error(unknown("key", key, known))),
            None => Ok(()),
        }
    }

    /// The value under `key`, even if it is `null`.
    pub fn entry(&self, key: &str) -> Option<Self> {
        self.value.get(key).map(|value| self.child(key, value))
    }

    /// The value under `key`; `null` counts as absent.
    pub fn get(&self, key: &str) -> Option<Self> {
        self.entry(key).filter(|node| !node.value.is_null())
    }

    pub fn require(&self, key: &str) -> Result<Self> {
        self.get(key).ok_or_else(|| self.error(format!("the key {key:?} is missing")))
    }

    /// Reads the value under `key`, if there is one.
    pub fn optional<T>(&self, key: &str, read: impl Fn(&Self) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(|node| read(&node)).transpose()
    }

    /// Reads each item of a list.
    pub fn list<T>(&self, read: impl Fn(&Self) -> Result<T>) -> Result<Vec<T>> {
        let items = self.value.as_array().ok_or_else(|| self.expected("a list"))?;
        items.iter().enumerate().map(|(index, item)| read(&self.child(index, item))).collect()
    }

    /// The same, or this value as the only item.
    pub fn one_or_list<T>(&self, read: impl Fn(&Self) -> Result<T>) -> Result<Vec<T>> {
        if self.value.is_array() { self.list(read) } else { Ok(vec![read(self)?]) }
    }

    /// The value that this one is short for, in its place.
    pub fn standing_for<'b>(&self, value: &'b Value) -> Node<'b> {
        Node { value, path: self.path.clone() }
    }

    pub fn items(&self) -> Result<Vec<Self>> {
        self.list(|item| Ok(item.clone()))
    }

    /// Reads each value of an object whose keys are the user's names, of which `limit` may stand.
    pub fn named<T>(
        &self,
        limit: usize,
        read: impl Fn(&Self) -> Result<T>,
    ) -> Result<IndexMap<String, T>> {
        let map = self.map()?;
        if map.len() > limit {
            return Err(self.error(format!("{} entries are over the limit of {limit}", map.len())));
        }
        let present = map.iter().filter(|(_, value)| !value.is_null());
        present.map(|(name, value)| Ok((name.clone(), read(&self.child(name, value))?))).collect()
    }

    /// Reads a list of exactly `N` items, laid out as `form` says.
    pub fn tuple<T, const N: usize>(
        &self,
        form: &str,
        read: impl Fn(&Self) -> Result<T>,
    ) -> Result<[T; N]> {
        if self.value.as_array().is_none_or(|items| items.len() != N) {
            return Err(self.expected(form));
        }
        self.list(read)?.try_into().map_err(|_| self.expected(form))
    }

    pub fn text(&self) -> Result<&'a str> {
        self.value.as_str().ok_or_else(|| self.expected("text in double quotes"))
    }

    /// The file that this names, relative to `folder`.
    pub fn path_in(&self, folder: &Path) -> Result<PathBuf> {
        // A scenario written on Windows should open elsewhere.
        Ok(folder.join(self.text()?.replace('\\', "/")))
    }

    /// Which of `names` this text is.
    pub fn choice(&self, what: &str, names: &[&str]) -> Result<usize> {
        let text = self.text()?;
        let index = names.iter().position(|name| *name == text);
        index.ok_or_else(|| self.error(unknown(what, text, names)))
    }

    pub fn number(&self, range: &RangeInclusive<f64>, unit: &str) -> Result<f64> {
        let number = self.value.as_f64().ok_or_else(|| self.expected("a number"))?;
        if range.contains(&number) {
            return Ok(number);
        }
        let (value, low, high) = (self.value, range.start(), range.end());
        let cause = format!("{value} is out of range: it must be from {low} to {high} {unit}");
        Err(self.error(cause.trim_end()))
    }

    /// A whole number up to `limit`, which may be written as `200.0` or `1e6`.
    pub fn whole(&self, limit: u64) -> Result<u64> {
        if let Some(whole) = self.value.as_u64().filter(|whole| *whole <= limit) {
            return Ok(whole);
        }
        match self.value.as_f64() {
            Some(number) if number.fract() != 0.0 || number < 0.0 => {
                Err(self.expected("a whole number, 0 or more"))
            }
            Some(number) if number > limit as f64 => {
                Err(self.error(format!("{} is over the limit of {limit}", self.value)))
            }
            Some(number) => Ok(number as u64),
            None => Err(self.expected("a whole number")),
        }
    }

    fn map(&self) -> Result<&'a Map<String, Value>> {
        self.value.as_object().ok_or_else(|| self.expected("an object"))
    }

    fn child(&self, step: impl std::fmt::Display, value: &'a Value) -> Self {
        let dot = if self.path.is_empty() { "" } else { "." };
        Self { value, path: format!("{}{dot}{step}", self.path) }
    }
}

/// The start of a text that may be too long for a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into(),
    }
}

/// Says that `name` is no known `what`, and suggests the nearest that is.
pub fn unknown(what: &str, name: &str, known: &[&str]) -> String {
    let name = excerpt(name);
    let likeness = |other: &str| {
        let (name, other) = (name.to_lowercase(), other.to_lowercase());
        let contained = other.len() > 2 && name.contains(&other);
        strsim::jaro_winkler(&name, &other).max(if contained { 0.8 } else { 0.0 })
    };
    let nearest = known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    match nearest {
        Some(nearest) if likeness(nearest) >= 0.75 => {
            format!("unknown {what} {name:?}; did you mean {nearest:?}?")
        }
        Some(_) => {
            let more = if known.len() > 40 { ", ..." } else { "" };
            let names = known[..known.len().min(40)].join(", ");
            format!("unknown {what} {name:?}; the known ones are {names}{more}")
        }
        None => format!("unknown {what} {name:?}"),
    }
}
