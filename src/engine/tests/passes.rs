//! Step by step, every pass of every engine against the reference.

use std::sync::Arc;

use glam::{DVec2, Vec2};
use serde_json::{Value, json};

use super::advance;
use super::reference::{Person, Reference, Walls};
use crate::engine::cells::Cells;
use crate::engine::cpu::parting_direction;
use crate::engine::state::{Walker, unpack_heading};
use crate::engine::{Clock, State};
use crate::model::Slot;
use crate::model::noise::Noise;
use crate::random::{Purpose, Stream, draw, step_key};
use crate::testing;
use crate::time::seconds;
use crate::world::World;

/// The most people compared in one step.
const COMPARED: usize = 700;

struct Case {
    world: Arc<World>,
    walls: Walls,
    state: State,
}

impl Case {
    /// People with random velocities of up to `pace` in a square room, whose lower left part has
    /// a bent wall of no thickness, a T, a triangle and a column.
    fn new(
        model: Value,
        side: f64,
        pace: f64,
        positions: impl FnOnce(&Walls, &mut Stream) -> Vec<DVec2>,
    ) -> Self {
        let chains = [
            vec![[2.0, 1.0], [3.0, 3.5], [2.5, 6.0]],
            vec![[5.0, 7.0], [7.0, 7.0], [9.0, 7.0]],
            vec![[7.0, 7.0], [7.3, 9.0]],
        ];
        let triangle = vec![[6.0, 2.0], [8.5, 2.5], [7.0, 4.5], [6.0, 2.0]];
        let outline = vec![[0.0, 0.0], [side, 0.0], [side, side], [0.0, side], [0.0, 0.0]];
        let links = chains.iter().chain([&triangle, &outline]).flat_map(|chain| chain.windows(2));
        let walls = Walls {
            segments: links.map(|pair| [pair[0].into(), pair[1].into()]).collect(),
            discs: vec![(DVec2::new(3.0, 8.5), 0.625)],
        };
        let mut random = Stream::new(5, Purpose::Placement, 0);
        let positions: Vec<[f64; 2]> =
            positions(&walls, &mut random).into_iter().map(Into::into).collect();
        let (left, right) = positions.split_at(positions.len() / 2);
        let world = testing::world(&json!({
            "model": model,
            "geometry": {
                "walkable": outline,
                "walls": chains,
                "obstacles": [triangle, {"circle": {"center": [3, 8.5], "radius": 0.625}}],
            },
            "targets": {
                "left": {"area": {"rect": [0, side - 1.0, 1, side]}},
                "right": {"area": {"rect": [side - 1.0, side - 1.0, side, side]}},
            },
            "sources": [{"positions": left, "target": "left"}, {"positions": right, "target": "right"}],
        }));
        let mut state = State::initial(&world);
        for motion in &mut state.motion {
            motion.velocity = Vec2::from_angle(random.between(0.0, 7.0) as f32)
                * random.between(0.0, pace) as f32;
        }
        Self { world, walls, state }
    }

    /// `count` people anywhere in the square of this side at the room's corner, overlaps and all.
    fn scattered(model: Value, side: f64, count: usize, spread: f64) -> Self {
        Self::new(model, side, 2.0, |walls, random| {
            let draws =
                std::iter::repeat_with(|| DVec2::new(random.unit(), random.unit()) * spread);
            let is_free = |&x: &DVec2| walls.distance(x) > 0.12;
            let is_outside = |x: &DVec2| !in_triangle(*x) && x.distance(DVec2::new(3.0, 8.5)) > 0.7;
            draws.filter(is_free).filter(is_outside).take(count).collect()
        })
    }

    /// Lets overlaps act in full from the start.
    fn unleashed(mut self) -> Self {
        self.state.walkers.iter_mut().for_each(|walker| walker.flags &= !Walker::SETTLING);
        self
    }

    /// Compares the first forces and `steps` steps. Returns each step's plan on the last engine.
    fn check(&self, steps: usize) -> Vec<Clock> {
        let mut plans = Vec::new();
        for (name, mut engine) in testing::engines(&self.world, &self.state) {
            let (mut before, mut plan) = (self.state.clone(), Clock::new(&self.world, 0));
            plans.clear();
            for step in 0..=steps {
                let next = advance(&mut *engine, plan.end(), &mut Vec::new());
                let (after, starts) = engine.inspect();
                let context = format!("{name}, step {step}");
                assert_eq!(next.tick, plan.end(), "{context}");
                if plan.sorts != 0 {
                    self.check_cell_list(&next, &after, &starts, &context);
                }
                self.check_step(&plan, &before, &after, &context);
                self.check_next_step(&next, &after, &context);
                plans.push(plan);
                (before, plan) = (after, next);
                if plan.has_ended(self.world.planned()) {
                    break;
                }
            }
        }
        plans
    }

