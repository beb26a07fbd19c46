//! What the host tells each person, in a world that is guided. Twin of `shaders/shared/types.wgsl`.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

use crate::geometry::{DoorState, Site, Zone};
use crate::population::Body;
use crate::world::World;

/// People per m² near joins that the GPU engine has room for ghosts of.
const GHOST_DENSITY: f32 = 16.0;

#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct Order {
    pub field: u32,
    /// The way to go in place of the field's, packed; or zero.
    pub heading: u32,
    /// Whether to keep their place.
    pub is_held: u32,
    /// In each half, the number of a door that lets them through, or zero.
    pub permit: u32,
    /// Free speeds on the level, up a stair and down one, m/s.
    pub speeds: [f32; 3],
    pub flags: u32,
}

impl Order {
    /// They wait for a door, and so neither step back nor take a detour for getting nowhere.
    pub const PATIENT: u32 = 1;
    /// They make for a spot of their own, in a queue or a waiting area.
    pub const TO_SPOT: u32 = 2;

    /// The numbers of the doors that let them through, or zeros.
    #[inline]
    pub fn permits(&self) -> [u32; 2] {
        [self.permit & 0xffff, self.permit >> 16]
    }

    /// Puts one door's number in the place of another's, of which either may be zero.
    pub fn replace_permit(&mut self, old: u32, new: u32) {
        let mut permits = self.permits();
        permits
            .iter_mut()
            .find(|permit| **permit == old)
            .into_iter()
            .for_each(|permit| *permit = new);
        self.permit = permits[0] | permits[1] << 16;
    }

    /// Everyone's at the start, in order of ID; none unless the world is guided.
    pub fn initial(world: &World) -> Vec<Self> {
        let population = &world.population;
        let groups = population.groups.iter().filter(|_| world.is_guided());
        let people = groups.flat_map(|group| group.people.clone().map(move |index| (group, index)));
        let order = |(group, index): (_, usize)| {
            let [up, down] = population.stair_speeds.get(index).copied().unwrap_or_default();
            let is_held =
                population.itineraries.of(index).first().is_some_and(|stop| stop.is_in_place);
            Self {
                field: population.first_field(group, index),
                is_held: is_held.into(),
                speeds: [population.bodies[index].speed, up, down],
                ..Self::default()
            }
        };
        people.map(order).collect()
    }
}

/// For each door in these states, whether it stops those who have no permit.
pub fn barred(site: &Site, states: &[DoorState]) -> Vec<u32> {
    let doors = site.doors.iter().zip(states);
    doors
        .map(|(door, &state)| u32::from(door.max_flow.is_some() || state != DoorState::Open))
        .collect()
}

/// The most ghosts at one time that the GPU engine has room for.
pub fn ghost_capacity(world: &World) -> u32 {
    let zones = world.site.zones.all.iter().filter(|zone| zone.kind == Zone::NEAR_JOIN);
    let area: f32 = zones.map(|zone| 2.0 * zone.half_width * zone.length).sum();
    ((area * GHOST_DENSITY).ceil() as u32).min(Body::MOST_GHOSTS * world.planned())
}

/// What has changed since the last one.
pub struct Directive<'a> {
    /// Everyone's, and the stretch of them that holds all changes.
    pub orders: &'a [Order],
    pub changed: Range<usize>,
    /// As [`barred`].
    pub barred: Option<Vec<u32>>,
    /// The world with new fields.
    pub world: Option<Arc<World>>,
}
