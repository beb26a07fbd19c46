//! Simulations that are stepped, and whole runs to a folder.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use throng::{Output, Person, Summary, TrajectoryFormat};

use crate::scenario::Scenario;
use crate::{InputError, Interruption, lock, options, released};

/// How long work goes on between two looks for Ctrl-C, which take the GIL.
const SLICE: Duration = Duration::from_millis(100);

fn to_json(summary: &Summary) -> String {
    serde_json::to_string(summary).expect("its keys are strings")
}

/// In the layout of `_PERSON` in `people.py`.
fn packed(person: &Person) -> impl Iterator<Item = u8> + use<> {
    let Person { position: [x, y], velocity: [u, v], orientation: [c, s], .. } = *person;
    let wholes = [i64::from(person.id), person.floor as i64].map(i64::to_le_bytes);
    let reals = [x, y, u, v, c, s, person.radius, person.height].map(f64::to_le_bytes);
    wholes.into_iter().chain(reals).flatten()
}

#[pyclass(frozen, module = "throng_sim._native")]
pub struct Simulation(Mutex<throng::Simulation>);

#[pymethods]
impl Simulation {
    #[new]
    fn new(
        py: Python,
        scenario: &Scenario,
        backend: &str,
        threads: Option<usize>,
    ) -> PyResult<Self> {
        let options = options(backend, threads)?;
        released(py, || throng::Simulation::new(&scenario.0, &options)).map(|new| Self(new.into()))
    }

    /// In slices, which no result depends on.
    fn advance_to(&self, py: Python, time: f64) -> PyResult<()> {
        let mut span = 0.125;
        while released(py, || {
            let (mut simulation, begun) = (lock(&self.0), Instant::now());
            let end =
                if simulation.is_finished() { time } else { time.min(simulation.time() + span) };
            simulation.advance_to(end)?;
            span *= if begun.elapsed() < SLICE { 2.0 } else { 0.5 };
            Ok(end < time)
        })? {
            py.check_signals()?;
        }
        Ok(())
    }

    /// The time, and whether the run has ended.
    fn status(&self, py: Python) -> (f64, bool) {
        py.detach(|| {
            let simulation = lock(&self.0);
            (simulation.time(), simulation.is_finished())
        })
    }

    fn summary(&self, py: Python) -> String {
        py.detach(|| to_json(&lock(&self.0).summary()))
    }

    fn people<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyByteArray>> {
        let bytes =
            released(py, || Ok(Vec::from_iter(lock(&self.0).people()?.iter().flat_map(packed))))?;
        Ok(PyByteArray::new(py, &bytes))
    }

    /// The first ID, and one more than the last.
    fn add_people(&self, py: Python, source: &str) -> PyResult<(u32, u32)> {
        released(py, || lock(&self.0).add_people(source)).map(|ids| (ids.start, ids.end))
    }

    fn remove_people(&self, py: Python, ids: Vec<u32>) -> PyResult<()> {
        released(py, || lock(&self.0).remove_people(&ids))
    }

    fn set_target(&self, py: Python, ids: Vec<u32>, targets: Vec<String>) -> PyResult<()> {
        released(py, || lock(&self.0).set_target(&ids, &targets))
    }

    fn set_door(&self, py: Python, name: &str, is_open: bool) -> PyResult<()> {
        released(py, || lock(&self.0).set_door(name, is_open))
    }
}

fn complete(
    py: Python,
    start: impl FnOnce() -> throng::Result<(throng::Simulation, Output)> + Send,
) -> PyResult<String> {
    let (mut interruption, mut checked) = (Interruption::default(), Instant::now());
    let summary = released(py, || {
        let (mut simulation, output) = start()?;
        simulation.run(&output, |_| {
            if checked.elapsed() < SLICE {
                return ControlFlow::Continue(());
            }
            checked = Instant::now();
            interruption.check(|_| Ok(()))
        })
    })?;
    interruption.pass_on().map(|()| to_json(&summary))
}

/// `files` are the format of the trajectories, their frame rate, and whether to replace earlier ones.
#[pyfunction]
pub fn run(
    py: Python,
    scenario: &Scenario,
    folder: PathBuf,
    files: (Option<String>, f64, bool),
    backend: &str,
    threads: Option<usize>,
) -> PyResult<String> {
    let (options, mut output) = (options(backend, threads)?, Output::new(folder));
    (output.fps, output.force) = (files.1, files.2);
    output.trajectory = match files.0.as_deref() {
        None => None,
        Some("sqlite") => Some(TrajectoryFormat::Sqlite),
        Some("txt") => Some(TrajectoryFormat::Txt),
        Some("parquet") => Some(TrajectoryFormat::Parquet),
        Some(other) => {
            return Err(InputError::new_err(format!(
                r#"trajectory: expected "sqlite", "txt", "parquet" or None, found {other:?}"#
            )));
        }
    };
    complete(py, || {
        output.check_for(&scenario.0)?;
        Ok((throng::Simulation::new(&scenario.0, &options)?, output))
    })
}

#[pyfunction]
pub fn resume(
    py: Python,
    folder: PathBuf,
    backend: &str,
    threads: Option<usize>,
) -> PyResult<String> {
    let options = options(backend, threads)?;
    complete(py, || throng::Simulation::resume(folder, &options))
}
