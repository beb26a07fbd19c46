//! The search round one pack: what its people see ahead, and whom they might meet.
//!
//! A first loop over the candidates only marks them. About half are then ahead of someone, and a
//! few in a hundred are close or on a collision course.

use std::ops::Range;

use fearless_simd::{f32x8, mask32x8, prelude::*, u32x8};
use glam::{IVec2, Vec2};

use super::candidates::{FAR_AWAY, Group, Own, SLOTS, Tray, Window, offsets};
use super::crowd::{Bearings, Bodies, Manners, Motions};
use super::screens::Screens;
use super::sort::CellList;
use super::walking::Deciding;
use super::{Laws, Step};
use crate::engine::extras::{Memory, Pose};
use crate::engine::state::{Walker, unpack_headings};
use crate::model::avoidance::Avoidance;
use crate::model::walking::Obstacle;
use crate::simd::{LANES, Vectors, Views, for_each_bit, signs};

/// A partner must be this far along someone's heading to be ahead of them, m. Rounding would
/// otherwise put people ahead of themselves.
const LEAST_AHEAD: f32 = 1e-5;

/// What the search reads of everyone.
#[derive(Clone, Copy)]
pub struct Everyone<'a> {
    pub cells: &'a CellList,
    pub motions: &'a [Motions],
    pub bodies: &'a [Bodies],
    pub bearings: &'a [Bearings],
    /// Empty unless the model has the block `walking`.
    pub manners: &'a [Manners],
    /// Empty for a plain model.
    pub poses: &'a [Pose],
    pub memories: &'a [Memory],
}

impl Everyone<'_> {
    /// Of a pack, with what their plans have made of them, m/s.
    #[inline(always)]
    pub fn free_speeds<S: Simd>(&self, simd: S, pack: usize) -> f32x8<S> {
        let speeds = match self.memories.as_chunks::<LANES>().0.get(pack) {
            Some(memories) => memories.map(|memory| memory.speed),
            None => self.bodies[pack].speed,
        };
        f32x8::load_array(simd, speeds)
    }
}

/// Two people who would be close or on a collision course if the other were the widest of bodies.
#[derive(Clone, Copy, Default)]
pub struct Encounter {
    /// In the sorted arrays.
    pub own: u32,
    pub other: u32,
    pub is_hidden: bool,
}

/// What a pack's people see ahead.
#[derive(Clone, Copy)]
pub struct Sums<S: Simd> {
    pub slowing: f32x8<S>,
    pub anticipation: [f32x8<S>; 4],
}

impl<S: Simd> Sums<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        let zero = f32x8::splat(simd, 0.0);
        Self { slowing: zero, anticipation: [zero; 4] }
    }
}

/// What the loops over a tray find.
pub struct Marks {
    /// For each candidate in turn, a bit for each lane that might meet them.
    pub met: [u8; SLOTS],
    /// For each slot, a bit for each lane from which a wall hides it.
    pub hidden: [u8; SLOTS],
    /// The slots of those who are ahead of anyone, and how many they are.
    seen: [u8; SLOTS],
    seen_count: usize,
}

pub struct Search<S: Simd> {
    /// The people of each row round a group, and the shift that brings the group over them.
    rows: Vec<(Range<usize>, i32)>,
    tray: Tray,
    marks: Marks,
    screens: Screens,
    obstacles: [Obstacle<S>; SLOTS],
    pub encounters: Vec<Encounter>,
}

