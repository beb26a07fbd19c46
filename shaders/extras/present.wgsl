// What people carry if the model is not plain. Twin of `engine/extras.rs`.
//
// The extras are part of the walker, as the passes have no binding to spare. No pass writes a
// member that it reads of others.

const IS_PLAIN = false;

fn blank_pose(walker: ptr<function, Walker>, form: u32) {
    (*walker).pose.form = form;
}

fn pose_of(person: u32) -> Pose {
    return walkers[person].pose;
}

fn memory_of(person: u32) -> Memory {
    return walkers[person].memory;
}

fn is_down(own: u32) -> bool {
    return walkers[own].memory.is_falling != 0u;
}

fn wanted_speed(own: u32, body: Body) -> f32 {
    return walkers[own].memory.speed;
}

fn with_shift(own: u32, velocity: vec2f) -> vec2f {
    return velocity + walkers[own].memory.shift;
}

fn remember_heading(walker: ptr<function, Walker>) {
    (*walker).memory.last_heading = (*walker).heading;
}

fn spun_up(spin: f32, rate: f32, time: f32) -> f32 {
    return clamp(spin + rate * time, -MOST_SPIN, MOST_SPIN);
}

// The pose after a `share` of the next step.
fn turned(own: u32, share: f32) -> Pose {
    let pose = pose_of(own);
    let spin = spun_up(walkers[own].memory.spin, walkers[own].memory.spin_rate, FIRST_KICK * step_dt());
    let angle = spin * step_dt() * share;
    let tangent = angle * (1.0 + angle * angle * (1.0 / 3.0 + angle * angle * (2.0 / 15.0)));
    return Pose(unit_or_zero(pose.facing + perp(pose.facing) * tangent), spin, pose.form);
}

fn facing_in_frame(own: u32) -> u32 {
    return select(walkers[own].heading, pack2x16snorm(turned(own, share_in_frame()).facing), HAS_TURNING);
}
