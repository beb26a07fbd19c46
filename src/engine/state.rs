//! The state of the people present. Twin of `shaders/shared/types.wgsl`.

use bytemuck::{Pod, Zeroable};
use fearless_simd::{f32x8, i32x8, prelude::*};
use glam::{IVec2, Vec2};
use serde::{Deserialize, Serialize};

use super::extras::Extra;
use super::gait::Gait;
use crate::population::Body;
use crate::simd::{LANES, Vectors};
use crate::world::World;

#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct Motion {
    pub position: IVec2,
    /// m/s.
    pub velocity: Vec2,
}

/// What a person carries from step to step that nobody else needs to see.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct Walker {
    /// Propulsion and avoidance, held from one refresh to the next, m/s².
    pub drive: Vec2,
    /// At the end of the last step, m/s².
    pub acceleration: Vec2,
    /// The desired direction, packed by [`pack_heading`].
    pub heading: u32,
    /// Their list in the site's `near` grid. It is zero only if nothing is within reach.
    pub nearby: u32,
    /// The tick at which they set off. After that, yielding moves it on as they keep pace.
    pub start: u32,
    /// Flags, and their navigation field in the upper half.
    pub flags: u32,
}

impl Walker {
    /// They have yet to take a step since setting off, and may stand deep inside their target.
    pub const NEW: u32 = 1;
    /// They have overlapped something ever since they entered. Their speed is limited until they
    /// come free, so that the energy of an overlap that was merely typed in flings nobody.
    pub const SETTLING: u32 = 2;
    /// They have left, or are a ghost. Nothing moves them.
    pub const GONE: u32 = 4;
    /// They are so near a wall that their heading shies from it, and tells little of where they go.
    pub const BESIDE_WALL: u32 = 8;
    /// A measurement line or the outline of a target is within reach.
    pub const NEAR_MARK: u32 = 16;
    /// These bits count steps of [`Walker::CLEARANCE_STEP`] that they were from any wall at the
    /// last sort. All are set if no wall is within reach.
    pub const IN_THE_OPEN: u32 = 127 << Self::CLEARANCE_SHIFT;
    pub const CLEARANCE_SHIFT: u32 = 9;
    /// m.
    pub const CLEARANCE_STEP: f32 = 1.0 / 128.0;
    /// The bits that outlast a sort.
    pub const LASTING: u32 = 0xffff << 16 | Self::NEW | Self::SETTLING;
    /// m/s.
    pub const SETTLING_SPEED: f32 = 1.0;
    /// The sum of overlaps below which someone has come free, m.
    pub const SETTLED_OVERLAP: f32 = 0.005;

    /// The `start` of someone who is told to keep their place.
    pub const HELD: u32 = u32::MAX - 1;

    /// Someone who has left.
    pub const LEFT: Self = Self {
        drive: Vec2::ZERO,
        acceleration: Vec2::ZERO,
        heading: 0,
        nearby: 0,
        start: 0,
        flags: Self::GONE | Self::IN_THE_OPEN,
    };

    pub fn new(field: u32, start: u32) -> Self {
        Self { start, flags: field << 16 | Self::NEW | Self::SETTLING, ..Self::default() }
    }

    #[inline(always)]
    pub fn field_in(flags: u32) -> u32 {
        flags >> 16
    }

    /// The bits for a wall within reach, `distance` metres off.
    #[inline(always)]
    pub fn clearance_flags(distance: f32) -> u32 {
        let most = (Self::IN_THE_OPEN >> Self::CLEARANCE_SHIFT) - 1;
        ((distance / Self::CLEARANCE_STEP) as u32).min(most) << Self::CLEARANCE_SHIFT
    }

    /// Whether a wall was within reach at the last sort, and perhaps within `distance` metres.
    #[inline(always)]
    pub fn had_wall_within(flags: u32, distance: f32) -> bool {
        let bits = flags & Self::IN_THE_OPEN;
        bits != Self::IN_THE_OPEN
            && (bits >> Self::CLEARANCE_SHIFT) as f32 * Self::CLEARANCE_STEP < distance
    }

    #[cfg(test)]
    pub fn field(&self) -> u32 {
        Self::field_in(self.flags)
    }

