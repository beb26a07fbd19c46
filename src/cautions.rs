//! What set-up says of a model or a measure that will not do what it seems to.

use glam::IVec2;
use rustc_hash::FxHashSet;

use crate::error::{Error, Result};
use crate::geometry::{Region, Site, Stair};
use crate::model::{Shape, Slot};
use crate::navigation::Navigation;
use crate::population::Population;
use crate::scenario::building::StairKind;
use crate::scenario::format::{Document, Safety};

/// Warnings of blocks that will not do what they seem to.
pub fn idle_blocks(document: &Document) -> Vec<String> {
    let (model, mut warnings) = (&document.model, Vec::from_iter(document.model_warning.clone()));
    let has = |slot| model.block(slot).is_some();
    if !model.has_walking() {
        let kinds = document.populations.values().flatten().map(|kind| &kind.traits);
        let mut traits = document.sources.iter().map(|source| &source.traits).chain(kinds);
        if traits.any(|traits| traits.urgency.is_some()) {
            warnings.push("urgency: has no effect, as this model lacks the block \"walking\"; the preset \"calibrated\" has it".into());
        }
        if has(Slot::Detours) {
            warnings.push("model.detours: has no effect without the block \"walking\"".into());
        }
    }
    for slot in Slot::OF_SHAPE.into_iter().filter(|&slot| has(slot) && model.shape == Shape::Circle)
    {
        warnings.push(format!(
            "model.{}: has no effect on discs; choose another model.shape",
            slot.key()
        ));
    }
    if has(Slot::Falling) && !has(Slot::Contact) && !has(Slot::Walls) {
        warnings.push("model.falling: has no effect, as this model has no contact forces".into());
    }
    if has(Slot::Continuum) && !document.geometry.walls.is_empty() {
        warnings.push("model.continuum: density and pressure pass through walls of no thickness; draw them as obstacles, over two spacings thick".into());
    }
    for name in model.custom.iter().flat_map(|force| &force.unused) {
        warnings.push(format!("model.custom: {name} is never used; is it misspelt?"));
    }
    warnings
}

/// Warnings of waypoints that do nothing.
pub fn idle_places(document: &Document, navigation: &Navigation) -> Vec<String> {
    let used: FxHashSet<u32> =
        navigation.routes.iter().flat_map(|route| &route.targets).copied().collect();
    let waypoints = document.waypoints.keys().zip(document.targets.len() as u32..);
    let unused = waypoints.filter(|(_, index)| !used.contains(index));
    unused.map(|(name, _)| format!("waypoints.{name}: no journey leads there")).collect()
}

/// Warnings of stairs whose speeds were not made for their slope, and of queues drawn backwards.
pub fn odd_fixtures(document: &Document, site: &Site, queues: &[Vec<IVec2>]) -> Vec<String> {
    let slope = |stair: &Stair| {
        let (name, degrees) = (&stair.name, stair.cosine().acos().to_degrees());
        let usual = match stair.kind {
            StairKind::Stair => 15.0..=45.0,
            StairKind::Ramp => 0.0..=12.0,
            StairKind::Escalator => return None,
        };
        (stair.floors[0] != stair.floors[1] && stair.speeds.contains(&None) && !usual.contains(&degrees)).then(|| {
            format!("stairs.{name}: has a slope of {degrees:.0}°, which the speeds of its kind do not suit; check the elevations, or give it speed_up and speed_down")
        })
    };
    let backwards = |((name, places), area): ((&String, &Vec<IVec2>), &Region)| {
        let distance = |&place: &IVec2| {
            area.edges()
                .map(|edge| edge.distance(site.lattice.local(place)))
                .fold(f64::MAX, f64::min)
        };
        (distance(places.first()?) > distance(places.last()?) + 1.0)
            .then(|| format!("waypoints.{name}.queue: its first point is its head, but is further off than its last"))
    };
    let waypoints = document.waypoints.keys().zip(queues).zip(&site.targets[site.exits..]);
    site.stairs.iter().filter_map(slope).chain(waypoints.filter_map(backwards)).collect()
}

/// A warning if the forces of a start with overlaps would be taken for a crush.
pub fn false_crush(document: &Document, site: &Site, population: &Population) -> Option<String> {
    let has = |slot| document.model.block(slot).is_some();
    let (key, what) = match (has(Slot::Falling), document.measure.safety) {
        (true, _) => ("model.falling", "falls"),
        (_, Some(_)) => ("measure.safety", "contact forces"),
        _ => return None,
    };
    (has(Slot::Contact) && population.starts_overlapping(site)).then(|| {
        format!("{key}: people start overlapping, so the {what} of the first seconds may come from that alone; start them further apart")
    })
}

/// The kernel may reach once round a periodic corridor, and no further.
pub fn check_safety(document: &Document) -> Result<()> {
    match (document.measure.safety, document.geometry.periodic) {
        (Some(safety), Some([start, end])) if Safety::REACH * safety.radius > end - start => {
            let cause = "must be at most a third of the length of geometry.periodic";
            Err(Error::input("measure.safety.radius", cause))
        }
        _ => Ok(()),
    }
}
