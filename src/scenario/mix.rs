//! Populations, which are mixes of kinds of people: their format, and those that are built in.

use schemars::JsonSchema;
use serde::Serialize;

use super::node::Node;
use super::value::{self, Value};
use crate::error::Result;
use crate::limits;
use crate::model::bodies::BodyType;
use crate::model::urgency::Urgency;

pub const BUILT_IN: [&str; 3] = ["rimea", "imo", "imo-crew"];

/// What people are like. Whatever is not set comes from the body type.
#[derive(Clone, Copy, Debug, Default, Serialize, JsonSchema)]
pub struct Traits {
    /// Gives the speed, radius and mass that are not set here.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub body: Option<BodyType>,
    /// Free walking speed, m/s.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed: Option<Value>,
    /// Free speed up a stair, along its slope, m/s.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed_up: Option<Value>,
    /// The same down a stair.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed_down: Option<Value>,
    /// Radius, m.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius: Option<Value>,
    /// Mass, kg.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mass: Option<Value>,
    /// Time between entering and setting off, s.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay: Option<Value>,
    /// How much of a hurry they are in; calm if none is named.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub urgency: Option<Urgency>,
}

/// One kind of people in a population.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct Kind {
    /// What the results call them.
    #[schemars(default)]
    pub name: String,
    /// Their number, in proportion to the other kinds'.
    #[schemars(default = "super::journey::one")]
    pub share: f64,
    #[serde(flatten)]
    pub traits: Traits,
}

impl Traits {
    pub const KEYS: [&str; 8] =
        ["body", "speed", "speed_up", "speed_down", "radius", "mass", "delay", "urgency"];

    pub(super) fn read(node: &Node) -> Result<Self> {
        let attribute = |key, quantity| node.optional(key, |node| Value::read(node, quantity));
        let body = node.optional("body", |node| node.choice("body type", &BodyType::NAMES))?;
        let urgency = node.optional("urgency", |node| node.choice("urgency", &Urgency::NAMES))?;
        Ok(Self {
            urgency: urgency.map(|index| Urgency::ALL[index]),
            body: body.map(|index| BodyType::ALL[index]),
            speed: attribute("speed", &value::SPEED)?,
            speed_up: attribute("speed_up", &value::SPEED)?,
            speed_down: attribute("speed_down", &value::SPEED)?,
            radius: attribute("radius", &value::RADIUS)?,
            mass: attribute("mass", &value::MASS)?,
            delay: attribute("delay", &value::DELAY)?,
        })
    }

    /// These, and where they are not set, the `others`.
    pub fn or(self, others: Self) -> Self {
        Self {
            body: self.body.or(others.body),
            speed: self.speed.or(others.speed),
            speed_up: self.speed_up.or(others.speed_up),
            speed_down: self.speed_down.or(others.speed_down),
            radius: self.radius.or(others.radius),
            mass: self.mass.or(others.mass),
            delay: self.delay.or(others.delay),
            urgency: self.urgency.or(others.urgency),
        }
    }
}

pub(super) fn population(node: &Node) -> Result<Vec<Kind>> {
    let kinds = node.list(|kind| {
        kind.keys(&[&["name", "share"][..], &Traits::KEYS].concat())?;
        Ok(Kind {
            name: kind.optional("name", |name| name.text().map(str::to_owned))?.unwrap_or_default(),
            share: kind.optional("share", |share| value::WEIGHT.read(share))?.unwrap_or(1.0),
            traits: Traits::read(kind)?,
        })
    })?;
    if kinds.len() > limits::KINDS {
        Err(node.error(format!("{} kinds are over the limit of {}", kinds.len(), limits::KINDS)))
    } else if kinds.iter().all(|kind| kind.share == 0.0) {
        Err(node.error("needs a kind of people whose share is over 0"))
    } else {
        Ok(kinds)
    }
}

/// Saved scenarios name these, so their figures must never change.
pub fn built_in(name: &str) -> Vec<Kind> {
    match name {
        "rimea" => rimea(),
        "imo" => imo(&IMO_GROUPS),
        _ => imo(&[("crew", 1.0, IMO_GROUPS[0].2)]),
    }
}

