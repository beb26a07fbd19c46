//! Streaming frames to a file, beside the steps so that the engine need not wait.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};

use glam::{DVec2, Vec2};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::folder::Folder;
use super::names;
use super::parquet::ParquetWriter;
use super::sqlite::SqliteWriter;
use super::txt::TxtWriter;
use super::{Bookmark, Output, TrajectoryFormat};
use crate::engine::Sample;
use crate::error::{Error, Result, catching_panics};
use crate::geometry::{Item, Site};
use crate::model::Shape;
use crate::world::World;

/// A person in a frame, as the files give them.
#[derive(Clone, Copy, Default)]
pub struct Row {
    pub id: u32,
    /// In the scenario's coordinates, to 0.1 mm.
    pub position: DVec2,
    pub facing: Vec2,
    /// Both zero if the site has one floor. The height is above the ground floor, m.
    pub floor: u32,
    pub height: f32,
}

impl Row {
    fn new(sample: &Sample, site: &Site) -> Self {
        let lattice = &site.lattice;
        // Adding 1.5 × 2⁵² rounds, without the call that `round` needs on older processors.
        const SHIFT: f64 = 6_755_399_441_055_744.0;
        let mut tenths = site.in_scenario(sample.position) * 1e4 + SHIFT - SHIFT;
        let nearby =
            if site.marks.lines.is_empty() { 0 } else { site.near.list_at(sample.position) };
        // PedPy misses a crossing that ends within 0.01 mm of the line, so step 0.1 mm off it.
        for item in site.near.items(nearby) {
            let Item::Line(index) = item else { continue };
            let line = site.measurement_line(index);
            let panel = lattice.local(sample.position - site.panels.in_plan(sample.position));
            if line.distance(tenths / 1e4 - lattice.origin + panel) < 3e-5 {
                let left = (line.1 - line.0).perp().normalize_or_zero();
                let is_left = left.dot(lattice.local(sample.position) - line.0) > 0.0;
                tenths += if is_left { left.round() } else { -left.round() };
            }
        }
        let (floor, height) =
            if site.floors.len() > 1 { site.level(sample.position) } else { (0, 0.0) };
        Self {
            id: sample.id,
            position: tenths / 1e4,
            facing: sample.facing(),
            floor: floor as u32,
            height: height as f32,
        }
    }
}

/// Fills `rows` with a frame's people in order of ID.
///
/// IDs are distinct, so a person's place is the number of lower ones in a set of bits. That is
/// several times quicker than sorting.
fn arrange(people: &[Sample], site: &Site, rows: &mut Vec<Row>) {
    let (least, most) =
        people.iter().fold((u32::MAX, 0), |(a, b), person| (a.min(person.id), b.max(person.id)));
    let place =
        |person: &Sample| ((person.id - least) as usize / 64, 1u64 << ((person.id - least) % 64));
    // For each 64 IDs, those present, and the number present before them.
    let mut words = vec![(0, 0); most.saturating_sub(least) as usize / 64 + 1];
    people.iter().map(place).for_each(|(word, bit)| words[word].0 |= bit);
    let mut sum = 0;
    for (present, before) in &mut words {
        (*before, sum) = (sum, sum + present.count_ones());
    }
    rows.resize(people.len(), Row::default());
    for person in people {
        let (word, bit) = place(person);
        let (present, before) = words[word];
        rows[(before + (present & (bit - 1)).count_ones()) as usize] = Row::new(person, site);
    }
}

pub trait FrameWriter: Send {
    /// The people are in order of ID. After an error, the file ends with a whole frame.
    fn write(&mut self, frame: u64, people: &[Row]) -> Result<()>;
    /// Puts all frames on the disk, and notes how to go on from them.
    fn mark(&mut self, bookmark: &mut Bookmark) -> Result<()>;
    /// Returns what the user should know of the file.
    fn finish(&mut self, is_resumable: bool) -> Result<Option<String>>;
}

/// What goes from the writing of one frame to that of the next.
struct Desk {
    writer: Box<dyn FrameWriter>,
    rows: Vec<Row>,
}

impl Desk {
    fn ready(self) -> Receiver<Result<Self>> {
        let (sender, receiver) = mpsc::channel();
        _ = sender.send(Ok(self));
        receiver
    }
}

