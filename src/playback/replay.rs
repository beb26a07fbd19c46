//! A saved run, with straight lines between its frames.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{IVec2, Vec2};

use super::timeline::{Moments, Timeline};
use super::{Playback, Role, Scene};
use crate::backend::Options;
use crate::engine::{Figure, Halt, Probe, pack_heading};
use crate::error::{Error, Result};
use crate::geometry::Site;
use crate::saved::{FrameReader, INCOMPLETE, Row, SavedPerson, SavedRun};
use crate::time::{seconds, ticks};
use crate::world::World;

/// A time this many frames short of a frame is that frame's.
const SAME_FRAME: f64 = 1e-6;

#[derive(Clone, Copy)]
struct Place {
    id: u32,
    position: IVec2,
    facing: Vec2,
}

pub struct Replay {
    pub scene: Arc<Scene>,
    reader: Box<dyn FrameReader>,
    /// The tick at which each person arrived, in order of ID; empty if that is not known.
    arrivals: Vec<u32>,
    /// The same for falls.
    falls: Vec<u32>,
    /// The frames round the time, each in order of ID.
    frames: BTreeMap<u64, Vec<Place>>,
    /// Whether the run was not broken off, so that its frames must agree with its people.
    is_whole: bool,
    time: f64,
    end: f64,
    figures: Vec<Figure>,
}

fn timeline(people: &[SavedPerson], crossings: Vec<Vec<u32>>) -> Timeline {
    let sorted = |tick: fn(&SavedPerson) -> Option<u32>| {
        let mut ticks: Vec<u32> = people.iter().filter_map(tick).collect();
        ticks.sort_unstable();
        Moments(ticks)
    };
    Timeline {
        entries: sorted(|person| person.entered),
        arrivals: sorted(|person| person.arrived.map(|(tick, _)| tick)),
        crossings: crossings.into_iter().map(Moments).collect(),
    }
}

impl Replay {
    pub fn new(run: &SavedRun, options: &Options) -> Result<Self> {
        let (reader, listed) = (run.trajectory()?, run.people()?);
        let people = listed.as_deref().unwrap_or_default();
        let timeline = timeline(people, run.crossings()?);

        let last = reader.length().saturating_sub(1) as f64 / reader.fps();
        let mut warnings = run.summary.warnings.clone();
        let mut end = run.summary.simulated_time.clamp(0.0, run.scenario.duration());
        let is_whole = listed.is_some() && !run.was_broken_off();
        // A text file has no rows for the frames in which nobody is present.
        let mut lacking = (reader.length()..)
            .map(|frame| frame as f64 / reader.fps())
            .take_while(|&time| time < end);
        let breaks_off = listed.is_none()
            || lacking.any(|time| {
                reader.has_empty_frames()
                    || timeline.remaining(seconds(Halt::at(time, true).stop)) > 0
            });
        if breaks_off && is_whole {
            let cause =
                format!("ends at {last} s, and the run went on until {end} s. {INCOMPLETE}");
            return Err(Error::input("", cause).in_file(Some(reader.path())));
        } else if breaks_off {
            end = last;
            warnings.push(format!("the trajectories break off at {last} s"));
        } else if run.summary.partial {
            warnings.push(format!("the run was cut short at {end} s"));
        }

        let mut scene = options.thread_pool()?.install(|| {
            let (world, refusal) = run.scenario.saved_world(World::new)?;
            warnings.extend(refusal.filter(|refusal| !warnings.contains(refusal)));
            Ok::<_, Error>(Scene::new(
                &run.scenario,
                Arc::new(world),
                run.summary.device.clone(),
                timeline,
            ))
        })?;
        (scene.end, scene.warnings) = (Some(end), warnings);
        if listed.is_some() {
            let role = |(index, person): (usize, &SavedPerson)| {
                let SavedPerson { body, delay, source, arrived, .. } = *person;
                let expected = || scene.roles.get(index)?.target;
                let target = arrived.map(|(_, target)| target).or_else(expected);
                Role { body, delay, source, target }
            };
            scene.roles = people.iter().enumerate().map(role).collect();
        }
        let arrival = |person: &SavedPerson| person.arrived.map_or(u32::MAX, |(tick, _)| tick);
        let mut replay = Self {
            scene: Arc::new(scene),
            reader,
            arrivals: people.iter().map(arrival).collect(),
            falls: people.iter().map(|person| person.fell.unwrap_or(u32::MAX)).collect(),
            frames: BTreeMap::new(),
            is_whole,
            time: 0.0,
            end,
            figures: Vec::new(),
        };
        replay.advance_towards(0.0)?;
        // A file that was cut within its last frame must not get by until that is shown.
        replay.load(replay.reader.length().saturating_sub(1)).map(|_| replay)
    }

    fn frame_at(&self, time: f64) -> u64 {
        (time * self.reader.fps() + SAME_FRAME) as u64
    }

