//! A scenario that is being edited, and its file.

use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::edit::Report;
use super::history::{History, is_same};
use super::{Edit, Figure, Item, Kind, Outcome, Piece, Place, items, references, shapes};
use crate::error::{Error, Result};
use crate::output::manifest::is_among;
use crate::output::{names, replace};
use crate::playback::{Origin, Subject};
use crate::scenario::node::Node;
use crate::scenario::{Scenario, format, json, overrides, read, text};

pub struct Draft {
    root: Value,
    /// What the names of files in `root` are relative to. It stays when the draft is saved elsewhere,
    /// so that the history stays true.
    folder: PathBuf,
    file: Option<PathBuf>,
    /// `root` as it was opened or last saved.
    saved: Value,
    /// A checksum of the file at that time.
    pub(super) on_disk: Option<u32>,
    is_changed: bool,
    history: History,
    revision: u64,
    items: Vec<Item>,
    index: FxHashMap<Place, usize>,
    cache: shapes::Cache,
}

/// The true path of a file that need not exist yet.
fn locate(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let folder = path.with_file_name("").canonicalize();
    folder.map_or(path.clone(), |folder| folder.join(path.file_name().unwrap_or_default()))
}

impl Draft {
    /// One with no file, and nothing to lose yet.
    pub fn of(root: Value, folder: &Path) -> Self {
        let mut draft = Self {
            saved: root.clone(),
            root,
            folder: locate(&folder.join("scenario.json")).with_file_name(""),
            file: None,
            on_disk: None,
            is_changed: false,
            history: History::default(),
            revision: 0,
            items: Vec::new(),
            index: FxHashMap::default(),
            cache: shapes::Cache::default(),
        };
        draft.refresh();
        draft
    }

    pub fn empty(folder: &Path) -> Self {
        Self::of(
            json!({"version": format::VERSION, "geometry": {}, "targets": {}, "sources": []}),
            folder,
        )
    }

    /// An empty one that will be saved as `path`.
    pub fn empty_at(path: &Path) -> Self {
        let file = locate(path);
        Self { file: Some(file.clone()), ..Self::empty(&file.with_file_name("")) }
    }

    /// It may have faults, as long as it is a scenario of this version.
    pub fn open(path: &Path) -> Result<Self> {
        let read = || {
            let bytes = text::bytes(path).map_err(|cause| Error::input("", cause))?;
            let root =
                json::parse(&text::decode(&bytes).map_err(|cause| Error::input("", cause))?)?;
            read::version(&Node::root(&root))?;
            if ["geometry", "targets", "sources"].iter().all(|&key| root[key].is_null())
                || !root["type"].is_null()
            {
                return Err(Error::input("", "is not a scenario"));
            }
            Ok((root, bytes))
        };
        let ((root, bytes), file) =
            (read().map_err(|error: Error| error.in_file(Some(path)))?, locate(path));
        Ok(Self {
            on_disk: Some(crc32fast::hash(&bytes)),
            file: Some(file.clone()),
            ..Self::of(root, &file.with_file_name(""))
        })
    }

    /// Of what the window shows, with its `--set` changes as a first edit.
    pub fn of_subject(subject: &Subject) -> Result<Self> {
        let here = Path::new(".");
        let mut draft = match &subject.origin {
            Origin::File(path) if !path.exists() => Self::empty_at(path),
            Origin::File(path)
                if !path.with_file_name(names::SUMMARY).exists()
                    || !path.ends_with(names::SCENARIO) =>
            {
                Self::open(path)?
            }
            // A run's own scenario must stay as it is.
            Origin::File(path) => Self { file: None, on_disk: None, ..Self::open(path)? },
            Origin::Run(folder) => Self::of(Self::open(&folder.join(names::SCENARIO))?.root, here),
            Origin::Scenario(scenario) => Self::of(
                json::parse(&scenario.written)?,
                scenario.file.as_deref().and_then(Path::parent).unwrap_or(here),
            ),
        };
        let mut root = draft.root.clone();
        subject
            .changes
            .iter()
            .try_for_each(|(path, value)| overrides::apply(&mut root, path, value))?;
        draft
            .apply(Edit::Set(Place::default(), root), false)
            .map_err(|cause| Error::input("", cause))?;
        Ok(draft)
    }

    /// The same, as work that `file` does not hold.
    pub fn unsaved(self, file: Option<PathBuf>) -> Self {
        Self { file, saved: Value::Null, is_changed: true, ..self }
    }

    pub fn root(&self) -> &Value {
        &self.root
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    pub fn items(&self) -> &[Item] {
        &self.items
    }

    pub fn figure(&self, piece: Piece) -> &Figure {
        &self.items[piece.item].parts[piece.part][piece.ring]
    }

    /// Every piece on a floor, in the order of drawing.
    pub fn pieces<'a>(&'a self, floor: &'a str) -> impl Iterator<Item = (Piece, &'a Figure)> {
        self.items
            .iter()
            .enumerate()
            .filter(move |(_, item)| item.is_on(floor))
            .flat_map(|(index, item)| item.pieces(index))
    }

