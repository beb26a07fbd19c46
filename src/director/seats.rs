//! Spreading those who stay at a waypoint over it.

use glam::{DVec2, IVec2};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Charge;
use crate::geometry::{DoorState, Sampler, Segment};
use crate::navigation::Spot;
use crate::random::Stream;
use crate::world::World;

/// Each gets a square of this side if they can, m.
const SIDE: f64 = 0.7;
const DRAWS: usize = 24;
/// Within this of a door, someone who stands is in the way of those who use it, m.
const DOORWAY: f64 = 1.2;

/// Models without the block `walking` know no doorways, so that saved scenarios keep their meaning.
pub(super) fn is_in_doorway(world: &World, point: DVec2) -> bool {
    world.model.has_walking()
        && world.site.doors.iter().any(|door| door.line.distance(point) < DOORWAY)
}

#[derive(Default, serde::Serialize, serde::Deserialize)]
pub struct Seats {
    /// By target.
    #[serde(skip)]
    samplers: FxHashMap<usize, Sampler>,
    taken: FxHashSet<IVec2>,
}

impl Seats {
    /// The square that is now theirs, and the spot to go to. A waypoint may be drawn across a wall, so
    /// that is one which they see, or can see from one that they see.
    pub(super) fn find(
        &mut self,
        (world, doors): (&World, &[DoorState]),
        waypoint: usize,
        charge: &Charge,
        mut random: Stream,
    ) -> (Option<IVec2>, Option<Spot>) {
        let (site, radius) = (&*world.site, world.population.bodies[charge.index()].radius);
        let target = site.exits + waypoint;
        let area = || Sampler::new(&site.targets[target].intersection(&site.walkable));
        let sampler = self.samplers.entry(target).or_insert_with(area);
        let is_clear = |point: &DVec2| site.clearance(site.lattice.snap(*point)).distance >= radius;
        let own = site.lattice.local(site.panels.in_plan(charge.person.position))
            + site.corner_of_target(target as u32);
        let sees = |from: DVec2, to: DVec2| site.is_open_way(Segment(from, to), doors);
        let mut drawn =
            Vec::from_iter((0..DRAWS).map(|_| sampler.draw(&mut random)).filter(is_clear));
        if drawn.iter().any(|&point| !is_in_doorway(world, point)) {
            drawn.retain(|&point| !is_in_doorway(world, point));
        }
        let seen = Vec::from_iter(drawn.iter().copied().filter(|&point| sees(own, point)));
        let is_at_hand =
            |point: &&DVec2| seen.contains(point) || seen.iter().any(|&from| sees(from, **point));
        let square = |point: &DVec2| (point / SIDE).as_ivec2();
        let free = drawn.iter().filter(is_at_hand).find(|point| self.taken.insert(square(point)));
        let locate = |&point: &DVec2| {
            world.navigation.navmesh.as_ref()?.locate(site, site.lattice.snap(point))
        };
        (free.map(square), free.or(seen.first()).and_then(locate))
    }

    pub fn free(&mut self, square: Option<IVec2>) {
        square.inspect(|square| _ = self.taken.remove(square));
    }
}
