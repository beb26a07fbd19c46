//! The state of the people present. Twin of `shaders/shared/types.wgsl`.

use bytemuck::{Pod, Zeroable};
use glam::{IVec2, Vec2};

use crate::population::Body;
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
    /// Their list in the site's `near` grid, or zero if nothing is within reach.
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
    pub const GONE: u32 = 4;
    /// They are so near a wall that their heading shies from it, and tells little of where they go.
    pub const BESIDE_WALL: u32 = 8;
    /// m/s.
    pub const SETTLING_SPEED: f32 = 1.0;
    /// The sum of overlaps below which someone has come free, m.
    pub const SETTLED_OVERLAP: f32 = 0.005;

    pub fn new(field: u32, start: u32) -> Self {
        Self { start, flags: field << 16 | Self::NEW | Self::SETTLING, ..Self::default() }
    }

    #[inline(always)]
    pub fn field(&self) -> u32 {
        self.flags >> 16
    }

    #[inline(always)]
    pub fn has(&self, flags: u32) -> bool {
        self.flags & flags != 0
    }

    /// `velocity` after half a step of `dt` seconds at the stored acceleration.
    #[inline(always)]
    pub fn kick(&self, velocity: Vec2, dt: f32) -> Vec2 {
        let kicked = velocity + self.acceleration * (0.5 * dt);
        if self.has(Self::SETTLING) {
            kicked.clamp_length_max(Self::SETTLING_SPEED)
        } else {
            kicked
        }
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

/// One entry in each array for each person.
#[derive(Clone, Default)]
pub struct State {
    pub motion: Vec<Motion>,
    pub bodies: Vec<Body>,
    pub walkers: Vec<Walker>,
}

impl State {
    /// The people who are present from the start, at rest.
    pub fn initial(world: &World) -> Self {
        let population = &world.population;
        let mut state = Self::default();
        for (group, index, position) in population.standing() {
            state.motion.push(Motion { position, velocity: Vec2::ZERO });
            state.bodies.push(population.bodies[index]);
            state.walkers.push(Walker::new(group.field, population.delays[index]));
        }
        state
    }
}

/// Something that happened to a person in the step that ended at `tick`.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
pub struct Event {
    pub tick: u32,
    pub id: u32,
    pub kind: u32,
    /// The line crossed, or the target reached.
    pub index: u32,
}

impl Event {
    pub const ENTERED: u32 = 0;
    pub const CROSSED_FORWARD: u32 = 1;
    pub const CROSSED_BACKWARD: u32 = 2;
    pub const ARRIVED: u32 = 3;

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
    pub heading: u32,
}

impl Sample {
    /// The way they face: a unit vector, along x if they have nowhere to go.
    pub fn facing(&self) -> Vec2 {
        unpack_heading(self.heading).normalize_or(Vec2::X)
    }
}
