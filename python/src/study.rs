//! Studies, and their single runs for a cluster's workers.

use std::path::PathBuf;
use std::sync::{LazyLock, Mutex};

use pyo3::prelude::*;
use throng::{Runner, Sweep};

use crate::scenario::Scenario;
use crate::{Interruption, ThrongError, lock, options, released};

/// Empty once it is closed, and its folder free again.
#[pyclass(frozen, module = "throng_sim._native")]
pub struct Study(Mutex<Option<throng::Study>>);

impl Study {
    fn with<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&mut throng::Study) -> throng::Result<T> + Send,
    ) -> PyResult<T> {
        let done = released(py, || lock(&self.0).as_mut().map(work).transpose())?;
        done.ok_or_else(|| ThrongError::new_err("the study is closed"))
    }
}

#[pymethods]
impl Study {
    /// `seeds` are the first number, the width of the interval to go on to, and the most.
    #[new]
    fn new(
        py: Python,
        scenario: &Scenario,
        folder: PathBuf,
        seeds: (u32, Option<f64>, u32),
        varied: Vec<(String, Vec<String>)>,
        force: bool,
    ) -> PyResult<Self> {
        let mut sweep = Sweep::new(scenario.0.clone(), folder);
        (sweep.seeds, sweep.ci_width, sweep.max_seeds) = seeds;
        (sweep.varied, sweep.force) = (varied, force);
        released(py, || throng::Study::open(&sweep)).map(|study| Self(Some(study).into()))
    }

    fn run(
        &self,
        py: Python,
        backend: &str,
        threads: Option<usize>,
        progress: Py<PyAny>,
    ) -> PyResult<()> {
        let (options, mut interruption) = (options(backend, threads)?, Interruption::default());
        let observe =
            |made, wanted| interruption.check(|py| progress.call1(py, (made, wanted)).map(drop));
        self.with(py, |study| study.run(&options, observe))?;
        interruption.pass_on()
    }

    fn missing(&self, py: Python) -> PyResult<Vec<(usize, u64)>> {
        self.with(py, |study| Ok(study.missing()))
    }

    fn made(&self, py: Python) -> PyResult<usize> {
        self.with(py, |study| Ok(study.made()))
    }

    fn scenario(&self, py: Python, case: usize) -> PyResult<String> {
        self.with(py, |study| study.scenario(case).map(String::from))
    }

    fn record(&self, py: Python, case: usize, seed: u64, result: &str) -> PyResult<()> {
        self.with(py, |study| study.record(case, seed, Ok(result)))
    }

    fn record_failure(&self, py: Python, case: usize, seed: u64, cause: &str) -> PyResult<()> {
        self.with(py, |study| study.record(case, seed, Err(cause)))
    }

    /// Writes the tables, and returns the statistics as text and the warnings.
    fn close(&self, py: Python) -> PyResult<(String, Vec<String>)> {
        let closing = self
            .with(py, |study| study.write_tables().map(|()| (study.to_string(), study.warnings())));
        py.detach(|| *lock(&self.0) = None);
        closing
    }
}

/// A worker's process keeps its sites from one run to the next.
#[pyfunction]
pub fn run_case(
    py: Python,
    scenario: &str,
    seed: u64,
    backend: &str,
    threads: Option<usize>,
) -> PyResult<String> {
    static RUNNER: LazyLock<Runner> = LazyLock::new(Runner::default);
    let options = options(backend, threads)?;
    Ok(py.detach(|| RUNNER.run(scenario, seed, &options)))
}
