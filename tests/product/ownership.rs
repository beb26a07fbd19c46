//! A command removes or replaces only what Throng wrote, and never an input.

use serde_json::json;

use crate::support::*;

const PLACES: &str = "x,y\n1,1\n2,2\n";

fn reading(file: &str) -> Desk {
    let sources = json!([{"positions": {"file": file}, "target": "out"}]);
    let desk = Desk::with(&with(&room(2.0, sources), json!({"measure.areas": null})));
    desk.write(&file.replace('\\', "/"), PLACES);
    desk
}

#[test]
fn an_input_is_never_overwritten_and_force_is_not_recommended_for_it() {
    for (input, folder) in [("people.csv", "."), ("o\\flow.csv", "o"), ("o/../o/summary.json", "o")]
    {
        let desk = reading(input);
        desk.write(&format!("{folder}/areas.csv"), "mine");
        for force in ["", " --force"] {
            let said = desk.refuse(&format!("run s.json --out {folder}{force}"), "is an input");
            assert!(!said.contains("--force"), "{said}");
        }
    }
    let desk = reading("o/runs.csv");
    desk.refuse("sweep s.json --out o --force", "runs.csv: is an input");
}

#[test]
fn a_result_that_has_become_an_input_is_kept() {
    let desk = Desk::with(&room(2.0, crowd(3)));
    desk.succeed("run s.json --out o");
    // Those who crossed its line enter at those times.
    let timetable = r#"--set sources.0={"positions":[[1,1]],"times":{"file":"o/crossings.csv"},"target":"out"}"#;
    desk.refuse(&format!("run s.json --out o --force {timetable}"), "crossings.csv: is an input");
    let crossings = desk.read("o/crossings.csv");
    desk.succeed(&format!("run s.json --out o --force {timetable} --set measure=null"));
    assert!(desk.read("o/crossings.csv") == crossings && !desk.path("o/flow.csv").exists());

    let scenario = desk.read("o/scenario.json");
    desk.refuse("run o/scenario.json --out o --force --seed 5", "scenario.json: is an input");
    desk.succeed("run o/scenario.json --out o --force");
    assert_eq!(desk.read("o/scenario.json"), scenario);
}

#[cfg(unix)]
#[test]
fn links_lead_to_no_loss() {
    let desk = reading("places.csv");
    std::fs::create_dir(desk.path("o")).unwrap();
    std::fs::hard_link(desk.path("places.csv"), desk.path("o/people.csv")).unwrap();
    desk.refuse("run s.json --out o --force", "people.csv: is an input");
    std::fs::remove_file(desk.path("o/people.csv")).unwrap();
    std::os::unix::fs::symlink("../nowhere.csv", desk.path("o/flow.csv")).unwrap();
    desk.refuse("run s.json --out o --force", "flow.csv: was not written by Throng");
}

#[test]
fn a_file_of_the_user_s_with_a_result_s_name_stays_or_is_refused() {
    let desk = reading("places.csv");
    let others =
        ["areas.csv", "report.html", "trajectory.sqlite", "map-density.png", "study.json", ".lock"];
    others.iter().for_each(|name| desk.write(&format!("o/{name}"), "mine"));
    desk.succeed("run s.json --out o --trajectory txt");
    desk.succeed("run s.json --out o --trajectory txt --force");
    assert!(others.iter().all(|name| desk.read(&format!("o/{name}")) == "mine"));
    desk.refuse("run s.json --out o --force", "trajectory.sqlite: was not written by Throng");
    desk.refuse("report o", "report.html: was not written by Throng");
    desk.succeed("render o --out a.png");
}

#[test]
fn results_that_someone_has_edited_are_theirs() {
    let desk = Desk::with(&room(2.0, crowd(3)));
    for (command, names) in [
        ("run s.json --out r --force", &["r/people.csv", "r/scenario.json"][..]),
        ("report r", &["r/report.html"]),
        ("sweep s.json --out w --seeds 1 --force", &["w/runs.csv", "w/cases/1/scenario.json"]),
    ] {
        desk.succeed(command);
        for name in names {
            let written = desk.read(name);
            desk.write(name, &written.replacen('1', "7", 1));
            desk.refuse(command, "has been changed since Throng wrote it");
            // Other line ends are no edit.
            desk.write(name, &written.replace('\n', "\r\n"));
            desk.succeed(command);
        }
    }
}

#[test]
fn trajectories_that_someone_has_added_to_are_theirs() {
    let desk = Desk::with(&room(2.0, crowd(3)));
    desk.succeed("run s.json --out t --trajectory txt");
    let written = desk.read("t/trajectory.txt");
    desk.write("t/trajectory.txt", &(written.clone() + "# my notes\n"));
    desk.refuse("run s.json --out t --force --trajectory txt", "trajectory.txt: has been changed");
    desk.write("t/trajectory.txt", &written.replace('\n', "\r\n"));
    desk.succeed("run s.json --out t --force --trajectory txt");

    desk.succeed("run s.json --out o");
    let database = || rusqlite::Connection::open(desk.path("o/trajectory.sqlite")).unwrap();
    database().query_row("SELECT count(*) FROM trajectory_data", [], |_| Ok(())).unwrap();
    desk.succeed("run s.json --out o --force");
    database().execute("CREATE TABLE notes (text)", []).unwrap();
    desk.refuse("run s.json --out o --force", "trajectory.sqlite: has been changed");
    // Also where it has no checksum.
    std::fs::remove_file(desk.path("o/.throng-files.json")).unwrap();
    desk.refuse("run s.json --out o --force", "trajectory.sqlite: has been changed");
}

