//! The command line: its flags, messages and exit statuses.

use serde_json::{Value, json};

use crate::support::*;

#[test]
fn bad_input_exits_with_2_and_names_the_file_the_path_and_the_cause() {
    let desk = Desk::with(&room(1.0, crowd(10)));
    desk.write("broken.wkt", "POLYGON ((0 0, 11 0,\n11 six, 0 0))");
    for (change, message) in [
        ("sources.0.cuont=5", r#"sources.0.cuont: unknown key "cuont"; did you mean "count"?"#),
        (
            "sources.0.target=outt",
            r#"sources.0.target: unknown target "outt"; did you mean "out"?"#,
        ),
        (
            r#"geometry.walkable={"file":"broken.wkt"}"#,
            "geometry.walkable.file: broken.wkt: broken WKT",
        ),
        (
            r#"geometry.walkable={"file":"none.wkt"}"#,
            "geometry.walkable.file: none.wkt: cannot read",
        ),
        ("sources.0.radius=5", "sources.0.radius: 5 is out of range"),
        ("sources.0.count=1000", "sources.0: 1000 people do not fit"),
        ("sources.0.count=99999999", "sources.0: 99999999 people do not fit"),
        ("geometry.walls.0.1=[8,4]", r#"sources.0: cannot reach the target "out""#),
        (
            "sources.0.count=4000000000",
            "sources.0.count: 4000000000 is over the limit of 100000000",
        ),
        (
            r#"sources.1={"positions":[[1,1]],"rate":1,"count":1e8,"target":"out"}"#,
            "sources.1: brings the total to 100000010",
        ),
        ("geometry.walkable.rect.2=1e6", "geometry.walkable: is 1000000 m across, over the limit"),
        ("geometry.walkable.rect.2=1e99", "geometry.walkable.rect.2: 1e+99 is out of range"),
        ("duration=1e9", "duration: 1000000000.0 is out of range"),
        ("targets.out.area.rect=[20,0,21,6]", "targets.out.area: lies outside the walkable area"),
        ("sources.0.area.rect=[20,0,21,6]", "sources.0.area: lies outside the walkable area"),
        ("sources.0.area.rect=[0,0,0.1,6]", "sources.0.area: has no room between the walls"),
        (
            r#"sources.0={"positions":[[1,1],[-1,1]],"target":"out"}"#,
            "sources.0.positions.1: (-1, 1) is outside",
        ),
        (
            r#"sources.0={"positions":[[8,1]],"target":"out"}"#,
            "sources.0.positions.0: (8, 1) is on a wall",
        ),
    ] {
        for command in ["run s.json --out o", "check s.json"] {
            let outcome = desk.throng(&format!("{command} --set {change}"));
            assert_eq!(outcome.status, 2, "{change}: {}", outcome.stderr);
            assert!(
                outcome.stderr.starts_with(&format!("error: s.json: {message}")),
                "{change}: {}",
                outcome.stderr
            );
        }
    }
    for flags in [
        "--fps 0",
        "--fps nan",
        "--threads 0",
        "--duration -1",
        "--duration inf",
        "--backend tpu",
        "--set seed",
        "--out s.json/o",
    ] {
        assert_eq!(desk.throng(&format!("run s.json {flags}")).status, 2, "{flags}");
    }
    assert!(desk.throng("run none.json").stderr.starts_with("error: none.json: cannot read"));
    assert!(!desk.path("o").exists() && !desk.path("runs").exists());
}

#[test]
fn earlier_results_are_replaced_only_by_force_and_other_files_never() {
    let desk = Desk::with(&room(2.0, crowd(3)));
    desk.succeed("run s.json --out o");
    desk.write("o/notes.txt", "mine");
    let refused = desk.throng("run s.json --out o --seed 2");
    assert!(refused.status == 2 && refused.stderr.contains("--force"));
    assert_eq!(desk.throng("run s.json --out o --force --set sources.0.count=999").status, 2);
    assert_eq!(desk.json("o/summary.json")["seed"], 1);

    desk.succeed("run s.json --out o --force --seed 2 --trajectory none --set measure=null");
    let mut files: Vec<_> = std::fs::read_dir(desk.path("o"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name())
        .collect();
    files.sort();
    assert_eq!(
        files,
        [".throng-files.json", "notes.txt", "people.csv", "scenario.json", "summary.json"]
    );

    desk.write("scenario.json", &desk.read("s.json"));
    assert_eq!(desk.throng("run scenario.json --out . --force").status, 2);
    assert_eq!(desk.read("scenario.json"), desk.read("s.json"));
}

#[test]
fn without_out_each_run_makes_and_names_a_new_folder() {
    let desk = Desk::with(&room(2.0, crowd(3)));
    for folder in ["s-1", "s-2"] {
        let outcome = desk.succeed("run s.json");
        assert!(outcome.stdout.contains(folder) && outcome.stdout.starts_with("evacuation time"));
        let summary = desk.json(&format!("runs/{folder}/summary.json"));
        assert!(outcome.stderr.contains(summary["device"].as_str().unwrap()));
    }
}

#[test]
fn running_out_of_time_is_no_failure_but_says_who_is_left_and_where() {
    let desk = Desk::with(&room(
        2.0,
        json!([
            {"positions": [[2, 3]], "delay": 100, "target": "out"},
            {"positions": [[2, 3]], "count": 2, "rate": 1, "target": "out"},
        ]),
    ));
    for backend in backends().into_iter().map(flag) {
        let outcome = desk
            .succeed(&format!("run s.json --duration 0.255 --out {backend} --backend {backend}"));
        assert!(
            outcome.stderr.contains(
                "3 of 3 people left: 1 around (2.00, 3.00), 2 yet to enter; 1 had not set off"
            ),
            "{}",
            outcome.stderr
        );
        let summary = desk.json(&format!("{backend}/summary.json"));
        let fields = ["status", "partial", "evacuation_time", "simulated_time", "steps"]
            .map(|key| summary[key].clone());
        assert_eq!(json!(fields), json!(["timed-out", false, null, 0.255, 12]));
    }
}

#[test]
fn a_scenario_with_nobody_in_it_is_over_at_once() {
    let desk = Desk::with(&room(2.0, json!([])));
    for backend in backends().into_iter().map(flag) {
        desk.succeed(&format!("run s.json --out {backend} --backend {backend}"));
        assert_eq!(desk.json(&format!("{backend}/summary.json"))["evacuation_time"], 0.0);
    }
}

#[test]
fn without_an_adapter_auto_takes_the_cpu_and_gpu_fails_clearly() {
    let mut scenario =
        room(2.0, json!([{"positions": [[1, 1]], "count": 100_000, "rate": 1, "target": "out"}]));
    scenario["duration"] = 1.into();
    let desk = Desk::with(&scenario);
    let bare = |arguments| {
        Outcome::from(
            desk.command(arguments).env("WGPU_ADAPTER_NAME", "none such").output().unwrap(),
        )
    };
    assert!(bare("devices").stdout.contains("picks the CPU: no graphics adapter"));
    assert_eq!(bare("run s.json --out o").status, 0);
    assert_eq!(desk.json("o/summary.json")["backend"], "cpu");
    let refused = bare("run s.json --backend gpu");
    assert!(refused.status == 1 && refused.stderr.contains("no graphics adapter was found"));
}

#[test]
fn check_describes_and_schema_is_json() {
    let desk = Desk::with(&room(2.0, crowd(17)));
    let report = desk.succeed("check s.json").stdout;
    assert!(
        report.contains("11.0 × 6.0 m")
            && report.contains("66.0 m²")
            && report.contains("17 adult"),
        "{report}"
    );
    let schema: Value = serde_json::from_str(&desk.succeed("schema").stdout).unwrap();
    assert_eq!(schema["title"], "Throng scenario");
}

#[test]
fn likely_slips_are_warned_of() {
    let desk = Desk::with(&room(1.0, crowd(10)));
    let closet =
        r#"geometry.walls.2=[[9,0],[9,1],[11,1]] --set targets.b={"area":{"rect":[10,0,11,1]}}"#;
    for (change, message) in [
        ("sources.0.count=0", "sources.0: holds nobody"),
        ("targets.out.area.rect.2=10.005", "targets.out.area: is so small or thin"),
        ("targets.out.area.rect.0=10.9", "targets.out.area: lies too close to the walls"),
        (
            r#"geometry.obstacles.0={"rect":[50,50,51,51]}"#,
            "geometry.obstacles.0: lies outside the site",
        ),
        (
            &format!(r#"{closet} --set sources.0.target=["out","b"]"#),
            r#"sources.0: walls keep everyone from the target "b""#,
        ),
        ("sources.0.mass=20", "model.integrator.max_step: shortened to 0.008"),
    ] {
        let said = desk.succeed(&format!("check s.json --set {change}")).stderr;
        assert!(said.starts_with(&format!("warning: {message}")), "{change}: {said}");
    }
    assert_eq!(desk.succeed("check s.json").stderr, "");
}