    fn check_cell_list(&self, clock: &Clock, state: &State, starts: &[u32], context: &str) {
        let cells = Cells::new(&self.world);
        let bucket = |k: usize| cells.bucket(clock.folding, state.motion[k].position);
        let keys: Vec<_> =
            (0..state.motion.len()).map(|k| (bucket(k), state.bodies[k].id)).collect();
        assert!(keys.is_sorted_by(|a, b| a < b), "{context}: not in order of bucket and ID");
        assert_eq!(
            keys.len() as u32,
            self.world.planned() - clock.arrived,
            "{context}: people lost"
        );
        for (bucket, &start) in starts.iter().enumerate() {
            assert_eq!(
                start as usize,
                keys.partition_point(|key| (key.0 as usize) < bucket),
                "{context}"
            );
        }
    }

    fn check_next_step(&self, clock: &Clock, state: &State, context: &str) {
        let fastest =
            state.motion.iter().map(|m| m.velocity.as_dvec2().length()).fold(0.0, f64::max);
        let top = self
            .world
            .population
            .bodies
            .iter()
            .map(|body| f64::from(body.speed))
            .fold(0.1, f64::max);
        let expected = (0.01 * top / fastest).clamp(0.001, 0.01);
        assert!(
            (-1e-7..1.001e-4).contains(&(expected - seconds(clock.step))),
            "{context}: {clock:?}"
        );
    }

    fn check_step(&self, plan: &Clock, before: &State, after: &State, context: &str) {
        let (world, lattice) = (&self.world, &self.world.site.lattice);
        let dt = seconds(plan.step);
        let force_dt = if dt == 0.0 { 0.01 } else { dt };
        let mut slots = vec![0; world.planned() as usize + 1];
        before.bodies.iter().enumerate().for_each(|(slot, body)| slots[body.id as usize] = slot);
        let limited = |v: DVec2, settling: bool| if settling { v.clamp_length_max(1.0) } else { v };

        let present: Vec<usize> =
            (0..after.bodies.len()).filter(|&k| after.bodies[k].is_present()).collect();
        let drift = |&k: &usize| {
            let (body, x) = (after.bodies[k], lattice.scenario(after.motion[k].position));
            let (old, walker) =
                (before.motion[slots[body.id as usize]], before.walkers[slots[body.id as usize]]);
            let v = old.velocity.as_dvec2() + walker.acceleration.as_dvec2() * dt / 2.0;
            let v = limited(v, walker.has(Walker::SETTLING));
            let error = x.distance(lattice.scenario(old.position) + v * dt);
            assert!(
                error <= f64::from(lattice.unit),
                "{context}: person {} drifted {error} m off",
                body.id
            );
            Person {
                id: body.id,
                x,
                v,
                radius: body.radius.into(),
                mass: body.mass.into(),
                speed: body.speed.into(),
                e: unpack_heading(after.walkers[k].heading).as_dvec2(),
                route: walker.field(),
                clearance: self.walls.distance(x),
            }
        };
        let people: Vec<Person> = present.iter().map(drift).collect();

        let reference = Reference { model: &world.model, walls: &self.walls, people: &people };
        let (mut compared, mut on_edge) = (0, 0);
        for (person, &k) in people.iter().zip(&present).step_by(1 + people.len() / COMPARED) {
            let (walker, old) = (after.walkers[k], before.walkers[slots[person.id as usize]]);
            let close = |what: &str, ours: Vec2, expected: DVec2, tolerance: f64| {
                let error = ours.as_dvec2().distance(expected);
                assert!(
                    error <= tolerance,
                    "{context}: {what} of {person:?} is {ours}, not {expected}"
                );
            };
            let e = unpack_heading(walker.heading);
            let hold = world.model.required(Slot::Steering).get("refresh").max(force_dt);
            let drive = reference.drive(person, hold);
            let (contacts, overlap) =
                reference.contacts(person, force_dt, |a, b| parting_direction(a, b).as_dvec2());
            compared += 1;
            if drive.on_edge || contacts.on_edge {
                on_edge += 1;
                continue;
            }
            if plan.refreshes != 0 {
                if self.walls.distance(person.x) > 0.1 {
                    let field =
                        world.navigation.direction(walker.field(), after.motion[k].position);
                    close("direction", e, field.as_dvec2(), 1e-4);
                }
                close("drive", walker.drive, drive.value, 1e-3 * drive.scale + 1e-4);
            } else {
                assert_eq!(walker.drive, old.drive, "{context}: the drive was not held");
            }
            let noise = world.model.block(Slot::Noise).map_or(DVec2::ZERO, |law| {
                let unit = Noise::unit(draw(step_key(world.seed, plan.end()), person.id));
                unit.as_dvec2() * law.get("sigma") * (0.01 / force_dt).sqrt()
            });
            let drag = person.v / world.model.required(Slot::Driving).get("relaxation_time");
            let acceleration = walker.drive.as_dvec2() - drag + noise + contacts.value;
            // A micrometre of a wall's corner is a tenth of a newton.
            close(
                "acceleration",
                walker.acceleration,
                acceleration,
                1e-4 * contacts.scale + if overlap > 0.0 { 5e-3 } else { 1e-5 },
            );
            let settling = old.has(Walker::SETTLING) && overlap >= 0.005;
            let velocity = limited(person.v + walker.acceleration.as_dvec2() * dt / 2.0, settling);
            close("velocity", after.motion[k].velocity, velocity, 1e-5);
        }
        assert!(
            on_edge <= 1 + compared / 10,
            "{context}: {on_edge} of {compared} could not be compared"
        );
    }
}

