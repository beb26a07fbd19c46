use glam::{DVec2, Vec2};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::*;
use crate::testing::{at, refusal, room, world};
use crate::world::World;

fn with_walls(walls: Value) -> std::sync::Arc<World> {
    world(&room(json!({"geometry": {"walkable": {"rect": [0, 0, 20, 10]}, "walls": walls}})))
}

/// The directions in which walls within 0.3 m push someone.
fn pushes(world: &World, x: f64, y: f64) -> Vec<Vec2> {
    let (site, position) = (&world.site, at(world, x, y));
    let facing = site.walls_near(position).filter_map(|wall| wall.facing(&site.lattice, position));
    facing.filter(|clearance| clearance.distance < 0.3).map(|clearance| clearance.away).collect()
}

#[test]
fn an_outward_kink_acts_once_and_an_inside_corner_twice() {
    let world = with_walls(json!([[[5, 2], [5, 5], [8, 5]]]));
    let kink = pushes(&world, 4.9, 5.1);
    assert!(kink.len() == 1 && kink[0].abs_diff_eq(Vec2::new(-1.0, 1.0).normalize(), 1e-5));
    assert_eq!(pushes(&world, 5.1, 4.9).len(), 2);
    assert_eq!(pushes(&world, 0.1, 0.1).len(), 2);
    // Beside a face, exactly level with its end, and past a free end.
    assert_eq!(pushes(&world, 4.9, 4.9), [-Vec2::X]);
    assert_eq!(pushes(&world, 4.9, 5.0), [-Vec2::X]);
    assert_eq!(pushes(&world, 8.1, 5.0), [Vec2::X]);
}

#[test]
fn the_flat_side_of_a_t_acts_once_all_along() {
    let world = with_walls(json!([[[2, 5], [8, 5]], [[5, 5], [5, 2]]]));
    for x in [4.9, 4.999_999, 5.0, 5.000_001, 5.1] {
        assert_eq!(pushes(&world, x, 5.1), [Vec2::Y], "at {x}");
    }
    assert_eq!(pushes(&world, 5.1, 4.9).len(), 2);
}

#[test]
fn a_very_long_wall_acts_once_at_its_joints() {
    let world = world(&room(json!({"geometry": {"walkable": {"rect": [0, 0, 600, 10]}}})));
    for x in [199.9, 200.0, 200.1] {
        assert_eq!(pushes(&world, x, 0.1), [Vec2::Y], "at {x}");
    }
}

#[test]
fn the_far_side_of_a_thin_solid_does_not_act() {
    let geometry =
        json!({"walkable": {"rect": [0, 0, 20, 10]}, "obstacles": [{"rect": [5, 2, 5.01, 8]}]});
    assert_eq!(pushes(&world(&room(json!({"geometry": geometry}))), 4.9, 5.0), [-Vec2::X]);
}

#[test]
fn a_solid_of_no_thickness_is_still_a_wall() {
    for obstacle in [json!({"rect": [5, 2, 5.000_000_1, 8]}), json!([[5, 2], [5, 8], [5, 4]])] {
        let world = world(&room(
            json!({"geometry": {"walkable": {"rect": [0, 0, 20, 10]}, "obstacles": [obstacle]}}),
        ));
        assert_eq!(
            (pushes(&world, 4.9, 5.0), pushes(&world, 5.1, 5.0)),
            (vec![-Vec2::X], vec![Vec2::X])
        );
    }
}

#[test]
fn round_walls_are_exact() {
    let world = world(&room(json!({"geometry": {
        "walkable": {"circle": {"center": [12, 5], "radius": 10}},
        "obstacles": [{"circle": {"center": [12, 5], "radius": 1}}],
    }})));
    assert_eq!(world.site.walls.len(), 2);
    assert!((world.site.walkable.area / (99.0 * std::f64::consts::PI) - 1.0).abs() < 2e-4);
    for (distance, sign) in [(1.2, 1.0), (9.8, -1.0)] {
        let clearance =
            world.site.clearance(at(&world, 12.0 + 0.6 * distance, 5.0 + 0.8 * distance));
        assert!((clearance.distance - 0.2).abs() < 1e-5);
        assert!(clearance.away.abs_diff_eq(Vec2::new(0.6, 0.8) * sign, 1e-5));
    }
}

