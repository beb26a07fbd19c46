//! The names of the files in a results folder.

pub const SUMMARY: &str = "summary.json";
pub const SCENARIO: &str = "scenario.json";
pub const PEOPLE: &str = "people.csv";
pub const VISITS: &str = "visits.csv";
pub const BACKLOG: &str = "backlog.csv";
pub const CROSSINGS: &str = "crossings.csv";
pub const FLOW: &str = "flow.csv";
pub const AREAS: &str = "areas.csv";
pub const TXT: &str = "trajectory.txt";
pub const SQLITE: &str = "trajectory.sqlite";
pub const PARQUET: &str = "trajectory.parquet";
pub const SAFETY: &str = "safety.csv";
pub const MAPS: &str = "maps.csv";
/// In the order of the safety measures.
pub const PICTURES: [&str; 3] = ["map-density.png", "map-contact.png", "map-pressure.png"];
pub const CHECKPOINT: &str = "checkpoint.bin";
pub const REPORT: &str = "report.html";
/// Marks the folder of a study.
pub const STUDY: &str = "study.json";
/// The database comes first, to be read and to be removed.
pub const TRAJECTORIES: [&str; 3] = [SQLITE, PARQUET, TXT];
pub const RUNS: &str = "runs.csv";
pub const CASES: &str = "cases.csv";
pub const VALIDATION: &str = "validation.json";
pub const MANIFEST: &str = ".throng-files.json";
/// What SQLite keeps beside a database. A stale one would be played back into a new database.
pub const JOURNALS: [&str; 3] =
    ["trajectory.sqlite-journal", "trajectory.sqlite-wal", "trajectory.sqlite-shm"];

/// The files of any run whose scenario has waypoints, lines, areas and safety measures, or not.
pub fn of_run([waypoints, lines, areas, safety]: [bool; 4]) -> Vec<&'static str> {
    let parts: [(bool, &[&str]); 6] = [
        (true, &[SUMMARY, SCENARIO, PEOPLE]),
        (waypoints, &[VISITS]),
        (lines, &[CROSSINGS, FLOW]),
        (areas, &[AREAS]),
        (safety, &[SAFETY, MAPS]),
        (safety, &PICTURES),
    ];
    parts.into_iter().filter(|part| part.0).flat_map(|part| part.1).copied().collect()
}

/// In the folder of a study.
pub fn case_scenario(case: u32) -> String {
    format!("cases/{case}/{SCENARIO}")
}
