//! What a study is asked to do, and the cases that follow from that.

use std::path::PathBuf;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::geometry::bounds_of;
use crate::scenario::Scenario;
use crate::scenario::format::Source;

const MOST_CASES: usize = 10_000;
pub(super) const MOST_SEEDS: u32 = 100_000;

/// Seeds times varied values. Every combination of the values is a case.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sweep {
    /// Its seed is each case's first.
    pub scenario: Scenario,
    /// Made if it does not exist. If it holds some of this study's runs, they are kept.
    pub folder: PathBuf,
    /// Runs of each case.
    pub seeds: u32,
    /// Paths and their values, as for [`Scenario::with`].
    pub varied: Vec<(String, Vec<String>)>,
    /// Seeds are added to a case until the 95% confidence interval of its mean evacuation time is
    /// narrower than this, s.
    pub ci_width: Option<f64>,
    /// But it gets no more than these.
    pub max_seeds: u32,
    /// Whether to start anew, in place of whatever study the folder holds. Inputs and other files of the
    /// user's are never touched.
    pub force: bool,
}

/// A case as it is asked for.
pub struct Variant {
    pub values: Vec<String>,
    /// Resolved.
    pub scenario: String,
    /// The files that it was read from.
    pub inputs: Arc<[PathBuf]>,
    /// Roughly.
    pub people: f64,
}

impl Sweep {
    /// Ten seeds of the scenario as it is.
    pub fn new(scenario: Scenario, folder: impl Into<PathBuf>) -> Self {
        let folder = folder.into();
        Self {
            scenario,
            folder,
            seeds: 10,
            varied: Vec::new(),
            ci_width: None,
            max_seeds: 1000,
            force: false,
        }
    }

    fn check(&self) -> Result<()> {
        let least = if self.ci_width.is_some() { 3 } else { 1 };
        if !(least..=MOST_SEEDS).contains(&self.seeds) {
            return Err(Error::input("seeds", format!("must be from {least} to {MOST_SEEDS}")));
        } else if self.ci_width.is_some_and(|width| !width.is_finite() || width <= 0.0) {
            return Err(Error::input("ci-width", "must be a number of seconds above zero"));
        } else if self.ci_width.is_some() && !(self.seeds..=MOST_SEEDS).contains(&self.max_seeds) {
            return Err(Error::input(
                "max-seeds",
                format!("must be from {} to {MOST_SEEDS}", self.seeds),
            ));
        }
        let mut cases = 1usize;
        for (k, (path, values)) in self.varied.iter().enumerate() {
            cases = cases.saturating_mul(values.len());
            let again = values
                .iter()
                .enumerate()
                .take(MOST_CASES)
                .find(|&(k, value)| values[..k].contains(value));
            let cause = match again {
                _ if path == "seed" => "the seeds vary anyway; say how many".into(),
                _ if self.varied[..k].iter().any(|earlier| earlier.0 == *path) => {
                    "it is named twice".into()
                }
                _ if self.varied[..k]
                    .iter()
                    .any(|earlier| earlier.0.starts_with(&format!("{path}."))) =>
                {
                    "it would overwrite a path that is named before it; name it first".into()
                }
                _ if values.is_empty() || values.contains(&String::new()) => {
                    "a value is missing".into()
                }
                _ if cases > MOST_CASES => format!("that makes over {MOST_CASES} cases, the limit"),
                Some((_, value)) => format!("the value {value} stands twice"),
                None => continue,
            };
            return Err(Error::input(path, format!("cannot be varied: {cause}")));
        }
        Ok(())
    }

    /// The last path's values change fastest.
    pub(super) fn variants(&self) -> Result<Vec<Variant>> {
        self.check()?;
        let mut combinations = vec![Vec::new()];
        for (_, values) in &self.varied {
            let longer = |start: &Vec<String>| {
                Vec::from_iter(
                    values.iter().map(|value| [start.clone(), vec![value.clone()]].concat()),
                )
            };
            combinations = combinations.iter().flat_map(longer).collect();
        }
        let variant = |values: Vec<String>| {
            let scenario =
                self.scenario.with_all(self.varied.iter().map(|(path, _)| path).zip(&values))?;
            let people = scenario.document.sources.iter().map(people).sum();
            Ok(Variant { values, scenario: scenario.to_json(), inputs: scenario.inputs, people })
        };
        combinations.into_iter().map(variant).collect()
    }
}

fn people(source: &Source) -> f64 {
    let ground = source.area.as_ref().map_or(0.0, |area| {
        let [low, high] = bounds_of(area);
        (high - low).element_product()
    });
    let listed = source.count.or(source.positions.as_ref().map(|list| list.len() as u64));
    listed.map_or(source.density.unwrap_or(0.0) * ground, |count| count as f64)
}
