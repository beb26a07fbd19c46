// Inflow, second pass: whoever found a spot takes it, unless someone who was due earlier wants the
// same ground.

@compute @workgroup_size(GROUP)
fn admit(@builtin(global_invocation_id) thread: vec3u) {
    let own = thread_index(thread);
    if own >= setup.lanes || lanes[own].radius == 0.0 {
        return;
    }
    let lane = lanes[own];
    for (var other = 0u; other < setup.lanes; other++) {
        let radius = lanes[other].radius;
        if radius > 0.0 && length(offset(lane.spot, lanes[other].spot)) < lane.radius + radius {
            let due = lanes[other].due;
            if due < lane.due || (due == lane.due && other < own) {
                return;
            }
        }
    }
    let entrant = entrants[lane.next];
    lanes[own].next = lane.next + 1u;
    // The slot varies from run to run, but the sort that follows orders people by ID.
    let slot = clock.count + atomicAdd(&tally.entered, 1u);
    moved[slot] = Motion(lane.spot, vec2f());
    bodies[slot] = entrant.body;
    var walker = new_walker(entrant.field, step_end() + min(entrant.delay, ~step_end()), entrant.form);
    start_gait(&walker, entrant.urgency);
    walkers[slot] = walker;
    record(entrant.body.id, ENTERED, 0u);
}
