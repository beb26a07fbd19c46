// The scan, first pass: the prefix sum within each block, and the block's total.

// The buffers are padded to whole rows of blocks, and counts past the last bucket are zero.
@compute @workgroup_size(SCAN_GROUP)
fn scan_blocks(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let first = group_index(group) * SCAN_BLOCK + thread * PER_THREAD;
    var own = 0u;
    for (var k = first; k < first + PER_THREAD; k++) {
        own += atomicLoad(&counts[k]);
    }
    let through = inclusive_sum(thread, own);
    var before = through - own;
    for (var k = first; k < first + PER_THREAD; k++) {
        starts[k] = before;
        before += atomicLoad(&counts[k]);
    }
    if thread == SCAN_GROUP - 1u {
        block_sums[group_index(group)] = through;
    }
}
