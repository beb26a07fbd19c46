//! A site behaves the same at any angle, mirrored or moved.

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};
use serde_json::{Value, json};
use throng::{Backend, Scenario};

use crate::support::*;

const ROUTINGS: [&str; 3] = ["shortest", "quickest", "mesh"];

#[derive(Clone, Copy, Debug, Default)]
struct Placement {
    degrees: f64,
    is_mirrored: bool,
    shift: [f64; 2],
    /// The decimals that coordinates are rounded to, as a file would have them.
    decimals: Option<i32>,
}

impl Placement {
    /// A scenario whose shapes are all lists of points.
    fn of(self, value: &Value) -> Value {
        let (sine, cosine) = self.degrees.to_radians().sin_cos();
        match value {
            Value::Array(items) => match items.iter().map(Value::as_f64).collect::<Vec<_>>()[..] {
                [Some(x), Some(y)] => {
                    let y = if self.is_mirrored { -y } else { y };
                    let point = [
                        cosine * x - sine * y + self.shift[0],
                        sine * x + cosine * y + self.shift[1],
                    ];
                    let scale = self.decimals.map(|decimals| 10f64.powi(decimals));
                    json!(point.map(|x| scale.map_or(x, |scale| (x * scale).round() / scale)))
                }
                _ => items.iter().map(|item| self.of(item)).collect(),
            },
            Value::Object(map) => {
                map.iter().map(|(key, item)| (key.clone(), self.of(item))).collect()
            }
            other => other.clone(),
        }
    }
}

fn placement() -> impl Strategy<Value = Placement> {
    let degrees = prop_oneof![
        0.0..360.0,
        (0..360).prop_map(f64::from),
        (0..8).prop_map(|k| 45.0 * f64::from(k))
    ];
    let shift = prop_oneof![Just([0.0; 2]), [-50.0..50.0, -50.0..50.0], [3e5..7e5, 5e6..6e6]];
    (degrees, any::<bool>(), shift, prop_oneof![Just(None), Just(Some(6)), Just(Some(3))]).prop_map(
        |(degrees, is_mirrored, shift, decimals)| Placement {
            degrees,
            is_mirrored,
            shift,
            decimals,
        },
    )
}

fn rect(x0: f64, y0: f64, x1: f64, y1: f64) -> Value {
    json!([[x0, y0], [x1, y0], [x1, y1], [x0, y1]])
}

/// Two or three floors of 24 × 8 m. People go down from the top one, through a door in a wall, by way of a
/// waypoint to an exit that may be drawn across a second door.
fn building() -> impl Strategy<Value = Value> {
    let tenths = |range: std::ops::Range<i32>| range.prop_map(|k| f64::from(k) / 10.0);
    let stair = (0..4usize, tenths(10..16), 1..3usize);
    let wall = (any::<bool>(), tenths(10..55), tenths(9..16), 0..3usize);
    (stair, wall, 0..3usize, any::<bool>()).prop_map(|((form, width, storeys), (is_thick, y, opening, holds), stay, is_across)| {
        let path = match form {
            0 => json!([[16, 2], [21, 2]]),
            1 => json!([[17, 1.5], [21, 1.5], [21, 5.5]]),
            // Two flights with a well between them, or side by side.
            _ => {
                let back = 2.0 + width + if form == 2 { 0.2 } else { 0.0 };
                json!([[18, 2], [21.5, 2], [21.5, back], [18, back]])
            }
        };
        let (names, outline) = (["ground", "a", "b"], rect(0.0, 0.0, 24.0, 8.0));
        let mut scenario = json!({
            "duration": 300,
            "geometry": {"walkable": outline, "walls": [[[2, 0], [2, 3.4]], [[2, 4.6], [2, 8]]]},
            "doors": {
                "inner": {"line": [[12, y], [12, y + opening]]},
                "outer": {"line": [[2, 3.4], [2, 4.6]], "max_flow": 0.8},
            },
            "waypoints": {"stop": {"area": rect(5.0, 5.0, 8.0, 7.5)}},
            "targets": {"out": {"area": if is_across { rect(1.5, 3.4, 2.5, 4.6) } else { rect(0.0, 0.0, 1.0, 8.0) }}},
            "sources": [{"floor": names[storeys], "positions": [[10, 6], [8, 3], [6, 5], [4, 2], [12, 3]], "target": "out"}],
            "measure": {"lines": {"outer": [[2, 3.4], [2, 4.6]]}},
        });
        for storey in 1..=storeys {
            let [below, name] = [names[storey - 1], names[storey]];
            scenario["floors"][name] = json!({"elevation": 3 * storey, "walkable": outline});
            scenario["stairs"][name] = json!({"path": path, "width": width, "from": below, "to": name});
        }
        for [from, to] in [[0.0, y], [y + opening, 8.0]] {
            let (key, wall) = if is_thick { ("obstacles", rect(12.0, from, 12.2, to)) } else { ("walls", json!([[12, from], [12, to]])) };
            let known = scenario["geometry"][key].as_array().cloned().unwrap_or_default();
            scenario["geometry"][key] = [known, vec![wall]].concat().into();
        }
        let (key, value) = [("closes", 290.0), ("opens", 35.0), ("max_flow", 0.4)][holds];
        scenario["doors"]["inner"][key] = value.into();
        scenario["sources"][0]["journey"] = [json!(["stop"]), json!([{"to": "stop", "wait": 4}]), json!(["stop"])][stay].clone();
        if stay == 2 {
            scenario["waypoints"]["stop"]["service"] = 2.into();
        }
        scenario
    })
}

