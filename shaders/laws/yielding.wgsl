// Stepping back after getting nowhere for a while. Twin of `model/yielding.rs`.

const RECOVERY = 1.0;
const MOST_PACES = 4.0;

// The intent at the tick `now`, after `hold` seconds at `velocity`. `key` is the person's own.
fn revise_intent(intent: Intent, velocity: vec2f, now: u32, hold: f32, key: u32) -> Intent {
    let behind = f32(now - intent.since) * TICK;
    let pace = model.yielding_threshold * dot(intent.desired, intent.desired);
    let stepped_back = model.yielding_patience + max(model.yielding_duration, hold);
    if behind >= stepped_back + RECOVERY || pace == 0.0 {
        return Intent(intent.desired, now);
    }
    if behind >= stepped_back {
        return intent;
    }
    if behind >= model.yielding_patience {
        let aside = f32(draw(key, intent.since, 0u) >> 8u) / 8388608.0 - 1.0;
        let way = perp(intent.desired) * aside - intent.desired * (1.0 - abs(aside));
        return Intent(unit_or_zero(way) * length(intent.desired), intent.since);
    }
    // Backward moves count against forward ones, so jitter on the spot earns nothing.
    let paces = clamp(dot(velocity, intent.desired) / max(pace, 1e-12), -MOST_PACES, MOST_PACES);
    let left = clamp(behind - hold * paces, 0.0, model.yielding_patience);
    return Intent(intent.desired, now - min(u32(left / TICK + 0.5), now));
}
