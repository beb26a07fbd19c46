//! The thread that plays one scene, at the pace asked for, and hands frames to the window.

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use glam::DVec2;

use super::pace::Pace;
use crate::engine::{Figure, Probe};
use crate::error::{Error, Result};
use crate::geometry::Lattice;
use crate::output::Output;
use crate::playback::Playback;
use crate::render::gpu::{Feed, Shot};
use crate::render::trails;
use crate::summary::Summary;
use crate::world::World;

/// The shortest time between two frames, for a screen that sets none.
const SHORTEST_FRAME: Duration = Duration::from_millis(8);
/// A window that is hidden takes no frames. Playing goes on at this interval.
const UNSEEN_FRAME: Duration = Duration::from_millis(50);
/// However long a frame takes to draw, the next follows within this.
const LONGEST_PAUSE: Duration = Duration::from_millis(200);
/// "As fast as possible" would take a replay to its end at once.
const FASTEST_REPLAY: f64 = 200.0;

/// How the window wants it played.
#[derive(Clone, Copy, PartialEq)]
pub struct Wishes {
    pub is_playing: bool,
    pub speed: f64,
    pub with_contact: bool,
    pub with_trails: bool,
}

pub enum Command {
    Wish(Wishes),
    /// The last frame has been drawn, and drawing takes this long.
    Drawn(Duration),
    Step,
    Seek(f64),
    /// Select whoever is nearest to a point in local metres, if their outline is within so many.
    Pick(DVec2, f64),
    Deselect,
    Retune(Box<World>),
}

/// One moment of the scene.
#[derive(Clone)]
pub struct Frame {
    pub shot: Shot,
    /// s.
    pub time: f64,
    pub present: u64,
    pub is_finished: bool,
    pub is_recording: bool,
    /// Those of a run that has ended.
    pub alerts: Vec<String>,
    /// Simulated seconds to a real one, while it plays.
    pub factor: Option<f64>,
    /// Their ID, and the probe while they are present.
    pub selected: Option<(u32, Option<Probe>)>,
}

pub enum Report {
    Frame(Box<Frame>),
    Recorded(Box<Result<Summary>>),
    /// Nothing more is played.
    Failed(Error),
}

pub struct Player {
    playback: Box<dyn Playback>,
    feed: Feed,
    lattice: Lattice,
    wishes: Wishes,
    pace: Pace,
    selected: Option<u32>,
    /// Whether the window's frame is out of date.
    is_stale: bool,
    is_behind: bool,
    /// When the last frame was sent, and what it cost the window once that has drawn it.
    sent: (Instant, Option<Duration>),
}

impl Player {
    pub fn new(playback: Box<dyn Playback>, feed: Feed, lattice: Lattice) -> Self {
        let wishes =
            Wishes { is_playing: false, speed: 1.0, with_contact: false, with_trails: false };
        let now = Instant::now();
        let (pace, sent) = (Pace::new(1.0, now, 0.0), (now, None));
        Self {
            playback,
            feed,
            lattice,
            wishes,
            pace,
            selected: None,
            is_stale: false,
            is_behind: false,
            sent,
        }
    }

    /// Plays until the window hangs up or something fails. `wake` tells it of each report.
    pub fn run(mut self, commands: &Receiver<Command>, reports: &Sender<Report>, wake: impl Fn()) {
        let report = |report| {
            _ = reports.send(report);
            wake();
        };
        let outcome = loop {
            let first = match commands.recv_timeout(self.patience()) {
                Err(RecvTimeoutError::Disconnected) => break Ok(()),
                first => first.ok(),
            };
            let frame = self.turn(first.into_iter().chain(commands.try_iter()).collect());
            self.take_recorded().into_iter().for_each(report);
            match frame {
                Ok(frame) => {
                    frame.into_iter().for_each(|frame| report(Report::Frame(frame.into())))
                }
                Err(error) => break Err(error),
            }
        };
        if let Some(live) = self.playback.as_live() {
            live.stop_recording(outcome.clone());
        }
        self.take_recorded().into_iter().chain(outcome.err().map(Report::Failed)).for_each(report);
    }

    pub fn record(&mut self, output: &Output) -> Result<()> {
        self.playback.as_live().map_or(Ok(()), |live| live.record(output))
    }

    fn take_recorded(&mut self) -> Option<Report> {
        Some(Report::Recorded(self.playback.as_live()?.recorded.take()?.into()))
    }

    fn is_moving(&self) -> bool {
        self.wishes.is_playing && !self.playback.is_finished()
    }

    /// How long until the window may have another frame; `None` until it has drawn the last.
    fn until_next_frame(&self) -> Option<Duration> {
        let (sent, cost) = self.sent;
        // Drawing may share the simulation's device, and gets a third of it when that is short.
        let gap = if self.is_behind && self.is_moving() {
            (3 * cost?).min(cost? + LONGEST_PAUSE)
        } else {
            cost.and(Some(SHORTEST_FRAME))?
        };
        Some(gap.max(SHORTEST_FRAME).saturating_sub(sent.elapsed()))
    }

