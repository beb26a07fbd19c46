//! Floors, stairs, ramps and escalators.

use serde_json::{Value, json};
use throng::{Backend, Person};

use crate::support::*;

/// Two floors of 20 × 6 m, with a stair from x = 8 to 12 m that rises by 3 m, so 5 m along its slope.
fn house() -> Value {
    json!({
        "duration": 200,
        "model": {"noise": null},
        "geometry": {"walkable": {"rect": [0, 0, 20, 6]}},
        "floors": {"upper": {"elevation": 3, "walkable": {"rect": [0, 0, 20, 6]}}},
        "stairs": {"s": {"path": [[8, 3], [12, 3]], "width": 2, "to": "upper"}},
        "targets": {"top": {"floor": "upper", "area": {"rect": [19, 0, 20, 6]}}, "bottom": {"area": {"rect": [0, 0, 1, 6]}}},
        "sources": [{"positions": [[4, 3]], "speed": 1, "target": "top"}],
    })
}

fn downwards() -> Value {
    json!({"sources": [{"floor": "upper", "positions": [[16, 3]], "speed": 1, "target": "bottom"}]})
}

fn track(scenario: &Value, backend: Backend) -> Vec<Person> {
    let mut track = Vec::new();
    assert!(
        watch(scenario, backend, 0.1, |_, person| track.push(*person)).evacuation_time.is_some()
    );
    track
}

#[test]
fn each_kind_is_walked_at_its_speed_up_and_down() {
    let (up, down) = (house(), with(&house(), downwards()));
    let escalator = json!({"kind": "escalator", "path": [[12, 3], [8, 3]], "width": 1, "from": "upper", "to": "ground", "speed": 0.75});
    // Along the slope, whose cosine is 0.8.
    for (scenario, changes, expected) in [
        (&up, json!({"model.stairs": {"up": 0.6, "exponent": 0.5}}), 0.6 / 1.34f64.sqrt()),
        (&down, json!({"model.stairs": {"down": 0.8, "exponent": 0.5}}), -0.8 / 1.34f64.sqrt()),
        (&up, json!({"model.preset": "calibrated-1"}), 0.53),
        (&down, json!({"model.preset": "calibrated-1"}), -0.6),
        (&up, json!({"model.preset": "calibrated-1", "stairs.s.kind": "escalator"}), 0.5),
        (&up, json!({"sources.0.speed_up": 0.9, "sources.0.speed_down": 0.2}), 0.9),
        (&down, json!({"sources.0.speed_down": 0.2, "stairs.s.speed_down": 0.75}), -0.75),
        (&up, json!({"stairs.s.kind": "ramp"}), 0.89),
        (&up, json!({"stairs.s.kind": "escalator"}), 0.5),
        (&up, json!({"stairs.s.kind": "escalator", "stairs.s.speed_up": 0.4}), 0.9),
        (&down, json!({"stairs.s": escalator}), -0.75),
    ] {
        for backend in backends() {
            let track = track(&with(scenario, changes.clone()), backend);
            let late = if expected > 0.0 { 11.0..11.9 } else { 8.1..9.0 };
            let seen: Vec<_> =
                track.iter().filter(|person| late.contains(&person.position[0])).collect();
            assert!(
                seen.len() > 8
                    && seen.iter().all(|person| (person.velocity[0] - 0.8 * expected).abs() < 0.01),
                "{changes}, {backend:?}: {seen:?}"
            );
        }
    }
}

#[test]
fn the_way_over_a_stair_is_unbroken_and_has_its_heights() {
    for backend in backends() {
        let track = track(&house(), backend);
        assert!(
            track
                .windows(2)
                .all(|pair| (0.0..0.101).contains(&(pair[1].position[0] - pair[0].position[0])))
        );
        for Person { position: [x, _], floor, height, .. } in track {
            assert!((height - (0.75 * (x - 8.0)).clamp(0.0, 3.0)).abs() < 1e-3, "{x}: {height}");
            assert!((x - 11.5).abs() < 0.05 || floor == usize::from(x > 11.5), "{x}: {floor}");
        }
    }
}

