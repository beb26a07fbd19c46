// Slowing for the density ahead. Twin of `model/slowing.rs`.

const HAS_SLOWING = true;

// How much a partner counts for someone facing `heading`, who is at `x` from them.
fn slowing_weight(x: vec2f, heading: vec2f) -> f32 {
    let squared = dot(x, x);
    let ahead = max(-dot(x, heading), 0.0);
    let cos2 = ahead * ahead / max(squared, 1e-12);
    let cos4 = cos2 * cos2;
    return max(1.0 - squared / (model.slowing_range * model.slowing_range), 0.0) * cos4 * cos4;
}

// The share of the free speed that is wanted, given the sum of the weights.
fn speed_share(weights: f32) -> f32 {
    // The weight's integral over the plane, m².
    let area = 35.0 * PI / 512.0 * model.slowing_range * model.slowing_range;
    let exponent = -model.slowing_gamma * (area / max(weights, 1e-6) - 1.0 / model.slowing_jam_density);
    return max(1.0 - exp(clamp(exponent, -60.0, 0.0)), model.slowing_floor);
}
