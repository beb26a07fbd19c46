//! A crowd among walls, and the comparison of each engine's steps with the reference.

use std::sync::Arc;

use glam::{DVec2, Vec2};
use serde_json::{Value, json};

use super::advance;
use super::outcome::Step;
use super::reference::Walls;
use super::reference::continuum::Fields;
use crate::engine::cells::Cells;
use crate::engine::state::Walker;
use crate::engine::{Clock, State};
use crate::model::Slot;
use crate::random::{Purpose, Stream};
use crate::testing;
use crate::time::seconds;
use crate::world::World;

pub struct Case {
    pub world: Arc<World>,
    pub walls: Walls,
    pub state: State,
    side: f64,
}

impl Case {
    /// People with random velocities of up to `pace` in a square room, whose lower left part has
    /// a bent wall of no thickness, a T, a triangle and a column.
    pub fn new(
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
            solid: triangle.windows(2).map(|pair| [pair[0].into(), pair[1].into()]).collect(),
        };
        let mut random = Stream::new(5, Purpose::Placement, 0);
        let positions: Vec<[f64; 2]> =
            positions(&walls, &mut random).into_iter().map(Into::into).collect();
        let (left, right) = positions.split_at(positions.len() / 2);
        let mut kinds = json!([{}]);
        if testing::world(&testing::room(json!({"model": model}))).model.has_walking() {
            kinds = json!([{"share": 3}, {"urgency": "brisk", "share": 3}, {"urgency": "pushing"}, {"delay": 100}]);
        }
        let world = testing::world(&json!({
            "model": model,
            "populations": {"all": kinds},
            "geometry": {
                "walkable": outline,
                "walls": chains,
                "obstacles": [triangle, {"circle": {"center": [3, 8.5], "radius": 0.625}}],
            },
            "targets": {
                "left": {"area": {"rect": [0, side - 1.0, 1, side]}},
                "right": {"area": {"rect": [side - 1.0, side - 1.0, side, side]}},
            },
            "sources": [
                {"positions": left, "population": "all", "target": "left"},
                {"positions": right, "population": "all", "target": "right"},
            ],
        }));
        let mut state = State::initial(&world);
        for motion in &mut state.motion {
            motion.velocity = Vec2::from_angle(random.between(0.0, 7.0) as f32)
                * random.between(0.0, pace) as f32;
        }
        // Their first plan would have them all face their way.
        for extra in state.extras.iter_mut().filter(|_| world.model.block(Slot::Turning).is_some())
        {
            extra.pose.facing = Vec2::from_angle(random.between(0.0, 7.0) as f32);
            (extra.memory.spin, extra.memory.aim) = (random.between(-3.0, 3.0) as f32, 1);
        }
        Self { world, walls, state, side }
    }

    /// `count` people anywhere in the square of this side at the room's corner, overlaps and all.
    pub fn scattered(model: Value, side: f64, count: usize, spread: f64) -> Self {
        Self::new(model, side, 2.0, |walls, random| {
            let draws =
                std::iter::repeat_with(|| DVec2::new(random.unit(), random.unit()) * spread);
            let is_free = |&x: &DVec2| walls.distance(x) > 0.12;
            let is_outside = |x: &DVec2| !in_triangle(*x) && x.distance(DVec2::new(3.0, 8.5)) > 0.7;
            draws.filter(is_free).filter(is_outside).take(count).collect()
        })
    }

    /// Lets overlaps act in full from the start.
    pub fn unleashed(mut self) -> Self {
        self.state.walkers.iter_mut().for_each(|walker| walker.flags &= !Walker::SETTLING);
        self
    }

    /// Compares the first forces and `steps` steps. Returns each step's plan on the last engine.
    pub fn check(&self, steps: usize) -> Vec<Clock> {
        let mut plans = Vec::new();
        for (name, mut engine) in testing::engines(&self.world, &self.state) {
            let (mut before, mut plan) = (self.state.clone(), Clock::new(&self.world, 0));
            plans.clear();
            let mut fields = Fields::new(&self.world.model, self.side, |x| self.is_walkable(x));
            for step in 0..=steps {
                let next = advance(&mut *engine, plan.end(), &mut Vec::new());
                let (after, starts) = engine.inspect();
                let context = format!("{name}, step {step}");
                assert_eq!(next.tick, plan.end(), "{context}");
                if plan.sorts != 0 {
                    self.check_cell_list(&next, &after, &starts, &context);
                }
                let step = Step {
                    world: &self.world,
                    walls: &self.walls,
                    plan,
                    before: &before,
                    after: &after,
                    context: &context,
                };
                step.check(fields.as_mut());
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
            self.world.planned() - clock.arrived
                + state.extras.iter().filter(|extra| extra.pose.form.has_fallen()).count() as u32,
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
        let model = &self.world.model;
        let top = top * model.block(Slot::Impatience).map_or(1.0, |law| law.get("max_factor"));
        let [least, most] =
            ["min_step", "max_step"].map(|name| model.required(Slot::Integrator).get(name));
        let expected = (most * top / fastest).clamp(least, most);
        assert!(
            (-1e-7..1.001e-4).contains(&(expected - seconds(clock.step))),
            "{context}: {clock:?}"
        );
    }

    fn is_walkable(&self, x: DVec2) -> bool {
        let is_inside = x.min_element() > 0.0 && x.max_element() < self.side;
        is_inside
            && !in_triangle(x)
            && self.walls.discs.iter().all(|disc| disc.0.distance(x) > disc.1)
    }
}

fn in_triangle(x: DVec2) -> bool {
    let corners = [[6.0, 2.0], [8.5, 2.5], [7.0, 4.5], [6.0, 2.0]].map(DVec2::from);
    corners.windows(2).all(|edge| (edge[1] - edge[0]).perp_dot(x - edge[0]) > 0.0)
}
