// Targets and measurement lines. Twin of `geometry/marks.rs`.

struct Line {
    start: vec2i,
    end: vec2i,
}

struct TargetArea {
    low: vec2i,
    high: vec2i,
    first_edge: u32,
    end_edge: u32,
    padding: vec2u,
}

const NO_TARGET = 0xffffffffu;

fn load_line(row: u32) -> Line {
    let ends = bitcast<vec4i>(site[row]);
    return Line(ends.xy, ends.zw);
}

fn load_target(index: u32) -> TargetArea {
    let row = setup.sections.targets + 2u * index;
    let corners = bitcast<vec4i>(site[row]);
    let edges = site[row + 1u].xy;
    return TargetArea(corners.xy, corners.zw, edges.x, edges.y, vec2u());
}

fn is_left_of(mark: Line, position: vec2i) -> bool {
    return cross2(offset(mark.start, mark.end), offset(mark.start, position)) > 0.0;
}

fn line_crossed(mark: Line, before: vec2i, after: vec2i) -> bool {
    let way = offset(before, after);
    let ends = cross2(offset(before, mark.start), way) * cross2(offset(before, mark.end), way);
    return is_left_of(mark, before) != is_left_of(mark, after) && ends <= 0.0;
}

fn line_distance(mark: Line, position: vec2i) -> f32 {
    return closest_approach(offset(mark.start, position), offset(mark.start, mark.end));
}

fn is_in_target(area: TargetArea, position: vec2i) -> bool {
    if any(position < area.low) || any(position > area.high) {
        return false;
    }
    var inside = false;
    for (var k = area.first_edge; k < area.end_edge; k++) {
        let edge = load_line(setup.sections.edges + k);
        let a = offset(position, edge.start);
        let b = offset(position, edge.end);
        let to_the_right = (a.y > 0.0) != (b.y > 0.0) && (cross2(a, b - a) > 0.0) == (b.y > 0.0);
        inside = inside != to_the_right;
    }
    return inside;
}

// The first of a field's targets that holds `position`. The section `routes` starts with the
// place of each field's list in it.
fn target_reached(field: u32, position: vec2i) -> u32 {
    let end = site_word(setup.sections.routes, field + 1u);
    for (var k = site_word(setup.sections.routes, field); k < end; k++) {
        let index = site_word(setup.sections.routes, k);
        if is_in_target(load_target(index), position) {
            return index;
        }
    }
    return NO_TARGET;
}
