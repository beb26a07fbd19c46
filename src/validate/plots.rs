//! The charts of a validation.

use super::corridors::{CORRIDOR, SINGLE_FILE, TWO_WAY_WIDTH, weidmann};
use super::gauge::Reading;
use super::report::Section;
use crate::render::chart::{Axis, Chart, Series};

/// Each figure's simulated value against the measured one, by kind.
pub fn errors(section: &Section) -> Chart {
    let mut series = Vec::new();
    for (figure, name) in
        [("flow", "flow, persons/s"), ("density", "density, 1/m²"), ("speed", "speed, m/s")]
    {
        let checks = section.checks.iter().filter(|check| check.figure == figure);
        series.push(Series::dots(
            name,
            checks.map(|check| [check.reference, 100.0 * check.error]).collect(),
        ));
    }
    let highest = section.checks.iter().map(|check| check.reference).fold(1.0, f64::max).ceil();
    let widest = section.checks.iter().map(|check| 100.0 * check.error.abs()).fold(30.0, f64::max);
    let [x, y] = [Axis::new("Measured", 0.0, highest), Axis::new("Error, %", -widest, widest)];
    Chart::new(&section.title, x, y, series)
}

pub fn speed_density(calm: &[[f64; 2]], brisk: &[[f64; 2]]) -> Chart {
    let curve = (2..=108).map(|k| f64::from(k) / 20.0).map(|density| [density, weidmann(density)]);
    let series = vec![
        Series::line("Throng, calm", calm.into()),
        Series::line("Throng, brisk", brisk.into()),
        Series::dots("Measured (Zhang et al. 2011)", CORRIDOR.into()),
        Series::line("Weidmann 1993", curve.collect()),
    ];
    let [x, y] = [Axis::new("Density, 1/m²", 0.0, 6.0), Axis::new("Speed, m/s", 0.0, 1.6)];
    Chart::new("One-way traffic in a corridor 3 m wide", x, y, series)
}

pub fn single_file(simulated: &[[f64; 2]]) -> Chart {
    let series = vec![
        Series::line("Throng", simulated.into()),
        Series::dots("Measured (Jülich)", SINGLE_FILE.into()),
    ];
    let [x, y] = [Axis::new("People to the metre", 0.0, 2.5), Axis::new("Speed, m/s", 0.0, 1.4)];
    Chart::new("Single file", x, y, series)
}

pub fn lane_order(runs: &[(f64, &Reading)]) -> Chart {
    let names: Vec<String> = runs.iter().map(|(density, _)| format!("{density} per m²")).collect();
    let runs: Vec<_> = names.iter().zip(runs).map(|(name, run)| (name.as_str(), run.1)).collect();
    order("Lanes form from a mixture", &runs)
}

/// Where everyone was at the end.
pub fn lanes(length: f64, density: f64, run: &Reading) -> Chart {
    let going = |east: bool| {
        run.last.iter().filter(|walker| walker.1 == east).map(|walker| walker.0).collect()
    };
    let series =
        vec![Series::dots("Going right", going(true)), Series::dots("Going left", going(false))];
    let [x, y] = [Axis::new("x, m", 0.0, length), Axis::new("y, m", 0.0, TWO_WAY_WIDTH)];
    Chart::new(&format!("Lanes at {density} per m²"), x, y, series).true_to_scale()
}

/// The order of the lanes in each named run.
pub fn order(title: &str, runs: &[(&str, &Reading)]) -> Chart {
    let series = runs.iter().map(|(name, run)| Series::line(name, run.order.clone()));
    let end = runs.iter().flat_map(|(_, run)| &run.order).map(|point| point[0]).fold(1.0, f64::max);
    Chart::new(
        title,
        Axis::new("Time, s", 0.0, end),
        Axis::new("Order", 0.0, 1.0),
        series.collect(),
    )
}

/// How many have crossed a line, for each named list of times.
pub fn counts(title: &str, crossings: &[(&str, Vec<f64>)]) -> Chart {
    let steps = |times: &[f64]| {
        (0..)
            .zip(times)
            .flat_map(|(k, &time)| [k, k + 1].map(|count| [time, f64::from(count)]))
            .collect()
    };
    let series = crossings.iter().map(|(name, times)| Series::line(name, steps(times)));
    let end = crossings.iter().flat_map(|(_, times)| times).copied().fold(1.0, f64::max);
    let most = crossings.iter().map(|(_, times)| times.len()).fold(1, usize::max) as f64;
    Chart::new(
        title,
        Axis::new("Time, s", 0.0, end),
        Axis::new("People through", 0.0, most),
        series.collect(),
    )
}

/// Where and when a periodic corridor moves at over 1.5 times its mean speed.
pub fn waves(run: &Reading) -> Chart {
    let rows = (0..).zip(&run.local_speeds);
    let cells = rows.flat_map(|(time, row)| {
        (0..)
            .zip(row)
            .map(move |(metre, &speed)| ([f64::from(metre) + 0.5, f64::from(time)], speed))
    });
    let moving = cells.filter(|cell| cell.1 > 1.5 * run.speed).map(|cell| cell.0).collect();
    let (length, end) =
        (run.local_speeds.first().map_or(1, Vec::len), run.local_speeds.len().max(1));
    let [x, y] = [
        Axis::new("x, m; people walk to the right", 0.0, length as f64),
        Axis::new("Time since it settled, s", 0.0, end as f64),
    ];
    Chart::new(
        "Stop-and-go waves",
        x,
        y,
        vec![Series::dots("Over 1.5 times the mean speed", moving)],
    )
}
