//! The site: its floors, walls and marks, and what can be asked of them.

mod build;
mod cuts;

use std::sync::Arc;

use glam::{DVec2, IVec2, Vec2};

use super::floor::Floor;
use super::stair::Stair;
use super::wall::Clearance;
use super::{Door, Item, Lattice, Marks, Panels, Region, Seam, Segment, Wall, WallGrid, Zones};

pub struct Site {
    pub lattice: Lattice,
    pub panels: Panels,
    /// The lattice of the first panel alone.
    plan: Lattice,
    pub floors: Vec<Floor>,
    /// In local metres on the first panel.
    pub stairs: Vec<Stair>,
    pub doors: Vec<Door>,
    pub zones: Zones,
    /// Without the obstacles, on all panels; and the same as pictures show it.
    pub walkable: Arc<Region>,
    pub shown: Arc<Region>,
    pub walls: Vec<Wall>,
    pub seam: Seam,
    /// The areas, walkable or not, of so many `exits` and then of the waypoints.
    pub targets: Vec<Region>,
    pub exits: usize,
    /// Its lines are the scenario's, and then the same again for each hidden copy of the panels, or for
    /// each end of a periodic corridor. A copy that nobody can meet has no length.
    pub marks: Marks,
    /// Lists the walls, lines and targets within `reach` of a point.
    pub near: WallGrid,
    /// m.
    pub reach: f32,
    /// Lists the walls that can hide someone within sight of a point.
    pub screens: WallGrid,
    /// Lists every wall within the horizon of a point, if people steer by sight.
    pub views: Option<WallGrid>,
}

impl Site {
    /// Of a floor's panel, in local metres.
    pub fn corner(&self, floor: usize) -> DVec2 {
        self.lattice.local(self.panels.corner(floor, 0))
    }

    /// The same for the floor that a target or a waypoint is on.
    pub fn corner_of_target(&self, target: u32) -> DVec2 {
        let [low, high] = self.targets[target as usize].bounds;
        self.corner(self.panels.floor_of(self.lattice.snap(low.midpoint(high))))
    }

    /// Where a point of the scenario on a floor is shown, in local metres, if it is on that panel.
    pub fn on_panel(&self, point: DVec2, floor: usize) -> Option<DVec2> {
        let local = point - self.lattice.origin;
        let is_inside = local.cmpge(DVec2::ZERO).all() && local.cmple(self.plan.size).all();
        (is_inside && floor < self.floors.len()).then(|| local + self.corner(floor))
    }

    /// A position in the scenario's coordinates.
    #[inline]
    pub fn in_scenario(&self, position: IVec2) -> DVec2 {
        self.lattice.scenario(self.panels.in_plan(position))
    }

    /// The floor that a position counts to, and its height above the ground floor, m.
    pub fn level(&self, position: IVec2) -> (usize, f64) {
        let floor = self.panels.floor_of(position).min(self.floors.len() - 1);
        (
            floor,
            self.floors[floor].elevation + f64::from(self.zones.height(&self.lattice, position)),
        )
    }

    /// A local point as a message gives it.
    pub fn describe(&self, local: DVec2) -> String {
        let position = self.lattice.snap(local.clamp(DVec2::ZERO, self.lattice.size));
        let point = self
            .lattice
            .describe(local - self.lattice.local(position - self.panels.in_plan(position)));
        match self.floors.len() {
            1 => point,
            _ => format!("{point} on {:?}", self.floors[self.level(position).0].name),
        }
    }

    /// In local metres.
    pub fn measurement_line(&self, index: usize) -> Segment {
        let line = self.marks.lines[index];
        Segment(self.lattice.local(line.start), self.lattice.local(line.end))
    }

    /// Whether a wall that can hide people lies across a way that is no longer than their sight.
    pub fn hides_way(&self, from: IVec2, way: Vec2) -> bool {
        self.walls_in(&self.screens, self.screens.list_at(from))
            .any(|wall| wall.blocks(&self.lattice, from, way))
    }

    /// The walls in a list of `grid`.
    #[inline(always)]
    pub fn walls_in<'a>(
        &'a self,
        grid: &'a WallGrid,
        list: u32,
    ) -> impl Iterator<Item = &'a Wall> + Clone {
        grid.items(list).filter_map(|item| match item {
            Item::Wall(index) => Some(&self.walls[index]),
            _ => None,
        })
    }

    /// The walls within `reach` of a position, and some more.
    pub fn walls_near(&self, position: IVec2) -> impl Iterator<Item = &Wall> + Clone {
        self.walls_in(&self.near, self.near.list_at(position))
    }

    /// The way from the nearest wall, if there is one within `reach`; else `reach` and no way.
    pub fn clearance(&self, position: IVec2) -> Clearance {
        // A corner is never nearer than the faces that end in it.
        self.clearance_among(self.walls_near(position).filter(|wall| !wall.is_corner()), position)
    }

    /// The same among these walls.
    #[inline(always)]
    pub fn clearance_among<'a>(
        &self,
        walls: impl Iterator<Item = &'a Wall>,
        position: IVec2,
    ) -> Clearance {
        let all = walls.map(|wall| wall.clearance(&self.lattice, position));
        let open = Clearance { distance: self.reach, away: Vec2::ZERO };
        all.fold(open, |best, next| if next.distance < best.distance { next } else { best })
    }

    /// Whether a wall stands between two positions within `reach` of each other.
    pub fn separates(&self, from: IVec2, to: IVec2) -> bool {
        let way = self.lattice.offset(from, to);
        self.walls_near(from).any(|wall| wall.blocks(&self.lattice, from, way))
    }
}