/// `THRONG_ROOMS` multiplies the number of cases, for a longer search.
fn runner(cases: u32) -> TestRunner {
    let factor = std::env::var("THRONG_ROOMS").map_or(1, |factor| factor.parse().unwrap());
    let config = ProptestConfig {
        cases: factor * cases,
        rng_seed: RngSeed::Fixed(16),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Default::default()
    };
    TestRunner::new(config)
}

/// The five scatter as they would with another seed, and take other spots at the waypoint, so their times
/// agree within 10% and 3 s.
#[test]
fn a_building_empties_alike_at_any_angle_mirrored_or_moved() {
    for backend in backends() {
        let test = |(scenario, placement, routing): (Value, Placement, usize)| {
            let scenario = with(&scenario, json!({"routing": ROUTINGS[routing]}));
            let [plain, placed] = [Placement::default(), placement]
                .map(|placement| finish(&placement.of(&scenario), backend));
            for summary in [&plain, &placed] {
                prop_assert!(
                    summary.people.arrived == 5
                        && summary.lines["outer"].crossings == 5
                        && summary.alerts.is_empty(),
                    "{summary:?}\n{}",
                    placement.of(&scenario)
                );
            }
            prop_assert_eq!(plain.warnings.len(), placed.warnings.len(), "{:?}", placed.warnings);
            let [before, after] = [plain.simulated_time, placed.simulated_time];
            prop_assert!(
                (after - before).abs() < 0.1 * before + 3.0,
                "{before} s, and {after} s in {}",
                placement.of(&scenario)
            );
            Ok(())
        };
        let cases = if backend == Backend::Cpu { 45 } else { 1 };
        runner(cases).run(&(building(), placement(), 0..3usize), test).unwrap();
    }
}

#[test]
fn a_building_is_set_up_alike_at_any_angle() {
    let test = |(scenario, placement): (Value, Placement)| {
        let scenario = with(&scenario, json!({"routing": "mesh"}));
        let warnings = |scenario: &Value| {
            Scenario::from_json(&scenario.to_string())?.check().map(|found| found.warnings().len())
        };
        let [plain, placed] = [&scenario, &placement.of(&scenario)].map(warnings);
        prop_assert!(
            placed.as_ref().ok() == Some(&plain.unwrap()),
            "{placed:?} in {}",
            placement.of(&scenario)
        );
        Ok(())
    };
    runner(300).run(&(building(), placement()), test).unwrap();
}

#[test]
fn the_stairs_that_tripped_the_triangulation_are_set_up_at_every_whole_angle() {
    let scenario = with(&fault("turned-stair-mesh-panic"), json!({"routing": "mesh"}));
    for degrees in 0..90 {
        let turned =
            Placement { degrees: degrees.into(), decimals: Some(6), ..Placement::default() }
                .of(&scenario);
        Scenario::from_json(&turned.to_string())
            .unwrap()
            .check()
            .unwrap_or_else(|error| panic!("{degrees}°: {error}"));
    }
    for routing in ROUTINGS {
        let summary = finish(&with(&scenario, json!({"routing": routing})), Backend::Cpu);
        assert!(
            summary.people.arrived == 60 && summary.warnings.is_empty(),
            "{routing}: {summary:?}"
        );
    }
}

#[test]
fn nobody_is_routed_through_a_crack_that_rounding_has_left() {
    for crack in [0.0002, 0.0005, 0.00099, 0.001, 0.0011] {
        let parts = [
            ("walls", json!([[[7, crack], [7, 4.5]]])),
            ("walls", json!([[[7, 0], [7, 1]], [[7, 1.0 + crack], [7, 4.5]]])),
            ("obstacles", json!([rect(7.0, crack, 7.2, 4.5)])),
        ];
        for ((key, part), routing) in parts.iter().flat_map(|part| ROUTINGS.map(|by| (part, by))) {
            let scenario = json!({
                "duration": 30,
                "routing": routing,
                "geometry": {"walkable": rect(0.0, 0.0, 14.0, 6.0), *key: part},
                "targets": {"o": {"area": rect(13.0, 0.0, 14.0, 1.0)}},
                "sources": [{"positions": [[5, 0.5]], "speed": 1.2, "target": "o"}],
            });
            assert_eq!(finish(&scenario, Backend::Cpu).people.arrived, 1, "{scenario}");
        }
    }
}
