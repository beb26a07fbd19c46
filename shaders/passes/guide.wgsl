// After the steering: what people have been told, and their speed on a slope. Twin of
// `engine/cpu/guide.rs`.

fn obey(walker: ptr<function, Walker>, order: Order, position: vec2i) {
    if order.field != (*walker).flags >> 16u {
        // They may already stand deep inside their new target.
        (*walker).flags = (order.field << 16u) | ((*walker).flags & 0xffffu) | NEW;
        (*walker).heading = pack2x16snorm(direction_at(order.field, position));
    }
    if order.heading != 0u {
        (*walker).heading = order.heading;
    }
    if order.is_held != 0u && (*walker).start <= step_end() {
        (*walker).start = HELD;
        (*walker).drive = vec2f();
    } else if order.is_held == 0u && (*walker).start == HELD {
        (*walker).start = step_end();
        (*walker).flags |= NEW;
    } else if (order.flags & PATIENT) != 0u {
        (*walker).start = max((*walker).start, step_end());
    }
}

@compute @workgroup_size(GROUP)
fn guide(@builtin(global_invocation_id) thread: vec3u) {
    fetch_uniforms();
    let own = thread_index(thread);
    if own >= clock.count {
        return;
    }
    let state = moved[own];
    let body = bodies[own];
    var walker = walkers[own];
    if (body.id & GHOST) != 0u {
        walker.heading = pack2x16snorm(walker.drive);
        walker.flags = (walker.flags & ~NEAR_MARK) | GONE;
    } else {
        if setup.ghosts > 0u {
            slots[body.id - 1u] = own;
        }
        if clock.refreshes != 0u {
            let order = orders[body.id - 1u];
            obey(&walker, order, state.position);
            var slopes = zones_at(SLOPE, state.position);
            let is_on_slope = next_zone(&slopes);
            let speed = select(order.speeds.x, free_speed(slopes.zone, unpack2x16snorm(walker.heading), order.speeds), is_on_slope);
            bodies[own].speed = guide_gait(&walker, order, state.position, slopes.zone, speed);
        }
    }
    walkers[own] = walker;
    publish(own, state, body.radius, walker);
}
