// Contacts, walls and noise; the second half kick; and the reduction of speeds.

// The sum of the contacts on one body.
struct Load {
    force: vec2f,
    overlap: f32,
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
    let x = offset(partner.position, state.position);
    let gap = length(x);
    let overlap = body.radius + theirs.radius - gap;
    if overlap > 0.0 && !is_hidden(setup.sections.near, nearby, state.position, -x) {
        var normal = x / max(gap, 1e-12);
        if gap == 0.0 {
            normal = parting_direction(body.id, theirs.id);
        }
        let mass = body.mass * theirs.mass / (body.mass + theirs.mass);
        (*load).force += contact_force(Touch(normal, overlap, state.velocity - partner.velocity, mass), force_dt());
        (*load).overlap += overlap;
    }
}

fn add_people(load: ptr<function, Load>, own: u32, state: Motion, body: Body, nearby: u32, listed: u32) {
    let overflowed = listed > CONTACT_SLOTS;
    for (var k = 0u; k < select(listed, 0u, overflowed); k++) {
        add_partner(load, state, body, nearby, contacts[k * setup.planned + own]);
    }
    if !overflowed {
        return;
    }
    // Someone with more close neighbours than the list holds searches the cells instead.
    let range = body.radius + setup.scales.widest + setup.scales.slack;
    let rows = rows_around(state.position, range);
    for (var row = rows.x; row < rows.y; row++) {
        let people = people_around(state.position, range, row);
        for (var other = people.x; other < people.y; other++) {
            if other != own {
                add_partner(load, state, body, nearby, other);
            }
        }
    }
}

fn add_walls(load: ptr<function, Load>, state: Motion, body: Body, nearby: u32) {
    let items = list_length(setup.sections.near, nearby);
    for (var k = 0u; k < items; k++) {
        let item = list_item(setup.sections.near, nearby, k);
        if item.kind != ITEM_WALL {
            break;
        }
        let clearance = wall_facing(load_wall(item.index), state.position);
        let overlap = body.radius - clearance.distance;
        if overlap > 0.0 {
            (*load).force += wall_force(Touch(clearance.away, overlap, state.velocity, body.mass), force_dt());
            (*load).overlap += overlap;
        }
    }
}

// The maxima start at the top desired speed. Few people exceed it, so few touch the atomics, and
// the reduction needs neither a barrier nor a pass of its own.
fn reduce_speeds(id: u32, now: f32, next: f32) {
    if !is_finite(now) || !is_finite(next) || now > RUNAWAY_SPEED {
        atomicMin(&tally.diverged, id);
    } else if max(now, next) > setup.scales.top_speed {
        atomicMax(&tally.fastest, bitcast<u32>(now));
        // Speed is convex in the length of the next kick, so the extremes bound it.
        atomicMax(&tally.drift_bound, bitcast<u32>(max(now, next)));
    }
}

@compute @workgroup_size(GROUP)
fn forces(@builtin(global_invocation_id) thread: vec3u) {
    let own = thread_index(thread);
    if own >= clock.count {
        return;
    }
    let state = moved[own];
    var flags = walkers[own].flags;
    if (flags & GONE) != 0u {
        motion[own] = Motion(state.position, vec2f());
        return;
    }
    let body = bodies[own];
    let nearby = walkers[own].nearby;
    var load = Load();
    if HAS_CONTACT {
        add_people(&load, own, state, body, nearby, (flags & CONTACT_MASK) >> CONTACT_SHIFT);
    }
    if HAS_WALLS {
        add_walls(&load, state, body, nearby);
    }
    check_loops();
    if (flags & SETTLING) != 0u && load.overlap < SETTLED_OVERLAP {
        flags &= ~SETTLING;
        walkers[own].flags = flags;
    }
    let fluctuation = noise(draw(setup.seed, step_end(), body.id), force_dt());
    let acceleration = walkers[own].drive + drag(state.velocity) + fluctuation + load.force / body.mass;
    let velocity = kick(state.velocity, acceleration, flags, step_dt());
    walkers[own].acceleration = acceleration;
    motion[own] = Motion(state.position, velocity);
    let next = kick(velocity, acceleration, flags, f32(setup.scales.max_step) * TICK);
    reduce_speeds(body.id, length(velocity), length(next));
}
