// One piece of wall. Twin of `geometry/wall.rs`, which gives the rules.

struct Wall {
    start: vec2i,
    end: vec2i,
    from_start: vec2f,
    from_end: vec2f,
    radius: f32,
    flags: u32,
    padding: vec2u,
}

struct Clearance {
    distance: f32,
    away: vec2f,
}

// The distance from a piece that has no local minimum for a body.
const OUT_OF_REACH = 1e9;

fn load_wall(index: u32) -> Wall {
    let row = setup.sections.walls + 3u * index;
    let ends = bitcast<vec4i>(site[row]);
    let along = bitcast<vec4f>(site[row + 1u]);
    let rest = site[row + 2u].xy;
    return Wall(ends.xy, ends.zw, along.xy, along.zw, bitcast<f32>(rest.x), rest.y, vec2u());
}

// The cosine between a corner's two faces; -1 for any other piece.
fn sharpness(wall: Wall) -> f32 {
    return select(-1.0, dot(wall.from_start, wall.from_end), (wall.flags & FACE) == 0u && wall.radius == 0.0);
}

fn beside_face(wall: Wall, left: f32) -> Clearance {
    return Clearance(abs(left), perp(wall.from_start) * select(1.0, -1.0, left < 0.0));
}

fn around_center(wall: Wall, way: vec2f) -> Clearance {
    let size = length(way);
    let side = select(1.0, -1.0, wall.radius < 0.0);
    return Clearance(side * size - wall.radius, way * (side / max(size, 1e-9)));
}

// The local minimum of distance that this piece has for a body at `position`.
fn wall_facing(wall: Wall, position: vec2i) -> Clearance {
    let way = offset(wall.start, position);
    let past_start = dot(way, wall.from_start) > 0.0;
    let past_end = dot(offset(wall.end, position), wall.from_end) > 0.0;
    let left = cross2(wall.from_start, way);
    if (wall.flags & FACE) == 0u {
        if !past_start && !past_end {
            return around_center(wall, way);
        }
    } else if past_start && past_end && (left >= 0.0 || (wall.flags & ONE_SIDED) == 0u) {
        return beside_face(wall, left);
    }
    return Clearance(OUT_OF_REACH, vec2f());
}

// The plain distance to this piece, from whichever side.
fn wall_clearance(wall: Wall, position: vec2i) -> Clearance {
    let way = offset(wall.start, position);
    let from_end = offset(wall.end, position);
    let before = (wall.flags & FACE) == 0u || dot(way, wall.from_start) <= 0.0;
    if before || dot(from_end, wall.from_end) <= 0.0 {
        return around_center(wall, select(from_end, way, before));
    }
    return beside_face(wall, cross2(wall.from_start, way));
}

// Whether this piece lies across the straight way from `position` to `position + way`.
fn wall_blocks(wall: Wall, position: vec2i, way: vec2f) -> bool {
    let start = offset(position, wall.start);
    if (wall.flags & FACE) != 0u {
        let end = offset(position, wall.end);
        let side = cross2(start, wall.from_start);
        let other_side = side + cross2(wall.from_start, way);
        return side * other_side < 0.0 && cross2(start, way) * cross2(end, way) <= 0.0;
    }
    return closest_approach(start, way) < wall.radius;
}

// How far a unit vector leads from `position` before it meets this piece, m.
fn wall_along_ray(wall: Wall, position: vec2i, ray: vec2f) -> f32 {
    let start = offset(position, wall.start);
    let aside = cross2(start, ray);
    let slant = cross2(ray, wall.from_start);
    // Half of the chord that the ray cuts, squared. A round room is met at its far end.
    let squared = wall.radius * wall.radius - aside * aside;
    var distance = dot(start, ray) - sqrt(max(squared, 0.0)) * sign(wall.radius);
    var meets = squared > 0.0;
    if (wall.flags & FACE) != 0u {
        meets = slant != 0.0 && aside * cross2(offset(position, wall.end), ray) <= 0.0;
        distance = cross2(start, wall.from_start) / select(1.0, slant, meets);
    }
    return select(OUT_OF_REACH, distance, meets && distance > 0.0);
}

// Whether this piece forbids a centre to move from one position to another.
fn wall_forbids(wall: Wall, before: vec2i, after: vec2i) -> bool {
    let way = offset(before, after);
    var least = closest_approach(offset(before, wall.start), way) - wall.radius;
    if (wall.flags & FACE) != 0u || wall.radius < 0.0 {
        least = wall_clearance(wall, after).distance;
    }
    let too_near = least < MIN_CLEARANCE && least < 0.9999 * wall_clearance(wall, before).distance;
    return too_near || wall_blocks(wall, before, way);
}

// Whether a wall in a grid's list hides `position + way` from `position`.
fn is_hidden(grid: u32, list: u32, position: vec2i, way: vec2f) -> bool {
    let items = list_length(grid, list);
    for (var k = 0u; k < items; k++) {
        let item = list_item(grid, list, k);
        if item.kind != ITEM_WALL {
            break;
        }
        let wall = load_wall(item.index);
        if (wall.flags & OPAQUE) != 0u && wall_blocks(wall, position, way) {
            return true;
        }
    }
    return false;
}

// Where a step takes someone who meets no wall, and their velocity on the way.
fn drifted_freely(own: u32, before: Motion, flags: u32) -> Motion {
    let velocity = kick(before.velocity, walkers[own].acceleration, flags, FIRST_KICK * step_dt());
    return Motion(before.position + to_units(cap(with_shift(own, velocity) * step_dt(), LONGEST_MOVE)), velocity);
}

// The same with the wall guard. Twin of `cpu/drift.rs`.
fn drifted(own: u32, before: Motion, flags: u32, nearby: u32) -> Motion {
    let after = drifted_freely(own, before, flags);
    let items = list_length(setup.sections.near, select(0u, nearby, needs_guard(flags)));
    for (var k = 0u; k < items; k++) {
        let item = list_item(setup.sections.near, nearby, k);
        if item.kind != ITEM_WALL {
            break;
        }
        // Contact would expel a centre that got across a wall on the wrong side.
        if wall_forbids(load_wall(item.index), before.position, after.position) {
            return Motion(before.position, vec2f());
        }
    }
    return after;
}
