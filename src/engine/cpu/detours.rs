//! At a refresh, before people decide: who stands, and the turn round congestion. Twin of
//! `shaders/passes/detours.wgsl`.

use fearless_simd::{dispatch, f32x8, i32x8, prelude::*, u32x8};
use glam::{IVec2, Vec2};
use rayon::prelude::*;

use super::candidates::offsets;
use super::crowd::{Aims, Bearings, Bodies, Crowd, Manners, Motions, Senses, get, locate};
use super::sort::CellList;
use super::{PACKS, Step};
use crate::engine::gait::Gait;
use crate::engine::state::{Walker, pack_headings, unpack_heading, unpack_headings};
use crate::geometry::{Wall, WallGrid};
use crate::model::detours::{INTERVAL, SAMPLE_REACH, Survey, TURNING_TIME, WALL_FADE};
use crate::population::Body;
use crate::simd::{LANES, Vectors, for_each_lane};

pub fn run(step: Step, cells: &CellList, crowd: &mut Crowd) {
    let Crowd { motions, bodies, bearings, aims, senses, manners, .. } = crowd;
    let all = Everyone { step, cells, motions, senses };
    let chunks = (
        bodies.par_chunks(PACKS),
        bearings.par_chunks_mut(PACKS),
        aims.par_chunks_mut(PACKS),
        manners.par_chunks_mut(PACKS),
    );
    let chunks = chunks.into_par_iter().with_max_len(1).enumerate();
    chunks.for_each(|(index, (bodies, bearings, aims, manners))| {
        let packs = bodies.iter().zip(bearings).zip(aims).zip(manners).zip(index * PACKS..);
        dispatch!(step.level, simd => for ((((bodies, bearings), aims), manners), pack) in packs {
            all.prepare(simd, pack, (bodies, bearings), aims, manners);
        });
    });
}

#[derive(Clone, Copy)]
struct Everyone<'a> {
    step: Step<'a>,
    cells: &'a CellList,
    motions: &'a [Motions],
    senses: &'a [Senses],
}

impl Everyone<'_> {
    #[inline(always)]
    fn prepare<S: Simd>(
        &self,
        simd: S,
        pack: usize,
        (bodies, bearings): (&Bodies, &mut Bearings),
        aims: &mut Aims,
        manners: &mut Manners,
    ) {
        let (Step { world, laws, clock, .. }, words) =
            (self.step, |words| u32x8::load_array(simd, words));
        // A ghost keeps what it has copied from its person.
        let is_person = (words(bodies.id) & Body::GHOST).simd_eq(0);
        let walks = words(aims.start).simd_le(clock.end())
            & f32x8::load_array(simd, bodies.speed).simd_gt(0.0)
            & !words(bearings.heading).simd_eq(0);
        let (status, standing) = (words(manners.status), u32x8::splat(simd, Gait::STANDING));
        // The drive of someone who stands is the spring that leads back to their place.
        let stops = is_person & !walks & !(status & 0xffff_0000).simd_eq(standing);
        let drive = Vectors::zero(simd).where_else(stops, Vectors::load(simd, &aims.drive));
        let rank = walks.select(words(self.senses[pack].surroundings) & 0xffff_0000, standing);
        aims.drive = drive.to_arrays();
        manners.status = is_person.select(status & 0xffff | rank, status).to_array();

        let (Some(law), Some(views)) = (&laws.detours, &world.site.views) else { return };
        let steers = is_person & walks & (status & Gait::DIRECT).simd_eq(0);
        let mut detour = unpack_headings(simd, manners.detour);
        if clock.end() / INTERVAL != clock.tick / INTERVAL {
            let mut aims = [0.0; LANES];
            let is_everyones_turn = (clock.end() / INTERVAL).is_multiple_of(2);
            let looks = if is_everyones_turn { steers } else { steers & !detour.y.simd_eq(0.0) };
            for_each_lane(
                looks,
                #[inline(always)]
                |lane| {
                    let (position, route) =
                        (self.motions[pack].position(lane), unpack_heading(bearings.heading[lane]));
                    let has_field = manners.status[lane] & Gait::OWN_PATH == 0;
                    let lookout = Lookout {
                        simd,
                        all: *self,
                        own: pack * LANES + lane,
                        position,
                        views: (views, views.list_at(position)),
                        field: has_field.then(|| Walker::field_in(bearings.flags[lane])),
                        route,
                    };
                    aims[lane] = law.aim(&lookout, route);
                },
            );
            detour.y = f32x8::load_array(simd, aims);
        }
        let share = (clock.hold(&world.scales) / TURNING_TIME).min(1.0);
        detour.x = (detour.y - detour.x).mul_add(share, detour.x);
        detour = detour.where_else(steers, Vectors::zero(simd));
        manners.detour = pack_headings(detour);

        let steps = (words(bearings.flags) & Walker::IN_THE_OPEN) >> Walker::CLEARANCE_SHIFT;
        let clearance = steps.bitcast::<i32x8<S>>().to_float::<f32x8<S>>() * Walker::CLEARANCE_STEP;
        let fade = ((clearance - WALL_FADE[0]) / (WALL_FADE[1] - WALL_FADE[0])).max(0.0).min(1.0);
        let sine = detour.x * fade;
        let turn = Vectors { x: (-sine).mul_add(sine, 1.0).sqrt(), y: sine };
        bearings.heading = pack_headings(unpack_headings(simd, bearings.heading).rotate(turn));
    }
}

