// The scan, second pass: the prefix sum of the blocks' totals.

// One workgroup, which also makes the new cell list the current one.
@compute @workgroup_size(SCAN_GROUP)
fn scan_sums(@builtin(local_invocation_index) thread: u32) {
    let sorts = clock.running != 0u && clock.sorts != 0u;
    let blocks = select(0u, clock.next_folding.buckets / SCAN_BLOCK + 1u, sorts);
    let share = (blocks + SCAN_GROUP - 1u) / SCAN_GROUP;
    let end = min(blocks, (thread + 1u) * share);
    var own = 0u;
    for (var k = thread * share; k < end; k++) {
        own += block_sums[k];
    }
    let through = inclusive_sum(thread, own);
    var before = through - own;
    for (var k = thread * share; k < end; k++) {
        let sum = block_sums[k];
        block_sums[k] = before;
        before += sum;
    }
    if sorts && thread == SCAN_GROUP - 1u {
        clock.folding = clock.next_folding;
        clock.unsorted = clock.count + atomicExchange(&tally.entered, 0u);
        clock.count = through;
    }
}
