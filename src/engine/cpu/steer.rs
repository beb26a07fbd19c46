//! What people take from the site at a sort: their direction, and what is near them.

use fearless_simd::{dispatch, prelude::*};
use rayon::prelude::*;

use super::crowd::{Aims, Bearings, Bodies, Crowd, Motions, locate};
use super::{CHUNK, PACKS, Step, TASK, WallPair};
use crate::engine::state::{Walker, pack_headings};
use crate::geometry::{Item, Wall};
use crate::navigation::{Footholds, Lookups};
use crate::simd::LANES;

/// Fills `walls` with those that each chunk's people may touch before the next sort.
pub fn run(step: Step, crowd: &mut Crowd, walls: &mut Vec<Vec<WallPair>>) {
    let count = crowd.count;
    walls.resize_with(count.div_ceil(CHUNK), Vec::new);
    let chunks = (
        crowd.motions.par_chunks(PACKS),
        crowd.bodies.par_chunks(PACKS),
        crowd.bearings.par_chunks_mut(PACKS),
        crowd.aims.par_chunks_mut(PACKS),
        crowd.footholds.par_chunks_mut(PACKS),
        walls,
    );
    let chunks = chunks.into_par_iter().with_max_len(TASK).enumerate();
    chunks.for_each_init(
        Vec::new,
        |listed, (index, (motions, bodies, bearings, aims, footholds, walls))| {
            let people = (count - index * CHUNK).min(CHUNK);
            let chunk = Chunk { step, people, motions, bodies, bearings, aims, footholds };
            dispatch!(step.level, simd => chunk.run(simd, listed, walls));
        },
    );
}

struct Chunk<'a> {
    step: Step<'a>,
    people: usize,
    motions: &'a [Motions],
    bodies: &'a [Bodies],
    bearings: &'a mut [Bearings],
    aims: &'a mut [Aims],
    footholds: &'a mut [Footholds],
}

/// One of the chunk, and a wall that is listed near them.
type Listed<'a> = (u32, &'a Wall);

impl<'a> Chunk<'a> {
    #[inline(always)]
    fn run<S: Simd>(mut self, simd: S, listed: &mut Vec<Listed<'a>>, walls: &mut Vec<WallPair>) {
        let mut lookups = Lookups::<PACKS>::default();
        for (pack, (motions, bearings)) in
            (0..PACKS).zip(self.motions.iter().zip(&mut *self.bearings))
        {
            (lookups.x[pack], lookups.y[pack]) = (motions.x, motions.y);
            lookups.field[pack] = bearings.flags.map(Walker::field_in);
            bearings.flags = bearings
                .flags
                .map(|flags| flags & (Walker::LASTING | Walker::GONE) | Walker::IN_THE_OPEN);
        }
        self.read_lists(listed);
        self.keep_facing(listed);
        walls.clear();
        for listed in listed.chunk_by(|a, b| a.0 == b.0) {
            self.look_at_walls(listed, &mut lookups, walls);
        }
        if self.step.clock.refreshes != 0 {
            self.step.world.navigation.look_up(
                simd,
                &lookups,
                self.footholds,
                #[inline(always)]
                |pack, directions| {
                    self.bearings[pack].heading = pack_headings(directions);
                },
            );
        }
    }

    /// Notes the marks within reach, and finds the walls that are listed near each person.
    ///
    /// The tables may be far larger than the cache. Each loop does little but load from one of
    /// them, so that its misses overlap.
    #[inline(always)]
    fn read_lists(&mut self, listed: &mut Vec<Listed<'a>>) {
        let site = &*self.step.world.site;
        let (mut near, mut count) = ([0; CHUNK], 0);
        for (at, (motions, aims)) in
            (0..CHUNK).step_by(LANES).zip(self.motions.iter().zip(&mut *self.aims))
        {
            for lane in 0..LANES {
                (aims.nearby[lane], near[count % CHUNK]) =
                    (site.near.list_at(motions.position(lane)), (at + lane) as u32);
                count += usize::from((aims.nearby[lane] != 0) & (at + lane < self.people));
            }
        }
        let place = |own: u32| (own as usize / LANES, own as usize % LANES);
        let items =
            |&own: &u32| (own, site.near.items(self.aims[place(own).0].nearby[place(own).1]));
        let lists: Vec<_> = near[..count].iter().map(items).collect();
        listed.clear();
        for (own, items) in lists {
            let (pack, lane) = place(own);
            for item in items {
                let position = self.motions[pack].position(lane);
                match item {
                    Item::Wall(index) => listed.push((own, &site.walls[index])),
                    Item::Line(line)
                        if site.marks.lines[line].distance(&site.lattice, position)
                            >= site.reach => {}
                    Item::Line(_) | Item::Target => {
                        self.bearings[pack].flags[lane] |= Walker::NEAR_MARK
                    }
                }
            }
        }
    }

    /// Keeps the walls that may face someone before the next sort. The nearest is among them.
    #[inline(always)]
    fn keep_facing(&self, listed: &mut Vec<Listed<'a>>) {
        // The millimetre covers rounding.
        let (lattice, leeway) =
            (&self.step.world.site.lattice, self.step.world.scales.slack + 0.001);
        let may_face = |&(own, wall): &Listed| {
            let (motions, lane) = locate(self.motions, own as usize);
            wall.may_face(lattice, motions.position(lane), leeway)
        };
        // This only starts all the misses at once. The next loop is too long for many to overlap.
        std::hint::black_box(
            listed.iter().fold(0, |bits, (_, wall)| bits | wall.flags | wall.start.x as u32),
        );
        let mut kept = 0;
        for k in 0..listed.len() {
            listed[kept] = listed[k];
            kept += usize::from(may_face(&listed[k]));
        }
        listed.truncate(kept);
    }

    /// Takes in the walls that are `listed` near one person.
    #[inline(always)]
    fn look_at_walls(
        &mut self,
        listed: &[Listed],
        lookups: &mut Lookups<PACKS>,
        walls: &mut Vec<WallPair>,
    ) {
        let (site, navigation) = (&*self.step.world.site, &*self.step.world.navigation);
        let (pack, lane) = (listed[0].0 as usize / LANES, listed[0].0 as usize % LANES);
        let (position, flags) =
            (self.motions[pack].position(lane), &mut self.bearings[pack].flags[lane]);
        let nearest = site.clearance_among(listed.iter().map(|pair| pair.1), position);
        if nearest.distance < site.reach {
            *flags = *flags & !Walker::IN_THE_OPEN | Walker::clearance_flags(nearest.distance);
        }
        if nearest.distance < navigation.shy_within {
            *flags |= Walker::BESIDE_WALL;
        }
        let touching = self.bodies[pack].radius[lane] + self.step.world.scales.slack;
        if nearest.distance < touching {
            let close = listed
                .iter()
                .filter(|(_, wall)| wall.clearance(&site.lattice, position).distance < touching);
            walls.extend(close.map(|&(own, &wall)| WallPair { own, wall }));
        }
        // Right at a thin wall, the field's cell takes in nodes from the other side. So someone
        // squeezed that close reads it two spacings out.
        let shortfall = 2.0 * navigation.tiles.finest(&site.lattice) - nearest.distance;
        let lookout = position + site.lattice.units(nearest.away * shortfall.max(0.0));
        [lookups.x[pack][lane], lookups.y[pack][lane]] = lookout.into();
    }
}
