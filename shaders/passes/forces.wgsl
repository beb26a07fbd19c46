// Contacts, walls and noise; the second half kick; and the reduction of speeds.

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
    add_people(&load, own, state, body, nearby, flags);
    add_walls(&load, state, body, nearby);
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
