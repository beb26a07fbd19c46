//! Herding, headway, vision and the turning of shoulders. Each gives `None` within rounding of a jump.

use glam::DVec2;

use super::outline::TORSO;
use super::{Person, Reference, nearest, time_to_collision};
use crate::model::{Block, Shape};

/// What `choose` makes of a direction and a length, unless small changes to them change that much.
pub(super) fn steady<const N: usize>(
    e: DVec2,
    tolerance: f64,
    choose: impl Fn(DVec2, f64) -> [f64; N],
) -> Option<[f64; N]> {
    let chosen = choose(e, 0.0);
    let is_alike = |(turn, growth): (f64, f64)| {
        let other = choose(DVec2::from_angle(turn).rotate(e), growth);
        other.iter().zip(chosen).all(|(a, b)| (a - b).abs() < tolerance)
    };
    [(5e-5, 0.0), (-5e-5, 0.0), (0.0, 1e-5), (0.0, -1e-5)]
        .into_iter()
        .all(is_alike)
        .then_some(chosen)
}

impl Reference<'_> {
    /// The direction, and its length before it was made a unit.
    pub fn herded(&self, law: &Block, own: &Person, e: DVec2) -> Option<(DVec2, f64)> {
        let (p, range) = (law.get("weight"), law.get("range"));
        let seen = |range| -> Vec<DVec2> {
            self.partners(own, range)
                .map(|other| other.last_e)
                .filter(|&e| e != DVec2::ZERO)
                .collect()
        };
        let theirs = seen(range - 2e-6);
        let mixed = (1.0 - p) * e + p * theirs.iter().sum::<DVec2>() / theirs.len().max(1) as f64;
        (theirs.len() == seen(range + 2e-6).len()).then(|| (mixed.normalize_or(e), mixed.length()))
    }

    /// The highest speed that keeps the time gap.
    pub fn headway(&self, law: &Block, own: &Person, e: DVec2) -> Option<f64> {
        let kept = |e: DVec2, growth: f64| {
            let ways = self.partners(own, law.get("range") + growth).map(|other| other.x - own.x);
            let ahead = ways.filter(|way| {
                way.dot(e) > 0.0 && way.perp_dot(e).abs() < law.get("width") + growth
            });
            [(ahead.map(DVec2::length).fold(1e3, f64::min) - law.get("length")).max(0.0)
                / law.get("time")]
        };
        steady(e, 1e-4, kept).map(|[speed]| speed)
    }

    /// The distance along `u` at `speed` before they touch anything, with the others' velocities
    /// times `moving`.
    fn free_distance(
        &self,
        own: &Person,
        others: &[&Person],
        u: DVec2,
        [speed, moving, growth]: [f64; 3],
    ) -> f64 {
        let slim = |person: &Person| {
            growth + person.radius * if self.model.shape == Shape::Circle { 1.0 } else { TORSO }
        };
        let r = slim(own);
        let round = |x: DVec2, v: DVec2, radius: f64, breadth: f64| match x.length() <= r + radius {
            true => (x.dot(u) < 0.0 && x.perp_dot(u).abs() < breadth).then_some(0.0),
            false => time_to_collision(x, speed * u - v, r + radius).map(|tau| speed * tau),
        };
        let people = others
            .iter()
            .filter_map(|other| round(own.x - other.x, other.v * moving, slim(other), slim(other)));
        let ends = self
            .walls
            .segments
            .iter()
            .flatten()
            .map(|&end| (end, 0.0))
            .chain(self.walls.discs.iter().copied());
        let ends = ends
            .filter_map(|(centre, radius)| round(own.x - centre, DVec2::ZERO, radius, f64::MAX));
        let faces = self.walls.segments.iter().filter_map(|&[a, b]| {
            let foot = a + (own.x - a).project_onto(b - a);
            let (n, d) = (own.x - foot).normalize_and_length();
            let distance = (d - r).max(0.0) / -u.dot(n);
            (u.dot(n) < 0.0
                && (0.0..=1.0)
                    .contains(&((own.x + u * distance - a).dot(b - a) / a.distance_squared(b))))
            .then_some(distance)
        });
        people.chain(ends).chain(faces).fold(f64::MAX, f64::min)
    }

    /// The direction and the speed.
    pub fn by_sight(
        &self,
        law: &Block,
        own: &Person,
        e: DVec2,
        speed: f64,
    ) -> Option<(DVec2, f64)> {
        let (horizon, tau) = (law.get("horizon"), law.get("time_gap"));
        let others: Vec<&Person> = self.partners(own, horizon).collect();
        let choose = |e: DVec2, growth: f64| {
            let mut best = (f64::MAX, 0.0);
            for k in [0].into_iter().chain((1..=15).flat_map(|k| [-k, k])) {
                let alpha = f64::from(k) * law.get("field").to_radians() / 15.0;
                let free = self.free_distance(
                    own,
                    &others,
                    DVec2::from_angle(alpha).rotate(e),
                    [speed, 1.0, growth],
                );
                let f = free.min(horizon * alpha.cos());
                let cost = horizon * horizon + f * f - 2.0 * horizon * f * alpha.cos();
                if cost < best.0 - 1e-5 * horizon * horizon {
                    best = (cost, alpha);
                }
            }
            let room = self.free_distance(
                own,
                &others,
                DVec2::from_angle(best.1).rotate(e),
                [1.0, 0.0, growth],
            );
            [best.1, speed.min(room / tau)]
        };
        steady(e, 1e-3, choose).map(|[alpha, speed]| (DVec2::from_angle(alpha).rotate(e), speed))
    }

    /// The way to face. The turn is found by trying them all.
    pub fn aim(&self, law: &Block, own: &Person, e: DVec2) -> Option<DVec2> {
        let choose = |e: DVec2, growth: f64| {
            let (widest, mut across) =
                (2.0 * own.radius + law.get("margin") + growth, DVec2::X * 9.0);
            let places = (0..5).map(|k| own.x + e * law.get("look_ahead") * f64::from(k) / 4.0);
            for place in places.take_while(|&place| !self.walls.separate(own.x, place)) {
                let discs = self
                    .walls
                    .discs
                    .iter()
                    .map(|&(centre, radius)| centre + (place - centre).normalize() * radius);
                let mut ways: Vec<DVec2> = self
                    .walls
                    .segments
                    .iter()
                    .map(|&wall| nearest(wall, place))
                    .chain(discs)
                    .map(|point| place - point)
                    .collect();
                ways.sort_by(|a, b| a.length().total_cmp(&b.length()));
                let other = ways
                    .iter()
                    .find(|way| way.normalize().dot(ways[0].normalize()) < -0.1)
                    .filter(|way| way.length() < widest);
                across = other
                    .map(|other| ways[0] - other)
                    .filter(|gap| gap.length() < across.length() - 1e-3)
                    .unwrap_or(across);
            }
            if across.length() >= widest {
                return e.to_array();
            }
            let axis = across.perp().normalize() * across.perp().dot(e).signum();
            let turned = |k: i32| {
                DVec2::from_angle(f64::from(k) * 1e-3 * axis.perp_dot(own.facing).signum())
                    .rotate(axis)
            };
            // A shoulder counts even where the torso would stick out further.
            let fits = |&facing: &DVec2| {
                let (parts, n) = (self.parts(&Person { facing, ..*own }), axis.perp());
                let reach =
                    |part: &super::outline::Part| (part.x - own.x).dot(n).abs() + part.radius(n);
                2.0 * reach(&parts[parts.len() - 1]) + law.get("margin") <= across.length()
            };
            (0..1571).map(turned).find(fits).unwrap_or(turned(1571)).to_array()
        };
        steady(e, 4e-3, choose).map(DVec2::from)
    }
}
