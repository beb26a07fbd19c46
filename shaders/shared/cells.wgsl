// How positions map to the buckets of the cell list. Twin of `engine/cells.rs`.

// Cells are centred on whole multiples of their size.
fn cell_of(position: vec2i) -> vec2u {
    return min(vec2u(round(vec2f(position) * setup.cells.density)), setup.cells.size - 1u);
}

fn row_start(folding: Folding, row: u32) -> u32 {
    return (row * folding.stride) & folding.mask;
}

fn bucket_of(folding: Folding, position: vec2i) -> u32 {
    let cell = cell_of(position);
    return row_start(folding, cell.y) + cell.x;
}

// A range in heights of a row. The 2 cm cover the rounding of positions on the largest site.
fn in_rows(range: f32) -> f32 {
    return (range + 0.02) / setup.cells.height;
}

// The first cell within `spread` of `middle`, and the one after the last, of `size` in all.
fn cells_within(middle: f32, spread: f32, size: u32) -> vec2u {
    let ends = clamp(round(middle + vec2f(-spread, spread)), vec2f(), vec2f(f32(size - 1u)));
    return vec2u(ends) + vec2u(0u, 1u);
}

// The first row within `range` metres of `position`, and the one after the last.
fn rows_around(position: vec2i, range: f32) -> vec2u {
    return cells_within(f32(position.y) * setup.cells.density.y, in_rows(range), setup.cells.size.y);
}

// The first of a row's people who may be within `range` of `position`, and the one after the last.
fn people_around(position: vec2i, range: f32, row: u32) -> vec2u {
    let place = vec2f(position) * setup.cells.density;
    let gap = max(abs(f32(row) - place.y) - 0.5, 0.0);
    let width = 2.0 * sqrt(max(in_rows(range) * in_rows(range) - gap * gap, 0.0));
    let buckets = cells_within(place.x, width, setup.cells.size.x) + row_start(clock.folding, row);
    return vec2u(starts[buckets.x], starts[buckets.y]);
}

// The same within half a metre, in the first or the second of the two rows that hold that.
fn people_close_by(position: vec2i, which: u32) -> vec2u {
    let place = vec2f(position) * setup.cells.density;
    let column = u32(place.x + 0.5);
    let columns = min(vec2u(max(column, 1u) - 1u, column + 1u), vec2u(setup.cells.size.x - 1u));
    let buckets = columns + row_start(clock.folding, min(u32(place.y) + which, setup.cells.size.y - 1u));
    return vec2u(starts[buckets.x], starts[buckets.y + 1u]);
}
