//! The names of the files in a results folder.

pub const SUMMARY: &str = "summary.json";
pub const SCENARIO: &str = "scenario.json";
pub const PEOPLE: &str = "people.csv";
pub const CROSSINGS: &str = "crossings.csv";
pub const FLOW: &str = "flow.csv";
pub const AREAS: &str = "areas.csv";
pub const TXT: &str = "trajectory.txt";
pub const SQLITE: &str = "trajectory.sqlite";
pub const PARQUET: &str = "trajectory.parquet";
