//! What the named tests look at in a run.

use glam::{DVec2, IVec2};

use crate::engine::{Event, Sample};
use crate::error::Result;
use crate::measure::safety::Kernel;
use crate::simulation::Simulation;
use crate::time::seconds;
use crate::validate::gauge::{Reading, flow, mean};
use crate::world::World;

/// Up to this many people are looked at ten times a second, and more only once.
const FEW: u32 = 150;
/// Of more people than this, no tracks are kept.
const MANY: u32 = 700;
/// The crowd is noted once this share of it has arrived.
const LATE: f64 = 0.7;
/// Someone has set off once they go on for this many looks at over this share of their free speed.
/// A nudge from a passer-by is shorter.
const STRIDE: usize = 15;
const BRISK: f32 = 0.2;

#[derive(Clone, Default)]
pub struct Log {
    /// For each line, the times of the forward crossings, and of all.
    pub lines: Vec<Vec<f64>>,
    pub both_ways: Vec<Vec<f64>>,
    /// If the scenario measures safety: the highest density over all the ground round anyone, 1/m², as
    /// Helbing et al. take it; the highest contact force, N; and the highest density over the floor alone.
    pub peaks: [f64; 3],
    /// Where the others were when most had arrived.
    pub late_crowd: Vec<DVec2>,
    /// At each target.
    pub arrivals: Vec<u64>,
    /// For each area.
    pub areas: Vec<Vec<Look>>,
    /// For each person.
    pub people: Vec<Walk>,
}

#[derive(Clone, Copy)]
pub struct Look {
    pub time: f64,
    pub people: f64,
    pub density: f64,
    /// The mean along x; zero if nobody is there.
    pub speed: f64,
}

#[derive(Clone, Default)]
pub struct Walk {
    pub kind: String,
    pub source: usize,
    pub free_speed: f64,
    pub delay: f64,
    pub set_off: Option<f64>,
    /// The mean along x from 5 to 10 s.
    pub speed: f64,
    /// Whether a wall ever lay between two looks at them, or they were off the floor.
    pub has_trespassed: bool,
    pub target: Option<usize>,
    pub arrival: Option<f64>,
    /// m.
    pub radius: f64,
    /// Times and places, unless the crowd is large.
    pub track: Vec<(f64, DVec2)>,
}

impl Log {
    /// The looks at some areas within a span of time.
    pub fn during(
        &self,
        areas: impl IntoIterator<Item = usize>,
        [from, to]: [f64; 2],
    ) -> impl Iterator<Item = &Look> {
        areas
            .into_iter()
            .flat_map(|area| self.areas.get(area))
            .flatten()
            .filter(move |look| (from..=to).contains(&look.time))
    }

    /// The first and the last crossing of a line; zero if there was none.
    pub fn span(&self, line: usize) -> [f64; 2] {
        let times = self.lines.get(line).map_or(&[][..], Vec::as_slice);
        [times.first(), times.last()].map(|time| time.copied().unwrap_or(0.0))
    }

    /// Persons/s, in both directions together.
    pub fn flow(&self, line: usize) -> f64 {
        self.both_ways.get(line).map_or(0.0, |times| flow(times))
    }

    /// The times at which the people of some sources arrived, in order.
    pub fn arrivals_of(&self, sources: impl std::ops::RangeBounds<usize>) -> Vec<f64> {
        let people = self.people.iter().filter(|walk| sources.contains(&walk.source));
        let mut times: Vec<f64> = people.filter_map(|walk| walk.arrival).collect();
        times.sort_by(f64::total_cmp);
        times
    }
}

/// The mean over everyone seen.
pub fn mean_speed<'a>(looks: impl Iterator<Item = &'a Look>) -> f64 {
    let (people, sum) = looks.fold((0.0, 0.0), |(people, sum), look| {
        (people + look.people, sum + look.people * look.speed)
    });
    sum / f64::max(people, 1.0)
}

