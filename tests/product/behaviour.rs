//! What people do, against what the model's equations say they must.

use std::collections::BTreeMap;

use serde_json::json;
use throng::{Backend, Status};

use crate::support::*;

#[test]
fn a_lone_walker_follows_the_relaxation_curve_after_their_delay() {
    let mut scenario =
        room(6.0, json!([{"positions": [[1, 3]], "speed": 1.2, "delay": 2, "target": "out"}]));
    scenario["model"] = json!({"noise": null, "driving": {"relaxation_time": 0.5}, "integrator": {"max_step": 0.01}});
    let distance = |time: f64| 1.2 * (time - 0.5 * (1.0 - (-time / 0.5).exp()));
    for backend in backends() {
        // Frames fall between steps. Drag is integrated to first order, so allow one step's way.
        let summary = watch(&scenario, backend, 1.0 / 7.0, |time, person| {
            let expected = 1.0 + distance((time - 2.0).max(0.0));
            assert!(
                (person.position[0] - expected).abs() < 0.0125,
                "{backend:?} at {time}: {person:?}"
            );
            assert!((person.position[1] - 3.0).abs() < 1e-3 && person.orientation[0] > 0.999);
        });
        assert!(
            (summary.evacuation_time.unwrap() - (2.0 + 9.0 / 1.2 + 0.5)).abs() < 0.02,
            "{backend:?}"
        );
    }
}

#[test]
fn noise_is_as_strong_at_any_step() {
    // An Ornstein-Uhlenbeck process: the mean squared speed is var(g) sigma² 0.01 tau / 2.
    let expected = 0.9733 * 0.01 * 0.01 * 0.25;
    for (backend, step) in
        backends().into_iter().flat_map(|backend| [(backend, 0.01), (backend, 0.0025)])
    {
        let mut simulation = start(
            &json!({
                "model": {"avoidance": null, "contact": null, "integrator": {"max_step": step}},
                "geometry": {"walkable": {"rect": [0, 0, 80, 80]}},
                "targets": {"out": {"area": {"rect": [79, 0, 80, 80]}}},
                "sources": [{"area": {"rect": [1, 1, 70, 79]}, "count": 3000, "speed": 0, "target": "out"}],
            }),
            backend,
        );
        simulation.advance_to(1.5).unwrap();
        let mean =
            simulation.people().unwrap().iter().map(|person| speed(person).powi(2)).sum::<f64>()
                / 3000.0;
        assert!((mean / expected - 1.0).abs() < 0.07, "{backend:?} at {step} s: {mean}");
    }
}

#[test]
fn people_enter_on_time_and_clear_of_each_other() {
    let mut scenario = room(
        6.0,
        json!([
            {"area": {"rect": [0, 0, 2, 6]}, "count": 10, "rate": 2, "start": 1, "target": "out"},
            {"area": {"rect": [0, 0, 7, 6]}, "count": 50, "rate": 200, "target": "out"},
        ]),
    );
    scenario["duration"] = 6.into();
    for backend in backends() {
        let (mut simulation, mut entered) = (start(&scenario, backend), BTreeMap::new());
        for frame in 0..=120 {
            simulation.advance_to(f64::from(frame) * 0.05 + 0.0099).unwrap();
            let people = simulation.people().unwrap();
            for person in
                people.iter().filter(|person| !entered.contains_key(&person.id)).collect::<Vec<_>>()
            {
                entered.insert(person.id, simulation.time());
                for other in people.iter().filter(|other| other.id != person.id) {
                    let distance = (person.position[0] - other.position[0])
                        .hypot(person.position[1] - other.position[1]);
                    assert!(
                        distance > person.radius + other.radius - 0.02,
                        "{backend:?}: {person:?} {other:?}"
                    );
                }
            }
        }
        assert_eq!(entered.len(), 60);
        for (&id, &time) in &entered {
            let (due, wait) = if id <= 10 {
                (0.5 + 0.5 * f64::from(id), 0.02)
            } else {
                (f64::from(id - 11) / 200.0, 0.3)
            };
            assert!((due..due + wait).contains(&time), "{backend:?}: {id} entered at {time}");
        }
    }
}

#[test]
fn people_leave_only_at_their_own_targets_however_many_there_are() {
    let mut scenario = room(6.0, json!([]));
    scenario["targets"] = (0..40)
        .map(|k| {
            let center = [1.0 + f64::from(k % 8) * 1.2, 0.8 + f64::from(k / 8) * 1.1];
            (format!("t{k}"), json!({"area": {"circle": {"center": center, "radius": 0.3}}}))
        })
        .collect();
    scenario["sources"] = (0..40)
        .map(|k| json!({"area": {"rect": [0, 0, 11, 6]}, "count": 1, "target": format!("t{k}")}))
        .collect();
    for backend in backends() {
        let summary = watch(&scenario, backend, 1.0, |_, _| {});
        assert!(
            summary.targets.values().all(|target| target.arrived == 1),
            "{backend:?}: {summary:?}"
        );
    }
}

#[test]
fn a_target_thinner_or_smaller_than_a_stride_is_still_reached() {
    for area in [
        json!({"rect": [9, 0, 9.02, 6]}),
        json!({"circle": {"center": [9.01, 4.02], "radius": 0.05}}),
    ] {
        let mut scenario = room(2.0, crowd(5));
        scenario["targets"]["out"]["area"] = area;
        for backend in backends() {
            assert_eq!(
                watch(&scenario, backend, 1.0, |_, _| {}).status,
                Status::Evacuated,
                "{scenario}"
            );
        }
    }
}

