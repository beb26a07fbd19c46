use serde_json::{Value, json};

use crate::testing::{refusal, room, world};
use crate::world::World;

/// The deepest overlap of two bodies, or of a body and a wall, m.
fn deepest_overlap(world: &World) -> f32 {
    let people: Vec<_> = world
        .population
        .standing()
        .map(|(_, k, position)| (position, world.population.bodies[k].radius))
        .collect();
    let mut deepest = f32::MIN;
    for (k, &(position, radius)) in people.iter().enumerate() {
        assert!(world.site.walkable.contains(world.site.lattice.local(position)));
        let walls = world
            .site
            .walls
            .iter()
            .map(|wall| radius - wall.clearance(&world.site.lattice, position).distance);
        let others = people[..k].iter().map(|&(other, theirs)| {
            radius + theirs - world.site.lattice.offset(position, other).length()
        });
        deepest = walls.chain(others).fold(deepest, f32::max);
    }
    deepest
}

fn filled(area: Value, density: f64) -> Value {
    json!({"area": area, "density": density, "target": "exit"})
}

#[test]
fn nobody_overlaps_up_to_six_per_square_metre() {
    let geometry = json!({
        "walkable": {"rect": [0, 0, 20, 10]},
        "walls": [[[4, 0], [4, 3]], [[0, 4], [4, 4]]],
        "obstacles": [{"circle": {"center": [12, 5], "radius": 1}}],
    });
    let areas = [
        (json!({"rect": [0, 0, 4, 4]}), 16.0),
        (json!({"rect": [-5, -5, 18, 15]}), 180.0 - std::f64::consts::PI),
        (json!([[5, 1], [10, 2], [6, 9]]), 19.5),
    ];
    for (seed, (area, size)) in areas.into_iter().enumerate() {
        for density in [0.5, 3.0, 4.5, 6.0] {
            let world = world(&room(
                json!({"seed": seed, "geometry": geometry, "sources": [filled(area.clone(), density)]}),
            ));
            assert_eq!(world.planned(), (density * size).round() as u32);
            assert!(deepest_overlap(&world) <= 0.0, "{area} at {density}: {:?}", world.warnings);
        }
    }
}

#[test]
fn sources_that_share_an_area_keep_clear_of_each_other_and_of_given_positions() {
    let area = json!({"rect": [2, 0, 10, 10]});
    let given = json!({"positions": [[5, 5], [6, 6]], "target": "exit"});
    let world =
        world(&room(json!({"sources": [filled(area.clone(), 2.5), filled(area, 3.3), given]})));
    assert!(deepest_overlap(&world) <= 0.0);
    let positions: Vec<_> =
        world.population.positions.iter().map(|&p| world.site.lattice.scenario(p)).collect();
    assert!(positions.iter().all(|p| (2.0..=10.0).contains(&p.x)));
    assert_eq!(positions.last().unwrap().to_array(), [6.0, 6.0]);
}

#[test]
fn people_are_spread_evenly() {
    let world = world(&room(
        json!({"sources": [filled(json!([[1, 1], [17, 1], [17, 9], [9, 9], [9, 5], [1, 5]]), 2.0)]}),
    ));
    let left = world
        .population
        .positions
        .iter()
        .filter(|&&p| world.site.lattice.scenario(p).x < 9.0)
        .count();
    // A third of 192, with a binomial deviation of 6.5.
    assert!(left.abs_diff(64) < 16, "{left}");
}

#[test]
fn wide_built_in_bodies_overlap_with_a_warning_and_anything_denser_is_refused() {
    let area = json!({"rect": [0, 0, 6, 10]});
    let wide = world(&room(json!({"model": "power-law", "sources": [filled(area.clone(), 6.0)]})));
    assert_eq!(wide.planned(), 360);
    assert!(wide.warnings.iter().any(|warning| warning.contains("start overlapping")));
    for sources in [
        json!([filled(area.clone(), 7.9)]),
        json!([filled(area.clone(), 50.0)]),
        json!([filled(area.clone(), 5.0), filled(area.clone(), 5.0)]),
        json!([{"area": area, "density": 3, "radius": 0.4, "target": "exit"}]),
    ] {
        assert!(
            refusal(&room(json!({"sources": sources}))).contains("do not fit on its 60.0 m²"),
            "{sources}"
        );
    }
}