fn in_triangle(x: DVec2) -> bool {
    let corners = [[6.0, 2.0], [8.5, 2.5], [7.0, 4.5], [6.0, 2.0]].map(DVec2::from);
    corners.windows(2).all(|edge| (edge[1] - edge[0]).perp_dot(x - edge[0]) > 0.0)
}

#[test]
fn nobody_one_person_and_a_few() {
    for count in [0, 1, 2, 7, 8, 9, 65] {
        for preset in ["calibrated", "power-law"] {
            Case::scattered(json!(preset), 12.0, count, 10.0).check(6);
        }
    }
}

#[test]
fn a_crowd_of_2049() {
    for preset in ["calibrated", "power-law"] {
        Case::scattered(json!(preset), 40.0, 2049, 38.0).check(7);
    }
}

#[test]
fn a_crush_among_walls() {
    Case::scattered(json!("calibrated"), 12.0, 700, 10.0).check(12);
}

#[test]
fn people_flung_apart_shorten_the_step_and_force_early_sorts() {
    let plans = Case::scattered(json!("calibrated"), 12.0, 120, 10.0).unleashed().check(40);
    assert!(plans.iter().any(|plan| (1..50).contains(&plan.step)));
    assert!(plans.iter().any(|plan| plan.sorts != 0 && plan.refreshes == 0));
    assert!(plans.iter().any(|plan| plan.sorts == 0));
    // Refreshes keep to their period, however short the steps.
    let refreshes: Vec<u32> =
        plans.iter().filter(|p| p.refreshes != 0).map(|p| p.end() / 500).collect();
    assert!(
        refreshes.len() > 1 && refreshes.iter().copied().eq(0..refreshes.len() as u32),
        "{refreshes:?}"
    );
}

#[test]
fn everyone_in_one_cell_and_some_on_one_spot() {
    let positions = |_: &Walls, random: &mut Stream| {
        let spot = |k| {
            DVec2::new(10.5, 5.2)
                + DVec2::new(random.unit(), random.unit()) * if k < 40 { 0.0 } else { 0.25 }
        };
        (0..2049).map(spot).collect()
    };
    let case = Case::new(json!("calibrated"), 12.0, 1.0, positions);
    let cells = Cells::new(&case.world);
    let mut places = case.state.motion.iter().map(|motion| cells.cell(motion.position));
    assert!(places.all(|cell| cell == cells.cell(case.state.motion[0].position)));
    case.check(2);
}

#[test]
fn a_small_crowd_on_a_large_site_shares_buckets_with_strangers() {
    let case = Case::scattered(json!("calibrated"), 400.0, 250, 30.0);
    assert_ne!(Cells::new(&case.world).folding(250).mask, u32::MAX);
    case.check(6);
}

#[test]
fn a_scan_of_more_blocks_than_a_workgroup_has_threads() {
    let case = Case::scattered(json!("calibrated"), 700.0, 40_000, 260.0);
    assert!(Cells::new(&case.world).folding(40_000).buckets > 2 * 128 * 1024);
    case.check(1);
}

#[test]
fn any_optional_block_can_be_left_out() {
    for slots in [
        &["slowing", "yielding", "contact"][..],
        &["avoidance", "walls", "noise", "anticipation"],
        &["slowing", "anticipation"],
    ] {
        let model: Value = slots.iter().map(|slot| (slot.to_string(), Value::Null)).collect();
        Case::scattered(model, 12.0, 200, 10.0).check(2);
    }
}
