// Acting on where others mean to go. Twin of `model/anticipation.rs`.

const HAS_ANTICIPATION = true;

// For a partner ahead of someone facing `heading`, who is at `x` from them: how much they are in the
// way as oncoming, the slope to the right that their side gives, and how much they cut in.
fn anticipation_weights(x: vec2f, heading: vec2f, theirs: Intention) -> vec3f {
    let squared = dot(x, x);
    let ahead = dot(x, heading) * dot(x, heading) / max(squared, 1e-12);
    let near = max(1.0 - squared / (model.anticipation_range * model.anticipation_range), 0.0);
    let left = cross2(x, heading);
    let oncoming = max(1.0 - left * left / (CLEAR * CLEAR), 0.0) * theirs.opposition;
    let side = clamp(left / ASIDE, -1.0, 1.0);
    let push = model.anticipation_strength * oncoming + model.anticipation_spreading * ahead;
    return near * vec3f(oncoming, side * push, side * ahead * theirs.rightward);
}

// How much a partner counts in the density that slows someone.
fn presence(theirs: Intention) -> f32 {
    return 1.0 - model.anticipation_discount * theirs.opposition;
}

// The desired velocity in free speeds, given the `share` that the density leaves of it, and the three
// sums of the weights.
fn desire(heading: vec2f, share: f32, sums: vec3f, is_beside_wall: bool) -> vec2f {
    let wish = sums.y + model.anticipation_strength * model.anticipation_preference * sums.x;
    let slope = clamp(wish, -model.anticipation_max_slope, model.anticipation_max_slope);
    let rivals = select(max(sums.z, 0.0), 0.0, is_beside_wall);
    let urge = model.anticipation_jostling * rivals / (rivals + model.anticipation_rivals);
    let speed = (share + (1.0 - share) * urge) / (1.0 + model.anticipation_caution * sums.x);
    return (heading - perp(heading) * slope) * (speed / sqrt(1.0 + slope * slope));
}
