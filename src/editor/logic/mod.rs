//! The scenario's `model` as blocks that are added, swapped and removed.

pub mod file;
pub mod wiring;

use std::path::Path;

use serde_json::{Value, json};

use super::edit::number;
use super::{Outcome, Place};
use crate::model::{Block, Model, Shape, Slot};
use crate::scenario::model;
use crate::scenario::node::Node;

#[derive(Clone, Debug)]
pub enum Change {
    /// Starts anew from a preset, and keeps the user's force.
    Preset(&'static str),
    Shape(Shape),
    /// In place of whatever is in its slot.
    Put(Block),
    Take(Slot),
    /// The JSON of the user's force, or `None` for none.
    Custom(Option<Value>),
}

/// The model but for the user's force, so that a fault in that does not hide the rest.
pub fn model(root: &Value) -> Outcome<Model> {
    read(&as_object(&root["model"]))
}

fn as_object(written: &Value) -> Value {
    match written {
        Value::Null => json!({}),
        Value::String(preset) => json!({"preset": preset}),
        other => other.clone(),
    }
}

fn read(written: &Value) -> Outcome<Model> {
    let mut root = json!({"model": written});
    Place::of("model.custom").remove(&mut root);
    Node::root(&root)
        .require("model")
        .and_then(|node| model::read(&node, Path::new("")))
        .map_err(|error| error.to_string())
}

/// Why a slot cannot be emptied, or filled.
pub fn objection(model: &Model, slot: Slot, is_filled: bool) -> Option<String> {
    let (title, is_disc) = (wiring::title(slot), model.shape == Shape::Circle);
    let rival = match slot {
        Slot::Walking => model.rival_of_walking(),
        _ => (model.has_walking() && Slot::INSTEAD_OF_WALKING.contains(&slot))
            .then_some(Slot::Walking),
    };
    if let Some(rival) = rival.filter(|_| is_filled) {
        Some(format!("{title} does the job of {}. Remove that first.", wiring::title(rival)))
    } else if is_filled {
        (is_disc && Slot::OF_SHAPE.contains(&slot)).then(|| {
            format!(
                "{title} cannot act on circles, which do not turn. Give Bodies another shape first."
            )
        })
    } else if slot.is_required() {
        Some(format!("A model cannot do without {title}."))
    } else {
        (slot == Slot::Turning && !is_disc).then(|| {
            format!(
                "Bodies of the shape {} need {title}. Make them circles first.",
                model.shape.name()
            )
        })
    }
}

impl Change {
    pub(super) fn apply(self, root: &mut Value) -> Outcome {
        let mut written = as_object(&root["model"]);
        match self {
            Self::Preset(name) if written["custom"].is_null() => written = json!({"preset": name}),
            Self::Preset(name) => written = json!({"preset": name, "custom": written["custom"]}),
            Self::Custom(Some(force)) => Place::of("custom").set(&mut written, force)?,
            Self::Custom(None) => Place::of("custom").remove(&mut written),
            Self::Shape(shape) => {
                let was_circle = read(&written)?.shape == Shape::Circle;
                written["shape"] = shape.name().into();
                if shape == Shape::Circle || (was_circle && !written["turning"].is_object()) {
                    Slot::OF_SHAPE
                        .iter()
                        .for_each(|slot| Place::of(slot.key()).remove(&mut written));
                }
            }
            Self::Put(block) => fill(&mut written, block.law.slot, Some(block))?,
            Self::Take(slot) => fill(&mut written, slot, None)?,
        }
        let is_preset = written.as_object().is_some_and(|map| map.keys().eq(["preset"]));
        Place::of("model").set(root, if is_preset { written["preset"].take() } else { written })
    }
}

/// Writes only what differs from the preset, and leaves the other blocks as they are written.
fn fill(written: &mut Value, slot: Slot, block: Option<Block>) -> Outcome {
    let mut wanted = read(written)?;
    if let Some(reason) = objection(&wanted, slot, block.is_some()) {
        return Err(reason);
    }
    wanted.put(slot, block);
    let inherits = written["inherit"] != false;
    if inherits {
        written["preset"] = wanted.preset.into();
    }
    let base = read(&json!({"preset": wanted.preset, "shape": wanted.shape.name()}))?;
    // What is written of turning decides whether a model that inherits nothing has shoulders.
    for slot in std::iter::once(slot).chain(Slot::OF_SHAPE) {
        let (block, inherited) = (wanted.block(slot), base.block(slot).filter(|_| inherits));
        if read(written)?.block(slot) == block {
            continue;
        } else if inherits && block == inherited {
            Place::of(slot.key()).remove(written);
        } else {
            written[slot.key()] =
                block.map_or(Value::Null, |block| entry(block, inherited, inherits));
        }
    }
    read(written).map(drop)
}

fn entry(block: &Block, inherited: Option<&Block>, is_brief: bool) -> Value {
    let usual = inherited
        .filter(|inherited| inherited.is(block.law))
        .cloned()
        .unwrap_or_else(|| block.law.block());
    let mut entry = json!({"law": block.law.name});
    for ((parameter, &value), &usual) in
        block.law.parameters.iter().zip(&block.values).zip(&usual.values)
    {
        if value != usual || !is_brief {
            entry[parameter.name] = number(value);
        }
    }
    entry
}
