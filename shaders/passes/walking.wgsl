// In place of `neighbours.wgsl` if the model has the block `walking`: the search hands each person's
// neighbours and walls to their decision, and lists who might soon be touched. Twin of
// `engine/cpu/walking.rs`.
//
// A first loop only marks those in range, a bit each, so that the threads of a subgroup do the costly
// work together. Loops test at their end, as a software driver runs the body once more after a test at
// the start.

struct Search {
    own: u32,
    // `around` is the position, or its image through the end of a periodic corridor.
    position: vec2i,
    around: vec2i,
    // The x axis of their frame.
    frame: vec2f,
    radius: f32,
    field: u32,
    screens: u32,
    range: f32,
}

fn in_frame(frame: vec2f, a: vec2f) -> vec2f {
    return vec2f(dot(frame, a), cross2(frame, a));
}

// Of up to 32 candidates in a row.
fn mark_in_range(search: Search, first: u32, count: u32) -> u32 {
    var marks = 0u;
    var k = 0u;
    loop {
        let way = offset(search.around, motion_of(first + k).position);
        marks |= u32(dot(way, way) < search.range * search.range) << k;
        k++;
        continuing { break if k >= count; }
    }
    return marks & ~select(0u, 1u << ((search.own - first) & 31u), search.own - first < count);
}

// Those of the marked who are behind a wall.
fn hidden_among(search: Search, first: u32, marked: u32) -> u32 {
    var hidden = 0u;
    var left = marked;
    loop {
        let k = firstTrailingBit(left);
        let way = offset(search.around, motion_of(first + k).position);
        hidden |= u32(is_hidden(setup.sections.screens, search.screens, search.position, way)) << k;
        left &= left - 1u;
        continuing { break if left == 0u; }
    }
    return hidden;
}

// Returns those of the marked who might be touched.
fn consider(search: Search, first: u32, marked: u32, hidden: u32, decision: ptr<function, Decision>) -> u32 {
    var close = 0u;
    var left = marked;
    loop {
        let k = firstTrailingBit(left);
        let partner = motion_of(first + k);
        let bearing = bearing_of(first + k);
        let way = offset(search.around, partner.position);
        let radii = search.radius + bearing.radius;
        let touching = radii + 2.0 * setup.scales.slack;
        close |= u32(dot(way, way) < touching * touching) << k;
        // Those who cannot be seen are put out of range.
        let is_seen = (((hidden >> k) & 1u) == 0u) & (dot(way, way) > 0.0) & (dot(way, way) < model.walking_range * model.walking_range);
        notice(decision, Neighbour(
            select(vec2f(1e4), in_frame(search.frame, way), is_seen),
            in_frame(search.frame, partner.velocity),
            in_frame(search.frame, unpack2x16snorm(bearing.heading)),
            radii * BREADTH,
            rank_in(bearing.status),
            bearing.flags >> 16u == search.field,
        ));
        left &= left - 1u;
        continuing { break if left == 0u; }
    }
    return close;
}

// Returns the new length of the list. Those past its end all land in its last slot, which is then
// not read.
fn list_contacts(own: u32, first: u32, close: u32, listed: u32) -> u32 {
    var count = listed;
    var left = close;
    loop {
        contacts[min(count, CONTACT_SLOTS - 1u) * setup.capacity + own] = first + firstTrailingBit(left);
        count++;
        left &= left - 1u;
        continuing { break if left == 0u; }
    }
    return count;
}

// Returns how many might be touched.
fn search_rows(asked: Search, decision: ptr<function, Decision>) -> u32 {
    var search = asked;
    var listed = 0u;
    let rows = rows_around(search.position, search.range);
    let shift = image_shift(search.position, search.range);
    let height = rows.y - rows.x;
    // The rows round them, and then once more round their image if they have one.
    var row = 0u;
    var people = vec2u();
    loop {
        if people.x == people.y {
            search.around = search.position + shift * i32(row >= height);
            people = people_around(search.around, search.range, rows.x + row - height * u32(row >= height));
            row++;
        }
        let count = min(people.y - people.x, 32u);
        var marked = 0u;
        if count > 0u {
            marked = mark_in_range(search, people.x, count);
        }
        if marked != 0u {
            var hidden = 0u;
            if search.screens != 0u {
                hidden = hidden_among(search, people.x, marked);
            }
            let close = consider(search, people.x, marked, hidden, decision);
            if HAS_CONTACT && close != 0u {
                listed = list_contacts(search.own, people.x, close, listed);
            }
        }
        people.x += count;
        continuing { break if people.x == people.y && row >= height * u32(image_count(shift)); }
    }
    return listed;
}

fn keep_off_walls(search: Search, nearby: u32, decision: ptr<function, Decision>) {
    let items = list_length(setup.sections.near, nearby);
    for (var k = 0u; k < items; k++) {
        let item = list_item(setup.sections.near, nearby, k);
        if item.kind != ITEM_WALL {
            break;
        }
        let wall = load_wall(item.index);
        let clearance = wall_facing(wall, search.position);
        if (wall.flags & SCENERY) == 0u {
            keep_off_wall(decision, in_frame(search.frame, -clearance.away), clearance.distance - search.radius * WALL_BREADTH);
        }
    }
}

@compute @workgroup_size(GROUP)
fn walking(@builtin(global_invocation_id) thread: vec3u) {
    fetch_uniforms();
    let own = thread_index(thread);
    if own >= clock.count {
        return;
    }
    let state = motion_of(own);
    let body = bodies[own];
    let bearing = bearing_of(own);
    let gait = walkers[own].gait;
    let frame = select(unpack2x16snorm(bearing.heading), vec2f(1.0, 0.0), bearing.heading == 0u);
    // Between refreshes only the lists of contacts are made anew.
    let refreshes = clock.refreshes != 0u;
    let touching = body.radius + setup.scales.widest + 2.0 * setup.scales.slack;
    let range = max(touching, select(0.0, model.walking_range, refreshes));
    let screens = select(0u, list_at(setup.sections.screens, state.position), refreshes);
    let search = Search(own, state.position, state.position, frame, body.radius, bearing.flags >> 16u, screens, range);
    var decision = begin_decision(in_frame(frame, state.velocity), wanted_speed(own, body), gait);
    let listed = search_rows(search, &decision);
    walkers[own].flags = bearing.flags | (min(listed, CONTACT_SLOTS + 1u) << CONTACT_SHIFT);
    if refreshes {
        keep_off_walls(search, walkers[own].nearby, &decision);
        let outcome = finish_decision(decision, gait, f32(hash(setup.seed ^ body.id) >> 16u) / 65536.0);
        walkers[own].gait.merging = outcome.merging;
        walkers[own].gait.surroundings = pack2x16snorm(vec2f(outcome.density / DENSITY_UNIT, outcome.rank));
        let waiting = keep_place(walkers[own].drive, state.velocity, hold());
        walkers[own].drive = select(propulsion(rotate(frame, outcome.desired)), waiting, decision.rank < 0.0);
    }
    check_loops();
}
