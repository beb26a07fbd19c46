//! From a drawing or a map to a scenario that can be run at once, and then edited.

mod draft;
mod placeholders;

use std::fmt;
use std::path::{Component, Path, PathBuf};

use crate::error::{Error, Result};
use crate::film;
use crate::output::manifest::is_among;
use crate::scenario::plan::{Plan, Purpose, Uses};
use crate::scenario::{Scenario, json};
use draft::Draft;

/// What [`import`] is told of a plan. By default it goes by the file and its layers' names.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Import {
    /// What the plan is drawn in: a name such as `mm`, `ft` or `degree`, or the metres in one unit.
    pub unit: Option<String>,
    /// Layers whose outlines are the floor. In every list, a `*` stands for any text.
    pub walkable: Vec<String>,
    /// Layers whose outlines are cut out of it.
    pub obstacles: Vec<String>,
    /// Layers whose lines are walls of no thickness.
    pub walls: Vec<String>,
    /// Layers to leave out.
    pub ignore: Vec<String>,
    /// Whether a scenario of the same name may be replaced.
    pub force: bool,
}

/// What was used, repaired, made up and ignored. Display it for a report.
#[derive(Clone, Debug, Default)]
pub struct Imported {
    rows: Vec<(&'static str, String)>,
    warnings: Vec<String>,
}

impl Imported {
    /// What the user should know before running the scenario.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn say(&mut self, heading: &'static str, text: impl Into<String>) {
        self.rows.push((heading, text.into()));
    }
}

impl fmt::Display for Imported {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rows.iter().try_for_each(|(heading, text)| writeln!(f, "{heading:<12}{text}"))
    }
}

/// Writes a starting `scenario` for a `plan` in DXF, GeoJSON or WKT. The scenario refers to the plan,
/// so that later changes to the drawing carry over.
pub fn import(plan: &Path, scenario: &Path, settings: &Import) -> Result<Imported> {
    let refuse = |file, cause: String| Error::input("", cause).in_file(Some(file));
    if is_among(scenario, &[plan.into()]) {
        return Err(refuse(scenario, "is the plan itself".into()));
    } else if scenario.exists() && !settings.force {
        return Err(refuse(scenario, "already exists; --force replaces it".into()));
    }
    let (mut root, absolute, mut report) = start(plan, settings)?;
    // This makes the folder, whose true place the way to the plan starts from.
    drop(film::Draft::new(scenario)?);
    let folder =
        std::path::absolute(scenario).and_then(|path| path.with_file_name("").canonicalize());
    let way =
        text_of(&relative(&absolute, &folder.map_err(|error| Error::output(scenario, error))?))?;
    name_plan(&mut root, &way);
    film::save(scenario, Ok(json::pretty(&root).into_bytes()))?;
    report.say("scenario", scenario.display().to_string());
    Ok(report)
}

/// The scenario, the plan's whole path, by which it names the plan, and the report.
fn start(plan: &Path, settings: &Import) -> Result<(serde_json::Value, PathBuf, Imported)> {
    let refuse = |file, cause: String| Error::input("", cause).in_file(Some(file));
    let unit = settings
        .unit
        .as_ref()
        .map(|unit| unit.parse().map_err(|cause: String| Error::input("unit", cause)));
    let drawing = Plan::read(plan, unit.transpose()?).map_err(|cause| refuse(plan, cause))?;
    let uses = uses(&drawing, settings).map_err(|error| error.in_file(Some(plan)))?;
    let absolute = plan.canonicalize().map_err(|error| refuse(plan, error.to_string()))?;
    let mut draft = Draft {
        plan: &drawing,
        uses,
        settings,
        file: text_of(&absolute)?,
        report: Imported::default(),
    };
    let root = draft.scenario(plan).map_err(|error| error.in_file(Some(plan)))?;
    let mut report = draft.report;
    match Scenario::from_json(&root.to_string()).and_then(|scenario| scenario.check()) {
        // The repairs have been told of.
        Ok(overview) => report.warnings.extend(
            overview
                .warnings()
                .iter()
                .filter(|warning| {
                    !report.rows.iter().any(|row| row.0 == "repaired" && warning.ends_with(&row.1))
                })
                .cloned(),
        ),
        Err(error) => report.warnings.push(format!("the scenario does not run yet: {error}")),
    }
    let mut causes = rustc_hash::FxHashSet::default();
    // Each shape tells of the same doubts about the plan.
    report.warnings.retain(|warning| {
        drawing
            .doubts
            .iter()
            .find(|doubt| warning.ends_with(*doubt))
            .is_none_or(|doubt| causes.insert(doubt))
    });
    Ok((root, absolute, report))
}

/// The scenario as it would be saved beside the plan, and the report with its warnings.
pub(crate) fn beside(plan: &Path, settings: &Import) -> Result<(serde_json::Value, String)> {
    let (mut root, _, report) = start(plan, settings)?;
    name_plan(&mut root, &text_of(Path::new(plan.file_name().unwrap_or_default()))?);
    let warnings = report.warnings.iter().map(|warning| format!("warning: {warning}\n"));
    Ok((root, std::iter::once(report.to_string()).chain(warnings).collect()))
}

fn name_plan(root: &mut serde_json::Value, way: &str) {
    for shapes in
        root["geometry"].as_object_mut().into_iter().flat_map(|geometry| geometry.values_mut())
    {
        let shape = if shapes.is_array() { shapes.get_mut(0) } else { Some(shapes) };
        if let Some(file) = shape.and_then(|shape| shape.get_mut("file")) {
            *file = way.replace('\\', "/").into();
        }
    }
}

fn text_of(path: &Path) -> Result<String> {
    let refusal = || {
        Error::input("", "its name is not Unicode, so no scenario can hold it").in_file(Some(path))
    };
    path.to_str().map(Into::into).ok_or_else(refusal)
}

/// The way from a `folder` to a `file`; or the file's whole path, if they share no more than the root.
pub(crate) fn relative(file: &Path, folder: &Path) -> PathBuf {
    let shared: PathBuf = file
        .components()
        .zip(folder.components())
        .take_while(|(a, b)| a == b)
        .map(|pair| pair.0)
        .collect();
    let depth = shared.components().count();
    let up = folder.components().skip(depth).map(|_| Component::ParentDir);
    if shared.parent().is_some() {
        up.chain(file.components().skip(depth)).collect()
    } else {
        file.into()
    }
}

fn uses(plan: &Plan, settings: &Import) -> Result<Uses> {
    let mut given = Vec::new();
    for (flag, names, purpose) in [
        ("ignore", &settings.ignore, Purpose::Ignored("as asked")),
        ("walls", &settings.walls, Purpose::Walls),
        ("obstacles", &settings.obstacles, Purpose::Obstacles),
        ("walkable", &settings.walkable, Purpose::Floor),
    ] {
        let layers = plan.find(names).map_err(|cause| Error::input(flag, cause))?;
        given.extend(layers.into_iter().map(|layer| (layer, purpose)));
    }
    Ok(plan.uses(&given))
}
