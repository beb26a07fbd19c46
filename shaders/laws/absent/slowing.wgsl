// Without a slowing block, everyone wants their free speed.

const HAS_SLOWING = false;

fn slowing_weight(x: vec2f, heading: vec2f) -> f32 { return 0.0; }
fn speed_share(weights: f32) -> f32 { return 1.0; }
