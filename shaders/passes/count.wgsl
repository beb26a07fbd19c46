// The cell list, first pass: the people in each bucket. Those who have left drop out.

@compute @workgroup_size(GROUP)
fn count_buckets(@builtin(global_invocation_id) thread: vec3u) {
    let own = thread_index(thread);
    if own < clock.count + atomicLoad(&tally.entered) && bodies[own].radius > 0.0 {
        atomicAdd(&counts[bucket_of(clock.next_folding, moved[own].position)], 1u);
    }
}
