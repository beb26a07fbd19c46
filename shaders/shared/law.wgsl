// What the passes hand to the laws.

// One body touching a partner, who may be a wall. Twin of `Touch` in `model/contact.rs`.
struct Touch {
    // From the partner to the body.
    normal: vec2f,
    overlap: f32,
    // Of the body relative to the partner.
    velocity: vec2f,
    // The reduced mass of the two.
    mass: f32,
}

// What someone who has set off means to do. Twin of `Intent` in `model/yielding.rs`.
struct Intent {
    desired: vec2f,
    since: u32,
}

// Where a partner means to go, seen from someone's own heading. Twin of `Intentions` in
// `model/anticipation.rs`.
struct Intention {
    opposition: f32,
    rightward: f32,
}

// Where and how fast someone wants to go.
struct Course {
    heading: vec2f,
    speed: f32,
}

// Someone who compares rays for a detour. `views` is their list of walls in view.
struct Lookout {
    own: u32,
    views: u32,
    position: vec2i,
    route: vec2f,
    field: u32,
    has_own_path: bool,
}
