//! Trajectories in version 2 of JuPedSim's SQLite schema.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use geo::{BoundingRect, Coord, MapCoords, MultiPolygon};
use rusqlite::{Connection, params};
use wkt::ToWkt;

use super::Bookmark;
use super::names::SQLITE;
use super::trajectory::{FrameWriter, Row};
use crate::error::{Error, Result};
use crate::geometry::Site;

// Rows arrive in the order of the primary key, which so serves as the index at no cost.
const SCHEMA: &str = "
    BEGIN;
    CREATE TABLE trajectory_data (
        frame INTEGER NOT NULL, id INTEGER NOT NULL,
        pos_x REAL NOT NULL, pos_y REAL NOT NULL, ori_x REAL NOT NULL, ori_y REAL NOT NULL,
        PRIMARY KEY (frame, id)
    ) WITHOUT ROWID;
    CREATE TABLE metadata (key TEXT NOT NULL UNIQUE PRIMARY KEY, value TEXT NOT NULL);
    CREATE TABLE geometry (hash INTEGER NOT NULL, wkt TEXT NOT NULL);
    CREATE TABLE frame_data (frame INTEGER NOT NULL, geometry_hash INTEGER NOT NULL);
";
/// What a site with several floors adds.
const FLOOR_SCHEMA: &str = "
    ALTER TABLE trajectory_data ADD COLUMN pos_z REAL NOT NULL DEFAULT 0;
    ALTER TABLE trajectory_data ADD COLUMN floor INTEGER NOT NULL DEFAULT 0;
    CREATE TABLE floors (floor INTEGER PRIMARY KEY, name TEXT NOT NULL, elevation REAL NOT NULL, wkt TEXT NOT NULL);
";
/// The key of the one geometry.
const GEOMETRY_HASH: i64 = 1;
/// Rows in one statement.
const BATCH: usize = 64;
/// The longest that frames stay uncommitted.
const PATIENCE: Duration = Duration::from_secs(1);
/// The longest wait for another program that writes to the database, or reads it as a run resumes.
const BUSY_PATIENCE: Duration = Duration::from_secs(30);
/// The same at the end, for a reader to let the log be folded in.
const CLOSING_PATIENCE: Duration = Duration::from_secs(2);

pub struct SqliteWriter {
    path: PathBuf,
    database: Connection,
    has_floors: bool,
    /// Rows in all, and as of the last commit.
    rows: usize,
    committed_rows: usize,
    committed: Instant,
}

fn connect(path: &Path) -> rusqlite::Result<Connection> {
    // A relative path could be taken for a URI.
    Connection::open(std::path::absolute(path).unwrap_or_else(|_| path.into()))
}

/// Until the run ends, commits go through a write-ahead log, so no reader ever holds up the writer. Each
/// is copied on to the database at once, as far as no reader still needs the old pages. Without
/// syncing, the file is safe against the program's death but not the machine's.
fn connect_to_write(path: &Path) -> rusqlite::Result<Connection> {
    let open = |locking: &str| {
        let database = connect(path)?;
        database.busy_timeout(BUSY_PATIENCE)?;
        let script = format!(
            "PRAGMA locking_mode = {locking}; PRAGMA synchronous = OFF; PRAGMA journal_mode = WAL;
             PRAGMA wal_autocheckpoint = 1; BEGIN IMMEDIATE; COMMIT"
        );
        database.execute_batch(&script).map(|()| database)
    };
    // The log's index is shared through a mapped file, which some network and virtual disks cannot have.
    // There, readers are kept out instead.
    open("NORMAL").or_else(|error| match error.sqlite_error_code() {
        Some(rusqlite::ErrorCode::DatabaseBusy) => Err(error),
        _ => open("EXCLUSIVE"),
    })
}

/// Whether a file holds the first so many frames.
pub fn has_frames(path: &Path, frames: u64) -> rusqlite::Result<bool> {
    let query = "SELECT count(*) = ?1 FROM frame_data WHERE frame < ?1";
    connect(path)?.query_row(query, [frames as i64], |row| row.get(0))
}

