// What the drawing shaders share. Twin of `render/view.rs`; the Rust structs document the fields.

struct Grid {
    anchor: vec2i,
    anchor_cell: vec2f,
    size: vec2u,
    cells_per_unit: f32,
    sharpness: f32,
}

struct Ring {
    stride: u32,
    columns: u32,
    newest: u32,
    filled: u32,
}

struct View {
    ramp: array<vec4f, RAMP_STOPS>,
    map_ramp: array<vec4f, RAMP_STOPS>,
    categories: array<vec4f, CATEGORIES + 1u>,
    grid: Grid,
    ring: Ring,
    anchor: vec2i,
    anchor_pixel: vec2f,
    size: vec2f,
    pixels_per_unit: f32,
    pixels_per_metre: f32,
    pixel_ratio: f32,
    gain: f32,
    usual_weight: f32,
    least_opacity: f32,
    opacity: f32,
    colour_by: u32,
    top: f32,
    map_top: f32,
    figures: u32,
    longest_jump: i32,
    padding: vec2u,
}

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var<storage, read> figures: array<Figure>;
// By ID.
@group(0) @binding(2) var<storage, read> badges: array<u32>;

const Y_DOWN = vec2f(1.0, -1.0);
// A vertex that is off the screen. A triangle of three is dropped.
const NOWHERE = vec4f(2.0, 2.0, 0.0, 1.0);

fn pixel_of(position: vec2i) -> vec2f {
    return view.anchor_pixel + vec2f(position - view.anchor) * Y_DOWN * view.pixels_per_unit;
}

fn clip_position(pixel: vec2f) -> vec4f {
    return vec4f((2.0 * pixel / view.size - 1.0) * Y_DOWN, 0.0, 1.0);
}

// The stop of a ramp below `share` of the way along it, and how far it is on to the next.
struct Stop {
    below: u32,
    on: f32,
}

fn stop_at(share: f32) -> Stop {
    let place = saturate(share) * f32(RAMP_STOPS - 1u);
    let below = min(u32(place), RAMP_STOPS - 2u);
    return Stop(below, place - f32(below));
}

fn category_of(id: u32) -> vec3f {
    var index = CATEGORIES;
    if view.colour_by == BY_TARGET {
        index = badges[id - 1u] & 0xffu;
    } else if view.colour_by == BY_SOURCE {
        index = badges[id - 1u] >> 8u;
    }
    return view.categories[index].rgb;
}

// One of the four cells of the density grid round a position. Off the grid its weight is zero.
struct Corner {
    cell: u32,
    weight: f32,
}

fn corner_of(position: vec2i, k: u32) -> Corner {
    let grid = view.grid;
    let place = grid.anchor_cell + vec2f(position - grid.anchor) * Y_DOWN * grid.cells_per_unit;
    let cell = floor(place) + vec2f(vec2u(k & 1u, k >> 1u));
    if any(cell < vec2f()) || any(cell >= vec2f(grid.size)) {
        return Corner(0u, 0.0);
    }
    let weights = 1.0 - abs(place - cell);
    return Corner(u32(cell.y) * grid.size.x + u32(cell.x), weights.x * weights.y);
}

// Dispatches are rows of workgroups, as one dimension holds only 65,535.
fn index_of(thread: vec3u) -> u32 {
    return thread.y * (ROW_GROUPS * GROUP) + thread.x;
}
