// Relaxation towards the desired velocity. Twin of `model/driving.rs`.

// The part of the acceleration that is held between refreshes.
fn propulsion(desired_velocity: vec2f) -> vec2f {
    return desired_velocity / model.driving_relaxation_time;
}

// The part that follows the velocity step by step.
fn drag(velocity: vec2f) -> vec2f {
    return -velocity / model.driving_relaxation_time;
}
