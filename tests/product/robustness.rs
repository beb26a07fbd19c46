//! Nobody is lost, stuck for good or pushed through a wall.

use geo::{Contains, Point, Polygon};
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};
use serde_json::{Value, json};
use throng::{Backend, Status};

use crate::support::*;

fn assert_empties(scenario: &Value, backend: Backend, period: f64) -> f64 {
    let summary = watch(scenario, backend, period, |_, _| {});
    summary
        .evacuation_time
        .unwrap_or_else(|| panic!("{backend:?} left {:?} in {scenario}", summary.people))
}

#[test]
fn a_hard_push_at_a_door_sends_everyone_through_the_door() {
    for (preset, soft) in [("calibrated", false), ("power-law", false), ("power-law", true)] {
        let mut scenario = room(
            0.9,
            json!([{"area": {"rect": [0, 0, 8, 6]}, "count": 130, "speed": 10, "target": "out"}]),
        );
        // Some 8 kN each, with nobody holding back; and then against walls that all but give way.
        scenario["model"] = json!({"preset": preset, "avoidance": null, "slowing": null, "driving": {"relaxation_time": 0.1}});
        if soft {
            scenario["model"]["walls"] = json!({"stiffness": 1e4});
        }
        for backend in backends() {
            let summary = watch(&scenario, backend, 0.01, |_, person| {
                assert!(
                    (0.0..11.0).contains(&person.position[0])
                        && (0.0..6.0).contains(&person.position[1])
                );
            });
            assert_eq!(
                (summary.people.arrived, summary.lines["door"].crossings),
                (130, 130),
                "{backend:?} {preset}"
            );
        }
    }
}

#[test]
fn no_arch_at_a_narrow_door_lasts() {
    for (seed, door) in (0..30).zip([0.5, 0.6].into_iter().cycle()) {
        let mut scenario =
            room(door, json!([{"area": {"rect": [4, 2, 8, 4]}, "count": 35, "target": "out"}]));
        scenario["geometry"]["walkable"] = json!({"rect": [0, 2.1, 11, 3.9]});
        scenario["seed"] = seed.into();
        assert_empties(&scenario, Backend::Cpu, 10.0);
    }
}

#[test]
fn a_crowd_gets_round_the_end_of_a_wall_of_no_thickness() {
    for preset in ["calibrated", "power-law"] {
        let scenario = json!({
            "model": preset,
            "duration": 120,
            "geometry": {"walkable": {"rect": [0, 0, 8, 4]}, "walls": [[[0, 2], [6, 2]]]},
            "targets": {"out": {"area": {"rect": [0, 2, 1, 4]}}},
            "sources": [
                {"area": {"rect": [0, 0, 6, 2]}, "count": 20, "target": "out"},
                {"positions": [[6.3, 2], [5.99, 1.99], [0.5, 1.98]], "target": "out"},
            ],
        });
        backends().into_iter().for_each(|backend| _ = assert_empties(&scenario, backend, 0.05));
    }
}

#[test]
fn nobody_hesitates_on_the_ridge_between_two_equal_routes() {
    let base = json!({
        "model": {"noise": null},
        "duration": 13,
        "geometry": {"walkable": {"rect": [-6, -4, 6, 4]}},
        "targets": {"east": {"area": {"rect": [5, -4, 6, 4]}}, "west": {"area": {"rect": [-6, -4, -5, 4]}}},
        "sources": [{"positions": [[-4, 0]], "speed": 1.3, "target": "east"}],
    });
    let mut cases = [(); 4].map(|()| base.clone());
    cases[0]["geometry"]["walls"] = json!([[[0, -2], [0, 2]]]);
    cases[1]["geometry"]["obstacles"] = json!([{"circle": {"center": [0, 0], "radius": 1.5}}]);
    cases[2]["geometry"]["walls"] = json!([[[-4.5, -1], [-3.5, -1], [-3.5, 1], [-4.5, 1]]]);
    cases[3]["sources"] =
        json!([{"positions": [[0, 0], [0, 2]], "speed": 1.3, "target": ["east", "west"]}]);
    for scenario in &cases {
        backends().into_iter().for_each(|backend| _ = assert_empties(scenario, backend, 0.1));
    }
}

#[test]
fn a_blocked_source_waits_and_then_lets_everyone_in() {
    let scenario = room(
        2.0,
        json!([
            {"positions": [[6, 3]], "delay": 5, "target": "out"},
            {"area": {"rect": [5.95, 2.95, 6.05, 3.05]}, "count": 8, "rate": 50, "target": "out"},
            {"positions": [[6, 3]], "count": 4, "rate": 50, "target": "out"},
        ]),
    );
    for backend in backends() {
        let summary =
            watch(&scenario, backend, 0.1, |time, person| assert!(time > 5.0 || person.id == 1));
        assert_eq!(
            (summary.status, summary.people.arrived),
            (Status::Evacuated, 13),
            "{backend:?}"
        );
    }
}

#[test]
fn given_positions_that_overlap_come_apart_gently() {
    let mut positions = vec![[4.0, 3.0]; 40];
    positions.extend([[0.002, 0.002], [0.05, 0.05], [7.99, 1.0], [8.01, 1.0]]);
    positions.extend((0..25).map(|k| [1.0 + 0.1 * f64::from(k % 5), 5.5 + 0.1 * f64::from(k / 5)]));
    let scenario = room(2.0, json!([{"positions": positions, "target": "out"}]));
    for backend in backends() {
        let summary = watch(&scenario, backend, 0.02, |time, person| {
            assert!(speed(person) < 3.0, "{backend:?} at {time}: {person:?}");
            let given = positions[person.id as usize - 1];
            assert!(time > 0.0 || (0..2).all(|k| (person.position[k] - given[k]).abs() < 1e-6));
        });
        assert_eq!(summary.status, Status::Evacuated, "{backend:?}");
    }
}

