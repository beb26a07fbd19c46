// What the neighbour search reads of others, straight from the sorted buffers. A GPU's cache serves
// the threads of a workgroup, who all read the same few rows.

fn publish(own: u32, state: Motion, radius: f32, walker: Walker) {}

fn motion_of(other: u32) -> Motion {
    return moved[other];
}

fn radius_of(other: u32) -> f32 {
    return bodies[other].radius;
}

// Other threads change the flags, but never the field or BESIDE_WALL.
fn bearing_of(other: u32) -> Bearing {
    return Bearing(bodies[other].radius, walkers[other].heading, walkers[other].flags, other_status(other));
}