/// Whether someone has added a table or a view to a file.
pub fn has_other_tables(path: &Path) -> bool {
    let query = "SELECT count(*) > 0 FROM sqlite_master WHERE tbl_name NOT GLOB 'sqlite_*' AND tbl_name NOT IN
        ('trajectory_data', 'metadata', 'geometry', 'frame_data', 'floors')";
    connect(path).and_then(|database| database.query_row(query, [], |row| row.get(0))) == Ok(true)
}

impl SqliteWriter {
    pub fn create(path: PathBuf, fps: f64, site: &Site) -> Result<Self> {
        let (areas, has_floors) = (
            Vec::from_iter((0..site.floors.len()).map(|floor| floor_area(site, floor))),
            site.floors.len() > 1,
        );
        let all = if has_floors { &geo::unary_union(&areas) } else { &areas[0] };
        let open = || {
            let database = connect_to_write(&path)?;
            database.execute_batch(SCHEMA)?;
            if has_floors {
                database.execute_batch(FLOOR_SCHEMA)?;
                for ((number, floor), area) in (0..).zip(&site.floors).zip(&areas) {
                    database.execute(
                        "INSERT INTO floors VALUES (?, ?, ?, ?)",
                        params![number, floor.name, floor.elevation, as_wkt(area)],
                    )?;
                }
            }
            let [low, high] =
                all.bounding_rect().map_or_else(Default::default, |rect| [rect.min(), rect.max()]);
            let bounds = [("xmin", low.x), ("xmax", high.x), ("ymin", low.y), ("ymax", high.y)];
            for (key, value) in [("version", 2.0), ("fps", fps)]
                .into_iter()
                .chain(bounds.map(|(k, v)| (k, tidy(v))))
            {
                database.execute(
                    "INSERT INTO metadata VALUES (?, ?)",
                    params![key, value.to_string()],
                )?;
            }
            database.execute(
                "INSERT INTO geometry VALUES (?, ?)",
                params![GEOMETRY_HASH, as_wkt(all)],
            )?;
            database.execute_batch("COMMIT; BEGIN IMMEDIATE")?;
            Ok(database)
        };
        Self::new(open(), path, has_floors)
    }

    /// Goes on after so many frames of an earlier run.
    pub fn reopen(path: PathBuf, frames: u64, has_floors: bool) -> Result<Self> {
        let opened = connect_to_write(&path).and_then(|database| {
            let drop = |table| format!("DELETE FROM {table} WHERE frame >= {frames};");
            let script = format!(
                "BEGIN; {} {} COMMIT; BEGIN IMMEDIATE",
                drop("trajectory_data"),
                drop("frame_data")
            );
            database.execute_batch(&script).map(|()| database)
        });
        Self::new(opened, path, has_floors)
    }

    fn new(opened: rusqlite::Result<Connection>, path: PathBuf, has_floors: bool) -> Result<Self> {
        let database = opened.map_err(|error| match error.sqlite_error_code() {
            Some(rusqlite::ErrorCode::DatabaseBusy) => {
                Error::output(&path, "another program has it locked; close that, and try again")
            }
            _ => Error::output(&path, error),
        })?;
        Ok(Self {
            path,
            database,
            has_floors,
            rows: 0,
            committed_rows: 0,
            committed: Instant::now(),
        })
    }

    fn insert(&mut self, frame: i64, people: &[Row]) -> rusqlite::Result<()> {
        let (batches, rest) = people.split_at(people.len() / BATCH * BATCH);
        for (people, size) in [(batches, BATCH), (rest, 1)] {
            let sql = format!(
                "INSERT INTO trajectory_data VALUES {}",
                vec![if self.has_floors { "(?,?,?,?,?,?,?,?)" } else { "(?,?,?,?,?,?)" }; size]
                    .join(",")
            );
            let mut statement = self.database.prepare_cached(&sql)?;
            for batch in people.chunks(size) {
                for (first, person) in (1..).step_by(if self.has_floors { 8 } else { 6 }).zip(batch)
                {
                    let (position, facing) = (person.position, person.facing.as_dvec2());
                    statement.raw_bind_parameter(first, frame)?;
                    statement.raw_bind_parameter(first + 1, person.id)?;
                    for (column, value) in
                        (first + 2..).zip([position.x, position.y, facing.x, facing.y])
                    {
                        statement.raw_bind_parameter(column, value)?;
                    }
                    if self.has_floors {
                        statement.raw_bind_parameter(
                            first + 6,
                            (f64::from(person.height) * 1e4).round() / 1e4,
                        )?;
                        statement.raw_bind_parameter(first + 7, person.floor)?;
                    }
                }
                statement.raw_execute()?;
            }
        }
        self.database
            .prepare_cached("INSERT INTO frame_data VALUES (?, ?)")?
            .execute([frame, GEOMETRY_HASH])?;
        self.rows += people.len();
        // A full disk then costs an eighth of the rows at most, for few commits.
        if self.rows - self.committed_rows > self.committed_rows / 8
            || self.committed.elapsed() > PATIENCE
        {
            self.database.execute_batch("COMMIT; BEGIN IMMEDIATE")?;
            (self.committed_rows, self.committed) = (self.rows, Instant::now());
        }
        Ok(())
    }

