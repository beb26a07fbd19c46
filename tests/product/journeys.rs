//! Waypoints, waiting, queues, choices, and mixed populations.

use serde_json::{Value, json};
use throng::Backend;

use crate::support::*;

fn hall(sources: Value) -> Value {
    json!({
        "duration": 400,
        "geometry": {"walkable": {"rect": [0, 0, 30, 10]}},
        "waypoints": {
            "far": {"area": {"rect": [20, 0, 26, 10]}},
            "near": {"area": {"rect": [4, 0, 5, 10]}},
            "=desk": {"area": {"rect": [14, 8.5, 16, 10]}, "service": 3},
        },
        "targets": {"west": {"area": {"rect": [0, 0, 1, 10]}}, "east": {"area": {"rect": [29, 0, 30, 10]}}},
        "sources": sources,
    })
}

/// For each engine, a desk with the results in `o`.
fn results(scenario: &Value) -> impl Iterator<Item = Desk> {
    backends().into_iter().map(move |backend| {
        let desk = Desk::with(scenario);
        desk.succeed(&format!(
            "run s.json --out o --trajectory txt --fps 1 --backend {}",
            flag(backend)
        ));
        assert_eq!(desk.json("o/summary.json")["status"], "evacuated", "{backend:?}");
        desk
    })
}

#[test]
fn waypoints_are_passed_in_order_and_a_target_only_counts_at_the_end() {
    let journey = json!([{"wait": 2}, "far", "near", {"until": 50}]);
    let scenario = hall(
        json!([{"positions": [[0.5, 5]], "speed": 1, "delay": 1, "journey": journey, "target": "west"}]),
    );
    for routing in ["shortest", "mesh"] {
        for desk in results(&with(&scenario, json!({"routing": routing}))) {
            let visits = desk.table("o/visits.csv");
            assert_eq!(
                visits.iter().map(|row| &row["waypoint"]).collect::<Vec<_>>(),
                ["far", "near"]
            );
            // 19.5 m and 15 m, with 0.25 s to start and 0.5 s to turn; then 4 m from rest.
            let times = [
                number(&visits[0], "arrival_time"),
                number(&visits[1], "arrival_time"),
                number(&desk.table("o/people.csv")[0], "arrival_time"),
            ];
            for (found, expected) in times.into_iter().zip([22.75, 38.25, 54.25]) {
                assert!((-0.2..0.55).contains(&(found - expected)), "{routing}: {times:?}");
            }
        }
    }
}

#[test]
fn people_spread_out_over_a_waypoint_and_stay_for_their_time() {
    let journey = json!([{"to": "far", "wait": {"uniform": [20, 30]}, "until": 40}]);
    for desk in results(&hall(
        json!([{"area": {"rect": [8, 0, 18, 10]}, "count": 60, "journey": journey, "target": "east"}]),
    )) {
        for row in desk.table("o/visits.csv") {
            let [arrived, left] =
                ["arrival_time", "departure_time"].map(|column| number(&row, column));
            assert!(
                left >= (arrived + 20.0).max(40.0) - 1e-9 && left <= (arrived + 30.1).max(40.0),
                "{row:?}"
            );
        }
        let xs: Vec<f64> =
            desk.trajectory("o").iter().filter(|row| row[1] == 30.0).map(|row| row[2]).collect();
        assert!(
            xs.len() == 60
                && xs.iter().all(|x| (19.7..26.3).contains(x))
                && xs.iter().filter(|&&x| x > 23.0).count() > 15,
            "{xs:?}"
        );
    }
}

