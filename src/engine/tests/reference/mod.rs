//! The model in plain f64, over all pairs and all walls, with the formulas as they are published.
//! It shares no code with the engines.

pub mod continuum;
mod forces;
mod outline;
mod perception;
pub mod walking;

use glam::DVec2;

use crate::model::{Model, Slot};

#[derive(Clone, Copy, Debug)]
pub struct Person {
    pub id: u32,
    pub x: DVec2,
    pub v: DVec2,
    pub radius: f64,
    pub mass: f64,
    pub speed: f64,
    /// Their direction now and before the step, and which route they follow.
    pub e: DVec2,
    pub last_e: DVec2,
    pub route: u32,
    /// The corners of their target.
    pub goal: [DVec2; 2],
    /// From the nearest wall.
    pub clearance: f64,
    pub facing: DVec2,
    pub spin: f64,
    pub manner: walking::Manner,
}

/// Walls as drawn: segments that meet only at their ends, and discs.
#[derive(Default)]
pub struct Walls {
    pub segments: Vec<[DVec2; 2]>,
    pub discs: Vec<(DVec2, f64)>,
    /// Those of the segments that go anticlockwise round something solid.
    pub solid: Vec<[DVec2; 2]>,
}

fn nearest([p0, p1]: [DVec2; 2], x: DVec2) -> DVec2 {
    match (x - p0).dot(p1 - p0) / (p1 - p0).length_squared() {
        ..=0.0 => p0,
        1.0.. => p1,
        u => p0 + u * (p1 - p0),
    }
}

impl Walls {
    /// The nearest point of each local minimum of the distance from `x`.
    pub fn minima(&self, x: DVec2) -> Vec<DVec2> {
        let mut points = Vec::new();
        for &segment in &self.segments {
            let point = nearest(segment, x);
            let mut meeting = self.segments.iter().filter(|other| other.contains(&point));
            if meeting.all(|&other| nearest(other, x) == point) && !points.contains(&point) {
                points.push(point);
            }
        }
        points.extend(
            self.discs.iter().map(|&(center, radius)| center + (x - center).normalize() * radius),
        );
        points
    }

    /// Whether `point` is on the far side of something solid from `x`.
    pub fn is_seen_from_within(&self, point: DVec2, x: DVec2) -> bool {
        self.solid.iter().any(|&face @ [a, b]| {
            !face.contains(&point) && nearest(face, x) == point && (b - a).perp_dot(x - a) > 0.0
        })
    }

    /// By how many degrees the walls that end at `point` turn there, as seen from `x`.
    pub fn turn_at(&self, point: DVec2, x: DVec2) -> f64 {
        let others = self
            .segments
            .iter()
            .filter(|ends| ends.contains(&point))
            .map(|&[a, b]| a + b - 2.0 * point);
        let angles: Vec<f64> =
            others.map(|way| (x - point).angle_to(way).to_degrees().rem_euclid(360.0)).collect();
        let taken = angles.iter().flat_map(|a| angles.iter().map(move |b| a - b)).reduce(f64::max);
        taken.map_or(0.0, |taken| 180.0 - taken)
    }

    pub fn distance(&self, x: DVec2) -> f64 {
        self.minima(x).iter().map(|point| point.distance(x)).fold(f64::MAX, f64::min)
    }

    pub fn separate(&self, a: DVec2, b: DVec2) -> bool {
        let straddles = |[p, q]: [DVec2; 2], [r, s]: [DVec2; 2]| {
            (q - p).perp_dot(r - p) * (q - p).perp_dot(s - p) < 0.0
        };
        self.segments.iter().any(|&wall| straddles(wall, [a, b]) && straddles([a, b], wall))
            || (a != b
                && self
                    .discs
                    .iter()
                    .any(|&(center, radius)| nearest([a, b], center).distance(center) < radius))
    }
}

/// A sum, with what is needed to judge how far f32 may differ from it.
#[derive(Default)]
pub struct Sum {
    pub value: DVec2,
    /// The sum of the terms' sizes.
    pub scale: f64,
    /// Whether a term is within rounding of a jump in its law.
    pub on_edge: bool,
}

impl Sum {
    fn add(&mut self, term: DVec2) {
        self.value += term;
        self.scale += term.length();
    }
}

pub fn time_to_collision(x: DVec2, v: DVec2, radii: f64) -> Option<f64> {
    let (a, b, c) = (v.dot(v), -x.dot(v), x.dot(x) - radii * radii);
    let q = b * b - a * c;
    (b > 0.0 && c > 0.0 && q > 1e-12).then(|| (b - q.sqrt()) / a)
}

pub struct Reference<'a> {
    pub model: &'a Model,
    pub walls: &'a Walls,
    pub people: &'a [Person],
}

