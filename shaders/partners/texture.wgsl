// What the neighbour search reads of others, from a copy in a texture: two texels to a person.
// A software driver fetches eight texels at once, but a buffer's words one by one.

fn texel(person: u32, which: u32) -> vec2u {
    let index = 2u * person + which;
    return vec2u(index % TEXTURE_WIDTH, index / TEXTURE_WIDTH);
}

fn publish(own: u32, state: Motion, radius: f32, walker: Walker) {
    textureStore(published, texel(own, 0u), vec4u(vec2u(state.position), bitcast<vec2u>(state.velocity)));
    textureStore(published, texel(own, 1u), vec4u(bitcast<u32>(radius), walker.heading, walker.flags, status_of(walker)));
}

fn motion_of(other: u32) -> Motion {
    let words = textureLoad(partners, texel(other, 0u));
    return Motion(vec2i(words.xy), bitcast<vec2f>(words.zw));
}

fn radius_of(other: u32) -> f32 {
    return bitcast<f32>(textureLoad(partners, texel(other, 1u)).x);
}

fn bearing_of(other: u32) -> Bearing {
    let words = textureLoad(partners, texel(other, 1u));
    return Bearing(bitcast<f32>(words.x), words.y, words.z, words.w);
}
