//! The laws of the models that are not plain, on every engine, against values worked by hand.

use glam::Vec2;
use serde_json::{Value, json};

use super::advance;
use super::models::{continuum, helbing_2000, shaped, with_options};
use crate::engine::extras::Extra;
use crate::engine::state::{Motion, Walker, pack_heading, unpack_heading};
use crate::engine::{Event, State};
use crate::testing::{self, room};

/// People of 80 kg in a room of 20 × 10 m, whose way out is along x.
struct Scene {
    scenario: Value,
    prepare: fn(&mut State),
    ticks: u32,
}

/// The first person, on one engine.
#[derive(Debug)]
struct First {
    engine: &'static str,
    place: Vec2,
    motion: Motion,
    walker: Walker,
    extra: Extra,
    events: Vec<Event>,
}

fn scene(model: Value, radius: f64, positions: &[[f64; 2]]) -> Scene {
    let source =
        json!({"positions": positions, "target": "exit", "radius": radius, "mass": 80, "speed": 0});
    Scene {
        scenario: room(json!({"model": model, "sources": [source]})),
        prepare: |_| {},
        ticks: 0,
    }
}

impl Scene {
    fn with(mut self, path: &str, value: Value) -> Self {
        *path.split('.').fold(&mut self.scenario, |node, key| {
            if key == "0" { &mut node[0] } else { &mut node[key] }
        }) = value;
        self
    }

    fn walking(self, speed: f64) -> Self {
        self.with("sources.0.speed", json!(speed))
    }

    fn from(self, prepare: fn(&mut State)) -> Self {
        Self { prepare, ..self }
    }

    fn run(&self) -> Vec<First> {
        let world = testing::world(&self.scenario);
        let mut state = State::initial(&world);
        state.walkers.iter_mut().for_each(|walker| walker.flags &= !Walker::SETTLING);
        (self.prepare)(&mut state);
        let run = |(name, mut engine): (_, Box<dyn crate::engine::Engine>)| {
            let mut events = Vec::new();
            advance(&mut *engine, self.ticks, &mut events);
            let (state, _) = engine.inspect();
            let k = state.bodies.iter().position(|body| body.id == 1).unwrap();
            let (motion, walker, extra) = (state.motion[k], state.walkers[k], state.extras[k]);
            First {
                engine: name,
                place: world.site.lattice.scenario(motion.position).as_vec2(),
                motion,
                walker,
                extra,
                events,
            }
        };
        testing::engines(&world, &state).into_iter().map(run).collect()
    }

    #[track_caller]
    fn has(&self, take: impl Fn(&First) -> Vec2, expected: [f32; 2]) -> &Self {
        for first in self.run() {
            let (found, expected) = (take(&first), Vec2::from(expected));
            assert!(
                found.distance(expected) < 2e-3 + 2e-4 * expected.length(),
                "{}: {found}, not {expected}",
                first.engine
            );
        }
        self
    }
}

fn acceleration(first: &First) -> Vec2 {
    first.walker.acceleration
}

/// The angle of their direction in degrees, and their desired speed.
fn course(first: &First) -> Vec2 {
    Vec2::new(
        (unpack_heading(first.walker.heading).to_angle().to_degrees() * 10.0).round() / 10.0,
        first.extra.memory.speed,
    )
}

#[test]
fn helbing_2000_forces() {
    // A gap of one falloff: 2000 / e / 80.
    scene(helbing_2000(), 0.3, &[[5.68, 5.0], [5.0, 5.0]]).has(acceleration, [9.197, 0.0]);
    scene(helbing_2000(), 0.3, &[[5.0, 0.38]]).has(acceleration, [0.0, 9.197]);
    // 2 cm deep: (2000 e^0.25 + 2400) / 80. Sliding at 1 m/s: 4800 / 80, and 2 of drag.
    scene(helbing_2000(), 0.3, &[[5.58, 5.0], [5.0, 5.0]])
        .from(|state| state.motion[0].velocity = Vec2::Y)
        .has(acceleration, [62.1006, -62.0]);
}

