// Stepping back after getting nowhere for a while. Twin of `model/yielding.rs`.

// The intent at the tick `now`, after `hold` seconds at `velocity`. `key` is the person's own.
fn revise_intent(intent: Intent, velocity: vec2f, free_speed: f32, now: u32, hold: f32, key: u32) -> Intent {
    let behind = f32(now - intent.since) * TICK;
    let pace = model.yielding_threshold * dot(intent.desired, intent.desired);
    if behind >= model.yielding_patience + model.yielding_duration || pace == 0.0 {
        return Intent(intent.desired, now);
    }
    if behind >= model.yielding_patience {
        let aside = f32(draw(key, intent.since, 0u) >> 8u) / 8388608.0 - 1.0;
        return Intent(unit_or_zero(perp(intent.desired) * aside - intent.desired) * free_speed, intent.since);
    }
    // Backward moves count against forward ones, so jitter on the spot earns nothing.
    let earned = hold * dot(velocity, intent.desired) / max(pace, 1e-12);
    let left = clamp(behind - earned, 0.0, model.yielding_patience);
    return Intent(intent.desired, now - min(u32(left / TICK + 0.5), now));
}
