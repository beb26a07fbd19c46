//! A door, a limit or a line acts wherever it lies, or set-up refuses it.

use serde_json::{Value, json};
use throng::{Backend, Status};

use crate::support::*;

/// 40 people at 0.5 persons/s take 78 s from the first to the last, and the first is a few steps away.
#[test]
fn an_exit_that_is_drawn_across_its_door_does_not_defeat_it() {
    let limited = with(
        &fault("target-defeats-door"),
        json!({"doors.d.closes": null, "doors.d.max_flow": 0.5, "measure": {"lines": {"d": [[10, 4.5], [10, 5.5]]}}}),
    );
    let areas = [
        json!({"rect": [9.75, 4.5, 10.25, 5.5]}),
        json!({"rect": [8.5, 0, 14, 10]}),
        json!({"circle": {"center": [10, 5], "radius": 0.4}}),
        json!({"rect": [9.5, 4, 10.1, 6]}),
    ];
    let others =
        [("mesh", Backend::Cpu), ("quickest", Backend::Cpu)].map(|other| (&areas[0], other));
    let engines = backends().into_iter().skip(1).map(|backend| (&areas[0], ("shortest", backend)));
    for (area, (routing, backend)) in
        areas.iter().map(|area| (area, ("shortest", Backend::Cpu))).chain(others).chain(engines)
    {
        let summary =
            finish(&with(&limited, json!({"targets.o.area": area, "routing": routing})), backend);
        let time = summary.evacuation_time.unwrap();
        assert!((78.0..84.0).contains(&time), "{area}, {routing}, {backend:?}: {time}");
        assert_eq!(summary.lines["d"].crossings, 40, "{area}");
        assert!(
            summary.warnings[0].contains("lies on both sides of doors.d"),
            "{:?}",
            summary.warnings
        );
    }
    for routing in ["shortest", "mesh"] {
        let timed = with(
            &limited,
            json!({"doors.d.max_flow": null, "doors.d.opens": 70, "routing": routing}),
        );
        let mut simulation = start(&timed, Backend::Cpu);
        simulation.advance_to(70.0).unwrap();
        let nearest = simulation
            .people()
            .unwrap()
            .iter()
            .map(|person| person.position[0])
            .fold(0.0, f64::max);
        assert!(simulation.head_count().arrived == 0 && nearest > 9.5, "{routing}: {nearest}");
        simulation.advance_to(200.0).unwrap();
        assert!(
            simulation.summary().status == Status::Evacuated
                && simulation.summary().alerts.is_empty()
        );
    }
}

#[test]
fn nobody_leaves_by_a_locked_door_whichever_side_they_come_from() {
    for (source, other) in [([1, 0, 9, 10], [0, 0, 1, 1]), ([11, 0, 14, 10], [13, 0, 14, 1])] {
        let changes = json!({"sources.0.area.rect": source, "sources.0.target": ["o", "other"], "targets.other": {"area": {"rect": other}}});
        let summary = finish(&with(&fault("target-defeats-door"), changes), Backend::Cpu);
        assert_eq!([summary.targets["o"].arrived, summary.targets["other"].arrived], [0, 40]);
    }
    // The last stop of a journey is where they come from.
    let round_about = json!({
        "geometry.walls.0.0": [10, 2],
        "waypoints": {"yard": {"area": {"rect": [12, 4, 14, 6]}}},
        "sources.0.journey": ["yard"],
        "doors.d": {"line": [[10, 4.5], [10, 5.5]], "max_flow": 0.5},
        "measure": {"lines": {"d": [[10, 4.5], [10, 5.5]]}},
    });
    let summary = finish(&with(&fault("target-defeats-door"), round_about), Backend::Cpu);
    assert!(summary.people.arrived == 40 && summary.lines["d"].crossings == 40, "{summary:?}");
}