#[test]
fn a_floor_that_is_drawn_beside_the_others_is_shifted_over_them() {
    let floor = |x: f64| json!({"elevation": 3, "shift": [-x, 0], "walkable": {"rect": [x, 0, x + 20.0, 6]}, "obstacles": [{"circle": {"center": [x + 15.0, 3.1], "radius": 1}}]});
    let [over, beside] = [0.0, 64.0]
        .map(|x| track(&with(&house(), json!({"floors.upper": floor(x)})), Backend::Cpu));
    assert!(over == beside && over.iter().any(|person| person.position[1] < 2.0));
}

#[test]
fn nobody_feels_anyone_on_another_floor() {
    let alone = with(
        &house(),
        json!({"sources.0.positions": [[14, 1]], "sources.0.target": "bottom", "duration": 8}),
    );
    let mut beneath = alone.clone();
    beneath["sources"].as_array_mut().unwrap().push(json!({"floor": "upper", "area": {"rect": [0, 0, 16, 6]}, "count": 150, "speed": 1, "target": "top"}));
    for backend in backends() {
        let [alone, beneath] = [&alone, &beneath].map(|scenario| {
            let mut simulation =
                start(&with(scenario, json!({"model.time_step": {"step": 0.01}})), backend);
            simulation.advance_to(8.0).unwrap();
            simulation.people().unwrap()[0].position
        });
        assert!(
            alone[0] < 7.0 && (alone[0] - beneath[0]).hypot(alone[1] - beneath[1]) < 1e-4,
            "{alone:?}, {beneath:?}"
        );
    }
}

#[test]
fn a_queue_backs_up_over_the_joins_with_nobody_in_anyone_else() {
    let changes = json!({
        "floors.upper.walkable": {"rect": [12, 2, 20, 4]},
        "doors": {"d": {"floor": "upper", "line": [[13, 2], [13, 4]], "opens": 40}},
        "sources": [{"area": {"rect": [0, 0, 7, 6]}, "count": 70, "target": "top"}],
    });
    for backend in backends() {
        let mut simulation = start(&with(&house(), changes.clone()), backend);
        simulation.advance_to(39.0).unwrap();
        let people = simulation.people().unwrap();
        let queue: Vec<_> =
            people.iter().filter(|person| (person.position[1] - 3.0).abs() < 1.0).collect();
        for join in [8.5, 11.5] {
            assert!(
                queue.iter().filter(|person| (person.position[0] - join).abs() < 0.5).count() >= 4,
                "{backend:?}"
            );
        }
        let overlap = |a: &Person, b: &Person| {
            a.radius + b.radius
                - (a.position[0] - b.position[0]).hypot(a.position[1] - b.position[1])
        };
        let deepest = queue
            .iter()
            .flat_map(|a| queue.iter().filter(|b| a.id < b.id).map(|b| overlap(a, b)))
            .fold(0.0, f64::max);
        assert!(deepest < 0.1, "{backend:?}: {deepest}");
        simulation.advance_to(200.0).unwrap();
        assert_eq!(simulation.head_count().arrived, 70);
    }
}

/// Four floors with the same stair between each two.
fn tower(path: Value) -> Value {
    let floor = |level: u32| json!({"elevation": 3 * level, "walkable": {"rect": [0, 0, 20, 6]}});
    let stair = |from: &str, to: &str| json!({"path": path, "width": 1.5, "from": from, "to": to});
    with(
        &house(),
        json!({
            "floors": {"1": floor(1), "2": floor(2), "3": floor(3)},
            "stairs": {"a": stair("ground", "1"), "b": stair("1", "2"), "c": stair("2", "3")},
            "targets.top.floor": "3",
            "sources": [
                {"floor": "3", "area": {"rect": [0, 0, 6, 6]}, "count": 12, "target": "bottom"},
                {"area": {"rect": [2, 0, 6, 6]}, "count": 4, "target": "top"},
            ],
        }),
    )
}

