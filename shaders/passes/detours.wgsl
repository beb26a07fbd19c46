// At a refresh, before people decide: who stands, and the turn round congestion. Twin of
// `engine/cpu/detours.rs`.

@compute @workgroup_size(GROUP)
fn detours(@builtin(global_invocation_id) thread: vec3u) {
    fetch_uniforms();
    let own = thread_index(thread);
    if own >= clock.count || clock.refreshes == 0u {
        return;
    }
    let body = bodies[own];
    let state = moved[own];
    var walker = walkers[own];
    // A ghost keeps what it has copied from its person.
    if (body.id & GHOST) != 0u {
        return;
    }
    let walks = walker.start <= step_end() && body.speed > 0.0 && walker.heading != 0u;
    // The drive of someone who stands is the spring that leads back to their place.
    if !walks && (walker.gait.status & 0xffff0000u) != STANDING {
        walkers[own].drive = vec2f();
    }
    walker.gait.status = (walker.gait.status & 0xffffu) | select(STANDING, walker.gait.surroundings & 0xffff0000u, walks);
    walkers[own].gait.status = walker.gait.status;
    if HAS_DETOURS {
        let steers = walks && (walker.gait.status & DIRECT) == 0u;
        let route = unpack2x16snorm(walker.heading);
        var detour = unpack2x16snorm(walker.gait.detour);
        let turn = step_end() / DETOUR_INTERVAL;
        if steers && turn != clock.tick / DETOUR_INTERVAL && (turn % 2u == 0u || detour.y != 0.0) {
            let views = list_at(setup.sections.views, state.position);
            detour.y = aim_detour(Lookout(own, views, state.position, route, walker.flags >> 16u, (walker.gait.status & OWN_PATH) != 0u));
            check_loops();
        }
        detour.x = mix(detour.x, detour.y, min(hold() / TURNING_TIME, 1.0));
        detour = select(vec2f(), detour, steers);
        walkers[own].gait.detour = pack2x16snorm(detour);
        let sine = detour.x * saturate((clearance_of(walker.flags) - NO_TURN_WITHIN) / (FULL_TURN_FROM - NO_TURN_WITHIN));
        walker.heading = pack2x16snorm(rotate(route, vec2f(sqrt(1.0 - sine * sine), sine)));
        walkers[own].heading = walker.heading;
    }
    publish(own, state, body.radius, walker);
}
