//! The walls that can hide a candidate from someone in a group.

use fearless_simd::{f32x8, mask32x8, prelude::*};
use glam::IVec2;

use super::candidates::{Group, Own, Tray};
use super::crowd::Motions;
use crate::geometry::{Item, Site, Wall};
use crate::simd::{LANES, Pairs, Vectors, for_each_bit};

type Lanes = [f32; LANES];

/// A face as each lane sees it: its ends, anticlockwise, and twice the area of the triangle that
/// they make with the person. That area is endless for a lane from which it hides nobody.
struct Face {
    start: [Lanes; 2],
    end: [Lanes; 2],
    area: Lanes,
}

#[derive(Default)]
pub struct Screens {
    /// Those listed near anyone of the group.
    walls: Vec<usize>,
    faces: Vec<Face>,
    /// The centre of each round wall from each lane, and its radius.
    discs: Vec<([Lanes; 2], f32)>,
}

impl Screens {
    #[inline(always)]
    pub fn gather(&mut self, site: &Site, motions: &Motions, group: Group) {
        self.walls.clear();
        let (mut last, mut lists) = (0, 0);
        for_each_bit(
            group.lanes.into(),
            #[inline(always)]
            |lane| {
                let list = site.screens.list_at(motions.position(lane));
                if list != 0 && list != last {
                    let wall = |item| if let Item::Wall(index) = item { Some(index) } else { None };
                    self.walls.extend(site.screens.items(list).filter_map(wall));
                    (last, lists) = (list, lists + 1);
                }
            },
        );
        if lists > 1 {
            self.walls.sort_unstable();
            self.walls.dedup();
        }
    }

    /// Keeps those that could stand between the group and the tray, and returns whether there are
    /// any. `origin` is that of the group's positions.
    #[inline(always)]
    pub fn aim<S: Simd>(
        &mut self,
        site: &Site,
        origin: IVec2,
        own: &Own<S>,
        tray: &Tray,
        range: f32,
    ) -> bool {
        let simd = own.radii.simd;
        self.faces.clear();
        self.discs.clear();
        for &wall in &self.walls {
            let wall = &site.walls[wall];
            let [first, second] =
                [wall.start, wall.end].map(|end| site.lattice.offset(origin, end));
            let (start, end) = (
                Vectors::splat(simd, first) - own.position,
                Vectors::splat(simd, second) - own.position,
            );
            if !wall.has(Wall::FACE) {
                if start.length_squared().simd_lt((range + wall.radius).powi(2)).any_true() {
                    self.discs.push((start.to_arrays(), wall.radius));
                }
                continue;
            }
            let along = Vectors::splat(simd, wall.from_start);
            let (left, past) = (start.cross(along), start.dot(along).max(-end.dot(along)).max(0.0));
            let is_near = left.mul_add(left, past * past).simd_lt(range * range);
            // An outer wall has nobody behind it.
            let (mut least, mut most) = (f32x8::splat(simd, 0.0), f32x8::splat(simd, 0.0));
            for positions in tray.positions() {
                let side =
                    along.cross(Vectors::load(simd, &positions) - Vectors::splat(simd, first));
                (least, most) = (least.min(side), most.max(side));
            }
            let hides_right = mask32x8::splat(simd, least.simd_lt(0.0).any_true());
            let hides_left =
                mask32x8::splat(simd, most.simd_gt(0.0).any_true() && !wall.has(Wall::ONE_SIDED));
            let is_left = left.simd_gt(0.0);
            let hides = is_near & (is_left & hides_right | !is_left & hides_left);
            if hides.any_true() {
                self.faces.push(Face {
                    start: start.where_else(is_left, end).to_arrays(),
                    end: end.where_else(is_left, start).to_arrays(),
                    area: hides
                        .select(
                            left.abs() * first.distance(second),
                            f32x8::splat(simd, f32::INFINITY),
                        )
                        .to_array(),
                });
            }
        }
        !(self.faces.is_empty() && self.discs.is_empty())
    }

    /// From whom a partner is behind a wall: [`Wall::blocks`], eight at a time.
    #[inline(always)]
    pub fn hide<S: Simd>(&self, pairs: &Pairs<S>) -> mask32x8<S> {
        let (simd, way) = (pairs.x.simd, Vectors { x: -pairs.x, y: -pairs.y });
        let mut hidden = mask32x8::splat(simd, false);
        for Face { start, end, area } in &self.faces {
            let (past_start, before_end) =
                (Vectors::load(simd, start).cross(way), way.cross(Vectors::load(simd, end)));
            let is_beyond = (past_start + before_end).simd_gt(f32x8::load_array(simd, *area));
            hidden |= past_start.min(before_end).simd_ge(0.0) & is_beyond;
        }
        for (center, radius) in &self.discs {
            let center = Vectors::load(simd, center);
            let share = (way.dot(center) / pairs.distance_squared().max(1e-12)).max(0.0).min(1.0);
            hidden |= way.mul_add(-share, center).length_squared().simd_lt(radius * radius);
        }
        hidden
    }
}
