//! Pushing overlapping bodies apart before the run starts.
//!
//! Each body in turn steps towards the least squared overlap. Six to the square metre is close to
//! jamming, where that alone stalls, so tight bodies also trade places with slimmer ones.

use std::ops::Range;

use glam::{IVec2, Mat2, Vec2};

use super::crowding::Discs;
use super::source_area::SourceArea;
use crate::error::Result;
use crate::geometry::Site;
use crate::random::Stream;

/// Bodies are pushed this much further than needed, m, so that the sweeps come to an end.
pub const SLACK: f32 = 0.002;
/// Steps overshoot by this factor, which spreads pressure through many rows much sooner.
const OVER_RELAXATION: f32 = 1.7;
/// Sweeps between checks on progress.
const ROUND: usize = 20;
/// Giving up takes at least this many rounds without progress, and this many moves.
const PATIENCE: (usize, usize) = (4, 400_000);
/// Random spots tried for one body.
const ATTEMPTS: usize = 60;

/// A source's discs, and the area that they must stay in.
pub type Tenancy<'a> = (Range<usize>, &'a SourceArea<'a>);

/// The first of some random spots that is free, or else the least crowded; and whether it is free.
pub fn emptiest_spot(
    discs: &Discs,
    own: usize,
    radius: f32,
    area: &SourceArea,
    random: &mut Stream,
) -> Result<(IVec2, bool)> {
    let mut best = (IVec2::ZERO, f32::INFINITY);
    for _ in 0..ATTEMPTS {
        let position = area.draw(radius, random)?;
        let mut strain = 0.0;
        discs.overlapping(own, position, radius, |_, _, overlap| strain += overlap * overlap);
        if strain == 0.0 {
            return Ok((position, true));
        }
        if strain < best.1 {
            best = (position, strain);
        }
    }
    Ok((best.0, false))
}

pub struct Relaxation<'a> {
    discs: &'a mut Discs,
    site: &'a Site,
    random: Stream,
    /// The discs to look at in the next sweep, and for each disc whether it is one of them.
    active: Vec<usize>,
    is_active: Vec<bool>,
    /// What the disc in hand touches: which disc, if not a wall; the way out; and the overlap.
    touches: Vec<(Option<usize>, Vec2, f32)>,
}

impl<'a> Relaxation<'a> {
    pub fn new(discs: &'a mut Discs, active: Vec<usize>, site: &'a Site, random: Stream) -> Self {
        let mut is_active = vec![false; discs.discs.len()];
        active.iter().for_each(|&disc| is_active[disc] = true);
        Self { discs, site, random, active, is_active, touches: Vec::new() }
    }

    /// Moves the active discs, and those they bump into, until none overlaps another or a wall.
    /// Returns the deepest overlap left in each tenancy, m.
    pub fn run(mut self, tenancies: &[Tenancy]) -> Result<Vec<f32>> {
        let (mut least_strain, mut idle_rounds, mut idle_moves) = (f64::INFINITY, 0, 0);
        let mut sweep = 0;
        loop {
            let mut discs = std::mem::take(&mut self.active);
            if sweep % ROUND == 0 {
                // Working along rows keeps neighbours in the cache.
                let place = |position: IVec2| (position.y >> self.site.lattice.shift, position.x);
                discs.sort_by_cached_key(|&disc| place(self.discs.discs[disc].position));
            }
            sweep += 1;
            idle_moves += discs.len();
            let (mut deepest, mut strain, mut worst) =
                (vec![0.0f32; tenancies.len()], 0.0, (0.0, 0, 0));
            for disc in discs {
                self.is_active[disc] = false;
                // Discs at given positions belong to no tenancy, and stay where they are.
                let index = tenancies.partition_point(|(range, _)| range.end <= disc);
                let Some((range, area)) =
                    tenancies.get(index).filter(|(range, _)| range.contains(&disc))
                else {
                    continue;
                };
                let overlap = self.nudge(disc, area);
                if overlap > 0.0 && sweep % 4 == 0 {
                    self.trade(disc, range);
                }
                deepest[index] = deepest[index].max(overlap);
                strain += f64::from(overlap * overlap);
                if overlap > worst.0 {
                    worst = (overlap, disc, index);
                }
            }
            let has_stalled = idle_rounds >= PATIENCE.0 && idle_moves >= PATIENCE.1;
            if self.active.is_empty() || (has_stalled && sweep % ROUND == ROUND - 1) {
                return Ok(deepest);
            }
            if sweep % ROUND == 0 && strain < 0.9 * least_strain {
                (least_strain, idle_rounds, idle_moves) = (strain, 0, 0);
            } else if sweep % ROUND == 0 {
                idle_rounds += 1;
                // Moving someone out relieves a nook that got more than its share, and shakes up a
                // small crowd that has locked.
                if idle_rounds % 8 == 0 && idle_moves < PATIENCE.1 * 3 / 4 {
                    let (_, disc, index) = worst;
                    let radius = self.discs.discs[disc].radius;
                    let (spot, _) = emptiest_spot(
                        self.discs,
                        disc,
                        radius,
                        tenancies[index].1,
                        &mut self.random,
                    )?;
                    self.discs.shift(disc, spot);
                }
            }
        }
    }

