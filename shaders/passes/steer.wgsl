// What a person takes from the site at a sort: their direction, and what is near them.
//
// It also copies the sorted arrays back. Swapping buffers instead would need the host to know
// which steps sorted.

fn is_in_reach(list: u32, position: vec2i) -> bool {
    let items = list_length(setup.sections.near, list);
    for (var k = 0u; k < items; k++) {
        let item = list_item(setup.sections.near, list, k);
        var gap = 0.0;
        if item.kind == ITEM_WALL {
            gap = wall_distance(load_wall(item.index), position);
        } else if item.kind == ITEM_LINE {
            gap = line_distance(load_line(setup.sections.lines + item.index), position);
        }
        if gap < setup.scales.reach {
            return true;
        }
    }
    return false;
}

@compute @workgroup_size(GROUP)
fn steer(@builtin(global_invocation_id) thread: vec3u) {
    let own = thread_index(thread);
    if own >= clock.count {
        return;
    }
    let state = motion[own];
    var walker = sorted_walkers[own];
    let list = list_at(setup.sections.near, state.position);
    walker.nearby = select(0u, list, is_in_reach(list, state.position));
    if clock.refreshes != 0u {
        walker.heading = pack2x16snorm(direction_at(walker.flags >> 16u, state.position));
    }
    moved[own] = state;
    bodies[own] = sorted_bodies[own];
    walkers[own] = walker;
}
