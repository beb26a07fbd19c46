//! Files saved by each version of the formats, under `tests/samples/`, still open. Never edit a
//! sample: add a folder for a new version.

use std::path::PathBuf;

use serde_json::Value;
use throng::{Scenario, Summary};

use crate::support::*;

fn sample(name: &str) -> PathBuf {
    repository().join("tests/samples/v1").join(name)
}

fn json(name: &str) -> Value {
    serde_json::from_str(&std::fs::read_to_string(sample(name)).unwrap()).unwrap()
}

/// Whether `new` has every key of `old`, with `alike` values.
fn covers(new: &Value, old: &Value, alike: fn(&Value, &Value) -> bool) -> bool {
    match old {
        Value::Object(map) => {
            map.iter().all(|(key, old)| new.get(key).is_some_and(|new| covers(new, old, alike)))
        }
        Value::Array(items) => items
            .iter()
            .enumerate()
            .all(|(k, old)| new.get(k).is_some_and(|new| covers(new, old, alike))),
        _ => alike(new, old),
    }
}

#[test]
fn version_1_scenarios_open_whole() {
    let resolved = |name| {
        serde_json::from_str::<Value>(&Scenario::from_file(sample(name)).unwrap().to_json())
            .unwrap()
    };
    let mut saved = json("results/scenario.json");
    assert!(covers(&resolved("results/scenario.json"), &saved, Value::eq));
    for name in ["models-results/scenario.json", "building-results/scenario.json"] {
        assert!(covers(&resolved(name), &json(name), Value::eq));
    }
    // The written one takes its model from a preset, which may be refitted.
    saved.as_object_mut().unwrap().remove("model");
    assert!(covers(&resolved("scenario.json"), &saved, Value::eq));
}

#[test]
fn a_version_1_scenario_on_a_drawing_and_a_spreadsheet_opens_whole() {
    let resolved = Scenario::from_file(sample("imported/drawn.json")).unwrap().to_json();
    let expected = serde_json::json!({
        "geometry": {"walkable": "POLYGON ((0 0, 9 0, 9 5, 0 5, 0 0))", "walls": ["MULTILINESTRING ((4 0, 4 3))"]},
        "sources": [{"positions": [[1.5, 2.0], [2.0, 1.0]], "times": [4.0, 0.5]}, {"count": 2, "times": [3.0, 1.0]}],
    });
    assert!(covers(&serde_json::from_str(&resolved).unwrap(), &expected, Value::eq), "{resolved}");
}

#[test]
fn a_version_1_summary_opens_whole() {
    for saved in ["results/summary.json", "models-results/summary.json"].map(json) {
        let summary: Summary = serde_json::from_value(saved.clone()).unwrap();
        assert!(covers(&serde_json::to_value(summary).unwrap(), &saved, Value::eq));
    }
}

#[test]
fn safety_measures_falls_and_angles_keep_the_columns_of_version_1() {
    let desk = Desk::with(&json("models-results/scenario.json"));
    desk.succeed("run s.json --out o --fps 2 --trajectory txt --set model.custom=null");
    for (file, lines) in
        [("people.csv", 1), ("safety.csv", 1), ("maps.csv", 1), ("trajectory.txt", 2)]
    {
        let (old, new) = (
            std::fs::read_to_string(sample("models-results").join(file)).unwrap(),
            desk.read(&format!("o/{file}")),
        );
        assert!(
            old.lines().zip(new.lines()).take(lines).all(|(old, new)| new.starts_with(old)),
            "{file}"
        );
    }
}

