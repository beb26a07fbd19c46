//! JSON text in and out.

use std::fmt::{self, Write};

use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use crate::error::{Error, Result};

/// Parses JSON, refusing a key that stands twice: one of its values would be lost.
pub fn parse(text: &str) -> Result<Value> {
    let text = text.trim_start_matches('\u{feff}');
    if text.trim().is_empty() {
        return Err(Error::input("", "the scenario is empty"));
    }
    match serde_json::from_str::<Strict>(text) {
        Ok(Strict(value)) => Ok(value),
        Err(error) => {
            let place = format!("line {} column {}", error.line(), error.column());
            let message = error.to_string();
            let cause = message.strip_suffix(&format!(" at {place}")).unwrap_or(&message);
            let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
            let hint = match line.as_bytes().get(error.column().saturating_sub(1)) {
                Some(b'/' | b'#') => " (JSON has no comments)",
                Some(b'\'' | 0xe2) => " (JSON takes straight double quotes only)",
                _ => "",
            };
            Err(Error::input(place, format!("not valid JSON: {cause}{hint}")))
        }
    }
}

struct Strict(Value);

impl<'de> Deserialize<'de> for Strict {
    fn deserialize<D: Deserializer<'de>>(input: D) -> std::result::Result<Self, D::Error> {
        input.deserialize_any(StrictVisitor).map(Self)
    }
}

struct StrictVisitor;

macro_rules! visit_scalars {
    ($($method:ident: $type:ty),*) => {$(
        fn $method<E>(self, value: $type) -> std::result::Result<Value, E> {
            Ok(value.into())
        }
    )*};
}

impl<'de> Visitor<'de> for StrictVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    visit_scalars!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_str: &str);

    fn visit_unit<E>(self) -> std::result::Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> std::result::Result<Value, A::Error> {
        let mut items = Vec::with_capacity(2);
        while let Some(Strict(item)) = input.next_element()? {
            items.push(item);
        }
        Ok(Value::Array(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut input: A) -> std::result::Result<Value, A::Error> {
        let mut entries = Map::new();
        while let Some(key) = input.next_key::<String>()? {
            if entries.contains_key(&key) {
                return Err(de::Error::custom(format!("the key {key:?} stands twice")));
            }
            entries.insert(key, input.next_value::<Strict>()?.0);
        }
        Ok(Value::Object(entries))
    }
}

/// Indented JSON in which a list of plain values, such as a point, stays on one line.
pub fn pretty(value: &impl serde::Serialize) -> String {
    let mut text = String::new();
    let value = serde_json::to_value(value).expect("scenario types have only string keys");
    write_value(&mut text, &value, 0).expect("writing to a string cannot fail");
    text + "\n"
}

fn write_value(out: &mut String, value: &Value, depth: usize) -> fmt::Result {
    let is_nested = |item: &Value| item.is_array() || item.is_object();
    let (brackets, items): (_, Vec<(Option<&String>, &Value)>) = match value {
        Value::Array(items) => (['[', ']'], items.iter().map(|item| (None, item)).collect()),
        Value::Object(map) => (['{', '}'], map.iter().map(|(k, v)| (Some(k), v)).collect()),
        plain => return write!(out, "{plain}"),
    };
    let spread = items.iter().any(|(key, item)| key.is_some() || is_nested(item));
    out.push(brackets[0]);
    for (index, (key, item)) in items.iter().enumerate() {
        match (spread, index) {
            (true, 0) => write!(out, "\n{:1$}", "", 2 * depth + 2)?,
            (true, _) => write!(out, ",\n{:1$}", "", 2 * depth + 2)?,
            (false, 0) => {}
            (false, _) => out.push_str(", "),
        }
        if let Some(key) = key {
            write!(out, "{}: ", Value::from(key.as_str()))?;
        }
        write_value(out, item, depth + 1)?;
    }
    if spread {
        write!(out, "\n{:1$}", "", 2 * depth)?;
    }
    out.push(brackets[1]);
    Ok(())
}
