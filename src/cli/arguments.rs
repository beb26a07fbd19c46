//! The commands and their flags.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use throng::{Result, Scenario};

/// A fast crowd simulator for the GPU and the CPU.
#[derive(Parser)]
#[command(version, after_help = "Exit status: 0 done, 1 failed, 2 bad input, 130 interrupted.")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Simulate a scenario and write its results to a folder
    Run(RunArguments),
    /// Read and verify a scenario and print what it holds, simulating nothing
    Check(ScenarioArguments),
    /// List the devices, and say what `--backend auto` picks and why
    Devices,
    /// Print the JSON Schema of scenarios
    Schema,
}

#[derive(Args)]
pub struct ScenarioArguments {
    /// The scenario's JSON file
    pub scenario: PathBuf,
    /// Change a value, as in sources.0.count=500; VALUE is JSON, or else a string
    #[arg(long, value_name = "PATH=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct RunArguments {
    #[command(flatten)]
    pub input: ScenarioArguments,
    /// Folder for the results [default: a new one under runs/]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Replace earlier results in the folder
    #[arg(long)]
    pub force: bool,
    /// The engine; `gpu` accepts a software adapter too
    #[arg(long, value_enum, default_value = "auto")]
    pub backend: BackendName,
    /// Threads for set-up and the CPU engine [default: one to each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    /// Replace the scenario's seed
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Replace the scenario's duration, in seconds
    #[arg(long, value_name = "S")]
    pub duration: Option<f64>,
    /// The format of the trajectories
    #[arg(long, value_enum, default_value = "sqlite")]
    pub trajectory: TrajectoryName,
    /// Frames of the trajectories per simulated second
    #[arg(long, value_name = "N", default_value_t = 10.0)]
    pub fps: f64,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum BackendName {
    Auto,
    Gpu,
    Cpu,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum TrajectoryName {
    Sqlite,
    Txt,
    None,
}

fn assignment(text: &str) -> std::result::Result<(String, String), &'static str> {
    let (path, value) =
        text.split_once('=').ok_or("expected PATH=VALUE, as in sources.0.count=500")?;
    Ok((path.trim().into(), value.into()))
}

impl ScenarioArguments {
    /// Reads the scenario with the changes of `--set`, and then `more`.
    pub fn read(&self, more: impl IntoIterator<Item = (String, String)>) -> Result<Scenario> {
        Scenario::from_file_with(&self.scenario, self.set.iter().cloned().chain(more))
    }
}
