// A spring, a dashpot and sliding friction. Twin of `model/contact.rs`.

fn spring_dashpot(touch: Touch, dt: f32, stiffness: f32, friction: f32, damping: f32) -> vec2f {
    let tangent = perp(touch.normal);
    // Bodies do not stick, so the dashpot may cancel the spring but never pull.
    let push = max(stiffness * touch.overlap - damping * dot(touch.velocity, touch.normal), 0.0);
    // More friction than this would reverse the sliding within a step in a packed crowd.
    let grip = min(friction * touch.overlap, touch.mass * 0.25 / dt);
    return push * touch.normal - grip * dot(touch.velocity, tangent) * tangent;
}
