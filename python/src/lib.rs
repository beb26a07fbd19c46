//! `throng_sim._native`: the library as it is, for the Python package to build on.
//!
//! Whatever may take long is done without the GIL.

mod scenario;
mod simulation;
mod study;

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use throng::{Backend, ErrorKind, Options};

pyo3::import_exception!(throng_sim.errors, ThrongError);
pyo3::import_exception!(throng_sim.errors, InputError);

fn raise(error: throng::Error) -> PyErr {
    match error.kind() {
        ErrorKind::Input => InputError::new_err(error.to_string()),
        _ => ThrongError::new_err(error.to_string()),
    }
}

fn released<T: Send>(py: Python, work: impl FnOnce() -> throng::Result<T> + Send) -> PyResult<T> {
    let outcome = py.detach(|| catch_unwind(AssertUnwindSafe(work)));
    outcome.unwrap_or_else(|panic| Err(throng::Error::from_panic(&*panic))).map_err(raise)
}

/// Only without the GIL, which whoever holds the lock may be waiting for.
fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Lets work that has released the GIL be stopped by Ctrl-C, or by any exception.
#[derive(Default)]
struct Interruption(Option<PyErr>);

impl Interruption {
    fn check(&mut self, also: impl FnOnce(Python) -> PyResult<()>) -> ControlFlow<()> {
        self.0 = Python::attach(|py| py.check_signals().and_then(|()| also(py))).err();
        if self.0.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn pass_on(self) -> PyResult<()> {
        self.0.map_or(Ok(()), Err)
    }
}

fn options(backend: &str, threads: Option<usize>) -> PyResult<Options> {
    let mut options = Options::default();
    options.threads = threads;
    Ok(options.with_backend(match backend {
        "auto" => Backend::Auto,
        "gpu" => Backend::Gpu,
        "cpu" => Backend::Cpu,
        _ => {
            return Err(InputError::new_err(format!(
                r#"backend: expected "auto", "gpu" or "cpu", found {backend:?}"#
            )));
        }
    }))
}

#[pyfunction]
fn check_engine(py: Python, backend: &str, threads: Option<usize>) -> PyResult<()> {
    let options = options(backend, threads)?;
    released(py, || options.check())
}

#[pyfunction]
fn report(py: Python, folder: PathBuf) -> PyResult<PathBuf> {
    released(py, || throng::report(folder))
}

#[pyfunction]
fn describe_devices(py: Python) -> String {
    py.detach(throng::describe_devices)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::scenario::Scenario;
    #[pymodule_export]
    use super::simulation::{Simulation, resume, run};
    #[pymodule_export]
    use super::study::{Study, run_case};
    #[pymodule_export]
    use super::{check_engine, describe_devices, report};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// A panic is caught, and raised as an exception. The hook is this module's alone.
    #[pymodule_init]
    fn quieten_panics(_module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        if std::env::var_os("THRONG_BACKTRACE").is_none() {
            std::panic::set_hook(Box::new(|_| {}));
        }
        Ok(())
    }
}
