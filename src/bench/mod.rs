//! Measuring the speed of a machine.

mod agreement;
mod report;
mod timing;

use std::ops::ControlFlow;

pub use report::Measurements;

use crate::backend::{Backend, Options};
use crate::engine::gpu::adapters;
use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use report::{Outcome, Table};

const SIZES: [u64; 4] = [1_000, 10_000, 100_000, 1_000_000];
/// Of those sizes, one is left out if the last suggests that it would take longer than this, s.
const PATIENCE: f64 = 30.0;

/// What [`bench()`] measures: two streams that pass through each other in an open square.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Benchmark {
    /// The sizes of the crowd. If there are none: from a thousand to a million, as far as each
    /// device gets in reasonable time.
    pub people: Vec<u64>,
    /// Persons per m².
    pub density: f64,
    /// Simulated seconds that are timed, from rest.
    pub seconds: f64,
    /// The model's preset.
    pub preset: String,
}

impl Default for Benchmark {
    fn default() -> Self {
        Self {
            people: Vec::new(),
            density: 1.0,
            seconds: 1.0,
            preset: crate::model::presets::DEFAULT.into(),
        }
    }
}

impl Benchmark {
    fn check(&self) -> Result<()> {
        let names = crate::model::presets::NAMES;
        if let Some(people) =
            self.people.iter().find(|people| !(1..=limits::PEOPLE).contains(people))
        {
            Err(Error::input(
                "people",
                format!(
                    "{people} is out of range: it must be from 1 to {}, and commas part the sizes",
                    limits::PEOPLE
                ),
            ))
        } else if !(0.1..=6.0).contains(&self.density) {
            Err(Error::input(
                "density",
                format!("{} is out of range: it must be from 0.1 to 6 per m²", self.density),
            ))
        } else if !(0.05..=60.0).contains(&self.seconds) {
            Err(Error::input(
                "seconds",
                format!("{} is out of range: it must be from 0.05 to 60 s", self.seconds),
            ))
        } else if !names.contains(&self.preset.as_str()) {
            Err(Error::input(
                "preset",
                format!("{:?} is not one of {}", self.preset, names.join(", ")),
            ))
        } else {
            Ok(())
        }
    }
}

/// Times the engines over a range of sizes, as a whole and pass by pass. [`Backend::Auto`] stands
/// for both engines. A GPU is timed only if its results agree with the CPU's.
///
/// `observe` is told how it is going several times a second, and can interrupt it by returning
/// [`ControlFlow::Break`]. What was measured by then is kept.
pub fn bench(
    benchmark: &Benchmark,
    options: &Options,
    mut observe: impl FnMut(&str) -> ControlFlow<()>,
) -> Result<Measurements> {
    benchmark.check()?;
    let mut measurements = Measurements::new(benchmark);
    let mut backends = if options.backend == Backend::Gpu { vec![] } else { vec![Backend::Cpu] };
    if options.backend == Backend::Auto && adapters::all().is_empty() {
        measurements
            .notes
            .push(format!("Only the CPU engine is timed, as {}.", adapters::none_found()));
    } else if options.backend != Backend::Cpu {
        if observe("checking the GPU against the CPU").is_break() {
            return Ok(measurements);
        }
        let (agrees, note) = match agreement::check(&benchmark.preset, options) {
            Ok(agreement) => (agreement.holds(), agreement.to_string()),
            Err(error) if backends.is_empty() || error.kind() == ErrorKind::Input => {
                return Err(error);
            }
            Err(error) => {
                (false, format!("The GPU could not be checked, and is not timed: {error}"))
            }
        };
        measurements.notes.push(note);
        measurements.agrees = agrees;
        backends.extend(agrees.then_some(Backend::Gpu));
    }
    for backend in backends {
        let (options, mut table) = (options.clone().with_backend(backend), Table::new(backend));
        let mut pace = 0.0;
        for &people in if benchmark.people.is_empty() { &SIZES[..] } else { &benchmark.people } {
            let expected = pace * people as f64 * benchmark.seconds;
            if benchmark.people.is_empty() && expected > PATIENCE {
                let why = format!(
                    "left out, as it would take about {expected:.0} s; --people {people} asks for it"
                );
                table.rows.push((people, Outcome::Skipped(why)));
                continue;
            }
            let news = format!("timing {people} people on the {}", table.engine());
            match timing::time(benchmark, people, &options, &mut || observe(&news)) {
                Ok(Some(timing)) => {
                    (pace, table.device) = (timing.rate.recip(), timing.device.clone());
                    table.rows.push((people, Outcome::Timed(timing)));
                }
                Ok(None) => {
                    measurements.tables.push(table);
                    return Ok(measurements);
                }
                Err(error)
                    if error.kind() == ErrorKind::Input
                        && pace == 0.0
                        && measurements.tables.is_empty() =>
                {
                    return Err(error);
                }
                // A crowd that is too large for a device is a finding, and not the end.
                Err(error) => table.rows.push((people, Outcome::Skipped(error.to_string()))),
            }
        }
        measurements.tables.push(table);
    }
    Ok(measurements)
}
