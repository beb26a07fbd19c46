//! A run says when its result cannot be taken at face value, and damaged files give no result.

use serde_json::{Value, json};
use throng::{Backend, Summary};

use crate::support::*;

fn message<'a>(summary: &'a Summary, kind: &str) -> &'a str {
    let alert = summary.alerts.iter().find(|alert| alert.kind == kind);
    let alert = alert.unwrap_or_else(|| panic!("no {kind} in {:?}", summary.warnings));
    assert!(summary.warnings.contains(&alert.message));
    &alert.message
}

/// Whether the place that a message names is within 2.5 m of the door of [`room`], on the inside.
fn is_before_the_door(message: &str) -> bool {
    let place = message.split_once("around (").unwrap().1.split_once(')').unwrap().0;
    let [x, y] = [0, 1].map(|k| place.split(", ").nth(k).unwrap().parse::<f64>().unwrap());
    x < 8.0 && (x - 8.0).hypot(y - 3.0) < 2.5
}

/// The figure of a report's tile.
fn tile(page: &str, meaning: &str) -> f64 {
    let before = page.split_once(&format!("</b>{meaning}")).unwrap().0;
    before.rsplit_once("<b>").unwrap().1.split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn people_who_are_held_back_are_told_of_everywhere() {
    // The door passes 0.55 of the 3 who are due each second, and under 120 fit before it.
    let desk = Desk::with(&fault("hidden-backlog"));
    let outcome = desk.succeed("run s.json --out o --trajectory none");
    let people = desk.table("o/people.csv");
    assert!(
        people
            .iter()
            .zip(0..)
            .all(|(row, k)| (number(row, "due_time") - f64::from(k) / 3.0).abs() < 1e-4)
    );
    let waits = Vec::from_iter(
        people.iter().map(|row| number(row, "entry_time") - number(row, "due_time")),
    );
    let (held, longest) = (
        waits.iter().filter(|&&wait| wait > 5.0).count(),
        waits.iter().copied().fold(0.0, f64::max),
    );
    assert!(held > 180 && longest > 225.0, "{held}, {longest}");
    let words = format!(
        "{held} of 300 people found no room to enter around (1.00, 1.50), and were held back off the plan for up to {longest:.0} s"
    );
    assert!(
        outcome.stderr.contains(&words) && outcome.stdout.contains("backlog"),
        "{}",
        outcome.stderr
    );
    let backlog = desk.table("o/backlog.csv");
    for row in &backlog {
        let waits = |person: &&_| {
            (number(person, "due_time")..number(person, "entry_time"))
                .contains(&number(row, "time"))
        };
        assert_eq!(number(row, "waiting"), people.iter().filter(waits).count() as f64, "{row:?}");
    }
    assert_eq!(backlog.last().unwrap()["entered"], "300");
    assert!(
        desk.top_of_report("o").contains(&words)
            && desk.read("o/report.html").contains("<h3>Backlog")
    );

    let desk = Desk::with(&fault("inflow-throttled"));
    let outcome = desk.succeed(
        "sweep s.json --out o --seeds 2 --vary sources.0.rate=0.5,5 --set sources.0.count=40",
    );
    let (runs, cases) = (desk.table("o/runs.csv"), desk.table("o/cases.csv"));
    assert!(runs.iter().map(|run| &*run["alerts"]).eq(["", "", "backlog", "backlog"]));
    assert!(runs[0]["warnings"].is_empty() && runs[3]["warnings"].contains("around (1.00, 2.00)"));
    assert!(cases.iter().map(|case| &*case["alerted"]).eq(["0", "2"]));
    let words = "case 2 (sources.0.rate = 5): in 2 of 2 runs, as with seed 1: sources.0: from";
    assert!(
        outcome.stdout.contains("backlog in 2") && outcome.stderr.contains(words),
        "{}",
        outcome.stderr
    );
    assert!(desk.top_of_report("o").contains(words));
}

#[test]
fn those_who_never_got_in_count_as_held_back() {
    for backend in backends() {
        let summary = finish(&with(&fault("inflow-throttled"), json!({"duration": 20})), backend);
        assert!(message(&summary, "backlog").contains("of 101 people"), "{:?}", summary.alerts);
    }
}

#[test]
fn many_backlogs_do_not_bury_the_other_warnings() {
    let source =
        |k| json!({"positions": [[1, 1 + 2 * k]], "count": 200, "rate": 20, "target": "o"});
    let scenario = json!({
        "duration": 12,
        "geometry": {"walkable": {"rect": [0, 0, 30, 20]}},
        "targets": {"o": {"area": {"rect": [29, 0, 30, 20]}}},
        "sources": Vec::from_iter((0..10).map(source)),
    });
    let alerts = finish(&scenario, Backend::Cpu).alerts;
    assert_eq!(alerts.len(), 4, "{alerts:?}");
    assert!(alerts.iter().any(|alert| alert.message.contains("of 7 more sources")), "{alerts:?}");
}

#[test]
fn a_jam_in_a_narrow_corridor_is_as_dense_and_as_long_in_the_report_as_in_its_area() {
    let desk = Desk::with(&with(&fault("narrow-jam-unreported"), json!({"measure.safety": true})));
    desk.succeed("run s.json --out o --fps 1");
    desk.succeed("sweep s.json --out w --seeds 1");
    let areas = Vec::from_iter(desk.table("o/areas.csv").iter().map(|row| number(row, "density")));
    let congested = areas.iter().filter(|&&density| density > 4.0).count() as f64;
    desk.succeed("report o");
    desk.succeed("report w");
    let reported = tile(&desk.read("o/report.html"), "of congestion");
    assert!(
        congested > 180.0 && (reported / congested - 1.0).abs() < 0.15,
        "{reported}, {congested}"
    );
    assert!(desk.read("w/report.html").contains(&format!("at most {reported:.1} s")));
    let late = |row: &&std::collections::BTreeMap<String, String>| {
        row["time"] == "150" && row["area"] == "e"
    };
    let mean = number(desk.table("o/safety.csv").iter().find(late).unwrap(), "density_mean");
    assert!((mean / areas[150] - 1.0).abs() < 0.1, "{mean}, {}", areas[150]);
}

/// A passage that is too narrow for the first to get through, with people behind them.
fn bottleneck() -> Value {
    let sources =
        json!([{"area": {"rect": [4, 0, 8, 6]}, "count": 20, "radius": 0.3, "target": "out"}]);
    with(&room(0.35, sources), json!({"duration": 70}))
}

#[test]
fn a_lock_is_named_with_its_place_and_time_though_others_go_on_leaving() {
    let mut scenario = with(&bottleneck(), json!({"geometry.walkable.rect.2": 20}));
    scenario["targets"]["far"] = json!({"area": {"rect": [19, 0, 20, 6]}});
    scenario["sources"]
        .as_array_mut()
        .unwrap()
        .push(json!({"positions": [[14, 3]], "count": 60, "rate": 1, "target": "far"}));
    for backend in backends() {
        let summary = finish(&scenario, backend);
        let said = message(&summary, "lock");
        assert!(
            said.starts_with("the crowd locked around (")
                && is_before_the_door(said)
                && said.contains("between 2 and 62 s")
                && summary.people.arrived > 50,
            "{said}"
        );
    }
    let desk = Desk::with(&scenario);
    desk.succeed("run s.json --out o --trajectory none");
    assert!(desk.succeed("render s.json --at 70 --out a.png").stderr.contains("the crowd locked"));
    assert!(desk.top_of_report("o").contains("the crowd locked around ("));
}

#[test]
fn waiting_is_no_lock() {
    let (door, line) = (room(1.0, crowd(60)), json!([[8, 2.5], [8, 3.5]]));
    let desk = json!({"area": {"rect": [8.5, 2.5, 9.5, 3.5]}, "service": 100});
    let round = json!({"geometry.walls": [], "geometry.walkable.rect": [-3, 0, 19, 6], "geometry.periodic": [0, 16], "targets.out.area.rect": [18, 0, 19, 6], "sources.0.speed": 16.0 / 30.0, "sources.0.count": 5});
    for changes in [
        json!({"doors": {"d": {"line": line, "opens": 150}}}),
        json!({"doors": {"d": {"line": line, "max_flow": 0.01}}}),
        json!({"doors": {"d": {"line": line, "opens": [31.9, 61.9], "closes": [0.5, 32.1]}}}),
        json!({"sources.0.delay": 150}),
        json!({"sources.0.speed": 0}),
        json!({"sources.0.journey": [{"wait": 150}]}),
        json!({"waypoints": {"desk": desk}, "sources.0.journey": ["desk"], "sources.0.count": 12}),
        json!({"sources.0.count": 130, "geometry.walls.1.0.1": 3.1}),
        round,
    ] {
        let summary =
            finish(&with(&with(&door, changes.clone()), json!({"duration": 130})), Backend::Cpu);
        assert_eq!(summary.alerts, [], "{changes}");
    }
}

#[test]
fn a_crush_is_named_on_both_engines_and_agrees_with_the_safety_measures() {
    // Everyone pushes with m v / τ, which is some 900 N.
    let pushing = json!({"model": {"preset": "power-law", "avoidance": null}, "sources.0.speed": 6, "sources.0.radius": 0.2, "duration": 6});
    let desk = Desk::with(&with(&room(0.6, crowd(150)), pushing));
    for backend in backends().into_iter().map(flag) {
        desk.succeed(&format!(
            "run s.json --out plain --force --trajectory none --backend {backend}"
        ));
        desk.succeed(&format!("run s.json --out o --force --backend {backend} --set measure.safety=true --set measure.interval=2"));
        let [plain, summary]: [Summary; 2] = ["plain", "o"].map(|folder| {
            serde_json::from_value(desk.json(&format!("{folder}/summary.json"))).unwrap()
        });
        assert_eq!(plain.alerts, summary.alerts);
        for (kind, column) in [("density", "density_max"), ("force", "contact_max")] {
            let said = message(&summary, kind);
            let found: f64 =
                said.split_once("reached ").unwrap().1.split(' ').next().unwrap().parse().unwrap();
            let peak = desk
                .table("o/safety.csv")
                .iter()
                .filter(|row| row["time"] != "0" && !row[column].is_empty())
                .map(|row| number(row, column))
                .fold(0.0, f64::max);
            assert!(
                (0.9..1.01).contains(&(found / peak)) && is_before_the_door(said),
                "{said}: {peak}"
            );
            assert!(desk.top_of_report("plain").contains(said));
        }
    }
}

#[test]
fn alerts_outlast_a_checkpoint() {
    let desk = Desk::with(&bottleneck());
    let whole = finish(&bottleneck(), Backend::Cpu);
    let stop = |simulation: &throng::Simulation| {
        if simulation.time() > 45.0 {
            std::ops::ControlFlow::Break(())
        } else {
            std::ops::ControlFlow::Continue(())
        }
    };
    start(&bottleneck(), Backend::Cpu).run(&throng::Output::new(desk.path("o")), stop).unwrap();
    desk.succeed("resume o");
    assert!(
        !whole.alerts.is_empty() && desk.json("o/summary.json")["alerts"] == json!(whole.alerts)
    );
}

#[test]
fn files_that_were_cut_or_thinned_are_refused() {
    let desk = Desk::with(&room(1.0, crowd(20)));
    desk.succeed("run s.json --out o --trajectory txt");
    let keep =
        |text: &str, lines: usize| text.split_inclusive('\n').take(lines).collect::<String>();
    let [rows, crossings] =
        ["trajectory.txt", "crossings.csv"].map(|name| desk.read(&format!("o/{name}")));
    let without_one = rows.split_inclusive('\n').filter(|row| !row.starts_with("7\t")).collect();
    for (name, damaged) in [
        ("trajectory.txt", keep(&rows, 2 + 20 * 5)),
        ("trajectory.txt", keep(&rows, 2 + 20 * 5 + 7)),
        ("trajectory.txt", keep(&rows, 2)),
        ("trajectory.txt", keep(&rows, rows.lines().count() - 1)),
        ("trajectory.txt", rows[..rows.len() - 3].into()),
        ("trajectory.txt", without_one),
        ("crossings.csv", keep(&crossings, 12)),
    ] {
        let (file, sound) = (format!("o/{name}"), desk.read(&format!("o/{name}")));
        desk.write(&file, &damaged);
        for command in ["report o", "render o --out a.png"] {
            assert!(desk.refuse(command, "has been cut short or edited").contains(name));
        }
        desk.write(&file, &sound);
    }
    assert!(!desk.top_of_report("o").contains("cautions"));
    std::fs::remove_file(desk.path("o/trajectory.txt")).unwrap();
    assert!(desk.top_of_report("o").contains("trajectory.txt is missing"));

    for table in ["trajectory_data", "frame_data"] {
        desk.succeed("run s.json --out o --force");
        let database = rusqlite::Connection::open(desk.path("o/trajectory.sqlite")).unwrap();
        database.execute(&format!("DELETE FROM {table} WHERE frame > 30"), []).unwrap();
        desk.refuse("report o", "has been cut short or edited");
        drop(database);
        std::fs::remove_file(desk.path("o/trajectory.sqlite")).unwrap();
    }
}