#[test]
fn a_queue_serves_in_turn_and_only_so_many_at_once() {
    let scenario = hall(
        json!([{"area": {"rect": [1, 0, 8, 10]}, "count": 16, "journey": ["=desk"], "target": "east"}]),
    );
    for (servers, queue) in [(1, Value::Null), (2, json!([[15, 8], [15, 5], [11, 5]]))] {
        for desk in results(&with(
            &scenario,
            json!({"waypoints.=desk.servers": servers, "waypoints.=desk.queue": queue}),
        )) {
            let visits = desk.table("o/visits.csv");
            let times: Vec<_> = visits
                .iter()
                .map(|row| {
                    ["arrival_time", "service_start", "departure_time"]
                        .map(|column| number(row, column))
                })
                .collect();
            assert!(times.len() == 16 && visits[0]["waypoint"] == "'=desk");
            for &[joined, began, left] in &times {
                assert!((left - began - 3.0).abs() < 1e-6);
                assert!(
                    times.iter().filter(|other| other[1] <= began && began < other[2]).count()
                        <= servers
                );
                assert!(
                    times.iter().filter(|other| other[0] < joined && other[1] > began).count()
                        < servers,
                    "{times:?}"
                );
            }
            // Stepping up takes up to 4 s more.
            assert!(
                times.iter().map(|own| own[2]).fold(0.0, f64::max) - times[0][1]
                    < 7.0 * 16.0 / servers as f64,
                "{times:?}"
            );
            let on_line = |row: &&[f64; 4]| {
                row[1] == 22.0 && ((row[2] - 15.0).abs() < 0.4 || (row[3] - 5.0).abs() < 0.4)
            };
            assert!(queue.is_null() || desk.trajectory("o").iter().filter(on_line).count() >= 6);
        }
    }
}

#[test]
fn choices_go_by_their_weights() {
    let choose = json!([{"weight": 3, "target": "east"}, {"weight": 1, "journey": ["near"]}, {"weight": 0, "journey": ["far"]}]);
    for desk in results(&hall(
        json!([{"area": {"rect": [6, 0, 28, 10]}, "count": 200, "journey": [{"choose": choose}], "target": "west"}]),
    )) {
        let west = desk.json("o/summary.json")["targets"]["west"]["arrived"].as_u64().unwrap();
        // Three deviations of a binomial.
        assert!(
            west.abs_diff(50) <= 18 && desk.table("o/visits.csv").len() as u64 == west,
            "{west}"
        );
    }
}

#[test]
fn a_population_has_its_shares_and_each_kind_its_own_speeds() {
    let source = |population: &str, count: u32| json!({"area": {"rect": [0, 0, 20, 10]}, "count": count, "population": population, "mass": 66, "target": "east"});
    let family = json!([{"name": "parents", "share": 2, "speed": 1.5}, {"body": "child"}]);
    let stair = json!({"s": {"path": [[22, 5], [26, 5]], "width": 2, "rise": 2}});
    let desk = Desk::with(&with(
        &hall(json!([source("imo", 200), source("family", 30)])),
        json!({"duration": 0, "model": {"stairs": null}, "populations": {"family": family}, "stairs": stair}),
    ));
    desk.succeed("run s.json --out o");
    let people = desk.table("o/people.csv");
    let of = |kind: &'static str| people.iter().filter(move |row| row["kind"] == kind);
    assert_eq!(
        ["female over 50", "male 30-50", "parents", ""].map(|kind| of(kind).count()),
        [32, 14, 20, 10]
    );
    assert!(
        of("").all(|row| row["body"] == "child") && people.iter().all(|row| row["mass"] == "66")
    );
    assert!(
        of("parents")
            .all(|row| ["speed", "speed_up", "speed_down"].map(|column| number(row, column))
                == [1.5, 0.795, 0.9])
    );
    for (column, range) in
        [("speed", 0.97..=1.62), ("speed_down", 0.64..=1.07), ("speed_up", 0.47..=0.79)]
    {
        assert!(of("male 30-50").all(|row| range.contains(&number(row, column))));
    }
}

#[test]
fn a_run_with_everything_repeats_whatever_the_threads_and_the_frame_rate() {
    for routing in ["quickest", "mesh"] {
        let changes = json!({"routing": routing, "duration": 45, "sources.0.rate": 4, "doors.train 1.opens": 30});
        let desk = Desk::with(&with(&bundled("scenarios/station.json"), changes));
        for backend in backends().into_iter().map(flag) {
            let [a, b] = ["--threads 1 --fps 1", "--threads 3 --fps 7"].map(|flags| {
                desk.succeed(&format!(
                    "run s.json --out o --force --trajectory txt --backend {backend} {flags}"
                ));
                let text = desk.read("o/trajectory.txt");
                let places = text
                    .lines()
                    .rev()
                    .take(100)
                    .map(|line| line.splitn(3, '\t').last().unwrap().to_owned());
                (desk.read("o/visits.csv"), places.collect::<Vec<_>>())
            });
            assert!(a == b && a.0.lines().count() > 10, "{routing}, {backend}");
        }
    }
}

