//! Contact as a spring, a dashpot and sliding friction (Helbing, Farkas and Vicsek 2000; damping
//! from Langston, Masling and Asmar 2006). Twin of `shaders/laws/spring_dashpot.wgsl`.

use glam::Vec2;

use super::{Block, Law, Parameter, Slot};

const PARAMETERS: &[Parameter] = &[
    Parameter {
        name: "stiffness",
        default: 1.2e5,
        range: 100.0..=1e7,
        unit: "N/m",
        help: "mu, the force per metre of overlap.",
    },
    Parameter {
        name: "friction",
        default: 4e4,
        range: 0.0..=1e7,
        unit: "kg/(m s)",
        help: "kappa, the force per metre of overlap and m/s of sliding.",
    },
    Parameter {
        name: "damping",
        default: 500.0,
        range: 0.0..=1e4,
        unit: "kg/s",
        help: "gamma, the force per m/s of approach.",
    },
];

const SHARED: &str = include_str!("../../shaders/laws/spring_dashpot.wgsl");

pub static BETWEEN_PEOPLE: Law = Law {
    slot: Slot::Contact,
    name: "spring-dashpot",
    help: "Bodies that overlap push and rub each other.",
    parameters: PARAMETERS,
    shader: &[SHARED, include_str!("../../shaders/laws/contact.wgsl")],
};

pub static AGAINST_WALLS: Law = Law {
    slot: Slot::Walls,
    name: "spring-dashpot",
    help: "Walls push and rub bodies that overlap them.",
    parameters: PARAMETERS,
    shader: &[SHARED, include_str!("../../shaders/laws/walls.wgsl")],
};

/// One body touching a partner, who may be a wall.
#[derive(Clone, Copy, Debug)]
pub struct Touch {
    /// Unit vector from the partner to the body.
    pub normal: Vec2,
    /// Positive, m.
    pub overlap: f32,
    /// Of the body relative to the partner, m/s.
    pub velocity: Vec2,
    /// The reduced mass of the two, kg.
    pub mass: f32,
}

#[derive(Clone, Copy)]
pub struct Contact {
    stiffness: f32,
    friction: f32,
    damping: f32,
}

impl Contact {
    pub fn new(block: &Block) -> Self {
        Self {
            stiffness: block.single("stiffness"),
            friction: block.single("friction"),
            damping: block.single("damping"),
        }
    }

    /// The force on the body, N, during a step of `dt` seconds.
    #[inline(always)]
    pub fn force(self, touch: Touch, dt: f32) -> Vec2 {
        let Touch { normal, overlap, velocity, mass } = touch;
        // Bodies do not stick, so the dashpot may cancel the spring but never pull.
        let push = (self.stiffness * overlap - self.damping * velocity.dot(normal)).max(0.0);
        // More friction than this would reverse the sliding within a step in a packed crowd.
        let grip = (self.friction * overlap).min(mass * (0.25 / dt));
        push * normal - grip * velocity.dot(normal.perp()) * normal.perp()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, Stream};

    #[test]
    fn force_matches_a_value_worked_by_hand() {
        let touch =
            Touch { normal: Vec2::X, overlap: 0.01, velocity: Vec2::new(-0.2, 0.5), mass: 40.0 };
        let law = Contact::new(&BETWEEN_PEOPLE.block());
        // 1200 N of spring and 100 N of damping; 400 kg/s of friction on 0.5 m/s.
        assert!(law.force(touch, 0.01).abs_diff_eq(Vec2::new(1300.0, -200.0), 0.01));
        // Five times the overlap meets the friction limit, 40 / 0.04 kg/s.
        let deep = Touch { overlap: 0.05, ..touch };
        assert!(law.force(deep, 0.01).abs_diff_eq(Vec2::new(6100.0, -500.0), 0.01));
    }

    #[test]
    fn power_never_exceeds_what_the_spring_gives_back() {
        let law = Contact::new(&BETWEEN_PEOPLE.block());
        let mut random = Stream::new(1, Purpose::Engine, 0);
        for _ in 0..10_000 {
            let mut next = |low, high| random.between(low, high) as f32;
            let touch = Touch {
                normal: Vec2::from_angle(next(0.0, 7.0)),
                overlap: next(0.0, 0.1),
                velocity: Vec2::new(next(-5.0, 5.0), next(-5.0, 5.0)),
                mass: next(20.0, 100.0),
            };
            let force = law.force(touch, 0.01);
            let spring = 1.2e5 * touch.overlap * touch.normal;
            assert!((force - spring).dot(touch.velocity) <= 0.01, "{touch:?}");
            assert!(force.dot(touch.normal) >= -0.01, "{touch:?} sticks");
        }
    }
}
