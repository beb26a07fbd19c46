//! Who waits for a door.
//!
//! People who get nowhere step back after a while, which breaks arches. Before a door that is closed
//! there is no arch to break, and the whole crowd would surge to and fro.

use glam::IVec2;
use rustc_hash::FxHashMap;

use super::Charge;
use crate::engine::Order;
use crate::geometry::{Site, Zone};

/// Marks those who stand at a door that `is_waited_for`, and all who stand in an unbroken crowd with
/// them: in squares of a metre that touch.
pub(super) fn mark(site: &Site, is_waited_for: &[bool], charges: &mut [Charge]) {
    charges.iter_mut().for_each(|charge| charge.order.flags &= !Order::PATIENT);
    let is_at_door = |charge: &&Charge| {
        site.zones
            .at(Zone::DOOR, &site.lattice, charge.person.position)
            .any(|(_, zone, _)| is_waited_for[zone.door as usize - 1])
    };
    let square = |position: IVec2| position >> site.lattice.shift;
    let mut open: Vec<IVec2> =
        charges.iter().filter(is_at_door).map(|charge| square(charge.person.position)).collect();
    if open.is_empty() {
        return;
    }
    let mut squares: FxHashMap<IVec2, Vec<usize>> = FxHashMap::default();
    charges.iter().enumerate().for_each(|(at, charge)| {
        squares.entry(square(charge.person.position)).or_default().push(at)
    });
    while let Some(centre) = open.pop() {
        for next in (0..9).map(|k| centre + IVec2::new(k % 3, k / 3) - 1) {
            let Some(people) = squares.remove(&next) else { continue };
            open.push(next);
            for at in people {
                let position = charges[at].person.position;
                let joins = site.zones.at(Zone::NEAR_JOIN, &site.lattice, position);
                open.extend(
                    joins
                        .filter(|(_, _, place)| place.x < 1.0)
                        .map(|(_, zone, _)| square(position + zone.shift)),
                );
                charges[at].order.flags |= Order::PATIENT;
            }
        }
    }
}