    /// How long to wait for a command.
    fn patience(&self) -> Duration {
        match (self.is_moving(), self.until_next_frame()) {
            (true, _) if self.is_behind => Duration::ZERO,
            (true, wait) => wait.unwrap_or(UNSEEN_FRAME),
            (false, Some(wait)) if self.is_stale => wait,
            (false, _) => Duration::MAX,
        }
    }

    /// Obeys, plays on for a short while, and returns a frame if one is due.
    fn turn(&mut self, commands: Vec<Command>) -> Result<Option<Frame>> {
        // Steps and seeks may come faster than they are done. The last of a kind stands for all.
        let last = [
            commands.iter().rposition(|command| matches!(command, Command::Step)),
            commands.iter().rposition(|command| matches!(command, Command::Seek(_))),
        ];
        for (index, command) in commands.into_iter().enumerate() {
            if last.contains(&Some(index)) || !matches!(command, Command::Step | Command::Seek(_)) {
                self.obey(command)?;
            }
        }
        if self.is_moving() {
            let goal = self.pace.goal(Instant::now(), self.playback.time());
            self.is_behind = !self.advance_towards(goal)?;
            self.pace.note(Instant::now(), self.playback.time());
        }
        let is_due = self.is_stale && self.until_next_frame() == Some(Duration::ZERO);
        is_due.then(|| self.frame()).transpose()
    }

    fn obey(&mut self, command: Command) -> Result<()> {
        match command {
            Command::Drawn(cost) => {
                self.sent.1 = Some(cost);
                return Ok(());
            }
            Command::Wish(wishes) => {
                let gains_trails = wishes.with_trails && !self.wishes.with_trails;
                self.wishes = wishes;
                if gains_trails {
                    self.seek(self.playback.time())?;
                }
                self.start_pace();
            }
            Command::Step => self.advance_to(self.playback.next_step())?,
            Command::Seek(time) => self.seek(time).map(|()| self.start_pace())?,
            Command::Pick(point, slack) => self.selected = self.pick(point, slack)?,
            Command::Deselect => self.selected = None,
            Command::Retune(world) => {
                if let Some(live) = self.playback.as_live() {
                    live.retune(*world);
                }
            }
        }
        self.is_stale = true;
        Ok(())
    }

    fn start_pace(&mut self) {
        let most = if self.playback.as_live().is_some() { f64::INFINITY } else { FASTEST_REPLAY };
        self.pace = Pace::new(self.wishes.speed.min(most), Instant::now(), self.playback.time());
    }

    /// Starts the trails afresh. A replay goes back for them, which a simulation ignores.
    fn seek(&mut self, time: f64) -> Result<()> {
        self.feed.end_trails();
        if self.wishes.with_trails {
            while !self.playback.advance_towards(time - trails::LENGTH)? {}
            self.feed.trace(&mut *self.playback)?;
        }
        self.advance_to(time)
    }

    fn advance_to(&mut self, time: f64) -> Result<()> {
        while !self.advance_towards(time)? {}
        Ok(())
    }

    /// As [`Playback::advance_towards`], but stops on the way for the points of the trails.
    fn advance_towards(&mut self, goal: f64) -> Result<bool> {
        self.is_stale = true;
        if !self.wishes.with_trails {
            return self.playback.advance_towards(goal);
        }
        // Any frame on the way may be shown, so none of the points can be skipped.
        let now = self.playback.time();
        let point = trails::next_stop(now, now + trails::LENGTH);
        let reached = self.playback.advance_towards(goal.min(point))?;
        if reached && point <= goal {
            self.feed.trace(&mut *self.playback)?;
        }
        Ok(reached && (goal <= point || self.playback.is_finished()))
    }

    fn pick(&mut self, point: DVec2, slack: f64) -> Result<Option<u32>> {
        let gap = |figure: Figure| {
            (
                self.lattice.local(figure.position).distance(point) - f64::from(figure.radius),
                figure.id,
            )
        };
        let near = self.playback.figures(false)?.into_iter().map(gap).filter(|gap| gap.0 <= slack);
        Ok(near.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, id)| id))
    }

    pub fn frame(&mut self) -> Result<Frame> {
        let Wishes { with_contact, with_trails, .. } = self.wishes;
        let factor = self.pace.factor().filter(|_| self.is_moving());
        let playback = &mut *self.playback;
        let selected = self.selected.map(|id| playback.probe(id).map(|probe| (id, probe)));
        let frame = Frame {
            selected: selected.transpose()?,
            shot: self.feed.take(playback, with_contact, with_trails)?,
            time: playback.time(),
            present: playback.present(),
            is_finished: playback.is_finished(),
            is_recording: playback.as_live().is_some_and(|live| live.is_recording()),
            alerts: if playback.is_finished() { playback.alerts() } else { Vec::new() },
            factor,
        };
        (self.is_stale, self.sent) = (false, (Instant::now(), None));
        Ok(frame)
    }
}