#[test]
fn the_engines_agree_on_a_door_s_flow_and_it_is_like_real_people_s() {
    // Experiments find about 1.9 persons per metre and second.
    let brisk = with(&room(1.2, crowd(80)), json!({"sources.0.urgency": "brisk"}));
    let flow = |backend| watch(&brisk, backend, 5.0, |_, _| {}).lines["door"].flow.unwrap();
    let on_cpu = flow(Backend::Cpu);
    assert!((on_cpu / 1.2 / 1.9 - 1.0).abs() < 0.25, "{on_cpu}");
    for other in backends().into_iter().skip(1).map(flow) {
        assert!((other / on_cpu - 1.0).abs() < 0.12, "{other} against {on_cpu}");
    }
}

#[test]
fn every_bundled_scenario_is_sound_and_the_small_ones_empty() {
    let files = std::fs::read_dir(repository().join("scenarios"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let scenarios: Vec<_> =
        files.filter(|path| path.extension().is_some_and(|end| end == "json")).collect();
    assert!(scenarios.len() >= 4);
    for path in scenarios {
        let scenario = throng::Scenario::from_file(&path).unwrap();
        let mut simulation = throng::Simulation::new(
            &scenario,
            &throng::Options::default().with_backend(Backend::Cpu),
        )
        .unwrap();
        let is_small = simulation.head_count().planned < 1000;
        simulation
            .advance_to(if is_small {
                f64::INFINITY
            } else {
                1e4 / simulation.head_count().planned as f64
            })
            .unwrap();
        let summary = simulation.summary();
        assert!(
            summary.warnings.is_empty() && summary.evacuation_time.is_some() == is_small,
            "{summary:?}"
        );
    }
}

#[test]
fn someone_who_gets_nowhere_steps_back_when_their_patience_is_up() {
    // Already touching both sides of a gap that is too narrow.
    let mut scenario = room(
        0.24,
        json!([{"positions": [[7.84, 3]], "radius": 0.2, "speed": 1, "delay": 1, "target": "out"}]),
    );
    scenario["model"] = json!({"yielding": {"patience": 2}, "walls": {"give": 0}});
    scenario["duration"] = 3.5.into();
    for backend in backends() {
        let mut last = 0.0;
        watch(&scenario, backend, 0.05, |time, person| {
            last = (person.position[0] - 7.84).hypot(person.position[1] - 3.0);
            assert!(time > 2.9 || last < 0.005, "{backend:?} at {time}: {person:?}");
        });
        // Half a second of relaxing towards 1 m/s covers 0.5 / e metres.
        assert!((last - 0.5 / std::f64::consts::E).abs() < 0.04, "{backend:?}: {last}");
    }
}

#[test]
fn people_who_wait_keep_their_place_and_do_not_leave_early() {
    let scenario = json!({
        "geometry": {"walkable": {"rect": [0, 0, 12, 1.2]}},
        "targets": {"out": {"area": {"rect": [9, 0, 12, 1.2]}}},
        "sources": [
            {"positions": [[7, 0.6], [11.5, 0.6]], "delay": 25, "target": "out"},
            {"area": {"rect": [0, 0, 5, 1.2]}, "count": 10, "target": "out"},
        ],
    });
    for backend in backends() {
        let mut waiting = Vec::new();
        let summary = watch(&scenario, backend, 24.9, |time, person| {
            waiting.extend((time == 24.9).then_some(person.position))
        });
        assert_eq!((summary.status, waiting.len()), (Status::Evacuated, 2), "{backend:?}");
        assert!((waiting[0][0] - 7.0).hypot(waiting[0][1] - 0.6) < 0.3, "{backend:?}: {waiting:?}");
    }
}

#[test]
fn outlines_too_long_for_a_driver_give_the_right_answer_or_an_error() {
    let ring = |radius: f64| {
        (0..19_000)
            .map(|k| f64::from(k) / 19_000.0 * std::f64::consts::TAU)
            .map(|a| [60.0 + radius * a.cos(), 60.0 + radius * a.sin()])
            .collect::<Vec<_>>()
    };
    let scenario = json!({
        "geometry": {"walkable": {"rect": [0, 0, 120, 120]}},
        "targets": (0..5).map(|k| (format!("t{k}"), json!({"area": ring(50.0 + f64::from(k))}))).collect::<serde_json::Value>(),
        "sources": [{"positions": [[99, 99]], "target": ["t0", "t1", "t2", "t3", "t4"]}],
    });
    let scenario = throng::Scenario::from_json(&scenario.to_string()).unwrap();
    for backend in backends() {
        let simulation =
            throng::Simulation::new(&scenario, &throng::Options::default().with_backend(backend));
        match simulation
            .and_then(|mut simulation| simulation.advance_to(10.0).map(|()| simulation.summary()))
        {
            Ok(summary) => assert_eq!(summary.targets["t4"].arrived, 1, "{backend:?}"),
            Err(error) => assert!(
                backend == Backend::Gpu && error.to_string().contains("loop short"),
                "{error}"
            ),
        }
    }
}