#[test]
fn what_cannot_act_is_refused_with_the_reason() {
    let open = |more: Value| {
        let mut changes = more;
        changes["doors.d"] = json!({"line": [[10, 4.5], [10, 5.5]], "opens": 9});
        changes
    };
    let line = |line: Value| json!({"doors": null, "measure": {"lines": {"l": line}}});
    refuses(
        &fault("target-defeats-door"),
        &[
            (json!({}), "or doors that never open"),
            (
                open(json!({"targets.o.area.rect": [9.5, 4.5, 10, 5.5]})),
                "doors.d: people leave by the target \"o\" before they get to it",
            ),
            (open(json!({"targets.o.area.rect": [9, 4, 9.9, 6]})), "so it cannot hold them back"),
            (
                open(
                    json!({"sources": [{"positions": [[5, 5]], "target": "o"}, {"positions": [[13, 5]], "target": "o"}]}),
                ),
                "people come to it from both",
            ),
            (
                open(json!({"geometry.walls.0.0": [10, 2], "targets.o.area.rect": [9, 0, 11, 10]})),
                "the door does not cut it in two",
            ),
            (
                line(json!([[10, 4.5], [10, 5.5]])),
                "measure.lines.l: people leave by the target \"o\" before",
            ),
            (line(json!([[10.25, 4.5], [10.25, 5.5]])), "so it cannot count them"),
            (
                json!({"doors": null, "targets.o.area.rect": [13, 0, 14, 10], "measure": {"lines": {"l": [[14, 0], [14, 10]]}}}),
                "measure.lines.l: nobody can pass it",
            ),
        ],
    );
    refuses(
        &fault("two-limits-deadlock"),
        &[(
            json!({"doors.c": {"line": [[11.15, 4.5], [11.15, 5.5]], "max_flow": 2}}),
            "only two can act so close together",
        )],
    );
    refuses(
        &fault("periodic-end"),
        &[
            (json!({"doors.d.line": [[-2, 0], [-2, 3]]}), "doors.d: nobody can pass it"),
            (
                json!({"measure.lines.x0": [[17, 0], [17, 3]]}),
                "beyond the ends of geometry.periodic",
            ),
            (
                json!({"measure.areas": {"a": {"rect": [-3, 0, -1, 3]}}}),
                "measure.areas.a: lies beyond the ends",
            ),
        ],
    );
    for idle in [json!([[10, 0], [10, 4]]), json!([[14.5, 0], [14.5, 10]])] {
        let said = start(&with(&fault("target-defeats-door"), line(idle)), Backend::Cpu)
            .summary()
            .warnings;
        assert!(said[0].starts_with("measure.lines.l: nobody can pass it"), "{said:?}");
    }
    // Up to its near edge, everyone is counted.
    let summary = finish(
        &with(&fault("target-defeats-door"), line(json!([[9.75, 4.5], [9.75, 5.5]]))),
        Backend::Cpu,
    );
    assert!(summary.lines["l"].crossings > 20);
}

/// The lower limit decides: 39 intervals of it, and about 10 s for the walk before and after.
#[test]
fn two_limits_pass_the_lower_flow_however_close_they_are() {
    let cases = [(0.1, 1.0), (0.0, 1.0), (0.02, 0.5), (-0.15, 0.5), (0.24, 1.0), (0.5, 0.5)];
    let cases = cases
        .map(|case| (case, Backend::Cpu))
        .into_iter()
        .chain(backends().into_iter().skip(1).map(|gpu| (cases[0], gpu)));
    for ((apart, flow), backend) in cases {
        let x = 11.0 + apart;
        let second = json!({"doors.b": {"line": [[x, 5.5], [x, 4.5]], "max_flow": flow}, "sources.0.urgency": "brisk"});
        let time = finish(&with(&fault("two-limits-deadlock"), second), backend).simulated_time;
        assert!(
            (5.0..14.0).contains(&(time - 39.0 / flow)),
            "{apart} m, {flow}, {backend:?}: {time}"
        );
    }
    let time = finish(&fault("two-limits-deadlock"), Backend::Cpu).simulated_time;
    assert!((45.0..55.0).contains(&time), "{time}");
}

#[test]
fn both_ends_of_a_periodic_corridor_are_alike() {
    for backend in backends() {
        let open = finish(&with(&fault("periodic-end"), json!({"doors": null})), backend);
        assert!(
            open.lines["x0"].crossings == 96 && open.lines["x0"] == open.lines["x16"],
            "{open:?}"
        );
        for x in if backend == Backend::Cpu { &[0.0, 16.0, 0.05, 15.95][..] } else { &[0.0] } {
            let line = json!([[x, 0], [x, 3]]);
            let shut = with(
                &fault("periodic-end"),
                json!({"doors.d.line": line, "measure.lines.x0": line}),
            );
            assert_eq!(finish(&shut, backend).lines["x0"].crossings, 0, "{x}, {backend:?}");
            let limited = with(&shut, json!({"doors.d.opens": null, "doors.d.max_flow": 1}));
            let flow = finish(&limited, backend).lines["x0"].flow.unwrap();
            assert!((0.93..=1.0).contains(&flow), "{x}, {backend:?}: {flow}");
        }
    }
    let whole = json!({"measure.areas": {"all": {"rect": [-3, 0, 19, 3]}}, "duration": 1});
    let desk = Desk::with(&with(&fault("periodic-end"), whole));
    desk.succeed("run s.json --out o");
    assert!(desk.table("o/areas.csv").iter().all(|row| row["density"] == "2"));
}

