// Inflow, first pass: the head of each lane whose time has come looks for a free spot.

fn is_free(spot: vec2i, radius: f32) -> bool {
    // People have moved on since they were sorted into cells.
    let range = radius + setup.scales.widest + setup.scales.slack + LONGEST_MOVE;
    let rows = rows_around(spot, range);
    for (var row = rows.x; row < rows.y; row++) {
        let people = people_around(spot, range, row);
        for (var other = people.x; other < people.y; other++) {
            if length(offset(spot, moved[other].position)) < radius + bodies[other].radius {
                return false;
            }
        }
    }
    return true;
}

@compute @workgroup_size(GROUP)
fn propose(@builtin(global_invocation_id) thread: vec3u) {
    let own = thread_index(thread);
    if own >= setup.lanes {
        return;
    }
    lanes[own].radius = 0.0;
    if lanes[own].next == lanes[own].end {
        return;
    }
    let entrant = entrants[lanes[own].next];
    if entrant.due > step_end() {
        return;
    }
    let bits = draw(~setup.seed, step_end(), entrant.body.id);
    for (var attempt = 0u; attempt < min(ATTEMPTS, entrant.spot_count); attempt++) {
        let word = 2u * (entrant.first_spot + hash(bits + attempt) % entrant.spot_count);
        let spot = vec2i(vec2u(site_word(setup.sections.spots, word), site_word(setup.sections.spots, word + 1u)));
        if is_free(spot, entrant.body.radius) {
            lanes[own].radius = entrant.body.radius;
            lanes[own].spot = spot;
            lanes[own].due = entrant.due;
            break;
        }
    }
    check_loops();
}
