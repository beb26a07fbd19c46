//! What a person takes from the site at a sort: their direction, and what is near them.

use glam::IVec2;

use super::Step;
use crate::engine::state::{Walker, pack_heading};
use crate::geometry::{Item, Site};

#[inline(always)]
pub fn person(step: Step, position: IVec2, walker: &mut Walker) {
    let site = &step.world.site;
    let list = site.near.list_at(position);
    walker.nearby = if list != 0 && is_in_reach(site, list, position) { list } else { 0 };
    if step.clock.refreshes != 0 {
        walker.heading = pack_heading(step.world.navigation.direction(walker.field(), position));
    }
}

fn is_in_reach(site: &Site, list: u32, position: IVec2) -> bool {
    site.near.items(list).any(|item| match item {
        Item::Wall(wall) => {
            site.walls[wall].clearance(&site.lattice, position).distance < site.reach
        }
        Item::Line(line) => site.marks.lines[line].distance(&site.lattice, position) < site.reach,
        Item::Target => true,
    })
}
