//! The ground and the walls of each floor and stair, on their panels.

use std::sync::Arc;

use geo::{
    Area, BooleanOps, BoundingRect, Contains, LineString, MultiLineString, MultiPolygon, Orient,
    Rect,
};
use glam::{DVec2, IVec2};

use super::region::{coord, vector};
use super::stair::Stair;
use super::weld::{SMALLEST_SCREEN, weld};
use super::{Lattice, Region, Segment, Wall, outline};
use crate::error::{Error, Result};
use crate::limits;
use crate::scenario::format::Geometry;
use crate::scenario::shape::{Part, Shape};

/// Larger circles become polygons: f32 cannot measure a small gap from a far centre, m.
const LARGEST_ROUND_WALL: f64 = 200.0;
/// A stair reaches this far into the floor at each end, so that no crack is left between them, m.
const OVERLAP: f64 = 0.01;

/// Its regions are on its own panel.
pub struct Floor {
    pub name: String,
    /// m.
    pub elevation: f64,
    /// Where people can be put: without the stairs that lie in hidden panels.
    pub ground: Arc<Region>,
    /// Where they are shown: with those.
    pub shown: Arc<Region>,
    /// The footprints of those stairs.
    pub(super) wells: MultiPolygon,
}

/// What the engines see of one panel.
pub struct Sheet {
    pub walkable: Arc<Region>,
    pub walls: Vec<Wall>,
}

/// The box round a floor's walkable area, in the scenario's coordinates.
pub fn bounds(walkable: &Shape) -> [DVec2; 2] {
    let boxes = walkable.parts.iter().filter_map(|part| match *part {
        Part::Polygon(ref polygon) => polygon.bounding_rect(),
        Part::Chain(ref chain) => chain.bounding_rect(),
        Part::Circle { center: c, radius: r } => {
            Some(Rect::new((c.x - r, c.y - r), (c.x + r, c.y + r)))
        }
    });
    boxes.fold([DVec2::MAX, DVec2::MIN], |[low, high], rect| {
        [low.min(vector(rect.min())), high.max(vector(rect.max()))]
    })
}

pub fn check_length(segments: impl Iterator<Item = Segment>) -> Result<()> {
    let (length, limit) = (segments.map(Segment::length).sum::<f64>(), limits::OUTLINE_LENGTH);
    if length > limit {
        let cause = format!(
            "walls, targets and lines are {length:.0} m long in all, over the limit of {limit} m; \
             is the plan drawn in metres?"
        );
        return Err(Error::input("geometry", cause));
    }
    Ok(())
}

/// The exact round wall for a circle, if it can have one.
fn round_wall(part: &Part, is_room: bool, lattice: &Lattice) -> Option<Wall> {
    let Part::Circle { center, radius } = *part else { return None };
    let center = vector(center) - lattice.origin;
    let fits = center.cmpge(DVec2::ZERO).all() && center.cmple(lattice.size).all();
    let flags = if !is_room && 2.0 * radius >= SMALLEST_SCREEN { Wall::OPAQUE } else { 0 };
    let signed = if is_room { -radius } else { radius } as f32;
    (fits && radius <= LARGEST_ROUND_WALL).then(|| Wall::round(lattice.snap(center), signed, flags))
}

fn cut(area: &MultiPolygon, out: &MultiPolygon) -> MultiPolygon {
    area.difference(out).orient(geo::orient::Direction::Default)
}

/// A floor as it is drawn, taken apart.
struct Parts {
    floor: MultiPolygon,
    solids: MultiPolygon,
    /// The walls of no thickness.
    drawn: Vec<Segment>,
    /// The round obstacles.
    discs: Vec<(Wall, MultiPolygon)>,
}

