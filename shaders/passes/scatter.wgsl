// The cell list, after the scan: each ID goes to a place in its bucket.

// Counting down leaves the counts at zero for the next sort.
@compute @workgroup_size(GROUP)
fn scatter(@builtin(global_invocation_id) thread: vec3u) {
    let own = thread_index(thread);
    if own < clock.unsorted && bodies[own].radius > 0.0 {
        let bucket = bucket_of(clock.folding, moved[own].position);
        members[starts[bucket] + atomicSub(&counts[bucket], 1u) - 1u] = bodies[own].id;
    }
}
