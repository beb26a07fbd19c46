//! Checking a model against measurements of real crowds.

mod bench;
mod corridors;
mod crossing;
mod experiments;
mod gauge;
mod guidelines;
mod laboratory;
mod log;
mod models;
mod phenomena;
mod plots;
mod report;
mod situations;
mod size;
mod trial;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

pub use report::Findings;

use crate::backend::Options;
use crate::engine::gpu::adapters;
use crate::error::{Error, ErrorKind, Result};
use crate::film;
use crate::output::manifest::Manifest;
use crate::output::names::VALIDATION;
use crate::render::chart::Chart;
use bench::Bench;
use report::Section;

type Part = fn(&mut Bench) -> Result<Outcome>;

/// Each part's name, whether a quick validation has it, and what runs it.
const PARTS: [(&str, bool, Part); 13] = [
    ("experiments", true, |bench| laboratory::measured(bench, true)),
    ("unfitted", false, |bench| laboratory::measured(bench, false)),
    ("size", false, size::all),
    ("diagram", false, corridors::diagram),
    ("two-way", true, corridors::two_way),
    ("crossing", false, crossing::all),
    ("situations", false, situations::all),
    ("convergence", false, laboratory::convergence),
    ("engines", false, laboratory::engines),
    ("phenomena", false, phenomena::all),
    ("models", false, models::doors),
    ("rimea", false, guidelines::rimea::all),
    ("imo", false, guidelines::imo::all),
];
/// Parts that need both engines, and parts whose cases have models of their own.
const ON_BOTH: [&str; 2] = ["engines", "models"];
const OWN_MODELS: [&str; 2] = ["phenomena", "models"];

#[derive(Default)]
struct Outcome {
    sections: Vec<Section>,
    /// With their files' stems.
    plots: Vec<(&'static str, Chart)>,
}

/// What [`validate`] runs. By default that is everything.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Validation {
    /// Where to write `validation.json` and the plots, replacing those of an earlier validation.
    pub folder: Option<PathBuf>,
    /// Whether to run only the fitted experiments and some two-way traffic, with fewer seeds.
    pub is_quick: bool,
    /// Names of parts to run instead: `experiments`, `unfitted`, `size`, `diagram`, `two-way`,
    /// `crossing`, `situations`, `convergence`, `engines`, `phenomena`, `models`, `rimea`, `imo`.
    pub parts: Vec<String>,
    /// If there are any, only cases whose name holds one of these are run.
    pub cases: Vec<String>,
    /// Seeds for each case; `None` for 10, or 3 if it is quick.
    pub seeds: Option<u32>,
    /// Changes to every case, as for [`Scenario::with`](crate::Scenario::with): to `model`, to
    /// `seed`, which is the first, or to `duration`.
    pub changes: Vec<(String, String)>,
}

impl Validation {
    fn seed_count(&self) -> u32 {
        self.seeds.unwrap_or(if self.is_quick { 3 } else { 10 })
    }

    fn check(&self) -> Result<()> {
        let names = PARTS.map(|part| part.0);
        let is_allowed =
            |path: &str| matches!(path.split('.').next(), Some("model" | "seed" | "duration"));
        if let Some(part) = self.parts.iter().find(|part| !names.contains(&part.as_str())) {
            Err(Error::input("only", format!("{part:?} is not one of {}", names.join(", "))))
        } else if let Some((path, _)) = self.changes.iter().find(|(path, _)| !is_allowed(path)) {
            Err(Error::input(path, "cannot be set: only the model, the seed and the duration can"))
        } else if !(1..=1000).contains(&self.seed_count()) {
            Err(Error::input("seeds", "must be from 1 to 1000"))
        } else if self.seed_count() < 3 && self.has("engines", false) {
            Err(Error::input(
                "seeds",
                "must be at least 3 to tell the scatter that the engines are held to",
            ))
        } else {
            Ok(())
        }
    }

    fn has(&self, name: &str, is_quick: bool) -> bool {
        if self.parts.is_empty() {
            is_quick || !self.is_quick
        } else {
            self.parts.iter().any(|part| part == name)
        }
    }
}

/// Runs built-in cases and holds them against measurements of real people.
///
/// `observe` is told how it is going several times a second, and can interrupt it by returning
/// [`ControlFlow::Break`]. The parts that were finished are then kept.
pub fn validate(
    validation: &Validation,
    options: &Options,
    mut observe: impl FnMut(&str) -> ControlFlow<()>,
) -> Result<Findings> {
    validation.check()?;
    let mut bench = Bench::new(validation, options, &mut observe)?;
    let (mut findings, folder) = (Findings::new(&bench), validation.folder.as_deref());
    // A folder that cannot be written should not wait for the end to say so.
    if let Some(folder) = folder {
        Manifest::of(folder).check_writable(VALIDATION, &[])?;
        film::Draft::new(&folder.join(VALIDATION))?;
    }
    for (name, _, part) in PARTS.into_iter().filter(|part| validation.has(part.0, part.1)) {
        let changes_model = validation.changes.iter().any(|(path, _)| path.starts_with("model"));
        if ON_BOTH.contains(&name) && adapters::all().is_empty() {
            findings
                .skipped
                .push(format!("the GPU engine in the part {name}, as {}", adapters::none_found()));
            continue;
        } else if OWN_MODELS.contains(&name) && changes_model && validation.parts.is_empty() {
            findings.skipped.push(format!(
                "the part {name}, whose cases have models of their own; name it to change those"
            ));
            continue;
        }
        let Outcome { mut sections, plots } = part(&mut bench)?;
        sections.retain(|section| !section.checks.is_empty());
        if bench.is_interrupted {
            findings.interrupted = true;
            break;
        }
        for (stem, chart) in plots.iter().filter(|_| !sections.is_empty()) {
            match save(folder, &format!("{stem}.png"), || film::png(&chart.paint())) {
                // The figures matter more than a plot.
                Err(error) if error.kind() == ErrorKind::Input => {
                    findings.unsaved.push(error.to_string())
                }
                saved => saved?,
            }
        }
        findings.sections.extend(sections);
    }
    if findings.sections.is_empty() && !findings.interrupted {
        return Err(match findings.skipped.first() {
            Some(what) => Error::device(format!("cannot check {what}")),
            None => Error::input("case", "no case of these parts has such a name"),
        });
    }
    save(folder, VALIDATION, || {
        serde_json::to_vec_pretty(&findings).map_err(std::io::Error::other)
    })?;
    Ok(findings)
}

/// Writes a file, if there is a folder, unless one of the user's has its name.
fn save(
    folder: Option<&Path>,
    name: &str,
    bytes: impl FnOnce() -> std::io::Result<Vec<u8>>,
) -> Result<()> {
    let Some(mut manifest) = folder.map(Manifest::of) else { return Ok(()) };
    manifest.check_writable(name, &[])?;
    manifest.write(name, |path| film::save(path, bytes()))
}
