// What people carry if the model has the block `walking`, and what the passes that all models share
// do to it. Twin of `engine/gait.rs`.

const HAS_WALKING = true;

fn status_of(walker: Walker) -> u32 {
    return walker.gait.status;
}

fn other_status(other: u32) -> u32 {
    return walkers[other].gait.status;
}

fn rank_in(status: u32) -> f32 {
    return unpack2x16snorm(status).y;
}

fn start_gait(walker: ptr<function, Walker>, urgency: u32) {
    (*walker).gait.status = urgency;
}

fn copy_gait(ghost: ptr<function, Walker>, person: u32) {
    (*ghost).gait = walkers[person].gait;
}

// Notes the ground that someone is on, which is `slope` if that is not blank. Returns their free speed,
// which but for an escalator is `speed`.
fn guide_gait(walker: ptr<function, Walker>, order: Order, position: vec2i, slope: Zone, speed: f32) -> f32 {
    var approaches = zones_at(APPROACH, position);
    let rides = slope.belt != 0.0;
    (*walker).gait.status = ((*walker).gait.status & ~GUIDED)
        | select(0u, OWN_PATH, order.heading != 0u)
        | select(0u, DIRECT, (order.flags & (TO_SPOT | PATIENT)) != 0u)
        | select(0u, ON_STAIR, slope.has_steps != 0u)
        | select(0u, RIDING | DIRECT, rides)
        | select(0u, BOARDING, next_zone(&approaches));
    if !rides {
        return speed;
    }
    let way = slope.axis * sign(slope.belt);
    (*walker).heading = pack2x16snorm(way);
    return free_speed(slope, way, order.speeds) + abs(slope.belt);
}

// Whether a rider has had to stop for the first time. `slopes` has found their slope.
fn is_newly_held_up(own: u32, slopes: Zones) -> bool {
    let zone = slopes.zone;
    let ridden = select(zone.length - slopes.place.x, slopes.place.x, zone.belt > 0.0);
    let is_slow = dot(moved[own].velocity, zone.axis) * zone.belt < HELD_UP_SHARE * zone.belt * zone.belt;
    return clock.refreshes != 0u && (walkers[own].gait.status & (RIDING | IS_HELD_UP)) == RIDING && ridden > BOARDING_LENGTH && is_slow;
}

fn note_hold_up(walker: ptr<function, Walker>) {
    (*walker).gait.status |= IS_HELD_UP;
}
