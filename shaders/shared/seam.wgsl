// The two ends of a periodic corridor, which are one place. Twin of `geometry/seam.rs`.

// The same place, between the ends.
fn wrap(position: vec2i) -> vec2i {
    let turns = i32(position.x < setup.seam.start) - i32(position.x >= setup.seam.end);
    return position + vec2i(turns * setup.seam.length, 0);
}

// `to - origin` the shorter way round, m.
fn offset_around(origin: vec2i, to: vec2i) -> vec2f {
    let x = to.x - origin.x;
    let turns = i32(x < -setup.seam.half) - i32(x > setup.seam.half);
    return offset(origin, to + vec2i(turns * setup.seam.length, 0));
}

// What brings a position over those within `range` metres of it through an end, or zero.
fn image_shift(position: vec2i, range: f32) -> vec2i {
    let reach = i32(range * setup.cells.units);
    let turns = i32(position.x - reach < setup.seam.start) - i32(position.x > setup.seam.end - reach);
    return vec2i(turns * setup.seam.length, 0);
}

// How many places to search round: the position itself, and its image if it has one.
fn image_count(shift: vec2i) -> i32 {
    return 1 + i32(shift.x != 0);
}
