// Contact between people.

const HAS_CONTACT = true;

fn contact_force(touch: Touch, dt: f32) -> vec2f {
    let give = vec2f(model.contact_give, model.contact_give_stiffness);
    return spring_dashpot(touch, dt, model.contact_stiffness, model.contact_friction, model.contact_damping, give);
}
