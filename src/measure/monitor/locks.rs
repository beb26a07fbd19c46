//! Finding crowds that have locked, from two stills of everyone's place.
//!
//! At the back of a long queue people stand for minutes, and that is no lock. So a whole unbroken crowd is
//! judged: it has locked if most of those who want to go on got nowhere, and next to nobody got out of it.

use bytemuck::{Pod, Zeroable};
use glam::IVec2;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::engine::Sample;
use crate::geometry::{Site, Zone};
use crate::measure::Clusters;
use crate::world::World;

/// Ticks between two stills, and the least that will do at the end of a run.
const WINDOW: u32 = 300_000;
const LAST_WINDOW: u32 = 200_000;
/// Someone has got nowhere if they are this near where they were, m, and slower than this, m/s. One who
/// has gone round and come back is faster.
const NOWHERE: f32 = 1.0;
const STANDSTILL: f32 = 0.25;
/// A free speed below this would get nobody far enough to tell, m/s.
const SLOWEST: f32 = 0.1;
/// So many may get out of a crowd that has locked. A door of 0.5 m lets out ten times as many.
const TRICKLE: usize = 2;

/// What someone is about.
#[derive(Clone, Copy, PartialEq)]
pub enum Activity {
    Walking = 1,
    /// To set off, at a waypoint, in a queue or for a door; or they have fallen.
    Waiting,
    /// At a waypoint, so that a crowd round them is a queue.
    Served,
}

#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
struct Seen {
    position: IVec2,
    id: u32,
    /// An [`Activity`].
    activity: u16,
    is_slow: u16,
}

/// The last still, in order of ID.
#[derive(Default, Serialize, Deserialize)]
pub struct Stills {
    pub tick: u32,
    #[serde(with = "crate::packed")]
    people: Vec<Seen>,
}

impl Stills {
    pub fn is_due(&self, now: u32, is_last: bool) -> bool {
        let age = now.saturating_sub(self.tick);
        if self.people.is_empty() {
            !is_last
        } else {
            age >= if is_last { LAST_WINDOW } else { WINDOW }
        }
    }

    /// Takes a new still. Returns each lock since the last: how many are in it, and the place of one near its middle.
    pub fn compare(
        &mut self,
        world: &World,
        now: u32,
        people: &[Sample],
        activity: impl Fn(usize) -> Activity + Sync,
    ) -> Vec<(usize, IVec2)> {
        let seen = |&Sample { position, velocity, id, .. }: &Sample| {
            let can_walk = world.population.bodies[id as usize - 1].speed >= SLOWEST;
            let activity = if can_walk { activity(id as usize - 1) } else { Activity::Waiting };
            Seen {
                position,
                id,
                activity: activity as u16,
                is_slow: (velocity.length() < STANDSTILL).into(),
            }
        };
        let mut people: Vec<Seen> = people.par_iter().with_min_len(4096).map(seen).collect();
        people.par_sort_unstable_by_key(|person| person.id);
        let earlier = std::mem::replace(self, Self { tick: now, people });
        let mut later = self.people.iter().peekable();
        let mut find = |id: u32| {
            while later.next_if(|after| after.id < id).is_some() {}
            later.next_if(|after| after.id == id)
        };
        let change = Change {
            site: &world.site,
            span: [earlier.tick, now],
            people: earlier.people.iter().map(|before| (before, find(before.id))).collect(),
        };
        change.locks()
    }
}

/// Someone in the earlier still, and in the later if they are still present.
type Pair<'a> = (&'a Seen, Option<&'a Seen>);

struct Change<'a> {
    site: &'a Site,
    /// The ticks of the two stills.
    span: [u32; 2],
    people: Vec<Pair<'a>>,
}

fn is_walking(&(before, after): &Pair) -> bool {
    [Some(before), after].iter().flatten().all(|seen| seen.activity == Activity::Walking as u16)
}

impl Change<'_> {
    fn is_stuck(&self, pair @ &(before, after): &Pair) -> bool {
        let site @ Site { seam, panels, lattice, .. } = self.site;
        let is_still_there = |after: &Seen| {
            let way = seam.between(panels.in_plan(before.position), panels.in_plan(after.position));
            lattice.offset(IVec2::ZERO, way).length() < NOWHERE
                && (site.level(before.position).1 - site.level(after.position).1).abs()
                    < NOWHERE.into()
        };
        is_walking(pair) && after.is_some_and(|after| after.is_slow != 0 && is_still_there(after))
    }

    fn locks(&self) -> Vec<(usize, IVec2)> {
        let stuck = Vec::from_iter(
            self.people.iter().filter(|pair| self.is_stuck(pair)).map(|pair| pair.0.position),
        );
        if stuck.is_empty() {
            return Vec::new();
        }
        let mut crowds =
            Clusters::new(self.site, self.people.iter().map(|pair| pair.0.position).enumerate());
        let members = stuck.into_iter().map(|position| {
            Vec::from_iter(crowds.take(position).into_iter().map(|at| self.people[at]))
        });
        members.filter_map(|members| self.lock(&members)).collect()
    }

    /// Whether someone is served, or stands at a door that has opened or closed between the stills.
    fn explains_a_wait(&self, &(before, after): &Pair) -> bool {
        let Site { zones, lattice, doors, .. } = self.site;
        let has_changed = |door: u32| {
            doors[door as usize - 1]
                .next_change(self.span[0])
                .is_some_and(|tick| tick <= self.span[1])
        };
        [Some(before), after].iter().flatten().any(|seen| {
            seen.activity == Activity::Served as u16
                || zones
                    .at(Zone::DOOR, lattice, seen.position)
                    .any(|(_, zone, _)| has_changed(zone.door))
        })
    }

    fn lock(&self, members: &[Pair]) -> Option<(usize, IVec2)> {
        let stuck = Vec::from_iter(
            members.iter().filter(|pair| self.is_stuck(pair)).map(|pair| pair.0.position),
        );
        let walking = || members.iter().filter(|pair| is_walking(pair));
        if stuck.is_empty()
            || 2 * stuck.len() < walking().count()
            || members.iter().any(|pair| self.explains_a_wait(pair))
        {
            return None;
        }
        let square = |seen: &Seen| Clusters::square(self.site, seen.position);
        let ground = FxHashSet::from_iter(members.iter().map(|pair| square(pair.0)));
        let has_left = |pair: &&Pair| {
            pair.1.is_none_or(|after| {
                !Clusters::block(square(after)).any(|near| ground.contains(&near))
            })
        };
        if members.iter().filter(has_left).count() > TRICKLE {
            return None;
        }
        let middle = stuck.iter().map(|position| position.as_i64vec2()).sum::<glam::I64Vec2>()
            / stuck.len() as i64;
        let nearest = stuck
            .iter()
            .min_by_key(|position| (position.as_i64vec2() - middle).abs().element_sum())?;
        Some((stuck.len(), *nearest))
    }
}
