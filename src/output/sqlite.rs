//! Trajectories in version 2 of JuPedSim's SQLite schema.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use geo::{Coord, MapCoords};
use rusqlite::{Connection, params};
use wkt::ToWkt;

use super::trajectory::{FrameWriter, Row};
use crate::error::{Error, Result};
use crate::geometry::Site;

// Rows arrive in the order of the primary key, which so serves as the index at no cost. Without
// syncing, the file is safe against the program's death but not the machine's.
const SCHEMA: &str = "
    PRAGMA synchronous = OFF;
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
/// The key of the one geometry.
const GEOMETRY_HASH: i64 = 1;
/// Rows in one statement.
const BATCH: usize = 64;
/// The longest that frames stay uncommitted.
const PATIENCE: Duration = Duration::from_secs(1);

pub struct SqliteWriter {
    path: PathBuf,
    database: Connection,
    /// Rows in all, and as of the last commit.
    rows: usize,
    committed_rows: usize,
    committed: Instant,
}

impl SqliteWriter {
    pub fn create(path: PathBuf, fps: f64, site: &Site) -> Result<Self> {
        let open = || {
            // A relative path could be taken for a URI.
            let database =
                Connection::open(std::path::absolute(&path).unwrap_or_else(|_| path.clone()))?;
            database.execute_batch(SCHEMA)?;
            let [low, high] = site.walkable.bounds.map(|corner| corner + site.lattice.origin);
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
                params![GEOMETRY_HASH, walkable_wkt(site)],
            )?;
            database.execute_batch("COMMIT; BEGIN")?;
            Ok(database)
        };
        let database = open().map_err(|error: rusqlite::Error| Error::output(&path, error))?;
        Ok(Self { path, database, rows: 0, committed_rows: 0, committed: Instant::now() })
    }

    fn insert(&mut self, frame: i64, people: &[Row]) -> rusqlite::Result<()> {
        let (batches, rest) = people.split_at(people.len() / BATCH * BATCH);
        for (people, size) in [(batches, BATCH), (rest, 1)] {
            let sql = format!(
                "INSERT INTO trajectory_data VALUES {}",
                vec!["(?,?,?,?,?,?)"; size].join(",")
            );
            let mut statement = self.database.prepare_cached(&sql)?;
            for batch in people.chunks(size) {
                for (first, person) in (1..).step_by(6).zip(batch) {
                    let (position, facing) = (person.position, person.facing.as_dvec2());
                    statement.raw_bind_parameter(first, frame)?;
                    statement.raw_bind_parameter(first + 1, person.id)?;
                    for (column, value) in
                        (first + 2..).zip([position.x, position.y, facing.x, facing.y])
                    {
                        statement.raw_bind_parameter(column, value)?;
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
            self.database.execute_batch("COMMIT; BEGIN")?;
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

    fn finish(&mut self) -> Result<()> {
        self.settle(self.database.execute_batch("COMMIT"))
    }
}

/// To a micrometre, which hides the rounding of boolean operations.
fn tidy(metres: f64) -> f64 {
    (metres * 1e6).round() / 1e6
}

/// A POLYGON, which is all that PedPy takes, unless the site is in several pieces.
fn walkable_wkt(site: &Site) -> String {
    let origin = site.lattice.origin;
    let area = site
        .walkable
        .polygons
        .map_coords(|c| Coord { x: tidy(c.x + origin.x), y: tidy(c.y + origin.y) });
    match &area.0[..] {
        [polygon] => polygon.wkt_string(),
        _ => area.wkt_string(),
    }
}
