//! One step of one engine, held against the reference.

use glam::{DVec2, Vec2};

use super::reference::continuum::Fields;
use super::reference::{Person, Reference, Walls};
use crate::engine::cpu::parting_direction;
use crate::engine::extras::Extra;
use crate::engine::gait::Gait;
use crate::engine::state::{Walker, pack_heading, unpack_heading};
use crate::engine::{Clock, State};
use crate::model::noise::Noise;
use crate::model::{Slot, integrator};
use crate::random::{draw, step_key};
use crate::time::seconds;
use crate::world::World;

/// The most people compared in one step.
const COMPARED: usize = 700;

pub struct Step<'a> {
    pub world: &'a World,
    pub walls: &'a Walls,
    pub plan: Clock,
    pub before: &'a State,
    pub after: &'a State,
    pub context: &'a str,
}

/// Someone's walker, gait and extras, before the step and after it; and their place in the arrays then.
pub(super) struct Own {
    pub walkers: [Walker; 2],
    pub gaits: [Gait; 2],
    extras: [Extra; 2],
    slot: usize,
}

impl Step<'_> {
    /// How long the two kicks last.
    fn kicks(&self) -> [f64; 2] {
        let (dt, is_euler) = (
            seconds(self.plan.step),
            self.world.model.required(Slot::Integrator).is(&integrator::EULER),
        );
        if is_euler { [dt, 0.0] } else { [dt / 2.0; 2] }
    }

    fn force_dt(&self) -> f64 {
        seconds(if self.plan.step == 0 { self.world.scales.max_step } else { self.plan.step })
    }

    pub(super) fn hold(&self) -> f64 {
        self.world.model.required(Slot::Steering).get("refresh").max(self.force_dt())
    }

    pub(super) fn close(
        &self,
        what: &str,
        person: &Person,
        ours: Vec2,
        expected: DVec2,
        tolerance: f64,
    ) {
        let error = ours.as_dvec2().distance(expected);
        assert!(
            error <= tolerance,
            "{}: {what} of {person:?} is {ours}, not {expected}",
            self.context
        );
    }

    pub(super) fn near(
        &self,
        what: &str,
        person: &Person,
        ours: f32,
        expected: f64,
        tolerance: f64,
    ) {
        self.close(what, person, Vec2::X * ours, DVec2::X * expected, tolerance);
    }

    pub fn check(&self, mut fields: Option<&mut Fields>) {
        let mut slots = vec![0; self.world.planned() as usize + 1];
        self.before
            .bodies
            .iter()
            .enumerate()
            .for_each(|(slot, body)| slots[body.id as usize] = slot);
        let present = (0..self.after.bodies.len()).filter(|&k| self.after.bodies[k].is_present());
        let (people, owns): (Vec<Person>, Vec<Own>) =
            present.map(|k| self.drifted(slots[self.after.bodies[k].id as usize], k)).unzip();
        if let Some(fields) = fields.as_mut().filter(|_| self.plan.refreshes != 0) {
            fields.update(&people);
        }
        let reference = Reference { model: &self.world.model, walls: self.walls, people: &people };
        let (mut compared, mut on_edge) = (0, 0);
        for (person, own) in people.iter().zip(&owns).step_by(1 + people.len() / COMPARED) {
            let is_clear = self.check_plan(&reference, fields.as_deref(), person, own)
                & self.check_forces(&reference, person, own);
            (compared, on_edge) = (compared + 1, on_edge + usize::from(!is_clear));
        }
        assert!(
            on_edge <= 1 + compared / 10,
            "{}: {on_edge} of {compared} could not be compared",
            self.context
        );
    }

    /// Checks the move and the turn of someone who went from one slot to another.
    fn drifted(&self, from: usize, slot: usize) -> (Person, Own) {
        let (lattice, dt, [kick, _]) =
            (&self.world.site.lattice, seconds(self.plan.step), self.kicks());
        let states = [(self.before, from), (self.after, slot)];
        let walkers = states.map(|(state, k)| state.walkers[k]);
        let extras @ [old, new] =
            states.map(|(state, k)| state.extras.get(k).copied().unwrap_or_default());
        let gaits = states.map(|(state, k)| state.gaits.get(k).copied().unwrap_or_default());
        let (body, motion) = (self.after.bodies[slot], self.before.motion[from]);
        let v = limited(
            motion.velocity.as_dvec2() + walkers[0].acceleration.as_dvec2() * kick,
            walkers[0].has(Walker::SETTLING),
        );
        let x = lattice.scenario(self.after.motion[slot].position);
        let target = self.world.navigation.routes[walkers[0].field() as usize].targets[0];
        let target = self.world.site.marks.targets[target as usize];
        let person = Person {
            id: body.id,
            manner: self.manner(body.id, gaits),
            x,
            v,
            radius: body.radius.into(),
            mass: body.mass.into(),
            speed: if self.after.extras.is_empty() { body.speed } else { new.memory.speed }.into(),
            e: unpack_heading(walkers[1].heading).as_dvec2(),
            last_e: unpack_heading(walkers[0].heading).as_dvec2(),
            route: walkers[0].field(),
            goal: [target.low, target.high].map(|corner| lattice.scenario(corner)),
            clearance: self.walls.distance(x),
            facing: new.pose.facing.as_dvec2(),
            spin: (f64::from(old.memory.spin) + f64::from(old.memory.spin_rate) * kick)
                .clamp(-20.0, 20.0),
        };
        let way = (v + old.memory.shift.as_dvec2()) * dt;
        self.close(
            "the move",
            &person,
            lattice.offset(motion.position, self.after.motion[slot].position),
            way,
            lattice.unit.into(),
        );
        let facing = DVec2::from_angle(person.spin * dt).rotate(old.pose.facing.as_dvec2());
        self.close("the turn", &person, new.pose.facing, facing, 3e-6);
        (person, Own { walkers, gaits, extras, slot })
    }

    /// Returns whether they were clear of every jump in a law.
    fn check_plan(
        &self,
        reference: &Reference,
        fields: Option<&Fields>,
        person: &Person,
        own: &Own,
    ) -> bool {
        let ([old, new], model) = (own.extras.map(|extra| extra.memory), &self.world.model);
        if self.plan.refreshes == 0 {
            assert_eq!(
                (person.e, new.speed, new.aim),
                (person.last_e, old.speed, old.aim),
                "{}",
                self.context
            );
            return true;
        } else if person.clearance <= 0.1 || (person.manner.rank < 0.0 && !model.is_plain()) {
            return true;
        }
        let field =
            self.world.navigation.direction(person.route, self.after.motion[own.slot].position);
        let (mut e, mut speed) = (
            unpack_heading(pack_heading(field)).as_dvec2(),
            f64::from(self.after.bodies[own.slot].speed),
        );
        let mut tolerance = 1e-4;
        let Some(turned) = self.detoured(reference, person, own, e) else { return false };
        e = turned;
        if let Some(law) = model.block(Slot::Herding) {
            let Some((mixed, length)) = reference.herded(law, person, e) else { return false };
            (e, tolerance) = (mixed, 1e-4 / length.min(1.0));
        }
        if let Some(law) = model.block(Slot::Impatience) {
            let eta = if old.walked > 0.0 {
                (1.0 - f64::from(old.mean_speed) / speed).clamp(0.0, 1.0)
            } else {
                0.0
            };
            speed = (1.0 - eta) * speed + eta * law.get("max_factor") * speed;
            let progress = f64::from(old.mean_speed * old.walked) + person.v.dot(e) * self.hold();
            self.near(
                "mean speed",
                person,
                new.mean_speed,
                progress / (f64::from(old.walked) + self.hold()),
                5.0 * tolerance,
            );
        }
        if let Some(fields) = fields {
            let stress = fields.stress(person.x);
            self.close("stress", person, new.stress, stress, 2e-3 * (1.0 + stress.length()));
            let Some(course) = fields.steer(person.x, e, speed) else { return false };
            (e, speed) = course;
        }
        if let Some(law) = model.block(Slot::Vision) {
            let Some(course) = reference.by_sight(law, person, e, speed) else { return false };
            (e, speed) = course;
        }
        if let Some(law) = model.block(Slot::Headway) {
            let Some(kept) = reference.headway(law, person, e) else { return false };
            speed = speed.min(kept);
        }
        self.close("direction", person, person.e.as_vec2(), e, tolerance);
        self.near("speed", person, person.speed as f32, speed, 1e-3);
        if let Some(law) = model.block(Slot::Shoulders).filter(|_| e != DVec2::ZERO) {
            let Some(aim) = reference.aim(law, person, e) else { return false };
            self.close("aim", person, unpack_heading(new.aim), aim, 5e-3);
        }
        true
    }

    /// The same.
    fn check_forces(&self, reference: &Reference, person: &Person, own: &Own) -> bool {
        let ([old, walker], [_, Extra { memory, .. }]) = (own.walkers, own.extras);
        let (model, dt, [_, kick]) = (&self.world.model, self.force_dt(), self.kicks());
        let parting = |a, b| parting_direction(a, b).as_dvec2();
        let (drive, contacts, afar) = (
            match model.block(Slot::Walking) {
                Some(law) => self.decided(reference, law, person, own),
                None => reference.drive(person, self.hold()),
            },
            reference.contacts(person, dt, parting),
            reference.repulsion(person),
        );
        let settling = old.has(Walker::SETTLING) && contacts.overlap >= 0.005;
        let pressure = contacts.pressing / (std::f64::consts::TAU * person.radius);
        let excess =
            model.block(Slot::Falling).map_or(-1.0, |law| pressure / law.get("threshold") - 1.0);
        if drive.on_edge || contacts.sum.on_edge || afar.on_edge || excess.abs() < 1e-3 {
            return false;
        }
        let is_down = own.extras[0].memory.is_falling != 0 || (excess > 0.0 && !settling);
        assert_eq!(
            memory.is_falling != 0,
            is_down,
            "{}: {person:?} at {pressure} N/m",
            self.context
        );
        if is_down {
            assert_eq!(
                [walker.acceleration, self.after.motion[own.slot].velocity],
                [Vec2::ZERO; 2]
            );
            return true;
        } else if self.plan.refreshes != 0 {
            self.close("drive", person, walker.drive, drive.value, 1e-3 * drive.scale + 1e-4);
        } else {
            assert_eq!(walker.drive, old.drive, "{}: the drive was not held", self.context);
        }

        let (bits, root) =
            (|seed| draw(step_key(seed, self.plan.end()), person.id), (0.01 / dt).sqrt());
        let noise = model.block(Slot::Noise).map_or(DVec2::ZERO, |law| match law.law.name {
            "uniform" => {
                Noise::square(bits(self.world.seed)).as_dvec2() * law.get("amplitude") * root
            }
            _ => Noise::unit(bits(self.world.seed)).as_dvec2() * law.get("sigma") * root,
        });
        let drag = person.v / model.required(Slot::Driving).get("relaxation_time");
        let most = model.block(Slot::Response).map_or(f64::MAX, |law| law.get("max_acceleration"));
        let effort = walker.drive.as_dvec2() - drag + memory.stress.as_dvec2();
        let acceleration = effort.clamp_length_max(most) + noise + contacts.sum.value + afar.value;
        // A micrometre of a wall's corner is a tenth of a newton.
        let rounding = if contacts.overlap > 0.0 { 5e-3 } else { 1e-5 }
            + 1e-6 * f64::from(memory.stress.length());
        let tolerance = 1e-4 * (contacts.sum.scale + afar.scale) + rounding;
        self.close("acceleration", person, walker.acceleration, acceleration, tolerance);
        let velocity = limited(person.v + walker.acceleration.as_dvec2() * kick, settling);
        self.close("velocity", person, self.after.motion[own.slot].velocity, velocity, 1e-5);
        self.close(
            "shift",
            person,
            memory.shift,
            (reference.separation(person) / dt).clamp_length_max(5.0),
            1e-3,
        );

        if let Some(law) = model.block(Slot::Turning) {
            let angle = person.facing.angle_to(unpack_heading(memory.aim).as_dvec2());
            let inertia = law.get("inertia") * person.mass / 80.0 * (person.radius / 0.27).powi(2);
            let rate = (law.get("max_spin") * angle / std::f64::consts::PI - person.spin)
                / law.get("relaxation_time")
                + contacts.torque / inertia
                + law.get("sigma")
                    * root
                    * f64::from(Noise::normal(bits(self.world.seed.wrapping_add(1))));
            self.near(
                "spin rate",
                person,
                memory.spin_rate,
                rate,
                1e-3 + tolerance * person.mass * person.radius / inertia,
            );
            self.near(
                "spin",
                person,
                memory.spin,
                (person.spin + f64::from(memory.spin_rate) * kick).clamp(-20.0, 20.0),
                1e-4,
            );
        }
        true
    }
}

fn limited(velocity: DVec2, is_settling: bool) -> DVec2 {
    if is_settling { velocity.clamp_length_max(1.0) } else { velocity }
}
