// Without a walls block, only the guard in the drift pass keeps centres from crossing walls.

const HAS_WALLS = false;

fn wall_force(touch: Touch, dt: f32) -> vec2f { return vec2f(); }
