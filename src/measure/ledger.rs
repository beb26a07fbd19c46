//! When each person entered, and arrived or fell.

use std::collections::BTreeMap;

use crate::engine::Event;
use crate::summary::HeadCount;
use crate::time::seconds;
use crate::world::World;

const NEVER: u32 = u32::MAX;
/// In place of a target.
const GROUND: u32 = u32::MAX;
const REMOVED: u32 = u32::MAX - 1;

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub struct Entry {
    entered: u32,
    /// When they arrived or fell.
    ended: u32,
    target: u32,
}

impl Entry {
    pub fn entry_tick(&self) -> Option<u32> {
        (self.entered != NEVER).then_some(self.entered)
    }

    /// s.
    pub fn entry_time(&self) -> Option<f64> {
        self.entry_tick().map(seconds)
    }

    /// Whether someone with this delay has set off by the tick `now`, and has not fallen.
    pub fn is_afoot(&self, delay: u32, now: u32) -> bool {
        self.entered.saturating_add(delay) <= now && self.ended == NEVER
    }

    /// The time, s, and the target reached.
    pub fn arrival(&self) -> Option<(f64, usize)> {
        (self.ended != NEVER && self.target < REMOVED)
            .then(|| (seconds(self.ended), self.target as usize))
    }

    /// s.
    pub fn fall_time(&self) -> Option<f64> {
        (self.target == GROUND).then(|| seconds(self.ended))
    }
}

#[derive(serde::Serialize, serde::Deserialize)]
pub struct Ledger {
    /// In order of ID.
    #[serde(with = "crate::packed")]
    pub entries: Vec<Entry>,
    /// At each target.
    pub arrivals: Vec<u64>,
    pub count: HeadCount,
    /// For each escalator on which people were held up: the first tick, and how many they are.
    #[serde(default)]
    pub held_up: BTreeMap<u32, (u32, u64)>,
}

impl Ledger {
    pub fn new(world: &World) -> Self {
        let mut entries = Vec::with_capacity(world.planned() as usize);
        for group in &world.population.groups {
            let entered = if group.is_standing { 0 } else { NEVER };
            entries.resize(group.people.end, Entry { entered, ended: NEVER, target: 0 });
        }
        let (planned, present) = (entries.len() as u64, world.population.positions.len() as u64);
        let count =
            HeadCount { planned, entered: present, remaining: present, ..HeadCount::default() };
        Self { entries, arrivals: vec![0; world.site.exits], count, held_up: BTreeMap::new() }
    }

    /// Books so many people who were not planned.
    pub fn add(&mut self, people: usize, tick: u32) {
        self.entries
            .extend(std::iter::repeat_n(Entry { entered: tick, ended: NEVER, target: 0 }, people));
        let HeadCount { planned, entered, remaining, .. } = &mut self.count;
        [planned, entered, remaining].into_iter().for_each(|count| *count += people as u64);
    }

    /// Strikes off someone who is present.
    pub fn remove(&mut self, index: usize, tick: u32) {
        let HeadCount { planned, entered, remaining, fallen, removed, .. } = &mut self.count;
        [planned, entered, remaining].into_iter().for_each(|count| *count -= 1);
        *fallen -= u64::from(self.entries[index].target == GROUND);
        *removed += 1;
        (self.entries[index].ended, self.entries[index].target) = (tick, REMOVED);
    }

    /// Takes events in order of time.
    pub fn record(&mut self, event: &Event) {
        let entry = &mut self.entries[event.id as usize - 1];
        match event.kind {
            Event::ENTERED => {
                entry.entered = event.tick;
                self.count.entered += 1;
            }
            Event::ARRIVED => {
                (entry.ended, entry.target) = (event.tick, event.index);
                self.arrivals[event.index as usize] += 1;
                self.count.arrived += 1;
            }
            Event::FELL => {
                (entry.ended, entry.target) = (event.tick, GROUND);
                self.count.fallen += 1;
            }
            Event::HELD_UP => self.held_up.entry(event.index).or_insert((event.tick, 0)).1 += 1,
            _ => {}
        }
        self.count.remaining = self.count.entered - self.count.arrived;
    }
}