impl Parts {
    fn new(
        geometry: &Geometry,
        key: &str,
        lattice: &Lattice,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let parts = &geometry.walkable.parts;
        let floor = outline::unite(parts, lattice, &format!("{key}.walkable"), warnings)?;
        let holes = parts.iter().flat_map(|part| outline::rings(part, lattice).into_iter().skip(1));
        let mut chains: Vec<Vec<DVec2>> = holes.filter(|ring| outline::is_hairline(ring)).collect();
        let (mut discs, mut solids) = (Vec::new(), Vec::new());
        for (index, shape) in geometry.obstacles.iter().enumerate() {
            let place = format!("{key}.obstacles.{index}");
            for part in &shape.parts {
                let area = outline::unite([part], lattice, &place, warnings)?;
                if shape.parts.len() == 1
                    && area.0.is_empty()
                    && !outline::is_hairline(&outline::rings(part, lattice)[0])
                {
                    warnings.push(format!("{place}: lies outside the site"));
                }
                if let Some(wall) = round_wall(part, false, lattice) {
                    discs.push((wall, area));
                } else {
                    let rings = outline::rings(part, lattice).into_iter().take(1);
                    chains.extend(rings.filter(|ring| outline::is_hairline(ring)));
                    solids.push(area);
                }
            }
        }
        let drawn = geometry.walls.iter().flat_map(|shape| &shape.parts);
        chains.extend(drawn.flat_map(|part| outline::rings(part, lattice)));
        let links =
            chains.iter().flat_map(|chain| chain.windows(2)).map(|pair| Segment(pair[0], pair[1]));
        let drawn = links.filter_map(|link| link.clipped(DVec2::ZERO, lattice.size)).collect();
        Ok(Self { floor, solids: outline::union(solids), drawn, discs })
    }

    /// Takes away what lies on a stair or across its ends, such as a drawing's treads.
    fn clear(&mut self, stair: &Stair, lattice: &Lattice) {
        let ([low, high], footprint) = (stair.bounds(0.1), stair.footprint(OVERLAP));
        self.discs.retain(|(wall, _)| !footprint.contains(&coord(lattice.local(wall.start))));
        let near = self.drawn.extract_if(.., |wall| wall.clipped(low, high).is_some());
        let near = MultiLineString(
            near.map(|Segment(a, b)| LineString(vec![coord(a), coord(b)])).collect(),
        );
        let kept = footprint.clip(&near, true);
        self.drawn.extend(
            kept.iter()
                .flat_map(LineString::lines)
                .map(|line| Segment(vector(line.start), vector(line.end))),
        );
    }
}

/// Where a floor is built.
pub struct Setting<'a> {
    pub index: usize,
    pub name: &'a str,
    pub elevation: f64,
    pub shift: DVec2,
    /// Of one panel, and the corner of this floor's.
    pub lattice: &'a Lattice,
    pub corner: IVec2,
    pub stairs: &'a [Stair],
}

pub fn build(
    geometry: &Geometry,
    setting: &Setting,
    warnings: &mut Vec<String>,
) -> Result<(Floor, Sheet)> {
    let Setting { index, name, elevation, lattice, corner, .. } = *setting;
    let key = if index == 0 { "geometry".into() } else { format!("floors.{name}") };
    let as_drawn = &Lattice { origin: lattice.origin - setting.shift, ..*lattice };
    let mut parts = Parts::new(geometry, &key, as_drawn, warnings)?;
    let stairs: Vec<&Stair> =
        setting.stairs.iter().filter(|stair| stair.floors.contains(&index)).collect();
    let mut straight = cut(&parts.floor, &parts.solids);
    let (mut wells, mut stubs, mut ends) = (Vec::new(), Vec::new(), Vec::new());
    for stair in &stairs {
        for end in (0..2).filter(|&end| stair.floors[end] == index).map(|end| stair.end(end)) {
            // A drawing's own outline of the stair is no longer than it is wide.
            let is_opened = |wall: &Segment| {
                wall.distance(end.start) <= OVERLAP
                    && wall.length() > 2.0 * end.half_width + 0.5
                    && (wall.1 - wall.0).normalize().dot(end.axis).abs() < 0.5
            };
            if parts.drawn.iter().any(is_opened) {
                let place = lattice.describe(end.start);
                warnings.push(format!(
                    "stairs.{}: makes an opening in the wall across its end at {place}",
                    stair.name
                ));
            }
        }
    }
    stairs.iter().for_each(|stair| parts.clear(stair, lattice));
    for stair in &stairs {
        if stair.copy == 0 {
            straight = outline::union(vec![straight, stair.footprint(OVERLAP)]);
            parts.drawn.extend(stair.sides(0.0));
            continue;
        }
        wells.push(stair.footprint(0.0));
        for stub in (0..2).filter(|&end| stair.floors[end] == index).map(|end| stair.stub(end)) {
            stubs.push(stub.part(-OVERLAP, stub.length).area());
            parts.drawn.extend(stub.sides());
            ends.push(stub.across(stub.length));
        }
    }
    let (mut round, discs): (Vec<Wall>, Vec<_>) = parts.discs.into_iter().unzip();
    let (discs, wells, offset) =
        (outline::union(discs), outline::union(wells), lattice.local(corner));
    let region = |area: MultiPolygon| Arc::new(Region::new(outline::moved(&area, offset)));
    if !stubs.is_empty() {
        straight = cut(&straight, &wells);
    }
    let ground = cut(&straight, &discs);
    let mut floor = Floor {
        name: name.into(),
        elevation,
        ground: region(ground.clone()),
        shown: region(MultiPolygon::empty()),
        wells: outline::moved(&wells, offset),
    };
    if floor.ground.is_empty() {
        let cause = if parts.floor.unsigned_area() < 1e-3 {
            "has next to no area; coordinates are metres, not degrees"
        } else {
            "is covered by the obstacles"
        };
        return Err(Error::input(format!("{key}.walkable"), cause));
    }
    stairs.iter().try_for_each(|stair| check_ends(stair, &floor, setting))?;
    let mut walkable = Arc::clone(&floor.ground);
    floor.shown = Arc::clone(&floor.ground);
    if !stubs.is_empty() {
        straight = outline::union([vec![straight], stubs].concat());
        walkable = region(cut(&straight, &discs));
        floor.shown = region(outline::union(
            stairs.iter().map(|stair| stair.shown_on(index)).chain([ground]).collect(),
        ));
    }

    let pieces = &geometry.walkable.parts;
    let round_room =
        round_wall(&pieces[0], true, as_drawn).filter(|_| pieces.len() == 1 && stairs.is_empty());
    // In a round room the only straight faces are the obstacles', seen from outside.
    let faces: Vec<Segment> = match round_room {
        Some(_) => Region::new(parts.solids).edges().map(|Segment(a, b)| Segment(b, a)).collect(),
        None => Region::new(straight).edges().collect(),
    };
    check_length(faces.iter().chain(&parts.drawn).copied())?;
    let mut walls = weld(&faces, &parts.drawn, pieces.len() > 1, lattice);
    round.extend(round_room);
    round.sort_by_key(|wall| (wall.start.to_array(), wall.radius.to_bits()));
    round.dedup();
    walls.extend(round);
    Ok((floor, Sheet { walkable, walls: placed(walls, &ends, lattice, corner) }))
}