#[test]
fn someone_falls_at_1600_newtons_to_the_metre_and_stays_down() {
    // Two overlaps of 1600 × 2π × 0.3 / (2 × 1.2e5) = 12.57 mm.
    for (overlap, falls) in [(0.0124, false), (0.0127, true)] {
        let sides = [[5.0, 5.0], [4.4 + overlap, 5.0], [5.6 - overlap, 5.0]];
        for first in
            (Scene { ticks: 3000, ..scene(helbing_2000(), 0.3, &sides).walking(1.0) }).run()
        {
            let fell = Event { tick: 10, id: 1, kind: Event::FELL, index: 0 };
            assert_eq!(first.events, if falls { vec![fell] } else { vec![] }, "{}", first.engine);
            assert_eq!(first.place == Vec2::splat(5.0), falls, "{first:?}");
        }
    }
    // They are flung apart within 50 ms.
    let bump = scene(helbing_2000(), 0.3, &[[5.0, 5.0], [4.43, 5.0], [5.57, 5.0]]);
    for (duration, falls) in [(0.005, 3), (0.05, 0)] {
        let scene = Scene { scenario: bump.scenario.clone(), ticks: 1000, ..bump }
            .with("model.falling.duration", json!(duration));
        assert!(scene.run().iter().all(|first| first.events.len() == falls), "{duration}");
    }
}

#[test]
fn helbing_2005_forces() {
    let model = || json!("helbing-2005");
    // 3 / e from ahead, three quarters of that from behind, and seven eighths from the side.
    for (partner, expected) in
        [([5.8, 5.0], [-1.1036, 0.0]), ([4.2, 5.0], [0.8277, 0.0]), ([5.0, 4.2], [0.0, 0.9657])]
    {
        scene(model(), 0.3, &[[5.0, 5.0], partner]).has(acceleration, expected);
    }
    // 10 / 0.3 × e^-2, from a face, once from a slight kink, and twice in a corner.
    scene(model(), 0.3, &[[5.0, 0.6]]).has(acceleration, [0.0, 4.5112]);
    scene(model(), 0.3, &[[0.6, 0.6]]).has(acceleration, [4.5112, 4.5112]);
    let before = |x: f64, wall: Value| {
        scene(model(), 0.3, &[[x, 5.0]]).with("geometry.walls", json!([wall]))
    };
    before(9.4, json!([[11, 2], [10, 5], [11, 8]])).has(acceleration, [-4.5112, 0.0]);
    // The wall behind their target does not act.
    scene(model(), 0.3, &[[18.9, 5.0]]).has(acceleration, [0.0, 0.0]);
    // A doorway's end acts only when it is touched: 10 / 0.3 × e^(-0.25 / 0.3).
    for jamb in [json!([[10, 5], [12, 5]]), json!([[12, 3], [10, 5], [12, 7]])] {
        before(9.4, jamb.clone()).has(acceleration, [0.0, 0.0]);
        before(9.75, jamb).has(acceleration, [-14.4866, 0.0]);
    }
}

#[test]
fn headway_is_kept_only_to_whoever_is_straight_ahead_and_in_sight() {
    let with =
        |other: [f64; 2]| scene(json!({"headway": {}}), 0.1, &[[5.0, 5.0], other]).walking(1.2);
    // (0.89 − 0.36) / 1.06.
    with([5.89, 5.0]).has(course, [0.0, 0.5]);
    with([5.3, 5.0]).has(course, [0.0, 0.0]);
    for other in [[4.11, 5.0], [5.89, 5.21], [7.0, 5.0]] {
        with(other).has(course, [0.0, 1.2]);
    }
    let screened = with([5.89, 5.0]).with("geometry.walls", json!([[[5.6, 4.5], [5.6, 5.5]]]));
    screened
        .with("model.headway.width", json!(1))
        .has(|first| Vec2::X * first.extra.memory.speed, [1.2, 0.0]);
}