#[test]
fn a_report_tells_of_files_that_were_edited_or_removed() {
    let desk = Desk::with(&room(2.0, crowd(3)));
    desk.succeed("run s.json --out r");
    desk.succeed("sweep s.json --out w --seeds 1");
    std::fs::remove_file(desk.path("r/flow.csv")).unwrap();
    for (folder, name) in [("r", "scenario.json"), ("w", "cases/1/scenario.json")] {
        let told = || {
            desk.succeed(&format!("report {folder}"));
            desk.read(&format!("{folder}/report.html"))
                .contains(&format!("{name} has been changed"))
        };
        assert!(!told());
        let file = format!("{folder}/{name}");
        desk.write(&file, &desk.read(&file).replace("\"seed\": ", "\"seed\": 7"));
        assert!(told());
    }
    assert!(desk.read("r/report.html").contains("flow.csv is missing"));
}

#[test]
fn a_sweep_leaves_the_user_s_report_and_cases_alone() {
    let desk = Desk::with(&room(2.0, crowd(3)));
    let others =
        ["report.html", "cases/2024/scenario.json", "cases/2024/seed-1.json", "summary.json"];
    others.iter().for_each(|name| desk.write(&format!("o/{name}"), "mine"));
    desk.succeed("sweep s.json --out o --seeds 2");
    desk.write("o/cases/1/seed-9.json", r#"{"mine": true}"#);
    desk.write("o/cases/1/seed-77.json", "my notes");
    desk.succeed("sweep s.json --out o --seeds 1 --force");
    assert_eq!(desk.read("o/cases/1/seed-77.json"), "my notes");
    assert!(others.iter().all(|name| desk.read(&format!("o/{name}")) == "mine"));
    assert!(
        desk.path("o/cases/1/seed-9.json").exists() && !desk.path("o/cases/1/seed-2.json").exists()
    );
    desk.refuse("sweep s.json --out o --seeds 9", "seed-9.json: was not written by Throng");

    for name in ["study.json", "runs.csv", "cases/2/scenario.json"] {
        let desk = Desk::with(&room(2.0, crowd(3)));
        desk.write(&format!("o/{name}"), "{}");
        desk.refuse(
            "sweep s.json --out o --force --vary duration=9,8",
            "was not written by Throng",
        );
    }
}

#[test]
fn the_folders_of_the_first_release_are_known_without_a_manifest() {
    for name in
        ["results", "parquet-results", "models-results", "checkpoint-cpu", "checkpoint-door"]
    {
        let desk = copied(name);
        desk.write("o/notes.txt", "mine");
        desk.refuse("run s.json --out o", "holds earlier results");
        desk.succeed("run s.json --out o --force --trajectory none --set measure=null");
        let left = desk.files().into_keys().filter(|path| path.starts_with(desk.path("o")));
        let left = Vec::from_iter(left.map(|path| path.file_name().unwrap().to_owned()));
        assert_eq!(
            left,
            [".throng-files.json", "notes.txt", "people.csv", "scenario.json", "summary.json"],
            "{name}"
        );
    }
    let desk = copied("results");
    desk.write("o/areas.csv", "room,area\nhall,12\n");
    desk.refuse("run s.json --out o --force", "areas.csv: was not written by Throng");
    let desk = copied("results");
    desk.write("o/people.csv", &desk.read("o/people.csv").replace('\n', ",mine\n"));
    desk.refuse("run s.json --out o --force", "people.csv: was not written by Throng");

    let desk = copied("study");
    desk.succeed("sweep s.json --out o --seeds 1 --force");
    assert!(!desk.path("o/cases/2").exists() && !desk.path("o/cases/1/seed-2.json").exists());
}

#[test]
fn a_saved_manifest_of_version_1_is_heeded() {
    let desk = copied("drawn-calibrated");
    let people = desk.read("o/people.csv");
    desk.write("o/people.csv", &(people.clone() + "\n"));
    desk.refuse("run s.json --out o --force", "people.csv: has been changed");
    desk.write("o/people.csv", &people);
    desk.succeed("run s.json --out o --force");

    // A copy may lack the hidden file.
    let desk = copied("drawn-calibrated");
    std::fs::remove_file(desk.path("o/.throng-files.json")).unwrap();
    desk.succeed("run s.json --out o --force");
    assert!(!desk.path("o/backlog.csv").exists());
}

#[test]
fn pictures_and_validations_spare_inputs_and_other_files() {
    let traced = json!({"backdrops": {"ground": {"file": "plan.png", "width": 11}}});
    let desk = Desk::with(&with(&room(2.0, crowd(3)), traced));
    desk.write("plan.png", "mine");
    desk.refuse("render s.json --out ./plan.png", "plan.png: is an input");

    let validate = "validate --only experiments --case corridor-light --seeds 1 --out v";
    desk.write("v/experiments.png", "mine");
    assert!(desk.succeed(validate).stdout.contains("plot not saved"));
    assert_eq!(desk.read("v/experiments.png"), "mine");
    std::fs::remove_file(desk.path("v/experiments.png")).unwrap();
    desk.succeed(validate);
    assert!(!desk.succeed(validate).stdout.contains("plot not saved"));
    desk.write("v/validation.json", "mine");
    desk.refuse(validate, "validation.json: has been changed");
}
