//! Checking a scenario in full without running it.

use std::fmt::{self, Write};
use std::path::Path;

use crate::error::{Error, Result};
use crate::geometry::Wall;
use crate::output::{as_wkt, floor_area};
use crate::scenario::format::Document;
use crate::scenario::routing::Routing;
use crate::scenario::{Scenario, json, read};
use crate::time::seconds;
use crate::world::World;

/// What a sound scenario holds. Display it for a report.
#[derive(Clone, Debug)]
pub struct Overview {
    report: String,
    warnings: Vec<String>,
}

impl Overview {
    /// What the user should know before running it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl fmt::Display for Overview {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report)
    }
}

impl Scenario {
    /// Does all of a run's set-up, and with it every check, but starts no engine.
    pub fn check(&self) -> Result<Overview> {
        let world = self.world()?;
        let mut report = String::new();
        self.describe(&world, &mut report).expect("writing to a string cannot fail");
        Ok(Overview { report, warnings: world.warnings })
    }

    /// The walkable area of one of [`Scenario::floors`] as WKT, without obstacles. Walls of no thickness
    /// do not show in it.
    pub fn walkable_area(&self, floor: usize) -> Result<String> {
        let site = World::unpeopled(&self.document)
            .map_err(|error| error.in_file(self.file.as_deref()))?
            .site;
        if floor >= site.floors.len() {
            return Err(Error::input("floor", format!("there is no number {floor}")));
        }
        Ok(as_wkt(&floor_area(&site, floor)))
    }

    pub(crate) fn world(&self) -> Result<World> {
        World::new(&self.document).map_err(|error| error.in_file(self.file.as_deref()))
    }

    /// Sets up a scenario that has been run before, perhaps by a Throng that checked less. If it would be
    /// refused now, a warning that says why comes with it.
    pub(crate) fn saved_world(
        &self,
        set_up: fn(&Document) -> Result<World>,
    ) -> Result<(World, Option<String>)> {
        set_up(&self.document).map(|world| (world, None)).or_else(|error| {
            let root = json::parse(&self.written)?;
            let folder = self.file.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
            let lenient = Document { is_lenient: true, ..read::document(&root, folder)? };
            let warning =
                format!("these results are of a scenario that Throng now refuses: {error}");
            let world = set_up(&lenient).map_err(|_| error.in_file(self.file.as_deref()))?;
            Ok((world, Some(warning)))
        })
    }

    /// The other floors, the stairs and the doors.
    fn describe_building(&self, World { site, .. }: &World, out: &mut String) -> fmt::Result {
        for floor in &site.floors[1..] {
            writeln!(
                out,
                "floor       {}, at {} m, {:.1} m² walkable",
                floor.name, floor.elevation, floor.shown.area
            )?;
        }
        for stair in &site.stairs {
            let (kind, [foot, top]) = (
                format!("{:?}", stair.kind).to_lowercase(),
                stair.floors.map(|floor| &site.floors[floor].name),
            );
            let (run, slope) = (stair.run(), stair.cosine().acos().to_degrees());
            writeln!(
                out,
                "{kind:<12}{}, from {foot} up to {top}: {:.2} m over a run of {run:.2} m, {slope:.0}°",
                stair.name, stair.rise
            )?;
        }
        for ((name, given), door) in self.document.doors.iter().zip(&site.doors) {
            let changes = given.schedule().into_iter().map(|(time, opens)| {
                format!(", {} at {time} s", if opens { "opens" } else { "closes" })
            });
            let limit = door.max_flow.map(|flow| format!(", at most {flow} persons/s"));
            writeln!(
                out,
                "door        {name}, {:.2} m{}",
                door.line.length(),
                changes.chain(limit).collect::<String>()
            )?;
        }
        Ok(())
    }

    fn describe(&self, world: &World, out: &mut String) -> fmt::Result {
        let (document, World { site, navigation, .. }) = (&self.document, world);
        let [low, high] = site.floors[0].shown.bounds;
        let (size, corner) = (high - low, site.lattice.describe(low));
        let faces = site.walls.iter().filter(|wall| wall.has(Wall::FACE)).count();
        let round = site.walls.iter().filter(|wall| wall.radius != 0.0).count();
        if !document.name.is_empty() {
            writeln!(out, "name        {}", document.name)?;
        }
        writeln!(
            out,
            "site        {:.1} × {:.1} m from {corner}, {:.1} m² walkable",
            size.x, size.y, site.floors[0].shown.area
        )?;
        self.describe_building(world, out)?;
        writeln!(out, "walls       {faces} straight, {round} round")?;
        writeln!(out, "people      {}", world.planned())?;
        for (index, (source, group)) in
            document.sources.iter().zip(&world.population.groups).enumerate()
        {
            let when = match (source.rate, &source.times) {
                (Some(rate), _) => {
                    format!("entering at {rate}/s from {} s", source.start.unwrap_or(0.0))
                }
                (_, Some(times)) => {
                    let [first, last] = [f64::min, f64::max]
                        .map(|pick| times.iter().copied().reduce(pick).unwrap_or(0.0));
                    format!("entering on a timetable from {first} to {last} s")
                }
                _ => "present from the start".into(),
            };
            let (count, body, targets) =
                (group.people.len(), source.people(), source.bound_for().join(" or "));
            let steps = match source.journey.len() {
                0 => String::new(),
                steps => format!(" after a journey of {steps} step(s)"),
            };
            writeln!(out, "source {index:<4} {count} {body}, {when}, bound for {targets}{steps}")?;
        }
        for (index, (name, target)) in
            document.place_names().into_iter().zip(&site.targets).enumerate()
        {
            let kind = if index < site.exits { "target" } else { "waypoint" };
            writeln!(
                out,
                "{kind:<12}{name}, {:.1} m² walkable",
                target.intersection(&site.walkable).area
            )?;
        }
        for (name, line) in document.measure.lines.keys().zip(&site.marks.lines) {
            writeln!(
                out,
                "line        {name}, {:.2} m",
                site.lattice.offset(line.start, line.end).length()
            )?;
        }
        for (name, area) in document.measure.areas.keys().zip(world.areas.iter()) {
            writeln!(out, "area        {name}, {:.1} m² walkable", area.area)?;
        }
        let model = &world.model;
        let blocks = model.blocks.iter().map(|block| block.law.slot.key());
        let blocks: Vec<&str> = blocks.chain(model.custom.as_ref().map(|_| "custom")).collect();
        writeln!(
            out,
            "model       {}, {}: {}",
            model.preset,
            model.shape.name(),
            blocks.join(", ")
        )?;
        let (fields, megabytes) =
            (navigation.routes.len(), size_of_val(&navigation.directions[..]) as f64 / 1e6);
        let spacing = navigation.tiles.finest(&site.lattice);
        match (&navigation.navmesh, document.routing) {
            (Some(mesh), Routing::Mesh) => writeln!(
                out,
                "navigation  a mesh of {} triangles, for {fields} route(s)",
                mesh.triangles()
            )?,
            (_, routing) => {
                let again = if let Routing::Quickest(law) = routing {
                    format!(", marched again every {} s", law.interval)
                } else {
                    String::new()
                };
                writeln!(
                    out,
                    "navigation  {fields} field(s), finest spacing {spacing:.3} m, {megabytes:.1} MB{again}"
                )?;
            }
        }
        let step = seconds(world.scales.max_step);
        writeln!(
            out,
            "run         up to {} s in steps of up to {step} s, seed {}",
            document.duration, document.seed
        )
    }
}