#[test]
fn overlapping_and_abutting_parts_are_united_in_either_winding() {
    let walkable = "GEOMETRYCOLLECTION (POLYGON ((0 0, 12 0, 12 10, 0 10, 0 0)), \
        MULTIPOLYGON (((8 0, 8 10, 15 10, 15 0, 8 0)), ((15.00001 0, 20 0, 20 10, 15.00001 10, 15.00001 0))))";
    let united = world(&room(json!({"geometry": {"walkable": walkable}})));
    assert!((united.site.walkable.area - 200.0).abs() < 1e-3);
    assert_eq!(united.site.walls, with_walls(json!([])).site.walls);
}

#[test]
fn a_shape_reaching_far_beyond_the_site_keeps_its_precision() {
    let world =
        world(&room(json!({"targets": {"exit": {"area": {"rect": [19.125, -1e9, 1e9, 1e9]}}}})));
    let inside = |x| world.site.marks.is_in_target(0, &world.site.lattice, at(&world, x, 5.0));
    assert!(inside(19.126) && !inside(19.124));
}

#[test]
fn faulty_outlines_are_named() {
    let with = |walkable: Value| room(json!({"geometry": {"walkable": walkable}}));
    let bow_tie = refusal(&with(json!([[0, 0], [20, 10], [20, 0], [0, 10]])));
    assert_eq!(bow_tie, "geometry.walkable: the outline from (0.00, 0.00) crosses itself");
    let slit = world(&with(json!([[0, 0], [5, 0], [5, 3], [5, 0], [20, 0], [20, 10], [0, 10]])));
    assert!(slit.warnings[0].contains("runs back over itself for 3.00 m"), "{:?}", slit.warnings);
}

#[test]
fn a_line_is_crossed_forwards_from_left_to_right() {
    let world = world(&room(json!({"measure": {"lines": {"door": [[5, 2], [5, 4]]}}})));
    let crossed = |x0, x1, y| {
        world.site.marks.lines[0].crossed(&world.site.lattice, at(&world, x0, y), at(&world, x1, y))
    };
    assert_eq!(
        [crossed(4.9, 5.1, 3.0), crossed(5.1, 4.9, 3.0), crossed(4.9, 5.1, 4.1)],
        [Some(true), Some(false), None]
    );
    // A move that ends on the line and the next that starts there make one crossing.
    assert_eq!([crossed(4.9, 5.0, 3.0), crossed(5.0, 5.1, 3.0)].iter().flatten().count(), 1);
}

fn point() -> impl Strategy<Value = DVec2> {
    (1.0..18.0, 1.0..9.0).prop_map(|(x, y)| DVec2::new(x, y))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn splitting_reversing_or_repeating_a_wall_changes_nothing(
        a in point(), b in point(), c in point(), cuts in prop::collection::vec(0.01..0.99, 1..6),
    ) {
        let mut stops: Vec<f64> = cuts.into_iter().chain([0.0, 1.0]).collect();
        stops.sort_by(f64::total_cmp);
        let mut pieces: Vec<_> = stops.windows(2).map(|s| [a.lerp(b, s[1]), a.lerp(b, s[0])].map(|p| p.to_array())).collect();
        pieces.extend([[c, b], [b, c], [b.midpoint(c), c]].map(|piece| piece.map(|p| p.to_array())));
        let whole = with_walls(json!([[a.to_array(), b.to_array(), c.to_array()]]));
        prop_assert_eq!(&with_walls(json!(pieces)).site.walls, &whole.site.walls);
    }

    #[test]
    fn the_grid_finds_every_wall_within_reach(a in point(), b in point(), probes in prop::collection::vec(point(), 200)) {
        let world = with_walls(json!([[a.to_array(), b.to_array()]]));
        for probe in probes {
            let expected = Segment(a, b).distance(probe).min(world.site.reach.into());
            let found = world.site.clearance(at(&world, probe.x, probe.y)).distance;
            prop_assert!((f64::from(found) - expected).abs() < 1e-4);
        }
    }
}
