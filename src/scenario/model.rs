//! The scenario's `model`: a preset, and blocks that tune, replace or remove the preset's.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::custom;
use super::node::Node;
use crate::error::Result;
use crate::model::{Block, Law, Model, Shape, Slot, presets, shoulders, turning};

pub fn default() -> Model {
    presets::preset(presets::DEFAULT).expect("the default preset exists")
}

pub fn read(node: &Node, folder: &Path) -> Result<Model> {
    if node.value.is_string() {
        return preset(node);
    }
    if !node.value.is_object() {
        return Err(node.expected("a preset's name or an object"));
    }
    node.keys(
        &[&["preset", "shape", "inherit", "custom"][..], &Slot::ALL.map(Slot::key)].concat(),
    )?;
    let mut model = node.optional("preset", preset)?.unwrap_or_else(default);
    if earlier_block(node).is_some() {
        model = presets::preset(presets::EARLIER).expect("the earlier default exists");
    }
    let flag = |node: &Node| node.value.as_bool().ok_or_else(|| node.expected("true or false"));
    if node.optional("inherit", flag)? == Some(false) {
        model.blocks.clear();
    }
    if let Some(shape) = node.optional("shape", |shape| shape.choice("shape", &Shape::NAMES))? {
        model.shape = Shape::ALL[shape];
    }
    // A model that inherits nothing and says how bodies turn has said all about their shoulders.
    if model.shape != Shape::Circle && (!model.blocks.is_empty() || node.entry("turning").is_none())
    {
        model.put(Slot::Turning, Some(turning::TORQUE.block()));
        model.put(Slot::Shoulders, Some(shoulders::TURN_IN_GAPS.block()));
    }
    model.custom = node.optional("custom", |node| custom::read(node, folder))?.map(Arc::new);
    for slot in Slot::ALL {
        let entry = node.entry(slot.key());
        if let Some(entry) = &entry {
            model.put(slot, block(entry, slot, model.block(slot))?);
        }
        let is_needed =
            slot.is_required() || (slot == Slot::Turning && model.shape != Shape::Circle);
        if is_needed && model.block(slot).is_none() {
            let cause = format!("a model cannot do without the block {:?}", slot.key());
            return Err(entry.as_ref().unwrap_or(node).error(cause));
        }
    }
    if !model.has_walking() && node.entry(Slot::Detours.key()).is_none() {
        model.put(Slot::Detours, None);
    }
    if let Some(slot) = model.rival_of_walking().filter(|_| model.has_walking()) {
        let cause = format!(
            "the blocks \"walking\" and {:?} do the same job; set one of them to null",
            slot.key()
        );
        return Err(node.entry("walking").as_ref().unwrap_or(node).error(cause));
    }
    Ok(model)
}

/// A block that only the first release's default had, if `node` changes it in the default preset. It
/// was then written for that model, and gets it.
fn earlier_block(node: &Node) -> Option<Slot> {
    let is_default = node.get("preset").is_none_or(|name| name.value == presets::DEFAULT);
    let is_earlier =
        is_default && node.value["inherit"] != false && node.entry("walking").is_none();
    Slot::INSTEAD_OF_WALKING.into_iter().find(|slot| is_earlier && node.entry(slot.key()).is_some())
}

/// A warning if `node` gives the first release's default model without naming it.
pub fn earlier_default(node: &Node, model: &Model) -> Option<String> {
    let cause = match earlier_block(node) {
        Some(slot) => {
            format!("model.{}: the preset \"calibrated\" no longer has this block", slot.key())
        }
        None if model.preset == presets::DEFAULT
            && node.value["inherit"] == false
            && node.entry("walking").is_none()
            && model.rival_of_walking().is_some() =>
        {
            "model: these are the blocks of an earlier \"calibrated\"".into()
        }
        None => return None,
    };
    Some(format!(
        "{cause}, so the model is that of the preset {:?}, in which large crowds push and leave too fast; remove \"model\" for today's default, or name that preset",
        presets::EARLIER
    ))
}

