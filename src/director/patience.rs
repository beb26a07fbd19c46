//! Who waits for a door.
//!
//! People who get nowhere step back after a while, which breaks arches. Before a door that is closed
//! there is no arch to break, and the whole crowd would surge to and fro.

use super::Charge;
use crate::engine::Order;
use crate::geometry::{Site, Zone};
use crate::measure::Clusters;

/// Marks those who stand at a door that `is_waited_for`, and all who stand in an unbroken crowd with
/// them.
pub(super) fn mark(site: &Site, is_waited_for: &[bool], charges: &mut [Charge]) {
    charges.iter_mut().for_each(|charge| charge.order.flags &= !Order::PATIENT);
    let is_at_door = |charge: &&Charge| {
        site.zones
            .at(Zone::DOOR, &site.lattice, charge.person.position)
            .any(|(_, zone, _)| is_waited_for[zone.door as usize - 1])
    };
    let at_doors =
        Vec::from_iter(charges.iter().filter(is_at_door).map(|charge| charge.person.position));
    if at_doors.is_empty() {
        return;
    }
    let mut crowds =
        Clusters::new(site, charges.iter().map(|charge| charge.person.position).enumerate());
    for at in at_doors.into_iter().flat_map(|position| crowds.take(position)) {
        charges[at].order.flags |= Order::PATIENT;
    }
}
