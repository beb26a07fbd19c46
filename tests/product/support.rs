//! What the tests share.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use geo::{Intersects, Line};
use serde_json::{Value, json};
use throng::{Backend, Options, Person, Scenario, Simulation, Summary};

/// The CPU engine, and the GPU engine if there is an adapter.
pub fn backends() -> Vec<Backend> {
    if throng::describe_devices().contains("\ngpu ") {
        return vec![Backend::Cpu, Backend::Gpu];
    }
    crate::adapter::report_missing();
    vec![Backend::Cpu]
}

pub fn flag(backend: Backend) -> &'static str {
    if backend == Backend::Gpu { "gpu" } else { "cpu" }
}

pub fn start(scenario: &Value, backend: Backend) -> Simulation {
    let scenario = Scenario::from_json(&scenario.to_string()).unwrap();
    Simulation::new(&scenario, &Options::default().with_backend(backend)).unwrap()
}

/// An 8 × 6 m room with a door of this width in its right wall, and 3 m of floor beyond.
pub fn room(door: f64, sources: Value) -> Value {
    let [low, high] = [3.0 - door / 2.0, 3.0 + door / 2.0];
    json!({
        "duration": 200,
        "geometry": {"walkable": {"rect": [0, 0, 11, 6]}, "walls": [[[8, 0], [8, low]], [[8, high], [8, 6]]]},
        "targets": {"out": {"area": {"rect": [10, 0, 11, 6]}}},
        "sources": sources,
        "measure": {"lines": {"door": [[8, low], [8, high]]}, "areas": {"room": {"rect": [-9, -9, 8, 9]}}},
    })
}

pub fn crowd(count: u32) -> Value {
    json!([{"area": {"rect": [0, 0, 8, 6]}, "count": count, "target": "out"}])
}

/// The chains under `geometry.walls`, as segments.
fn drawn_walls(scenario: &Value) -> Vec<Line> {
    let chains: Vec<Vec<[f64; 2]>> =
        serde_json::from_value(scenario["geometry"]["walls"].clone()).unwrap_or_default();
    chains
        .iter()
        .flat_map(|chain| chain.windows(2).map(|pair| Line::new(pair[0], pair[1])))
        .collect()
}

/// Runs to the end, looking every `period` seconds. Checks that everyone is accounted for and
/// that nobody has crossed a drawn wall, and shows `inspect` each person.
pub fn watch(
    scenario: &Value,
    backend: Backend,
    period: f64,
    mut inspect: impl FnMut(f64, &Person),
) -> Summary {
    let mut simulation = start(scenario, backend);
    // Over a longer time, the straight line between two frames may cut a corner.
    let walls = if period <= 0.1 { drawn_walls(scenario) } else { Vec::new() };
    let mut last = BTreeMap::new();
    for frame in 0.. {
        simulation.advance_to(f64::from(frame) * period).unwrap();
        let (people, count) = (simulation.people().unwrap(), simulation.head_count());
        assert_eq!(
            (people.len() as u64, count.entered),
            (count.remaining, count.arrived + count.remaining)
        );
        assert!(people.is_sorted_by(|a, b| a.id < b.id));
        for person in &people {
            let way = Line::new(
                last.insert(person.id, person.position).unwrap_or(person.position),
                person.position,
            );
            assert!(
                !walls.iter().any(|wall| wall.intersects(&way)),
                "{backend:?}: {way:?} crosses a wall"
            );
            inspect(simulation.time(), person);
        }
        if simulation.is_finished() {
            break;
        }
    }
    simulation.summary()
}

pub fn speed(person: &Person) -> f64 {
    person.velocity[0].hypot(person.velocity[1])
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A scratch folder in which the command is run.
pub struct Desk(tempfile::TempDir);

pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<std::process::Output> for Outcome {
    fn from(output: std::process::Output) -> Self {
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code().expect("it was killed by a signal"), stdout, stderr }
    }
}

impl Desk {
    /// With `scenario` saved as `s.json`.
    pub fn with(scenario: &Value) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("s.json", &scenario.to_string());
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    /// Every file on it, with its bytes.
    pub fn files(&self) -> BTreeMap<PathBuf, Vec<u8>> {
        let (mut files, mut open) = (BTreeMap::new(), vec![self.path("")]);
        while let Some(path) = open.pop() {
            match std::fs::read_dir(&path) {
                Ok(entries) => open.extend(entries.map(|entry| entry.unwrap().path())),
                Err(_) => _ = files.insert(path.clone(), std::fs::read(path).unwrap_or_default()),
            }
        }
        files
    }

