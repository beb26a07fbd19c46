// Contact with walls.

const HAS_WALLS = true;

fn wall_force(touch: Touch, dt: f32) -> vec2f {
    return spring_dashpot(touch, dt, model.walls_stiffness, model.walls_friction, model.walls_damping);
}
