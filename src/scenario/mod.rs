//! Scenarios: the JSON format, its reader and its schema.

pub mod backdrop;
pub mod building;
pub mod custom;
mod drawn;
pub mod examples;
pub mod format;
pub mod journey;
pub mod json;
pub mod mix;
pub mod model;
pub mod node;
pub mod overrides;
pub mod plan;
pub mod read;
pub mod routing;
pub mod shape;
mod table;
#[cfg(test)]
mod tests;
pub mod text;
pub mod value;
mod wkt;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::{Error, Result};
use format::Document;

/// A site, its people and a model, read and checked value by value.
///
/// What takes geometry to check, such as whether the people fit and can reach their targets, is
/// checked by [`Scenario::check`] and by [`Simulation::new`](crate::Simulation::new).
#[derive(Clone, Debug)]
pub struct Scenario {
    pub(crate) document: Arc<Document>,
    pub(crate) file: Option<PathBuf>,
    /// That file and all that it names, as absolute paths. No result may overwrite one.
    pub(crate) inputs: Arc<[PathBuf]>,
    /// As it was given, for changes to start from. As a tree, a list of points takes ten times more.
    pub(crate) written: Arc<str>,
}

impl Scenario {
    /// Reads a scenario file, and the plans it names.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_file_with(path, [("", ""); 0])
    }

    /// Reads a scenario file with some values changed, as by [`Scenario::with`].
    ///
    /// The changes are made before anything is checked, so they may mend a faulty file.
    pub fn from_file_with(
        path: impl AsRef<Path>,
        changes: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Self> {
        let path = path.as_ref();
        let text = text::read(path).map_err(|cause| Error::input("", cause).in_file(Some(path)))?;
        Self::read(json::parse(&text), Some(path), changes)
    }

    /// Reads a scenario from JSON text. Paths in it are relative to the current folder.
    pub fn from_json(text: &str) -> Result<Self> {
        Self::read(json::parse(text), None, [("", ""); 0])
    }

    /// A copy with one value changed. The plans that it names are read again.
    ///
    /// `path` is like `sources.0.count`. `value` is JSON, or else a string; `null` removes a key.
    pub fn with(&self, path: &str, value: &str) -> Result<Self> {
        Self::read(json::parse(&self.written), self.file.as_deref(), [(path, value)])
    }

    /// The scenario with every default written out and every plan inlined. Running it repeats a
    /// run of this one.
    pub fn to_json(&self) -> String {
        json::pretty(&*self.document)
    }

    /// The JSON Schema of the scenario format.
    pub fn schema() -> String {
        json::pretty(&schemars::schema_for!(Document))
    }

    /// The scenario's `name`; empty if it has none.
    pub fn name(&self) -> &str {
        &self.document.name
    }

    /// The names of the floors, in the order in which results number them. The ground is first.
    pub fn floors(&self) -> Vec<&str> {
        self.document.floor_names()
    }

    /// The simulated time after which a run stops, s.
    pub fn duration(&self) -> f64 {
        self.document.duration
    }

    /// A scenario file and the plans that it names, as far as can be told even if it is faulty.
    pub(crate) fn files(path: &Path, changes: &[(String, String)]) -> Vec<PathBuf> {
        // A pipe can be read only once.
        if path.exists() && !path.is_file() {
            return Vec::new();
        }
        let parsed = text::read(path).ok().and_then(|text| json::parse(&text).ok());
        let mut root = parsed.unwrap_or_default();
        changes.iter().for_each(|(path, value)| _ = overrides::apply(&mut root, path, value));
        [vec![path.to_owned()], named_files(&root, &path.with_file_name(""))].concat()
    }

    /// A copy with several values changed, which are checked only together.
    pub fn with_all(
        &self,
        changes: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Self> {
        Self::read(json::parse(&self.written), self.file.as_deref(), changes)
    }

    pub(crate) fn read(
        parsed: Result<serde_json::Value>,
        file: Option<&Path>,
        changes: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Self> {
        let read = || {
            let mut root = parsed?;
            for (path, value) in changes {
                overrides::apply(&mut root, path.as_ref(), value.as_ref())?;
            }
            let folder = file.and_then(Path::parent).unwrap_or(Path::new(""));
            let document = Arc::new(read::document(&root, folder)?);
            let inputs = file.map(Path::to_owned).into_iter().chain(named_files(&root, folder));
            Ok(Self {
                document,
                file: file.map(Path::to_owned),
                inputs: inputs.map(|path| std::path::absolute(&path).unwrap_or(path)).collect(),
                written: root.to_string().into(),
            })
        };
        read().map_err(|error: Error| error.in_file(file))
    }
}

/// The files that a scenario in `folder` names, each once.
fn named_files(root: &serde_json::Value, folder: &Path) -> Vec<PathBuf> {
    let (mut files, mut open) = (indexmap::IndexSet::new(), vec![root]);
    while let Some(value) = open.pop() {
        let name = value.get("file").and_then(serde_json::Value::as_str);
        files.extend(name.map(|name| folder.join(name.replace('\\', "/"))));
        open.extend(value.as_array().into_iter().flatten());
        open.extend(value.as_object().into_iter().flat_map(serde_json::Map::values));
    }
    files.into_iter().collect()
}
