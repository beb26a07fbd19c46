//! From a JSON tree to a [`Document`], checking each value on the way.

use std::path::Path;

use indexmap::IndexMap;

use super::backdrop::Backdrop;
use super::building::{self, GROUND, Reader};
use super::format::{self, Document, Geometry, Measure, Safety, Source, Target};
use super::journey::{self, Places, Step};
use super::mix::{self, Traits};
use super::node::Node;
use super::routing::Routing;
use super::shape::{Point, Role, Shape, coordinate, point};
use super::{table, value};
use crate::error::{Error, Result};
use crate::limits;

/// Reads a scenario whose paths are relative to `folder`.
pub fn document(root: &serde_json::Value, folder: &Path) -> Result<Document> {
    let root = Node::root(root);
    // First, so that a later version's keys are not reported as misspellings.
    version(&root)?;
    root.keys(&[
        "version",
        "$schema",
        "name",
        "seed",
        "duration",
        "model",
        "routing",
        "geometry",
        "floors",
        "stairs",
        "doors",
        "waypoints",
        "populations",
        "targets",
        "sources",
        "measure",
        "backdrops",
    ])?;
    let text = |node: &Node| node.text().map(str::to_owned);
    let ground = root.require("geometry")?;
    ground.keys(&["walkable", "obstacles", "walls", "periodic"])?;
    let geometry = geometry(&ground, folder)?;
    let floors = root.optional("floors", |all| building::floors(all, folder))?.unwrap_or_default();
    let floor_names: Vec<&str> =
        std::iter::once(GROUND).chain(floors.keys().map(String::as_str)).collect();
    let reader = Reader { folder, floors: &floor_names };
    let targets = root.require("targets")?.named(limits::TARGETS, |node| {
        node.keys(&["area", "floor"])?;
        let area = Shape::read(&node.require("area")?, Role::Area, folder)?;
        Ok(Target { area, floor: reader.floor(node, "floor")? })
    })?;
    let waypoints =
        by_name(&root, "waypoints", limits::TARGETS, |node| journey::waypoint(node, reader))?;
    let populations = by_name(&root, "populations", limits::MEASURES, mix::population)?;
    if let Some(name) = mix::BUILT_IN.into_iter().find(|&name| populations.contains_key(name)) {
        return Err(Error::input(
            format!("populations.{name}"),
            "that name is built in; choose another",
        ));
    }
    let mixes: Vec<&str> = populations.keys().map(String::as_str).chain(mix::BUILT_IN).collect();
    let places = Places::new(&targets, &waypoints);
    root.optional("backdrops", |all| all.keys(&floor_names))?;
    let backdrops = by_name(&root, "backdrops", floor_names.len(), Backdrop::read)?;
    let no_measure = serde_json::json!({});
    let model = root.optional("model", |model| super::model::read(model, folder))?;
    let model = model.unwrap_or_else(super::model::default);
    let document = Document {
        version: format::VERSION,
        schema: root.optional("$schema", text)?,
        name: root.optional("name", text)?.unwrap_or_default(),
        seed: root.optional("seed", |node| node.whole(u64::MAX))?.unwrap_or(format::DEFAULT_SEED),
        duration: root.optional("duration", time)?.unwrap_or(format::DEFAULT_DURATION),
        model_warning: root
            .get("model")
            .and_then(|node| super::model::earlier_default(&node, &model)),
        model,
        is_lenient: false,
        routing: root.optional("routing", Routing::read)?.unwrap_or_default(),
        geometry,
        stairs: by_name(&root, "stairs", limits::STAIRS, |node| reader.stair(node))?,
        doors: by_name(&root, "doors", limits::DOORS, |node| reader.door(node))?,
        sources: root.require("sources")?.list(|node| source(node, &places, &mixes, reader))?,
        measure: measure(&root.get("measure").unwrap_or(Node::root(&no_measure)), reader)?,
        backdrops,
        floors,
        targets,
        waypoints,
        populations,
    };
    check_periodic(&document).map(|()| document)
}

/// Refuses any but this one.
pub fn version(root: &Node) -> Result<()> {
    match root.get("version") {
        Some(version) if version.whole(u64::MAX)? != format::VERSION => {
            Err(version.error(format!(
                "this Throng reads scenarios of version {}, not {}",
                format::VERSION,
                version.value
            )))
        }
        _ => Ok(()),
    }
}

