// Relaxation towards the desired velocity. Twin of `model/driving.rs`.

// The part of the acceleration that is held between refreshes.
fn propulsion(desired_velocity: vec2f) -> vec2f {
    return desired_velocity / model.driving_relaxation_time;
}

// The held acceleration of someone who has not set off, after `hold` seconds at `velocity`.
fn keep_place(held: vec2f, velocity: vec2f, hold: f32) -> vec2f {
    return cap(held - velocity * (4.0 * hold), 3.0);
}

// The part that follows the velocity step by step.
fn drag(velocity: vec2f) -> vec2f {
    return -velocity / model.driving_relaxation_time;
}