#[test]
fn faults_are_named() {
    let ends = json!({"choose": [{"target": "east"}]});
    refuses(
        &hall(json!([{"positions": [[2, 5]], "journey": ["near"], "target": "east"}])),
        &[
            (
                json!({"sources.0.journey": ["naer"]}),
                r#"sources.0.journey.0.to: unknown waypoint "naer"; did you mean "near"?"#,
            ),
            (json!({"sources.0.journey": ["west"]}), "is a target"),
            (json!({"sources.0.target": "far"}), "is a waypoint"),
            (json!({"sources.0.target": null}), r#"the key "target" is missing"#),
            (json!({"sources.0.journey": [{}]}), r#"give "to", "wait""#),
            (json!({"sources.0.journey": [ends]}), "sources.0.target: is never reached"),
            (json!({"sources.0.journey": [ends, "near"]}), "sources.0.journey.1: is never reached"),
            (json!({"sources.0.journey": [{"choose": []}]}), "needs a branch"),
            (
                json!({"geometry.walls": [[[10, 0], [10, 10]]]}),
                r#"sources.0.target: people from "near" cannot reach the target "east""#,
            ),
            (json!({"waypoints.near.servers": 2}), r#"needs "service""#),
            (
                json!({"waypoints.=desk.queue": [[15, 8], [15, -3]]}),
                "queue: leaves the walkable area",
            ),
            (json!({"sources.0.population": "rimae"}), r#"did you mean "rimea"?"#),
            (json!({"sources.0.population": "imo", "sources.0.body": "child"}), "not both"),
            (json!({"populations": {"imo": [{}]}}), "that name is built in"),
            (json!({"populations": {"none": []}}), "needs a kind"),
        ],
    );
}

#[test]
fn a_queue_is_served_whatever_stands_in_or_before_its_waypoint() {
    let hall = json!({
        "duration": 150,
        "geometry": {"walkable": {"rect": [0, 0, 20, 8]}, "walls": [[[0, 6], [20, 6]]]},
        "waypoints": {"desk": {"area": {"rect": [9, 4.5, 11, 6]}, "service": 1}},
        "targets": {"out": {"area": {"rect": [19, 0, 20, 6]}}},
        "sources": [{"area": {"rect": [0, 0, 6, 5]}, "count": 15, "journey": ["desk"], "target": "out"}],
    });
    for changes in [
        json!({"routing": "mesh", "waypoints.desk.area.rect": [9, 5, 11, 6.6]}),
        json!({"model": "helbing-2005", "seed": 1}),
        json!({"model": "helbing-2005", "seed": 2}),
    ] {
        let summary = watch(&with(&hall, changes.clone()), Backend::Cpu, 150.0, |_, _| {});
        assert_eq!(summary.people.arrived, 15, "{changes}");
    }
}

#[test]
fn those_whom_a_door_shuts_out_do_not_hold_up_a_queue() {
    let source = |x: u32, start: u32| json!({"area": {"rect": [x, 0, x + 2, 6]}, "count": 5, "delay": start, "journey": ["desk"], "target": "out"});
    // The first five have all joined by 8 s, and three of them still wait.
    for closes in [0.5, 8.0] {
        let hall = json!({
            "duration": 70,
            "geometry": {"walkable": {"rect": [0, 0, 20, 6]}},
            "doors": {"d": {"line": [[9, 0], [9, 6]], "closes": closes, "opens": 100}},
            "waypoints": {"desk": {"area": {"rect": [9.4, 2, 11, 4]}, "service": 3}},
            "targets": {"out": {"area": {"rect": [19, 0, 20, 6]}}},
            "sources": [source(4, 0), source(16, 8)],
        });
        watch(&hall, Backend::Cpu, 70.0, |time, person| {
            assert!(time < 70.0 || person.position[0] < 9.0, "{closes}: {person:?}")
        });
    }
}
