//! The fields of a source and of a population.

use egui::{CollapsingHeader, Ui};
use serde_json::json;

use super::form::{self, Absent, Form};
use super::journey;
use crate::editor::{Edit, Item, Kind, Place, keys};
use crate::limits;
use crate::model::bodies::BodyType;
use crate::model::urgency::Urgency;
use crate::scenario::{mix, value};

pub fn source(form: &mut Form, ui: &mut Ui, item: &Item) {
    let (source, at) = (form.get(&item.entry), |key| item.entry.join(key));
    let has = |key| !source[key].is_null();
    let area: f64 = item.parts.iter().map(|rings| rings[0].area()).sum();
    let by_density = source["density"].as_f64().map(|density| (density * area).round());
    let count = source["count"]
        .as_f64()
        .or(by_density)
        .or(item.timetable.map(|times| times as f64))
        .unwrap_or(item.parts.len() as f64);
    let (ways, way) = (
        ["at the start", "at a rate", "on a timetable"],
        if item.timetable.is_some() || has("times") { 2 } else { usize::from(has("rate")) },
    );
    if item.kind == Kind::Source && way != 2 {
        match form::pick(
            ui,
            ["Given by", ""],
            if has("density") { "density" } else { "count" },
            &["count", "density"],
        ) {
            Some(0) => {
                form.edits.extend([Edit::Remove(at("density")), Edit::number(at("count"), count)])
            }
            Some(_) => form.edits.extend([
                Edit::Remove(at("count")),
                Edit::number(
                    at("density"),
                    value::DENSITY.clamp((count / area.max(0.01) * 100.0).round() / 100.0),
                ),
            ]),
            None => {}
        }
    }
    if has("density") {
        form.number(
            ui,
            ["Density", "Of the walkable part of the area"],
            &at("density"),
            &value::DENSITY,
            Absent::Usual(0.0),
        );
    } else if way == 1 || (way == 0 && item.kind == Kind::Source) {
        form.count(ui, ["People", "How many"], &at("count"), [0, limits::PEOPLE], count as u64);
    } else if item.kind == Kind::Person && item.parts.len() > 1 {
        ui.weak(format!("These apply to all {} of the group.", item.parts.len()));
    }
    let new = form::pick(ui, ["They appear", ""], ways[way], &ways);
    if new.is_some() && way == 2 && !has("times") {
        form.refusal = Some("their times are a column of their file; change that".into());
    } else if new == Some(2) && count > form::MOST_TIMES as f64 {
        form.refusal = Some(format!(
            "a timetable of over {} people takes a spreadsheet; try a rate",
            form::MOST_TIMES
        ));
    } else if let Some(new) = new {
        ["rate", "start", "times"].into_iter().for_each(|key| form.remove(&at(key)));
        form.edits.push(if item.kind == Kind::Person || new == 2 || has("density") {
            Edit::Remove(at("count"))
        } else {
            Edit::number(at("count"), count)
        });
        match new {
            1 => form.set(&at("rate"), 1),
            2 => form.edits.extend([
                Edit::Remove(at("density")),
                Edit::Set(at("times"), (0..count.max(1.0) as u32).collect()),
            ]),
            _ => {}
        }
    }
    if way == 1 {
        form.number(ui, ["Rate", ""], &at("rate"), &value::RATE, Absent::Usual(1.0));
        form.number(ui, ["First at", ""], &at("start"), &value::DELAY, Absent::Usual(0.0));
    } else if has("times") {
        let before = form.edits.len();
        form.times(ui, "Times", &at("times"));
        form.edits.extend(match form.edits.get(before) {
            Some(Edit::Remove(_)) if item.kind == Kind::Source => {
                Some(Edit::number(at("count"), count))
            }
            edit => edit.map(|_| Edit::Remove(at("count"))),
        });
    }
    journey::target(form, ui, &item.entry, "none");
    let mixes = Vec::from_iter(
        keys(form.root, "populations").into_iter().chain(mix::BUILT_IN.map(Into::into)),
    );
    let labels = Vec::from_iter(mixes.iter().map(|name| format!("mix: {name}")));
    let names =
        Vec::from_iter(BodyType::NAMES.into_iter().chain(labels.iter().map(String::as_str)));
    let chosen = source["population"]
        .as_str()
        .map_or(source["body"].as_str().unwrap_or(names[0]).into(), |name| format!("mix: {name}"));
    if let Some(index) = form::pick(ui, ["Bodies", "A body type, or a population"], &chosen, &names)
    {
        let (key, other, name) = index
            .checked_sub(BodyType::NAMES.len())
            .map_or(("body", "population", names[index]), |mix| {
                ("population", "body", &mixes[mix])
            });
        form.remove(&at(other));
        form.set(&at(key), name);
    }
    traits(form, ui, &item.entry);
    CollapsingHeader::new("Journey")
        .default_open(has("journey"))
        .show(ui, |ui| journey::show(form, ui, &item.entry));
}

fn traits(form: &mut Form, ui: &mut Ui, entry: &Place) {
    let usual = "the body's";
    form.drawn(
        ui,
        ["Speed", "Free walking speed"],
        &entry.join("speed"),
        &value::SPEED,
        (usual, 1.34),
    );
    form.drawn(
        ui,
        ["Delay", "From appearing to setting off"],
        &entry.join("delay"),
        &value::DELAY,
        ("none", 10.0),
    );
    form.choice(
        ui,
        ["Urgency", "Calm suits drills and everyday traffic"],
        &entry.join("urgency"),
        &Urgency::NAMES,
    );
    let rarer = [
        ("Radius", "radius", &value::RADIUS, 0.2),
        ("Mass", "mass", &value::MASS, 75.0),
        ("Up stairs", "speed_up", &value::SPEED, 0.7),
        ("Down stairs", "speed_down", &value::SPEED, 0.8),
    ];
    let is_used = rarer.iter().any(|(_, key, ..)| !form.get(entry)[key].is_null());
    CollapsingHeader::new("Size, mass and stairs").default_open(is_used).show_unindented(
        ui,
        |ui| {
            for (label, key, quantity, first) in rarer {
                form.drawn(ui, [label, ""], &entry.join(key), quantity, (usual, first));
            }
        },
    );
}

pub fn populations(form: &mut Form, ui: &mut Ui) {
    let all = Place::of("populations");
    for (index, population) in all.children(form.root).iter().enumerate() {
        CollapsingHeader::new(population.last()).id_salt(index).show_unindented(ui, |ui| {
            form.name(ui, population);
            for kind in population.children(form.root) {
                ui.push_id(&kind, |ui| {
                    ui.separator();
                    form.text(ui, "Kind", &kind.join("name"));
                    form.number(
                        ui,
                        ["Share", "In proportion to the other kinds'"],
                        &kind.join("share"),
                        &value::WEIGHT,
                        Absent::Usual(1.0),
                    );
                    form.choice(ui, ["Body", ""], &kind.join("body"), &BodyType::NAMES);
                    traits(form, ui, &kind);
                    form.remover(ui, "Remove this kind", &kind);
                });
            }
            ui.horizontal(|ui| {
                if ui.small_button("Add a kind").clicked() {
                    form.edits.push(Edit::Append(population.clone(), json!({"body": "child"})));
                }
                form.remover(ui, "Remove the population", population);
            });
        });
    }
    if ui
        .button("Add a population")
        .on_hover_text("A mix of kinds of people, for a crowd's “Bodies”")
        .clicked()
    {
        form.edits.push(Edit::Insert(all.join("visitors"), json!([{"body": "adult"}])));
    }
}