    fn load(&mut self, frame: u64) -> Result<Vec<Place>> {
        let mut rows = self.reader.read(frame)?;
        rows.sort_unstable_by_key(|row| row.id);
        let damaged =
            |cause| Error::input(format!("frame {frame}"), cause).in_file(Some(self.reader.path()));
        if let Some(pair) = rows.windows(2).find(|pair| pair[0].id == pair[1].id) {
            return Err(damaged(format!("person {} appears twice", pair[0].id)));
        }
        let (site, people) = (&self.scene.world.site, self.scene.roles.len());
        let place = |&Row { id, position, facing, floor }: &Row| {
            let cause = match site.on_panel(position, floor as usize) {
                _ if !(1..=people).contains(&(id as usize)) => {
                    format!("there is no person {id} among the run's {people}")
                }
                _ if floor as usize >= site.floors.len() => {
                    format!("person {id} is on the floor {floor}, which the scenario lacks")
                }
                None => format!("person {id} is off the site, at ({}, {})", position.x, position.y),
                Some(local) => return Ok(Place { id, position: site.lattice.snap(local), facing }),
            };
            Err(damaged(cause))
        };
        let places = rows.iter().map(place).collect::<Result<Vec<_>>>()?;
        let time = frame as f64 / self.reader.fps();
        if self.is_whole && (time < self.end || !rows.is_empty()) {
            let present = self.scene.timeline().remaining(seconds(Halt::at(time, true).stop));
            if present != rows.len() {
                let cause = format!(
                    "has {} people, and by people.csv {} were present. {INCOMPLETE}",
                    rows.len(),
                    present
                );
                return Err(damaged(cause));
            }
        }
        Ok(places)
    }

    fn interpolate(&self, frame: u64) -> Vec<Figure> {
        let (Site { lattice, seam, panels, .. }, fps) =
            (&*self.scene.world.site, self.reader.fps());
        let share = (self.time * fps - frame as f64).max(0.0);
        // IDs ascend in every frame, so one walk through each finds everyone.
        let finder = |frame: Option<u64>| {
            let places = frame.and_then(|frame| self.frames.get(&frame));
            let mut places = places.into_iter().flatten().peekable();
            move |id: u32| {
                while places.next_if(|place| place.id < id).is_some() {}
                places.next_if(|place| place.id == id).map(|place| place.position)
            }
        };
        let (mut before, mut after) = (finder(frame.checked_sub(1)), finder(Some(frame + 1)));
        let between = |from, to| seam.between(panels.in_plan(from), panels.in_plan(to));
        let figure = |&Place { id, position, facing }: &Place| {
            let ahead = after(id).map(|next| between(position, next));
            let way = ahead
                .or_else(|| before(id).map(|last| between(last, position)))
                .unwrap_or_default();
            let velocity = way.as_vec2() * lattice.unit * fps as f32;
            let facing = facing.try_normalize().or(velocity.try_normalize());
            let role = &self.scene.roles[id as usize - 1];
            let form =
                self.scene.world.population.groups[role.source as usize].form(id as usize - 1);
            let has_fallen =
                self.falls.get(id as usize - 1).is_some_and(|&tick| tick <= ticks(self.time));
            Figure {
                position: seam
                    .wrap(position + (ahead.unwrap_or_default().as_dvec2() * share).as_ivec2()),
                velocity,
                id,
                heading: pack_heading(facing.unwrap_or_default()),
                radius: role.body.radius,
                form: if has_fallen { form.fallen() } else { form },
                ..Figure::default()
            }
        };
        let is_present = |place: &&Place| {
            self.arrivals.get(place.id as usize - 1).is_none_or(|&tick| tick > ticks(self.time))
        };
        self.frames[&frame].iter().filter(is_present).map(figure).collect()
    }
}

impl Playback for Replay {
    fn time(&self) -> f64 {
        self.time
    }

    fn next_step(&self) -> f64 {
        (self.frame_at(self.time) + 1) as f64 / self.reader.fps()
    }

    fn is_finished(&self) -> bool {
        self.time >= self.end
    }

    fn present(&self) -> u64 {
        self.figures.len() as u64
    }

    fn advance_towards(&mut self, time: f64) -> Result<bool> {
        let time = time.clamp(0.0, self.end);
        let frame = self.frame_at(time);
        let needed = frame.saturating_sub(1)..=frame + 1;
        self.frames.retain(|frame, _| needed.contains(frame));
        for frame in needed {
            if !self.frames.contains_key(&frame) {
                let places = self.load(frame)?;
                self.frames.insert(frame, places);
            }
        }
        self.time = time;
        self.figures = self.interpolate(frame);
        Ok(true)
    }

    fn figures(&mut self, _: bool) -> Result<Vec<Figure>> {
        Ok(self.figures.clone())
    }

    fn probe(&mut self, id: u32) -> Result<Option<Probe>> {
        let found = self.figures.binary_search_by_key(&id, |figure| figure.id);
        Ok(found.ok().map(|index| Probe { figure: self.figures[index], ..Probe::default() }))
    }
}
