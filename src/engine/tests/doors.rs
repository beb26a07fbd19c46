//! Doors on every engine and both forms of the shaders, against the rule worked out in f64.

use std::sync::Arc;

use glam::{DVec2, Vec2};
use serde_json::{Value, json};

use super::advance;
use crate::engine::state::Walker;
use crate::engine::{Directive, Engine, Order, State};
use crate::random::{Purpose, Stream};
use crate::testing;
use crate::time::seconds;
use crate::world::World;

/// Across the room, at three angles and too far apart for one body to meet two.
const DOORS: [[[f64; 2]; 2]; 3] =
    [[[4.0, 0.0], [4.0, 10.0]], [[10.0, 10.0], [7.0, 0.0]], [[12.0, 0.0], [16.0, 10.0]]];
const BARRED: [u32; 3] = [1, 1, 0];

/// Some have no permit, and the others one in either half, or two.
fn permits(id: u32) -> [u32; 2] {
    [[0, 0], [1, 0], [0, 2], [0, 0], [2, 1], [3, 0]][id as usize % 6]
}

/// From a door to a point, and how far that is to its left.
fn beside(door: usize, x: DVec2) -> (DVec2, f64) {
    let [a, b] = DOORS[door].map(DVec2::from);
    let left = (b - a).normalize().perp();
    (left * left.dot(x - a).signum(), left.dot(x - a))
}

fn is_stopped_by(door: usize, id: u32) -> bool {
    BARRED[door] == 1 && !permits(id).contains(&(door as u32 + 1))
}

/// People who move at random close to the doors, some of them with their bodies across one.
fn crowd(model: Value) -> (Arc<World>, State) {
    let mut random = Stream::new(3, Purpose::Placement, 0);
    let positions = Vec::from_iter((0..96).map(|k| {
        let [a, b] = DOORS[k % 3].map(DVec2::from);
        let aside = random.between(0.02, 0.22) * if k % 4 == 0 { -1.0 } else { 1.0 };
        (a.lerp(b, 0.05 + 0.9 * k as f64 / 96.0) - DVec2::X * aside).to_array()
    }));
    let doors =
        serde_json::Map::from_iter((0..3).map(|k| (k.to_string(), json!({"line": DOORS[k]}))));
    let sources = json!([{"positions": positions, "target": "exit"}]);
    let world =
        testing::world(&testing::room(json!({"model": model, "doors": doors, "sources": sources})));
    let mut state = State::initial(&world);
    for (motion, walker) in state.motion.iter_mut().zip(&mut state.walkers) {
        motion.velocity =
            Vec2::from_angle(random.between(0.0, 7.0) as f32) * random.between(0.0, 2.0) as f32;
        walker.flags &= !Walker::SETTLING;
    }
    (world, state)
}

fn bar(engine: &mut dyn Engine, world: &World, barred: [u32; 3]) {
    let mut orders = Order::initial(world);
    (1..)
        .zip(&mut orders)
        .for_each(|(id, order)| order.permit = permits(id)[0] + 65_536 * permits(id)[1]);
    let directive = Directive {
        orders: &orders,
        changed: 0..orders.len(),
        barred: Some(barred.into()),
        world: None,
    };
    engine.direct(directive).unwrap();
}

/// In the longest step, a body may come up to a door and no further. All else is as if it were open.
#[test]
fn a_door_takes_away_just_the_motion_that_would_bring_a_body_against_it() {
    let (world, state) = crowd(json!("calibrated"));
    let longest = seconds(world.scales.max_step);
    let [open, shut] = [[0; 3], BARRED].map(|barred| {
        let first_forces = |(name, mut engine): (_, Box<dyn Engine>)| {
            bar(&mut *engine, &world, barred);
            advance(&mut *engine, 0, &mut Vec::new());
            (name, engine.inspect().0)
        };
        Vec::from_iter(testing::engines(&world, &state).into_iter().map(first_forces))
    });
    for ((name, open), (_, shut)) in open.iter().zip(&shut) {
        let mut stopped = 0;
        for (k, body) in open.bodies.iter().enumerate() {
            let x = world.site.in_scenario(open.motion[k].position);
            let (mut v, mut a) =
                (open.motion[k].velocity.as_dvec2(), open.walkers[k].acceleration.as_dvec2());
            for (away, distance) in
                (0..3).filter(|&door| is_stopped_by(door, body.id)).map(|door| beside(door, x))
            {
                let gap = (distance.abs() - f64::from(body.radius)).max(0.0);
                let (speed, push) = (-v.dot(away), (-a.dot(away)).max(0.0));
                if (speed + push * longest) * longest > gap {
                    (v, a) = (v + away * (speed - speed.min(gap / longest)), a + away * push);
                    stopped += 1;
                }
            }
            let errors = [
                v.distance(shut.motion[k].velocity.as_dvec2()),
                a.distance(shut.walkers[k].acceleration.as_dvec2()) / (1.0 + a.length()),
            ];
            assert!(
                errors.iter().all(|&error| error < 1e-3),
                "{name}, person {}: {errors:?}",
                body.id
            );
        }
        assert!(stopped >= 8, "{name}: only {stopped} met a door");
    }
}

#[test]
fn only_those_with_a_permit_get_past_a_door_that_is_barred() {
    for model in ["calibrated", "continuum"] {
        let (world, state) = crowd(json!(model));
        for (name, mut engine) in testing::engines(&world, &state) {
            bar(&mut *engine, &world, BARRED);
            advance(&mut *engine, 15_000, &mut Vec::new());
            let mut passed = [0; 3];
            for person in engine.sample(0.0).unwrap() {
                let ends = [state.motion[person.id as usize - 1].position, person.position];
                for (door, passed) in passed.iter_mut().enumerate() {
                    let [before, after] =
                        ends.map(|end| beside(door, world.site.in_scenario(end)).1 > 0.0);
                    assert!(
                        before == after || !is_stopped_by(door, person.id),
                        "{model}, {name}: {person:?}"
                    );
                    *passed += u32::from(before != after);
                }
            }
            assert!(passed.iter().all(|&people| people >= 3), "{model}, {name}: {passed:?}");
        }
    }
}