/// Reads a source of people who are added to a simulation of `document`.
pub fn newcomers(root: &serde_json::Value, document: &Document) -> Result<Source> {
    let node = Node::root(root);
    node.keys(&[&["positions", "floor", "target", "population"][..], &Traits::KEYS].concat())?;
    if !node.require("positions")?.value.is_array() {
        return Err(node.require("positions")?.expected("a list of points"));
    }
    let mixes =
        Vec::from_iter(document.populations.keys().map(String::as_str).chain(mix::BUILT_IN));
    let reader = Reader { folder: Path::new(""), floors: &document.floor_names() };
    source(&node, &Places::new(&document.targets, &document.waypoints), &mixes, reader)
}

/// What stands under `key` by the user's names, if anything.
fn by_name<T>(
    node: &Node,
    key: &str,
    limit: usize,
    read: impl Fn(&Node) -> Result<T>,
) -> Result<IndexMap<String, T>> {
    Ok(node.optional(key, |all| all.named(limit, &read))?.unwrap_or_default())
}

/// Nothing that plans a way knows of a periodic corridor's ends.
fn check_periodic(document: &Document) -> Result<()> {
    let others = [
        ("floors", !document.floors.is_empty()),
        ("escalators", document.stairs.values().any(|stair| stair.speed.is_some())),
        ("journeys", document.sources.iter().any(|source| !source.journey.is_empty())),
        ("routing other than the shortest", !document.routing.is_shortest()),
    ];
    match others.into_iter().find(|other| other.1 && document.geometry.periodic.is_some()) {
        Some((what, _)) => {
            Err(Error::input("geometry.periodic", format!("does not go together with {what}")))
        }
        None => Ok(()),
    }
}

pub(super) fn time(node: &Node) -> Result<f64> {
    node.number(&(0.0..=limits::DURATION), "s")
}

/// The caller checks the keys.
pub(super) fn geometry(node: &Node, folder: &Path) -> Result<Geometry> {
    let shapes = |key, role| {
        let list = node.optional(key, |list| list.list(|shape| Shape::read(shape, role, folder)));
        list.map(Option::unwrap_or_default)
    };
    let mut walkable = Shape::read(&node.require("walkable")?, Role::Area, folder)?;
    let (mut obstacles, mut walls) =
        (shapes("obstacles", Role::Solid)?, shapes("walls", Role::Outline)?);
    for shape in std::iter::once(&mut walkable).chain(&mut obstacles) {
        let warnings =
            if shape.parts.is_empty() { std::mem::take(&mut shape.warnings) } else { Vec::new() };
        walls.extend(shape.loose.take().map(|mut lines| {
            lines.warnings = warnings;
            *lines
        }));
    }
    obstacles.retain(|shape| !shape.parts.is_empty());
    Ok(Geometry {
        walkable,
        obstacles,
        walls,
        periodic: node
            .optional("periodic", |ends| ends.tuple("the x of two ends, [x0, x1]", coordinate))?,
    })
}

