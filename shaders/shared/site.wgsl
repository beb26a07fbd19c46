// Reading the `site` buffer, which holds all static tables so that they take one binding of the
// eight. `setup.sections` gives where each starts, in rows of four words. The grids are twins of
// `geometry/grid.rs`.

const ITEM_WALL = 0u;
const ITEM_LINE = 1u;
const ITEM_TARGET = 2u;

fn site_word(section: u32, index: u32) -> u32 {
    return site[section + (index >> 2u)][index & 3u];
}

// The list for the cell of a grid that holds `position`; zero if nothing in it is within reach.
fn list_at(grid: u32, position: vec2i) -> u32 {
    let cell = vec2u(position) >> vec2u(setup.shift);
    let block = site_word(grid, (cell.y >> 4u) * setup.sections.grid_columns + (cell.x >> 4u));
    if block == 0u {
        return 0u;
    }
    let entry = block + 2u * (((cell.y & 15u) << 4u) + (cell.x & 15u));
    let part = (vec2u(position) >> vec2u(setup.shift - 2u)) & vec2u(3u);
    return site_word(grid, entry) * ((site_word(grid, entry + 1u) >> (part.y * 4u + part.x)) & 1u);
}

fn list_length(grid: u32, list: u32) -> u32 {
    if list == 0u {
        return 0u;
    }
    return site_word(grid, list);
}

struct Item {
    kind: u32,
    index: u32,
}

// Walls come first in a list, then lines, then the mark of a target.
fn list_item(grid: u32, list: u32, k: u32) -> Item {
    let bits = site_word(grid, list + 1u + k);
    return Item(bits >> 30u, bits & 0x3fffffffu);
}
