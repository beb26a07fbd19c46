//! The part of a step that only the block `walking` has, held against the reference.

use glam::DVec2;

use super::outcome::{Own, Step};
use super::reference::walking::Manner;
use super::reference::{Person, Reference, Sum};
use crate::engine::gait::Gait;
use crate::engine::state::{Walker, unpack_heading};
use crate::model::urgency::Urgency;
use crate::model::{Block, Slot};
use crate::random::hash;
use crate::time::seconds;

/// What 16 bits round to.
const ROUNDING: f64 = 1e-4;

impl Step<'_> {
    /// Of someone with these gaits before the step and after it.
    pub(super) fn manner(&self, id: u32, [old, new]: [Gait; 2]) -> Manner {
        Manner {
            urgency: Urgency::ALL[(old.status & Gait::URGENCY) as usize],
            rank: unpack_heading(new.status).y.into(),
            merging: old.merging.into(),
            density: (unpack_heading(old.surroundings).x * Gait::DENSITY_UNIT).into(),
            quirk: f64::from(hash(self.world.seed ^ id) >> 16) / 65536.0,
        }
    }

    /// Checks a detour, and returns the route's direction `e` turned by it; `None` near a jump.
    pub(super) fn detoured(
        &self,
        reference: &Reference,
        person: &Person,
        own: &Own,
        e: DVec2,
    ) -> Option<DVec2> {
        let Some(law) = self.world.model.block(Slot::Detours) else { return Some(e) };
        let [old, new] = own.gaits.map(|gait| unpack_heading(gait.detour));
        let [before, now] =
            [self.plan.tick, self.plan.end()].map(|tick| (2.0 * seconds(tick)) as u32);
        let mut aim = f64::from(old.y);
        if person.manner.rank < 0.0 {
            aim = 0.0;
        } else if now > before && (now % 2 == 0 || aim != 0.0) {
            let route = |x: DVec2| {
                let place = crate::testing::at(self.world, x.x, x.y);
                self.world.navigation.direction(person.route, place).as_dvec2()
            };
            aim = reference.detour(law, person, e, route)?;
        }
        let turn = f64::from(old.x) + (aim - f64::from(old.x)) * self.hold() / 0.3;
        self.close("detour", person, new, DVec2::new(turn, aim), ROUNDING);
        let steps = (own.walkers[1].flags & Walker::IN_THE_OPEN) >> Walker::CLEARANCE_SHIFT;
        let clearance = f64::from(steps as f32 * Walker::CLEARANCE_STEP);
        let sine = turn * ((clearance - 0.15) / 0.2).clamp(0.0, 1.0);
        Some(DVec2::from_angle(sine.asin()).rotate(e))
    }

    /// Checks what a decision remembers, and returns the drive that it gives.
    pub(super) fn decided(
        &self,
        reference: &Reference,
        law: &Block,
        person: &Person,
        own: &Own,
    ) -> Sum {
        let ([old, new], time) = (own.gaits, seconds(self.plan.end()));
        if self.plan.refreshes == 0 {
            assert_eq!(old, new, "{}: the gait was not held", self.context);
            return Sum::default();
        }
        let stands = own.walkers[1].start > self.plan.end()
            || person.last_e == DVec2::ZERO && person.e == DVec2::ZERO;
        let rank = if stands { -1.0 } else { unpack_heading(old.surroundings).y };
        self.near("rank", person, rank, person.manner.rank, 0.0);
        let Some(found) = reference.decide(law, person, time) else {
            return Sum { on_edge: true, ..Sum::default() };
        };
        let merging =
            person.manner.merging + self.hold() / 2.4 * (found.merging - person.manner.merging);
        self.near("merging", person, new.merging, merging, 1e-4 * (1.0 + merging.abs()));
        let surroundings = DVec2::new((found.density / 16.0).min(1.0), found.rank);
        self.close(
            "surroundings",
            person,
            unpack_heading(new.surroundings),
            surroundings,
            ROUNDING,
        );
        let relaxation = self.world.model.required(Slot::Driving).get("relaxation_time");
        let value = if person.manner.rank >= 0.0 {
            found.desired / relaxation
        } else {
            let spring = -4.0 * self.hold() * person.v;
            (own.walkers[0].drive.as_dvec2() + spring).clamp_length_max(3.0)
        };
        Sum { value, scale: 2.0 / relaxation, on_edge: false }
    }
}
