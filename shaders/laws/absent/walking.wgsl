// Without a walking block, people carry no gait. These stand in for `shared/gait.wgsl`.

const HAS_WALKING = false;

fn status_of(walker: Walker) -> u32 { return 0u; }
fn other_status(other: u32) -> u32 { return 0u; }
fn start_gait(walker: ptr<function, Walker>, urgency: u32) {}
fn copy_gait(ghost: ptr<function, Walker>, person: u32) {}
fn guide_gait(walker: ptr<function, Walker>, order: Order, position: vec2i, slope: Zone, speed: f32) -> f32 { return speed; }
fn is_newly_held_up(own: u32, slopes: Zones) -> bool { return false; }
fn note_hold_up(walker: ptr<function, Walker>) {}