/// One person who compares their rays.
struct Lookout<'a, S> {
    simd: S,
    all: Everyone<'a>,
    own: usize,
    position: IVec2,
    /// The grid of walls in view, and their list in it.
    views: (&'a WallGrid, u32),
    /// `None` for someone with a path of their own, which is taken to go straight on.
    field: Option<u32>,
    route: Vec2,
}

impl<S: Simd> Lookout<'_, S> {
    #[inline(always)]
    fn walls(&self) -> impl Iterator<Item = &Wall> {
        self.all.step.world.site.walls_in(self.views.0, self.views.1)
    }

    /// The end of a way, on the lattice.
    #[inline(always)]
    fn place(&self, way: Vec2) -> IVec2 {
        let site = &self.all.step.world.site;
        site.seam.wrap(self.position + (way * site.lattice.per_metre).as_ivec2()).max(IVec2::ZERO)
    }
}

impl<S: Simd> Survey for Lookout<'_, S> {
    #[inline(always)]
    fn free_length(&self, ray: Vec2, range: f32) -> f32 {
        let lattice = &self.all.step.world.site.lattice;
        self.walls()
            .fold(range, |least, wall| least.min(wall.along_ray(lattice, self.position, ray)))
    }

    #[inline(always)]
    fn crowd(&self, way: Vec2) -> (f32, Vec2) {
        let (Everyone { step, cells, motions, senses }, place) = (self.all, self.place(way));
        let lattice = &step.world.site.lattice;
        let (simd, own) = (self.simd, self.own as u32);
        let (mut least, mut people) =
            (f32x8::splat(simd, SAMPLE_REACH * SAMPLE_REACH), u32x8::splat(simd, own));
        // Whole packs are looked at, as those outside a row are too far off anyway.
        for row in cells.close_by(place) {
            let packs = row.start / LANES..row.end.div_ceil(LANES);
            for (pack, motions) in packs.clone().zip(&motions[packs]) {
                let squared = offsets(simd, place, motions, lattice.unit).length_squared();
                let others =
                    u32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]) + (pack * LANES) as u32;
                let is_nearer = squared.simd_lt(least) & !others.simd_eq(own);
                (least, people) =
                    (is_nearer.select(squared, least), is_nearer.select(others, people));
            }
        }
        let is_nearest = least.simd_eq(least.reduce_min());
        let nearest = is_nearest.select(people, u32x8::splat(simd, u32::MAX)).reduce_min() as usize;
        let (motions, lane) = locate(motions, nearest);
        let to_them = way + lattice.offset(place, motions.position(lane));
        let hides =
            |wall: &Wall| wall.has(Wall::OPAQUE) && wall.blocks(lattice, self.position, to_them);
        if nearest == self.own || self.walls().any(hides) {
            return (0.0, Vec2::ZERO);
        }
        let density = unpack_heading(senses[nearest / LANES].surroundings[lane]).x;
        (density * Gait::DENSITY_UNIT, get(&motions.velocity, lane))
    }

    #[inline(always)]
    fn route(&self, way: Vec2) -> Vec2 {
        let navigation = &self.all.step.world.navigation;
        self.field.map_or(self.route, |field| navigation.direction(field, self.place(way)))
    }
}
