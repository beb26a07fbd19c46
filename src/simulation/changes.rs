//! Changing a simulation while it runs: its people, their targets, and the doors.
//!
//! People are changed in a snapshot, from which a new engine starts. So both engines take every
//! change, and no step pays for the possibility.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Simulation;
use crate::backend;
use crate::director::Director;
use crate::engine::{Halt, Snapshot};
use crate::error::{Error, Result};
use crate::geometry::Site;
use crate::navigation::{Access, Route};
use crate::population::Distributions;
use crate::scenario::node::unknown;
use crate::scenario::{json, read};
use crate::world::{self, Scales, World};

#[derive(Default)]
pub struct Changes {
    /// Once there are some, the scenario no longer repeats the run.
    pub exist: bool,
    /// The latest time that the caller has asked for, s.
    pub(super) asked: f64,
    /// Those of the people added for whom the world had to be set up again.
    unusual: Vec<Distributions>,
}

impl Simulation {
    /// Adds people, and returns their IDs.
    ///
    /// `source` is a source in JSON with `positions` and `target`, and perhaps `floor`, `body`,
    /// `population` and the values that describe people. They stand there at once, and push apart
    /// from anyone whom they overlap.
    ///
    /// If everyone had arrived, the run goes on from the last time given to
    /// [`Simulation::advance_to`]. After bad input, this and the other changes leave all as it was.
    pub fn add_people(&mut self, source: &str) -> Result<Range<u32>> {
        let (document, first) = (Arc::clone(&self.scenario.document), self.world.planned());
        let source = read::newcomers(&json::parse(source)?, &document)?;
        let now = self.time.max(self.changes.asked.min(document.duration));
        if source.positions.iter().all(Vec::is_empty) {
            return Ok(first + 1..first + 1);
        } else if now >= document.duration {
            let cause = format!("its {} s have run out, so nobody can be added", document.duration);
            return Err(Error::input("duration", cause));
        }
        let kinds = Distributions::new(document.kinds(&source), &self.world.model);
        let targets = self.target_numbers(&source.target)?;
        let route = Route { targets, radius: kinds.passing_radius() };
        let (mut world, fields) = self.world_for(Some(&kinds), &[route])?;
        let (names, mut warnings) = (document.place_names(), Vec::new());
        let terrain = world.terrain(&names);
        let population = self.pool.install(|| {
            world.population.joined_by(
                &document,
                (&source, &kinds),
                fields[0],
                terrain,
                &mut warnings,
            )
        })?;
        warnings.retain(|warning| !world.warnings.contains(warning));
        world.warnings.extend(warnings);
        let world = world.with_population(Arc::new(population));

        let mut snapshot = self.snapshot()?;
        if now > self.time {
            snapshot.warm_up(&world, Halt::at(now, false).stop);
        }
        snapshot.add(&world, first as usize);
        let (tick, end) = (snapshot.clock.tick, world.planned());
        let is_unusual = !Arc::ptr_eq(&world.site, &self.world.site);
        self.restart(world, snapshot)?;
        self.changes.unusual.extend(is_unusual.then_some(kinds));
        self.ledger.add((end - first) as usize, tick);
        self.time = now;
        self.settle().map(|()| first + 1..end + 1)
    }

    /// Takes these people off the site. They must be present.
    pub fn remove_people(&mut self, ids: &[u32]) -> Result<()> {
        if ids.is_empty() {
            return Ok(());
        }
        let mut snapshot = self.snapshot()?;
        let people = find(&snapshot, ids)?;
        for &(at, index) in &people {
            snapshot.remove(at, self.ledger.entries[index].fall_time().is_some());
        }
        self.restart(World::clone(&self.world), snapshot)?;
        for (_, index) in people {
            self.ledger.remove(index, self.clock.tick);
            self.director
                .iter_mut()
                .for_each(|director| director.dismiss(index, None, self.clock.tick));
        }
        self.settle()
    }

    /// Sends these people to the nearest of some targets, and ends their journeys. They must be present.
    pub fn set_target(&mut self, ids: &[u32], targets: &[impl AsRef<str>]) -> Result<()> {
        let targets = self.target_numbers(targets)?;
        if ids.is_empty() {
            return Ok(());
        }
        let mut snapshot = self.snapshot()?;
        let (people, population) = (find(&snapshot, ids)?, Arc::clone(&self.world.population));
        let mut groups = Vec::from_iter(people.iter().map(|person| population.group_of(person.1)));
        groups.dedup();
        let route = |&group: &usize| Route {
            targets: targets.clone(),
            radius: population.groups[group].distributions().passing_radius(),
        };
        let (world, fields) = self.world_for(None, &Vec::from_iter(groups.iter().map(route)))?;
        let field_of =
            |index| fields[groups.partition_point(|&group| group < population.group_of(index))];
        for &(at, index) in &people {
            let (field, position) = (field_of(index), snapshot.state.motion[at].position);
            if world.survey.access(&world.navigation, &world.site, field, position) == Access::None
            {
                let cause = world.terrain(&self.scenario.document.place_names()).cut_off(field);
                return Err(Error::input(format!("person {}", index + 1), cause));
            }
            snapshot.redirect(at, field);
        }
        self.restart(world, snapshot)?;
        if let Some(director) = &mut self.director {
            for (_, index) in people {
                director.dismiss(index, Some(field_of(index)), self.clock.tick);
            }
        }
        self.settle()
    }