/// Refuses a stair whose end does not meet its floor.
fn check_ends(stair: &Stair, floor: &Floor, setting: &Setting) -> Result<()> {
    for end in (0..2).filter(|&end| stair.floors[end] == setting.index).map(|end| stair.end(end)) {
        let Segment(a, b) = end.moved(setting.lattice.local(setting.corner)).across(-0.05);
        if !(1..10).any(|k| floor.ground.contains(a.lerp(b, f64::from(k) / 10.0))) {
            return Err(stair.error(format!(
                "its end at {} does not lead onto the walkable area of the floor {:?}",
                setting.lattice.describe(end.start),
                floor.name
            )));
        }
    }
    Ok(())
}

/// A stair in its hidden panel, drawn on by `overrun` metres past both ends.
pub fn hidden(stair: &Stair, overrun: f64, lattice: &Lattice, corner: IVec2) -> Sheet {
    let (footprint, sections) = (stair.footprint(overrun), stair.sections(overrun));
    let walkable = Arc::new(Region::new(outline::moved(&footprint, lattice.local(corner))));
    let ground = Region::new(footprint);
    let faces: Vec<Segment> = ground.edges().collect();
    // Only the sides between two flights that touch are not part of the outline already. Rounding may have
    // joined those along all their length, along none of it, or along a part.
    let is_inside = |&Segment(a, b): &Segment| {
        let aside = (b - a).normalize().perp() * 1e-3;
        let mut points = (1..32).map(|k| a.lerp(b, f64::from(k) / 32.0));
        points.any(|point| ground.contains(point + aside) && ground.contains(point - aside))
    };
    let inner: Vec<Segment> = stair
        .sides(overrun)
        .into_iter()
        .filter(|side| side.length() > 1e-3 && is_inside(side))
        .collect();
    let walls = weld(&faces, &inner, false, lattice);
    Sheet {
        walkable,
        walls: placed(walls, &[sections[0], sections[sections.len() - 1]], lattice, corner),
    }
}

/// Moves walls to their panel. Those along these `ends` only close what is drawn past a join.
fn placed(mut walls: Vec<Wall>, ends: &[Segment], lattice: &Lattice, corner: IVec2) -> Vec<Wall> {
    for wall in &mut walls {
        let Segment(a, b) = wall.segment(lattice);
        if wall.has(Wall::FACE) && ends.iter().any(|end| end.distance(a.midpoint(b)) < 1e-3) {
            wall.flags = wall.flags & !Wall::OPAQUE | Wall::SCENERY;
        }
        (wall.start, wall.end) = (wall.start + corner, wall.end + corner);
    }
    walls
}
