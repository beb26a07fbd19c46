//! `throng validate`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use throng::{Result, Validation};

use super::arguments::{ChangeArguments, EngineArguments};
use super::progress::Activity;
use super::run::claim_folder;
use super::signals::Signals;
use super::{FAILURE, INTERRUPTED, print, say};

#[derive(Args)]
pub struct ValidateArguments {
    /// Folder for validation.json and the plots [default: a new one under runs/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Run only the fitted experiments and some two-way traffic, with 3 seeds
    #[arg(long)]
    quick: bool,
    /// Run only these parts: experiments, unfitted, size, diagram, two-way, crossing, situations,
    /// convergence, engines, phenomena, models, rimea, imo
    #[arg(long, value_name = "PARTS", value_delimiter = ',')]
    only: Vec<String>,
    /// Run only the cases whose name holds one of these
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    case: Vec<String>,
    /// Seeds for each case, counted from --seed [default: 10]
    #[arg(long, value_name = "N")]
    seeds: Option<u32>,
    #[command(flatten)]
    changes: ChangeArguments,
    #[command(flatten)]
    engine: EngineArguments,
}

pub fn validate(arguments: &ValidateArguments) -> Result<ExitCode> {
    let signals = Signals::install();
    let folder = arguments.out.clone().unwrap_or_else(|| claim_folder(Path::new("validation")));
    let mut validation = Validation::default();
    (validation.folder, validation.is_quick) = (Some(folder.clone()), arguments.quick);
    (validation.parts, validation.cases) = (arguments.only.clone(), arguments.case.clone());
    (validation.seeds, validation.changes) = (arguments.seeds, arguments.changes.all().collect());
    signals.defer();
    let mut activity = Activity::new();
    let findings = throng::validate(&validation, &arguments.engine.options(), |news| {
        activity.show(|| news.into());
        signals.verdict()
    });
    drop(activity);
    // A folder of our own making goes again, if nothing was put in it.
    let findings = findings
        .inspect_err(|_| _ = arguments.out.is_none().then(|| std::fs::remove_dir(&folder)))?;
    let printed = print(&findings.to_string());
    say(&format!("the figures and plots are in {}", folder.display()));
    Ok(match findings.passed() {
        _ if signals.is_interrupted() => INTERRUPTED.into(),
        true => printed,
        false => FAILURE.into(),
    })
}
