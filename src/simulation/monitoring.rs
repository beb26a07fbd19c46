//! Halting a simulation for the monitor's looks.

use super::Simulation;
use crate::backend::Started;
use crate::engine::Halt;
use crate::error::{Result, catching_panics};
use crate::measure::Activity;

impl Simulation {
    /// The halts that are expected, up to the monitor's next look. The device must not pass that.
    pub(super) fn agenda(&self) -> Vec<Halt> {
        let cue = self.monitor.cue;
        let Some(last) = self.halts.iter().position(|halt| halt.stop >= cue) else {
            return self.halts.clone();
        };
        let look = Some(self.halts[last]).filter(|halt| halt.stop == cue);
        [&self.halts[..last], &[look.unwrap_or(Halt { stop: cue, past: 0.0, takes_frame: false })]]
            .concat()
    }

    /// The tick of the director's next decision or the monitor's next look.
    pub(super) fn cue(&self) -> u32 {
        self.director.as_ref().map_or(u32::MAX, |director| director.cue).min(self.monitor.cue)
    }

    fn last_tick(&self) -> u32 {
        Halt::at(self.scenario.duration(), false).stop
    }

    /// Plans the monitor's next look for after this tick.
    pub(super) fn plan_look(&mut self, after: u32) {
        self.monitor.plan(&self.world, after, self.last_tick());
    }

    /// Has the monitor look at the people as they are after the last step.
    pub(super) fn look(&mut self) -> Result<()> {
        let (now, end, count) = (self.monitor.cue, self.last_tick(), self.ledger.count);
        if count.remaining == 0 {
            let entered =
                (count.entered + count.removed) as usize - self.world.population.positions.len();
            self.monitor.forget_last_look();
            self.plan_look(self.world.population.inflow.next_due(now, entered).max(now));
            return Ok(());
        }
        let Self { monitor, started: Started { engine, .. }, world, ledger, director, .. } = self;
        let activity = |index: usize| match &*director {
            _ if !ledger.entries[index].is_afoot(world.population.delays[index], now) => {
                Activity::Waiting
            }
            Some(director) => director.activity(index),
            None => Activity::Walking,
        };
        let look = || {
            monitor.look_for_crush(&world.site, &engine.figures(0.0, true)?);
            if monitor.is_time_for_locks(end) {
                monitor.look_for_locks(world, &engine.sample(0.0)?, activity);
            }
            Ok(())
        };
        self.pool.install(|| catching_panics(look)).map_err(|error| self.fail(error))?;
        self.plan_look(now);
        Ok(())
    }
}