impl Reference<'_> {
    fn partners<'a>(&'a self, own: &'a Person, range: f64) -> impl Iterator<Item = &'a Person> {
        let near = self
            .people
            .iter()
            .filter(move |other| other.id != own.id && other.x.distance(own.x) < range);
        near.filter(|other| !self.walls.separate(own.x, other.x))
    }

    /// How far a partner on another route means to come the opposite way, from 0 to 1.
    fn opposition(own: &Person, other: &Person) -> f64 {
        if own.route == other.route { 0.0 } else { (-own.e.dot(other.e)).max(0.0) }
    }

    /// The desired velocity, given the `speed` that the density leaves.
    fn desired(&self, own: &Person, speed: f64, sum: &mut Sum) -> DVec2 {
        let Some(law) = self.model.block(Slot::Anticipation) else { return own.e * speed };
        let (h, mut oncoming, mut slope, mut rivals) = (law.get("range"), 0.0, 0.0, 0.0);
        for other in self.partners(own, h) {
            let to = other.x - own.x;
            let (along, left) = (to.dot(own.e), own.e.perp_dot(to));
            sum.on_edge |= along.abs() < 1e-6
                && to != DVec2::ZERO
                && left.abs() < 1.0
                && Self::opposition(own, other) > 0.0;
            if along > 0.0 {
                let (near, side) =
                    (1.0 - to.length_squared() / (h * h), (left / 0.4).clamp(-1.0, 1.0));
                let in_the_way = near * (1.0 - left * left).max(0.0) * Self::opposition(own, other);
                oncoming += in_the_way;
                slope += law.get("strength") * in_the_way * (side + law.get("preference"));
                let beside = near * (along / to.length()).powi(2) * side;
                slope += law.get("spreading") * beside;
                // A wall's range of 0.25 m, and two spacings.
                let clearance = own.clearance.min(other.clearance);
                sum.on_edge |= (clearance - 0.35).abs() < 1e-5;
                if clearance > 0.35 {
                    rivals += beside * other.e.dot(-own.e.perp());
                }
            }
        }
        let angle = -slope.clamp(-law.get("max_slope"), law.get("max_slope")).atan();
        let urge = if rivals > 0.0 {
            law.get("jostling") * rivals / (rivals + law.get("rivals"))
        } else {
            0.0
        };
        DVec2::from_angle(angle).rotate(own.e) * (speed + (own.speed - speed) * urge)
            / (1.0 + law.get("caution") * oncoming)
    }

    /// Propulsion and avoidance, to be held for `hold` seconds.
    pub fn drive(&self, own: &Person, hold: f64) -> Sum {
        let mut sum = Sum::default();
        if let Some(law) = self.model.block(Slot::Avoidance) {
            let (k, tau0, cutoff) = (law.get("strength"), law.get("horizon"), law.get("cutoff"));
            for other in self.partners(own, cutoff + 2.0) {
                let v = own.v - other.v;
                let (x, radii) = self.soonest(own, other, &mut sum);
                let q = x.dot(v).powi(2) - v.dot(v) * (x.dot(x) - radii * radii);
                let gap = x.length() - radii;
                let approaches = x.dot(v) < 0.0 && gap > -1e-5 && gap < cutoff + 1e-5;
                sum.on_edge |= approaches && q.abs() < 1e-4 * v.dot(v) * radii * radii;
                sum.on_edge |= approaches && q > 0.0 && gap.abs().min((gap - cutoff).abs()) < 2e-6;
                let Some(tau) = time_to_collision(x, v, radii).filter(|_| gap <= cutoff) else {
                    continue;
                };
                let gradient = (x + tau * v) / q.sqrt();
                let term =
                    k * (-tau / tau0).exp() / (tau * tau) * (2.0 / tau + 1.0 / tau0) * gradient;
                let halting = law.get("grazing_limit").max(q.sqrt() / (2.0 * radii * hold));
                sum.add(term.clamp_length_max(halting.min(law.get("max_force") / own.mass)));
            }
            sum.value = sum.value.clamp_length_max(law.get("max_acceleration"));
        }
        let mut speed = own.speed;
        if let Some(law) = self.model.block(Slot::Slowing) {
            let h = law.get("range");
            let discount =
                self.model.block(Slot::Anticipation).map_or(0.0, |law| law.get("discount"));
            let weight = |other: &Person| {
                let cosine = (other.x - own.x).normalize_or_zero().dot(own.e);
                let presence = 1.0 - discount * Self::opposition(own, other);
                (1.0 - own.x.distance_squared(other.x) / (h * h))
                    * cosine.max(0.0).powi(8)
                    * presence
            };
            let density = 512.0 / (35.0 * std::f64::consts::PI * h * h)
                * self.partners(own, h).map(weight).sum::<f64>();
            if density > 0.0 {
                let share = 1.0
                    - (-law.get("gamma") * (1.0 / density - 1.0 / law.get("jam_density"))).exp();
                speed *= share.max(law.get("floor"));
            }
        }
        let desired = self.desired(own, speed, &mut sum);
        sum.add(desired / self.model.required(Slot::Driving).get("relaxation_time"));
        sum
    }
}