    /// After an error, returns the file to its last commit.
    fn settle(&self, outcome: rusqlite::Result<()>) -> Result<()> {
        outcome.map_err(|error| {
            // SQLite may have rolled back already, or may do so only at the next read.
            _ = self.database.execute_batch("ROLLBACK");
            _ = self.database.query_row("SELECT count(*) FROM metadata", [], |_| Ok(()));
            Error::output(&self.path, error)
        })
    }
}

impl FrameWriter for SqliteWriter {
    fn write(&mut self, frame: u64, people: &[Row]) -> Result<()> {
        let outcome = self.insert(frame as i64, people);
        self.settle(outcome)
    }

    fn mark(&mut self, bookmark: &mut Bookmark) -> Result<()> {
        bookmark.note(&self.path, 0);
        // Only a commit that changes something syncs the file.
        self.settle(self.database.execute_batch(
            "COMMIT; PRAGMA synchronous = FULL; PRAGMA user_version = 0; PRAGMA synchronous = OFF; BEGIN IMMEDIATE",
        ))
    }

    fn finish(&mut self, is_resumable: bool) -> Result<Option<String>> {
        self.settle(self.database.execute_batch("COMMIT"))?;
        _ = self.database.busy_timeout(CLOSING_PATIENCE);
        let is_busy =
            self.database.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |row| row.get(0));
        // Changing the mode fails while any other connection is open. The file then only stays in the log's
        // mode, but a run that had to change it back could not resume.
        if !is_resumable {
            _ = self.database.busy_timeout(Duration::ZERO);
            _ = self.database.execute_batch("PRAGMA journal_mode = DELETE");
        }
        Ok(is_busy.unwrap_or(true).then(|| {
            format!(
                "{SQLITE}: another program was reading it as the run ended, so its last frames are in \
                 {SQLITE}-wal. Keep the two together, or open it once with no other reader, as \
                 `throng report` does, which joins them"
            )
        }))
    }
}

/// To a micrometre, which hides the rounding of boolean operations.
fn tidy(metres: f64) -> f64 {
    (metres * 1e6).round() / 1e6
}

/// A floor's walkable area, in the scenario's coordinates.
pub fn floor_area(site: &Site, floor: usize) -> MultiPolygon {
    let origin = site.lattice.origin - site.corner(floor);
    site.floors[floor]
        .shown
        .polygons
        .map_coords(|c| Coord { x: tidy(c.x + origin.x), y: tidy(c.y + origin.y) })
}

/// A POLYGON, which is all that PedPy takes, unless the site is in several pieces.
pub fn as_wkt(area: &MultiPolygon) -> String {
    match &area.0[..] {
        [polygon] => polygon.wkt_string(),
        _ => area.wkt_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_disk_that_cannot_share_the_log_s_index_still_takes_the_database() {
        let folder = tempfile::tempdir().unwrap();
        // A folder of that name fails the opening, as such a disk does.
        std::fs::create_dir(folder.path().join("trajectory.sqlite-shm")).unwrap();
        let (path, world) = (
            folder.path().join(SQLITE),
            crate::testing::world(&crate::testing::room(serde_json::json!({}))),
        );
        let mut writer = SqliteWriter::create(path.clone(), 10.0, &world.site).unwrap();
        (0..3).for_each(|frame| writer.write(frame, &[Row::default()]).unwrap());
        assert_eq!(writer.finish(false).unwrap(), None);
        drop(writer);
        assert!(has_frames(&path, 3).unwrap());
    }
}
