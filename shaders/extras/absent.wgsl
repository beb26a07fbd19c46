// A plain model keeps only a disc's motion. These stand in for `present.wgsl`, `turn.wgsl`,
// `loads.wgsl` and `guided.wgsl`, and compile to nothing.

const IS_PLAIN = true;

fn blank_pose(walker: ptr<function, Walker>, form: u32) {}
fn pose_of(person: u32) -> Pose { return Pose(); }
fn memory_of(person: u32) -> Memory { return Memory(); }
fn is_down(own: u32) -> bool { return false; }
fn wanted_speed(own: u32, body: Body) -> f32 { return body.speed; }
fn with_shift(own: u32, velocity: vec2f) -> vec2f { return velocity; }
fn limit_shift(own: u32, towards: vec2f, most: f32) {}
fn copy_pose(person: u32, ghost: u32) {}
fn remember_heading(walker: ptr<function, Walker>) {}
fn facing_in_frame(own: u32) -> u32 { return walkers[own].heading; }
fn turn_or_fall(own: u32) {}
fn with_extras(own: u32, state: Motion, body: Body, flags: u32, load: Load, effort: vec2f) -> vec2f { return effort; }
