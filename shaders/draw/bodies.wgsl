// Bodies, straight from the buffer of figures. Twin of `render/bodies.rs`, which tells why colours
// are summed first and resolved afterwards.

@group(0) @binding(3) var<storage, read> densities: array<f32>;
@group(0) @binding(4) var sums: texture_2d<f32>;

struct Body {
    @builtin(position) position: vec4f,
    // From the centre, in pixels.
    @location(0) offset: vec2f,
    // And how much of a pixel inside the radius is covered.
    @location(1) @interpolate(flat) colour: vec4f,
    // And the radius, in pixels.
    @location(2) @interpolate(flat) facing: vec3f,
}

fn colour_of(figure: Figure) -> vec3f {
    var value = 0.0;
    if view.colour_by == BY_SPEED {
        value = length(figure.velocity);
    } else if view.colour_by == BY_CONTACT {
        value = figure.contact;
    } else if view.colour_by == BY_DENSITY {
        for (var k = 0u; k < 4u; k++) {
            let corner = corner_of(figure.position, k);
            value += densities[corner.cell] * corner.weight;
        }
    } else {
        return category_of(figure.id);
    }
    let stop = stop_at(value / view.top);
    return mix(view.ramp[stop.below].rgb, view.ramp[stop.below + 1u].rgb, stop.on);
}

// One triangle round each body: half the vertices of a square, and no instances, which are slow
// when they are this small.
@vertex
fn place_body(@builtin(vertex_index) vertex: u32) -> Body {
    let figure = figures[vertex / 3u];
    let center = pixel_of(figure.position);
    let actual = figure.radius * view.pixels_per_metre;
    let radius = max(actual, LEAST_RADIUS);
    if figure.id == 0u || distance(clamp(center, vec2f(), view.size), center) > radius + 0.5 {
        return Body(NOWHERE, vec2f(), vec4f(), vec3f());
    }
    let side = f32(vertex % 3u) - 1.0;
    let offset = vec2f(sqrt(3.0) * side, 3.0 * abs(side) - 2.0) * (radius + 0.5);
    let weight = max(actual * actual / (radius * radius), LEAST_WEIGHT);
    let facing = unpack2x16snorm(figure.heading) * Y_DOWN;
    return Body(clip_position(center + offset), offset, vec4f(colour_of(figure), weight), vec3f(facing, radius));
}

fn shade(offset: vec2f, radius: f32, facing: vec2f) -> f32 {
    let rim = saturate(length(offset) - radius + max(0.1 * radius, 1.0) + 0.5);
    let spot = saturate(0.2 * radius + 0.5 - distance(offset, facing * (0.5 * radius)));
    let grown = saturate((radius - vec2f(2.0, 3.5)) / 2.0);
    return 1.0 - max(0.3 * rim * grown.x, 0.5 * spot * grown.y);
}

@fragment
fn add_body(body: Body) -> @location(0) vec4f {
    let radius = body.facing.z;
    let cover = saturate(radius + 0.5 - length(body.offset));
    return vec4f(body.colour.rgb * shade(body.offset, radius, body.facing.xy), 1.0) * (cover * body.colour.a);
}

@vertex
fn cover_view(@builtin(vertex_index) vertex: u32) -> @builtin(position) vec4f {
    return vec4f(vec2f(vec2u(vertex & 1u, vertex >> 1u)) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn resolve(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let sum = textureLoad(sums, vec2u(position.xy), 0);
    let anyone = view.least_opacity * min(sum.a / view.usual_weight, 1.0);
    // `pow` is not defined at zero.
    let bare = (1.0 - anyone) * pow(max(1.0 - sum.a, 1e-6), view.gain);
    return sum / max(sum.a, 1e-9) * ((1.0 - bare) * view.opacity);
}