pub struct Trajectory {
    fps: f64,
    frames: u64,
    site: Arc<Site>,
    pool: Arc<ThreadPool>,
    /// Comes back when the last frame is written, so a slow disk holds up the run instead of
    /// filling the memory. It is gone after an error.
    desk: Option<Receiver<Result<Desk>>>,
}

impl Trajectory {
    /// Frames are written by one of the engine's `pool`. A thread of their own would take a core
    /// from a worker in mid-pass, and all the others would wait for that one.
    pub fn create(
        folder: &Folder,
        output: &Output,
        world: &World,
        pool: &Arc<ThreadPool>,
    ) -> Result<Option<Self>> {
        let (site, fps, has_floors) = (&world.site, output.fps, world.site.floors.len() > 1);
        let writer: Box<dyn FrameWriter> = match output.trajectory {
            None => return Ok(None),
            Some(TrajectoryFormat::Txt) => Box::new(TxtWriter::create(
                folder.path(names::TXT),
                fps,
                world.model.shape != Shape::Circle,
                has_floors,
                &folder.bookmark,
            )?),
            Some(TrajectoryFormat::Parquet) => Box::new(ParquetWriter::create(
                folder.path(names::PARQUET),
                fps,
                has_floors,
                &folder.bookmark,
            )?),
            Some(TrajectoryFormat::Sqlite) => {
                let path = folder.path(names::SQLITE);
                Box::new(match folder.bookmark.length(&path) {
                    Some(_) => SqliteWriter::reopen(path, folder.bookmark.frames, has_floors)?,
                    None => SqliteWriter::create(path, fps, site)?,
                })
            }
        };
        let pool = if pool.current_num_threads() > 1 {
            Arc::clone(pool)
        } else {
            let spare = ThreadPoolBuilder::new().num_threads(1).build();
            spare.map_err(|error| Error::output(&output.folder, error))?.into()
        };
        let desk = Some(Desk { writer, rows: Vec::new() }.ready());
        Ok(Some(Self { fps, frames: folder.bookmark.frames, site: Arc::clone(site), pool, desk }))
    }

    pub fn mark(&mut self, bookmark: &mut Bookmark) -> Result<()> {
        let Some(mut desk) = self.wait()? else { return Ok(()) };
        bookmark.frames = self.frames;
        desk.writer.mark(bookmark)?;
        self.desk = Some(desk.ready());
        Ok(())
    }

    /// When a frame is due after so many more have been written, s.
    pub fn time_after(&self, more: u64) -> f64 {
        (self.frames + more) as f64 / self.fps
    }

    pub fn write(&mut self, people: Vec<Sample>) -> Result<()> {
        let Some(mut desk) = self.wait()? else { return Ok(()) };
        let ((sender, receiver), site, frame) =
            (mpsc::channel(), Arc::clone(&self.site), self.frames);
        (self.desk, self.frames) = (Some(receiver), frame + 1);
        let write = move || {
            arrange(&people, &site, &mut desk.rows);
            drop(people);
            desk.writer.write(frame, &desk.rows).map(|()| desk)
        };
        // Rayon would end the whole process at a panic.
        self.pool.spawn(move || _ = sender.send(catching_panics(write)));
        Ok(())
    }

    /// As [`FrameWriter::finish`].
    pub fn finish(mut self, is_resumable: bool) -> Result<Option<String>> {
        self.wait()?.map_or(Ok(None), |mut desk| desk.writer.finish(is_resumable))
    }

    fn wait(&mut self) -> Result<Option<Desk>> {
        self.desk.take().and_then(|desk| desk.recv().ok()).transpose()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing;

    #[test]
    fn rows_come_in_order_of_id_however_sparse() {
        let world = testing::world(&testing::room(serde_json::json!({})));
        let mut rows = Vec::new();
        for ids in [&[70, 1, 65, 64, 2, 129][..], &[100_000_000, 7], &[5], &[]] {
            let person = |&id: &u32| Sample {
                id,
                position: testing::at(&world, f64::from(id % 16), 1.0),
                ..Sample::default()
            };
            arrange(&ids.iter().map(person).collect::<Vec<_>>(), &world.site, &mut rows);
            let mut sorted = ids.to_vec();
            sorted.sort_unstable();
            assert!(
                rows.iter()
                    .map(|row| (row.id, row.position.x))
                    .eq(sorted.into_iter().map(|id| (id, f64::from(id % 16))))
            );
        }
    }
}
