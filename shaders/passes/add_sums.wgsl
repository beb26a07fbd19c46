// The scan, last pass: each block is raised by the total of those before it.

@compute @workgroup_size(SCAN_GROUP)
fn add_sums(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let block = group_index(group);
    let before = block_sums[block];
    for (var k = 0u; k < PER_THREAD; k++) {
        starts[block * SCAN_BLOCK + k * SCAN_GROUP + thread] += before;
    }
}
