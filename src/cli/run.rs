//! `throng run` and `throng resume`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use throng::{ErrorKind, Output, Result, Scenario, Simulation, Status, TrajectoryFormat};

use super::arguments::{ResumeArguments, RunArguments};
use super::progress::Progress;
use super::signals::Signals;
use super::{INTERRUPTED, closing, print, say, warn};

pub fn run(arguments: &RunArguments) -> Result<ExitCode> {
    let signals = Signals::install();
    let scenario = Scenario::from_file_with(&arguments.scenario, arguments.changes.all())?;
    let unused = || numbered_folders(&arguments.scenario).find(|folder| !folder.exists());
    let mut output =
        arguments.files.output(arguments.out.clone().or_else(unused).unwrap_or_default());
    output.checkpoint_interval = Some(arguments.checkpoint_every).filter(|&seconds| seconds != 0.0);
    output.check_for(&scenario)?;
    let simulation = Simulation::new(&scenario, &arguments.engine.options())?;
    let start = simulation.summary();
    warn(&start.warnings);
    say(&format!("running {} people on {}", start.people.planned, start.device));

    warn(bulk_warning(&output, start.people.entered).as_slice());

    signals.defer();
    if arguments.out.is_none() {
        output.folder = claim_folder(&arguments.scenario);
    }
    complete(simulation, &output, &signals)
}

pub fn resume(arguments: &ResumeArguments) -> Result<ExitCode> {
    let signals = Signals::install();
    let (simulation, output) = Simulation::resume(&arguments.folder, &arguments.engine.options())?;
    let start = simulation.summary();
    warn(&start.warnings);
    say(&format!("resuming at {:.2} s on {}", start.simulated_time, start.device));
    signals.defer();
    complete(simulation, &output, &signals)
}

fn complete(mut simulation: Simulation, output: &Output, signals: &Signals) -> Result<ExitCode> {
    let start = simulation.summary();
    let mut progress = Progress::new(&simulation);
    let outcome = simulation.run(output, |simulation| {
        progress.show(simulation);
        signals.verdict()
    });
    drop(progress);
    let folder = output.folder.display();
    let has_checkpoint = output.folder.join("checkpoint.bin").exists();
    let way_on =
        if has_checkpoint { ", and `throng resume` goes on from their checkpoint" } else { "" };
    let summary = outcome.inspect_err(|error| {
        if error.kind() != ErrorKind::Input && output.folder.join("summary.json").exists() {
            let way_on = if error.kind() == ErrorKind::Diverged { "" } else { way_on };
            say(&format!(
                "stopped at {:.2} s; the results in {folder} are partial{way_on}",
                simulation.time()
            ));
        }
    })?;
    warn(&Vec::from_iter(
        summary.warnings.iter().filter(|warning| !start.warnings.contains(warning)).cloned(),
    ));
    let printed = print(&closing::describe(&summary, &output.folder));
    if summary.status == Status::Interrupted {
        say(&format!(
            "interrupted at {:.2} s; the results in {folder} are partial{way_on}",
            summary.simulated_time
        ));
        return Ok(ExitCode::from(INTERRUPTED));
    }
    Ok(printed)
}

/// Tells of trajectories that will soon fill a disk.
fn bulk_warning(output: &Output, people: u64) -> Option<String> {
    let (bytes, remedy) = match output.trajectory? {
        TrajectoryFormat::Parquet => (24.0, "a lower --fps"),
        TrajectoryFormat::Txt => (28.0, "--trajectory parquet, a lower --fps"),
        _ => (48.0, "--trajectory parquet, a lower --fps"),
    };
    let megabytes = bytes * people as f64 * output.fps / 1e6;
    (megabytes >= 100.0).then(|| {
        format!("trajectories will take about {megabytes:.0} MB for each simulated second; consider {remedy} or --trajectory none")
    })
}

/// `runs/room-1`, `runs/room-2` and so on for `room.json`.
fn numbered_folders(scenario: &Path) -> impl Iterator<Item = PathBuf> {
    let stem = scenario.file_stem().unwrap_or_default().to_string_lossy();
    (1u64..).map(move |number| Path::new("runs").join(format!("{stem}-{number}")))
}

/// Makes the first numbered folder that no other run has made, even a moment ago. Any other
/// failure is left for the run to meet and report.
pub fn claim_folder(scenario: &Path) -> PathBuf {
    _ = std::fs::create_dir("runs");
    let is_taken = |folder: &PathBuf| {
        std::fs::create_dir(folder)
            .is_err_and(|error| error.kind() == std::io::ErrorKind::AlreadyExists)
    };
    numbered_folders(scenario).find(|folder| !is_taken(folder)).unwrap_or_default()
}
