//! The scenario format as types. The doc comments become the JSON Schema's descriptions.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Serialize;

use super::backdrop::Backdrop;
use super::building::{Door, Floor, GROUND, Placed, Stair};
use super::journey::{Step, Waypoint};
use super::mix::{self, Kind, Traits};
use super::routing::{Routing, RoutingAsWritten};
use super::shape::{Point, Shape};
use crate::model::Model;

pub const VERSION: u64 = 1;
pub const DEFAULT_SEED: u64 = 1;
pub const DEFAULT_DURATION: f64 = 3600.0;
pub const DEFAULT_INTERVAL: f64 = 1.0;

/// A site, its people and a model. Metres, seconds and kilograms; y points up.
#[derive(Debug, Serialize, JsonSchema)]
#[schemars(title = "Throng scenario", deny_unknown_fields)]
pub struct Document {
    /// Version of this format.
    #[schemars(default = "version", range(min = 1, max = VERSION))]
    pub version: u64,
    /// Where an editor finds this schema.
    #[serde(rename = "$schema", skip_serializing_if = "Option::is_none")]
    pub schema: Option<String>,
    /// A title for the results.
    #[schemars(default)]
    pub name: String,
    /// Seed of every random draw.
    #[schemars(default = "seed")]
    pub seed: u64,
    /// The run stops after this many simulated seconds, unless everyone has arrived before.
    #[schemars(default = "duration", range(min = 0, max = crate::limits::DURATION))]
    pub duration: f64,
    /// A preset's name, or a preset with changes.
    #[schemars(with = "Option<Model>")]
    pub model: Model,
    /// Set if the model is not the one that it seems to be.
    #[serde(skip)]
    pub model_warning: Option<String>,
    /// Whether doors, lines and targets are set up as the first release did, unchecked. That lets the
    /// results of a scenario open that is now refused.
    #[serde(skip)]
    pub is_lenient: bool,
    /// How people find their way.
    #[serde(skip_serializing_if = "Routing::is_shortest")]
    #[schemars(with = "Option<RoutingAsWritten>")]
    pub routing: Routing,
    /// The floor that is named "ground".
    pub geometry: Geometry,
    /// The other floors, by name.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    #[schemars(default)]
    pub floors: IndexMap<String, Floor>,
    /// Stairs, ramps and escalators, by name.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    #[schemars(default)]
    pub stairs: IndexMap<String, Stair>,
    /// Doors that close, or that limit the flow, by name.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    #[schemars(default)]
    pub doors: IndexMap<String, Door>,
    /// The places that journeys lead through, by name.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    #[schemars(default)]
    pub waypoints: IndexMap<String, Waypoint>,
    /// Mixes of kinds of people, by name.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    #[schemars(default)]
    pub populations: IndexMap<String, Vec<Kind>>,
    /// Where people leave, by name.
    pub targets: IndexMap<String, Target>,
    /// Groups of people, who are numbered from 1 in this order.
    pub sources: Vec<Source>,
    #[schemars(with = "Option<Measure>")]
    pub measure: Measure,
    /// Pictures that the editor shows to trace over, by the name of their floor.
    #[serde(skip_serializing)]
    #[schemars(with = "Option<IndexMap<String, Backdrop>>")]
    #[cfg_attr(not(test), allow(dead_code, reason = "a run only checks them"))]
    pub backdrops: IndexMap<String, Backdrop>,
}

impl Document {
    pub fn shapes(&self) -> impl Iterator<Item = &Shape> {
        let Self { targets, waypoints, sources, measure, .. } = self;
        let site = self.geometries().flat_map(|floor| {
            std::iter::once(&floor.walkable).chain(&floor.obstacles).chain(&floor.walls)
        });
        let lines = self
            .stairs
            .values()
            .map(|stair| &stair.path)
            .chain(self.doors.values().map(|door| &door.line));
        let stops =
            waypoints.values().flat_map(|stop| std::iter::once(&stop.area).chain(&stop.queue));
        let areas = targets
            .values()
            .map(|target| &target.area)
            .chain(sources.iter().flat_map(|source| &source.area));
        let measures = measure.lines.values().chain(measure.areas.values()).map(|placed| &**placed);
        site.chain(lines).chain(areas).chain(stops).chain(measures)
    }

    /// Each floor's, the ground's first.
    pub fn geometries(&self) -> impl Iterator<Item = &Geometry> {
        std::iter::once(&self.geometry).chain(self.floors.values().map(|floor| &floor.geometry))
    }

    pub fn floor_names(&self) -> Vec<&str> {
        std::iter::once(GROUND).chain(self.floors.keys().map(String::as_str)).collect()
    }

    /// The place in that order of a floor that the reader has found to be there.
    pub fn floor(&self, name: Option<&str>) -> usize {
        name.and_then(|name| self.floors.get_index_of(name)).map_or(0, |index| index + 1)
    }

    /// The names of the targets, and then those of the waypoints.
    pub fn place_names(&self) -> Vec<&str> {
        self.targets.keys().chain(self.waypoints.keys()).map(String::as_str).collect()
    }