fn source(node: &Node, places: &Places, mixes: &[&str], reader: Reader) -> Result<Source> {
    let where_and_when =
        ["area", "positions", "floor", "count", "density", "rate", "start", "times"];
    node.keys(
        &[&where_and_when[..], &["journey", "target", "population"], &Traits::KEYS].concat(),
    )?;
    let (folder, (journey, target)) = (reader.folder, places.journey(node)?);
    if !journey.iter().any(Step::is_last) {
        node.require("target")?;
    }
    let population = node
        .optional("population", |name| Ok(mixes[name.choice("population", mixes)?].to_owned()))?;
    let mut traits = Traits::read(node)?;
    if population.is_none() {
        traits.body.get_or_insert_default();
    } else if traits.body.is_some() {
        return Err(node.error(r#"give "body" or "population", not both"#));
    }
    let (positions, times) = places_and_times(node, folder)?;
    let count = node.optional("count", |count| count.whole(limits::PEOPLE))?;
    let source = Source {
        area: node.optional("area", |area| Shape::read(area, Role::Area, folder))?,
        positions,
        count: count.or(times.as_ref().map(|times| times.len() as u64)),
        density: node.optional("density", |density| value::DENSITY.read(density))?,
        rate: node.optional("rate", |rate| value::RATE.read(rate))?,
        start: node.optional("start", time)?,
        times,
        floor: reader.floor(node, "floor")?,
        journey,
        target,
        population,
        traits,
    };
    match contradiction(&source) {
        Some(cause) => Err(node.error(cause)),
        None => Ok(source),
    }
}

type PlacesAndTimes = (Option<Vec<Point>>, Option<Vec<f64>>);

/// A source's `positions` and `times`. A table of positions may bring its own times.
pub fn places_and_times(node: &Node, folder: &Path) -> Result<PlacesAndTimes> {
    let (positions, with_them) = match node.get("positions") {
        Some(file) if file.value.is_object() => {
            let [xs, ys, times] =
                table::read(&file, folder, [&table::X, &table::Y, &table::TIME], 2)?;
            (xs.zip(ys).map(|(xs, ys)| xs.into_iter().zip(ys).map(Into::into).collect()), times)
        }
        list => (list.map(|list| list.list(point)).transpose()?, None),
    };
    let times = match node.get("times") {
        Some(file) if file.value.is_object() => {
            table::read(&file, folder, [&table::TIME], 1).map(|[times]| times)?
        }
        list => list.map(|list| list.list(time)).transpose()?,
    };
    Ok((positions, times.or(with_them)))
}

/// What is wrong with the combination of a source's keys.
fn contradiction(source: &Source) -> Option<&'static str> {
    if let Some(times) = &source.times {
        if source.rate.or(source.start).or(source.density).is_some() {
            return Some(
                r#"with "times", or a column of them, there is no "rate", "start" or "density""#,
            );
        } else if source.count != Some(times.len() as u64) {
            return Some(r#""count" must be the number of "times""#);
        } else if source.positions.as_ref().is_some_and(|spots| spots.len() > times.len()) {
            return Some(r#"there are more "positions" than "times""#);
        }
    }
    if source.start.is_some() && source.rate.is_none() {
        return Some(r#""start" needs "rate"; to hold back people who are present, use "delay""#);
    }
    match (&source.area, &source.positions, source.count, source.density) {
        (Some(_), Some(_), ..) => Some(r#"give "area" or "positions", not both"#),
        (None, None, ..) => Some(r#"give "area" or "positions""#),
        (Some(_), _, Some(_), Some(_)) => Some(r#"give "count" or "density", not both"#),
        (Some(_), _, None, None) => Some(r#"an "area" needs "count" or "density""#),
        (_, Some(_), _, Some(_)) => Some(r#""density" needs "area", not "positions""#),
        (_, Some(spots), Some(1..), _) if spots.is_empty() => Some(r#""positions" is empty"#),
        (_, Some(spots), Some(count), _) if !source.flows_in() && count != spots.len() as u64 => {
            Some(r#"without "rate", "count" must be the number of "positions""#)
        }
        _ => None,
    }
}

fn measure(node: &Node, reader: Reader) -> Result<Measure> {
    node.keys(&["lines", "areas", "interval", "safety"])?;
    let interval = node.optional("interval", |n| value::INTERVAL.read(n))?;
    Ok(Measure {
        lines: by_name(node, "lines", limits::MEASURES, |line| reader.measurement_line(line))?,
        areas: by_name(node, "areas", limits::MEASURES, |area| reader.measurement_area(area))?,
        interval: interval.unwrap_or(format::DEFAULT_INTERVAL),
        safety: node.optional("safety", safety)?.flatten(),
    })
}

fn safety(node: &Node) -> Result<Option<Safety>> {
    let usual = Safety::default();
    if let Some(is_wanted) = node.value.as_bool() {
        return Ok(is_wanted.then_some(usual));
    } else if !node.value.is_object() {
        return Err(node.expected("true, false or an object"));
    }
    node.keys(&["cell", "radius"])?;
    let length = |key, range| node.optional(key, |length| length.number(&range, "m"));
    Ok(Some(Safety {
        cell: length("cell", 0.1..=100.0)?.unwrap_or(usual.cell),
        radius: length("radius", 0.25..=5.0)?.unwrap_or(usual.radius),
    }))
}