#[test]
fn results_keep_the_keys_and_columns_of_version_1() {
    let desk = Desk::with(&json("results/scenario.json"));
    desk.succeed("run s.json --out o --fps 1 --trajectory txt");
    desk.succeed("run s.json --out sqlite --fps 1");
    let same_kind = |a: &Value, b: &Value| std::mem::discriminant(a) == std::mem::discriminant(b);
    assert!(covers(&desk.json("o/summary.json"), &json("results/summary.json"), same_kind));
    for (file, lines) in [
        ("people.csv", 1),
        ("crossings.csv", 1),
        ("flow.csv", 1),
        ("areas.csv", 1),
        ("trajectory.txt", 2),
    ] {
        let (old, new) = (
            std::fs::read_to_string(sample("results").join(file)).unwrap(),
            desk.read(&format!("o/{file}")),
        );
        assert!(
            old.lines().zip(new.lines()).take(lines).all(|(old, new)| new.starts_with(old)),
            "{file}"
        );
    }
    let columns = |path: PathBuf| {
        let database =
            rusqlite::Connection::open_with_flags(path, rusqlite::OpenFlags::SQLITE_OPEN_READ_ONLY)
                .unwrap();
        let mut query = database
            .prepare(
                "SELECT m.name || '.' || c.name FROM sqlite_master m, pragma_table_info(m.name) c",
            )
            .unwrap();
        query.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect::<Vec<String>>()
    };
    let (old, new) = (
        columns(sample("results/trajectory.sqlite")),
        columns(desk.path("sqlite/trajectory.sqlite")),
    );
    assert!(old.len() == 12 && old.iter().all(|column| new.contains(column)));
}

/// The first has a director with queues, permits and paths, and the second shapes, inflow and a continuum.
#[test]
fn version_1_checkpoints_go_on_from_where_people_were() {
    for name in ["checkpoint-cpu", "checkpoint-gpu"] {
        let (desk, saved) = (copied(name), json(&format!("{name}/summary.json")));
        let options = throng::Options::default().with_backend(throng::Backend::Cpu);
        let (mut resumed, _) = throng::Simulation::resume(desk.path("o"), &options).unwrap();
        assert_eq!(
            serde_json::to_value(resumed.head_count()).unwrap()["remaining"],
            saved["people"]["remaining"]
        );
        let text = desk.read("o/trajectory.txt");
        for person in resumed.people().unwrap() {
            let last =
                text.lines().rfind(|line| line.starts_with(&format!("{}\t", person.id))).unwrap();
            let [x, y] =
                [2, 3].map(|column| last.split('\t').nth(column).unwrap().parse::<f64>().unwrap());
            assert!(
                (person.position[0] - x).hypot(person.position[1] - y) < 0.5,
                "{person:?}, {last}"
            );
        }
        desk.succeed("resume o --backend cpu");
        assert!(desk.read("o/trajectory.txt").starts_with(&text));
        assert_eq!(desk.json("o/summary.json")["status"], "evacuated");
    }
}

