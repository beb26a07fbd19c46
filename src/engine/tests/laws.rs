//! The laws as the engines carry them out, against derivations.

use std::sync::Arc;

use glam::{DVec2, Vec2};
use serde_json::{Value, json};

use super::advance;
use super::reference::time_to_collision;
use crate::backend::Started;
use crate::engine::State;
use crate::engine::state::Walker;
use crate::random::{Purpose, Stream};
use crate::testing::{self, room};
use crate::world::World;
use crate::{Backend, ErrorKind, Options, Output, Scenario, Simulation, TrajectoryFormat};

/// People of radius 0.255 m and 80 kg who want to stand still, at these places and velocities.
pub fn bodies(model: Value, side: f64, people: &[(DVec2, DVec2)]) -> (Arc<World>, State) {
    let positions: Vec<[f64; 2]> = people.iter().map(|person| person.0.into()).collect();
    let world = testing::world(&json!({
        "model": model,
        "geometry": {"walkable": {"rect": [0, 0, side + 3.0, side]}, "walls": [[[side, 0.3], [side, side]]]},
        "targets": {"exit": {"area": {"rect": [side + 2.0, 0, side + 3.0, side]}}},
        "sources": [{"positions": positions, "target": "exit", "radius": 0.255, "mass": 80, "speed": 0}],
    }));
    let mut state = State::initial(&world);
    state
        .motion
        .iter_mut()
        .zip(people)
        .for_each(|(motion, person)| motion.velocity = person.1.as_vec2());
    state.walkers.iter_mut().for_each(|walker| walker.flags &= !Walker::SETTLING);
    (world, state)
}

/// On each engine, the unlimited avoidance of a resting partner for each offset and velocity.
fn avoidance_of(pairs: &[(DVec2, DVec2)]) -> Vec<Vec<DVec2>> {
    let unlimited = json!({"max_force": 1e5, "grazing_limit": 1000, "max_acceleration": 1000});
    let people = pairs.iter().enumerate().flat_map(|(k, &(x, v))| {
        let partner = DVec2::new((k % 10) as f64, (k / 10) as f64) * 12.0 + 6.0;
        [(partner + x, v), (partner, DVec2::ZERO)]
    });
    let model = json!({"preset": "power-law", "avoidance": unlimited});
    let (world, state) = bodies(model, 120.0, &people.collect::<Vec<_>>());
    let drives = |(_, mut engine): (_, Box<dyn crate::engine::Engine>)| {
        advance(&mut *engine, 0, &mut Vec::new());
        let (state, _) = engine.inspect();
        let of = |id: usize| state.bodies.iter().position(|body| body.id as usize == id).unwrap();
        (0..pairs.len()).map(|k| state.walkers[of(2 * k + 1)].drive.as_dvec2()).collect()
    };
    testing::engines(&world, &state).into_iter().map(drives).collect()
}

#[test]
fn avoidance_matches_a_worked_example() {
    let (x, v) = (DVec2::new(-2.0, 0.2), DVec2::new(1.7, 0.1));
    assert!((time_to_collision(x, v, 0.51).unwrap() - 0.9310).abs() < 1e-4);
    for drives in avoidance_of(&[(x, v)]) {
        assert!(drives[0].abs_diff_eq(DVec2::new(-1.9323, 1.3569), 2e-4), "{drives:?}");
    }
}

#[test]
fn avoidance_is_minus_the_gradient_of_its_energy() {
    let mut random = Stream::new(3, Purpose::Engine, 0);
    let mut encounter = || {
        let along = DVec2::from_angle(random.between(0.0, 7.0));
        (
            along * -random.between(1.2, 3.3) + along.perp() * random.between(-0.48, 0.48),
            along * random.between(0.3, 2.5),
        )
    };
    let pairs: Vec<_> = (0..100).map(|_| encounter()).collect();
    for drives in avoidance_of(&pairs) {
        for (&(x, v), drive) in pairs.iter().zip(drives) {
            let energy = |x| {
                time_to_collision(x, v, 0.51)
                    .map(|tau| 1.5 * (-tau / 3.0).exp() / (tau * tau))
                    .unwrap()
            };
            let slope = |axis: DVec2| (energy(x + axis * 1e-6) - energy(x - axis * 1e-6)) / 2e-6;
            let gradient = DVec2::new(slope(DVec2::X), slope(DVec2::Y));
            assert!(
                (drive + gradient).length() < 2e-4 * gradient.length(),
                "{x} {v}: {drive}, {gradient}"
            );
        }
    }
}

/// Only contacts act, but for a drag that takes 10 s.
fn billiards(step: f64) -> Value {
    json!({
        "preset": "power-law", "avoidance": null, "noise": null, "driving": {"relaxation_time": 10},
        "integrator": {"max_step": step, "min_step": step},
    })
}

#[test]
fn a_head_on_collision_has_the_restitution_of_its_dashpot() {
    let people = [(DVec2::new(2.0, 2.0), DVec2::X), (DVec2::new(2.52, 2.0), -DVec2::X)];
    let (world, state) = bodies(billiards(0.0002), 5.0, &people);
    // A damped spring that lets go when its force reaches zero (Schwager and Pöschel 2008).
    let (decay, natural): (f64, f64) = (500.0 / (2.0 * 40.0), 1.2e5 / 40.0);
    let omega = (natural - decay * decay).sqrt();
    let restitution =
        (-decay / omega * (std::f64::consts::PI - 2.0 * (decay / omega).atan())).exp();
    for (name, mut engine) in testing::engines(&world, &state) {
        advance(&mut *engine, 700, &mut Vec::new());
        let speed = f64::from(engine.inspect().0.motion[0].velocity.length());
        assert!((speed / restitution - 1.0).abs() < 0.01, "{name}: {speed}, not {restitution}");
    }
}

