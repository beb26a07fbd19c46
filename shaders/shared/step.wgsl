// What the passes ask of the clock and of a person's state. Twin of `engine/clock.rs` and
// `engine/state.rs`.

// On the device, a walker's flags also hold the length of their contact list.
const CONTACT_SHIFT = 8u;
const CONTACT_MASK = 0xff00u;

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

fn new_walker(field: u32, start: u32) -> Walker {
    return Walker(vec2f(), vec2f(), 0u, 0u, start, (field << 16u) | NEW | SETTLING);
}

// `velocity` after half a step of `dt` seconds.
fn kick(velocity: vec2f, acceleration: vec2f, flags: u32, dt: f32) -> vec2f {
    let kicked = velocity + acceleration * (0.5 * dt);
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

// Where someone is at the time of a frame, part of the way through the next step.
fn position_in_frame(before: Motion, walker: Walker) -> vec2i {
    let after = drifted(before, walker.acceleration, walker.flags, walker.nearby);
    return wrap(before.position + to_units(offset(before.position, after.position) * frame.share));
}
