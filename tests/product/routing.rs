//! The quickest routes, and the navigation mesh.

use serde_json::{Map, Value, json};
use throng::{Backend, Scenario};

use crate::support::*;

#[test]
fn the_quickest_route_spreads_a_crowd_over_two_doors() {
    let scenario = json!({
        "geometry": {"walkable": {"rect": [0, 0, 13, 14]}, "walls": [[[10, 0], [10, 3]], [[10, 4], [10, 11]], [[10, 12], [10, 14]]]},
        "targets": {"near": {"area": {"rect": [11, 0, 13, 7]}}, "far": {"area": {"rect": [11, 7, 13, 14]}}},
        "sources": [{"area": {"rect": [0, 0, 9, 6]}, "count": 180, "target": ["near", "far"]}],
    });
    let shortest = watch(&scenario, Backend::Cpu, 10.0, |_, _| {});
    assert!(shortest.targets["far"].arrived < 30);
    for backend in backends() {
        let quickest =
            watch(&with(&scenario, json!({"routing": "quickest"})), backend, 10.0, |_, _| {});
        assert!((40..100).contains(&quickest.targets["far"].arrived), "{quickest:?}");
        assert!(quickest.simulated_time < 0.8 * shortest.simulated_time, "{quickest:?}");
    }
}

#[test]
fn the_campus_empties_by_its_paths_stairs_and_ramp() {
    let summary = watch(&bundled("scenarios/campus.json"), Backend::Cpu, 60.0, |_, _| {});
    assert!(
        summary.targets.len() == 14 && summary.targets.values().all(|target| target.arrived == 45),
        "{summary:?}"
    );
    assert!(
        summary.lines.values().all(|line| line.crossings >= 45) && summary.warnings.is_empty(),
        "{summary:?}"
    );
}

#[test]
fn two_thousand_people_each_reach_a_seat_of_their_own() {
    let seat = |k: u32| [4.0 + 2.0 * f64::from(k % 50), 1.0 + 2.0 * f64::from(k / 50)];
    let targets: Map<String, Value> = (0..2000)
        .map(|k| (k.to_string(), json!({"area": {"circle": {"center": seat(k), "radius": 0.3}}})))
        .collect();
    // Each is ten columns on, or for the last ten, back.
    let own = |k: u32| if k % 50 < 40 { k + 10 } else { k - 10 };
    let sources: Vec<Value> = (0..2000).map(|k| json!({"positions": [[seat(k)[0] + 1.0, seat(k)[1]]], "target": own(k).to_string()})).collect();
    let walls: Vec<Value> = (0..40)
        .map(|k| [16 + 16 * (k % 5), 10 * (k / 5)])
        .map(|[x, y]| json!([[f64::from(x) + 0.6, y], [f64::from(x) + 0.6, y + 6]]))
        .collect();
    let scenario = json!({"duration": 120, "routing": "mesh", "geometry": {"walkable": {"rect": [0, 0, 106, 80]}, "walls": walls}, "targets": targets, "sources": sources});
    assert_eq!(watch(&scenario, Backend::Cpu, 60.0, |_, _| {}).people.arrived, 2000);
}

#[test]
fn someone_who_is_carried_off_their_path_finds_another() {
    // A gust blows them along the block, until its other end is the nearer.
    let force = "fn force(p: Person, time: f32) -> vec2f { return vec2f(0.0, select(0.0, 1000.0, time < 3.0)); }";
    let scenario = json!({
        "duration": 40, "routing": "mesh",
        "geometry": {"walkable": {"rect": [0, 0, 20, 14]}, "obstacles": [{"rect": [8, 3, 12, 11]}]},
        "targets": {"out": {"area": {"rect": [19, 6, 20, 8]}}},
        "sources": [{"positions": [[2, 4]], "speed": 1, "mass": 80, "target": "out"}],
    });
    let side = |scenario: &Value, backend| {
        let mut beside = 0.0;
        let summary = watch(scenario, backend, 0.5, |_, person| {
            if (9.0..11.0).contains(&person.position[0]) {
                beside = person.position[1]
            }
        });
        assert_eq!(summary.people.arrived, 1);
        beside
    };
    assert!(side(&scenario, Backend::Cpu) < 3.0);
    if backends().contains(&Backend::Gpu) {
        assert!(
            side(&with(&scenario, json!({"model": {"custom": {"source": force}}})), Backend::Gpu)
                > 11.0
        );
    }
}

#[test]
fn faults_are_named() {
    refuses(
        &room(1.0, crowd(1)),
        &[
            (json!({"routing": "quick"}), r#"did you mean "quickest"?"#),
            (
                json!({"routing": {"method": "mesh", "interval": 1}}),
                "routing.interval: applies only",
            ),
            (json!({"routing": {"method": "quickest", "interval": 0}}), "out of range"),
            (
                json!({"routing": "mesh", "geometry.walls": [[[8, 0], [8, 6]]]}),
                "cannot reach the target",
            ),
        ],
    );
    let narrow = with(&room(0.3, crowd(1)), json!({"routing": "mesh"}));
    let overview = Scenario::from_json(&narrow.to_string()).unwrap().check().unwrap();
    assert!(
        overview
            .warnings()
            .iter()
            .any(|warning| warning.contains("narrower than the widest body; people may get stuck"))
    );
}

/// Everyone comes down the outside of a wall whose end is the jamb of a door.
#[test]
fn paths_go_round_the_jamb_of_a_door_as_round_any_wall_s_end() {
    let hairpin = json!({
        "duration": 60,
        "routing": "mesh",
        "geometry": {"walkable": {"rect": [0, 0, 12, 8]}, "walls": [[[4, 2], [12, 2]], [[4, 3.2], [12, 3.2]]]},
        "targets": {"out": {"area": {"rect": [11, 2.1, 12, 3.1]}}},
        "sources": [{"area": {"rect": [6, 3.5, 11, 8]}, "count": 12, "rate": 0.5, "target": "out"}],
    });
    let time = |scenario: &serde_json::Value| {
        watch(scenario, throng::Backend::Cpu, 60.0, |_, _| {}).simulated_time
    };
    let door = json!({"doors": {"d": {"line": [[4, 2], [4, 3.2]], "closes": 100}}});
    let (without, with_door) = (time(&hairpin), time(&with(&hairpin, door)));
    assert!(without < 45.0 && (with_door - without).abs() < 1.0, "{without}, {with_door}");
}
