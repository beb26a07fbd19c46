// The cell list, last pass: the arrays in order of bucket and then of ID.

// The order that the atomics gave varies from run to run, and would change float sums. Each
// person's place in their bucket is therefore the number of lower IDs in it.
@compute @workgroup_size(GROUP)
fn reorder(@builtin(global_invocation_id) thread: vec3u) {
    let own = thread_index(thread);
    if own >= clock.unsorted {
        return;
    }
    let body = bodies[own];
    if body.radius <= 0.0 {
        return;
    }
    let state = moved[own];
    let bucket = bucket_of(clock.folding, state.position);
    let first = starts[bucket];
    let end = starts[bucket + 1u];
    var slot = first;
    for (var member = first; member < end; member++) {
        slot += u32(members[member] < body.id);
    }
    // The force pass will overwrite `motion`, so it is free to take the sorted copy.
    motion[slot] = state;
    sorted_bodies[slot] = body;
    sorted_walkers[slot] = walkers[own];
}
