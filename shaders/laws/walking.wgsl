// Walking at a safe speed along the best of nine headings. Twin of `model/walking/decision.rs`, which
// documents the members.
//
// Vectors are in the person's own frame: x runs along their route, and y to its left. Limits on the
// speed are kept as their reciprocals, in s/m.

// Of the four headings to either side, from the straightest on.
const COSINES = vec4f(0.9659258, 0.8660254, 0.70710678, 0.5);
const SINES = vec4f(0.25881904, 0.5, 0.70710678, 0.8660254);

struct Neighbour {
    offset: vec2f,
    velocity: vec2f,
    direction: vec2f,
    radii: f32,
    rank: f32,
    shares_route: bool,
}

struct Decision {
    velocity: vec2f,
    free_speed: f32,
    rank: f32,
    is_calm: bool,
    press: f32,
    rate: f32,
    overlap: f32,
    margin: f32,
    everyone: f32,
    fellows: f32,
    strangers: f32,
    oncoming: f32,
    leaders: f32,
    merging: f32,
    beside: f32,
    back: vec2f,
    // The slowness of the headings.
    straight: f32,
    right: vec4f,
    left: vec4f,
}

struct Outcome {
    desired: vec2f,
    merging: f32,
    rank: f32,
    density: f32,
}

fn begin_decision(velocity: vec2f, free_speed: f32, gait: Gait) -> Decision {
    var d = Decision();
    d.velocity = velocity;
    d.free_speed = free_speed;
    d.rank = rank_in(gait.status);
    d.is_calm = (gait.status & URGENCY) == 0u;
    let merged = saturate((gait.merging - model.walking_merging) / (MERGING_SPAN * model.walking_merging));
    let closed_up = select(merged * model.walking_closing_up, 0.0, (gait.status & (URGENCY | BOARDING)) == 0u);
    d.press = select(closed_up, 1.0, (gait.status & URGENCY) == PUSHING);
    let is_on_stair = (gait.status & ON_STAIR) != 0u;
    let is_riding = (gait.status & RIDING) != 0u;
    let time_gap = mix(model.walking_time_gap, model.walking_pushing_time_gap, d.press);
    let overlap = d.press * model.walking_pushing_overlap;
    d.rate = 1.0 / select(time_gap * select(1.0, model.walking_stair_time_gap, is_on_stair), RIDING_TIME_GAP, is_riding);
    d.overlap = select(overlap - select(0.0, model.walking_stair_gap, is_on_stair), -RIDING_GAP, is_riding);
    d.margin = select(model.walking_brisk_margin, model.walking_calm_margin, d.is_calm);
    return d;
}

fn by_urgency(d: Decision, calm: f32, brisk: f32, pushing: f32) -> f32 {
    return select(brisk, calm, d.is_calm) + d.press * (pushing - brisk);
}

fn notice(d: ptr<function, Decision>, other: Neighbour) {
    let at = other.offset;
    let squared = dot(at, at) + 1e-9;
    let per_distance = inverseSqrt(squared);
    let near = max(1.0 - squared * (1.0 / (model.walking_range * model.walking_range)), 0.0);
    let n = at * per_distance;
    let gap = squared * per_distance - other.radii;
    let close = max(1.0 - gap * (1.0 / PERSONAL_SPACE), 0.0);
    let facing = dot(n, other.direction);
    let stands = other.rank < 0.0;
    let is_stranger = stands | (!other.shares_route & (other.direction.x < STRANGER_COSINE));
    let outranks = is_stranger & (other.rank > (*d).rank);
    let leads = !is_stranger & (n.x + facing > 0.0);

    (*d).everyone += near * near;
    (*d).fellows += select(near, 0.0, is_stranger);
    let passing = select(0.0, near, is_stranger & !stands);
    (*d).strangers += passing;
    (*d).oncoming += passing * max(n.x, 0.0) * max(-other.direction.x, 0.0);
    let ahead = max(n.x, 0.0) * n.x;
    let fourth = ahead * ahead;
    (*d).leaders += select(0.0, near, leads) * fourth * fourth;
    let closing = select(max(1.0 - squared * (1.0 / (MERGING_RANGE * MERGING_RANGE)), 0.0), 0.0, is_stranger);
    (*d).merging += closing * n.y * ((*d).velocity.y - other.velocity.y);
    (*d).beside += close * n.y;
    (*d).back += n * select(0.0, close * min(facing, 0.0), outranks);

    let following = max((gap + (*d).overlap) * (*d).rate, other.velocity.x - model.walking_lag);
    let least = select(select(model.walking_squeeze, 0.0, outranks), model.walking_nudge, stands);
    let meeting = max(gap * (1.0 / model.walking_stranger_time_gap) + dot(n, other.velocity), least);
    let limit = max(select(following, meeting, is_stranger), STANDSTILL);
    let is_ahead = (is_stranger & (at.x > 0.0)) | (leads & (at.x * COSINES.w + abs(at.y) * SINES.w > 0.0));
    let slowness = select(0.0, 1.0 / limit, is_ahead & (near > 0.0) & (limit < (*d).free_speed));

    // A stranger is judged by the course relative to theirs, at the length that it has straight on.
    let relative = vec2f((*d).free_speed - other.velocity.x, other.velocity.y);
    let per_speed = inverseSqrt(dot(relative, relative) + 0.01);
    let per_fade = select(1.0 / STRANGER_FADE, 1.0 / STANDING_FADE, stands & (gap < ARMS_LENGTH));
    let steepness = slowness * select(1.0 / FELLOW_FADE, per_fade, is_stranger);
    let scaled = at * (steepness * select(1.0, (*d).free_speed * per_speed, is_stranger));
    let shift = select(0.0, cross2(at, other.velocity) * per_speed * steepness, is_stranger);
    let peak = (other.radii + select((*d).margin, STRANGER_MARGIN, is_stranger)) * steepness;

    let across = scaled.y * COSINES + shift;
    let along = scaled.x * SINES;
    let beyond = at.x * (COSINES / SINES);
    (*d).straight = max((*d).straight, select(0.0, min(peak - abs(scaled.y + shift), slowness), at.x > 0.0));
    (*d).right = max((*d).right, select(vec4f(), min(peak - abs(across + along), vec4f(slowness)), beyond > vec4f(at.y)));
    (*d).left = max((*d).left, select(vec4f(), min(peak - abs(across - along), vec4f(slowness)), beyond > vec4f(-at.y)));
}

