//! Both engines against the reference, and against results worked out by hand.

mod by_hand;
mod case;
mod doors;
mod gaits;
mod inflow;
mod joins;
mod laws;
mod models;
mod outcome;
mod passes;
mod periodic;
mod reference;
mod watch;

use super::{Clock, Engine, Event};

/// Runs until no further step fits before the tick `stop`.
fn advance(engine: &mut dyn Engine, stop: u32, events: &mut Vec<Event>) -> Clock {
    loop {
        let clock = engine.advance(stop, events).unwrap();
        if clock.warm_up == 0
            && (clock.end() > stop || clock.diverged != u32::MAX || clock.arrived >= clock.count)
        {
            return clock;
        }
    }
}
