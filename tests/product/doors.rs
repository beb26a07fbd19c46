//! Doors on a schedule, and doors that limit the flow.

use serde_json::{Value, json};
use throng::Backend;

use crate::support::*;

fn with_door(width: f64, people: u32, mut door: Value) -> Value {
    door["line"] = json!([[8, 3.0 - width / 2.0], [8, 3.0 + width / 2.0]]);
    with(
        &room(width, crowd(people)),
        json!({"doors": {"d": door}, "sources.0.area.rect": [0, 0, 7.5, 6]}),
    )
}

#[test]
fn nobody_passes_a_closed_door_and_nobody_is_flung_when_it_closes_on_a_crowd() {
    let scenario = with_door(1.2, 90, json!({"opens": [5, 25], "closes": 12}));
    for model in ["calibrated", "continuum"] {
        for backend in backends() {
            let mut beyond = [false; 91];
            let summary =
                watch(&with(&scenario, json!({"model": model})), backend, 0.1, |time, person| {
                    let has_crossed = !std::mem::replace(
                        &mut beyond[person.id as usize],
                        person.position[0] > 8.0,
                    ) && person.position[0] > 8.0;
                    assert!(
                        !has_crossed || (5.0..12.15).contains(&time) || time > 25.0,
                        "{model}, {backend:?}: at {time} s"
                    );
                    assert!(speed(person) < 2.5, "{model}, {backend:?}: {person:?}");
                });
            assert_eq!(summary.people.arrived, 90, "{model}, {backend:?}");
        }
    }
}

#[test]
fn a_crowd_stands_still_before_a_closed_door() {
    for backend in backends() {
        watch(&with_door(1.2, 30, json!({"opens": 40})), backend, 1.0, |time, person| {
            assert!(
                !(20.0..40.0).contains(&time) || (speed(person) < 0.4 && person.position[0] > 4.5),
                "{backend:?}: {person:?}"
            );
        });
    }
}

#[test]
fn the_flow_comes_up_to_the_limit_and_never_over_it() {
    for (width, limit, people) in [(1.0, 0.5, 25), (1.0, 1.33, 60), (4.0, 3.0, 120)] {
        for backend in backends() {
            let flow = watch(
                // Calm people would come to the opening no faster than the highest limit.
                &with(
                    &with_door(width, people, json!({"max_flow": limit})),
                    json!({"sources.0.urgency": "brisk"}),
                ),
                backend,
                10.0,
                |_, _| {},
            )
            .lines["door"]
                .flow
                .unwrap();
            assert!((0.95 * limit..=limit).contains(&flow), "{backend:?}: {flow} of {limit}");
        }
    }
}

#[test]
fn a_limit_that_is_not_reached_slows_nobody() {
    let alone =
        json!({"sources": [{"positions": [[1, 3]], "count": 3, "rate": 0.2, "target": "out"}]});
    let limited = with(&with_door(1.0, 0, json!({"max_flow": 1})), alone);
    let [limited, free] = [&limited, &with(&limited, json!({"doors": null}))]
        .map(|scenario| watch(scenario, Backend::Cpu, 10.0, |_, _| {}).evacuation_time.unwrap());
    assert!((limited - free).abs() < 0.05, "{limited}, {free}");
}

/// A corridor with the nearer exit behind a door at x = 4 m, and someone at x = 10 m.
fn two_exits(door: Value) -> Value {
    let scenario = json!({
        "duration": 60,
        "geometry": {"walkable": {"rect": [0, 0, 30, 2]}},
        "doors": {"west": door},
        "targets": {"west": {"area": {"rect": [0, 0, 1, 2]}}, "east": {"area": {"rect": [29, 0, 30, 2]}}},
        "sources": [{"positions": [[10, 1]], "speed": 1, "target": ["west", "east"]}],
    });
    with(&scenario, json!({"doors.west.line": [[4, 0], [4, 2]]}))
}

#[test]
fn routes_follow_the_doors() {
    // Each start or reversal takes the relaxation time of 0.25 s.
    for (door, target, exit, time) in [
        (json!({"closes": 50}), json!(["west", "east"]), "west", 9.25),
        (json!({"closes": 0}), json!(["west", "east"]), "east", 19.25),
        (json!({"closes": 3}), json!(["west", "east"]), "east", 25.25),
        (json!({"opens": 2}), json!(["west", "east"]), "west", 13.25),
        (json!({"opens": 8}), json!("west"), "west", 11.45),
    ] {
        for (routing, backend) in ["shortest", "mesh"]
            .into_iter()
            .flat_map(|routing| backends().into_iter().map(move |backend| (routing, backend)))
        {
            let summary = watch(
                &with(
                    &two_exits(door.clone()),
                    json!({"routing": routing, "sources.0.target": target}),
                ),
                backend,
                10.0,
                |_, _| {},
            );
            assert_eq!(summary.targets[exit].arrived, 1, "{door}, {routing}, {backend:?}");
            assert!(
                (summary.simulated_time - time).abs() < 0.25,
                "{door}, {routing}, {backend:?}: {}",
                summary.simulated_time
            );
        }
    }
}

#[test]
fn faults_are_named() {
    refuses(
        &two_exits(json!({"closes": 0})),
        &[
            (
                json!({"doors.west.closes": [1, 5]}),
                "closes at 1 s and again at 5 s, with no opening between",
            ),
            (json!({"doors.west.opens": 0}), "both opens and closes"),
            (json!({"doors.west.line": [[3, 0], [5, 0]]}), "a door makes no opening"),
            (json!({"doors.west.max_flow": 0}), "doors.west.max_flow: 0 is out of range"),
            (json!({"sources.0.target": "west"}), "doors that never open"),
            (json!({"sources.0.target": "west", "routing": "mesh"}), "doors that never open"),
        ],
    );
    let short =
        with(&two_exits(json!({"closes": 9})), json!({"doors.west.line": [[4, 0], [4, 1]]}));
    assert!(
        start(&short, Backend::Cpu).summary().warnings[0]
            .contains("its end at (4.00, 1.00) meets no wall")
    );
}

/// A door that is drawn a little off its opening, or where a target begins, still turns people away.
#[test]
fn routes_avoid_a_shut_door_however_it_is_drawn() {
    let corridor = json!({
        "duration": 60,
        "geometry": {"walkable": {"rect": [0, 0, 16, 4]}, "walls": [[[14, 0], [14, 1]], [[14, 3], [14, 4]]]},
        "targets": {"near": {"area": {"rect": [15, 0, 16, 4]}}, "far": {"area": {"rect": [0, 0, 1, 4]}}},
        "sources": [{"area": {"rect": [10, 0, 13, 4]}, "count": 8, "target": ["near", "far"]}],
    });
    for (line, target_from) in [
        ([[14.0, 1.0], [14.0, 3.0]], 14.0),
        ([[14.0, 1.0], [14.0, 3.0]], 13.9),
        ([[14.0, 1.04], [14.0, 2.91]], 15.0),
        ([[13.9, 1.0], [13.9, 3.0]], 15.0),
    ] {
        for (routing, change, time) in [
            ("shortest", "closes", 1),
            ("shortest", "opens", 500),
            ("mesh", "closes", 0),
            ("mesh", "opens", 500),
        ] {
            let changes = json!({
                "routing": routing,
                "doors": {"d": {"line": line, change: time}},
                "targets.near.area.rect": [target_from, 1, 16, 3],
            });
            let summary = watch(&with(&corridor, changes.clone()), Backend::Cpu, 60.0, |_, _| {});
            assert_eq!(summary.targets["far"].arrived, 8, "{changes}");
        }
    }
}
