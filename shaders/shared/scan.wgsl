// The exclusive prefix sum of the bucket counts, in three dispatches: within blocks, over the
// blocks' sums, and adding the two. No workgroup ever waits for another.

const PER_THREAD = SCAN_BLOCK / SCAN_GROUP;

var<workgroup> partial: array<u32, SCAN_GROUP>;

// The sum of `value` over the workgroup's threads up to and including this one.
fn inclusive_sum(thread: u32, value: u32) -> u32 {
    var sum = value;
    for (var span = 1u; span < SCAN_GROUP; span *= 2u) {
        partial[thread] = sum;
        workgroupBarrier();
        if thread >= span {
            sum += partial[thread - span];
        }
        workgroupBarrier();
    }
    return sum;
}
