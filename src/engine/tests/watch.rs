//! What the engines tell someone who watches.

use std::sync::Arc;

use glam::{DVec2, Vec2};
use serde_json::{Value, json};

use super::advance;
use super::laws::bodies;
use crate::Scenario;
use crate::engine::{Engine, State};
use crate::testing::{self, room};
use crate::time::ticks;
use crate::world::World;

/// Each engine, watched, once it has come to `time`.
fn watched(world: &World, state: &State, time: f64) -> Vec<(&'static str, Box<dyn Engine>)> {
    let world = Arc::new(World { is_watched: true, ..world.clone() });
    let mut engines = testing::engines(&world, state);
    for (_, engine) in &mut engines {
        advance(&mut **engine, ticks(time), &mut Vec::new());
    }
    engines
}

fn scramble(model: Value) -> Arc<World> {
    let sources = [[1, 0, 4, 3], [16, 0, 19, 3]].into_iter().zip(["east", "west"]).map(
        |(rect, target)| json!({"area": {"rect": rect}, "count": 40, "speed": 5, "target": target}),
    );
    testing::world(&json!({
        "model": model,
        "geometry": {"walkable": {"rect": [0, 0, 20, 3]}},
        "targets": {"west": {"area": {"rect": [0, 0, 0.9, 3]}}, "east": {"area": {"rect": [19.1, 0, 20, 3]}}},
        "sources": sources.collect::<Vec<_>>(),
    }))
}

#[test]
fn contacts_from_opposite_sides_cancel_as_forces_and_add_up_as_pressure() {
    // Radii are 0.255 m and springs 120 kN/m. The first is 15 mm into the wall and 10 mm into the
    // second, who is 10 mm into the third.
    let row = [0.24, 0.74, 1.24].map(|x| (DVec2::new(x, 5.0), DVec2::ZERO));
    let (world, state) = bodies(json!("power-law"), 10.0, &row);
    let expected = [(-1200.0, 1800.0, 3000.0), (0.0, 0.0, 2400.0), (1200.0, 0.0, 1200.0)];
    for (name, mut engine) in watched(&world, &state, 0.0) {
        let figures = engine.figures(0.0, true).unwrap();
        for (id, (people, walls, pressed)) in (1..).zip(expected) {
            let probe = engine.probe(id, 0.0).unwrap().unwrap();
            assert!(probe.people.abs_diff_eq(Vec2::X * people, 1.0), "{name}: {probe:?}");
            assert!(probe.walls.abs_diff_eq(Vec2::X * walls, 1.0), "{name}: {probe:?}");
            assert!((probe.figure.contact - pressed).abs() < 1.0, "{name}: {probe:?}");
            let figure = figures.iter().find(|figure| figure.id == id).unwrap();
            assert!((figure.contact - pressed).abs() < 1.0 && figure.radius == 0.255, "{name}");
        }
        assert_eq!(engine.probe(4, 0.0).unwrap(), None);
    }
}

#[test]
fn a_probe_tells_avoidance_from_driving() {
    // The worked example of `laws`: 80 kg who want to stand still, and relax in 0.5 s.
    let (partner, velocity) = (DVec2::splat(6.0), DVec2::new(1.7, 0.1));
    let pair = [(partner + DVec2::new(-2.0, 0.2), velocity), (partner, DVec2::ZERO)];
    let (world, state) =
        bodies(json!({"preset": "power-law", "avoidance": {"grazing_limit": 1000}}), 12.0, &pair);
    for (name, mut engine) in watched(&world, &state, 0.0) {
        let probe = engine.probe(1, 0.0).unwrap().unwrap();
        assert!(
            probe.avoidance.abs_diff_eq(Vec2::new(-1.9323, 1.3569) * 80.0, 0.05),
            "{name}: {probe:?}"
        );
        assert!(probe.driving.abs_diff_eq(velocity.as_vec2() * -160.0, 0.05), "{name}: {probe:?}");
    }
}