    #[cfg(test)]
    pub fn has(&self, flags: u32) -> bool {
        self.flags & flags != 0
    }
}

/// As WGSL's `pack2x16snorm`.
#[inline(always)]
pub fn pack_heading(heading: Vec2) -> u32 {
    let packed = crate::simd::round(heading * 32767.0);
    (packed.x & 0xffff | packed.y << 16) as u32
}

#[inline(always)]
pub fn unpack_heading(bits: u32) -> Vec2 {
    Vec2::new((bits as i16).into(), ((bits >> 16) as i16).into()) * (1.0 / 32767.0)
}

#[inline(always)]
pub fn pack_headings<S: Simd>(headings: Vectors<S>) -> [u32; LANES] {
    let [x, y] = headings.scale(32767.0).round();
    bytemuck::cast((x & 0xffff | y << 16).to_array())
}

#[inline(always)]
pub fn unpack_headings<S: Simd>(simd: S, words: [u32; LANES]) -> Vectors<S> {
    let words = i32x8::load_array(simd, bytemuck::cast(words));
    let (x, y) = ((words << 16 >> 16).to_float::<f32x8<S>>(), (words >> 16).to_float());
    Vectors { x, y }.scale(1.0 / 32767.0)
}

/// One entry in each array for each person. The layouts are those of checkpoints, so a change to one
/// needs a new version of that format.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct State {
    #[serde(with = "crate::packed")]
    pub motion: Vec<Motion>,
    #[serde(with = "crate::packed")]
    pub bodies: Vec<Body>,
    #[serde(with = "crate::packed")]
    pub walkers: Vec<Walker>,
    /// Empty for a plain model.
    #[serde(with = "crate::packed")]
    pub extras: Vec<Extra>,
    /// Empty unless the model has the block `walking`, which the first release lacked.
    #[serde(with = "crate::packed", default)]
    pub gaits: Vec<Gait>,
}

impl State {
    /// The people who are present from the start, at rest.
    pub fn initial(world: &World) -> Self {
        let count = world.population.positions.len();
        let mut state = Self {
            motion: Vec::with_capacity(count),
            bodies: Vec::with_capacity(count),
            walkers: Vec::with_capacity(count),
            ..Self::default()
        };
        state.add(world, 0, 0);
        state
    }

    /// Adds the standing people from the index `first` on, as they are on entering at `tick`.
    pub fn add(&mut self, world: &World, first: usize, tick: u32) {
        let (population, is_plain) = (&world.population, world.model.is_plain());
        let has_walking = world.model.has_walking();
        for (group, index, position) in population.standing().filter(|person| person.1 >= first) {
            let start = tick.saturating_add(population.delays[index]);
            self.motion.push(Motion { position, velocity: Vec2::ZERO });
            self.bodies.push(population.bodies[index]);
            self.walkers.push(Walker::new(population.first_field(group, index), start));
            self.extras.extend((!is_plain).then(|| Extra::new(group.form(index))));
            self.gaits.extend(has_walking.then(|| Gait::new(group.profile(index).urgency as u32)));
        }
    }
}

/// Something that happened to a person in the step that ended at `tick`.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
pub struct Event {
    pub tick: u32,
    pub id: u32,
    pub kind: u32,
    /// The line crossed, the target reached, or the escalator on which they are held up.
    pub index: u32,
}

impl Event {
    pub const ENTERED: u32 = 0;
    pub const CROSSED_FORWARD: u32 = 1;
    pub const CROSSED_BACKWARD: u32 = 2;
    pub const ARRIVED: u32 = 3;
    pub const FELL: u32 = 4;
    /// On an escalator, for the first time.
    pub const HELD_UP: u32 = 5;

    pub fn is_crossing(&self) -> bool {
        matches!(self.kind, Self::CROSSED_FORWARD | Self::CROSSED_BACKWARD)
    }
}

/// A person in a frame.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct Sample {
    pub position: IVec2,
    pub velocity: Vec2,
    /// Zero for someone who has left.
    pub id: u32,
    /// The way that their body faces; for a disc, their desired direction.
    pub heading: u32,
}

impl Sample {
    /// The way they face: a unit vector, along x if they have nowhere to go.
    pub fn facing(&self) -> Vec2 {
        unpack_heading(self.heading).normalize_or(Vec2::X)
    }
}
