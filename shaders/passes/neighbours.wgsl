// The search among neighbours: avoidance, the density ahead, where others mean to go, and
// who might soon be touched.

@compute @workgroup_size(GROUP)
fn neighbours(@builtin(global_invocation_id) thread: vec3u) {
    let own = thread_index(thread);
    if own >= clock.count {
        return;
    }
    let scales = setup.scales;
    let state = moved[own];
    let body = bodies[own];
    let heading = unpack2x16snorm(walkers[own].heading);
    // Other threads change the flags, but never the field or BESIDE_WALL.
    let field = walkers[own].flags >> 16u;
    let screens = list_at(setup.sections.screens, state.position);
    let hold = max(force_dt(), f32(scales.refresh) * TICK);
    let skin = 2.0 * scales.slack;
    var avoided = vec2f();
    var weights = 0.0;
    var foreseen = vec3f();
    var close = 0u;

    let rows = rows_around(state.position, scales.range);
    let shift = image_shift(state.position, scales.range);
    let height = rows.y - rows.x;
    // The rows round them, and then once more round their image if they have one.
    for (var k = 0u; k < height * u32(image_count(shift)); k++) {
        let around = state.position + shift * i32(k >= height);
        let people = people_around(around, scales.range, rows.x + k - height * u32(k >= height));
        for (var other = people.x; other < people.y; other++) {
            let partner = moved[other];
            let x = offset(partner.position, around);
            let v = state.velocity - partner.velocity;
            let squared = dot(x, x);
            // Most partners would be neither close nor met even if they were the widest of
            // bodies, and their radius need not be fetched.
            let widest = body.radius + scales.widest;
            var collides = false;
            if other != own && (squared < (widest + skin) * (widest + skin) || avoidance_applies(x, v, widest)) {
                let radii = body.radius + bodies[other].radius;
                if HAS_CONTACT && squared < (radii + skin) * (radii + skin) {
                    if close < CONTACT_SLOTS {
                        contacts[close * setup.planned + own] = other;
                    }
                    close++;
                }
                collides = avoidance_applies(x, v, radii);
            }
            var weight = slowing_weight(x, heading);
            var meeting = vec3f();
            if HAS_ANTICIPATION && dot(x, heading) < 0.0 && squared < scales.range * scales.range {
                let way = unpack2x16snorm(walkers[other].heading);
                let flags = walkers[other].flags;
                let opposition = select(max(-dot(heading, way), 0.0), 0.0, flags >> 16u == field);
                let theirs = Intention(opposition, select(cross2(way, heading), 0.0, (flags & BESIDE_WALL) != 0u));
                meeting = anticipation_weights(x, heading, theirs);
                weight *= presence(theirs);
            }
            if (collides || weight > 0.0 || any(meeting != vec3f())) && !is_hidden(setup.sections.screens, screens, state.position, -x) {
                weights += weight;
                foreseen += meeting;
                if collides {
                    avoided += avoidance(x, v, body.radius + bodies[other].radius, body.mass, hold);
                }
            }
        }
    }
    check_loops();

    let listed = min(close, CONTACT_SLOTS + 1u) << CONTACT_SHIFT;
    walkers[own].flags = (walkers[own].flags & ~CONTACT_MASK) | listed;
    if clock.refreshes == 0u {
        return;
    }
    let desired = desire(heading, speed_share(weights), foreseen, (walkers[own].flags & BESIDE_WALL) != 0u);
    var intent = Intent(desired * body.speed, walkers[own].start);
    if intent.since > step_end() {
        walkers[own].drive = keep_place(walkers[own].drive, state.velocity, hold);
        return;
    }
    intent = revise_intent(intent, state.velocity, step_end(), hold, setup.seed ^ body.id);
    walkers[own].start = intent.since;
    avoided = limit_avoidance(avoided);
    walkers[own].drive = propulsion(intent.desired) + avoided;
    if setup.is_watched != 0u {
        watch.avoided[body.id - 1u] = avoided;
    }
}
