//! Periodic corridors: speed against density, and two-way traffic.

use serde_json::{Value, json};

use super::Outcome;
use super::bench::{Bench, Case, Readings};
use super::gauge::Reading;
use super::laboratory::check;
use super::plots;
use super::report::{Check, Section};
use crate::error::Result;

/// A name, a note for the caller, and the JSON.
type Named<T> = (String, T, Value);

/// Of every corridor, m; and for a model whose people would see all the way round that.
const LENGTHS: [f64; 2] = [16.0, 28.0];
pub const TWO_WAY_WIDTH: f64 = 4.0;
/// Room for one file, and not for overtaking, m.
const FILE_WIDTH: f64 = 0.55;
/// The means of each run of Forschungszentrum Jülich's: density and speed in a corridor 3 m wide
/// (Zhang et al. 2011), and people to the metre and speed in single file.
pub const CORRIDOR: [[f64; 2]; 10] = [
    [0.40, 1.47],
    [0.52, 1.45],
    [0.66, 1.45],
    [1.19, 1.20],
    [1.47, 1.16],
    [1.80, 0.98],
    [2.38, 0.55],
    [2.56, 0.43],
    [2.79, 0.33],
    [3.36, 0.18],
];
pub const SINGLE_FILE: [[f64; 2]; 12] = [
    [0.58, 1.17],
    [0.66, 0.86],
    [0.77, 0.93],
    [0.79, 0.86],
    [0.88, 0.89],
    [1.03, 0.58],
    [1.20, 0.48],
    [1.36, 0.38],
    [1.53, 0.23],
    [1.95, 0.14],
    [2.25, 0.09],
    [2.44, 0.04],
];
/// A corridor's speed varies little between seeds, and there are many corridors.
const MOST_SEEDS: u32 = 3;
/// Our own criteria, as no measurement gives any: the least share of the one-way figure that
/// two-way traffic keeps, and the least order that counts as lanes.
const TWO_WAY_SHARE: f64 = 0.5;
const LEAST_ORDER: f64 = 0.6;

/// A speed may be off by this share, or by this many m/s if that is more. The share is that of the
/// experiments: single runs with real people scatter about as much.
const SPEED_TOLERANCE: [f64; 2] = [0.25, 0.1];

/// Weidmann's (1993) speed at a density, m/s.
pub fn weidmann(density: f64) -> f64 {
    (1.34 * (1.0 - (-1.913 * (1.0 / density - 1.0 / 5.4)).exp())).max(0.0)
}

fn length(bench: &Bench) -> Result<f64> {
    let trial =
        bench.scenario(&corridor(LENGTHS[0], TWO_WAY_WIDTH, 1, &["east"], 1.0).to_string())?;
    Ok(LENGTHS[usize::from(trial.check().is_err())])
}

/// `count` people for each of the `ways`.
fn corridor(length: f64, width: f64, count: u64, ways: &[&str], duration: f64) -> Value {
    let source =
        |way| json!({"area": {"rect": [0, 0, length, width]}, "count": count, "target": way});
    json!({
        "duration": duration,
        "geometry": {"walkable": {"rect": [-3, 0, length + 3.0, width]}, "periodic": [0, length]},
        "targets": {
            "east": {"area": {"rect": [length + 2.0, 0, length + 3.0, width]}},
            "west": {"area": {"rect": [-3, 0, -2, width]}},
        },
        "sources": ways.iter().map(source).collect::<Vec<_>>(),
    })
}

fn filled(length: f64, width: f64, density: f64, ways: &[&str], duration: f64) -> Value {
    corridor(
        length,
        width,
        (density * width * length / ways.len() as f64).round() as u64,
        ways,
        duration,
    )
}

/// Runs those of the named scenarios that the plan has.
fn run<T>(
    bench: &mut Bench,
    most_seeds: u32,
    scenarios: impl IntoIterator<Item = Named<T>>,
) -> Result<Vec<(String, T, Readings)>> {
    let (mut cases, mut notes) = (Vec::new(), Vec::new());
    for (name, note, scenario) in scenarios {
        if let Some(case) = bench.case(&name, &scenario.to_string())? {
            cases.push(Case { seeds: case.seeds.min(most_seeds), ..case });
            notes.push(note);
        }
    }
    let readings = bench.run(&cases)?;
    let runs = cases.into_iter().zip(notes).zip(readings);
    Ok(runs.map(|((case, note), readings)| (case.name, note, readings)).collect())
}

fn speed(reading: &Reading) -> f64 {
    reading.speed
}