    /// The kinds of people that a source holds.
    pub fn kinds(&self, source: &Source) -> Vec<Kind> {
        let Some(name) = &source.population else {
            return vec![Kind { name: String::new(), share: 1.0, traits: source.traits }];
        };
        let kinds = self.populations.get(name).cloned().unwrap_or_else(|| mix::built_in(name));
        let present = kinds.into_iter().filter(|kind| kind.share > 0.0);
        present.map(|kind| Kind { traits: source.traits.or(kind.traits), ..kind }).collect()
    }
}

/// The plan of a floor.
#[derive(Debug, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct Geometry {
    /// Where people can walk. Its outline is a wall.
    pub walkable: Shape,
    /// Areas cut out of the walkable one.
    #[schemars(default)]
    pub obstacles: Vec<Shape>,
    /// Chains of no thickness.
    #[schemars(default)]
    pub walls: Vec<Shape>,
    /// The x of two ends of a corridor that are joined: whoever passes one comes in at the other.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub periodic: Option<[f64; 2]>,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct Target {
    /// A person bound for this target leaves when their centre enters it.
    pub area: Shape,
    /// The floor that it is on; the ground if none is named.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub floor: Option<String>,
}

/// People at `positions`, or spread over `area` by `count` or `density`.
#[derive(Debug, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields, extend("anyOf" = [{"required": ["target"]}, {"required": ["journey"]}]))]
pub struct Source {
    /// People are spread over the walkable part of this.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub area: Option<Shape>,
    /// Where each person stands: a list, or a CSV file with the columns x and y, and perhaps time.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<ListOrTable<Point>>")]
    pub positions: Option<Vec<Point>>,
    /// How many people.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(max = crate::limits::PEOPLE))]
    pub count: Option<u64>,
    /// People per square metre.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub density: Option<f64>,
    /// Persons per second who enter, waiting while there is no room.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate: Option<f64>,
    /// When the first of them enters, s. Needs `rate`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<f64>,
    /// When each person enters, s: a list, or a CSV file with the column time.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<ListOrTable<f64>>")]
    pub times: Option<Vec<f64>>,
    /// The floor that they start on; the ground if none is named.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub floor: Option<String>,
    /// What they do before they make for their target.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(default)]
    pub journey: Vec<Step>,
    /// A target's name, or a list of names meaning the nearest on foot. It is required unless every branch of the journey has its own.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(default, extend("type" = ["string", "array"]))]
    pub target: Vec<String>,
    /// In place of a body type: one of `populations`, or "rimea", "imo" or "imo-crew".
    #[serde(skip_serializing_if = "Option::is_none")]
    pub population: Option<String>,
    #[serde(flatten)]
    pub traits: Traits,
}

impl Source {
    /// The name of its population or body type.
    pub fn people(&self) -> &str {
        self.population.as_deref().unwrap_or(self.traits.body.unwrap_or_default().name())
    }

    /// The targets that its people may leave by.
    pub fn bound_for(&self) -> Vec<&str> {
        let (mut names, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        self.journey.iter().for_each(|step| step.targets(&mut names));
        names.extend(self.target.iter().map(String::as_str));
        names.retain(|&name| seen.insert(name));
        names
    }

    /// When its person of this number, counted from 0, is due to enter, s.
    pub fn due(&self, person: usize) -> f64 {
        match &self.times {
            Some(times) => times.get(person).copied().unwrap_or_default(),
            None => self.start.unwrap_or(0.0) + self.rate.map_or(0.0, |rate| person as f64 / rate),
        }
    }

    /// Whether its people enter during the run.
    pub fn flows_in(&self) -> bool {
        self.rate.is_some() || self.times.is_some()
    }
}

#[derive(JsonSchema)]
#[schemars(untagged, inline, deny_unknown_fields)]
#[expect(dead_code, reason = "it only describes the format")]
enum ListOrTable<T> {
    List(Vec<T>),
    Table { file: String },
}

/// What to measure.
#[derive(Debug, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct Measure {
    /// Straight lines at which to count crossings, by name.
    #[schemars(default)]
    pub lines: IndexMap<String, Placed>,
    /// Areas in which to measure density and speed, by name.
    #[schemars(default)]
    pub areas: IndexMap<String, Placed>,
    /// Seconds between rows of the series.
    #[schemars(default = "interval")]
    pub interval: f64,
    /// Measures density, contact force and crowd pressure, as series and maps. `true` takes the defaults.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<SafetyAsWritten>")]
    pub safety: Option<Safety>,
}

#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields, default)]
pub struct Safety {
    /// The side of a map's cells, m.
    #[schemars(range(min = 0.1, max = 100))]
    pub cell: f64,
    /// The width of the Gaussian over which density and crowd pressure are taken, m.
    #[schemars(range(min = 0.25, max = 5))]
    pub radius: f64,
}

impl Safety {
    /// The Gaussian is cut at this many radii, where it has fallen to 0.01%.
    pub const REACH: f64 = 3.0;
}

impl Default for Safety {
    fn default() -> Self {
        Self { cell: 1.0, radius: 1.0 }
    }
}

#[derive(JsonSchema)]
#[schemars(untagged, inline)]
#[expect(dead_code, reason = "it only describes the format")]
enum SafetyAsWritten {
    Switch(bool),
    Tuned(Safety),
}

fn version() -> u64 {
    VERSION
}

fn seed() -> u64 {
    DEFAULT_SEED
}

fn duration() -> f64 {
    DEFAULT_DURATION
}

fn interval() -> f64 {
    DEFAULT_INTERVAL
}
