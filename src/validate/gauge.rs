//! Measuring a run as the laboratories measured theirs.

use glam::IVec2;

use super::log::Log;
use crate::engine::{Event, Sample};
use crate::error::Result;
use crate::simulation::Simulation;
use crate::time::seconds;
use crate::world::World;

const FPS: f64 = 10.0;
/// Speed is taken between the positions this many frames before and after.
const SPAN: usize = 3;
/// A periodic corridor is measured from this share of its duration on.
const SETTLED: f64 = 0.5;
/// In one that rebuilds an experiment, its area is measured from this time on, s.
const WARM_UP: f64 = 20.0;
/// People whose centres are within this across a corridor walk in the same lane, m.
const LANE: f64 = 0.3;

#[derive(Clone, Default)]
pub struct Reading {
    /// Persons/s, across the first line.
    pub flow: f64,
    /// The same between the crossings at 10% and 90%.
    pub steady_flow: f64,
    /// In the first area, 1/m².
    pub density: f64,
    /// There too, m/s. In a periodic corridor with no area, it is the progress along it.
    pub speed: f64,
    /// People who never arrived, though they could.
    pub left_behind: u64,
    /// In a periodic corridor, each second's time and order of the lanes.
    pub order: Vec<[f64; 2]>,
    /// There too, who was where at the end, and whether they went along x.
    pub last: Vec<([f64; 2], bool)>,
    /// And the mean speed in each metre of it, for each second since it settled.
    pub local_speeds: Vec<Vec<f64>>,
    /// When it ended, s.
    pub time: f64,
    /// The times at which the first line was crossed, and whether forwards.
    pub crossings: Vec<(f64, bool)>,
    /// The share of the arrivals that the busiest target had.
    pub busiest: f64,
    /// Only for a named test.
    pub log: Log,
}

impl Reading {
    /// The order of the lanes once a periodic corridor has settled.
    pub fn settled_order(&self) -> f64 {
        mean(self.order[self.order.len() / 2..].iter().map(|point| point[1]))
    }
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) =
        values.into_iter().fold((0.0, 0.0), |(sum, n), value| (sum + value, n + 1.0));
    if count > 0.0 { sum / count } else { 0.0 }
}

/// Of crossings at these times, persons/s.
pub fn flow(times: &[f64]) -> f64 {
    let [first, .., last] = times[..] else { return 0.0 };
    (times.len() - 1) as f64 / (last - first).max(1e-9)
}

/// The crossings from 10% to 90% of all.
pub fn steady(times: &[f64]) -> &[f64] {
    times.get(times.len() / 10..=times.len() * 9 / 10).unwrap_or_default()
}

/// Runs to the end, or until `is_cancelled`.
pub fn read(simulation: &mut Simulation, is_cancelled: &dyn Fn() -> bool) -> Result<Reading> {
    let (mut frames, mut news) = (Vec::new(), Vec::new());
    while !is_cancelled() {
        let time = frames.len() as f64 / FPS;
        while !simulation.advance_towards(time, &mut news)? {}
        let mut frame = simulation.frame()?;
        frame.sort_unstable_by_key(|sample| sample.id);
        frames.push(frame);
        if simulation.is_finished() {
            break;
        }
    }
    let world = &simulation.world;
    if world.site.seam.exists() {
        let mut reading = periodic(world, &frames);
        in_area(world, &frames, [WARM_UP, simulation.time()], &mut reading);
        return Ok(reading);
    }
    let crossings = news.iter().filter(|event| event.is_crossing() && event.index == 0);
    let crossings: Vec<_> = crossings
        .map(|event| (seconds(event.tick), event.kind == Event::CROSSED_FORWARD))
        .collect();
    let times: Vec<f64> = crossings.iter().map(|crossing| crossing.0).collect();
    let people = simulation.head_count();
    let mut reading = Reading {
        left_behind: people.planned - people.arrived,
        time: simulation.time(),
        crossings,
        busiest: simulation
            .ledger
            .arrivals
            .iter()
            .max()
            .map_or(0.0, |&most| most as f64 / people.arrived.max(1) as f64),
        ..Reading::default()
    };
    (reading.flow, reading.steady_flow) = (flow(&times), flow(steady(&times)));
    if let [from, .., to] = *steady(&times) {
        in_area(world, &frames, [from, to], &mut reading);
    }
    Ok(reading)
}

/// Sets the density and the speed to those in the first area, if there is one, between two times.
fn in_area(world: &World, frames: &[Vec<Sample>], times: [f64; 2], reading: &mut Reading) {
    let (site, Some(area)) = (&world.site, world.areas.first()) else { return };
    let [from, to] = times.map(|time| time * FPS);
    let span = from.ceil() as usize..(to as usize + 1).min(frames.len());
    let is_inside =
        |sample: &&Sample| area.contains(site.lattice.local(site.panels.shown(sample.position)));
    let inside = |k: usize| frames[k].iter().filter(is_inside);
    let speed = |k: usize, id| {
        let (before, after) =
            (position(frames, k.checked_sub(SPAN)?, id)?, position(frames, k + SPAN, id)?);
        let [before, after] = [before, after].map(|position| site.panels.in_plan(position));
        Some(f64::from(site.lattice.offset(before, after).length()) * FPS / (2 * SPAN) as f64)
    };
    reading.density = mean(span.clone().map(|k| inside(k).count() as f64 / area.area));
    reading.speed = mean(span.flat_map(|k| inside(k).filter_map(move |s| speed(k, s.id))));
}

