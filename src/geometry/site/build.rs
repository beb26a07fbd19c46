//! Building the site from the scenario's floors, stairs, doors, targets and measurement lines.

use std::sync::Arc;

use geo::{BooleanOps, MultiPolygon};
use glam::DVec2;

use super::Site;
use crate::error::{Error, Result};
use crate::geometry::floor::{self, Floor, Setting, check_length};
use crate::geometry::grid::{GridBuilder, HALF_DIAGONAL};
use crate::geometry::region::{coord, vector};
use crate::geometry::stair::{self, Stair};
use crate::geometry::{
    Door, Item, Lattice, Marks, Panels, Region, Seam, Segment, Wall, WallGrid, Zones, outline,
};
use crate::limits;
use crate::scenario::format::{Document, Safety};
use crate::scenario::shape::Shape;

/// What brings each floor's drawing into the scenario's coordinates.
fn shifts(document: &Document) -> impl Iterator<Item = DVec2> {
    std::iter::once(DVec2::ZERO)
        .chain(document.floors.values().map(|floor| floor.shift.unwrap_or_default().into()))
}

/// The box that holds every floor and stair, in the scenario's coordinates.
fn bounds(document: &Document, stairs: &[Stair], sight: f64) -> Result<[DVec2; 2]> {
    let floors = document
        .geometries()
        .zip(shifts(document))
        .map(|(floor, shift)| floor::bounds(&floor.walkable).map(|corner| corner + shift));
    let boxes = floors
        .chain(stairs.iter().map(|stair| stair.bounds(if stair.copy == 0 { 0.0 } else { sight })));
    let [low, high] =
        boxes.fold([DVec2::MAX, DVec2::MIN], |all, one| [all[0].min(one[0]), all[1].max(one[1])]);
    let (side, limit) = ((high - low).max_element(), limits::SITE);
    if side > limit {
        let cause =
            format!("is {side:.0} m across, over the limit of {limit} m; is it drawn in metres?");
        let others = if document.floors.is_empty() && stairs.is_empty() {
            ""
        } else {
            "with the floors and stairs, it "
        };
        return Err(Error::input("geometry.walkable", format!("{others}{cause}")));
    }
    Ok([low, high])
}

/// Regions on different panels as one.
fn together(regions: Vec<Arc<Region>>) -> Arc<Region> {
    match &regions[..] {
        [only] => Arc::clone(only),
        all => Arc::new(Region::new(MultiPolygon(
            all.iter().flat_map(|region| region.polygons.0.clone()).collect(),
        ))),
    }
}

impl Site {
    /// `reach` and `sight` are how far, in metres, the two grids must look.
    pub fn new(
        document: &Document,
        reach: f32,
        sight: f32,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mut site = Self::built(document, reach, sight, warnings)?;
        let exits = document
            .targets
            .iter()
            .map(|(name, target)| ("targets", name, &target.area, &target.floor));
        let waypoints = document
            .waypoints
            .iter()
            .map(|(name, stop)| ("waypoints", name, &stop.area, &stop.floor));
        for (key, name, shape, floor) in exits.chain(waypoints) {
            let target = site.target(
                shape,
                document.floor(floor.as_deref()),
                &format!("{key}.{name}.area"),
                warnings,
            )?;
            site.targets.push(target);
        }
        let mut lines = Vec::new();
        for copy in 0..=site.stairs.iter().map(|stair| stair.copy).max().unwrap_or(0) {
            for (name, shape) in &document.measure.lines {
                lines.push(site.line(
                    shape,
                    [document.floor(shape.floor()), copy],
                    &format!("measure.lines.{name}"),
                )?);
            }
        }
        for ((name, shape), &line) in document.measure.lines.iter().zip(&lines) {
            site.check_off_stairs(line, document.floor(shape.floor()))
                .map_err(|cause| Error::input(format!("measure.lines.{name}"), cause))?;
        }
        let images =
            Vec::from_iter(lines.iter().map(|&line| site.seam.line_images(line, &site.lattice)));
        if !document.is_lenient && images.as_flattened().iter().any(Option::is_some) {
            let nowhere = Segment(DVec2::ZERO, DVec2::ZERO);
            (0..2).for_each(|end| {
                lines.extend(images.iter().map(|both| both[end].unwrap_or(nowhere)))
            });
        }
        for (name, given) in &document.doors {
            let floor = document.floor(given.floor.as_deref());
            let mut door = Door::new(
                given,
                site.line(&given.line, [floor, 0], &format!("doors.{name}.line"))?,
            );
            if !document.is_lenient {
                door.images = site.images_of_door(door.line, floor);
            }
            site.doors.push(door);
        }
        let faces = site.walls.iter().map(|wall| wall.segment(&site.lattice));
        check_length(
            faces.chain(lines.iter().copied()).chain(site.targets.iter().flat_map(Region::edges)),
        )?;
        site.index(&lines, sight);
        site.stop_cracks();
        site.doors
            .iter()
            .zip(document.doors.keys())
            .try_for_each(|(door, name)| door.check(name, &site, warnings))?;
        Ok(site)
    }

