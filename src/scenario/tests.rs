use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::*;
use crate::model::Slot;
use crate::testing::room;

fn base() -> Scenario {
    let source = json!({"area": {"rect": [0, 0, 5, 5]}, "count": 10, "target": "exit"});
    Scenario::from_json(&room(json!({"sources": [source]})).to_string()).unwrap()
}

fn resolved(scenario: &Scenario) -> Value {
    serde_json::from_str(&scenario.to_json()).unwrap()
}

#[test]
fn each_fault_is_named_with_its_path() {
    for (path, value, message) in [
        ("durration", "5", r#"durration: unknown key "durration"; did you mean "duration"?"#),
        ("sources.0.Count", "5", r#"sources.0.Count: unknown key "Count"; did you mean "count"?"#),
        ("geometry.xyz", "5", "the known ones are walkable, obstacles, walls"),
        (
            "sources.0.target",
            "exot",
            r#"sources.0.target: unknown target "exot"; did you mean "exit"?"#,
        ),
        ("sources.0.target", "[]", "sources.0.target: name at least one target"),
        (
            "sources.0.count",
            "2.5",
            "sources.0.count: expected a whole number, 0 or more, found 2.5",
        ),
        ("sources.0.count", "-1", "sources.0.count: expected a whole number"),
        (
            "sources.0.count",
            "\"5\"",
            "sources.0.count: expected a whole number, found the text \"5\"",
        ),
        ("sources.0.count", "1e12", "is over the limit of 100000000"),
        ("sources.0.density", "1", r#"sources.0: give "count" or "density", not both"#),
        ("sources.0.start", "3", r#"sources.0: "start" needs "rate""#),
        ("sources.0.rate", "0", "sources.0.rate: 0 is out of range"),
        (
            "sources.0.speed",
            "-1",
            "sources.0.speed: -1 is out of range: it must be from 0 to 10 m/s",
        ),
        (
            "sources.0.speed",
            r#"{"uniform": [2, 1]}"#,
            "sources.0.speed.uniform: low, 2, is above high, 1",
        ),
        (
            "sources.0.radius",
            r#"{"normal": [0.01, 0.1]}"#,
            "sources.0.radius.normal.0: 0.01 is out of range",
        ),
        ("sources.0.body", "kid", "sources.0.body: unknown body type"),
        (
            "sources.0.area",
            r#"{"rect": [0, 0, 5]}"#,
            "sources.0.area.rect: expected [x0, y0, x1, y1]",
        ),
        (
            "sources.0.area",
            "[[0, 0], [1, 1, 1], [2, 0]]",
            "sources.0.area.1: expected a point [x, y]",
        ),
        ("sources.3.count", "1", "sources is a list of 1"),
        ("geometry", "null", r#"the key "geometry" is missing"#),
        (
            "geometry.walkable",
            r#"{"file": "absent.wkt"}"#,
            "geometry.walkable.file: absent.wkt: cannot read",
        ),
        ("geometry.walkable", r#"{"file": "plan.dwg"}"#, "save the drawing as DXF"),
        ("sources.0.times", "[1, 2, 3]", r#""count" must be the number of "times""#),
        ("geometry.walkable", "POLYGON ((0 0, 1 0, 1 1", "a parenthesis is never closed"),
        ("geometry.walkable", "POLYGON ((0 0, 1 0 1 1, 0 0))", r#"2 numbers, found "1 0 1 1""#),
        ("geometry.walkable", "POLYGON ((0 0 1 0, 1 1, 0 1))", r#"4 numbers, found "1 1""#),
        ("geometry.walkable", "POLYGON ((0 0, 1,5 0, 1 1, 0 0))", "expected a point of 2 numbers"),
        ("geometry.walkable", "POLYGON ((0 0, 1 0, 1 1, 0 0)) and more", "expected a geometry"),
        ("geometry.walkable", "POLYGON ((0 0, NaN 0, 1 1, 0 0))", "geometry.walkable: "),
        ("geometry.walkable", "POLYGON ((0 0, 1e300 0, 1 1, 0 0))", "out of range"),
        ("geometry.walkable", "POLYGON EMPTY", "holds no geometry"),
        ("geometry.walkable", "LINESTRING (0 0, 1 1)", "found an open LINESTRING"),
        (
            "geometry.walkable",
            &"GEOMETRYCOLLECTION (".repeat(100_000),
            "nested deeper than the limit",
        ),
        (
            "measure.lines.a",
            "[[0, 0], [1, 1], [2, 2]]",
            "measure.lines.a: a measurement line is two",
        ),
        ("model", "powerlaw", r#"model: unknown preset "powerlaw"; did you mean "power-law"?"#),
        (
            "model.shape",
            "elipse",
            r#"model.shape: unknown shape "elipse"; did you mean "ellipse"?"#,
        ),
        ("model.noise.sgima", "1", r#"did you mean "sigma"?"#),
        ("model.integrator", "null", "model.integrator: a model cannot do without"),
        ("version", "2", "version: this Throng reads scenarios of version 1, not 2"),
    ] {
        let error = base().with(path, value).expect_err(path).to_string();
        assert!(error.contains(message), "{path}: {error}");
    }
}

#[test]
fn faulty_json_is_named_with_its_line() {
    for (text, message) in [
        ("", "it is empty"),
        ("[]", "expected an object"),
        (
            "{\"seed\": 1,\n \"seed\": 2}",
            "line 2 column 7: not valid JSON: the key \"seed\" stands twice",
        ),
        ("{\n // note\n}", "JSON has no comments"),
        (&"[".repeat(100_000), "recursion limit"),
    ] {
        let error = Scenario::from_json(text).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn wkt_is_read_as_people_write_it() {
    let plain = wkt::parse("POLYGON ((0 0, 4 0, 4 3, 0 0))").unwrap();
    for text in [
        "polygon((0 0,4 0,4 3,0 0))\r\n",
        "SRID=25832;POLYGON Z ((0 0 7, 4 0 7, 4 3 7, 0 0 7))",
        "MultiPolygonZM (((0 0 7 1, 4e0 0 7 1, +4.0 3 7 1, 0 0 7 1)))",
        "GEOMETRYCOLLECTION (GEOMETRYCOLLECTION (POLYGON ((0 0 1, 4 0 1, 4 3 1, 0 0 1))))",
    ] {
        assert_eq!(wkt::parse(text).unwrap(), plain, "{text}");
    }
    assert_eq!(wkt::parse("LINESTRING (0 0, 1 1)\nLINESTRING (2 2, 3 3)").unwrap().len(), 2);
}

#[test]
fn files_open_in_the_encodings_that_editors_save() {
    let text = room(json!({"name": "Tür"})).to_string();
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        (mark.to_owned() + &text).encode_utf16().flat_map(bytes).collect()
    };
    let folder = tempfile::tempdir().unwrap();
    let open = |bytes: Vec<u8>| {
        std::fs::write(folder.path().join("a.json"), bytes).unwrap();
        Scenario::from_file(folder.path().join("a.json"))
    };
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
    ] {
        assert_eq!(open(bytes).unwrap().name(), "Tür");
    }
    let error = open(text.chars().map(|c| c as u8).collect()).unwrap_err().to_string();
    assert!(error.ends_with("a.json: line 1 is not UTF-8 text; save the file as UTF-8"), "{error}");
}

#[test]
fn blocks_are_tuned_replaced_and_removed() {
    let model = json!({"preset": "calibrated", "avoidance": {"horizon": 4}, "noise": null, "wall_blend": "exponential"});
    let scenario = base().with("model", &model.to_string()).unwrap();
    let model = &scenario.document.model;
    let avoidance = model.block(Slot::Avoidance).unwrap();
    assert_eq!((avoidance.get("horizon"), avoidance.get("cutoff")), (4.0, 2.5));
    assert!(model.block(Slot::Noise).is_none());
    assert_eq!(model.block(Slot::WallBlend).unwrap().get("strength"), 0.3);
    assert_eq!(Scenario::from_json(&scenario.to_json()).unwrap().document.model, *model);
}

#[test]
fn any_value_can_be_set() {
    let mut root = room(json!({"model": "power-law", "targets": {"exit": {}, "a.b": {"area": 1}}}));
    for (path, value) in [
        ("model.noise.sigma", "0.5"),
        ("targets.a.b.area", "2"),
        ("geometry.walls.0", "[]"),
        ("name", "a=b"),
    ] {
        overrides::apply(&mut root, path, value).unwrap();
    }
    assert_eq!(root["model"], json!({"preset": "power-law", "noise": {"sigma": 0.5}}));
    assert_eq!(
        (&root["targets"]["a.b"], &root["geometry"]["walls"], &root["name"]),
        (&json!({"area": 2}), &json!([[]]), &json!("a=b"))
    );
    assert_eq!(
        resolved(&base().with("sources.0.count", "5e2").unwrap())["sources"][0]["count"],
        500
    );
}

#[test]
fn a_change_of_preset_changes_the_blocks() {
    let changed = base().with("model.preset", "power-law").unwrap();
    assert!(changed.document.model.block(Slot::Walking).is_none());
    // In a resolved scenario it would change only the label.
    let resolved = Scenario::from_json(&base().to_json()).unwrap();
    assert!(resolved.with("model.preset", "power-law").is_err());
}

#[test]
fn the_schema_has_exactly_the_keys_that_the_reader_takes() {
    let schema: Value = serde_json::from_str(&Scenario::schema()).unwrap();
    assert_eq!(schema["required"], json!(["geometry", "targets", "sources"]));
    let definitions = &schema["$defs"];
    for (path, object) in [
        ("", &schema),
        ("geometry.", &definitions["Geometry"]),
        ("sources.0.", &definitions["Source"]),
        ("targets.exit.", &definitions["Target"]),
        ("measure.", &definitions["Measure"]),
        ("model.", &definitions["Model"]["anyOf"][1]),
    ] {
        let keys = object["properties"].as_object().unwrap().keys().map(String::as_str);
        let error = base().with(&format!("{path}###"), "1").unwrap_err().to_string();
        let known = error.split_once("the known ones are ").unwrap().1.split(", ");
        assert_eq!(BTreeSet::from_iter(known), BTreeSet::from_iter(keys));
    }
}
