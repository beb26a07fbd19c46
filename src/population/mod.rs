//! The people: their attributes, where they stand at the start, and when the others enter.

mod attributes;
mod crowding;
mod given;
mod inflow;
mod journeys;
mod placement;
mod relaxation;
mod source_area;
mod terrain;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

use glam::IVec2;
use rayon::prelude::*;

pub use attributes::{Body, Distributions, Profile};
pub use inflow::{Entrant, Inflow, Lane};
pub use journeys::{Itineraries, Programme, Stop};
pub use terrain::Terrain;

use crate::error::{Error, Result};
use crate::geometry::Site;
use crate::limits;
use crate::model::Shape;
use crate::model::shape::Form;
use crate::random::{Purpose, Stream};
use crate::scenario::format::{Document, Source};
use source_area::SourceArea;

/// The people of one source.
#[derive(Clone)]
pub struct Group {
    /// Their indices in [`Population::bodies`]: each one's ID less one.
    pub people: Range<usize>,
    /// The navigation field that they follow first, unless they choose another.
    pub field: u32,
    profiles: Arc<[Profile]>,
    /// Each one's place among those; empty if there is only one.
    kinds: Vec<u8>,
    shape: Shape,
    /// Whether they are present from the start.
    pub is_standing: bool,
}

impl Group {
    fn new(
        document: &Document,
        (index, kinds): (usize, &Distributions),
        people: Range<usize>,
        field: u32,
        is_standing: bool,
    ) -> Self {
        Self {
            profiles: kinds.0[..].into(),
            kinds: kinds
                .deal(people.len(), Stream::new(document.seed, Purpose::Kind, index as u64)),
            shape: document.model.shape,
            people,
            field,
            is_standing,
        }
    }

    pub fn distributions(&self) -> Distributions {
        Distributions(self.profiles.to_vec())
    }

    /// That of the person with this index, or the first for someone of another group.
    pub fn profile(&self, index: usize) -> &Profile {
        &self.profiles
            [self.kinds.get(index.wrapping_sub(self.people.start)).map_or(0, |&kind| kind.into())]
    }

    /// Each kind, and how many are of it.
    pub fn head_counts(&self) -> impl Iterator<Item = (&Profile, usize)> {
        let mut counts = vec![0; self.profiles.len()];
        counts[0] = self.people.len() - self.kinds.len();
        self.kinds.iter().for_each(|&kind| counts[usize::from(kind)] += 1);
        self.profiles.iter().zip(counts)
    }

    pub fn form(&self, index: usize) -> Form {
        Form::new(self.shape, self.profile(index).body)
    }
}

#[derive(Clone, Default)]
pub struct Population {
    /// One for each source, and then one for each time that people were added.
    pub groups: Vec<Group>,
    /// Everyone, in order of ID.
    pub bodies: Vec<Body>,
    /// Everyone's time between entering and setting off, in ticks.
    pub delays: Vec<u32>,
    /// Everyone's free speed up and down a stair, m/s; empty on a site without any.
    pub stair_speeds: Vec<[f32; 2]>,
    pub itineraries: Itineraries,
    /// Where the people of the standing groups start, in order of ID.
    pub positions: Vec<IVec2>,
    pub inflow: Inflow,
}

/// Where a source puts its people.
enum Spots<'a> {
    Given(Vec<IVec2>),
    Spread(Box<SourceArea<'a>>),
}

impl Spots<'_> {
    /// Some places at which people may start, whatever the seed.
    fn examples(&self) -> Result<Vec<IVec2>> {
        let mut random = Stream::new(0, Purpose::Placement, 0);
        match self {
            Self::Given(positions) => Ok(positions.clone()),
            Self::Spread(area) => (0..16).map(|_| area.draw(area.radii[0], &mut random)).collect(),
        }
    }
}

impl Population {
    /// The field that the person with this index, of this group, follows first.
    pub fn first_field(&self, group: &Group, index: usize) -> u32 {
        self.itineraries.of(index).first().map_or(group.field, |stop| stop.field)
    }

    /// In a periodic corridor, what lies beyond the ends is only scenery.
    fn check_between_ends(&self, site: &Site) -> Result<()> {
        let is_beyond = |spot: &IVec2| !(site.seam.start..=site.seam.end).contains(&spot.x);
        let stray = self.positions.iter().chain(&self.inflow.spots).copied().find(is_beyond);
        stray.map_or(Ok(()), |spot| {
            let place = site.lattice.describe(site.lattice.local(spot));
            Err(Error::input(
                "sources",
                format!("someone would start at {place}, beyond the ends of geometry.periodic"),
            ))
        })
    }

