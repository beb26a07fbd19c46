//! Other programs do not end a run.

use std::ops::ControlFlow;

use rusqlite::{Connection, OpenFlags};
use throng::{Backend, Options, Output, Scenario, Simulation, Status, Study, Sweep};

use crate::support::*;

fn rows(database: &Connection) -> u32 {
    database.query_row("SELECT count(*) FROM trajectory_data", [], |row| row.get(0)).unwrap()
}

/// The reader is in the thread that steps, so a run that waited for it would never end.
#[test]
fn a_reader_of_the_database_neither_ends_nor_holds_up_a_run() {
    let scenario = room(1.0, crowd(40));
    let desk = Desk::with(&scenario);
    desk.succeed("run s.json --out alone");
    let expected = rows(&Connection::open(desk.path("alone/trajectory.sqlite")).unwrap());
    for (folder, until) in [("briefly", 20.0), ("past-the-end", f64::MAX)] {
        let (file, mut output, mut reader) =
            (desk.path(folder).join("trajectory.sqlite"), Output::new(desk.path(folder)), None);
        output.checkpoint_interval = Some(1e-3);
        let read = |simulation: &Simulation| {
            if (3.0..until).contains(&simulation.time()) {
                reader.get_or_insert_with(|| {
                    let database =
                        Connection::open_with_flags(&file, OpenFlags::SQLITE_OPEN_READ_ONLY)
                            .unwrap();
                    database.execute_batch("BEGIN").unwrap();
                    assert!(rows(&database) > 0);
                    database
                });
            } else {
                reader = None;
            }
            ControlFlow::Continue(())
        };
        let summary = start(&scenario, Backend::Cpu).run(&output, read).unwrap();
        assert_eq!(summary.status, Status::Evacuated);
        assert_eq!(
            summary.warnings.iter().any(|warning| warning.contains("trajectory.sqlite-wal")),
            reader.is_some()
        );
        drop(reader);
        desk.succeed(&format!("report {folder}"));
        // The one file is now whole.
        std::fs::copy(&file, desk.path("copy.sqlite")).unwrap();
        assert_eq!(
            rows(&Connection::open(desk.path("copy.sqlite")).unwrap()),
            expected,
            "{folder}"
        );
    }
    assert!(desk.files().keys().all(|path| !path.to_string_lossy().contains(".sqlite-")));
}

#[test]
fn a_reader_of_the_database_does_not_keep_a_run_from_resuming() {
    let scenario = room(1.0, crowd(40));
    let desk = Desk::with(&scenario);
    let break_off = |simulation: &Simulation| match simulation.time() > 3.0 {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    };
    let summary = start(&scenario, Backend::Cpu).run(&Output::new(desk.path("o")), break_off);
    assert_eq!(summary.unwrap().status, Status::Interrupted);
    let reader = Connection::open(desk.path("o/trajectory.sqlite")).unwrap();
    reader.execute_batch("BEGIN").unwrap();
    assert!(rows(&reader) > 0);
    desk.succeed("resume o");
    assert_eq!(desk.json("o/summary.json")["status"], "evacuated");
}

/// A folder in its place fails the replacing on any system, as a spreadsheet that has it open does on Windows.
#[test]
fn a_table_that_is_held_for_a_while_is_tried_again_with_a_warning() {
    let desk = Desk::with(&room(1.0, crowd(3)));
    let mut sweep = Sweep::new(Scenario::from_file(desk.path("s.json")).unwrap(), desk.path("o"));
    sweep.seeds = 3;
    let (mut study, table) = (Study::open(&sweep).unwrap(), desk.path("o/runs.csv"));
    std::fs::create_dir(&table).unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            // The other table is written just after this one has failed.
            while !desk.path("o/cases.csv").exists() {
                std::thread::sleep(std::time::Duration::from_millis(10));
            }
            std::fs::remove_dir(&table).unwrap();
        });
        study.run(&Options::default(), |_, _| ControlFlow::Continue(())).unwrap();
    });
    assert_eq!(desk.table("o/runs.csv").len(), 3);
    let warnings = study.warnings();
    assert!(warnings.len() == 1 && warnings[0].contains("runs.csv: cannot write"), "{warnings:?}");
}

#[cfg(unix)]
#[test]
fn under_nohup_a_closed_terminal_does_not_interrupt() {
    use std::process::{Command, Stdio};
    let slow = serde_json::json!({"sources.0.delay": 3000, "duration": 4000});
    let desk = Desk::with(&with(&room(2.0, crowd(3)), slow));
    let mut command = Command::new("nohup");
    command.args([
        env!("CARGO_BIN_EXE_throng"),
        "run",
        "s.json",
        "--out",
        "o",
        "--trajectory",
        "none",
    ]);
    let child = command
        .current_dir(desk.path(""))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    while !desk.path("o/summary.json").exists() {
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    Command::new("sh").args(["-c", &format!("kill -HUP {}", child.id())]).status().unwrap();
    assert_eq!(Outcome::from(child.wait_with_output().unwrap()).status, 0);
    assert_eq!(desk.json("o/summary.json")["status"], "evacuated");
}