    fn wake(&mut self, disc: usize) {
        if !std::mem::replace(&mut self.is_active[disc], true) {
            self.active.push(disc);
        }
    }

    /// Lists what a body of `radius` would touch in the place of `disc`, and returns the sum of the
    /// squared overlaps.
    fn feel(&mut self, disc: usize, radius: f32) -> f32 {
        let Self { discs, site, touches, .. } = self;
        let (position, radius) = (discs.discs[disc].position, radius + SLACK);
        touches.clear();
        discs.overlapping(disc, position, radius, |other, offset, overlap| {
            let away = offset.try_normalize().unwrap_or_else(|| Vec2::from_angle(disc as f32));
            touches.push((Some(other), away, overlap));
        });
        let walls =
            site.walls_near(position).filter_map(|wall| wall.facing(&site.lattice, position));
        touches.extend(
            walls
                .filter(|wall| wall.distance < radius)
                .map(|wall| (None, wall.away, radius - wall.distance)),
        );
        touches.iter().map(|touch| touch.2 * touch.2).sum()
    }

    /// Moves one disc away from what it overlaps, and returns the deepest overlap that it had.
    fn nudge(&mut self, disc: usize, area: &SourceArea) -> f32 {
        let (position, radius) = (self.discs.discs[disc].position, self.discs.discs[disc].radius);
        self.feel(disc, radius);
        let deepest = self.touches.iter().map(|touch| touch.2 - SLACK).fold(0.0, f32::max);
        if deepest == 0.0 {
            return 0.0;
        }
        // A Newton step, damped along any direction in which nothing resists.
        let (mut push, mut stiffness) = (Vec2::ZERO, Mat2::IDENTITY * 0.1);
        for k in 0..self.touches.len() {
            let (other, away, overlap) = self.touches[k];
            push += away * overlap;
            stiffness += Mat2::from_cols(away * away.x, away * away.y);
            self.wake(other.unwrap_or(disc));
        }
        self.wake(disc);
        let step = (stiffness.inverse() * push * OVER_RELAXATION).clamp_length_max(radius / 2.0);
        let (site, lattice) = (self.site, &self.site.lattice);
        let moves =
            [step, step * Vec2::X, step * Vec2::Y].map(|step| position + lattice.units(step));
        let allowed = |&to: &IVec2| {
            area.region.contains(lattice.local(to))
                && !site.walls_near(position).any(|wall| wall.forbids(lattice, position, to))
        };
        if let Some(to) = moves.into_iter().find(allowed) {
            self.discs.shift(disc, to);
        }
        deepest
    }

    /// Trades places with a random slimmer disc of the same source, if that eases the two.
    fn trade(&mut self, disc: usize, source: &Range<usize>) {
        let other = source.start + (self.random.unit() * source.len() as f64) as usize;
        let [own, theirs] = [disc, other].map(|k| self.discs.discs[k]);
        if theirs.radius < own.radius
            && self.feel(disc, theirs.radius) + self.feel(other, own.radius)
                < self.feel(disc, own.radius) + self.feel(other, theirs.radius)
        {
            self.discs.shift(disc, theirs.position);
            self.discs.shift(other, own.position);
            self.wake(other);
        }
    }
}
