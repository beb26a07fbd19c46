//! `throng bench`.

use std::process::ExitCode;

use clap::Args;
use throng::{Benchmark, Result};

use super::arguments::EngineArguments;
use super::progress::Activity;
use super::signals::Signals;
use super::{FAILURE, INTERRUPTED, print, say};

#[derive(Args)]
#[command(allow_negative_numbers = true, after_help = "Here `--backend auto` times both engines.")]
pub struct BenchArguments {
    /// Sizes of the crowd [default: from 1000 to 1000000, as far as a device gets in reasonable time]
    #[arg(long, value_name = "N,N", value_delimiter = ',')]
    people: Vec<u64>,
    /// Persons per m², from 0.1 to 6
    #[arg(long, value_name = "D", default_value_t = Benchmark::default().density)]
    density: f64,
    /// Simulated seconds that are timed, from 0.05 to 60
    #[arg(long, value_name = "S", default_value_t = Benchmark::default().seconds)]
    seconds: f64,
    /// The model's preset
    #[arg(long, value_name = "NAME", default_value_t = Benchmark::default().preset)]
    preset: String,
    #[command(flatten)]
    engine: EngineArguments,
}

pub fn bench(arguments: &BenchArguments) -> Result<ExitCode> {
    let signals = Signals::install();
    let mut benchmark = Benchmark::default();
    (benchmark.people, benchmark.preset) = (arguments.people.clone(), arguments.preset.clone());
    (benchmark.density, benchmark.seconds) = (arguments.density, arguments.seconds);
    signals.defer();
    let mut activity = Activity::new();
    let measurements = throng::bench(&benchmark, &arguments.engine.options(), |news| {
        activity.show(|| news.into());
        signals.verdict()
    })?;
    drop(activity);
    let printed = print(&measurements.to_string());
    Ok(match measurements.passed() {
        _ if signals.is_interrupted() => {
            say("interrupted; the figures are those measured so far");
            INTERRUPTED.into()
        }
        true => printed,
        false => FAILURE.into(),
    })
}
