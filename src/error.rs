//! The library's one error type.

use std::any::Any;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

/// A result whose error is an [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The scenario or an option is wrong. Nothing was simulated.
    Input,
    /// No graphics adapter could run the scenario, or the adapter failed.
    Device,
    /// The state of the crowd stopped being finite.
    Diverged,
    /// Results could not be written.
    Output,
    /// A fault in Throng or in a library that it uses.
    Internal,
}

/// A failure. Its text names the file, the place in it and the cause.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    file: Option<PathBuf>,
    place: String,
    cause: String,
}

impl Error {
    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The error for what [`catch_unwind`] has caught.
    pub fn from_panic(panic: &(dyn Any + Send)) -> Self {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no reason given");
        let cause = format!(
            "internal error: {text}. This is a fault in Throng or a library of its, not in your input; \
             please report it with the scenario. THRONG_BACKTRACE=1 shows where it arose"
        );
        Self::new(ErrorKind::Internal, cause)
    }

    pub(crate) fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self { kind, file: None, place: String::new(), cause: cause.into() }
    }

    /// Bad input at `place`: a JSON path in the form `--set` takes, or an option's name.
    pub(crate) fn input(place: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { place: place.into(), ..Self::new(ErrorKind::Input, cause) }
    }

    pub(crate) fn device(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Device, cause)
    }

    pub(crate) fn output(file: &Path, cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Output, format!("cannot write: {cause}")).in_file(Some(file))
    }

    /// With a sentence after its cause.
    pub(crate) fn followed_by(self, sentence: &str) -> Self {
        Self { cause: format!("{}. {sentence}", self.cause), ..self }
    }

    pub(crate) fn without_file(self) -> Self {
        Self { file: None, ..self }
    }

    pub(crate) fn in_file(mut self, file: Option<&Path>) -> Self {
        self.file = self.file.or(file.map(Path::to_owned));
        self
    }
}

/// Does some work, and turns a panic in it into an error. The libraries for geometry, files and devices
/// report some failures in no other way.
pub(crate) fn catching_panics<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| Err(Error::from_panic(&*panic)))
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", file.display())?;
        }
        if !self.place.is_empty() {
            write!(f, "{}: ", self.place)?;
        }
        f.write_str(&self.cause)
    }
}

impl std::error::Error for Error {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_on_any_thread_of_a_pool_becomes_an_error_with_its_words() {
        use rayon::prelude::*;
        let work = || {
            (0..64)
                .into_par_iter()
                .try_for_each(|k| if k == 40 { panic!("vertex {k}") } else { Ok(()) })
        };
        let error = catching_panics(work).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Internal && error.to_string().contains("vertex 40"),
            "{error}"
        );
    }
}
