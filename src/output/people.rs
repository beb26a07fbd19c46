//! The tables that are written as a run ends: `people.csv`, `visits.csv` and `backlog.csv`.

use std::path::PathBuf;

use super::table::{Field, Table, real};
use crate::director::Visit;
use crate::error::Result;
use crate::measure::{Backlog, Ledger};
use crate::scenario::format::Document;
use crate::time::{seconds, ticks};
use crate::world::World;

const COLUMNS: [&str; 16] = [
    "id",
    "source",
    "target",
    "body",
    "radius",
    "mass",
    "speed",
    "delay",
    "entry_time",
    "arrival_time",
    "fall_time",
    "kind",
    "speed_up",
    "speed_down",
    "urgency",
    "due_time",
];

pub fn write(path: PathBuf, document: &Document, world: &World, ledger: &Ledger) -> Result<()> {
    let mut table = Table::create(path, &COLUMNS)?;
    let population = &world.population;
    let targets: Vec<&String> = document.targets.keys().collect();
    for (number, (source, group)) in document.sources.iter().zip(&population.groups).enumerate() {
        let bound_for = source.bound_for().join("|");
        for index in group.people.clone() {
            let (body, entry) = (population.bodies[index], ledger.entries[index]);
            let (profile, on_stairs) = (group.profile(index), population.stair_speeds.get(index));
            table.row(&[
                Field::Whole(body.id.into()),
                Field::Whole(number as u64),
                Field::Text(entry.arrival().map_or(&bound_for, |(_, target)| targets[target])),
                Field::Text(profile.body.name()),
                real(body.radius),
                real(body.mass),
                real(body.speed),
                real(seconds(population.delays[index])),
                Field::Real(entry.entry_time()),
                Field::Real(entry.arrival().map(|(time, _)| time)),
                Field::Real(entry.fall_time()),
                Field::Text(&profile.name),
                Field::Real(on_stairs.map(|speeds| speeds[0].into())),
                Field::Real(on_stairs.map(|speeds| speeds[1].into())),
                Field::Text(if world.model.has_walking() { profile.urgency.name() } else { "" }),
                real(seconds(ticks(source.due(index - group.people.start)))),
            ])?;
        }
    }
    table.flush()
}

pub fn write_visits(path: PathBuf, document: &Document, visits: &[Visit]) -> Result<()> {
    let mut table = Table::create(
        path,
        &["id", "waypoint", "arrival_time", "service_start", "departure_time"],
    )?;
    let names: Vec<&String> = document.waypoints.keys().collect();
    for visit in visits {
        let [arrived, served, left] = [Some(visit.arrived), visit.served, visit.left]
            .map(|tick| Field::Real(tick.map(seconds)));
        table.row(&[
            Field::Whole(visit.id.into()),
            Field::Text(names[visit.waypoint as usize]),
            arrived,
            served,
            left,
        ])?;
    }
    table.flush()
}

/// A row for each source at each `interval` up to `end`, in seconds, at which its counts have changed.
pub fn write_backlog(path: PathBuf, backlogs: &[Backlog], interval: f64, end: f64) -> Result<()> {
    let mut table = Table::create(path, &["time", "source", "due", "entered", "waiting"])?;
    for backlog in backlogs {
        let moments = backlog.ticks();
        let mut times =
            Vec::from_iter(moments.iter().flatten().map(|&tick| {
                ticks(((seconds(tick) / interval - 1e-9).ceil() * interval).min(end))
            }));
        times.sort_unstable();
        times.dedup();
        for time in times {
            let [due, entered] =
                moments.each_ref().map(|all| all.partition_point(|&tick| tick <= time) as u64);
            let counts = [backlog.source as u64, due, entered, due.saturating_sub(entered)];
            table.row(&[&[real(seconds(time))], &counts.map(Field::Whole)[..]].concat())?;
        }
    }
    table.flush()
}