#[test]
fn impatience_makes_up_for_lost_time() {
    let lone = || scene(json!("helbing-2005"), 0.3, &[[5.0, 5.0]]).walking(1.0);
    lone().has(course, [0.0, 1.0]);
    // 0.4 × 1 + 0.6 × 1.3.
    lone()
        .from(|state| {
            (state.extras[0].memory.mean_speed, state.extras[0].memory.walked) = (0.4, 9.0)
        })
        .has(acceleration, [1.18, 0.0]);
    lone()
        .from(|state| {
            (state.extras[0].memory.mean_speed, state.extras[0].memory.walked) = (-2.0, 9.0)
        })
        .has(course, [0.0, 1.3]);
}

#[test]
fn vision_takes_the_first_free_ray_and_keeps_a_time_gap() {
    let behind =
        |x: f64| scene(json!({"preset": "vision"}), 0.25, &[[5.0, 5.0], [x, 5.0]]).walking(1.3);
    // Someone who stands 2 m ahead covers asin(0.5 / 2) = 14.5° to either side. Right goes first.
    behind(7.0).has(course, [-15.0, 1.3]);
    // If they walk as fast, nothing is in the way.
    behind(7.0).from(|state| state.motion[1].velocity = Vec2::X * 1.3).has(course, [0.0, 1.3]);
    // But they might stop: 0.3 m in 0.5 s.
    behind(5.8).from(|state| state.motion[1].velocity = Vec2::X * 1.3).has(course, [0.0, 0.6]);
    // Touched, they block asin(0.25 / 0.45) = 33.7°. That leaves 5 / sin 35° to the wall, enough.
    behind(5.45).has(course, [-35.0, 1.3]);
    // Everyone's way is along x, up to the far wall 0.35 m from their skin.
    let cornered = scene(json!({"preset": "vision", "vision": {"field": 5}}), 0.25, &[[19.4, 5.0]])
        .walking(1.3);
    let wall = cornered.with("targets.exit.area", json!({"rect": [19.6, 0, 20, 10]}));
    wall.has(course, [0.0, 0.7]);
}

#[test]
fn the_continuum_pushes_down_its_pressure_and_slows_by_the_others() {
    // One person on a node, and seven on the node behind them.
    let places = [&[[11.0, 5.0]][..], &[[10.0, 5.0]; 7]].concat();
    let stress = |first: &First| first.extra.memory.stress;
    let pile =
        |law| scene(continuum(law), 0.2, &places).with("model.continuum.smoothing", json!(0));
    // The pressure there is 25 × (7 - 5), and falls to nothing over 2 m. Their response is limited.
    pile("compressible").has(stress, [25.0, 0.0]).has(acceleration, [5.0, 0.0]);
    // Blurred, the density there is 7 / 4 + 1 / 8.
    let blurred = scene(continuum("compressible"), 0.2, &places)
        .with("model.continuum.critical_density", json!(1));
    blurred.has(stress, [25.0 * 0.875 / 2.0, 0.0]);
    // To bring 7 down to 6 in 0.2 s, with four empty neighbours: 1 / (4 × 0.2²).
    pile("incompressible").has(stress, [6.25 / 2.0, 0.0]);
    // Two others on their node: 1.1 × (1 - 2 / 5.5).
    scene(continuum("compressible"), 0.2, &[[10.0, 5.0]; 3]).walking(1.1).has(course, [0.0, 0.7]);
    // With seven to their left, the merit is cos a × (1 - 0.35 sin a), which is greatest near -17°.
    let beside = [&[[10.0, 4.0]][..], &[[10.0, 5.0]; 7]].concat();
    scene(continuum("compressible"), 0.2, &beside).walking(1.1).has(course, [-20.0, 1.1]);
}

#[test]
fn separation_moves_people_and_leaves_their_velocity() {
    // A quarter of 0.1 m; and all of 0.05 m from a wall.
    let step = |places| Scene { ticks: 200, ..scene(continuum("compressible"), 0.2, places) };
    step(&[[5.2, 5.0], [5.0, 5.0]])
        .has(|first| first.place, [5.225, 5.0])
        .has(|first| first.motion.velocity, [0.0; 2]);
    step(&[[5.0, 0.1]]).has(|first| (first.place - 5.0 * Vec2::X) * 10.0, [0.0, 1.5]);
}

fn face(state: &mut State, degrees: f32) {
    (state.extras[0].pose.facing, state.extras[0].memory.aim) =
        (Vec2::from_angle(degrees.to_radians()), 1);
}

