// Without a contact block, people pass through each other.

const HAS_CONTACT = false;

fn contact_force(touch: Touch, dt: f32) -> vec2f { return vec2f(); }
