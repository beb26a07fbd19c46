//! What people carry only if the model has the block `walking`. Twin of `shaders/shared/gait.wgsl`.

use bytemuck::{Pod, Zeroable};

/// The pass `neighbours` writes the first two members and reads others' `status`. The pass `detours`
/// writes the last two and reads others' `surroundings`. So no pass reads what it is changing.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct Gait {
    /// What they remember of others closing in from the sides, m²/s².
    pub merging: f32,
    /// As of their last decision, packed like a heading: the density round them, in units of
    /// [`Gait::DENSITY_UNIT`], and their rank.
    pub surroundings: u32,
    /// Packed likewise: the sines of their turn off the route, and of the turn that they aim for.
    pub detour: u32,
    /// Flags, and in the upper half the rank that others see.
    pub status: u32,
}

impl Gait {
    /// These bits hold the number of their urgency.
    pub const URGENCY: u32 = 3;
    pub const ON_STAIR: u32 = 4;
    /// They are on an escalator, whose direction and speed have become their own.
    pub const RIDING: u32 = 8;
    /// They have been held up on an escalator, and an event has told of it.
    pub const HELD_UP: u32 = 16;
    /// Their direction comes from a path of their own, and not from their field.
    pub const OWN_PATH: u32 = 32;
    /// They ride, wait for a door or make for a spot close by, and so take no detour.
    pub const DIRECT: u32 = 64;
    /// They are about to step on an escalator, where even calm people close up.
    pub const BOARDING: u32 = 128;
    /// The flags that the pass `guide` sets anew.
    pub const GUIDED: u32 =
        Self::ON_STAIR | Self::RIDING | Self::OWN_PATH | Self::DIRECT | Self::BOARDING;
    /// The upper half of the `status` of someone who stands: a rank of -1.
    pub const STANDING: u32 = 0x8001 << 16;
    /// 1/m².
    pub const DENSITY_UNIT: f32 = 16.0;
    /// A rider is held up if they are slower than this share of the steps, further than this from
    /// where they stepped on, m.
    pub const HELD_UP_SHARE: f32 = 0.25;
    pub const BOARDING_LENGTH: f32 = 1.5;

    pub fn new(urgency: u32) -> Self {
        Self { status: urgency, ..Self::default() }
    }
}