#[test]
fn contacts_never_add_energy() {
    let mut random = Stream::new(9, Purpose::Engine, 0);
    let mut person = |k: i32| {
        let velocity = DVec2::from_angle(random.between(0.0, 7.0)) * random.between(0.0, 2.0);
        (DVec2::new((k % 7).into(), (k / 7).into()) * 0.56 + 0.32, velocity)
    };
    let people: Vec<_> = (0..49).map(&mut person).collect();
    // Verlet's own error makes the energy waver within a collision, the more the longer the step.
    for (step, window, allowance) in [(0.001, 100, 1.001), (0.01, 1000, 1.0)] {
        let (world, state) = bodies(billiards(step), 4.0, &people);
        let energy = |state: &State| {
            let x: Vec<DVec2> =
                state.motion.iter().map(|m| world.site.lattice.scenario(m.position)).collect();
            let pairs = (0..x.len())
                .flat_map(|i| (0..i).map(move |j| (i, j)))
                .map(|(i, j)| 0.51 - x[i].distance(x[j]));
            let walls = x
                .iter()
                .flat_map(|x| [x.x, x.y, 4.0 - x.x, 4.0 - x.y])
                .map(|distance| 0.255 - distance);
            let stored: f64 =
                pairs.chain(walls).map(|overlap| 0.6e5 * overlap.max(0.0).powi(2)).sum();
            stored
                + state
                    .motion
                    .iter()
                    .map(|m| 40.0 * m.velocity.as_dvec2().length_squared())
                    .sum::<f64>()
        };
        for (name, mut engine) in testing::engines(&world, &state) {
            let mut before = energy(&state);
            for tick in (window..=10_000).step_by(window as usize) {
                advance(&mut *engine, tick, &mut Vec::new());
                let now = energy(&engine.inspect().0);
                assert!(
                    now <= before * allowance,
                    "{name}: {before} J became {now} J at tick {tick}"
                );
                before = now;
            }
            // The drag alone would leave 82%.
            assert!(before < 0.3 * energy(&state), "{name}: there were hardly any collisions");
        }
    }
}

#[test]
fn nothing_acts_through_a_wall() {
    // Pressed against either side of a wall, overlapping, and walking at each other.
    let source = |x: f64, target| json!({"positions": [[x, 5]], "target": target, "radius": 0.2, "mass": 80, "speed": 1});
    let drives = |sources: Value| {
        let world = testing::world(&room(json!({
            "model": {"noise": null},
            "geometry": {"walkable": {"rect": [0, 0, 20, 10]}, "walls": [[[10, 1], [10, 9]]]},
            "targets": {"exit": {"area": {"rect": [19, 0, 20, 10]}}, "back": {"area": {"rect": [0, 0, 1, 10]}}},
            "sources": sources,
        })));
        let mut state = State::initial(&world);
        state.motion.iter_mut().skip(1).for_each(|motion| motion.velocity = -Vec2::X);
        let first = |(_, mut engine): (_, Box<dyn crate::engine::Engine>)| {
            advance(&mut *engine, 0, &mut Vec::new());
            let (state, _) = engine.inspect();
            state.walkers[state.bodies.iter().position(|body| body.id == 1).unwrap()].acceleration
        };
        testing::engines(&world, &state).into_iter().map(first).collect::<Vec<_>>()
    };
    let alone = drives(json!([source(9.85, "exit")]));
    assert_eq!(
        alone,
        drives(json!([source(9.85, "exit"), source(10.15, "back"), source(11.0, "back")]))
    );
}

#[test]
fn a_state_that_stops_being_finite_ends_the_run_and_keeps_its_frames() {
    let scenario = room(
        json!({"model": {"steering": {"refresh": 0.05}, "integrator": {"max_step": 0.01}}, "sources": [
            {"positions": [[2, 2]], "target": "exit"},
            {"positions": [[2, 8]], "target": "exit", "rate": 1, "start": 1.05},
        ]}),
    );
    let scenario = Scenario::from_json(&scenario.to_string()).unwrap();
    let mut world = scenario.world().unwrap();
    // No scenario can ask for this: the entrant's first acceleration is 0/0.
    Arc::get_mut(&mut world.population).unwrap().inflow.entrants[0].body.mass = 0.0;
    let world = Arc::new(world);
    for (name, engine) in testing::engines(&world, &State::initial(&world)) {
        let started = Started { engine, backend: Backend::Cpu, device: name.into(), warning: None };
        let pool = Options::default().thread_pool().unwrap();
        let mut simulation =
            Simulation::assemble(&scenario, Arc::clone(&world), pool, started).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let output =
            Output { trajectory: Some(TrajectoryFormat::Txt), ..Output::new(folder.path()) };
        let error = simulation.run(&output, |_| std::ops::ControlFlow::Continue(())).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Diverged, "{name}");
        assert!(error.to_string().contains("at 1.05 s: the speed of person 2"), "{name}: {error}");
        assert_eq!(simulation.advance_to(2.0).unwrap_err().kind(), ErrorKind::Diverged);

        let read = |file| std::fs::read_to_string(folder.path().join(file)).unwrap();
        let trajectory = read("trajectory.txt");
        assert_eq!(trajectory.lines().count(), 2 + 11, "{name}");
        assert!(trajectory.lines().last().unwrap().starts_with("1\t10\t2."), "{name}");
        let summary: Value = serde_json::from_str(&read("summary.json")).unwrap();
        assert_eq!((&summary["status"], &summary["partial"]), (&json!("failed"), &json!(true)));
    }
}
