//! The tests that hold speeds against curves and bands: 4, 7, 13 and 16.

use serde_json::json;

use crate::error::Result;
use crate::render::chart::Series;
use crate::validate::corridors::weidmann;
use crate::validate::gauge::{Reading, mean};
use crate::validate::guidelines::bundled;
use crate::validate::log::{Look, Walk, mean_speed};
use crate::validate::trial::{Trial, unending};

/// Test 13's band as it was read off the guideline's chart: a density, and the speeds up and down.
const STAIR_BAND: [(f64, [[f64; 2]; 2]); 6] = [
    (0.6, [[0.48, 1.02], [0.66, 1.12]]),
    (0.8, [[0.46, 0.93], [0.60, 1.00]]),
    (1.0, [[0.46, 0.86], [0.55, 0.89]]),
    (1.2, [[0.46, 0.80], [0.50, 0.81]]),
    (1.4, [[0.46, 0.76], [0.48, 0.76]]),
    (1.5, [[0.46, 0.74], [0.48, 0.73]]),
];

/// People to the metre, and the 10th, 50th and 90th percentiles of their speed: rounded from test 16's
/// reference, whose data are at doi:10.5281/zenodo.8378592.
const FILE_BAND: [(f64, [f64; 3]); 6] = [
    (0.3, [0.84, 1.16, 1.47]),
    (0.7, [0.60, 0.97, 1.31]),
    (1.1, [0.32, 0.52, 0.84]),
    (1.5, [0.11, 0.27, 0.49]),
    (1.9, [0.05, 0.16, 0.31]),
    (2.1, [0.03, 0.13, 0.27]),
];

/// Weidmann's speed at each whole decade of age from 10 on, as read off the guideline's chart.
const AGE_CURVE: [f64; 8] = [1.2, 1.6, 1.55, 1.48, 1.4, 1.27, 1.07, 0.7];

const SPEED_AND_DENSITY: [(&str, f64); 2] = [("Density, 1/m²", 6.0), ("Speed, m/s", 1.6)];

/// Of the corridor in which nobody can overtake, m.
const FILE_WIDTH: f64 = 0.55;

/// [`FILE_BAND`] between its rows, and as its first or last beyond them.
fn file_band(per_metre: f64) -> [f64; 3] {
    let next = FILE_BAND.partition_point(|row| row.0 < per_metre).clamp(1, FILE_BAND.len() - 1);
    let [(from, before), (to, after)] = [FILE_BAND[next - 1], FILE_BAND[next]];
    let share = ((per_metre - from) / (to - from)).clamp(0.0, 1.0);
    [0, 1, 2].map(|k| before[k] + share * (after[k] - before[k]))
}

pub fn diagram(trial: &mut Trial) -> Result<()> {
    // A run has up to 60,000 people, and its three areas are so many samples.
    trial.seeds = 1;
    let (mut speeds, mut flows) = (Vec::new(), Vec::new());
    let densities = [6.0f64, 5.0, 4.0, 3.0, 2.0, 1.0, 0.5];
    for (name, json, densities) in [
        ("10 m wide", bundled!("rimea-4"), &densities[..]),
        ("single file", bundled!("rimea-4-file"), &densities[2..]),
    ] {
        let runs = unending(trial.vary(
            json,
            densities.iter().map(|density| vec![("sources.0.density", json!(density))]),
        )?);
        let speed = |run: &Reading| mean_speed(run.log.during(0..3, [10.0, 70.0]));
        let points = || densities.iter().zip(&runs).rev();
        for (&density, runs) in points() {
            // His curve ends at 5.4 per m².
            let curve = weidmann(density.min(5.0));
            let allowance = (0.25 * curve).max(0.15);
            let [low, reference, high] = match name {
                "single file" => file_band(density * FILE_WIDTH),
                _ => [curve - allowance, curve, curve + allowance],
            };
            let case =
                format!("{name}, {density} per m²{}", if density > 5.0 { " (his 5)" } else { "" });
            trial.hold((&case, "speed"), runs, speed, reference, [low, high]);
        }
        speeds.push(Series::line(
            name,
            points().map(|(&density, runs)| [density, runs.mean(speed)]).collect(),
        ));
        flows.push(Series::line(
            name,
            points().map(|(&density, runs)| [density, density * runs.mean(speed)]).collect(),
        ));
    }
    let curve = || (2..=108).map(|k| f64::from(k) / 20.0);
    speeds.push(Series::line(
        "Weidmann 1993",
        curve().map(|density| [density, weidmann(density)]).collect(),
    ));
    flows.push(Series::line(
        "Weidmann 1993",
        curve().map(|density| [density, density * weidmann(density)]).collect(),
    ));
    trial.plot("rimea-4-speed", "RiMEA 4", SPEED_AND_DENSITY, speeds);
    trial.plot("rimea-4-flow", "RiMEA 4", [SPEED_AND_DENSITY[0], ("Flow, 1/(m s)", 3.0)], flows);
    Ok(())
}