    /// Gives some of its targets other areas. `sight` is as for [`Site::new`].
    pub fn replace_targets(&mut self, areas: Vec<(usize, Region)>, sight: f32) {
        if !areas.is_empty() {
            areas.into_iter().for_each(|(target, area)| self.targets[target] = area);
            let lines =
                Vec::from_iter((0..self.marks.lines.len()).map(|line| self.measurement_line(line)));
            self.index(&lines, sight);
        }
    }

    /// With its floors and walls, and nothing marked on them or listed.
    fn built(
        document: &Document,
        reach: f32,
        sight: f32,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let overrun = f64::from(sight).max(1.0);
        let mut stairs = stair::all(document, overrun)?;
        let [low, high] = bounds(document, &stairs, overrun)?;
        let copies = stairs.iter().map(|stair| stair.copy).max().unwrap_or(0);
        let felt = document
            .measure
            .safety
            .map_or(0.0, |safety| Safety::REACH * safety.radius)
            .max(overrun);
        let (panels, lattice) =
            Panels::new([low, high], 1 + document.floors.len(), copies, felt.max(3.0) + 1.0)?;
        let plan = Lattice { size: Lattice::covering(low, high).size, ..lattice };
        stairs
            .iter_mut()
            .flat_map(|stair| &mut stair.path)
            .for_each(|point| *point -= lattice.origin);

        let (mut floors, mut sheets) = (Vec::new(), Vec::new());
        for (index, ((geometry, name), shift)) in
            document.geometries().zip(document.floor_names()).zip(shifts(document)).enumerate()
        {
            let elevation = document.floors.get(name).map_or(0.0, |floor| floor.elevation);
            let setting = Setting {
                index,
                name,
                elevation,
                shift,
                lattice: &plan,
                corner: panels.corner(index, 0),
                stairs: &stairs,
            };
            let (floor, sheet) = floor::build(geometry, &setting, warnings)?;
            floors.push(floor);
            sheets.push(sheet);
        }
        let hidden = |stair: &Stair| {
            floor::hidden(stair, overrun, &plan, panels.corner(stair.floors[0], stair.copy))
        };
        sheets.extend(stairs.iter().filter(|stair| stair.copy != 0).map(hidden));
        let walkable = together(sheets.iter().map(|sheet| Arc::clone(&sheet.walkable)).collect());
        let mut walls: Vec<Wall> = sheets.into_iter().flat_map(|sheet| sheet.walls).collect();
        let seam = document
            .geometry
            .periodic
            .map(|ends| Seam::new(ends, sight, &lattice, &walkable, &walls));
        let seam = seam.transpose()?.unwrap_or(Seam::NONE);
        for wall in &mut walls {
            let ends = [wall.start.x, wall.end.x];
            if ends.iter().all(|&x| x < seam.start) || ends.iter().all(|&x| x > seam.end) {
                wall.flags |= Wall::SCENERY;
            }
        }
        let nothing = || GridBuilder::new(&lattice, 0.0).finish();
        Ok(Self {
            shown: together(floors.iter().map(|floor| Arc::clone(&floor.shown)).collect()),
            zones: Zones::new(&[], &[], (&lattice, &panels), [0.0; 2]),
            near: nothing(),
            screens: nothing(),
            lattice,
            panels,
            plan,
            floors,
            stairs,
            doors: Vec::new(),
            walkable,
            walls,
            seam,
            targets: Vec::new(),
            exits: document.targets.len(),
            marks: Marks::default(),
            reach,
            views: None,
        })
    }

    /// Fills the grids, the marks and the zones.
    fn index(&mut self, lines: &[Segment], sight: f32) {
        let Self { lattice, reach, ref walls, ref targets, .. } = *self;
        let (mut near, mut screens) =
            (GridBuilder::new(&lattice, reach), GridBuilder::new(&lattice, sight));
        for (index, wall) in walls.iter().enumerate() {
            near.add_wall(index, wall, |_| true);
            if wall.has(Wall::OPAQUE) {
                // From behind, a one-sided face is hidden by the solid's other faces.
                let (start, along) = (lattice.local(wall.start), wall.from_start.as_dvec2());
                screens.add_wall(index, wall, |center| {
                    !wall.has(Wall::ONE_SIDED) || along.perp_dot(center - start) > -HALF_DIAGONAL
                });
            }
        }
        let real = lines.iter().enumerate().filter(|(_, line)| line.length() > 0.0);
        real.for_each(|(k, &line)| near.add_segment(Item::Line(k), line));
        targets
            .iter()
            .flat_map(Region::edges)
            .for_each(|edge| near.add_segment(Item::Target, edge));
        (self.near, self.screens) = (near.finish(), screens.finish());
        self.marks = Marks::new(lines, &self.targets, &lattice);
        self.zones = Zones::new(
            &self.stairs,
            &self.doors,
            (&lattice, &self.panels),
            [reach, sight.max(1.0)].map(f64::from),
        );
    }