const SEXES: [BodyType; 2] = [BodyType::Female, BodyType::Male];

/// For each band of ages round a whole decade: its percentage under a normal of 50 ± 20 years that
/// is cut to 10 and 85, and Weidmann's (1993) speed at that decade, m/s.
const RIMEA_AGES: [(&str, f64, f64); 8] = [
    ("10-15", 1.85, 1.2),
    ("15-25", 7.0, 1.6),
    ("25-35", 12.91, 1.55),
    ("35-45", 18.64, 1.48),
    ("45-55", 21.06, 1.4),
    ("55-65", 18.64, 1.27),
    ("65-75", 12.91, 1.07),
    ("75-85", 7.0, 0.7),
];
/// The deviation of the speed at one age, as a share of its mean: 0.3 m/s at 20, and 0.25 at 60.
const RIMEA_SCATTER: f64 = 0.19;

fn rimea() -> Vec<Kind> {
    let kind = |body: BodyType, (ages, share, speed): (&str, f64, f64)| Kind {
        name: format!("{} {ages}", body.name()),
        share,
        traits: Traits {
            body: Some(body),
            speed: Some(Value::Normal([speed, RIMEA_SCATTER * speed])),
            ..Traits::default()
        },
    };
    RIMEA_AGES.into_iter().flat_map(|band| SEXES.map(|body| kind(body, band))).collect()
}

/// A name, a percentage for each sex, and for women and men the ranges of the speed on the level,
/// down a stair and up one, m/s.
type ImoGroup = (&'static str, f64, [[[f64; 2]; 3]; 2]);

/// The passengers of MSC.1/Circ.1533.
#[rustfmt::skip]
const IMO_GROUPS: [ImoGroup; 5] = [
    ("under 30", 7.0, [[[0.93, 1.55], [0.56, 0.94], [0.47, 0.79]], [[1.11, 1.85], [0.76, 1.26], [0.50, 0.84]]]),
    ("30-50", 7.0, [[[0.71, 1.19], [0.49, 0.81], [0.44, 0.74]], [[0.97, 1.62], [0.64, 1.07], [0.47, 0.79]]]),
    ("over 50", 16.0, [[[0.56, 0.94], [0.45, 0.75], [0.37, 0.61]], [[0.84, 1.40], [0.50, 0.84], [0.38, 0.64]]]),
    ("over 50 impaired 1", 10.0, [[[0.43, 0.71], [0.34, 0.56], [0.28, 0.46]], [[0.64, 1.06], [0.38, 0.64], [0.29, 0.49]]]),
    ("over 50 impaired 2", 10.0, [[[0.37, 0.61], [0.29, 0.49], [0.23, 0.39]], [[0.55, 0.91], [0.33, 0.55], [0.25, 0.41]]]),
];

fn imo(groups: &[ImoGroup]) -> Vec<Kind> {
    let kinds = groups.iter().flat_map(|&(group, share, speeds)| {
        SEXES.into_iter().zip(speeds).map(move |(body, ranges)| {
            let [speed, speed_down, speed_up] = ranges.map(|range| Some(Value::Uniform(range)));
            let traits =
                Traits { body: Some(body), speed, speed_up, speed_down, ..Traits::default() };
            Kind { name: format!("{} {group}", body.name()), share, traits }
        })
    });
    kinds.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rimea_shares_are_those_of_the_normal_ages() {
        let between = |from: u32, to: u32| -> f64 {
            (100 * from..100 * to)
                .map(|k| (-(((f64::from(k) + 0.5) / 100.0 - 50.0) / 20.0).powi(2) / 2.0).exp())
                .sum()
        };
        for (ages, share, _) in RIMEA_AGES {
            let (from, to) = (ages[..2].parse().unwrap(), ages[3..].parse().unwrap());
            assert!((100.0 * between(from, to) / between(10, 85) - share).abs() < 0.006, "{ages}");
        }
    }
}