// For a wall that lies a `gap` away along the unit vector `towards`.
fn keep_off_wall(d: ptr<function, Decision>, towards: vec2f, gap: f32) {
    let time = select(model.walking_brisk_wall_time, model.walking_calm_wall_time, (*d).is_calm);
    let scaled = towards * select(0.0, time / max(gap, time * CREEP), gap < WALL_SIGHT);
    (*d).straight = max((*d).straight, scaled.x);
    (*d).right = max((*d).right, scaled.x * COSINES - scaled.y * SINES);
    (*d).left = max((*d).left, scaled.x * COSINES + scaled.y * SINES);
}

// A heading, the speed along it, and its progress.
fn better(best: vec4f, heading: vec2f, slowness: f32, most: f32, bias: f32) -> vec4f {
    let allowed = most / max(slowness * most, 1.0);
    let progress = (allowed + CREEP) * (heading.x + bias * heading.y);
    return select(best, vec4f(heading, allowed, progress), progress > best.w);
}

// `quirk` is a personal number from 0 to 1.
fn finish_decision(d: Decision, gait: Gait, quirk: f32) -> Outcome {
    let squared_range = model.walking_range * model.walking_range;
    let around = d.fellows * 2.0 / (PI * squared_range);
    let jam = by_urgency(d, model.walking_calm_jam_density, model.walking_brisk_jam_density, model.walking_pushing_jam_density);
    let least = min(around, MOST_AROUND * jam) * (1.0 - d.rank / HURRYING_RANK);
    let density = max(d.leaders / (35.0 * PI / 512.0 * squared_range) + 1e-3, least);
    let flow = by_urgency(d, model.walking_calm_flow, model.walking_brisk_flow, model.walking_pushing_flow);
    let room = flow * max(1.0 / density - 1.0 / jam, 0.0);
    let pace = length(d.velocity);
    let free = min(d.free_speed, pace + SPURT) * (1.0 - model.walking_caution * d.strangers / (d.strangers + 0.5));
    let most = free * room * inverseSqrt(free * free + room * room + 1e-12);

    let bias = clamp(-model.walking_keep_right * d.oncoming, -1.0, 1.0);
    var best = vec4f(0.0, 0.0, most, -1.0);
    best = better(best, vec2f(COSINES.w, -SINES.w), d.right.w, most, bias);
    best = better(best, vec2f(COSINES.z, -SINES.z), d.right.z, most, bias);
    best = better(best, vec2f(COSINES.y, -SINES.y), d.right.y, most, bias);
    best = better(best, vec2f(COSINES.x, -SINES.x), d.right.x, most, bias);
    best = better(best, vec2f(1.0, 0.0), d.straight, most, bias);
    best = better(best, vec2f(COSINES.x, SINES.x), d.left.x, most, bias);
    best = better(best, vec2f(COSINES.y, SINES.y), d.left.y, most, bias);
    best = better(best, vec2f(COSINES.z, SINES.z), d.left.z, most, bias);
    best = better(best, vec2f(COSINES.w, SINES.w), d.left.w, most, bias);
    let speed = max(best.z, select(0.0, model.walking_push, (gait.status & URGENCY) == PUSHING));
    var desired = best.xy * speed + d.back * model.walking_give_way;
    desired.y -= d.beside * min(pace, 1.0) * model.walking_step_aside;
    let phase = fract(quirk + f32(step_end() % SWAY_PERIOD) / f32(SWAY_PERIOD));
    desired.y += (4.0 * abs(phase - 0.5) - 1.0) * select(model.walking_sway, 0.0, (gait.status & ON_STAIR) != 0u) * max(1.0 - speed / max(free, 1e-9), 0.0);
    let ridden = vec2f(d.free_speed / max(d.straight * d.free_speed, 1.0), 0.0);

    let merging = d.merging * (max(d.velocity.x, 0.0) + MERGING_AT_REST);
    return Outcome(
        select(cap(desired, d.free_speed), ridden, (gait.status & RIDING) != 0u),
        mix(gait.merging, merging, min(hold() / MERGING_TIME, 1.0)),
        quirk * RANK_QUIRK + d.strangers / (d.strangers + d.fellows + RANK_PRIOR),
        d.everyone * 3.0 / (PI * squared_range),
    );
}
