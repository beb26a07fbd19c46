// Without a yielding block, everyone presses on.

fn revise_intent(intent: Intent, velocity: vec2f, now: u32, hold: f32, key: u32) -> Intent {
    return intent;
}