#[test]
fn a_slow_walker_keeps_their_pace_at_the_far_corner_of_a_ten_kilometre_site() {
    let scenario = json!({
        "model": {"steering": {"spacing": 0.1}, "noise": null},
        "geometry": {"walkable": [[0, 0], [1e4, 0], [1e4, 1e4], [9990, 1e4], [9990, 10], [0, 10]]},
        "targets": {"out": {"area": {"rect": [9990, 9999, 1e4, 1e4]}}},
        "sources": [{"positions": [[9995, 9998]], "speed": 0.1, "target": "out"}],
    });
    // A step is two millimetres, twice the spacing of f32 at this distance.
    for backend in backends() {
        assert!((assert_empties(&scenario, backend, 1.0) - 10.25).abs() < 0.05, "{backend:?}");
    }
}

/// A star-shaped room cluttered with walls, blocks and columns, somewhere on a map.
fn random_room() -> impl Strategy<Value = (Value, Polygon, Vec<Value>)> {
    let origin =
        prop_oneof![Just([0.0, 0.0]), Just([32_467_828.37, 5_763_373.52]), Just([-2320.0, -9e6])];
    let piece = (0..3, -5.0..5.0f64, -5.0..5.0f64, 0.2..3.0f64, 0.0..6.3f64);
    let preset = prop_oneof![2 => Just("calibrated"), 1 => Just("power-law")];
    let parts = (
        origin,
        prop::collection::vec(5.0..9.0f64, 5..10),
        prop::collection::vec(piece, 0..9),
        preset,
        1..60,
        0..1000,
    );
    parts.prop_map(|(origin, radii, pieces, preset, count, seed)| {
        let at = |[x, y]: [f64; 2], length: f64, angle: f64| {
            [origin[0] + x + length * angle.cos(), origin[1] + y + length * angle.sin()]
        };
        let turn = std::f64::consts::TAU / radii.len() as f64;
        let outline: Vec<[f64; 2]> = (0..)
            .zip(&radii)
            .map(|(k, &radius)| at([0.0; 2], radius, f64::from(k) * turn))
            .collect();
        let (mut walls, mut obstacles) = (Vec::new(), Vec::new());
        for (kind, x, y, size, angle) in pieces {
            match kind {
                0 => walls.push([
                    at([x, y], size, angle),
                    at([x, y], 0.0, 0.0),
                    at([x, y], size / 2.0, 3.0 * angle),
                ]),
                1 => obstacles.push(json!([0.0, 1.0, 3.0, 4.5].map(|corner| at(
                    [x, y],
                    size / 2.0,
                    angle + corner
                )))),
                _ => obstacles.push(
                    json!({"circle": {"center": at([x, y], 0.0, 0.0), "radius": size / 3.0}}),
                ),
            }
        }
        let scenario = json!({
            "seed": seed,
            // The published preset has nothing that breaks an arch in a narrow gap.
            "model": {"preset": preset, "yielding": "step-back"},
            "duration": 400,
            "geometry": {"walkable": outline, "walls": walls, "obstacles": obstacles},
            "targets": {"out": {"area": {"circle": {"center": outline[0], "radius": 2}}}},
            "sources": [{"area": outline, "count": count, "target": "out"}],
        });
        (scenario, Polygon::new(outline.into(), vec![]), obstacles)
    })
}

fn is_in(obstacle: &Value, [x, y]: [f64; 2]) -> bool {
    match serde_json::from_value::<Vec<[f64; 2]>>(obstacle.clone()) {
        Ok(corners) => Polygon::new(corners.into(), vec![]).contains(&Point::new(x, y)),
        Err(_) => {
            let value = |pointer| obstacle.pointer(pointer).unwrap().as_f64().unwrap();
            (x - value("/circle/center/0")).hypot(y - value("/circle/center/1"))
                < value("/circle/radius")
        }
    }
}

/// `THRONG_ROOMS` multiplies the number of rooms, for a longer search.
#[test]
fn random_rooms_empty() {
    let factor = std::env::var("THRONG_ROOMS").map_or(1, |factor| factor.parse().unwrap());
    for backend in backends() {
        let cases = factor * if backend == Backend::Cpu { 100 } else { 6 };
        let config = ProptestConfig {
            cases,
            rng_seed: RngSeed::Fixed(2),
            failure_persistence: None,
            max_shrink_iters: 0,
            ..Default::default()
        };
        let outcome =
            TestRunner::new(config).run(&random_room(), |(scenario, outline, obstacles)| {
                // Clutter may happen to wall the target in, and then set-up must say so.
                let checked = throng::Scenario::from_json(&scenario.to_string()).unwrap().check();
                let said = checked.map_or_else(
                    |error| error.to_string(),
                    |overview| overview.warnings().concat(),
                );
                prop_assume!(
                    !["cannot reach the target \"", "may get stuck", "lies outside"]
                        .iter()
                        .any(|words| said.contains(words))
                );
                let summary = watch(&scenario, backend, 0.05, |_, person| {
                    assert!(
                        outline.contains(&Point::from(person.position)),
                        "{person:?} is outside"
                    );
                    assert!(
                        !obstacles.iter().any(|obstacle| is_in(obstacle, person.position)),
                        "{person:?} is inside"
                    );
                });
                prop_assert_eq!(summary.status, Status::Evacuated, "{:?} {}", backend, scenario);
                Ok(())
            });
        outcome.unwrap_or_else(|error| panic!("{error}"));
    }
}
