//! Looking at the crowd now and then for what makes a result doubtful: a lock, or a density or a force that
//! no calm crowd reaches.
//!
//! The looks are at fixed ticks, so what they find does not depend on what else is asked of a run.

mod crush;
mod locks;

use glam::IVec2;
use serde::{Deserialize, Serialize};

pub use locks::Activity;

use super::safety::Kernel;
use crate::engine::{Figure, Sample};
use crate::geometry::Site;
use crate::summary::Alert;
use crate::time::{seconds, ticks};
use crate::world::World;
use locks::Stills;

/// Per m², and N. Calm queues stay under both at any size, as the validation shows.
pub const DENSITY: f32 = 6.5;
const FORCE: f32 = 1000.0;
/// Seconds between two looks: one for so many people, within these limits. A look reads the whole crowd
/// back, and a large crowd's troubles last longer.
const PEOPLE_PER_SECOND: u32 = 2000;
const PERIODS: [u32; 2] = [2, 30];
/// Findings nearer than this are at one place, m.
const SAME_PLACE: f32 = 10.0;
/// The places that are kept for each kind of finding: the worst so many.
const PLACES: usize = 3;

/// One kind of finding at one place.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Episode {
    /// The ticks at which it was first and last seen.
    first: u32,
    last: u32,
    /// Its highest value, and the tick and the place of that.
    peak: f32,
    peak_tick: u32,
    position: IVec2,
}

#[derive(Default, Serialize, Deserialize)]
struct Episodes(Vec<Episode>);

impl Episodes {
    /// Notes a value that held from one tick to another.
    fn note(&mut self, site: &Site, [first, last]: [u32; 2], (peak, position): (f32, IVec2)) {
        let new = Episode { first, last, peak, peak_tick: last, position };
        let is_here = |old: &&mut Episode| {
            site.panels.floor_of(old.position) == site.panels.floor_of(position)
                && site.lattice.offset(old.position, position).length() < SAME_PLACE
        };
        match self.0.iter_mut().find(is_here) {
            Some(old) => {
                *old =
                    Episode { first: old.first, last, ..if peak > old.peak { new } else { *old } }
            }
            None => self.0.push(new),
        }
        self.0.sort_by(|a, b| b.peak.total_cmp(&a.peak));
        self.0.truncate(PLACES);
    }

    /// `describe` is given an episode and its place in words.
    fn alerts(
        &self,
        kind: &str,
        site: &Site,
        describe: impl Fn(&Episode, String) -> String,
    ) -> Vec<Alert> {
        let place = |episode: &Episode| site.describe(site.lattice.local(episode.position));
        self.0
            .iter()
            .map(|episode| Alert::new(kind, episode.first, describe(episode, place(episode))))
            .collect()
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Monitor {
    /// The tick of the next look.
    pub cue: u32,
    densities: Episodes,
    forces: Episodes,
    locks: Episodes,
    stills: Stills,
    /// Made when someone is first found in a tight spot.
    #[serde(skip)]
    kernel: Option<Kernel>,
}

impl Monitor {
    /// Plans the first look after a tick. The last is at `end`.
    pub fn plan(&mut self, world: &World, after: u32, end: u32) {
        let period =
            ticks((world.planned() / PEOPLE_PER_SECOND).clamp(PERIODS[0], PERIODS[1]).into());
        self.cue = if after < end {
            (after / period + 1).saturating_mul(period).min(end)
        } else {
            u32::MAX
        };
    }

    /// For a crowd, a site or doors that the caller has changed.
    pub fn forget_last_look(&mut self) {
        (self.stills, self.kernel) = (Stills::default(), None);
    }

    pub fn look_for_crush(&mut self, site: &Site, figures: &[Figure]) {
        let now = [self.cue; 2];
        let [density, force] = crush::peaks(site, figures, &mut self.kernel);
        density
            .filter(|peak| peak.0 > DENSITY)
            .into_iter()
            .for_each(|peak| self.densities.note(site, now, peak));
        force
            .filter(|peak| peak.0 > FORCE)
            .into_iter()
            .for_each(|peak| self.forces.note(site, now, peak));
    }

    /// Whether this look is also one for locks. `end` is the run's last tick.
    pub fn is_time_for_locks(&self, end: u32) -> bool {
        self.stills.is_due(self.cue, self.cue == end)
    }

    /// `activity` is given a person's index.
    pub fn look_for_locks(
        &mut self,
        world: &World,
        people: &[Sample],
        activity: impl Fn(usize) -> Activity + Sync,
    ) {
        let (site, since) = (&*world.site, self.stills.tick);
        for (people, position) in self.stills.compare(world, self.cue, people, activity) {
            self.locks.note(site, [since, self.cue], (people as f32, site.panels.shown(position)));
        }
    }

    pub fn alerts(&self, site: &Site) -> Vec<Alert> {
        let locks = self.locks.alerts("lock", site, |&Episode { first, last, peak, .. }, place| {
            let (who, first, last) = (if peak > 1.0 { "people" } else { "person" }, seconds(first), seconds(last));
            format!(
                "the crowd locked around {place} between {first:.0} and {last:.0} s: up to {peak} {who} got nowhere, with no door or service \
                 to wait for. Real people might free themselves sooner, or be crushed. Look at the place for a gap that is too narrow, \
                 streams that meet, or a way that is shut"
            )
        });
        let beyond = |what: &str, episode: &Episode, place: String, limit: String| {
            let [first, last, peak] = [episode.first, episode.last, episode.peak_tick].map(seconds);
            let span = if first < last {
                format!(", and was over {limit} from {first:.0} to {last:.0} s")
            } else {
                String::new()
            };
            format!(
                "{what} around {place} at {peak:.0} s{span}. No calm crowd reaches that: either the place is dangerous, or the model \
                 presses people too hard, and its flows there may be too high"
            )
        };
        let densities = self.densities.alerts("density", site, |episode, place| {
            beyond(
                &format!("the density reached {:.1} per m²", episode.peak),
                episode,
                place,
                format!("{DENSITY} per m²"),
            )
        });
        let forces = self.forces.alerts("force", site, |episode, place| {
            beyond(
                &format!("the contact force on one person reached {:.0} N", episode.peak),
                episode,
                place,
                format!("{FORCE} N"),
            )
        });
        [locks, densities, forces].concat()
    }
}
