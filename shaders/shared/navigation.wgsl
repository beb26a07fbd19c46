// Looking up a direction field. Twin of `navigation/mod.rs` and `navigation/tiles.rs`.

const LEAF = 0x80000000u;
const ABSENT = 0xffffffffu;

// Two directions of two bytes each share a word.
fn node_direction(node: u32) -> vec2f {
    let pair = unpack4x8snorm(directions[node >> 1u]);
    return select(pair.xy, pair.zw, (node & 1u) == 1u);
}

// A unit vector, or zero where there is no way to go.
fn direction_at(field: u32, position: vec2i) -> vec2f {
    let fine = vec2u(position) / setup.spacing;
    var level = setup.top_level;
    let root = fine >> vec2u(level + 2u);
    var entry = site_word(setup.sections.tree, root.y * setup.root_columns + root.x);
    while (entry & LEAF) == 0u && level > 0u {
        level--;
        let quadrant = (fine >> vec2u(level + 2u)) & vec2u(1u);
        entry = site_word(setup.sections.tree, entry + quadrant.y * 2u + quadrant.x);
    }
    if entry == ABSENT {
        return vec2f();
    }
    let cell = fine >> vec2u(level);
    let side = setup.spacing << level;
    let share = vec2f(vec2u(position) - cell * side) / f32(side);
    let first = field * setup.field_length + (entry ^ LEAF) * 25u + (cell.y & 3u) * 5u + (cell.x & 3u);
    var sum = vec2f();
    var strongest = vec2f();
    var most = 0.0;
    for (var k = 0u; k < 4u; k++) {
        let corner = vec2u(k & 1u, k >> 1u);
        let weights = select(1.0 - share, share, corner == vec2u(1u));
        let weight = weights.x * weights.y;
        let direction = node_direction(first + corner.y * 5u + corner.x);
        sum += direction * weight;
        if weight > most && any(direction != vec2f()) {
            strongest = direction;
            most = weight;
        }
    }
    // On the ridge between two routes the corners cancel; take one route, not their mean.
    return unit_or_zero(select(sum, strongest, length(sum) < RIDGE));
}
