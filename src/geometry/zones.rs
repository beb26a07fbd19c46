//! Rectangles on the ground that act on whoever is inside: slopes, the two sides of a join, and the
//! ground before a door. Twin of `shaders/shared/zones.wgsl`.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, IVec2, Vec2};

use super::grid::GridBuilder;
use super::stair::{Stair, Strip};
use super::{Door, Item, Lattice, Panels, Segment, WallGrid};
use crate::scenario::building::StairKind;

/// The shares of their speed on the level at which people walk up and down a ramp: Weidmann's (1993)
/// at a slope of 10%, but no faster than on the level.
const ON_RAMPS: Vec2 = Vec2::new(0.89, 1.0);
/// How far the ground before an escalator reaches from its entrance, ahead and to the sides, m.
const APPROACH: [f64; 2] = [1.5, 0.5];

#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub struct Zone {
    /// The middle of one end, and a unit vector from there to the other.
    pub start: IVec2,
    pub axis: Vec2,
    /// m.
    pub length: f32,
    pub half_width: f32,
    pub kind: u32,
    /// The number of a door, counted from 1.
    pub door: u32,
    /// At a join: to the same place on the other side's panel.
    pub shift: IVec2,
    /// On a slope, which rises along the axis: the free speed in the plan, upwards and downwards, is
    /// `fixed` m/s, plus these shares of someone's own speeds on the level and on stairs.
    pub fixed: Vec2,
    pub of_level: Vec2,
    pub of_stair: Vec2,
    /// The speed of the ground itself along the axis, m/s.
    pub belt: f32,
    /// On a slope, whether it has steps, and the index of its stair.
    pub has_steps: u32,
    pub stair: u32,
    pub padding: u32,
}

impl Zone {
    pub const SLOPE: u32 = 0;
    pub const LANDING: u32 = 1;
    /// Past a join. A sort takes whoever is here to the other side's panel.
    pub const PAST_JOIN: u32 = 2;
    /// Short of one. Whoever is here has a ghost on the other side's panel.
    pub const NEAR_JOIN: u32 = 3;
    /// The axis runs along the door.
    pub const DOOR: u32 = 4;
    /// The ground before an escalator.
    pub const APPROACH: u32 = 5;
    /// Someone whose body comes this near a second door as they pass one needs a permit for both, m.
    pub const PERMIT_MARGIN: f32 = 0.05;

    /// How far a position is along the axis and to its left, m, if it is inside.
    #[inline]
    pub fn place(&self, lattice: &Lattice, position: IVec2) -> Option<Vec2> {
        let offset = lattice.offset(self.start, position);
        let place = Vec2::new(self.axis.dot(offset), self.axis.perp_dot(offset));
        (place.x > 0.0 && place.x <= self.length && place.y.abs() <= self.half_width)
            .then_some(place)
    }

    /// On a slope, for someone with these speeds on the level, up a stair and down one, m/s.
    pub fn free_speed(&self, heading: Vec2, [level, up, down]: [f32; 3]) -> f32 {
        let speeds = self.fixed + self.of_level * level + self.of_stair * Vec2::new(up, down);
        if heading.dot(self.axis) >= 0.0 { speeds.x } else { speeds.y }
    }
}

/// One side of a line across a stair at which people change panels. In local metres.
#[derive(Clone, Copy)]
pub struct Join {
    pub line: Segment,
    /// A unit vector towards the other side.
    pub onwards: DVec2,
    /// To the same place on the other side's panel.
    pub shift: IVec2,
    /// Whether a route may lead that way: not against an escalator.
    pub is_passable: bool,
    pub is_one_way: bool,
}

pub struct Zones {
    pub all: Vec<Zone>,
    /// Lists them as if they were walls.
    pub grid: WallGrid,
    pub joins: Vec<Join>,
    /// For each zone of a stair, the heights of its two ends above its panel's floor, m.
    heights: Vec<[f32; 2]>,
}

struct Builder<'a> {
    lattice: &'a Lattice,
    grid: GridBuilder<'a>,
    all: Vec<Zone>,
    joins: Vec<Join>,
    heights: Vec<[f32; 2]>,
}

impl Zones {
    /// Walls matter within `reach` metres, and people within `sight`.
    pub fn new(
        stairs: &[Stair],
        doors: &[Door],
        (lattice, panels): (&Lattice, &Panels),
        [reach, sight]: [f64; 2],
    ) -> Self {
        let grid = GridBuilder::new(lattice, 0.01);
        let mut builder =
            Builder { lattice, grid, all: Vec::new(), joins: Vec::new(), heights: Vec::new() };
        for (stair, index) in stairs.iter().zip(0..) {
            builder.add_slopes(stair, index, panels);
            (0..2)
                .filter(|_| stair.copy != 0)
                .for_each(|end| builder.add_join(stair, end, panels, sight));
        }
        let lines = doors.iter().zip(1..).flat_map(|(door, number)| {
            std::iter::once(&door.line).chain(&door.images).map(move |&line| (line, number))
        });
        for (Segment(start, end), number) in lines {
            let (axis, length) = (end - start).normalize_and_length();
            let strip = Strip { start, axis, length, half_width: reach + 0.5 };
            builder.add(
                strip,
                Zone { kind: Zone::DOOR, door: number, ..Zone::default() },
                [0.0; 2],
            );
        }
        let Builder { grid, all, joins, heights, .. } = builder;
        Self { all, grid: grid.finish(), joins, heights }
    }