fn position(frames: &[Vec<Sample>], frame: usize, id: u32) -> Option<IVec2> {
    let frame = frames.get(frame)?;
    frame.binary_search_by_key(&id, |sample| sample.id).ok().map(|index| frame[index].position)
}

fn periodic(world: &World, frames: &[Vec<Sample>]) -> Reading {
    let (lattice, seam) = (&world.site.lattice, &world.site.seam);
    // By their route, as a body may face elsewhere.
    let way = |sample: &Sample| {
        let group =
            world.population.groups.iter().find(|group| sample.id as usize <= group.people.end);
        group.map_or(1.0, |group| {
            world.navigation.direction(group.field, sample.position).x.signum()
        })
    };
    let walkers = |frame: &[Sample]| -> Vec<([f64; 2], bool)> {
        frame.iter().map(|s| (lattice.scenario(s.position).into(), way(s) > 0.0)).collect()
    };
    let local_speeds = |frame: &Vec<Sample>| {
        let metre = |x: i32| ((x - seam.start) >> lattice.shift) as usize;
        let mut speeds = vec![Vec::new(); metre(seam.end - 1) + 1];
        frame
            .iter()
            .for_each(|s| speeds[metre(s.position.x)].push(f64::from(s.velocity.x * way(s))));
        speeds.into_iter().map(mean).collect()
    };
    let settled = &frames[(SETTLED * frames.len() as f64) as usize..];
    let seconds = (0..).zip(frames.iter().step_by(FPS as usize));
    Reading {
        speed: mean(
            settled.iter().flatten().map(|sample| f64::from(sample.velocity.x * way(sample))),
        ),
        order: seconds
            .map(|(time, frame)| [f64::from(time), lane_order(&walkers(frame))])
            .collect(),
        last: frames.last().map_or_else(Vec::new, |frame| walkers(frame)),
        local_speeds: settled.iter().step_by(FPS as usize).map(local_speeds).collect(),
        ..Reading::default()
    }
}

/// The mean over people of ((same − opposite) / (same + opposite))², counting the others in their
/// lane by the way they go. It is near 0 for a mixture, and 1 for pure lanes.
fn lane_order(walkers: &[([f64; 2], bool)]) -> f64 {
    mean(walkers.iter().enumerate().filter_map(|(own, &([_, y], way))| {
        let lane = walkers
            .iter()
            .enumerate()
            .filter(|&(k, other)| k != own && (other.0[1] - y).abs() < LANE);
        let signs: Vec<f64> =
            lane.map(|(_, other)| if other.1 == way { 1.0 } else { -1.0 }).collect();
        (!signs.is_empty()).then(|| mean(signs).powi(2))
    }))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::{Options, Scenario};

    #[test]
    fn lanes_are_in_order_and_a_chessboard_is_not() {
        let rows = |way: fn(u32, u32) -> bool| -> Vec<_> {
            (0..44).map(|k| ([f64::from(k % 11), f64::from(k / 11)], way(k % 11, k / 11))).collect()
        };
        assert_eq!(lane_order(&rows(|_, row| row < 2)), 1.0);
        // Six see five of each kind, and five see four like them and six not.
        let mixed = lane_order(&rows(|column, row| (column + row) % 2 == 0));
        assert!((mixed - 5.0 / 11.0 * 0.04).abs() < 1e-12);
    }

    #[test]
    fn an_even_file_has_the_flow_density_and_speed_that_it_was_given() {
        let scenario = json!({
            "model": {"walking": null, "noise": null},
            "geometry": {"walkable": {"rect": [0, 0, 30, 2]}},
            "targets": {"out": {"area": {"rect": [29, 0, 30, 2]}}},
            "sources": [{"positions": [[1, 1]], "count": 41, "rate": 0.5, "speed": 1.25, "target": "out"}],
            "measure": {"lines": {"l": [[15, 0], [15, 2]]}, "areas": {"a": {"rect": [10, 0, 20, 2]}}},
        });
        let scenario = Scenario::from_json(&scenario.to_string()).unwrap();
        let reading =
            read(&mut Simulation::new(&scenario, &Options::default()).unwrap(), &|| false).unwrap();
        // One every 2.5 m, in a corridor 2 m wide.
        for (found, expected) in
            [(reading.flow, 0.5), (reading.speed, 1.25), (reading.density, 0.2)]
        {
            assert!((found / expected - 1.0).abs() < 0.005, "{found}, not {expected}");
        }
        assert_eq!(reading.left_behind, 0);
    }
}
