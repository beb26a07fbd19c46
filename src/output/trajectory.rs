//! Streaming frames to a file, on a thread of their own so that the engine need not wait.

use std::sync::Arc;
use std::sync::mpsc::{self, SyncSender};
use std::thread::{self, JoinHandle};

use glam::{DVec2, Vec2};

use super::folder::Folder;
use super::names;
use super::sqlite::SqliteWriter;
use super::txt::TxtWriter;
use super::{Output, TrajectoryFormat};
use crate::engine::Sample;
use crate::error::{Error, Result};
use crate::geometry::{Item, Segment, Site};
use crate::world::World;

/// A person in a frame, as the files give them.
pub struct Row {
    pub id: u32,
    /// In the scenario's coordinates, to 0.1 mm.
    pub position: DVec2,
    pub facing: Vec2,
}

impl Row {
    fn new(sample: &Sample, site: &Site) -> Self {
        let lattice = &site.lattice;
        let mut tenths = (lattice.scenario(sample.position) * 1e4).round();
        // PedPy misses a crossing that ends within 0.01 mm of the line, so step 0.1 mm off it.
        for item in site.near.items(site.near.list_at(sample.position)) {
            let Item::Line(index) = item else { continue };
            let line = site.marks.lines[index];
            let line = Segment(lattice.local(line.start), lattice.local(line.end));
            if line.distance(tenths / 1e4 - lattice.origin) < 3e-5 {
                let left = (line.1 - line.0).perp().normalize_or_zero();
                let is_left = left.dot(lattice.local(sample.position) - line.0) > 0.0;
                tenths += if is_left { left.round() } else { -left.round() };
            }
        }
        Self { id: sample.id, position: tenths / 1e4, facing: sample.facing() }
    }
}

pub trait FrameWriter: Send {
    /// The people are in order of ID. After an error, the file ends with a whole frame.
    fn write(&mut self, frame: u64, people: &[Row]) -> Result<()>;
    fn finish(&mut self) -> Result<()>;
}

pub struct Trajectory {
    fps: f64,
    frames: u64,
    /// Holds one frame, so a slow disk holds up the run instead of filling the memory.
    sender: Option<SyncSender<Vec<Sample>>>,
    thread: Option<JoinHandle<Result<()>>>,
}

impl Trajectory {
    pub fn create(folder: &Folder, output: &Output, world: &Arc<World>) -> Result<Option<Self>> {
        let (site, fps) = (&world.site, output.fps);
        let mut writer: Box<dyn FrameWriter> = match output.trajectory {
            None => return Ok(None),
            Some(TrajectoryFormat::Txt) => {
                Box::new(TxtWriter::create(folder.path(names::TXT), fps)?)
            }
            Some(TrajectoryFormat::Sqlite) => {
                Box::new(SqliteWriter::create(folder.path(names::SQLITE), fps, site)?)
            }
        };
        let world = Arc::clone(world);
        let (sender, frames) = mpsc::sync_channel::<Vec<Sample>>(1);
        let thread = thread::Builder::new().name("trajectory".into()).spawn(move || {
            for (frame, mut people) in (0..).zip(frames) {
                people.sort_unstable_by_key(|person| person.id);
                let rows: Vec<Row> =
                    people.iter().map(|person| Row::new(person, &world.site)).collect();
                writer.write(frame, &rows)?;
            }
            writer.finish()
        });
        let thread = thread.map_err(|error| Error::output(&output.folder, error))?;
        Ok(Some(Self { fps, frames: 0, sender: Some(sender), thread: Some(thread) }))
    }

    /// The time of the next frame, s.
    pub fn next_time(&self) -> f64 {
        self.frames as f64 / self.fps
    }

    pub fn write(&mut self, people: Vec<Sample>) -> Result<()> {
        self.frames += 1;
        // The thread hangs up only when it has failed.
        let sent = self.sender.as_ref().is_some_and(|sender| sender.send(people).is_ok());
        if sent { Ok(()) } else { self.join() }
    }

    pub fn finish(mut self) -> Result<()> {
        self.join()
    }

    fn join(&mut self) -> Result<()> {
        self.sender = None;
        let joined = self.thread.take().map_or(Ok(Ok(())), JoinHandle::join);
        joined.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}
