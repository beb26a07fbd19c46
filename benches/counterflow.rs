//! Times the engines on the counterflow of `jupedsim_speed.py`, and JuPedSim beside them.
//!
//! `cargo bench --bench counterflow -- --python .venv/bin/python`

use std::error::Error;
use std::process::Command;
use std::time::Instant;

use clap::Parser;
use serde_json::json;
use throng::{Backend, Options, Scenario, Simulation};

/// Free ground round the crowd, m.
const MARGIN: f64 = 5.0;
/// JuPedSim's time step in the script, s.
const PEER_STEP: f64 = 0.01;

#[derive(Parser)]
struct Arguments {
    #[arg(long, default_value_t = 100_000)]
    people: usize,
    /// Persons per m²
    #[arg(long, default_value_t = 1.0)]
    density: f64,
    /// Simulated seconds timed, from rest
    #[arg(long, default_value_t = 3.0)]
    seconds: f64,
    /// The median of this many runs counts
    #[arg(long, default_value_t = 3)]
    repeats: usize,
    #[arg(long, default_values = ["calibrated", "power-law"])]
    preset: Vec<String>,
    #[arg(long, default_values = ["cpu", "gpu"], value_parser = ["cpu", "gpu"])]
    backend: Vec<String>,
    #[arg(long)]
    threads: Option<usize>,
    /// A Python with jupedsim installed, to time it in the same run
    #[arg(long)]
    python: Option<String>,
    /// Passed by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

/// A jittered grid with a checkerboard of directions, and an exit strip on either side.
fn counterflow(people: usize, density: f64, preset: &str) -> throng::Result<Scenario> {
    let (columns, pitch) = ((people as f64).sqrt().ceil() as usize, density.powf(-0.5));
    let (low, high) = (-MARGIN, columns as f64 * pitch + MARGIN);
    let jitter = (0.2 * pitch).min((pitch - 0.41) / 2.0).max(0.0);
    let mut state = 1u64;
    let mut place = |index: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (index as f64 + 0.5) * pitch + jitter * ((state >> 32) as f64 / 2f64.powi(31) - 1.0)
    };
    let mut sides = [Vec::new(), Vec::new()];
    for (row, column) in (0..people).map(|k| (k / columns, k % columns)) {
        sides[(row + column) % 2].push([place(column), place(row)]);
    }
    let source = |side: usize, target| json!({"positions": sides[side], "target": target, "speed": 1.34, "radius": 0.2});
    let scenario = json!({
        "model": preset,
        "geometry": {"walkable": {"rect": [low, low, high, high]}},
        "targets": {
            "left": {"area": {"rect": [low, low, low + 1.0, high]}},
            "right": {"area": {"rect": [high - 1.0, low, high, high]}},
        },
        "sources": [source(0, "left"), source(1, "right")],
    });
    Scenario::from_json(&scenario.to_string())
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// JuPedSim's person-seconds per wall second.
fn time_peer(python: &str, arguments: &Arguments) -> Result<f64, Box<dyn Error>> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/jupedsim_speed.py");
    let (people, density) = (arguments.people.to_string(), arguments.density.to_string());
    let output = Command::new(python).args([script, &people, &density, "10", "sfm"]).output()?;
    let text = String::from_utf8(output.stdout)?;
    let rate = text.split(' ').find_map(|field| field.strip_prefix("agent_steps_per_wall_s="));
    let rate = rate.ok_or_else(|| String::from_utf8_lossy(&output.stderr).into_owned())?;
    Ok(rate.parse::<f64>()? * PEER_STEP)
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Arguments::parse();
    let repeats = 0..arguments.repeats.max(1);
    let time = |python: &String| {
        repeats.clone().map(|_| time_peer(python, &arguments)).collect::<Result<_, _>>()
    };
    let peer = arguments.python.as_ref().map(time).transpose()?.map(median);
    println!(
        "{:<12}{:>12}{:>10}{:>9}{:>10}  device",
        "preset", "person-s/s", "ratio", "steps", "set-up s"
    );
    if let Some(peer) = peer {
        println!("{:<12}{peer:>12.0}{:>10.1}{:>19}  JuPedSim", "sfm", 1.0, "");
    }
    for backend in &arguments.backend {
        let mut options = Options::default().with_backend(if backend == "gpu" {
            Backend::Gpu
        } else {
            Backend::Cpu
        });
        options.threads = arguments.threads;
        for preset in &arguments.preset {
            let scenario = counterflow(arguments.people, arguments.density, preset)?;
            let (mut rates, mut last) = (Vec::new(), None);
            for _ in repeats.clone() {
                let mut simulation = Simulation::new(&scenario, &options)?;
                let started = Instant::now();
                simulation.advance_to(arguments.seconds)?;
                // Anyone who left is not counted at all.
                let work = simulation.head_count().remaining as f64 * simulation.time();
                rates.push(work / started.elapsed().as_secs_f64());
                last = Some(simulation.summary());
            }
            let (rate, summary) = (median(rates), last.ok_or("nothing ran")?);
            let ratio = peer.map_or("-".into(), |peer| format!("{:.1}", rate / peer));
            let (steps, setup) = (summary.steps, summary.timing.setup_s);
            println!(
                "{preset:<12}{rate:>12.0}{ratio:>10}{steps:>9}{setup:>10.2}  {}",
                summary.device
            );
        }
    }
    Ok(())
}