/// People change floors half a metre into a stair, and a little later than they pass that place.
#[test]
fn a_door_on_the_first_steps_of_a_stair_holds_from_both_sides() {
    for (x, from, to) in [
        (8.48, "up", "ground"),
        (8.48, "ground", "up"),
        (12.52, "ground", "up"),
        (12.52, "up", "ground"),
    ] {
        let end = |floor| if floor == "up" { [16, 0, 20, 6] } else { [0, 0, 4, 6] };
        let scenario = json!({
            "geometry": {"walkable": {"rect": [0, 0, 20, 6]}},
            "floors": {"up": {"elevation": 3, "walkable": {"rect": [0, 0, 20, 6]}}},
            "stairs": {"s": {"path": [[8, 3], [13, 3]], "width": 2, "to": "up", "speed_up": 1.5, "speed_down": 1.5}},
            "doors": {"d": {"floor": if x < 10.0 { "ground" } else { "up" }, "line": [[x, 2], [x, 4]], "opens": 40}},
            "targets": {"o": {"floor": to, "area": {"rect": end(to)}}},
            "sources": [{"floor": from, "area": {"rect": end(from)}, "count": 15, "target": "o"}],
        });
        let mut simulation = start(&scenario, Backend::Cpu);
        simulation.advance_to(40.0).unwrap();
        assert_eq!(simulation.head_count().arrived, 0, "{x}, from {from}");
        simulation.advance_to(100.0).unwrap();
        assert_eq!(simulation.head_count().arrived, 15, "{x}, from {from}");
    }
}

/// 20 people at 0.5 persons/s need 38 s to get in, and as long again to come back.
#[test]
fn a_waypoint_that_is_drawn_across_a_door_does_not_defeat_it() {
    let visit = |area: [f64; 4]| {
        let changes = json!({
            "doors.d": {"line": [[10, 4.5], [10, 5.5]], "max_flow": 0.5},
            "waypoints": {"w": {"area": {"rect": area}}},
            "targets.o.area.rect": [0, 0, 1, 10],
            "sources": [{"area": {"rect": [3, 0, 9, 10]}, "count": 20, "journey": ["w"], "target": "o"}],
            "measure": {"lines": {"d": [[10, 4.5], [10, 5.5]]}},
        });
        finish(&with(&fault("target-defeats-door"), changes), Backend::Cpu)
    };
    for area in [[9.5, 4.5, 12.0, 5.5], [9.7, 0.0, 14.0, 10.0], [9.5, 4.5, 10.5, 5.5]] {
        let summary = visit(area);
        assert!(summary.lines["d"].crossings == 20 && summary.simulated_time > 38.0, "{summary:?}");
        assert!(summary.people.arrived == 20, "{summary:?}");
        assert!(summary.warnings[0].starts_with("waypoints.w.area: lies on both sides of doors.d"));
    }
    let said = visit([7.0, 3.0, 10.2, 7.0]).warnings;
    assert!(said[0].contains("most of it lies before the door"), "{said:?}");
}

#[test]
fn an_exit_that_reaches_millimetres_over_a_line_loses_no_count() {
    for over in [0.001, 0.005, 0.009] {
        let changes = json!({
            "doors": null,
            "targets.o.area.rect": [13.0 - over, 0, 14, 10],
            "measure": {"lines": {"l": [[13, 0], [13, 10]]}},
        });
        let summary = finish(&with(&fault("target-defeats-door"), changes), Backend::Cpu);
        assert!(summary.lines["l"].crossings == 40 && summary.warnings.is_empty(), "{summary:?}");
    }
}

#[test]
fn a_start_in_a_door_is_refused_and_an_exit_a_step_before_one_is_warned_of() {
    let timed = json!({"doors.d": {"line": [[10, 4.5], [10, 5.5]], "opens": 9}});
    let timed = with(&fault("target-defeats-door"), timed);
    let in_door = json!({"sources": [{"positions": [[5, 5], [10, 5]], "target": "o"}]});
    refuses(&timed, &[(in_door, "sources.0.positions.1: lies in the line of doors.d")]);
    for (area, count) in [([8.5, 4.0, 9.4, 6.0], 1), ([10.6, 4.0, 11.5, 6.0], 0)] {
        let scenario = with(&timed, json!({"targets.o.area.rect": area}));
        let said = start(&scenario, Backend::Cpu).summary().warnings;
        assert_eq!(said.iter().filter(|said| said.contains("cannot hold them")).count(), count);
    }
}
