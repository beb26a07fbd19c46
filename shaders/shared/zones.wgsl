// Rectangles on the ground that act on whoever is inside. Twin of `geometry/zones.rs`.

struct Zone {
    start: vec2i,
    axis: vec2f,
    length: f32,
    half_width: f32,
    kind: u32,
    door: u32,
    shift: vec2i,
    fixed: vec2f,
    of_level: vec2f,
    of_stair: vec2f,
    belt: f32,
    has_steps: u32,
    stair: u32,
    padding: u32,
}

// A walk through the zones of one kind that hold a position.
struct Zones {
    kind: u32,
    position: vec2i,
    list: u32,
    next: u32,
    // The one last found, and how far the position is along its axis and to its left.
    zone: Zone,
    place: vec2f,
}

fn load_zone(index: u32) -> Zone {
    let row = setup.sections.zones + 5u * index;
    let a = site[row];
    let b = site[row + 1u];
    let c = site[row + 2u];
    let d = bitcast<vec4f>(site[row + 3u]);
    return Zone(
        bitcast<vec2i>(a.xy), bitcast<vec2f>(a.zw), bitcast<f32>(b.x), bitcast<f32>(b.y), b.z, b.w,
        bitcast<vec2i>(c.xy), bitcast<vec2f>(c.zw), d.xy, d.zw, bitcast<f32>(site[row + 4u].x), site[row + 4u].y, site[row + 4u].z, 0u,
    );
}

fn zones_at(kind: u32, position: vec2i) -> Zones {
    return Zones(kind, position, list_at(setup.sections.zone_grid, position), 0u, Zone(), vec2f());
}

fn next_zone(walk: ptr<function, Zones>) -> bool {
    while (*walk).next < list_length(setup.sections.zone_grid, (*walk).list) {
        let index = list_item(setup.sections.zone_grid, (*walk).list, (*walk).next).index;
        (*walk).next++;
        if site[setup.sections.zones + 5u * index + 1u].z == (*walk).kind {
            let zone = load_zone(index);
            let way = offset(zone.start, (*walk).position);
            let place = vec2f(dot(zone.axis, way), cross2(zone.axis, way));
            if place.x > 0.0 && place.x <= zone.length && abs(place.y) <= zone.half_width {
                (*walk).zone = zone;
                (*walk).place = place;
                return true;
            }
        }
    }
    return false;
}

// On a slope, for someone with these speeds on the level, up a stair and down one.
fn free_speed(slope: Zone, heading: vec2f, own: vec3f) -> f32 {
    let speeds = slope.fixed + slope.of_level * own.x + slope.of_stair * own.yz;
    return select(speeds.y, speeds.x, dot(heading, slope.axis) >= 0.0);
}