impl<S: Simd> Search<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let marks = Marks { met: [0; SLOTS], hidden: [0; SLOTS], seen: [0; SLOTS], seen_count: 0 };
        Self {
            rows: Vec::with_capacity(16),
            tray: Tray::default(),
            marks,
            screens: Screens::default(),
            obstacles: [Obstacle::none(simd); SLOTS],
            encounters: Vec::with_capacity(4 * super::CHUNK),
        }
    }

    /// Appends the encounters of the first `people` of a pack, and gives their neighbours to their
    /// decision, if they are making one.
    #[inline(always)]
    pub fn round_pack(
        &mut self,
        simd: S,
        step: Step,
        all: Everyone,
        pack: usize,
        people: usize,
        mut deciding: Option<&mut Deciding<S>>,
    ) -> Sums<S> {
        let (site, scales, laws) = (&*step.world.site, &step.world.scales, step.laws);
        let (motions, bearings, unit) =
            (&all.motions[pack], &all.bearings[pack], site.lattice.unit);
        // Between refreshes only the lists of contacts are made anew.
        let refreshes = step.clock.refreshes != 0 && laws.looks_ahead;
        let range = if refreshes { scales.range } else { 2.0 * (scales.widest + scales.slack) };
        let looks = refreshes && (laws.slowing.is_some() || laws.anticipation.is_some());
        let gaits = deciding.is_some().then_some((all.bodies, all.manners));
        let seen = (looks || gaits.is_some()).then_some(all.bearings);
        let (mut sums, mut start) = (Sums::zero(simd), 0);
        while start < people {
            let group = Group::starting(simd, &all.cells.cells, motions, start, people);
            start += group.lanes.count_ones() as usize;
            let middle = group.low + (group.high - group.low) / 2;
            let (is_own, far) =
                (mask32x8::from_bitmask(simd, group.lanes.into()), Vec2::splat(FAR_AWAY));
            let own = Own {
                position: offsets(simd, middle, motions, unit)
                    .where_else(is_own, Vectors::splat(simd, far)),
                velocity: Vectors::load(simd, &motions.velocity),
                radii: f32x8::load_array(simd, all.bodies[pack].radius).max(0.0) + scales.widest,
                heading: unpack_headings(simd, bearings.heading),
                field: u32x8::load_array(simd, bearings.flags.map(Walker::field_in)),
            };
            self.screens.gather(site, motions, group);
            self.find_rows(step, all.cells, group, range);
            let (half, mut next_row) = (site.lattice.offset(middle, group.high), 0);
            while next_row < self.rows.len() {
                self.tray.clear();
                while let Some((row, shift)) = self.rows.get_mut(next_row) {
                    let window = Window { middle: middle + IVec2::X * *shift, half, range, unit };
                    self.tray.fill(simd, row, &window, all.motions, seen, gaits);
                    if row.start < row.end {
                        break;
                    }
                    next_row += 1;
                }
                let is_screened =
                    refreshes && self.screens.aim(site, middle, &own, &self.tray, range);
                let (Self { tray, marks, screens, obstacles, .. }, skin) =
                    (&mut *self, 2.0 * scales.slack);
                for &slot in tray.slots().iter().take_while(|_| is_screened) {
                    marks.hidden[usize::from(slot)] =
                        screens.hide(&tray.pairs(&own, slot)).to_bitmask() as u8;
                }
                match (&mut deciding, is_screened) {
                    (Some(deciding), true) => {
                        deciding.consider::<true>(tray, &own, skin, marks, obstacles)
                    }
                    (Some(deciding), false) => {
                        deciding.consider::<false>(tray, &own, skin, marks, obstacles)
                    }
                    (None, _) if !looks => mark::<S, false>(tray, &own, range, skin, marks),
                    (None, true) => {
                        mark::<S, true>(tray, &own, range, skin, marks);
                        look::<S, true>(tray, &own, laws, marks, &mut sums);
                    }
                    (None, false) => {
                        mark::<S, true>(tray, &own, range, skin, marks);
                        look::<S, false>(tray, &own, laws, marks, &mut sums);
                    }
                }
                self.list_encounters(pack * LANES, is_screened);
            }
        }
        sums
    }

    #[inline(always)]
    fn find_rows(&mut self, step: Step, cells: &CellList, group: Group, range: f32) {
        let site = &step.world.site;
        let images =
            site.seam.images([group.low.x, group.high.x], (range * site.lattice.per_metre) as i32);
        self.rows.clear();
        for shift in std::iter::once(0).chain(images) {
            for row in
                cells.around(group.low + IVec2::X * shift, group.high + IVec2::X * shift, range)
            {
                self.rows.push((row, shift));
            }
        }
    }

    /// `first` is the index of the pack's first person.
    #[inline(always)]
    fn list_encounters(&mut self, first: usize, is_screened: bool) {
        let Self { tray, marks, encounters, .. } = self;
        for (met, slots) in marks.met.as_chunks().0.iter().zip(tray.slots().chunks(8)) {
            let met = u64::from_le_bytes(*met) & u64::MAX >> (64 - LANES * slots.len());
            for_each_bit(
                met,
                #[inline(always)]
                |bit| {
                    let (slot, lane) = (slots[bit / LANES], bit % LANES);
                    let (own, other) = ((first + lane) as u32, tray.index(slot));
                    let is_hidden =
                        is_screened & (marks.hidden[usize::from(slot)] >> lane & 1 == 1);
                    encounters.push(Encounter { own, other, is_hidden });
                    // Cheaper than a branch that is mispredicted once for everyone.
                    encounters.truncate(encounters.len() - usize::from(own == other));
                },
            );
        }
    }
}

