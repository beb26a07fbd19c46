// Without a noise block, nothing fluctuates.

fn noise(bits: u32, dt: f32) -> vec2f { return vec2f(); }
