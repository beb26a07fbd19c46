//! Letting people in, on every engine, against the rule worked out over all pairs in f64.

use glam::DVec2;
use serde_json::json;

use super::advance;
use crate::engine::{Clock, Event, State};
use crate::testing;
use crate::time::seconds;

const PEOPLE: usize = 8;
/// Each source's place, start and rate. The first three want the same ground, and the last is seldom in
/// anyone's way.
const SOURCES: [([f64; 2], f64, f64); 4] = [
    ([2.0, 5.0], 0.0, 4.0),
    ([2.2, 5.1], 0.0, 3.0),
    ([2.1, 4.8], 0.25, 1.0),
    ([2.0, 8.0], 0.13, 0.8),
];

/// At each refresh, the first in line of each source enters if their time has come, their body would touch
/// nobody, and nobody who was due earlier would enter on the same ground.
#[test]
fn people_enter_as_soon_as_they_are_due_and_there_is_room() {
    let source = |(place, start, rate)| json!({"positions": [place], "start": start, "rate": rate, "count": PEOPLE, "target": "exit"});
    let world = testing::world(&testing::room(json!({"sources": SOURCES.map(source)})));
    let radius = |id: u32| f64::from(world.population.bodies[id as usize - 1].radius);
    for (name, mut engine) in testing::engines(&world, &State::initial(&world)) {
        let (mut plan, mut entered, mut refused) = (Clock::new(&world, 0), [0; 4], [0; 2]);
        while plan.tick < 80_000 {
            let mut events = Vec::new();
            let next = advance(&mut *engine, plan.end(), &mut events);
            let mut found = Vec::from_iter(
                events.iter().filter(|event| event.kind == Event::ENTERED).map(|event| event.id),
            );
            found.sort_unstable();
            let (state, mut expected) = (engine.inspect().0, Vec::new());
            let head = |source: usize| {
                let (place, start, rate) = SOURCES[source];
                let (id, due) = (
                    (PEOPLE * source + entered[source]) as u32 + 1,
                    start + entered[source] as f64 / rate,
                );
                let is_due = plan.refreshes != 0
                    && entered[source] < PEOPLE
                    && due <= seconds(plan.end()) + 1e-9;
                is_due.then_some((due, id, DVec2::from(place)))
            };
            let has_room = |&(_, id, place): &(f64, u32, DVec2)| {
                let mut others = state
                    .bodies
                    .iter()
                    .zip(&state.motion)
                    .filter(|other| !found.contains(&other.0.id));
                others.all(|(body, motion)| {
                    world.site.in_scenario(motion.position).distance(place)
                        >= radius(id) + radius(body.id)
                })
            };
            let (ready, blocked): (Vec<_>, Vec<_>) = (0..4).filter_map(head).partition(has_room);
            for &(due, id, place) in &ready {
                let is_rival = |&(then, other, there): &(f64, u32, DVec2)| {
                    ((then * 1e4).round(), other) < ((due * 1e4).round(), id)
                        && place.distance(there) < radius(id) + radius(other)
                };
                expected.extend((!ready.iter().any(is_rival)).then_some(id));
            }
            assert_eq!(found, expected, "{name} at {} s", seconds(plan.end()));
            expected.iter().for_each(|id| entered[(*id as usize - 1) / PEOPLE] += 1);
            refused = [refused[0] + blocked.len(), refused[1] + ready.len() - expected.len()];
            plan = next;
        }
        assert!(
            entered.iter().sum::<usize>() > 12 && refused.iter().all(|&count| count > 2),
            "{name}: {entered:?}, {refused:?}"
        );
    }
}
