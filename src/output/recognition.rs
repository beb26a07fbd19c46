//! Telling Throng's files from others of the same name by what they hold.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use serde_json::Value;

use super::names::{self, *};
use super::{checkpoint_file, parquet};
use crate::scenario::text;

/// Bytes that are read from an end of a file.
const SAMPLE: u64 = 4096;
/// Of the plots of a validation, in pixels.
const PLOT_WIDTH: u32 = 800;

fn json(path: &Path) -> Value {
    let text = path.is_file().then(|| text::read(path).ok()).flatten();
    text.and_then(|text| serde_json::from_str(&text).ok()).unwrap_or_default()
}

/// The first bytes of a file, or else the last.
pub fn sample(path: &Path, is_first: bool) -> Vec<u8> {
    let mut bytes = Vec::new();
    _ = File::open(path).and_then(|mut file| {
        let start = if is_first { 0 } else { file.metadata()?.len().saturating_sub(SAMPLE) };
        file.seek(SeekFrom::Start(start))?;
        file.take(SAMPLE).read_to_end(&mut bytes)
    });
    bytes
}

fn first_line(path: &Path) -> String {
    let lines = File::open(path).map(|file| BufReader::new(file.take(1 << 20)).lines());
    lines.ok().and_then(|mut lines| lines.next()?.ok()).unwrap_or_default()
}

fn holds(bytes: &[u8], text: &str) -> bool {
    bytes.windows(text.len()).any(|part| part == text.as_bytes())
}

/// Whether a file begins as one of its name from Throng does.
pub fn looks_written(path: &Path) -> bool {
    let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    let bytes = sample(path, true);
    let start = String::from_utf8_lossy(&bytes);
    let header = &*first_line(path);
    // A column that someone has added comes last.
    let ends_with =
        |last: &[&str]| header.rsplit(',').next().is_some_and(|end| last.contains(&end));
    match name {
        SUMMARY => json(path)["throng"].is_string(),
        VALIDATION => json(path)["sections"].is_array() && json(path)["throng"].is_string(),
        STUDY => json(path)["first_seed"].is_u64(),
        // Only a resolved scenario spells out these.
        SCENARIO => {
            let root = json(path);
            root["seed"].is_u64() && root["model"]["driving"].is_object()
        }
        PEOPLE => {
            header.starts_with("id,source,target,body,radius,mass,speed,delay,entry_time,")
                && ends_with(&["arrival_time", "fall_time", "speed_down", "urgency", "due_time"])
        }
        VISITS => header == "id,waypoint,arrival_time,service_start,departure_time",
        BACKLOG => header == "time,source,due,entered,waiting",
        CROSSINGS => header == "time,line,id,direction",
        FLOW => header == "time,line,direction,crossings,flow,total",
        AREAS => header == "time,area,people,density,speed",
        SAFETY => {
            header.starts_with("time,area,people,density_mean,") && ends_with(&["pressure_max"])
        }
        MAPS => {
            header.starts_with("x,y,person_seconds,density_mean,")
                && ends_with(&["pressure_max", "floor"])
        }
        RUNS => {
            header.starts_with("case,")
                && header.contains("seed,status,evacuation_time,")
                && ends_with(&["error", "warnings"])
        }
        CASES => {
            header.starts_with("case,")
                && header.contains("runs,evacuated,left_behind,")
                && ends_with(&["mean_of_evacuated", "alerted"])
        }
        TXT => {
            let has_four_decimals = |row: &str| {
                row.split('\t')
                    .nth(2)
                    .and_then(|x| x.split_once('.'))
                    .is_some_and(|x| x.1.len() == 4)
            };
            let mut lines = start.lines().skip(1);
            header.starts_with("# framerate: ")
                && lines.next().is_some_and(|line| line.starts_with("# id frame x/m y/m"))
                && lines.next().is_none_or(has_four_decimals)
        }
        // JuPedSim's own files have the same tables, but with row IDs. Until the first commit there
        // is only a page with no tables.
        SQLITE => {
            start.starts_with("SQLite format 3")
                && (start.contains(") WITHOUT ROWID") || !start.contains("CREATE"))
        }
        PARQUET => start.starts_with("PAR1") && holds(&sample(path, false), parquet::FRAMES_KEY),
        CHECKPOINT => bytes.starts_with(checkpoint_file::SIGNATURE),
        // After its header, Throng's encoder declares the colour space.
        _ if name.ends_with(".png") => {
            bytes.starts_with(b"\x89PNG") && bytes.get(37..41) == Some(b"sRGB")
        }
        _ => false,
    }
}

/// The files that Throng may have written to a folder with no manifest, by its summary, its study's plan
/// or its validation.
pub fn likely_files(folder: &Path) -> Vec<String> {
    let is_ours = |name| looks_written(&folder.join(name));
    let mut files = Vec::new();
    if is_ours(SUMMARY) {
        let scenario = json(&folder.join(SCENARIO));
        let has = |pointer| {
            scenario.pointer(pointer).and_then(Value::as_object).is_some_and(|all| !all.is_empty())
        };
        let parts = ["/waypoints", "/measure/lines", "/measure/areas", "/measure/safety"].map(has);
        let more = TRAJECTORIES.into_iter().chain([CHECKPOINT, BACKLOG]);
        files.extend(names::of_run(parts).into_iter().chain(more).map(String::from));
    }
    if is_ours(STUDY) {
        let plan = json(&folder.join(STUDY));
        let cases = plan["cases"].as_array().into_iter().flatten();
        files.extend(
            cases.filter_map(|case| Some(names::case_scenario(case["number"].as_u64()? as u32))),
        );
        files.extend([STUDY, RUNS, CASES].map(String::from));
    }
    if is_ours(VALIDATION) {
        let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
        let is_plot = |name: &String| {
            name.ends_with(".png")
                && sample(&folder.join(name), true).get(16..20) == Some(&PLOT_WIDTH.to_be_bytes())
        };
        files.extend(
            entries.filter_map(|entry| entry.file_name().into_string().ok()).filter(is_plot),
        );
        files.push(VALIDATION.into());
    }
    files
}
