// Who touches whom, and which walls. Twin of `engine/cpu/touches.rs`.

// The sum of the contacts on one body.
struct Load {
    force: vec2f,
    overlap: f32,
    // The sum of the forces' sizes. It is compiled out of a pass that does not read it.
    squeeze: f32,
}

fn add_touch(load: ptr<function, Load>, force: vec2f, overlap: f32) {
    (*load).force += force;
    (*load).overlap += overlap;
    (*load).squeeze += length(force);
}

// The way in which one of two people on the same spot is pushed; the other goes the opposite way.
fn parting_direction(own: u32, other: u32) -> vec2f {
    let bits = hash(min(own, other) ^ hash(max(own, other)));
    let direction = normalize(vec2f(f32(bits & 0xffffu), f32(bits >> 16u)) - 32767.5);
    return select(-direction, direction, own < other);
}

fn add_partner(load: ptr<function, Load>, state: Motion, body: Body, nearby: u32, other: u32) {
    let partner = moved[other];
    let theirs = bodies[other];
    let x = offset_around(partner.position, state.position);
    let gap = length(x);
    let overlap = body.radius + theirs.radius - gap;
    if overlap > 0.0 && !is_hidden(setup.sections.near, nearby, state.position, -x) {
        var normal = x / max(gap, 1e-12);
        if gap == 0.0 {
            normal = parting_direction(body.id, theirs.id);
        }
        let mass = body.mass * theirs.mass / (body.mass + theirs.mass);
        add_touch(load, contact_force(Touch(normal, overlap, state.velocity - partner.velocity, mass), force_dt()), overlap);
    }
}

fn add_listed(load: ptr<function, Load>, own: u32, state: Motion, body: Body, nearby: u32, listed: u32) {
    if HAS_CONTACT && listed > 0u {
        var k = 0u;
        loop {
            add_partner(load, state, body, nearby, contacts[k * setup.planned + own]);
            k++;
            continuing { break if k == listed; }
        }
    }
}

fn add_people(load: ptr<function, Load>, own: u32, state: Motion, body: Body, nearby: u32, flags: u32) {
    if !HAS_CONTACT || contact_count(flags) <= CONTACT_SLOTS {
        add_listed(load, own, state, body, nearby, contact_count(flags));
        return;
    }
    // Someone with more close neighbours than the list holds searches the cells instead.
    let range = body.radius + setup.scales.widest + setup.scales.slack;
    let rows = rows_around(state.position, range);
    let shift = image_shift(state.position, range);
    for (var image = 0; image < image_count(shift); image++) {
        let around = state.position + shift * image;
        for (var row = rows.x; row < rows.y; row++) {
            let people = people_around(around, range, row);
            for (var other = people.x; other < people.y; other++) {
                // A folded cell list may offer the same person for both places.
                if other != own && abs(moved[other].position.x - around.x) <= setup.seam.half {
                    add_partner(load, state, body, nearby, other);
                }
            }
        }
    }
}

fn add_walls(load: ptr<function, Load>, state: Motion, body: Body, nearby: u32, flags: u32) {
    if !HAS_WALLS || clearance_of(flags) >= body.radius + setup.scales.slack {
        return;
    }
    let items = list_length(setup.sections.near, nearby);
    for (var k = 0u; k < items; k++) {
        let item = list_item(setup.sections.near, nearby, k);
        if item.kind != ITEM_WALL {
            break;
        }
        let clearance = wall_facing(load_wall(item.index), state.position);
        let overlap = body.radius - clearance.distance;
        if overlap > 0.0 {
            add_touch(load, wall_force(Touch(clearance.away, overlap, state.velocity, body.mass), force_dt()), overlap);
        }
    }
}