fn walk(world: &World, index: usize, track: &[(f64, Sample)]) -> Walk {
    let (site, groups) = (&world.site, &world.population.groups);
    let (source, free_speed) = (
        groups.partition_point(|group| group.people.end <= index),
        world.population.bodies[index].speed,
    );
    let is_brisk = |looks: &&[(f64, Sample)]| {
        !looks.is_empty()
            && looks.iter().all(|(_, sample)| sample.velocity.length() > BRISK * free_speed)
    };
    let last_stride = &track[track.len().saturating_sub(3)..];
    let is_off = |position: IVec2| !site.walkable.contains(site.lattice.local(position));
    let trespasses = |pair: &[(f64, Sample)]| {
        let [from, to] = [pair[0].1.position, pair[1].1.position];
        is_off(to) || (site.lattice.offset(from, to).length() < 1.0 && site.separates(from, to))
    };
    Walk {
        kind: groups[source].profile(index).name.clone(),
        source,
        free_speed: free_speed.into(),
        delay: seconds(world.population.delays[index]),
        set_off: track.windows(STRIDE).chain([last_stride]).find(is_brisk).map(|looks| looks[0].0),
        speed: mean(
            track
                .iter()
                .filter(|(time, _)| (5.0..10.0).contains(time))
                .map(|(_, sample)| sample.velocity.x.into()),
        ),
        has_trespassed: track.windows(2).any(trespasses),
        radius: world.population.bodies[index].radius.into(),
        track: track
            .iter()
            .map(|(time, sample)| (*time, site.lattice.scenario(sample.position)))
            .collect(),
        ..Walk::default()
    }
}

pub fn read(simulation: &mut Simulation, is_cancelled: &dyn Fn() -> bool) -> Result<Reading> {
    let world = std::sync::Arc::clone(&simulation.world);
    let (site, planned) = (&world.site, world.planned());
    let kernel = simulation.scenario.document.measure.safety.map(|_| Kernel::new(site, 1.0));
    let (mut log, mut news) =
        (Log { areas: vec![Vec::new(); world.areas.len()], ..Log::default() }, Vec::new());
    let mut tracks = vec![Vec::new(); planned as usize];
    for time in (0..)
        .map(|k| f64::from(k) / if planned <= FEW { 10.0 } else { 1.0 })
        .take_while(|_| !is_cancelled())
    {
        while !simulation.advance_towards(time, &mut news)? {}
        let frame = simulation.frame()?;
        for (looks, area) in log.areas.iter_mut().zip(world.areas.iter()) {
            let inside = frame.iter().filter(|sample| {
                area.contains(site.lattice.local(site.panels.shown(sample.position)))
            });
            let people = inside.clone().count() as f64;
            looks.push(Look {
                time,
                people,
                density: people / area.area,
                speed: mean(inside.map(|sample| sample.velocity.x.into())),
            });
        }
        frame
            .iter()
            .filter(|_| planned <= MANY)
            .for_each(|&sample| tracks[sample.id as usize - 1].push((time, sample)));
        if let Some(kernel) = &kernel
            && time.fract() == 0.0
        {
            let (figures, found) = simulation.ask_engine(|engine, ahead| {
                let figures = engine.figures(ahead, true)?;
                let found = kernel.exposures(site, &figures);
                Ok((figures, found))
            })?;
            for (figure, [density, contact, _]) in figures.iter().zip(found) {
                let may_be_highest = f64::from(density) > log.peaks[0];
                let share =
                    if may_be_highest { kernel.floor_share(site, figure.position) } else { 0.0 };
                let values = [density * share, contact, density];
                log.peaks = [0, 1, 2].map(|k| log.peaks[k].max(values[k].into()));
            }
        }
        if log.late_crowd.is_empty()
            && simulation.head_count().arrived as f64 >= LATE * f64::from(planned)
        {
            log.late_crowd =
                frame.iter().map(|sample| site.lattice.scenario(sample.position)).collect();
        }
        if simulation.is_finished() {
            break;
        }
    }
    log.lines = vec![Vec::new(); simulation.scenario.document.measure.lines.len()];
    log.both_ways = log.lines.clone();
    for event in news.iter().filter(|event| event.is_crossing()) {
        log.both_ways[event.index as usize].push(seconds(event.tick));
        if event.kind == Event::CROSSED_FORWARD {
            log.lines[event.index as usize].push(seconds(event.tick));
        }
    }
    let person = |(index, track): (usize, &Vec<_>)| {
        let (arrival, target) = simulation.ledger.entries[index].arrival().unzip();
        Walk { arrival, target, ..walk(&world, index, track) }
    };
    log.people = tracks.iter().enumerate().map(person).collect();
    log.arrivals.clone_from(&simulation.ledger.arrivals);
    let count = simulation.head_count();
    Ok(Reading {
        left_behind: count.planned - count.arrived,
        time: simulation.time(),
        log,
        ..Reading::default()
    })
}
