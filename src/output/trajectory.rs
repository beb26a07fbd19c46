//! Streaming frames to a file, on a thread of their own so that the engine need not wait.

use std::sync::mpsc::{self, SyncSender};
use std::thread::{self, JoinHandle};

use super::folder::{self, Folder};
use super::sqlite::SqliteWriter;
use super::txt::TxtWriter;
use super::{Output, TrajectoryFormat};
use crate::engine::Sample;
use crate::error::{Error, Result};
use crate::world::World;

pub trait FrameWriter: Send {
    /// The people are in order of ID. After an error, the file ends with a whole frame.
    fn write(&mut self, frame: u64, people: &[Sample]) -> Result<()>;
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
    pub fn create(folder: &Folder, output: &Output, world: &World) -> Result<Option<Self>> {
        let (site, fps) = (&world.site, output.fps);
        let mut writer: Box<dyn FrameWriter> = match output.trajectory {
            None => return Ok(None),
            Some(TrajectoryFormat::Txt) => {
                Box::new(TxtWriter::create(folder.path(folder::TXT), fps, site.lattice)?)
            }
            Some(TrajectoryFormat::Sqlite) => {
                Box::new(SqliteWriter::create(folder.path(folder::SQLITE), fps, site)?)
            }
        };
        let (sender, frames) = mpsc::sync_channel::<Vec<Sample>>(1);
        let thread = thread::Builder::new().name("trajectory".into()).spawn(move || {
            for (frame, mut people) in (0..).zip(frames) {
                people.sort_unstable_by_key(|person| person.id);
                writer.write(frame, &people)?;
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