fn preset(node: &Node) -> Result<Model> {
    let name = presets::NAMES[node.choice("preset", &presets::NAMES)?];
    Ok(presets::preset(name).expect("every named preset exists"))
}

/// What `node` makes of the preset's block, `inherited`.
fn block(node: &Node, slot: Slot, inherited: Option<&Block>) -> Result<Option<Block>> {
    let name = match node.value {
        Value::Null | Value::Bool(false) => return Ok(None),
        Value::Bool(true) => None,
        Value::String(_) => Some(node.clone()),
        Value::Object(_) => node.get("law"),
        _ => return Err(node.expected("a law's name, an object of parameters, or null")),
    };
    let laws: Vec<&Law> = slot.laws().collect();
    let names: Vec<&str> = laws.iter().map(|law| law.name).collect();
    let law = match name {
        Some(name) => laws[name.choice("law", &names)?],
        None => inherited.map_or(laws[0], |block| block.law),
    };
    let mut block = inherited.filter(|block| block.is(law)).cloned().unwrap_or_else(|| law.block());
    if node.value.is_object() {
        let keys: Vec<&str> = law.parameters.iter().map(|p| p.name).chain(["law"]).collect();
        node.keys(&keys)?;
        for (parameter, value) in law.parameters.iter().zip(&mut block.values) {
            if let Some(given) = node.get(parameter.name) {
                *value = given.number(&parameter.range, parameter.unit)?;
            }
        }
    }
    Ok(Some(block))
}

impl Serialize for Model {
    /// Writes every block and inherits none, so that a refitted preset leaves the file's meaning
    /// alone.
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let mut model =
            json!({"preset": self.preset, "shape": self.shape.name(), "inherit": false});
        for block in &self.blocks {
            let entry = &mut model[block.law.slot.key()];
            entry["law"] = block.law.name.into();
            for (parameter, value) in block.law.parameters.iter().zip(&block.values) {
                entry[parameter.name] = (*value).into();
            }
        }
        if let Some(force) = &self.custom {
            model["custom"] = custom::write(force);
        }
        model.serialize(serializer)
    }
}

impl JsonSchema for Model {
    fn schema_name() -> Cow<'static, str> {
        "Model".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let preset = json!({"enum": presets::NAMES, "default": presets::DEFAULT});
        let mut properties = json!({
            "preset": preset,
            "shape": {"enum": Shape::NAMES, "default": Shape::Circle.name()},
            "inherit": {
                "type": "boolean",
                "default": true,
                "description": "If false, the model has only the blocks written here.",
            },
            "custom": custom::schema(),
        });
        for slot in Slot::ALL {
            let mut forms: Vec<Value> = slot.laws().map(law_schema).collect();
            forms.push(json!({"enum": slot.laws().map(|law| law.name).collect::<Vec<_>>()}));
            forms.push(json!({"const": true, "description": "Adds the block with its defaults."}));
            if !slot.is_required() {
                forms.push(json!({"enum": [null, false], "description": "Removes the block."}));
            }
            properties[slot.key()] = json!({"anyOf": forms});
        }
        json_schema!({"anyOf": [
            preset,
            {"type": "object", "properties": properties, "additionalProperties": false},
        ]})
    }
}

fn law_schema(law: &Law) -> Value {
    let mut properties = json!({"law": {"const": law.name}});
    for parameter in law.parameters {
        let unit = if parameter.unit.is_empty() { "none" } else { parameter.unit };
        properties[parameter.name] = json!({
            "type": "number",
            "minimum": parameter.range.start(),
            "maximum": parameter.range.end(),
            "description": format!("{} Unit: {unit}.", parameter.help),
        });
    }
    json!({
        "type": "object",
        "description": law.help,
        "properties": properties,
        "additionalProperties": false,
    })
}
