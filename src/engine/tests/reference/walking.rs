//! The blocks `walking` and `detours`, as `docs/walking.md` gives them, on level ground.

use std::f64::consts::PI;

use glam::DVec2;

use super::perception::steady;
use super::{Person, Reference};
use crate::model::urgency::Urgency;
use crate::model::{Block, Shape};

/// What someone brings to a decision.
#[derive(Clone, Copy, Debug, Default)]
pub struct Manner {
    pub urgency: Urgency,
    /// Negative for someone who stands.
    pub rank: f64,
    pub merging: f64,
    /// Round them, at their last decision.
    pub density: f64,
    /// Their personal number, from 0 to 1.
    pub quirk: f64,
}

pub struct Decided {
    pub desired: DVec2,
    /// What their memory of merging tends to.
    pub merging: f64,
    pub rank: f64,
    pub density: f64,
}

fn plus(x: f64) -> f64 {
    x.max(0.0)
}

/// A neighbour, as someone who heads along `e` sees them.
struct Seen<'a> {
    other: &'a Person,
    to: DVec2,
    n: DVec2,
    radii: f64,
    gap: f64,
    near: f64,
    stands: bool,
    is_stranger: bool,
    leads: bool,
    outranks: bool,
}

impl Reference<'_> {
    /// The shares of a radius that count towards people and towards walls.
    fn breadths(&self) -> [f64; 2] {
        if self.model.shape == Shape::Circle { [1.0, 1.0] } else { [0.8, 0.6] }
    }

    fn seen<'a>(&'a self, own: &'a Person, e: DVec2, range: f64) -> Vec<Seen<'a>> {
        let see = |other: &'a Person| {
            let (to, stands) = (other.x - own.x, other.manner.rank < 0.0);
            let (n, radii) = (to.normalize(), self.breadths()[0] * (own.radius + other.radius));
            let is_stranger = stands || (other.route != own.route && e.dot(other.e) < 0.5);
            Seen {
                other,
                to,
                n,
                radii,
                gap: to.length() - radii,
                near: 1.0 - to.length_squared() / (range * range),
                stands,
                is_stranger,
                leads: !is_stranger && n.dot(e + other.e) > 0.0,
                outranks: is_stranger && other.manner.rank > own.manner.rank,
            }
        };
        self.partners(own, range).filter(|other| other.x != own.x).map(see).collect()
    }

    /// `None` within rounding of a jump.
    pub fn decide(&self, law: &Block, own: &Person, time: f64) -> Option<Decided> {
        let decide = |e, growth| self.decide_along(law, own, e, growth, time);
        let [x, y, merging, rank, density] = steady(own.e.normalize_or(DVec2::X), 5e-4, decide)?;
        Some(Decided { desired: DVec2::new(x, y), merging, rank, density })
    }

    fn decide_along(
        &self,
        law: &Block,
        own: &Person,
        e: DVec2,
        growth: f64,
        time: f64,
    ) -> [f64; 5] {
        let (range, urgency, left) = (law.get("range"), own.manner.urgency, e.perp());
        let seen = self.seen(own, e, range + growth);
        let sum = |term: &dyn Fn(&Seen) -> f64| seen.iter().map(term).sum::<f64>();
        let when = |is: bool, value: f64| if is { value } else { 0.0 };
        let merged = (own.manner.merging / law.get("merging") - 1.0) / 0.25;
        let (level, press) = match urgency {
            Urgency::Calm => ("calm", 0.0),
            Urgency::Brisk => ("brisk", law.get("closing_up") * merged.clamp(0.0, 1.0)),
            Urgency::Pushing => ("brisk", 1.0),
        };
        let own_value = |name: &str| law.get(&format!("{level}_{name}"));
        let pressed =
            |usual: f64, name: &str| usual + press * (law.get(&format!("pushing_{name}")) - usual);
        let (time_gap, overlap) =
            (pressed(law.get("time_gap"), "time_gap"), pressed(0.0, "overlap"));
        let [flow, jam] = ["flow", "jam_density"].map(|name| pressed(own_value(name), name));

        let fellows = sum(&|s| when(!s.is_stranger, s.near));
        let strangers = sum(&|s| when(s.is_stranger && !s.stands, s.near));
        let ahead = sum(&|s| when(s.leads, s.near * plus(s.n.dot(e)).powi(8)));
        let around =
            (2.0 * fellows / (PI * range * range)).min(0.56 * jam) * (1.0 - 4.0 * own.manner.rank);
        let density = (512.0 * ahead / (35.0 * PI * range * range) + 1e-3).max(around);
        let room = flow * plus(1.0 / density - 1.0 / jam);
        let free = own.speed.min(own.v.length() + 1.5)
            * (1.0 - law.get("caution") * strangers / (strangers + 0.5));
        let most = if room > 0.0 { (free.powi(-2) + room.powi(-2)).powf(-0.5) } else { 0.0 };

        let by_person = |h: DVec2, s: &Seen| {
            let (limit, miss, margin, fade) = if s.is_stranger {
                let least =
                    if s.stands { law.get("nudge") } else { when(!s.outranks, law.get("squeeze")) };
                let limit = (s.gap / law.get("stranger_time_gap") + s.n.dot(s.other.v)).max(least);
                let closing = ((own.speed * e - s.other.v).length_squared() + 0.01).sqrt();
                let miss = (own.speed * h - s.other.v).perp_dot(s.to).abs() / closing;
                (limit, miss, 0.06, if s.stands && s.gap < 0.15 + growth { 0.5 } else { 0.06 })
            } else {
                let limit =
                    ((s.gap + overlap + growth) / time_gap).max(s.other.v.dot(e) - law.get("lag"));
                (limit, h.perp_dot(s.to).abs(), own_value("margin"), 0.25)
            };
            let cover = ((s.radii + margin + growth - miss) / fade).clamp(0.0, 1.0);
            let is_ahead =
                s.to.dot(h) > 0.0 && if s.is_stranger { s.to.dot(e) > 0.0 } else { s.leads };
            if is_ahead && limit < own.speed { limit.max(1e-3) / cover } else { f64::INFINITY }
        };
        let mut walls = self.walls.minima(own.x);
        walls.retain(|&point| !self.walls.is_seen_from_within(point, own.x));
        let by_wall = |h: DVec2, point: DVec2| {
            let gap = point.distance(own.x) - self.breadths()[1] * own.radius;
            let towards = plus(h.dot((point - own.x).normalize()));
            if gap < 0.5 + growth {
                (gap / own_value("wall_time")).max(0.02) / towards
            } else {
                f64::INFINITY
            }
        };
        let oncoming = sum(&|s| {
            when(s.is_stranger && !s.stands, s.near * plus(s.n.dot(e)) * plus(-s.other.e.dot(e)))
        });
        let liking = (law.get("keep_right") * oncoming).clamp(-1.0, 1.0);
        let (mut best, mut heading, mut speed) = (-1.0, e, 0.0);
        for angle in (-4..=4).map(|k| (15.0 * f64::from(k)).to_radians()) {
            let h = DVec2::from_angle(angle).rotate(e);
            let limits = seen
                .iter()
                .map(|s| by_person(h, s))
                .chain(walls.iter().map(|&point| by_wall(h, point)));
            let allowed = limits.fold(most, f64::min);
            let progress = (allowed + 0.02) * (angle.cos() - liking * angle.sin());
            if progress > best {
                (best, heading, speed) = (progress, h, allowed);
            }
        }
        let speed = speed.max(when(urgency == Urgency::Pushing, law.get("push")));

        let close = |s: &Seen| plus(1.0 - s.gap / 0.4);
        let back: DVec2 = seen
            .iter()
            .map(|s| s.n * when(s.outranks, -close(s) * plus(-s.n.dot(s.other.e))))
            .sum();
        let aside =
            -law.get("step_aside") * own.v.length().min(1.0) * sum(&|s| close(s) * s.n.dot(left));
        let wave = 4.0 * ((own.manner.quirk + time / 2.0).fract() - 0.5).abs() - 1.0;
        let sway = law.get("sway") * wave * plus(1.0 - speed / free.max(1e-9));
        let desired = (heading * speed + back * law.get("give_way") + left * (aside + sway))
            .clamp_length_max(own.speed);
        let closing_in = sum(&|s| {
            let weight = when(!s.is_stranger, plus(1.0 - s.to.length_squared() / 1.44));
            weight * s.n.dot(left) * (own.v - s.other.v).dot(left)
        });
        [
            desired.x,
            desired.y,
            closing_in * (plus(own.v.dot(e)) + 0.4),
            0.01 * own.manner.quirk + strangers / (strangers + fellows + 3.0),
            3.0 / (PI * range * range) * sum(&|s| s.near * s.near),
        ]
    }

    /// How far a unit vector leads from `x` before it meets a wall, by bisection, up to `most`.
    fn free_length(&self, x: DVec2, ray: DVec2, most: f64) -> f64 {
        let (mut free, mut blocked) = (0.0, most);
        for _ in 0..40 {
            let middle = f64::midpoint(free, blocked);
            *if self.walls.separate(x, x + ray * middle) { &mut blocked } else { &mut free } =
                middle;
        }
        free
    }

    /// The sine of the turn that they aim for; `None` within rounding of a jump. `route` gives their
    /// route's direction anywhere, and `e` is that where they are.
    pub fn detour(
        &self,
        law: &Block,
        own: &Person,
        e: DVec2,
        route: impl Fn(DVec2) -> DVec2,
    ) -> Option<f64> {
        let range = law.get("range");
        let aim = |e: DVec2, growth: f64| {
            let crowd = |place: DVec2| {
                let others = self.people.iter().filter(|other| other.id != own.id);
                let nearest =
                    others.min_by(|a, b| a.x.distance(place).total_cmp(&b.x.distance(place)));
                let found = nearest.filter(|other| {
                    other.x.distance(place) < 0.5 + growth && !self.walls.separate(own.x, other.x)
                });
                found.map_or((0.0, DVec2::ZERO), |other| (other.manner.density, other.v))
            };
            let along = |angle: f64| {
                let ray = DVec2::from_angle(angle).rotate(e);
                let length = plus(self.free_length(own.x, ray, range + 0.3) - 0.3);
                (ray, length, [1.0, 3.0, 5.0].map(|sixths| own.x + ray * length * sixths / 6.0))
            };
            let mean = |places: [DVec2; 3], value: &dyn Fn(DVec2) -> f64| {
                places.map(value).iter().sum::<f64>() / 3.0
            };
            let felt = |place| plus(crowd(place).0 * (1.0 - crowd(place).1.dot(e) / 1.34));
            let places = along(0.0).2;
            let standing =
                places.map(crowd).map(|(density, v)| plus(density * (1.0 - v.length() / 1.34)));
            let (ahead, jam) = (mean(places, &felt), law.get("jam_density"));
            if standing.iter().all(|&q| q <= law.get("tolerance"))
                || standing.iter().all(|&q| q > jam)
            {
                return [0.0];
            }
            let per_metre = law.get("detour_cost") + law.get("jam_cost") * plus(standing[2] - jam);
            let mut best = (0.0, 0.0);
            for angle in [-0.55, 0.55, -1.1, 1.1] {
                let (ray, length, places) = along(angle);
                let longer = length * mean(places, &|place| 1.0 - ray.dot(route(place)));
                let cost = length * (mean(places, &felt) - ahead)
                    + per_metre * longer
                    + 0.5 * (0.6 + ahead) * (range - length);
                let parts = |place| e.perp_dot(route(place)) * f64::signum(angle) > 0.5;
                if !places.into_iter().any(parts) && cost + 100.0 * growth * angle < best.0 {
                    best = (cost + 100.0 * growth * angle, angle);
                }
            }
            [best.1.sin()]
        };
        steady(e, 1e-3, aim).map(|[sine]| sine)
    }
}
