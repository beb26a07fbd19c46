// Without an anticipation block, everyone keeps to their route.

const HAS_ANTICIPATION = false;

fn anticipation_weights(x: vec2f, heading: vec2f, theirs: Intention) -> vec3f { return vec3f(); }
fn presence(theirs: Intention) -> f32 { return 1.0; }
fn desire(heading: vec2f, share: f32, sums: vec3f, is_beside_wall: bool) -> vec2f { return heading * share; }
