//! A model in a file of its own: a scenario's `version` and `model`, and nothing else.

use std::path::Path;

use serde_json::{Value, json};

use crate::editor::Draft;
use crate::error::{Error, Result};
use crate::output::replace;
use crate::scenario::node::Node;
use crate::scenario::{format, json, model, read, text};

/// With every block written out and the user's WGSL inside, so that it needs no other file.
pub fn save(draft: &Draft, path: &Path) -> Result<()> {
    let written =
        Node::root(draft.root()).optional("model", |node| model::read(node, draft.folder()))?;
    draft.check_is_not_read(path)?;
    let old = text::read(path).ok().and_then(|text| json::parse(&text).ok());
    if old.is_some_and(|old| !old["geometry"].is_null()) {
        return Err(Error::output(path, "it is a scenario, whose site would be lost"));
    }
    let file = json!({"version": format::VERSION, "model": written.unwrap_or_else(model::default)});
    replace::keeping_the_rest(path, json::pretty(&file).as_bytes())
}

/// The model of such a file, or of a scenario, as the draft would write it.
pub fn load(draft: &Draft, path: &Path) -> Result<Value> {
    let load = || {
        let root = json::parse(&text::read(path).map_err(|cause| Error::input("", cause))?)?;
        let (node, folder) = (Node::root(&root), path.with_file_name(""));
        read::version(&node)?;
        if node.get("geometry").is_none() {
            node.keys(&["version", "model"])?;
        } else if node.get("model").is_none() {
            return Ok(model::default().preset.into());
        }
        model::read(&node.require("model")?, &folder)?;
        draft.adopted(root["model"].clone(), &folder).map_err(|cause| Error::input("model", cause))
    };
    load().map_err(|error| error.in_file(Some(path)))
}