    fn region(
        &self,
        shape: &Shape,
        floor: usize,
        place: &str,
        warnings: &mut Vec<String>,
    ) -> Result<MultiPolygon> {
        let area = outline::unite(&shape.parts, &self.plan, place, warnings)?;
        Ok(outline::moved(&area, self.corner(floor)))
    }

    fn target(
        &self,
        shape: &Shape,
        floor: usize,
        place: &str,
        warnings: &mut Vec<String>,
    ) -> Result<Region> {
        let (mut area, Floor { wells, ground, .. }) =
            (self.region(shape, floor, place, warnings)?, &self.floors[floor]);
        if !wells.0.is_empty() {
            area = outline::union(vec![area.difference(wells)]);
        }
        let region = Region::new(area);
        if region.edges().count() > limits::TARGETS {
            return Err(Error::input(
                place,
                format!("has more vertices than the limit of {}", limits::TARGETS),
            ));
        }
        let part = region.intersection(ground);
        if part.is_empty() {
            return Err(self.off_floor(place, floor));
        }
        if part.thickness() < 0.02 || part.area < 0.05 {
            warnings.push(format!(
                "{place}: is so small or thin that people may overshoot it, and arrive late"
            ));
        }
        Ok(region)
    }

    fn off_floor(&self, place: &str, floor: usize) -> Error {
        Error::input(
            place,
            match self.panels.are_several() {
                true => format!(
                    "lies outside the walkable area of the floor {:?}, or on a stair, which counts to its lower floor and takes only measures",
                    self.floors[floor].name
                ),
                false => "lies outside the walkable area".into(),
            },
        )
    }

    fn line(&self, shape: &Shape, [floor, copy]: [usize; 2], place: &str) -> Result<Segment> {
        let ends = shape.as_line().expect("the reader checked that it is a line");
        let ([a, b], corner) = (
            ends.map(|end| vector(end) - self.lattice.origin),
            self.lattice.local(self.panels.corner(floor, copy)),
        );
        let line =
            Segment(a, b).clipped(DVec2::ZERO, self.plan.size).filter(|line| line.length() > 0.0);
        line.map(|Segment(a, b)| Segment(a + corner, b + corner))
            .ok_or_else(|| Error::input(place, "lies outside the site"))
    }

    /// Fails for a measurement line on a floor that would miss some of those who pass it on a stair.
    fn check_off_stairs(
        &self,
        Segment(a, b): Segment,
        floor: usize,
    ) -> std::result::Result<(), &str> {
        let Floor { wells, shown, .. } = &self.floors[floor];
        if geo::Contains::contains(wells, &coord(a.midpoint(b))) && !shown.contains(a.midpoint(b)) {
            return Err("lies on a stair, which counts to its lower floor; name that one");
        }
        // People change floors only at a sort, by when they are a little past the join.
        let is_at_top_join = |stair: &Stair| {
            let top = stair.end(1).moved(self.corner(floor));
            let is_across = (b - a).normalize().dot(top.axis).abs() < 0.5;
            stair.floors[0] != stair.floors[1]
                && stair.floors.contains(&floor)
                && is_across
                && Segment(a, b).distance(top.at(stair.inset())) < 0.1
        };
        match self.stairs.iter().any(is_at_top_join) {
            true => Err(
                "lies within 0.1 m of where people change floors, 0.5 m below a stair's top; move it",
            ),
            false => Ok(()),
        }
    }

    /// The same with [`Site::views`], to `horizon` metres.
    pub fn with_views(self, horizon: f32) -> Self {
        Self { views: Some(self.walls_within(horizon)), ..self }
    }

    /// A grid that lists every real wall within so many metres of a point.
    pub fn walls_within(&self, range: f32) -> WallGrid {
        let mut grid = GridBuilder::new(&self.lattice, range);
        for (index, wall) in
            self.walls.iter().enumerate().filter(|(_, wall)| !wall.has(Wall::SCENERY))
        {
            grid.add_wall(index, wall, |_| true);
        }
        grid.finish()
    }

    /// The part of a shape on which people can be put, or with `is_shown` can be seen. It must have one.
    pub fn walkable_part(
        &self,
        (shape, floor): (&Shape, usize),
        is_shown: bool,
        place: &str,
        warnings: &mut Vec<String>,
    ) -> Result<Region> {
        let Floor { ground, shown, .. } = &self.floors[floor];
        let part = Region::new(self.region(shape, floor, place, warnings)?)
            .intersection(if is_shown { shown } else { ground });
        if part.is_empty() { Err(self.off_floor(place, floor)) } else { Ok(part) }
    }
}