#[test]
fn a_closet_is_left_empty_but_a_sealed_half_is_refused() {
    let with_walls = |walls: Value| {
        room(json!({
            "geometry": {"walkable": {"rect": [0, 0, 20, 10]}, "walls": walls},
            "sources": [{"area": {"rect": [0, 0, 18, 10]}, "count": 400, "target": "exit"}],
        }))
    };
    let world = world(&with_walls(json!([[[0, 3], [3, 3], [3, 0]]])));
    assert!(world.warnings[0].contains("cannot reach the target, and is left empty"));
    assert!(
        world
            .population
            .positions
            .iter()
            .all(|&p| world.site.lattice.scenario(p).max_element() > 3.0)
    );
    assert!(
        refusal(&with_walls(json!([[[9, 0], [9, 10]]])))
            .contains("cannot reach the target \"exit\"")
    );
}

#[test]
fn body_types_fill_their_published_ranges() {
    for (model, body, expected) in [
        ("power-law", "adult", [(0.255, 0.035), (1.25, 0.3), (73.5, 8.0)]),
        ("power-law", "male", [(0.27, 0.02), (1.35, 0.2), (80.0, 8.0)]),
        ("power-law", "female", [(0.24, 0.02), (1.15, 0.2), (67.0, 6.7)]),
        ("power-law", "child", [(0.21, 0.015), (0.9, 0.3), (57.0, 5.7)]),
        ("power-law", "elderly", [(0.25, 0.02), (0.8, 0.3), (70.0, 7.0)]),
        ("calibrated", "adult", [(0.2, 0.02), (1.34, 0.26), (73.5, 8.0)]),
        ("calibrated", "child", [(0.168, 0.012), (0.9, 0.3), (57.0, 5.7)]),
    ] {
        let source = json!({"positions": [[1, 1]], "count": 2000, "rate": 1, "body": body, "target": "exit"});
        let world = world(&room(json!({"model": model, "sources": [source]})));
        for (k, (mean, half)) in expected.into_iter().enumerate() {
            let values = || {
                world
                    .population
                    .bodies
                    .iter()
                    .map(|b| ([b.radius, b.speed, b.mass][k] - mean) / half)
            };
            let (low, high) = (values().fold(0.0, f32::min), values().fold(0.0, f32::max));
            assert!(
                (-1.0001..-0.99).contains(&low) && (0.99..1.0001).contains(&high),
                "{model} {body} {k}"
            );
        }
    }
}

#[test]
fn normal_values_have_their_moments_and_stay_sensible() {
    let source = json!({
        "positions": [[1, 1]], "count": 20_000, "rate": 1, "target": "exit",
        "mass": {"normal": [80, 10]}, "speed": {"normal": [1, 1]},
    });
    let world = world(&room(json!({"sources": [source]})));
    let bodies = &world.population.bodies;
    let moment = |power| {
        bodies.iter().map(|body| f64::from(body.mass - 80.0).powi(power)).sum::<f64>() / 20_000.0
    };
    assert!(moment(1).abs() < 0.25 && (moment(2) - 97.33).abs() < 3.0);
    assert!(
        bodies
            .iter()
            .all(|body| (0.2..=4.0).contains(&body.speed) && (50.0..=110.0).contains(&body.mass))
    );
}

#[test]
fn piles_and_rates_past_their_limits_are_refused() {
    let pile = |x: f64| json!({"positions": vec![[x, 2.0]; 2500], "target": "exit"});
    assert!(
        refusal(&room(json!({"sources": [pile(1.0), pile(9.0)]})))
            .starts_with("sources.1.positions: over 4096")
    );
    let flood =
        json!({"area": {"rect": [0, 0, 9, 9]}, "count": 1e5, "rate": 1e5, "target": "exit"});
    assert!(
        refusal(&room(json!({"sources": [flood, flood]})))
            .contains("40000 people let in at each refresh")
    );
}