pub fn diagram(bench: &mut Bench) -> Result<Outcome> {
    let length = length(bench)?;
    // Each run is noted with its density and the speed that it is held against.
    let wide = |urgency: &str, point @ [density, _]: [f64; 2]| {
        let mut scenario = filled(length, 3.0, density, &["east"], 40.0);
        scenario["sources"][0]["urgency"] = json!(urgency);
        (format!("{urgency}-{density:.2}"), point, scenario)
    };
    let file = |point @ [per_metre, _]: [f64; 2]| {
        let count = (per_metre * length).round() as u64;
        let places: Vec<_> = (0..count)
            .map(|k| [(k as f64 + 0.5) * length / count as f64, FILE_WIDTH / 2.0])
            .collect();
        let mut scenario = corridor(length, FILE_WIDTH, count, &["east"], 60.0);
        scenario["sources"] = json!([{"positions": places, "target": "east", "urgency": "brisk"}]);
        (format!("single-file-{per_metre:.2}"), point, scenario)
    };
    let densities = (1..=10).map(|k| f64::from(k) / 2.0);
    let curve = run(
        bench,
        MOST_SEEDS,
        densities.map(|density| wide("calm", [density, weidmann(density)])),
    )?;
    let measured = run(bench, MOST_SEEDS, CORRIDOR.map(|point| wide("brisk", point)))?;
    let files = run(bench, MOST_SEEDS, SINGLE_FILE.map(file))?;

    let checks = |runs: &[(String, [f64; 2], Readings)]| -> Vec<Check> {
        runs.iter()
            .map(|(name, [_, reference], readings)| {
                let limit = SPEED_TOLERANCE[0].max(SPEED_TOLERANCE[1] / reference);
                Check {
                    limits: [Some(-limit), Some(limit)],
                    ..check(name, "speed", *reference, readings, speed)
                }
            })
            .collect()
    };
    let points = |runs: &[(String, [f64; 2], Readings)]| -> Vec<[f64; 2]> {
        runs.iter().map(|(_, [density, _], readings)| [*density, readings.mean(speed)]).collect()
    };
    Ok(Outcome {
        sections: vec![
            Section::new(
                "weidmann",
                "Calm people in a periodic corridor 3 m wide, by density",
                "Weidmann",
                checks(&curve),
            ),
            Section::new(
                "corridor",
                "Brisk people there, at the densities of measured runs",
                "measured",
                checks(&measured),
            ),
            Section::new(
                "single-file",
                "Brisk people in single file, by people to the metre",
                "measured",
                checks(&files),
            ),
        ],
        plots: vec![
            ("speed-density", plots::speed_density(&points(&curve), &points(&measured))),
            ("single-file", plots::single_file(&points(&files))),
        ],
    })
}

/// Two rooms of 8 × 8 m with a door of 1.2 m between them, and 50 people for each of the `ways`.
fn door(ways: &[&str]) -> Value {
    let source = |way: &&str| {
        let rect = if *way == "east" { [-6, 0, -1, 8] } else { [1, 0, 6, 8] };
        json!({"area": {"rect": rect}, "count": 50, "target": way})
    };
    json!({
        "duration": 400,
        "geometry": {
            "walkable": {"rect": [-8, 0, 8, 8]},
            "obstacles": [{"rect": [-0.1, 0, 0.1, 3.4]}, {"rect": [-0.1, 4.6, 0.1, 8]}],
        },
        "targets": {"east": {"area": {"rect": [7, 0, 8, 8]}}, "west": {"area": {"rect": [-8, 0, -7, 8]}}},
        "sources": ways.iter().map(source).collect::<Vec<_>>(),
        "measure": {"lines": {"door": [[0, 3.4], [0, 4.6]]}},
    })
}

pub fn two_way(bench: &mut Bench) -> Result<Outcome> {
    let length = length(bench)?;
    let densities: &[f64] = if bench.plan.is_quick { &[2.0] } else { &[1.0, 2.0, 3.0] };
    let mut both_and_one = |make: &dyn Fn(&[&str]) -> Vec<Named<f64>>| {
        let both = run(bench, u32::MAX, make(&["east", "west"]))?;
        run(bench, MOST_SEEDS, make(&["east"])).map(|one| (both, one))
    };
    let (lanes, streams) = both_and_one(&|ways| {
        densities
            .iter()
            .map(|&d| (format!("two-way-{d:.1}"), d, filled(length, TWO_WAY_WIDTH, d, ways, 160.0)))
            .collect()
    })?;
    let (doors, one_way_doors) =
        both_and_one(&|ways| vec![("two-way-door-1.2".into(), 0.0, door(ways))])?;

    // A mean over seeds would hide one run that jammed, so the slowest is held to the limit too.
    let mut checks = Vec::new();
    let flow: fn(&Reading) -> f64 = |reading| reading.flow;
    for (both, one, figure, take) in [
        (&lanes, &streams, "speed", speed as fn(&Reading) -> f64),
        (&doors, &one_way_doors, "flow", flow),
    ] {
        for ((name, _, both), (.., one)) in both.iter().zip(one) {
            let least = both.0.iter().map(take).fold(f64::INFINITY, f64::min);
            let limits = [Some(TWO_WAY_SHARE - 1.0), None];
            checks.push(Check { limits, ..check(name, figure, one.mean(take), both, take) });
            checks.push(Check {
                limits,
                deviation: 0.0,
                ..check(name, "slowest", one.mean(take), both, |_| least)
            });
        }
    }
    let order = |(name, _, readings): &(String, f64, Readings)| Check {
        limits: [Some(LEAST_ORDER - 1.0), None],
        ..check(name, "order", 1.0, readings, Reading::settled_order)
    };
    let first_runs: Vec<(f64, &Reading)> =
        lanes.iter().map(|(_, density, runs)| (*density, &runs.0[0])).collect();
    let mut plots = vec![("lane-order", plots::lane_order(&first_runs))];
    plots.extend(
        first_runs
            .get(first_runs.len() / 2)
            .map(|&(density, run)| ("lanes", plots::lanes(length, density, run))),
    );
    plots.retain(|_| !lanes.is_empty());
    Ok(Outcome {
        sections: vec![
            Section::new(
                "two-way",
                "Two-way traffic in a periodic corridor 4 m wide, by density, and at a door",
                "one way",
                checks,
            ),
            Section::new(
                "lanes",
                "Lanes in that corridor",
                "pure lanes",
                lanes.iter().map(order).collect(),
            ),
        ],
        plots,
    })
}
