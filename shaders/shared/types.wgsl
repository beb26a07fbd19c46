// The structs that the host shares. Their Rust twins document the fields, and a test compares the
// layouts. Positions are lattice points (`geometry/lattice.rs`); all else is in SI units or ticks.

struct Motion {
    position: vec2i,
    velocity: vec2f,
}

struct Body {
    radius: f32,
    mass: f32,
    speed: f32,
    id: u32,
}

// The host declares `Walker`, as it holds these three only if the model needs them.
struct Pose {
    facing: vec2f,
    spin: f32,
    form: u32,
}

struct Memory {
    stress: vec2f,
    shift: vec2f,
    spin: f32,
    spin_rate: f32,
    aim: u32,
    speed: f32,
    mean_speed: f32,
    walked: f32,
    is_falling: u32,
    last_heading: u32,
    endured: f32,
    padding: u32,
}

struct Gait {
    merging: f32,
    surroundings: u32,
    detour: u32,
    status: u32,
}

// What others see of a walker.
struct Bearing {
    radius: f32,
    heading: u32,
    flags: u32,
    status: u32,
}

struct Event {
    tick: u32,
    id: u32,
    kind: u32,
    index: u32,
}

struct Sample {
    position: vec2i,
    velocity: vec2f,
    id: u32,
    heading: u32,
}

struct Frame {
    stop: u32,
    ahead: f32,
    is_queued: u32,
    with_contact: u32,
    id: u32,
    padding: u32,
    more_padding: vec2u,
}

struct Probe {
    figure: Figure,
    driving: vec2f,
    avoidance: vec2f,
    people: vec2f,
    walls: vec2f,
    noise: vec2f,
    custom: vec2f,
}

// One buffer, as the pass that needs both has no binding to spare.
struct Watch {
    probe: Probe,
    // The part of each person's held drive that is avoidance, by ID.
    avoided: array<vec2f>,
}

struct Entrant {
    body: Body,
    due: u32,
    delay: u32,
    first_spot: u32,
    spot_count: u32,
    field: u32,
    form: u32,
    urgency: u32,
}

struct Lane {
    next: u32,
    end: u32,
    radius: f32,
    due: u32,
    spot: vec2i,
}

struct Order {
    field: u32,
    heading: u32,
    is_held: u32,
    permit: u32,
    speeds: vec3f,
    flags: u32,
}

struct Cells {
    density: vec2f,
    size: vec2u,
    height: f32,
    units: f32,
    total: u32,
    padding: u32,
}

struct Folding {
    stride: u32,
    mask: u32,
    buckets: u32,
    padding: u32,
}

struct Clock {
    folding: Folding,
    next_folding: Folding,
    stop: u32,
    tick: u32,
    step: u32,
    steps_taken: u32,
    warm_up: u32,
    next_refresh: u32,
    refreshes: u32,
    sorts: u32,
    travel: f32,
    unsorted: u32,
    count: u32,
    running: u32,
    arrived: u32,
    diverged: u32,
    pace: f32,
    is_void: u32,
}

// Speeds are kept as the bits of an f32, which order like the positive numbers they stand for.
struct Tally {
    events: atomic<u32>,
    truncated: atomic<u32>,
    entered: atomic<u32>,
    arrived: atomic<u32>,
    diverged: atomic<u32>,
    fastest: atomic<u32>,
    drift_bound: atomic<u32>,
    padding: u32,
}

struct Scales {
    max_step: u32,
    min_step: u32,
    refresh: u32,
    top_speed: f32,
    widest: f32,
    slack: f32,
    range: f32,
    reach: f32,
}

struct Sections {
    walls: u32,
    lines: u32,
    targets: u32,
    edges: u32,
    routes: u32,
    spots: u32,
    near: u32,
    screens: u32,
    tree: u32,
    grid_columns: u32,
    views: u32,
    zones: u32,
    zone_grid: u32,
    doors: u32,
    padding: vec2u,
}

struct Seam {
    start: i32,
    end: i32,
    length: i32,
    half: i32,
}

struct Grid {
    origin: vec2i,
    size: vec2u,
    spacing: f32,
    density: f32,
    wraps: u32,
    padding: u32,
}

struct Node {
    weight: atomic<i32>,
    momentum_x: atomic<i32>,
    momentum_y: atomic<i32>,
    open: f32,
    source: u32,
    density: f32,
    velocity: vec2f,
    pressure: f32,
    swept: f32,
    shear: vec2f,
    blurred: f32,
    padding: u32,
}

struct Setup {
    grid: Grid,
    seam: Seam,
    panels: Panels,
    cells: Cells,
    scales: Scales,
    sections: Sections,
    unit: f32,
    shift: u32,
    seed: u32,
    planned: u32,
    lanes: u32,
    event_capacity: u32,
    spacing: u32,
    top_level: u32,
    root_columns: u32,
    field_length: u32,
    shy_within: f32,
    is_watched: u32,
    origin: vec2f,
    capacity: u32,
    ghosts: u32,
    padding: vec4u,
}
