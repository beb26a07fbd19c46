//! What is done for speed leaves the results alone; and `throng bench`. No test here is timed.

use std::ops::ControlFlow;

use serde_json::{Value, json};
use throng::{Benchmark, Options, Output, Simulation, Status};

use crate::support::*;

fn hall(sources: Value) -> Value {
    json!({
        "duration": 400_000,
        "geometry": {"walkable": {"rect": [0, 0, 6, 30]}},
        "targets": {"out": {"area": {"rect": [5, 0, 6, 30]}}},
        "sources": sources,
    })
}

#[test]
fn skipping_empty_time_gives_the_run_that_stepping_through_it_does() {
    // The first has left well before the second is due.
    let visitors = json!({"positions": [[3, 2]], "count": 2, "rate": 0.21, "start": 0.333, "speed": 1.5, "target": "out"});
    // Out of their sight, this one keeps the site from ever being empty.
    let bystander = json!({"positions": [[1, 28]], "speed": 0, "target": "out"});
    for backend in backends() {
        let [skipped, stepped] = [json!([visitors]), json!([visitors, bystander])].map(|sources| {
            let mut simulation = start(&hall(sources), backend);
            simulation.advance_to(4.0).unwrap();
            assert_eq!(simulation.head_count().arrived, 1);
            simulation.advance_to(6.0).unwrap();
            (simulation.people().unwrap()[0], simulation.summary().steps)
        });
        assert!(
            skipped == stepped && skipped.0.id == 2 && skipped.0.position[0] > 3.3,
            "{backend:?}: {skipped:?}"
        );
    }
}

#[test]
fn a_day_with_nobody_present_passes_at_once() {
    let late = json!([{"positions": [[3, 2]], "rate": 1, "start": 86_400, "target": "out"}]);
    for backend in backends() {
        let mut simulation = start(&hall(late.clone()), backend);
        simulation.advance_to(86_399.99).unwrap();
        assert_eq!((simulation.head_count().entered, simulation.summary().steps), (0, 4_319_999));
        simulation.advance_to(86_400.0).unwrap();
        assert_eq!(simulation.head_count().entered, 1);
    }
}

#[test]
fn an_interrupted_run_goes_on_as_if_it_had_not_been() {
    let scenario = hall(json!([{"area": {"rect": [0, 0, 2, 30]}, "count": 60, "target": "out"}]));
    for backend in backends() {
        let (mut broken, mut whole) = (start(&scenario, backend), start(&scenario, backend));
        let folder = tempfile::tempdir().unwrap();
        let until = |simulation: &Simulation| {
            if simulation.time() < 0.5 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let summary = broken.run(&Output::new(folder.path()), until).unwrap();
        // A GPU may have been given one more frame's work, and the checkpoint waits for the next sort.
        assert_eq!(summary.status, Status::Interrupted);
        assert!(summary.simulated_time < 0.5 + 0.1 + 0.1 + 0.02, "{}", summary.simulated_time);
        for time in [summary.simulated_time, 1.0] {
            broken.advance_to(time).unwrap();
            whole.advance_to(time).unwrap();
            assert_eq!(
                broken.people().unwrap(),
                whole.people().unwrap(),
                "{backend:?} at {time} s"
            );
        }
    }
}

#[test]
fn the_benchmark_checks_the_gpu_and_times_each_engine_pass_by_pass() {
    let mut benchmark = Benchmark::default();
    (benchmark.people, benchmark.seconds) = (vec![1, 300], 0.1);
    let measurements =
        throng::bench(&benchmark, &Options::default(), |_| ControlFlow::Continue(())).unwrap();
    let text = measurements.to_string();
    assert!(measurements.passed(), "{text}");
    assert_eq!(text.contains("The GPU agrees with the CPU"), backends().len() == 2, "{text}");
    assert!(
        backends().into_iter().all(|backend| measurements.rate(backend, 300) > Some(0.0)),
        "{text}"
    );
    // Five figures for the whole, and then drift, sort, steer, neighbours and forces.
    let figures = |line: &str| {
        line.split_whitespace().take(10).filter(|word| word.parse::<f64>().is_ok()).count()
    };
    assert_eq!(
        text.lines().filter(|line| figures(line) == 10).count(),
        2 * backends().len(),
        "{text}"
    );
}

#[test]
fn the_bench_command_prints_a_table_and_refuses_what_makes_no_sense() {
    let desk = Desk::with(&json!({}));
    let printed = desk.throng("bench --backend cpu --people 50 --seconds 0.1 --preset power-law");
    assert!(
        printed.status == 0
            && printed.stdout.contains("power-law")
            && printed.stdout.contains("neighbours")
    );
    let mut narrowed = desk.command("bench --people 50 --seconds 0.1");
    let printed = Outcome::from(narrowed.env("WGPU_ADAPTER_NAME", "nope").output().unwrap());
    assert!(
        printed.status == 0 && printed.stdout.contains("found with WGPU_ADAPTER_NAME=\"nope\"")
    );
    for (flags, cause) in [
        ("--people 0", "people: 0 is out of range"),
        ("--density 7", "density: 7 is out of range"),
        ("--seconds NaN", "seconds: NaN is out of range"),
        ("--preset fast", "preset: \"fast\" is not one of"),
    ] {
        let refused = desk.throng(&format!("bench {flags}"));
        assert!(refused.status == 2 && refused.stderr.contains(cause), "{}", refused.stderr);
    }
}
