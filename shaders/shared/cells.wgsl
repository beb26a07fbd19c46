// How positions map to the buckets of the cell list. Twin of `engine/cells.rs`.

fn cell_of(position: vec2i) -> vec2u {
    let cell = max(vec2f(position) * setup.cells.density, vec2f());
    return min(vec2u(cell), setup.cells.size - 1u);
}

fn row_start(folding: Folding, row: u32) -> u32 {
    return (row * folding.stride) & folding.mask;
}

fn bucket_of(folding: Folding, position: vec2i) -> u32 {
    let cell = cell_of(position);
    return row_start(folding, cell.y) + cell.x;
}

// The first row within `range` metres of `position`, and the one after the last.
fn rows_around(position: vec2i, range: f32) -> vec2u {
    let margin = i32(range * setup.cells.units) + 1;
    return vec2u(cell_of(position - margin).y, cell_of(position + margin).y + 1u);
}

// The first of a row's people who may be within `range` of `position`, and the one after the last.
fn people_around(position: vec2i, range: f32, row: u32) -> vec2u {
    let level = f32(position.y) * setup.cells.density.y;
    let rows_between = max(f32(row) - level, level - f32(row + 1u));
    // The 2 cm cover the rounding of positions to f32 on the largest site.
    let gap = max(rows_between * setup.cells.height - 0.02, 0.0);
    let width = i32(sqrt(max(range * range - gap * gap, 0.0)) * setup.cells.units) + 1;
    let start = row_start(clock.folding, row);
    let first = start + cell_of(position - width).x;
    return vec2u(starts[first], starts[start + cell_of(position + width).x + 1u]);
}