    /// `refresh` is the time, s, between the moments at which people can enter.
    pub fn new(
        document: &Document,
        (distributions, programme): (&[Distributions], &Programme),
        terrain: Terrain,
        refresh: f64,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let (mut groups, mut spots, mut total) = (Vec::new(), Vec::new(), 0);
        for (index, source) in document.sources.iter().enumerate() {
            let floor = document.floor(source.floor.as_deref());
            let (count, ground) = if source.area.is_some() {
                let area = SourceArea::new(
                    index,
                    (source, floor),
                    &distributions[index],
                    terrain,
                    warnings,
                )?;
                (area.count, Spots::Spread(Box::new(area)))
            } else {
                let (place, field) = (format!("sources.{index}."), terrain.survey.field_of[index]);
                let given = given::positions(&place, (source, floor), field, terrain, warnings)?;
                terrain.check_targets(index, &given, warnings);
                (source.count.unwrap_or(given.len() as u64), Spots::Given(given))
            };
            check_total(total as u64 + count, index)?;
            if count == 0 {
                warnings.push(format!("sources.{index}: holds nobody"));
            }
            let people = total..total + count as usize;
            total = people.end;
            let (field, stands) = (terrain.survey.field_of[index], !source.flows_in());
            groups.push(Group::new(
                document,
                (index, &distributions[index]),
                people,
                field,
                stands,
            ));
            if !source.journey.is_empty() {
                programme.check(index, ground.examples()?, terrain)?;
            }
            spots.push(ground);
        }
        let standing = spots.iter().enumerate().filter(|&(index, _)| groups[index].is_standing);
        let listed = standing.filter_map(|(index, spots)| match spots {
            Spots::Given(positions) => Some((format!("sources.{index}."), &positions[..])),
            Spots::Spread(_) => None,
        });
        given::check_piles(listed, terrain.site)?;
        inflow::check_rates(document, &groups, refresh)?;

        let mut population = Self::default();
        population.bodies.reserve_exact(total);
        population.delays.reserve_exact(total);
        groups.into_iter().for_each(|group| population.draw(document, group));
        let Self { groups, bodies, itineraries, positions, .. } = &mut population;
        *itineraries = programme.draw(document.seed, groups, &terrain.survey.field_of)?;
        *positions =
            placement::place(document.seed, groups, &spots, bodies, terrain.site, warnings)?;
        population.inflow = Inflow::new(document, &population, &spots, refresh)?;
        population.check_between_ends(terrain.site)?;
        Ok(population)
    }

    /// Appends a group, and the attributes of its people.
    fn draw(&mut self, document: &Document, group: Group) {
        let (seed, Self { bodies, delays, stair_speeds, .. }) = (document.seed, &mut *self);
        let people =
            group.people.clone().into_par_iter().map(|index| (index, group.profile(index)));
        bodies.par_extend(
            people.clone().map(|(index, profile)| profile.body(seed, index as u32 + 1)),
        );
        delays.par_extend(
            people.clone().map(|(index, profile)| profile.delay(seed, index as u32 + 1)),
        );
        if !document.stairs.is_empty() {
            stair_speeds.par_extend(
                people.map(|(index, profile)| profile.stair_speeds(seed, &bodies[index])),
            );
        }
        self.groups.push(group);
    }

    /// With more people, who stand at a source's positions and follow `field`.
    pub fn joined_by(
        &self,
        document: &Document,
        (source, kinds): (&Source, &Distributions),
        field: u32,
        terrain: Terrain,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let floor = document.floor(source.floor.as_deref());
        let positions = given::positions("", (source, floor), field, terrain, warnings)?;
        given::check_piles([(String::new(), &positions[..])], terrain.site)?;
        let (index, people) =
            (self.groups.len(), self.bodies.len()..self.bodies.len() + positions.len());
        check_total(people.end as u64, index)?;
        let mut population = self.clone();
        population.draw(document, Group::new(document, (index, kinds), people, field, true));
        population.positions.extend(positions);
        population.check_between_ends(terrain.site).map(|()| population)
    }

    pub fn group_of(&self, index: usize) -> usize {
        self.groups.partition_point(|group| group.people.end <= index)
    }

    /// Whether any two discs overlap at the start by enough to matter.
    pub fn starts_overlapping(&self, site: &Site) -> bool {
        let widest = self.bodies.iter().map(|body| body.radius).fold(0.1, f32::max);
        let mut discs = crowding::Discs::new(site.lattice, self.positions.len(), 2.0 * widest);
        self.standing().enumerate().any(|(k, (_, index, position))| {
            let (radius, mut deepest) = (self.bodies[index].radius, 0f32);
            discs.overlapping(k, position, radius, |_, _, overlap| deepest = deepest.max(overlap));
            discs.insert(k, position, radius);
            deepest > 0.005
        })
    }

    /// Each person who is present from the start: their group, index and position.
    pub fn standing(&self) -> impl Iterator<Item = (&Group, usize, IVec2)> {
        let groups = self.groups.iter().filter(|group| group.is_standing);
        let people = groups.flat_map(|group| group.people.clone().map(move |index| (group, index)));
        people.zip(&self.positions).map(|((group, index), &position)| (group, index, position))
    }
}

/// Refuses a scenario whose sources up to this one hold too many people.
pub fn check_total(total: u64, source: usize) -> Result<()> {
    if total > limits::PEOPLE {
        let cause =
            format!("brings the total to {total} people, over the limit of {}", limits::PEOPLE);
        return Err(Error::input(format!("sources.{source}"), cause));
    }
    Ok(())
}
