//! How the host lays out and queues batches must never show in the results.

use serde_json::{Value, json};

use super::buffers::PROMPT_EVENTS;
use super::*;
use crate::testing;

fn engine(scenario: &Value, kernels: Kernels) -> Option<GpuEngine> {
    let (world, seat) = (testing::world(scenario), Seat::Adapter(testing::gpu_adapter()?));
    Some(
        GpuEngine::with_kernels(Arc::clone(&world), State::initial(&world), seat, kernels).unwrap(),
    )
}

/// The frames and events, and how often a halt was reached with the device already past it.
fn film(
    mut engine: GpuEngine,
    times: &[f64],
    works_ahead: bool,
) -> (Vec<Vec<Sample>>, Vec<Event>, usize) {
    let halts: Vec<Halt> = times.iter().map(|&time| Halt::at(time, true)).collect();
    let (mut frames, mut events, mut ahead) = (Vec::new(), Vec::new(), 0);
    for (k, halt) in halts.iter().enumerate() {
        engine.expect(if works_ahead { &halts[k..halts.len().min(k + 2)] } else { &[] });
        while engine.advance(halt.stop, &mut events).unwrap().may_step(engine.world.planned()) {}
        ahead += usize::from(engine.is_ahead());
        frames.push(engine.sample(halt.ahead_of(&engine.clock)).unwrap());
    }
    events.sort();
    (frames, events, ahead)
}

#[test]
fn working_ahead_changes_no_frame_and_no_event() {
    // Runners who collide, so that the step keeps changing and batches fall short; and who enter.
    let runners =
        |rect, target| json!({"area": {"rect": rect}, "count": 40, "speed": 4, "target": target});
    let scenario = json!({
        "model": {"avoidance": null, "slowing": null, "anticipation": null},
        "geometry": {"walkable": {"rect": [0, 0, 16, 4]}},
        "targets": {"west": {"area": {"rect": [0, 0, 1, 4]}}, "east": {"area": {"rect": [15, 0, 16, 4]}}},
        "sources": [
            runners([2, 0, 7, 4], "east"),
            runners([9, 0, 14, 4], "west"),
            {"area": {"rect": [12, 0, 14, 4]}, "count": 60, "rate": 25, "target": "east"},
        ],
        "measure": {"lines": {"middle": [[8, 0], [8, 4]]}},
    });
    // Gaps from less than a step to many batches.
    let times: Vec<f64> = (0..70).map(|k| f64::from(k * k) * 0.000_83).collect();
    let run = |works_ahead| Some(film(engine(&scenario, Kernels::HARDWARE)?, &times, works_ahead));
    let (Some(eager), Some(patient)) = (run(true), run(false)) else { return };
    assert!(eager.0 == patient.0 && eager.1 == patient.1 && eager.1.len() > 100);
    assert!(eager.2 > 35 && patient.2 == 0, "ahead at {} halts", eager.2);
}

#[test]
fn every_batch_takes_a_step_even_after_one_that_was_foreseen_wrongly() {
    let scenario = testing::room(json!({"sources": [{"positions": [[2, 5]], "target": "exit"}]}));
    let Some(mut engine) = engine(&scenario, Kernels::HARDWARE) else { return };
    engine.advance(0, &mut Vec::new()).unwrap();
    // The device is told of a sort that the host does not expect, and then the host is kept slow.
    engine.clock.refresh_now();
    engine.write_clock();
    (engine.clock.refreshes, engine.clock.sorts) = (0, 0);
    engine.expect(&[Halt::at(5.0, false)]);
    for _ in 0..8 {
        let before = engine.clock.tick;
        assert!(engine.advance(50_000, &mut Vec::new()).unwrap().tick > before || before == 50_000);
        std::thread::sleep(std::time::Duration::from_millis(60));
    }
}

#[test]
fn more_events_than_come_back_with_the_clock_are_all_collected() {
    // They all leave in one step, while the next batch is already queued.
    let count = PROMPT_EVENTS as u32 + 100;
    let scenario = json!({
        "geometry": {"walkable": {"rect": [0, 0, 150, 150]}},
        "targets": {"here": {"area": {"rect": [0, 0, 150, 150]}}},
        "sources": [
            {"area": {"rect": [1, 1, 149, 149]}, "count": count, "delay": 0.03, "target": "here"},
            {"positions": [[0.5, 0.5]], "delay": 0.05, "target": "here"},
        ],
    });
    let Some(engine) = engine(&scenario, Kernels::SOFTWARE) else { return };
    let (frames, events, _) = film(engine, &[0.0, 0.02, 0.04, 0.06], true);
    let present: Vec<u32> = frames.iter().map(|frame| frame.len() as u32).collect();
    assert_eq!(present, [count + 1, count + 1, 1, 0]);
    let arrival = |id| Event {
        tick: if id <= count { 400 } else { 600 },
        id,
        kind: Event::ARRIVED,
        index: 0,
    };
    assert!(events.into_iter().eq((1..=count + 1).map(arrival)));
}

#[test]
fn more_workgroups_than_one_dimension_holds_take_the_same_steps() {
    let scenario = json!({
        "geometry": {"walkable": {"rect": [0, 0, 500, 500]}},
        "targets": {"exit": {"area": {"rect": [499, 0, 500, 500]}}},
        "sources": [{"area": {"rect": [0, 0, 498, 500]}, "count": 66_000, "target": "exit"}],
    });
    // A workgroup to each person reaches the limit with a crowd that is quick to run.
    let run = |group| {
        Some(
            film(engine(&scenario, Kernels { group, ..Kernels::HARDWARE })?, &[0.03], false)
                .0
                .remove(0),
        )
    };
    let (Some(many), Some(few)) = (run(1), run(64)) else { return };
    assert!(
        many.len() == 66_000
            && many.iter().all(|person| person.velocity != glam::Vec2::ZERO)
            && many == few
    );
}
