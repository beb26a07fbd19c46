//! A fast crowd simulator for the GPU and the CPU.
//!
//! Read a [`Scenario`], make a [`Simulation`] of it, and then either step it yourself or let
//! [`Simulation::run`] write a folder of results.
//!
//! ```
//! use throng::{Options, Scenario, Simulation};
//!
//! let scenario = Scenario::from_json(r#"{
//!     "geometry": {"walkable": {"rect": [0, 0, 20, 4]}},
//!     "targets": {"exit": {"area": {"rect": [19, 0, 20, 4]}}},
//!     "sources": [{"area": {"rect": [0, 0, 5, 4]}, "count": 30, "target": "exit"}]
//! }"#)?;
//! let mut simulation = Simulation::new(&scenario, &Options::default())?;
//!
//! simulation.advance_to(5.0)?;
//! assert_eq!(simulation.people()?.len(), 30);
//!
//! simulation.advance_to(scenario.duration())?;
//! assert_eq!(simulation.summary().people.arrived, 30);
//! # Ok::<(), throng::Error>(())
//! ```
//!
//! Units are metres, seconds and kilograms. One seed gives the same run on one device, whatever
//! the number of threads and however often it is looked at.

#![forbid(unsafe_code)]
#![warn(missing_docs)]
// Probes, seeking, retuning and the like serve only the window. The full build reports dead code.
#![cfg_attr(not(feature = "window"), allow(dead_code))]

mod backend;
mod bench;
mod cautions;
mod director;
#[cfg(feature = "window")]
mod editor;
mod engine;
mod error;
mod film;
mod geometry;
mod import;
mod limits;
mod measure;
mod model;
mod navigation;
mod output;
mod overview;
mod packed;
mod playback;
mod population;
mod random;
mod render;
mod report;
mod run;
mod saved;
mod scenario;
mod simd;
mod simulation;
mod study;
mod summary;
#[cfg(test)]
mod testing;
mod time;
mod validate;
#[cfg(feature = "window")]
mod viewer;
mod world;

pub use backend::{Backend, Options, describe_devices};
pub use bench::{Benchmark, Measurements, bench};
pub use error::{Error, ErrorKind, Result};
pub use film::{Picture, Rendered, render};
pub use import::{Import, Imported, import};
pub use output::{Output, TrajectoryFormat};
pub use overview::Overview;
pub use playback::Subject;
pub use render::{ColourBy, Layer, Look, Theme};
pub use report::report;
pub use scenario::Scenario;
pub use scenario::examples::{example, examples};
pub use simulation::{Person, Simulation};
pub use study::{Runner, Study, Sweep};
pub use summary::{Alert, Flow, HeadCount, LineSummary, Status, Summary, TargetSummary, Timing};
pub use validate::{Findings, Validation, validate};
#[cfg(feature = "window")]
pub use viewer::{Window, view};