    /// The pieces of the shape at `place`, from this part on, without their holes.
    pub fn pieces_at(&self, place: &Place, from: usize) -> Vec<Piece> {
        self.pieces_from(&[(place.clone(), from)])
    }

    /// The same for several.
    pub fn pieces_from(&self, places: &[(Place, usize)]) -> Vec<Piece> {
        let found = places.iter().filter_map(|(place, from)| Some((self.item_at(place)?, *from)));
        found
            .flat_map(|(item, from)| {
                (from..self.items[item].parts.len()).map(move |part| Piece { item, part, ring: 0 })
            })
            .collect()
    }

    /// The index of the item whose shape is there.
    pub fn item_at(&self, place: &Place) -> Option<usize> {
        self.index.get(place).copied()
    }

    /// Those of a kind on a floor, as an edit has the scenario so far.
    pub(super) fn items_of(&self, root: &Value, kind: Kind, floor: &str) -> Vec<Item> {
        let mut items = items::find(root, &[kind]);
        items.retain(|item| item.is_on(floor));
        self.cache.clone().filled(items, root, &self.folder)
    }

    /// When a source's people enter, wherever that is written.
    pub(super) fn times_of(&self, item: &Item) -> Option<Vec<f64>> {
        read::places_and_times(&Node::root(item.entry.get(&self.root)), &self.folder).ok()?.1
    }

    /// How the scenario would name a file.
    pub fn name_of(&self, file: &Path) -> Outcome<String> {
        references::name_of(file, &self.folder)
    }

    /// JSON whose files are named from another folder, as this scenario would have it.
    pub fn adopted(&self, mut value: Value, folder: &Path) -> Outcome<Value> {
        references::rebase(&mut value, folder, &self.folder).map(|()| value)
    }

    /// It rises with every change.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Whether there is anything to save.
    pub fn is_changed(&self) -> bool {
        self.is_changed
    }

    /// Whether saving would overwrite what another program has written.
    pub fn is_changed_on_disk(&self) -> bool {
        self.file
            .as_ref()
            .and_then(|file| fs::read(file).ok())
            .is_some_and(|bytes| Some(crc32fast::hash(&bytes)) != self.on_disk)
    }

    /// An edit that is refused changes nothing. One that `goes_on` is undone together with the last.
    pub fn apply(&mut self, edit: Edit, goes_on: bool) -> Outcome<Report> {
        let (root, report) = edit.outcome(self)?;
        let old = std::mem::replace(&mut self.root, root);
        if self.history.record(old, &self.root, goes_on) {
            self.refresh();
        }
        Ok(report)
    }

    pub fn can_undo(&self) -> bool {
        self.history.can_undo()
    }

    pub fn can_redo(&self) -> bool {
        self.history.can_redo()
    }

    pub fn undo(&mut self) {
        self.history.undo(&mut self.root);
        self.refresh();
    }

    pub fn redo(&mut self) {
        self.history.redo(&mut self.root);
        self.refresh();
    }

    /// Reads the files that it names again.
    pub fn reread(&mut self) {
        self.cache = shapes::Cache::default();
        self.refresh();
    }

    fn refresh(&mut self) {
        self.items =
            self.cache.filled(items::find(&self.root, &Kind::ALL), &self.root, &self.folder);
        self.index = self
            .items
            .iter()
            .enumerate()
            .map(|(index, item)| (item.shape.clone(), index))
            .collect();
        self.is_changed = !is_same(&self.root, &self.saved);
        self.revision += 1;
    }

    /// As `throng run` would read it.
    pub fn scenario(&self) -> Result<Scenario> {
        let name = self.file().and_then(Path::file_name).unwrap_or("Untitled".as_ref());
        let file = self.folder.join(name);
        Scenario::read(Ok(self.root.clone()), Some(&file), [("", ""); 0])
    }

    /// Refuses to save over a file that the scenario names.
    pub fn check_is_not_read(&self, path: &Path) -> Result<()> {
        let named = |place: &Place| {
            self.folder.join(place.get(&self.root).as_str().unwrap_or_default().replace('\\', "/"))
        };
        let inputs = Vec::from_iter(references::find(&self.root).iter().map(named));
        if is_among(path, &inputs) || inputs.iter().any(|input| locate(input) == locate(path)) {
            return Err(Error::output(path, "the scenario reads from that file"));
        }
        Ok(())
    }

    pub fn save_as(&mut self, path: &Path) -> Result<()> {
        let (file, mut root) = (locate(path), self.root.clone());
        let refused = |cause: String| Error::output(path, cause);
        self.check_is_not_read(path)?;
        references::rebase(&mut root, &self.folder, &file.with_file_name("")).map_err(refused)?;
        let text = json::pretty(&root);
        replace::keeping_the_rest(&file, text.as_bytes())?;
        (self.file, self.on_disk) = (Some(file), Some(crc32fast::hash(text.as_bytes())));
        (self.saved, self.is_changed) = (self.root.clone(), false);
        Ok(())
    }
}
