// After the forces: escalators carry people, and doors stop them. Twin of `engine/cpu/fixtures.rs`.

fn carry_and_bar(own: u32, position: vec2i) {
    let longest = f32(setup.scales.max_step) * TICK;
    var velocity = motion[own].velocity;
    var acceleration = walkers[own].acceleration;
    var slopes = zones_at(SLOPE, position);
    let is_on_slope = next_zone(&slopes);
    if is_on_slope && is_newly_held_up(own, slopes) {
        var walker = walkers[own];
        note_hold_up(&walker);
        walkers[own] = walker;
        record(bodies[own].id, HELD_UP, slopes.zone.stair);
    }
    // Under the block `walking`, the steps' motion is a part of what people decide.
    if is_on_slope && !HAS_WALKING {
        // The drag pulls towards the ground's velocity, and not towards rest.
        let pull = propulsion(slopes.zone.axis * slopes.zone.belt);
        velocity += pull * ((1.0 - FIRST_KICK) * step_dt());
        acceleration += pull;
    }
    let body = bodies[own];
    var doors = zones_at(DOOR, position);
    while next_zone(&doors) {
        let permit = orders[body.id - 1u].permit;
        if site_word(setup.sections.doors, doors.zone.door - 1u) == 0u || any(vec2u(permit & 0xffffu, permit >> 16u) == vec2u(doors.zone.door)) {
            continue;
        }
        let towards = perp(doors.zone.axis) * select(1.0, -1.0, doors.place.y > 0.0);
        let allowed = max(abs(doors.place.y) - body.radius, 0.0) / longest;
        if dot(velocity, towards) + max(dot(acceleration, towards), 0.0) * longest > allowed {
            velocity -= towards * max(dot(velocity, towards) - allowed, 0.0);
            acceleration -= towards * max(dot(acceleration, towards), 0.0);
        }
        limit_shift(own, towards, allowed - max(dot(velocity, towards), 0.0));
    }
    motion[own].velocity = velocity;
    walkers[own].acceleration = acceleration;
}

@compute @workgroup_size(GROUP)
fn fixtures(@builtin(global_invocation_id) thread: vec3u) {
    fetch_uniforms();
    for (var k = 0u; k < BATCH; k++) {
        let own = first_of_batch(thread) + k * GROUP;
        if own < clock.count && (walkers[own].flags & GONE) == 0u && (pose_of(own).form & FALLEN) == 0u {
            let position = motion[own].position;
            if list_at(setup.sections.zone_grid, position) != 0u {
                carry_and_bar(own, position);
            }
        }
    }
}