#[test]
fn the_forces_on_each_person_in_a_crush_add_up_to_their_acceleration() {
    let full = json!({"preset": "power-law", "shape": "three-circle", "repulsion": "anisotropic", "wall_repulsion": {}, "continuum": {"critical_density": 2}, "response": {}});
    let worlds = [json!("power-law"), full].map(scramble);
    for (name, mut engine) in
        worlds.iter().flat_map(|world| watched(world, &State::initial(world), 3.0))
    {
        let (state, mut pressed) = (engine.inspect().0, 0);
        for (body, walker) in state.bodies.iter().zip(&state.walkers).filter(|p| p.0.is_present()) {
            let probe = engine.probe(body.id, 0.0).unwrap().unwrap();
            let sum = probe.driving + probe.avoidance + probe.people + probe.walls + probe.noise;
            // Friction and noise scale with the step, which may be about to change its length.
            let error = sum.distance(walker.acceleration * body.mass);
            assert!(
                error < 0.1 + 0.2 * probe.noise.length() + 0.01 * probe.figure.contact,
                "{name}: {probe:?} {error}"
            );
            pressed += u32::from(probe.figure.contact > 100.0);
        }
        assert!(pressed > 5, "{name}: {pressed}");
    }
}

#[test]
fn looking_changes_nothing_and_figures_are_the_people_of_the_frame() {
    let world = scramble(json!("power-law"));
    let state = State::initial(&world);
    for ((name, mut seen), (_, mut unseen)) in
        watched(&world, &state, 0.0).into_iter().zip(testing::engines(&world, &state))
    {
        for stop in (1..=30).map(|k| k * 1013) {
            advance(&mut *seen, stop, &mut Vec::new());
            seen.figures(70.0, true).unwrap();
            seen.probe(7, 20.0).unwrap();
        }
        advance(&mut *unseen, 30 * 1013, &mut Vec::new());
        let figures = seen
            .figures(5.5, false)
            .unwrap()
            .into_iter()
            .map(|f| (f.id, f.position, f.velocity, f.heading));
        let samples = unseen
            .sample(5.5)
            .unwrap()
            .into_iter()
            .map(|s| (s.id, s.position, s.velocity, s.heading));
        assert!(figures.len() > 40 && figures.eq(samples), "{name}");
    }
}

fn retuned(scenario: &Value, path: &str, value: &str) -> crate::Result<Option<World>> {
    let scenario = Scenario::from_json(&scenario.to_string()).unwrap();
    let model = scenario.with(path, value).unwrap().document.model.clone();
    scenario.world().unwrap().retuned(&scenario.document, &model)
}

#[test]
fn a_new_relaxation_time_acts_at_once() {
    let scenario = room(json!({
        "model": {"noise": null, "slowing": null, "driving": {"relaxation_time": 0.1}},
        "sources": [{"positions": [[2, 5]], "speed": 1.5, "target": "exit"}],
    }));
    let world = testing::world(&scenario);
    let slower = retuned(&scenario, "model.driving.relaxation_time", "4").unwrap().unwrap();
    for (name, mut engine) in watched(&world, &State::initial(&world), 0.1) {
        engine.retune(Arc::new(slower.clone()));
        advance(&mut *engine, ticks(1.1), &mut Vec::new());
        let expected = 1.5 * (1.0 - (-0.1 / 0.1 - 1.0 / 4.0f32).exp());
        let speed = engine.sample(0.0).unwrap()[0].velocity.x;
        // The half step at the old acceleration adds 0.02 m/s. Propulsion that was held would add 0.5.
        assert!((speed - expected).abs() < 0.06, "{name}: {speed}, not {expected}");
    }
}

#[test]
fn only_what_the_set_up_allows_is_retuned() {
    let scenario =
        room(json!({"sources": [{"positions": [[2, 5]], "mass": 60, "target": "exit"}]}));
    let change = |path, value| retuned(&scenario, path, value).unwrap();
    assert!(change("model.walking.range", "1").is_some());
    assert!(change("model.walking.range", "4").is_none());
    assert!(change("model.detours.range", "6").is_none());
    assert!(change("model.steering.wall_range", "0.4").is_none());
    // 1.2 sqrt(60 kg / (6 × 10 MN/m)) is 1.2 ms.
    let stiff = change("model.contact.stiffness", "1e7").unwrap();
    assert!((11..=12).contains(&stiff.scales.max_step));
}