#[test]
fn bodies_are_turned_by_their_aim_and_by_walls() {
    let calm = |shape, y| {
        let scene = scene(shaped(shape), 0.255, &[[5.0, y]]);
        scene.with("model.noise", json!({"sigma": 0})).with("model.turning", json!({"sigma": 0}))
    };
    let rates =
        |first: &First| Vec2::new(first.walker.acceleration.y, first.extra.memory.spin_rate);
    // A quarter turn off: 4π / 2 / 0.2.
    calm("three-circle", 5.0).from(|state| face(state, -90.0)).has(rates, [0.0, 31.416]);
    // 1 cm deep is 1200 N, and the moment of inertia is 4 × (0.255 / 0.27)² = 3.5679.
    let idle = |shape, y| calm(shape, y).with("model.turning.max_spin", json!(0));
    // At 30°, a shoulder is 0.16001 × (sin 30°, -cos 30°) from the middle, and has a radius of 0.09499.
    idle("three-circle", 0.223_562)
        .from(|state| face(state, 30.0))
        .has(rates, [15.0, 1200.0 * 0.080_006 / 3.5679]);
    // At 45°, an ellipse reaches h = sqrt((A² + B²) / 2) = 0.209192, with an arm of (A² - B²) / 2h.
    idle("ellipse", 0.199_192)
        .from(|state| face(state, 45.0))
        .has(rates, [15.0, 1200.0 * 0.101_647 / 3.5679]);
    // A shoulder whose centre is 0.01 m through the wall is drawn back.
    idle("three-circle", 0.150_012)
        .from(|state| face(state, 0.0))
        .has(rates, [1.2e5 * 0.104_987 / 80.0, 0.0]);
}

#[test]
fn shoulders_turn_just_enough_for_a_gate() {
    // 0.175 m to either side: cos = (0.175 - 0.09499) / 0.16001, or sqrt((0.175² - B²) / (A² - B²)).
    for (shape, cosine) in [("three-circle", 0.5), ("ellipse", 0.4372f32)] {
        let gate = json!([{"rect": [10, 0, 11, 4.75]}, {"rect": [10, 5.25, 11, 10]}]);
        let at =
            |x| scene(shaped(shape), 0.255, &[[x, 5.0]]).with("geometry.obstacles", gate.clone());
        let aim = |first: &First| unpack_heading(first.extra.memory.aim);
        at(9.5).from(|state| face(state, -5.0)).has(aim, [cosine, -(1.0 - cosine * cosine).sqrt()]);
        at(8.5).has(|first| aim(first).with_y(0.0), [1.0, 0.0]);
    }
}

#[test]
fn herding_mixes_directions_within_sight() {
    let beside = |y| {
        scene(with_options(), 0.2, &[[5.0, 3.0], [5.0, y]])
            .from(|state| state.walkers[1].heading = pack_heading(Vec2::Y))
    };
    // atan(0.4 / 0.6). Herding reaches 5 m, but sight only 4.
    beside(6.9).has(course, [33.7, 0.0]);
    beside(7.1).has(course, [0.0, 0.0]);
    beside(6.9).with("geometry.walls", json!([[[2, 5], [8, 5]]])).has(course, [0.0, 0.0]);
}

#[test]
fn euler_at_a_fixed_step_follows_its_recurrence() {
    // v_n = 1 - q^n with q = 1 - 0.008 / 0.5, and x_n is the sum of 0.008 v up to n.
    let lone = scene(with_options(), 0.2, &[[5.0, 5.0]])
        .walking(1.0)
        .with("model.driving", json!({"relaxation_time": 0.5}))
        .with("model.noise.amplitude", json!(0));
    let (q, n) = (0.984f32, 25);
    let (v, x) = (1.0 - q.powi(n), 0.008 * (n as f32 - q * (1.0 - q.powi(n)) / (1.0 - q)));
    Scene { ticks: 2000, ..lone }.has(
        |first| Vec2::new(first.motion.velocity.x, first.place.x - 5.0) * 100.0,
        [100.0 * v, 100.0 * x],
    );
}
