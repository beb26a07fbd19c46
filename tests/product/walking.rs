//! The default model: urgency, the size of the crowd, everyday situations, and scenarios that were
//! written for the one before it.

use std::ops::ControlFlow;

use serde_json::{Value, json};
use throng::{Backend, Options, Scenario, Validation};

use crate::support::*;

/// Runs some cases of a part of the validation, which holds the right values and their sources.
fn passes(part: &str, cases: &[&str], seeds: u32) {
    let mut validation = Validation::default();
    (validation.parts, validation.seeds) = (vec![part.into()], Some(seeds));
    validation.cases = cases.iter().map(ToString::to_string).collect();
    let findings =
        throng::validate(&validation, &Options::default(), |_| ControlFlow::Continue(()));
    let findings = findings.unwrap();
    assert!(findings.passed(), "{findings}");
}

#[test]
fn a_door_passes_as_many_behind_a_large_crowd_which_queues_in_a_half_circle() {
    passes("size", &["calm-1m", "brisk-1m"], 1);
}

#[test]
fn so_does_a_wide_gate() {
    passes("size", &["calm-5m"], 1);
}

#[test]
fn speed_follows_density_and_streams_cross() {
    passes("diagram", &[], 3);
    passes("crossing", &[], 3);
}

#[test]
fn doors_level_off_and_queues_use_the_free_width() {
    passes("situations", &["hurry-door", "wide-exit-from-side", "queue-circulates"], 3);
}

#[test]
fn stairs_and_escalators_have_their_capacities() {
    passes("situations", &["stair-flow", "escalator"], 3);
}

#[test]
fn stairwells_merge_evenly_and_do_not_pack() {
    passes("situations", &["stair-packing", "tower"], 1);
}

#[test]
fn people_give_way_at_doors_and_on_stairs() {
    passes("situations", &["two-way", "crew"], 2);
}

#[test]
fn a_train_door_never_locks() {
    passes("situations", &["boarding-lock"], 12);
}

#[test]
fn those_who_stand_keep_their_places() {
    passes("situations", &["standing-group", "immobile", "theatre"], 2);
}

fn finish(scenario: &Value, backend: Backend) -> throng::Summary {
    let mut simulation = start(scenario, backend);
    simulation.advance_to(1e4).unwrap();
    simulation.summary()
}

#[test]
fn the_flow_rises_with_urgency_and_a_mixed_crowd_lies_between() {
    for backend in backends() {
        let flow = |kinds: Value| {
            let changes = json!({"populations": {"all": kinds}, "sources.0.population": "all"});
            finish(&with(&room(1.0, crowd(80)), changes), backend).lines["door"].flow.unwrap()
        };
        let [calm, brisk, pushing] =
            ["calm", "brisk", "pushing"].map(|level| json!({"urgency": level}));
        let flows =
            [json!([calm]), json!([calm, brisk]), json!([brisk]), json!([pushing])].map(flow);
        assert!(flows.is_sorted_by(|a, b| 1.05 * a < *b), "{backend:?}: {flows:?}");
        assert!((0.9..1.4).contains(&flows[0]) && (1.6..2.4).contains(&flows[2]), "{flows:?}");
    }
}

#[test]
fn results_state_the_urgency() {
    let sources = json!([
        {"area": {"rect": [0, 0, 4, 6]}, "count": 6, "population": "fans", "target": "out"},
        {"area": {"rect": [4, 0, 8, 6]}, "count": 5, "rate": 2, "target": "out"},
    ]);
    let fans =
        json!({"populations.fans": [{"urgency": "brisk", "share": 2}, {"urgency": "pushing"}]});
    let desk = Desk::with(&with(&room(1.0, sources), fans));
    let words = "brisk (4), calm (5), pushing (2)";
    assert!(desk.succeed("run s.json --out o").stdout.contains(words));
    assert_eq!(
        desk.json("o/summary.json")["urgency"],
        json!({"calm": 5, "brisk": 4, "pushing": 2})
    );
    assert_eq!(
        desk.table("o/people.csv").iter().filter(|row| row["urgency"] == "brisk").count(),
        4
    );
    desk.succeed("report o");
    assert!(desk.read("o/report.html").contains(words));

    let said = desk.succeed("run s.json --out other --set model=power-law").stderr;
    assert!(said.contains("urgency: has no effect"), "{said}");
    assert_eq!(desk.json("other/summary.json")["urgency"], Value::Null);
    refuses(&room(1.0, crowd(1)), &[(json!({"sources.0.urgency": "pushy"}), r#""pushing""#)]);
}

#[test]
fn a_change_to_a_block_of_the_earlier_default_gets_that_model_and_is_told_so() {
    let scenario = room(1.0, crowd(10));
    let model = |changes: Value| {
        let resolved =
            Scenario::from_json(&with(&scenario, changes).to_string()).unwrap().to_json();
        serde_json::from_str::<Value>(&resolved).unwrap()["model"].take()
    };
    for (path, value) in
        [("avoidance.cutoff", json!(1.5)), ("slowing", Value::Null), ("yielding", json!(true))]
    {
        let named = json!({"model.preset": "calibrated-1", format!("model.{path}"): value});
        let written = json!({format!("model.{path}"): value});
        assert_eq!(model(written.clone()), model(named.clone()));
        assert_eq!(finish(&with(&scenario, named), Backend::Cpu).warnings, [""; 0]);
        let summary = finish(&with(&scenario, written), Backend::Cpu);
        assert!(summary.preset == "calibrated-1" && summary.warnings[0].contains("calibrated-1"));
    }
    assert_eq!(model(json!({"model.noise.sigma": 0.2}))["preset"], "calibrated");
    let both = json!({"model": {"walking": {}, "slowing": {}}});
    refuses(&scenario, &[(both, r#""walking" and "slowing" do the same job"#)]);
}

#[test]
fn a_blocked_escalator_is_named_in_a_warning_and_a_free_one_is_not() {
    let blocked =
        with(&bundled("validation/situations/escalator-crush.json"), json!({"duration": 40}));
    for backend in backends() {
        let warnings = finish(&blocked, backend).warnings;
        assert!(warnings.len() == 1 && warnings[0].starts_with("stairs.e: from 2"), "{warnings:?}");
        let free = finish(&with(&blocked, json!({"doors": null})), backend);
        assert!(free.warnings.is_empty() && free.people.arrived > 5, "{:?}", free.warnings);
    }
}

#[test]
fn a_crowd_that_starts_packed_empties_from_its_front() {
    let discs = backends().into_iter().map(|backend| (backend, "circle"));
    for (backend, shape) in
        discs.chain(["ellipse", "three-circle"].map(|shape| (Backend::Cpu, shape)))
    {
        let places = Vec::from_iter(
            (0..100).map(|k| [7.7 - 0.41 * f64::from(k / 10), 1.2 + 0.41 * f64::from(k % 10)]),
        );
        let sources = json!([{"positions": places, "target": "out"}]);
        let summary = finish(&with(&room(1.2, sources), json!({"model.shape": shape})), backend);
        let flow = summary.lines["door"].flow.unwrap() / 1.2;
        assert!(
            summary.people.arrived == 100 && (0.9..1.5).contains(&flow),
            "{backend:?}, {shape}: {flow}"
        );
    }
}
