//! What a study keeps of one run.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::measure::Curve;
use crate::measure::crowding::Crowding;
use crate::summary::Summary;

/// Of all the files of a study.
pub const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Record {
    pub version: u32,
    pub seed: u64,
    pub outcome: Outcome,
    pub course: Course,
}

/// What the tables need.
#[derive(Clone, Serialize, Deserialize)]
pub struct Outcome {
    /// `None` if the run never got going.
    pub summary: Option<Summary>,
    pub error: Option<String>,
    /// Whether the machine was at fault, so that another try may succeed.
    pub is_worth_retrying: bool,
    /// Whether it was made by a version that raised no alerts.
    #[serde(skip)]
    pub is_unchecked: bool,
}

/// What a report needs besides.
#[derive(Default, Serialize, Deserialize)]
pub struct Course {
    pub arrivals: Curve,
    /// By line.
    pub crossings: BTreeMap<String, Curve>,
    pub crowding: Crowding,
    /// If entrants were held back: how many were due, and how many had entered.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub backlog: Option<[Curve; 2]>,
}

impl Record {
    pub fn failure(seed: u64, cause: String, is_worth_retrying: bool) -> Self {
        let outcome =
            Outcome { summary: None, error: Some(cause), is_worth_retrying, is_unchecked: false };
        Self { version: VERSION, seed, outcome, course: Course::default() }
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("its keys are strings") + "\n"
    }
}

/// Reads one of a study's files. An error is its cause.
pub fn parse<T: serde::de::DeserializeOwned>(text: &str) -> Result<T, String> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u64,
    }
    let damaged = |error| format!("is damaged: {error}");
    match serde_json::from_str::<Versioned>(text).map_err(damaged)?.version {
        1 => serde_json::from_str(text).map_err(damaged),
        later => Err(format!("is of version {later}, which needs a later Throng")),
    }
}
