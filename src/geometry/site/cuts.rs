//! The parts of lines and areas that people can get to, and the pieces that walls and doors cut an area into.

use geo::{BooleanOps, Contains, MultiPolygon};
use glam::DVec2;

use super::Site;
use crate::geometry::region::coord;
use crate::geometry::seam::AT_END;
use crate::geometry::stair::Strip;
use crate::geometry::{Region, Segment, Wall, outline};

/// Between two points that are tried along a line, m.
const SPACING: f64 = 0.05;
/// Half the width of a cut, and how far one along a door runs on into its jambs, m.
const KERF: f64 = 0.001;
const OVERRUN: f64 = 0.02;

impl Site {
    /// Points along a line on which someone's centre can be, and the length that each stands for, m.
    pub fn open_points(&self, line: Segment) -> (impl Iterator<Item = DVec2>, f64) {
        let part = self.seam.clip(line, AT_END, &self.lattice);
        let (Segment(a, b), length) = (part.unwrap_or(line), part.map_or(0.0, Segment::length));
        let count = (length / SPACING).ceil();
        let is_open = |&point: &DVec2| {
            let position = self.lattice.snap(point);
            let floor = &self.floors[self.panels.floor_of(position).min(self.floors.len() - 1)];
            floor.shown.contains(point)
                && (self.clearance(position).distance > Wall::MIN_CLEARANCE
                    || floor.wells.contains(&coord(point)))
        };
        let points = (0..count as u32).map(move |k| a.lerp(b, (f64::from(k) + 0.5) / count));
        (points.filter(is_open), length / count.max(1.0))
    }

    /// The part of an area between the ends of a periodic corridor, if the site is one.
    pub fn between_ends(&self, area: Region) -> Region {
        if !self.seam.exists() {
            return area;
        }
        let [start, end] = self.seam.ends(&self.lattice);
        if area.bounds[0].x >= start - AT_END && area.bounds[1].x <= end + AT_END {
            return area;
        }
        let corridor = Strip {
            start: DVec2::X * start,
            axis: DVec2::X,
            length: end - start,
            half_width: self.lattice.size.y,
        };
        area.intersection(&Region::new(corridor.area()))
    }

    /// The walkable pieces that walls and these doors cut an area into.
    pub fn pieces(&self, area: &Region, doors: &[usize]) -> Vec<Region> {
        let [low, high] = [area.bounds[0] - OVERRUN, area.bounds[1] + OVERRUN];
        let thin =
            self.walls.iter().filter(|wall| wall.has(Wall::FACE) && !wall.has(Wall::ONE_SIDED));
        let walls = thin.map(|wall| (wall.segment(&self.lattice), KERF));
        let seals =
            doors.iter().flat_map(|&door| self.doors[door].seals()).map(|seal| (seal, OVERRUN));
        let cut = |(line, overrun): (Segment, f64)| {
            let Segment(start, end) = line.clipped(low, high).filter(|part| part.length() > 0.0)?;
            let (axis, length) = (end - start).normalize_and_length();
            Some(
                Strip { start, axis, length, half_width: KERF }
                    .part(-overrun, length + overrun)
                    .area(),
            )
        };
        let cuts = outline::union(walls.chain(seals).filter_map(cut).collect());
        let pieces =
            outline::union(vec![area.intersection(&self.walkable).polygons.difference(&cuts)]);
        pieces.into_iter().map(|piece| Region::new(MultiPolygon(vec![piece]))).collect()
    }
}