pub fn speeds(trial: &mut Trial) -> Result<()> {
    let runs = trial.run(bundled!("rimea-7"))?;
    // A kind's name ends with the last age of its band.
    let decade = |walk: &Walk| {
        walk.kind
            .rsplit('-')
            .next()
            .and_then(|age| age.parse::<usize>().ok())
            .map_or(1, |age| age / 10)
    };
    let share = |walk: &Walk| walk.speed / AGE_CURVE[decade(walk) - 1];
    trial.count("at their own, within 3%", &runs, 50.0, |walk| {
        (walk.speed - walk.free_speed).abs() < 0.03 * walk.free_speed.max(1.0)
    });
    trial.near(
        ("mean, of the curve's", "share"),
        &runs,
        |run| mean(run.log.people.iter().map(share)),
        1.0,
        0.08,
    );
    trial.near(
        ("deviation from the curve", "share"),
        &runs,
        |run| mean(run.log.people.iter().map(|walk| (share(walk) - 1.0).powi(2))).sqrt(),
        0.19,
        0.3,
    );
    let people = runs
        .0
        .iter()
        .flat_map(|run| &run.log.people)
        .map(|walk| [10.0 * decade(walk) as f64, walk.speed]);
    let curve = (1..).zip(AGE_CURVE).map(|(decade, speed)| [10.0 * f64::from(decade), speed]);
    trial.plot(
        "rimea-7",
        "RiMEA 7",
        [("Age, by decade", 90.0), ("Speed, m/s", 2.5)],
        vec![
            Series::dots("Throng", people.collect()),
            Series::line("Weidmann 1993", curve.collect()),
        ],
    );
    Ok(())
}

pub fn stair(trial: &mut Trial) -> Result<()> {
    let runs = trial.vary(
        bundled!("rimea-13"),
        [
            Vec::new(),
            vec![
                ("floors.other.elevation", json!(-2.9)),
                ("measure.areas.stair.floor", json!("other")),
            ],
        ],
    )?;
    fn looks(run: &Reading) -> impl Iterator<Item = &Look> {
        run.log.during([0], [0.0, run.time])
    }
    let mut series = Vec::new();
    for (way, name) in ["up", "down"].into_iter().enumerate() {
        // The runs are pooled, as one alone passes through some densities in a second or two.
        let pooled = |density: f64| {
            mean_speed(
                runs[way]
                    .0
                    .iter()
                    .flat_map(looks)
                    .filter(|look| (look.density - density).abs() <= 0.13),
            )
        };
        // A density that was never reached has a speed of zero, and so fails.
        for (density, bands) in STAIR_BAND {
            let band @ [low, high] = bands[way];
            trial.hold(
                (&format!("{name} at {density} per m²"), "speed"),
                &runs[way],
                |_| pooled(density),
                low.midpoint(high),
                band,
            );
        }
        let seen = (2..=20)
            .map(|k| f64::from(k) / 4.0)
            .map(|density| [density, pooled(density)])
            .filter(|point| point[1] > 0.0);
        let edges =
            [0, 1].map(|edge| STAIR_BAND.map(|(density, bands)| [density, bands[way][edge]]));
        let outline = edges[0].into_iter().chain(edges[1].into_iter().rev()).chain([edges[0][0]]);
        series.extend([
            Series::dots(&format!("Throng, {name}"), seen.collect()),
            Series::line(&format!("Band, {name}"), outline.collect()),
        ]);
    }
    trial.trend(
        "speed",
        &[("up, on the whole".into(), &runs[0]), ("down, on the whole".into(), &runs[1])],
        |run| mean_speed(looks(run)),
        true,
    );
    trial.plot(
        "rimea-13",
        "RiMEA 13",
        [("Density, 1/m²", 4.0), ("Speed in the plan, m/s", 1.2)],
        series,
    );
    Ok(())
}

pub fn single_file(trial: &mut Trial) -> Result<()> {
    trial.seeds = 2;
    let file = |(per_metre, _): (f64, [f64; 3])| {
        let places: Vec<_> = (0..(200.0 * per_metre).round() as u32)
            .map(|k| [(f64::from(k) + 0.5) / per_metre, 0.275])
            .collect();
        vec![("sources.0.positions", json!(places))]
    };
    let runs = unending(trial.vary(bundled!("rimea-16"), FILE_BAND.map(file))?);
    let speed = |run: &Reading| mean_speed(run.log.during([0], [run.time / 2.0, run.time]));
    for ((per_metre, [low, median, high]), runs) in FILE_BAND.into_iter().zip(&runs) {
        trial.hold(
            (&format!("{per_metre} to the metre"), "speed"),
            runs,
            speed,
            median,
            [low, high],
        );
    }
    let mut series = vec![Series::dots(
        "Throng",
        FILE_BAND.iter().zip(&runs).map(|(band, runs)| [band.0, runs.mean(speed)]).collect(),
    )];
    series.extend([(0, "10%"), (1, "50%"), (2, "90%")].map(|(k, name)| {
        Series::line(name, FILE_BAND.map(|(per_metre, speeds)| [per_metre, speeds[k]]).into())
    }));
    trial.plot(
        trial.name,
        "RiMEA 16",
        [("People to the metre", 2.5), SPEED_AND_DENSITY[1]],
        series,
    );
    Ok(())
}
