//! What a person takes from the site at a sort: their direction, and what is near them.

use glam::IVec2;

use super::Step;
use crate::engine::state::{Walker, pack_heading};
use crate::geometry::{Item, Site};

#[inline(always)]
pub fn person(step: Step, position: IVec2, walker: &mut Walker) {
    let (site, navigation) = (&step.world.site, &step.world.navigation);
    let list = site.near.list_at(position);
    let mut lookout = position;
    walker.nearby = 0;
    walker.flags &= !Walker::BESIDE_WALL;
    if list != 0 {
        // Right at a thin wall, the field's cell takes in nodes from the other side. So someone
        // squeezed that close reads it two spacings out.
        let wall = site.clearance_in(list, position);
        let shortfall = 2.0 * navigation.tiles.finest(&site.lattice) - wall.distance;
        lookout += site.lattice.units(wall.away * shortfall.max(0.0));
        if wall.distance < navigation.shy_within {
            walker.flags |= Walker::BESIDE_WALL;
        }
        if wall.distance < site.reach || is_mark_in_reach(site, list, position) {
            walker.nearby = list;
        }
    }
    if step.clock.refreshes != 0 {
        walker.heading = pack_heading(navigation.direction(walker.field(), lookout));
    }
}

fn is_mark_in_reach(site: &Site, list: u32, position: IVec2) -> bool {
    site.near.items(list).any(|item| match item {
        Item::Wall(_) => false,
        Item::Line(line) => site.marks.lines[line].distance(&site.lattice, position) < site.reach,
        Item::Target => true,
    })
}