#[test]
fn stairs_stand_one_above_the_other_straight_slanting_or_with_landings() {
    for path in [
        json!([[8, 3], [13, 3]]),
        json!([[8, 2.2], [13, 3.9]]),
        json!([[8, 2], [12, 2], [12, 3.5], [8, 3.5]]),
    ] {
        for (routing, backend) in [
            ("shortest", *backends().last().unwrap()),
            ("quickest", Backend::Cpu),
            ("mesh", Backend::Cpu),
        ] {
            let mut heights = [f64::NAN; 17];
            let summary = watch(
                &with(&tower(path.clone()), json!({"routing": routing})),
                backend,
                0.1,
                |_, person| {
                    let before = std::mem::replace(&mut heights[person.id as usize], person.height);
                    assert!(
                        before.is_nan() || (before - person.height).abs() < 0.2,
                        "{path}, {routing}: {person:?}"
                    );
                },
            );
            assert_eq!(
                [summary.targets["bottom"].arrived, summary.targets["top"].arrived],
                [12, 4],
                "{path}, {routing}"
            );
        }
    }
}

#[test]
fn every_model_takes_people_down_a_stair() {
    let crowd = json!({"sources": [{"floor": "upper", "area": {"rect": [13, 0, 19, 6]}, "count": 12, "speed": 1.3, "target": "bottom"}]});
    for model in ["power-law", "helbing-2000", "helbing-2005", "vision", "continuum"] {
        let scenario = with(&with(&house(), crowd.clone()), json!({"model": model}));
        for backend in backends()
            .into_iter()
            .filter(|&backend| backend == Backend::Cpu || matches!(model, "vision" | "continuum"))
        {
            assert_eq!(
                watch(&scenario, backend, 5.0, |_, _| {}).people.arrived,
                12,
                "{model}, {backend:?}"
            );
        }
    }
}

#[test]
fn results_give_the_floor_in_every_format_and_replay() {
    let measure = json!({
        "lines": {"steps": [[10, 2], [10, 4]], "landing": {"floor": "upper", "line": [[14, 0], [14, 6]]}, "below": [[14, 0], [14, 6]]},
        "areas": {"steps": {"rect": [9, 2, 11, 4]}}, "safety": true,
    });
    let desk = Desk::with(&with(&house(), json!({"measure": measure})));
    for backend in backends() {
        desk.succeed(&format!(
            "run s.json --out txt --force --trajectory txt --backend {}",
            flag(backend)
        ));
        let lines = &desk.json("txt/summary.json")["lines"];
        assert_eq!(
            ["steps", "landing", "below"].map(|line| lines[line]["crossings"].clone()),
            [1, 1, 0]
        );
        // 2 m at 0.424 m/s, sampled once a second.
        assert!((4..=5).contains(
            &desk.table("txt/areas.csv").iter().filter(|row| row["density"] == "0.25").count()
        ));
        assert!(desk.table("txt/maps.csv").iter().all(|row| (row["floor"] == "1") == (number(row, "x") > 11.0) || row["x"] == "11.5"));
    }
    let text = desk.read("txt/trajectory.txt");
    assert!(text.contains("x/m y/m z/m angle/deg floor\n1\t0\t4.0000\t3.0000\t0.0000\t0.0\t0\n"));
    assert!(text.contains("\t3.0000\t3.0000\t0.0\t1\n"));
    let pictures = ["txt", "sqlite", "parquet"].map(|format| {
        desk.succeed(&format!(
            "run s.json --out {format} --force --trajectory {format} --set name=x"
        ));
        desk.succeed(&format!("render {format} --at 16 --floor upper --size 400x200 --out a.png"));
        std::fs::read(desk.path("a.png")).unwrap()
    });
    assert!(pictures[0] == pictures[1] && pictures[1] == pictures[2]);
    desk.succeed("run sqlite/scenario.json --out again");
    assert_eq!(desk.read("again/people.csv"), desk.read("sqlite/people.csv"));
    assert!(
        desk.throng("render txt --floor attic --out a.png")
            .stderr
            .contains("not one of ground, upper")
    );
}

