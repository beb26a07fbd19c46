// Taking people across the joins of stairs, and letting them be felt from the other side. Twin of
// `engine/cpu/joins.rs`, which says what ghosts are.

// Before a sort. Entrants come after it, so all who have entered so far in this step are ghosts.
@compute @workgroup_size(GROUP)
fn cross_joins(@builtin(global_invocation_id) thread: vec3u) {
    let own = thread_index(thread);
    if own >= clock.count {
        return;
    }
    let body = bodies[own];
    if (body.id & GHOST) != 0u || body.radius <= 0.0 {
        bodies[own].radius = GONE_RADIUS;
        return;
    }
    var position = moved[own].position;
    var past = zones_at(PAST_JOIN, position);
    if next_zone(&past) {
        position += past.zone.shift;
        moved[own].position = position;
    }
    var near = zones_at(NEAR_JOIN, position);
    var number = 0u;
    while number < MOST_GHOSTS && next_zone(&near) {
        if is_hidden(setup.sections.screens, list_at(setup.sections.screens, position), position, near.zone.axis * -near.place.x) {
            continue;
        }
        number++;
        // The slot varies from run to run, but the sort that follows orders people by ID.
        let made = atomicAdd(&tally.entered, 1u);
        if made >= setup.ghosts {
            atomicStore(&tally.truncated, 1u);
            break;
        }
        let ghost = clock.count + made;
        var walker = blank_walker(0xffffffffu, (walkers[own].flags & 0xffff0000u) | GONE, 0u);
        walker.heading = walkers[own].heading;
        // The steering will overwrite the heading, and the guide takes it back from the drive.
        walker.drive = unpack2x16snorm(walker.heading);
        copy_gait(&walker, own);
        walkers[ghost] = walker;
        copy_pose(own, ghost);
        moved[ghost] = Motion(position + near.zone.shift, moved[own].velocity);
        bodies[ghost] = Body(body.radius, body.mass, body.speed, body.id | (number << GHOST_SHIFT));
    }
}
