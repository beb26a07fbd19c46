//! Frames, and what someone who watches sees. Twin of `shaders/passes/sample.wgsl` and
//! `shaders/passes/portray.wgsl`.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use glam::{IVec2, Vec2};
use rayon::prelude::*;

use super::touches::Touches;
use super::{CHUNK, CpuEngine, drift};
use crate::engine::{Figure, Probe, Sample};
use crate::model::noise::Noise;
use crate::random::{draw, step_key};
use crate::world::World;

/// The part of each person's held drive that is avoidance, m/s², by ID. Empty unless the world is
/// watched. Threads write to scattered places in it, never to the same.
pub struct Avoided(Vec<AtomicU64>);

impl Avoided {
    pub fn new(world: &World) -> Self {
        let people = if world.is_watched { world.planned() } else { 0 };
        Self((0..people).map(|_| AtomicU64::new(0)).collect())
    }

    #[inline(always)]
    pub fn note(&self, id: u32, avoidance: Vec2) {
        if let Some(entry) = self.0.get(id as usize - 1) {
            entry.store(bytemuck::cast(avoidance), Relaxed);
        }
    }

    fn of(&self, id: u32) -> Vec2 {
        bytemuck::cast(self.0[id as usize - 1].load(Relaxed))
    }
}

impl CpuEngine {
    pub(super) fn samples(&self, share: f32) -> Vec<Sample> {
        let sample = |own: usize| {
            let Figure { position, velocity, id, heading, .. } = self.figure(own, share, 0.0);
            Sample { position, velocity, id, heading }
        };
        let everyone = (0..self.state.motion.len()).into_par_iter().with_min_len(4 * CHUNK);
        let mut samples: Vec<Sample> = everyone.map(sample).collect();
        samples.retain(|sample| sample.id != 0);
        samples
    }

    pub(super) fn portray(&self, share: f32, with_contact: bool) -> Vec<Figure> {
        let mut figures = vec![Figure::default(); self.state.motion.len()];
        figures.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, figures)| {
            let mut squeezes = [0.0; CHUNK];
            if with_contact {
                self.each_contact(chunk, |own, force, _| squeezes[own % CHUNK] += force.length());
            }
            for ((own, figure), squeeze) in (chunk * CHUNK..).zip(figures).zip(squeezes) {
                *figure = self.figure(own, share, squeeze);
            }
        });
        figures.retain(|figure| figure.id != 0);
        figures
    }

    pub(super) fn examine(&self, id: u32, share: f32) -> Option<Probe> {
        let own = self.state.bodies.iter().position(|body| body.id == id && body.is_present())?;
        let mass = self.state.bodies[own].mass;
        let drive =
            self.state.walkers[own].drive + self.laws.driving.drag(self.moved[own].velocity);
        let deviation = |law: Noise| law.deviation(self.clock.force_dt(&self.world.scales));
        let noise = Noise::unit(draw(step_key(self.world.seed, self.clock.tick), id));
        let mut probe = Probe {
            figure: self.figure(own, share, 0.0),
            driving: (drive - self.avoided.of(id)) * mass,
            avoidance: self.avoided.of(id) * mass,
            noise: noise * self.laws.noise.map_or(0.0, deviation) * mass,
            ..Probe::default()
        };
        self.each_contact(own / CHUNK, |on, force, is_wall| {
            if on == own {
                *if is_wall { &mut probe.walls } else { &mut probe.people } += force;
                probe.figure.contact += force.length();
            }
        });
        Some(probe)
    }

    #[inline(always)]
    fn figure(&self, own: usize, share: f32, contact: f32) -> Figure {
        let (state, body) = (&self.state, &self.state.bodies[own]);
        Figure {
            position: self.position_in_frame(own, share),
            velocity: state.motion[own].velocity,
            id: if body.is_present() { body.id } else { 0 },
            heading: state.walkers[own].heading,
            radius: body.radius,
            contact,
        }
    }

    #[inline(always)]
    fn position_in_frame(&self, own: usize, share: f32) -> IVec2 {
        let (site, motion) = (&self.world.site, &self.state.motion[own]);
        let after = drift::moved(site, motion, &self.state.walkers[own], self.clock.dt());
        let way = site.lattice.offset(motion.position, after.position);
        site.seam.wrap(motion.position + site.lattice.units(way * share))
    }

    /// Gives `each` the contacts of the last step in a chunk: on whom, the force, and whether it
    /// came from a wall.
    fn each_contact(&self, chunk: usize, mut each: impl FnMut(usize, Vec2, bool)) {
        let (walkers, first) = (&self.state.walkers, chunk * CHUNK);
        let touches =
            Touches { site: &self.world.site, moved: &self.moved, bodies: &self.state.bodies };
        let dt = self.clock.force_dt(&self.world.scales);
        if let Some(law) = self.laws.contact {
            for pair in &self.contacts[chunk] {
                let own = first + pair.own as usize;
                if let Some(touch) = touches.between(own, pair.other as usize, &walkers[own]) {
                    each(own, law.force(touch, dt), false);
                }
            }
        }
        if let Some(law) = self.laws.walls {
            for (own, walker) in walkers.iter().enumerate().skip(first).take(CHUNK) {
                touches.with_walls(own, walker.nearby, |t| each(own, law.force(t, dt), true));
            }
        }
    }
}