#[test]
fn faults_are_named() {
    refuses(
        &house(),
        &[
            (
                json!({"stairs.s.to": "uper"}),
                r#"stairs.s.to: unknown floor "uper"; did you mean "upper"?"#,
            ),
            (json!({"stairs.s.to": null}), r#"name another floor in "to""#),
            (json!({"stairs.s.rise": 3}), "follows from their elevations"),
            (json!({"stairs.s.speed": 1}), "is an escalator's"),
            (json!({"stairs.s.path": [[8, 3], [9, 3]]}), "too steep"),
            (json!({"stairs.s.path": [[8, 3], [8, 3]]}), "different points"),
            (json!({"stairs.s.path": [[8, 3], [14, 3], [9, 4]]}), "turns by over 90°"),
            (
                json!({"stairs.s.path": [[17, 3], [21, 3]]}),
                r#"its end at (21.00, 3.00) does not lead onto the walkable area of the floor "upper""#,
            ),
            (
                json!({"stairs.t": {"path": [[8, 3.5], [12, 3.5]], "width": 2, "to": "upper"}}),
                "overlaps the stair",
            ),
            (json!({"stairs": {}}), "no stair leads there"),
            (
                json!({"stairs.s": {"kind": "escalator", "path": [[12, 3], [8, 3]], "width": 1, "from": "upper", "to": "ground"}}),
                "cannot reach",
            ),
            (
                json!({"routing": "mesh", "stairs.s": {"kind": "escalator", "path": [[12, 3], [8, 3]], "width": 1, "from": "upper", "to": "ground"}}),
                "cannot reach",
            ),
            (json!({"sources.0.positions": [[10, 3]]}), "where nobody can start"),
            (
                json!({"targets.top.area": {"rect": [9, 2.5, 11, 3.5]}}),
                r#"of the floor "upper", or on a stair"#,
            ),
            (
                json!({"measure": {"lines": {"l": {"floor": "upper", "line": [[10, 2], [10, 4]]}}}}),
                "counts to its lower floor",
            ),
            (json!({"floors.ground": {}}), r#"the floor that "geometry" describes"#),
            (
                json!({"floors.upper.elevation": null}),
                r#"floors.upper: the key "elevation" is missing"#,
            ),
            (json!({"geometry.periodic": [2, 18]}), "does not go together with floors"),
            (
                json!({"measure": {"areas": {"a": {"floor": "upper", "rect": [0, 0, 1, 1]}}}}),
                r#"{"floor": NAME, "area": SHAPE}"#,
            ),
        ],
    );
}

#[test]
fn what_would_be_misread_on_a_stair_is_refused_or_warned_of() {
    let house = json!({
        "geometry": {"walkable": {"rect": [0, 0, 20, 6]}},
        "floors": {"up": {"elevation": 3, "walkable": {"rect": [0, 0, 20, 6]}}},
        "stairs": {"s": {"path": [[8, 3], [13, 3]], "width": 2, "to": "up"}},
        "targets": {"out": {"area": {"rect": [0, 0, 1, 6]}}},
        "sources": [{"floor": "up", "positions": [[18, 3]], "target": "out"}],
    });
    refuses(
        &house,
        &[(json!({"measure.lines.l": [[12.49, 0], [12.49, 6]]}), "where people change floors")],
    );
    for (changes, warning) in [
        (json!({"geometry.walls": [[[8, 0], [8, 6]]]}), "stairs.s: makes an opening in the wall"),
        (json!({"floors.up.elevation": 0}), "has a slope of 0°"),
        (json!({"stairs.s.kind": "ramp"}), "has a slope of 31°"),
    ] {
        let warnings = start(&with(&house, changes), Backend::Cpu).summary().warnings;
        assert!(warnings.len() == 1 && warnings[0].contains(warning), "{warnings:?}");
    }
}
