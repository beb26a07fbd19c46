// The density round each place in view. Twin of `render/density.rs`.

// People, in whole numbers of PARTS, whose sum does not depend on their order.
@group(0) @binding(3) var<storage, read_write> people: array<atomic<u32>>;
@group(0) @binding(4) var<storage, read_write> across: array<f32>;
@group(0) @binding(5) var<storage, read> floors: array<f32>;
@group(0) @binding(6) var<storage, read_write> densities: array<f32>;
@group(0) @binding(7) var map: texture_storage_2d<rgba8unorm, write>;

const PARTS = 256.0;

@compute @workgroup_size(GROUP)
fn deposit(@builtin(global_invocation_id) thread: vec3u) {
    let own = index_of(thread);
    if own >= view.figures || figures[own].id == 0u {
        return;
    }
    for (var k = 0u; k < 4u; k++) {
        let corner = corner_of(figures[own].position, k);
        if corner.weight > 0.0 {
            atomicAdd(&people[corner.cell], u32(corner.weight * PARTS + 0.5));
        }
    }
}

fn kernel(offset: i32) -> f32 {
    return exp(-view.grid.sharpness * f32(offset * offset));
}

@compute @workgroup_size(GROUP)
fn blur_across(@builtin(global_invocation_id) thread: vec3u) {
    let size = vec2i(view.grid.size);
    let cell = i32(index_of(thread));
    if cell >= size.x * size.y {
        return;
    }
    let x = cell % size.x;
    var sum = 0.0;
    for (var k = max(-REACH, -x); k <= min(REACH, size.x - 1 - x); k++) {
        sum += kernel(k) * f32(atomicLoad(&people[cell + k]));
    }
    across[cell] = sum / PARTS;
}

@compute @workgroup_size(GROUP)
fn blur_down(@builtin(global_invocation_id) thread: vec3u) {
    let size = vec2i(view.grid.size);
    let cell = i32(index_of(thread));
    if cell >= size.x * size.y {
        return;
    }
    let y = cell / size.x;
    var sum = 0.0;
    for (var k = max(-REACH, -y); k <= min(REACH, size.y - 1 - y); k++) {
        sum += kernel(k) * across[cell + k * size.x];
    }
    let density = sum / floors[cell];
    densities[cell] = density;
    let stop = stop_at(density / view.map_top);
    textureStore(map, vec2i(cell % size.x, y), mix(view.map_ramp[stop.below], view.map_ramp[stop.below + 1u], stop.on));
}
