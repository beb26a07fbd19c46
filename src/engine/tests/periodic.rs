//! A periodic corridor has no place that is special: the ends must not show.

use glam::{DVec2, Vec2};
use serde_json::{Value, json};

use super::advance;
use super::models::{continuum, helbing_2000, shaped};
use crate::engine::state::Walker;
use crate::engine::{Sample, State};
use crate::random::{Purpose, Stream};
use crate::testing;
use crate::time::ticks;

const LENGTH: f64 = 10.0;

fn corridor(width: f64, sources: Value) -> Value {
    json!({
        "geometry": {"walkable": {"rect": [-3, 0, 13, width]}, "periodic": [0, LENGTH]},
        "targets": {"east": {"area": {"rect": [12, 0, 13, width]}}, "west": {"area": {"rect": [-3, 0, -2, width]}}},
        "sources": sources,
    })
}

/// On each engine, the accelerations of a crush that is moved along by `shift`, in order of ID.
fn crush(model: &Value, width: f64, shift: f64) -> Vec<Vec<Vec2>> {
    let mut random = Stream::new(2, Purpose::Placement, 0);
    // Multiples of a power of two, which the shift does not round.
    let mut draw = |low, high| (random.between(low, high) * 1024.0).round() / 1024.0;
    // Those of the second kind are so tight that their lists of contacts overflow.
    let spread = |k: u32| if k.is_multiple_of(4) { 0.4 } else { 4.0 };
    let places: Vec<[f64; 2]> = (0..120)
        .map(|k| [(5.0 + draw(-spread(k), spread(k)) + shift) % LENGTH, draw(1.0, 2.0)])
        .collect();
    let sources = json!([{"positions": places[..60], "target": "east"}, {"positions": places[60..], "target": "west"}]);
    let mut scenario = corridor(width, sources);
    scenario["model"] = model.clone();
    let world = testing::world(&scenario);
    let mut state = State::initial(&world);
    for (motion, walker) in state.motion.iter_mut().zip(&mut state.walkers) {
        motion.velocity = DVec2::new(draw(-1.0, 1.0), draw(-1.0, 1.0)).as_vec2();
        walker.flags &= !Walker::SETTLING;
    }
    let accelerations = |(_, mut engine): (_, Box<dyn crate::engine::Engine>)| {
        advance(&mut *engine, 0, &mut Vec::new());
        let state = engine.inspect().0;
        let mut people: Vec<_> = state.bodies.iter().zip(&state.walkers).collect();
        people.sort_by_key(|(body, _)| body.id);
        people.iter().map(|(_, walker)| walker.acceleration).collect()
    };
    testing::engines(&world, &state).into_iter().map(accelerations).collect()
}

#[test]
fn the_forces_are_the_same_wherever_the_ends_cut_the_crowd() {
    // The wider corridor has its cell list folded.
    let plain = [("calibrated", 3.0), ("calibrated", 200.0), ("calibrated-1", 3.0)]
        .map(|(preset, width)| (json!(preset), width, &[2.5, 5.0, 5.25][..]));
    // The continuum's grid must move by whole cells.
    let others = [
        helbing_2000(),
        json!({"preset": "vision", "vision": {"horizon": 2}}),
        continuum("incompressible"),
        shaped("ellipse"),
    ];
    for (model, width, shifts) in
        plain.into_iter().chain(others.map(|model| (model, 3.0, &[5.0][..])))
    {
        let whole = crush(&model, width, 0.0);
        for &shift in shifts {
            for (a, b) in whole.iter().flatten().zip(crush(&model, width, shift).iter().flatten()) {
                assert!(
                    a.distance(*b) < 0.02 + 1e-4 * a.length(),
                    "{model}: {a} and {b}, moved by {shift}"
                );
            }
        }
    }
}

#[test]
fn a_walker_goes_round_without_a_hitch() {
    for (target, sign) in [("east", 1.0), ("west", -1.0)] {
        let mut scenario =
            corridor(3.0, json!([{"positions": [[5, 1.5]], "speed": 1.5, "target": target}]));
        scenario["model"] = json!({"noise": null, "driving": {"relaxation_time": 0.5}});
        let world = testing::world(&scenario);
        for (name, mut engine) in testing::engines(&world, &State::initial(&world)) {
            for time in (40..140).map(|k| f64::from(k) * 0.13) {
                advance(&mut *engine, ticks(time), &mut Vec::new());
                let [Sample { position, .. }] = engine.sample(0.0).unwrap()[..] else {
                    panic!("{name}")
                };
                let (x, expected) =
                    (world.site.lattice.scenario(position).x, 5.0 + sign * 1.5 * (time - 0.5));
                let error = (x - expected + LENGTH / 2.0).rem_euclid(LENGTH) - LENGTH / 2.0;
                assert!(
                    (0.0..LENGTH).contains(&x) && error.abs() < 0.03,
                    "{name}: {x} at {time} s"
                );
            }
        }
    }
}

#[test]
fn ends_that_cannot_be_joined_are_refused() {
    for (key, value, cause) in [
        ("periodic", json!([10, 0]), "at least 6.0 m beyond the first"),
        ("periodic", json!([-2.5, 10]), "must run on along x"),
        ("periodic", json!([20, 30]), "must run on along x"),
        (
            "periodic",
            json!([2, 11]),
            "sources: someone would start at (1.00, 1.00), beyond the ends",
        ),
        ("periodic", json!([0]), "the x of two ends"),
        ("obstacles", json!([{"circle": {"center": [9, 2], "radius": 0.2}}]), "with nothing in it"),
        ("walls", json!([[[8, 2], [11.5, 2]]]), "at the same y at both ends"),
    ] {
        let mut scenario = corridor(3.0, json!([{"positions": [[1, 1]], "target": "east"}]));
        scenario["geometry"][key] = value;
        let refusal = testing::refusal(&scenario);
        assert!(refusal.contains(cause), "{refusal}");
    }
}
