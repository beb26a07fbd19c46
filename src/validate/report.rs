//! What a validation found, as text and as `validation.json`.

use std::fmt;

use serde::Serialize;

const VERSION: u32 = 1;

/// One figure, held against another.
#[derive(Clone, Debug, Serialize)]
pub struct Check {
    pub case: String,
    pub figure: &'static str,
    /// What it is held against: the section says what that is.
    pub reference: f64,
    /// The mean over the seeds, and their standard deviation.
    pub simulated: f64,
    pub deviation: f64,
    /// `simulated / reference - 1`, or 1 if anyone was left behind.
    pub error: f64,
    /// The lowest and the highest error that pass, of which either may be missing.
    pub limits: [Option<f64>; 2],
    pub left_behind: u64,
}

impl Check {
    pub fn passed(&self) -> bool {
        let [low, high] = self.limits;
        self.left_behind == 0
            && low.is_none_or(|low| self.error >= low)
            && high.is_none_or(|high| self.error <= high)
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Section {
    pub name: &'static str,
    pub title: String,
    /// What the checks' reference is.
    pub reference: &'static str,
    pub checks: Vec<Check>,
    /// Of the errors' sizes, where that means something; and the most that passes.
    pub mean_error: Option<f64>,
    pub mean_limit: Option<f64>,
    /// For a named test: what it asks, and whose the tolerance is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub criterion: Option<&'static str>,
}

impl Section {
    pub fn new(
        name: &'static str,
        title: impl Into<String>,
        reference: &'static str,
        checks: Vec<Check>,
    ) -> Self {
        Self {
            name,
            title: title.into(),
            reference,
            checks,
            mean_error: None,
            mean_limit: None,
            criterion: None,
        }
    }

    pub fn with_mean(self, mean_limit: Option<f64>) -> Self {
        let mean = super::gauge::mean(self.checks.iter().map(|check| check.error.abs()));
        Self { mean_error: Some(mean), mean_limit, ..self }
    }

    fn result(&self) -> &'static str {
        if !self.checks.iter().all(Check::passed) {
            "MISSED"
        } else if self.checks.iter().all(|check| check.limits == [None; 2]) {
            "reported, with no limit"
        } else {
            "met"
        }
    }

    fn misses_mean(&self) -> bool {
        self.mean_error.zip(self.mean_limit).is_some_and(|(mean, limit)| mean > limit)
    }
}

/// What [`validate`](super::validate) found. Its text is a table of every figure.
#[derive(Clone, Debug, Serialize)]
pub struct Findings {
    version: u32,
    throng: &'static str,
    backend: crate::Backend,
    seeds: u32,
    changes: Vec<(String, String)>,
    pub(super) sections: Vec<Section>,
    /// What could not be checked, and why.
    pub(super) skipped: Vec<String>,
    /// Why plots were not written.
    #[serde(skip)]
    pub(super) unsaved: Vec<String>,
    pub(super) interrupted: bool,
}

impl Findings {
    pub(super) fn new(bench: &super::bench::Bench) -> Self {
        Self {
            version: VERSION,
            throng: env!("CARGO_PKG_VERSION"),
            backend: bench.backend,
            seeds: bench.plan.seed_count(),
            changes: bench.plan.changes.clone(),
            sections: Vec::new(),
            skipped: Vec::new(),
            unsaved: Vec::new(),
            interrupted: false,
        }
    }

    /// Whether it ran to its end, and every figure is within its limits.
    pub fn passed(&self) -> bool {
        !self.interrupted && self.misses() == 0
    }

    fn misses(&self) -> usize {
        let in_section = |section: &Section| {
            section.checks.iter().filter(|check| !check.passed()).count()
                + usize::from(section.misses_mean())
        };
        self.sections.iter().map(in_section).sum()
    }
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { case, figure, reference, simulated, deviation, .. } = self;
        let limit = match self.limits.map(|limit| limit.map(|share| 100.0 * share)) {
            [Some(low), Some(high)] if (low + high).abs() < 1e-9 => format!("±{high:.0}%"),
            [Some(low), Some(high)] => format!("{low:.0}…{high:+.0}%"),
            [Some(low), None] => format!("≥ {low:.0}%"),
            [None, Some(high)] => format!("≤ {high:.0}%"),
            [None, None] => String::new(),
        };
        let verdict = match self.left_behind {
            0 if self.passed() => String::new(),
            0 => "MISS".into(),
            people => format!("MISS: {people} left behind"),
        };
        let error = 100.0 * self.error;
        let line = format!(
            "{case:<26} {figure:<8}{reference:>10.2}{simulated:>8.2} ± {deviation:<5.2}{error:>+6.1}% {limit:>7}  {verdict}"
        );
        writeln!(f, "  {}", line.trim_end())
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for section in &self.sections {
            writeln!(f, "{}", section.title)?;
            section
                .criterion
                .map_or(Ok(()), |criterion| writeln!(f, "  Criterion: {criterion}"))?;
            writeln!(
                f,
                "  {:<35}{:>10}{:>15} {:>7} {:>7}",
                "", section.reference, "simulated", "error", "limit"
            )?;
            section.checks.iter().try_for_each(|check| check.fmt(f))?;
            if section.criterion.is_some() {
                writeln!(f, "  Result: {}", section.result())?;
            }
            if let Some(mean) = section.mean_error {
                let limit = section.mean_limit.map(|limit| format!(" {:>6.0}%", 100.0 * limit));
                let verdict = if section.misses_mean() { "  MISS" } else { "" };
                writeln!(
                    f,
                    "  {:<61}{:>6.1}%{}{verdict}",
                    "mean size of the errors",
                    100.0 * mean,
                    limit.unwrap_or_default()
                )?;
            }
            writeln!(f)?;
        }
        self.skipped.iter().try_for_each(|what| writeln!(f, "not checked: {what}"))?;
        self.unsaved.iter().try_for_each(|cause| writeln!(f, "plot not saved: {cause}"))?;
        writeln!(
            f,
            "Flows are in persons/s, densities in 1/m², speeds in m/s, times in s, forces in N; ± is the deviation between seeds."
        )?;
        match self.misses() {
            _ if self.interrupted => writeln!(f, "interrupted"),
            0 => writeln!(f, "passed"),
            1 => writeln!(f, "failed: 1 figure misses its limit"),
            misses => writeln!(f, "failed: {misses} figures miss their limits"),
        }
    }
}
