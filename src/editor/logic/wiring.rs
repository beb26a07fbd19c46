//! What each block gives, and which block takes it.
//!
//! The engines run the blocks in one order, so each output has one input that it fits. A block is in the
//! model if it is wired to that.

use crate::editor::Outcome;
use crate::model::Slot;

/// What runs along a wire.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Signal {
    Sight,
    Bodies,
    Veering,
    Direction,
    Speed,
    Force,
    Facing,
    Torque,
    Noise,
    Limit,
    Step,
}

/// What a node of the graph stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Slot(Slot),
    /// The user's force.
    Custom,
}

impl Signal {
    pub const ALL: [Self; 11] = {
        use Signal::*;
        [Sight, Bodies, Veering, Direction, Speed, Force, Facing, Torque, Noise, Limit, Step]
    };

    /// The label of its pins, and what it is in a sentence.
    pub fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Sight => ("sight", "a range of sight"),
            Self::Bodies => ("bodies", "the bodies"),
            Self::Veering => ("veering", "a change of direction"),
            Self::Direction => ("direction", "the desired direction"),
            Self::Speed => ("speed", "a change of the desired speed"),
            Self::Force => ("force", "a force"),
            Self::Facing => ("facing", "a way to face"),
            Self::Torque => ("torque", "a torque"),
            Self::Noise => ("noise", "a random acceleration"),
            Self::Limit => ("limit", "a limit on motion"),
            Self::Step => ("step", "the length of a step"),
        }
    }

    /// The block that takes it.
    pub fn taker(self) -> Slot {
        match self {
            Self::Sight => Slot::Bodies,
            Self::Veering => Slot::Steering,
            Self::Direction | Self::Speed => Slot::Driving,
            Self::Facing => Slot::Turning,
            _ => Slot::Integrator,
        }
    }
}

impl Part {
    pub fn title(self) -> String {
        if let Self::Slot(slot) = self { title(slot) } else { "Your force".into() }
    }

    /// The integrator has none: it moves the people.
    pub fn output(self) -> Option<Signal> {
        use Slot::*;
        let Self::Slot(slot) = self else { return Some(Signal::Force) };
        Some(match slot {
            Sight => Signal::Sight,
            Bodies | Stairs => Signal::Bodies,
            WallBlend | Detours | Herding | Continuum | Vision | Anticipation | Yielding => {
                Signal::Veering
            }
            Steering => Signal::Direction,
            Impatience | Headway | Walking | Slowing => Signal::Speed,
            Driving | Avoidance | Repulsion | WallRepulsion | Contact | Walls => Signal::Force,
            Shoulders => Signal::Facing,
            Turning => Signal::Torque,
            Noise => Signal::Noise,
            Response | Separation | Falling => Signal::Limit,
            TimeStep => Signal::Step,
            Integrator => return None,
        })
    }

    pub fn inputs(self) -> Vec<Signal> {
        Signal::ALL.into_iter().filter(|signal| self == Self::Slot(signal.taker())).collect()
    }

    /// Says why its output does not fit an input of another.
    pub fn fits(self, other: Self, input: Signal) -> Outcome {
        let (title, taker) = (self.title(), other.title());
        match self.output() {
            Some(output) if output == input => Ok(()),
            Some(output) => {
                let ((label, given), (wrong, taken)) = (output.words(), input.words());
                Err(format!(
                    "{title} gives {given}, but “{wrong}” of {taker} takes {taken}. It fits “{label}” of {}.",
                    self::title(output.taker())
                ))
            }
            None => Err(format!("{title} gives nothing to another block.")),
        }
    }
}

pub fn title(slot: Slot) -> String {
    let key = slot.key().replace('_', " ");
    key[..1].to_uppercase() + &key[1..]
}