// These two loops take most of a run's time. Out of line, each has all the registers.

/// Fills `met`, and `seen` if anyone `LOOKS`. Bodies within `skin` metres of each other are close.
#[inline(never)]
fn mark<S: Simd, const LOOKS: bool>(
    tray: &Tray,
    own: &Own<S>,
    range: f32,
    skin: f32,
    marks: &mut Marks,
) {
    own.radii.simd.vectorize(
        #[inline(always)]
        || {
            let (own, mut count) = (*own, 0);
            let (touching, range) = ((own.radii + skin) * (own.radii + skin), range * range);
            for (&slot, met) in tray.slots().iter().zip(&mut marks.met) {
                let pairs = tray.pairs(&own, slot);
                let in_range = signs(pairs.distance_squared() - range);
                let is_close = signs(pairs.distance_squared() - touching);
                *met = (Avoidance::might_apply(&pairs) & in_range | is_close)
                    .simd_lt(0)
                    .to_bitmask() as u8;
                if LOOKS {
                    let is_ahead = signs(own.heading.dot(Vectors { x: pairs.x, y: pairs.y }));
                    marks.seen[count % SLOTS] = slot;
                    count += usize::from((is_ahead & in_range).simd_lt(0).any_true());
                }
            }
            marks.seen_count = count;
        },
    );
}

/// Adds those who were seen to the sums.
#[inline(never)]
fn look<S: Simd, const SCREENED: bool>(
    tray: &Tray,
    own: &Own<S>,
    laws: &Laws,
    marks: &Marks,
    sums: &mut Sums<S>,
) {
    let simd = own.radii.simd;
    simd.vectorize(
        #[inline(always)]
        || {
            let (own, Sums { mut slowing, mut anticipation }) = (*own, *sums);
            let (slows, anticipates) =
                (laws.slowing.unwrap_or_default(), laws.anticipation.unwrap_or_default());
            let Vectors { x, y } = own.heading;
            let (own_along, own_left) =
                (own.heading.dot(own.position), own.heading.cross(own.position));
            for &slot in &marks.seen[..marks.seen_count] {
                let (at, mut least) = (tray.position(slot), f32x8::splat(simd, LEAST_AHEAD));
                if SCREENED {
                    let is_hidden =
                        mask32x8::from_bitmask(simd, marks.hidden[usize::from(slot)].into());
                    least = is_hidden.select(f32x8::splat(simd, FAR_AWAY), least);
                }
                let along = x.mul_add(at.x, y.mul_sub(at.y, own_along));
                let views = Views::new(along, (-y).mul_add(at.x, x.mul_sub(at.y, own_left)), least);
                let theirs = tray.intentions(&own, slot);
                anticipates.weigh(&views, theirs, &mut anticipation);
                slowing = slows.weight(&views).mul_add(anticipates.presence(theirs), slowing);
            }
            *sums = Sums { slowing, anticipation };
        },
    );
}