/// The release's default model, in a saved scenario and in a checkpoint.
#[test]
fn a_run_of_version_1_repeats_and_resumes_as_the_release_ran_it() {
    let desk = copied("checkpoint-quickest");
    let said = desk.succeed("run o/scenario.json --out anew --fps 1 --trajectory txt").stderr;
    assert!(said.contains(r#"the model is that of the preset "calibrated-1""#), "{said}");
    desk.succeed("resume o");
    std::fs::create_dir(desk.path("release")).unwrap();
    std::fs::copy(sample("checkpoint-quickest-unbroken.txt"), desk.path("release/trajectory.txt"))
        .unwrap();
    // Processors differ in their last bits, which a crowd magnifies in time.
    let early = |folder| {
        desk.trajectory(folder).into_iter().filter(|row| row[1] <= 9.0).collect::<Vec<_>>()
    };
    for folder in ["anew", "o"] {
        let (release, now) = (early("release"), early(folder));
        let is_alike = |(a, b): (&[f64; 4], &[f64; 4])| {
            a[..2] == b[..2] && (a[2] - b[2]).hypot(a[3] - b[3]) < 0.02
        };
        assert!(
            release.len() > 100
                && release.len() == now.len()
                && release.iter().zip(&now).all(is_alike),
            "{folder}"
        );
        let time =
            desk.json(&format!("{folder}/summary.json"))["evacuation_time"].as_f64().unwrap();
        assert!((time - 26.08).abs() < 2.0, "{folder}: {time}");
    }
}

#[test]
fn a_version_1_study_is_taken_up_whole() {
    let desk = copied("study");
    let tables = || ["o/runs.csv", "o/cases.csv"].map(|name| desk.table(name));
    let before = tables();
    let said = desk
        .throng("sweep o/cases/1/scenario.json --out o --seeds 3 --vary sources.0.count=3,5000")
        .stderr;
    assert!(said.contains("0 runs to make, and 6 made before"), "{said}");
    // Nothing looked for alerts then, so none is claimed to be free of them.
    assert!(said.contains("3 runs were made by an earlier Throng"), "{said}");
    assert!(tables()[0][0]["alerts"] == "unchecked" && tables()[1][0]["alerted"].is_empty());
    let again =
        "sweep o/cases/1/scenario.json --out o --seeds 3 --vary sources.0.count=3,5000 --set";
    desk.refuse(&format!("{again} model=calibrated"), "to go on with its model, sweep");
    let said = desk.throng(&format!("{again} model=calibrated-1")).stderr;
    assert!(said.contains("0 runs to make, and 6 made before"), "{said}");
    for (old, new) in before.iter().zip(tables()) {
        assert!(
            old.len() == new.len()
                && old
                    .iter()
                    .zip(new)
                    .all(|(old, new)| old.iter().all(|(column, value)| new[column] == *value))
        );
    }
}

/// Resuming draws the crowd again, so a seed must keep giving the same one. The first sample was saved by
/// the release of version 1, and the second has the model that has since become the default.
#[test]
fn a_seed_draws_the_same_people_places_and_choices_as_when_the_samples_were_saved() {
    for name in ["drawn-calibrated-1", "drawn-calibrated"] {
        let desk = copied(name);
        desk.succeed("run o/scenario.json --out anew --trajectory txt --fps 10 --duration 0.5");
        desk.succeed("run o/scenario.json --out whole --trajectory none");
        let (old, new) = (desk.table("o/people.csv"), desk.table("whole/people.csv"));
        assert!(old.len() == 36 && new.len() == 36);
        for (old, new) in old.iter().zip(new) {
            let mut drawn = old.iter().filter(|(column, _)| !column.ends_with("_time"));
            assert!(drawn.all(|(column, value)| new[column] == *value), "{name}: {old:?}, {new:?}");
        }
        let first_places = |folder| {
            let mut rows = desk.trajectory(folder);
            rows.sort_by_key(|row| row[0] as u32);
            rows.dedup_by_key(|row| row[0]);
            rows
        };
        assert!(
            first_places("o").len() == 36 && first_places("o") == first_places("anew"),
            "{name}"
        );
    }
}

/// One has a locked door that its exit defeated, which is now refused. The other has a line at the end of a
/// periodic corridor, which is now listed at both.
#[test]
fn version_1_runs_whose_sites_are_now_set_up_otherwise_still_resume_and_give_a_report() {
    for (name, words) in
        [("checkpoint-door", "now refuses"), ("checkpoint-periodic", "will not repeat")]
    {
        let desk = copied(name);
        assert_eq!(desk.top_of_report("o").contains("now refuses"), name == "checkpoint-door");
        let (mut resumed, _) =
            throng::Simulation::resume(desk.path("o"), &Default::default()).unwrap();
        let before = resumed.people().unwrap();
        resumed.advance_to(resumed.time() + 3.0).unwrap();
        for (before, after) in before.iter().zip(resumed.people().unwrap()) {
            assert!((before.position[0] - after.position[0]).abs() < 0.1, "{name}: {after:?}");
        }
        let warnings = resumed.summary().warnings;
        assert!(
            before.len() == 2 && warnings.iter().any(|warning| warning.contains(words)),
            "{warnings:?}"
        );
    }
}