    /// The zones of a kind that hold a position: each one's index, itself, and the place in it.
    #[inline]
    pub fn at(
        &self,
        kind: u32,
        lattice: &Lattice,
        position: IVec2,
    ) -> impl Iterator<Item = (usize, &Zone, Vec2)> {
        let lattice = *lattice;
        self.grid.items(self.grid.list_at(position)).filter_map(move |item| match item {
            Item::Wall(index) if self.all[index].kind == kind => {
                Some((index, &self.all[index], self.all[index].place(&lattice, position)?))
            }
            _ => None,
        })
    }

    /// A position, on the other side's panel if it is past a join.
    #[inline]
    pub fn across_join(&self, lattice: &Lattice, position: IVec2) -> IVec2 {
        self.at(Zone::PAST_JOIN, lattice, position)
            .next()
            .map_or(position, |(_, zone, _)| position + zone.shift)
    }

    /// Above the floor on whose panel a position is shown, m.
    pub fn height(&self, lattice: &Lattice, position: IVec2) -> f32 {
        let found = [Zone::SLOPE, Zone::LANDING]
            .into_iter()
            .find_map(|kind| self.at(kind, lattice, position).next());
        found.map_or(0.0, |(index, zone, place)| {
            let [first, last] = self.heights[index];
            first + (last - first) * place.x / zone.length
        })
    }
}

impl Builder<'_> {
    fn add(&mut self, strip: Strip, zone: Zone, heights: [f64; 2]) {
        self.grid.add_strip(
            self.all.len(),
            Segment(strip.start, strip.at(strip.length)),
            strip.half_width,
        );
        self.heights.push(heights.map(|height| height as f32));
        self.all.push(Zone {
            start: self.lattice.snap(strip.start),
            axis: strip.axis.as_vec2(),
            length: strip.length as f32,
            half_width: strip.half_width as f32,
            ..zone
        });
    }

    fn add_slopes(&mut self, stair: &Stair, index: u32, panels: &Panels) {
        let (lattice, cosine) = (self.lattice, stair.cosine() as f32);
        let given = stair.speeds.map(|speed| speed.map(|speed| speed as f32 * cosine));
        let mut slope = Zone {
            fixed: given.map(Option::unwrap_or_default).into(),
            belt: stair.belt as f32 * cosine,
            has_steps: (stair.kind == StairKind::Stair).into(),
            stair: index,
            ..Zone::default()
        };
        let own = Vec2::from(given.map(|speed| if speed.is_some() { 0.0 } else { cosine }));
        match stair.kind {
            StairKind::Stair => slope.of_stair = own,
            StairKind::Ramp => slope.of_level = own * ON_RAMPS,
            StairKind::Escalator => {}
        }
        // Within one floor it is not known which parts are how high.
        let gradient =
            if stair.floors[0] == stair.floors[1] { 0.0 } else { stair.rise / stair.run() };
        let (home, mut height) = (lattice.local(panels.corner(stair.floors[0], stair.copy)), 0.0);
        for (k, flight) in stair.flights().into_iter().enumerate() {
            if k > 0 {
                let half = 1.5 * stair.half_width;
                let landing = Strip {
                    start: stair.path[k] - flight.axis * half,
                    length: 2.0 * half,
                    half_width: half,
                    ..flight
                };
                self.add(
                    landing.moved(home),
                    Zone { kind: Zone::LANDING, ..Zone::default() },
                    [height; 2],
                );
            }
            self.add(flight.moved(home), slope, [height, height + gradient * flight.length]);
            height += gradient * flight.length;
        }
        if stair.belt != 0.0 {
            let end = usize::from(stair.belt < 0.0);
            let before = stair.end(end).part(0.0, -APPROACH[0]);
            let before = Strip { half_width: before.half_width + APPROACH[1], ..before };
            let floor = lattice.local(panels.corner(stair.floors[end], 0));
            self.add(
                before.moved(floor),
                Zone { kind: Zone::APPROACH, ..Zone::default() },
                [0.0; 2],
            );
        }
        if stair.copy != 0 {
            let depth = stair.inset() + 0.5;
            let [foot, top] = stair.floors.map(|floor| lattice.local(panels.corner(floor, 0)));
            self.add(stair.end(0).part(0.0, depth).moved(foot), slope, [0.0, gradient * depth]);
            self.add(stair.end(1).part(depth, 0.0).moved(top), slope, [-gradient * depth, 0.0]);
        }
    }

    fn add_join(&mut self, stair: &Stair, end: usize, panels: &Panels, sight: f64) {
        let (inset, flight) = (stair.inset(), stair.end(end));
        let [floor, hidden] =
            [panels.corner(stair.floors[end], 0), panels.corner(stair.floors[0], stair.copy)];
        let enters = stair.belt * if end == 0 { 1.0 } else { -1.0 };
        // How far each side is drawn on past the join, which is as far as it can hold ghosts.
        let [stub, apron] = [stair.stubs[end] - inset, sight];
        for (own, other, sign, [drawn, felt]) in
            [(floor, hidden, 1.0, [stub, apron]), (hidden, floor, -1.0, [apron, stub])]
        {
            let onwards = flight.part(inset, inset + sign * drawn).moved(self.lattice.local(own));
            let zone = |kind| Zone { kind, shift: other - own, ..Zone::default() };
            self.add(onwards, zone(Zone::PAST_JOIN), [0.0; 2]);
            // It starts a little past the join, so that rounding leaves nobody out.
            self.add(onwards.part(0.01, 0.05 - felt), zone(Zone::NEAR_JOIN), [0.0; 2]);
            self.joins.push(Join {
                line: onwards.across(0.0),
                onwards: onwards.axis,
                shift: other - own,
                is_passable: enters * sign >= 0.0,
                is_one_way: enters != 0.0,
            });
        }
    }
}
