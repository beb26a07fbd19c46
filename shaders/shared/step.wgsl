// What the passes ask of the clock and of a person's state. Twin of `engine/clock.rs` and
// `engine/state.rs`.

// On the device, a walker's flags also hold the length of their contact list.
const CONTACT_SHIFT = 5u;

fn contact_count(flags: u32) -> u32 {
    return (flags >> CONTACT_SHIFT) & 15u;
}

// At the last sort they were at least this far from any wall, m.
fn clearance_of(flags: u32) -> f32 {
    return f32((flags & IN_THE_OPEN) >> CLEARANCE_SHIFT) * CLEARANCE_STEP;
}

// Whether the step could take them to a wall. Rounding to the lattice can double the shortest of moves.
fn needs_guard(flags: u32) -> bool {
    return (flags & IN_THE_OPEN) != IN_THE_OPEN && clearance_of(flags) < 2.0 * clock.travel + MIN_CLEARANCE;
}

fn step_end() -> u32 {
    return clock.tick + clock.step;
}

fn step_dt() -> f32 {
    return f32(clock.step) * TICK;
}

// The length that scales noise and friction, which a warm-up step needs too.
fn force_dt() -> f32 {
    return f32(select(clock.step, setup.scales.max_step, clock.step == 0u)) * TICK;
}

// How long the step's avoidance will be held.
fn hold() -> f32 {
    return max(force_dt(), f32(setup.scales.refresh) * TICK);
}

fn blank_walker(start: u32, flags: u32, form: u32) -> Walker {
    var walker = Walker();
    walker.start = start;
    walker.flags = flags;
    blank_pose(&walker, form);
    return walker;
}

fn new_walker(field: u32, start: u32, form: u32) -> Walker {
    return blank_walker(start, (field << 16u) | NEW | SETTLING, form);
}

// `velocity` after `time` seconds at `acceleration`.
fn kick(velocity: vec2f, acceleration: vec2f, flags: u32, time: f32) -> vec2f {
    let kicked = velocity + acceleration * time;
    return select(kicked, cap(kicked, SETTLING_SPEED), (flags & SETTLING) != 0u);
}

// Lavapipe silently ends every loop once an invocation has run 65,535 iterations in all. A pass
// whose loops could get that far ends with this one, whose length no compiler can know.
fn check_loops() {
    var turns = 0u;
    while turns < 2u + setup.padding.x {
        turns++;
    }
    if turns < 2u {
        atomicStore(&tally.truncated, 1u);
    }
}

// The host sees from the count if the buffer was too small.
fn record(id: u32, kind: u32, index: u32) {
    let slot = atomicAdd(&tally.events, 1u);
    if slot < setup.event_capacity {
        events[slot] = Event(step_end(), id, kind, index);
    }
}

// The share of the next step that has passed at the time of a frame.
fn share_in_frame() -> f32 {
    return min((f32(frame.stop - clock.tick) + frame.ahead) / f32(max(clock.step, 1u)), 1.0);
}

fn position_in_frame(own: u32) -> vec2i {
    let before = motion[own];
    let after = drifted(own, before, walkers[own].flags, walkers[own].nearby);
    return wrap(before.position + to_units(offset(before.position, after.position) * share_in_frame()));
}