    /// Opens or closes one of the scenario's doors, whatever its schedule says from now on. Routes
    /// follow, and people who have no other way wait at it.
    pub fn set_door(&mut self, name: &str, is_open: bool) -> Result<()> {
        let doors = &self.scenario.document.doors;
        let names = || Vec::from_iter(doors.keys().map(String::as_str));
        let door = doors
            .get_index_of(name)
            .ok_or_else(|| Error::input("", unknown("door", name, &names())))?;
        if let Some(director) = &mut self.director {
            director.set_door(door, is_open);
            director.call(Halt::at(self.time, false).stop);
        }
        self.changes.exist = true;
        self.monitor.forget_last_look();
        self.advance_to(self.time)
    }

    pub(super) fn snapshot(&mut self) -> Result<Snapshot> {
        self.ask_engine(|engine, _| engine.snapshot())
    }

    /// In ascending order.
    fn target_numbers(&self, names: &[impl AsRef<str>]) -> Result<Vec<u32>> {
        let targets = &self.scenario.document.targets;
        let number = |name: &str| {
            let known = || Vec::from_iter(targets.keys().map(String::as_str));
            let index = targets.get_index_of(name);
            index
                .map(|index| index as u32)
                .ok_or_else(|| Error::input("", unknown("target", name, &known())))
        };
        let mut numbers: Vec<u32> =
            names.iter().map(|name| number(name.as_ref())).collect::<Result<_>>()?;
        numbers.sort_unstable();
        numbers.dedup();
        if numbers.is_empty() { Err(Error::input("target", "names none")) } else { Ok(numbers) }
    }

    /// The world, set up again if it does not suit such people or lacks a field for one of these
    /// routes; and each route's field. The fields that there were keep their numbers.
    fn world_for(
        &self,
        kinds: Option<&Distributions>,
        routes: &[Route],
    ) -> Result<(World, Vec<u32>)> {
        let (document, old) = (&*self.scenario.document, &*self.world);
        let mut people = world::distributions(document, &old.model);
        people.extend(self.changes.unusual.iter().chain(kinds).cloned());
        let needed = Scales::new(&old.model, &people, &mut Vec::new())?;
        let fields: Option<Vec<u32>> =
            routes.iter().map(|route| old.navigation.serving(route)).collect();
        if let Some(fields) = fields.filter(|_| old.scales.cover(&needed)) {
            return Ok((old.clone(), fields));
        }
        let (known, all) =
            (old.navigation.routes.len(), [&old.navigation.routes[..], routes].concat());
        let new = self.pool.install(|| World::for_people(document, &people, &all))?;
        if old.planned() > 0 && !is_laid_out_alike(&old.site, &new.site) {
            let cause = "on a site with stairs, people who are wider or faster than any of the scenario's cannot \
                         be added; give the scenario a source of such people, with a count of 0";
            return Err(Error::input("", cause));
        }
        let fields = new.survey.field_of[known..].to_vec();
        let new = World { seed: old.seed, warnings: old.warnings.clone(), ..new };
        Ok((new.with_population(Arc::clone(&old.population)), fields))
    }

    /// Hands a snapshot to a new engine of the same kind. If that fails, the old one stays.
    fn restart(&mut self, world: World, mut snapshot: Snapshot) -> Result<()> {
        let (is_new, world) = (!Arc::ptr_eq(&world.site, &self.world.site), Arc::new(world));
        if is_new {
            snapshot.warm_up(&world, snapshot.clock.tick);
        }
        snapshot.clock.refresh_now();
        let backend = self.started.backend;
        let started =
            self.pool.install(|| backend::start(backend, &world, None, Some(&snapshot)))?;
        (self.started.engine, self.clock, self.changes.exist) =
            (started.engine, snapshot.clock, true);
        // Someone has to remember everyone's orders.
        if self.director.is_none() && world.is_guided() {
            self.director = Some(Director::anyway(&self.scenario.document, &world));
        }
        self.director.iter_mut().for_each(|director| director.adopt(&world, is_new));
        self.world = world;
        // A new engine knows of no contacts until it has taken a step.
        self.plan_look(self.clock.end());
        if is_new {
            self.monitor.forget_last_look();
        }
        Ok(())
    }

    /// After a restart, gives the engine its orders and has it take the steps of no length.
    fn settle(&mut self) -> Result<()> {
        if let Some(director) = &mut self.director {
            director.call(Halt::at(self.time, false).stop);
            let told = self.started.engine.direct(director.restate(&self.world));
            told.map_err(|error| self.fail(error))?;
        }
        self.advance_to(self.time)
    }
}

/// Whether a position means the same on both. Stairs are drawn on for as far as people see.
fn is_laid_out_alike(old: &Site, new: &Site) -> bool {
    let layout = |site: &Site| {
        let copies = Vec::from_iter(site.stairs.iter().map(|stair| stair.copy));
        (site.lattice.origin, site.lattice.shift, site.panels, copies)
    };
    layout(old) == layout(new)
}

/// The people's places in the snapshot and their indices, each once and in order of ID.
fn find(snapshot: &Snapshot, ids: &[u32]) -> Result<Vec<(usize, usize)>> {
    let mut places: FxHashMap<u32, Option<usize>> = ids.iter().map(|&id| (id, None)).collect();
    for (at, id) in snapshot.present() {
        places.entry(id).and_modify(|place| *place = Some(at));
    }
    let found = |id: &u32| match places[id] {
        Some(at) => Ok((at, *id as usize - 1)),
        None => Err(Error::input(format!("person {id}"), "is not on the site")),
    };
    let mut people: Vec<_> = ids.iter().map(found).collect::<Result<_>>()?;
    people.sort_unstable_by_key(|person| person.1);
    people.dedup();
    Ok(people)
}