    /// The command must be refused as bad input with these words, and change no file. Returns its message.
    pub fn refuse(&self, arguments: &str, words: &str) -> String {
        let (before, outcome) = (self.files(), self.throng(arguments));
        assert!(
            outcome.status == 2 && outcome.stderr.contains(words),
            "{arguments}: {}",
            outcome.stderr
        );
        assert!(self.files() == before, "{arguments} has changed files");
        outcome.stderr
    }

    /// What stands above the first figure of a folder's report.
    pub fn top_of_report(&self, folder: &str) -> String {
        self.succeed(&format!("report {folder}"));
        let page = self.read(&format!("{folder}/report.html"));
        let body = page.split_once("<body>").unwrap().1;
        body[..["<section", "<div"].iter().filter_map(|tag| body.find(tag)).min().unwrap()].into()
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub fn table(&self, name: &str) -> Vec<BTreeMap<String, String>> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    /// The rows of a txt trajectory: ID, frame, x and y.
    pub fn trajectory(&self, folder: &str) -> Vec<[f64; 4]> {
        let row = |line: &str| {
            line.split('\t')
                .take(4)
                .map(|field| field.parse().unwrap())
                .collect::<Vec<f64>>()
                .try_into()
                .unwrap()
        };
        self.read(&format!("{folder}/trajectory.txt")).lines().skip(2).map(row).collect()
    }

    /// The arguments are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_throng"));
        command.args(arguments.split(' ')).current_dir(self.0.path());
        command
    }

    pub fn throng(&self, arguments: &str) -> Outcome {
        self.command(arguments).output().unwrap().into()
    }

    pub fn succeed(&self, arguments: &str) -> Outcome {
        let outcome = self.throng(arguments);
        assert_eq!(outcome.status, 0, "{arguments}: {}", outcome.stderr);
        outcome
    }
}

pub fn number(row: &BTreeMap<String, String>, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// `scenario` with these values set, as by `--set`.
pub fn with(scenario: &Value, changes: Value) -> Value {
    let mut scenario = scenario.clone();
    for (path, value) in changes.as_object().unwrap() {
        *path.split('.').fold(&mut scenario, |node, key| match key.parse::<usize>() {
            Ok(index) if node.is_array() => &mut node[index],
            _ => &mut node[key],
        }) = value.clone();
    }
    scenario
}

/// Each of these changes must be refused with its message.
pub fn refuses(scenario: &Value, cases: &[(Value, &str)]) {
    for (changes, message) in cases {
        let checked = Scenario::from_json(&with(scenario, changes.clone()).to_string())
            .and_then(|scenario| scenario.check());
        let error = checked.err().unwrap_or_else(|| panic!("{changes} is accepted")).to_string();
        assert!(error.contains(message), "{changes}: {error}");
    }
}

pub fn bundled(name: &str) -> Value {
    serde_json::from_str(&std::fs::read_to_string(repository().join(name)).unwrap()).unwrap()
}

/// A scenario that once gave a wrong result.
pub fn fault(name: &str) -> Value {
    bundled(&format!("tests/faults/{name}.json"))
}

/// Runs to the end.
pub fn finish(scenario: &Value, backend: Backend) -> Summary {
    let mut simulation = start(scenario, backend);
    simulation.advance_to(f64::MAX).unwrap();
    simulation.summary()
}

/// A desk with a copy of a folder under `tests/samples/v1` as `o`.
pub fn copied(name: &str) -> Desk {
    fn copy(from: &Path, to: &Path) {
        std::fs::create_dir(to).unwrap();
        for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
            let (from, to) = (entry.path(), to.join(entry.file_name()));
            if from.is_dir() { copy(&from, &to) } else { _ = std::fs::copy(from, to).unwrap() }
        }
    }
    let desk = Desk::with(&room(2.0, crowd(3)));
    copy(&repository().join("tests/samples/v1").join(name), &desk.path("o"));
    desk
}
