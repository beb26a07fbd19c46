//! A run that is cut short leaves readable results that say so.

use std::process::{Command, Stdio};
use std::time::Duration;

use serde_json::json;

use crate::support::*;

const PEOPLE: usize = 60;

/// A crowd that never sets off.
fn endless() -> Desk {
    let mut scenario = room(
        1.0,
        json!([{"area": {"rect": [0, 0, 8, 6]}, "count": PEOPLE, "speed": 0, "target": "out"}]),
    );
    scenario["duration"] = 400_000.into();
    Desk::with(&scenario)
}

/// Checks that the trajectory holds some whole frames and nothing else.
fn assert_whole_frames(desk: &Desk, folder: &str, format: &str) {
    let (rows, frames) = if format == "txt" {
        let rows = desk.trajectory(folder);
        (rows.len(), rows.last().unwrap()[1] as usize + 1)
    } else if format == "parquet" {
        use parquet::file::reader::{FileReader, SerializedFileReader};
        use parquet::record::RowAccessor;
        let file = std::fs::File::open(desk.path(folder).join("trajectory.parquet")).unwrap();
        let file = SerializedFileReader::new(file).unwrap();
        let frames: Vec<i32> =
            file.get_row_iter(None).unwrap().map(|row| row.unwrap().get_int(0).unwrap()).collect();
        (frames.len(), frames[frames.len() - 1] as usize + 1)
    } else {
        let database =
            rusqlite::Connection::open(desk.path(folder).join("trajectory.sqlite")).unwrap();
        assert_eq!(
            database
                .query_row("PRAGMA integrity_check", [], |row| row.get::<_, String>(0))
                .unwrap(),
            "ok"
        );
        let count = |table| {
            database
                .query_row(&format!("SELECT count(*) FROM {table}"), [], |row| row.get::<_, u32>(0))
                .unwrap() as usize
        };
        (count("trajectory_data"), count("frame_data"))
    };
    assert!(frames > 5 && rows == frames * PEOPLE, "{folder}: {rows} rows in {frames} frames");
}

#[test]
fn a_signal_leaves_whole_frames_and_a_summary_that_says_partial() {
    let desk = endless();
    for backend in backends().into_iter().map(flag) {
        for (signal, format) in [
            ("INT", "txt"),
            ("INT", "sqlite"),
            ("TERM", "sqlite"),
            ("HUP", "sqlite"),
            ("KILL", "sqlite"),
            ("INT", "parquet"),
            ("KILL", "parquet"),
        ] {
            let folder = format!("{backend}-{signal}-{format}");
            let mut command = desk.command(&format!(
                "run s.json --backend {backend} --trajectory {format} --out {folder}"
            ));
            let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
            let file = desk.path(&folder).join(format!("trajectory.{format}"));
            let has_grown = (0..6000).any(|_| {
                std::thread::sleep(Duration::from_millis(20));
                file.metadata().is_ok_and(|metadata| metadata.len() > 100_000)
            });
            // Twice, as `timeout` sends it.
            Command::new("sh")
                .args(["-c", &format!("kill -{signal} {0}; kill -{signal} {0} 2>&-", child.id())])
                .status()
                .unwrap();
            let output = child.wait_with_output().unwrap();
            assert!(has_grown, "{folder}");

            assert_whole_frames(&desk, &folder, format);
            let summary = desk.json(&format!("{folder}/summary.json"));
            assert_eq!(
                (&summary["partial"], &summary["evacuation_time"]),
                (&json!(true), &json!(null))
            );
            if signal != "KILL" {
                let outcome = Outcome::from(output);
                assert!(
                    outcome.status == 130 && outcome.stderr.contains("are partial"),
                    "{}",
                    outcome.stderr
                );
                assert_eq!(summary["status"], "interrupted");
                assert_eq!(desk.table(&format!("{folder}/people.csv")).len(), PEOPLE);
            }
        }
    }
}

#[test]
fn after_a_write_has_failed_no_event_is_later_than_the_summary() {
    // People enter and cross the line all the time.
    let inflow =
        json!([{"area": {"rect": [6, 0, 8, 60]}, "count": 5000, "rate": 60, "target": "out"}]);
    let desk = Desk::with(&json!({
        "geometry": {"walkable": {"rect": [0, 0, 12, 60]}},
        "targets": {"out": {"area": {"rect": [11, 0, 12, 60]}}},
        "sources": inflow,
        "measure": {"lines": {"all": [[8, 0], [8, 60]]}},
    }));
    for backend in backends().into_iter().map(flag) {
        let script =
            format!("ulimit -f 1000; exec \"$0\" run s.json --backend {backend} --out {backend}");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_throng")]).current_dir(desk.path("."));
        // Lavapipe's cache of shaders would meet the limit too.
        assert_eq!(
            shell.env("MESA_SHADER_CACHE_DISABLE", "true").output().unwrap().status.code(),
            Some(1)
        );
        let summary = desk.json(&format!("{backend}/summary.json"));
        let crossings = desk.table(&format!("{backend}/crossings.csv"));
        assert!(
            crossings.len() > 50 && summary["lines"]["all"]["crossings"] == crossings.len(),
            "{summary}"
        );
        let people = desk.table(&format!("{backend}/people.csv"));
        let entries = people.iter().filter_map(|row| row["entry_time"].parse::<f64>().ok());
        assert!(entries.fold(0.0, f64::max) <= summary["simulated_time"].as_f64().unwrap() + 1e-9);
    }
}

#[test]
fn a_write_that_fails_leaves_whole_frames_and_a_summary_that_says_partial() {
    let desk = endless();
    for format in ["txt", "sqlite", "parquet"] {
        // A limit on the size of files fails writes as a full disk does, and needs no privileges.
        let script =
            format!("ulimit -f 200; exec \"$0\" run s.json --trajectory {format} --out {format}");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_throng")]).current_dir(desk.path("."));
        let outcome = Outcome::from(shell.output().unwrap());
        assert_eq!(outcome.status, 1, "{}", outcome.stderr);
        assert!(
            outcome.stderr.contains(&format!("trajectory.{format}: cannot write")),
            "{}",
            outcome.stderr
        );
        assert!(outcome.stderr.contains("are partial"));

        assert_whole_frames(&desk, format, format);
        let summary = desk.json(&format!("{format}/summary.json"));
        assert_eq!((&summary["status"], &summary["partial"]), (&json!("failed"), &json!(true)));
        assert_eq!(desk.table(&format!("{format}/people.csv")).len(), PEOPLE);
        assert!(!desk.table(&format!("{format}/areas.csv")).is_empty());
    }
}
