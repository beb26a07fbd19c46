//! The window's hold on one scene: its player, its latest frame and its sliders.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

use super::opening::Opened;
use super::player::{Command, Frame, Report, Wishes};
use super::tuning::Tuning;
use crate::error::{Error, Result};
use crate::playback::{Scene, Subject};
use crate::render::Plan;

pub struct Session {
    /// What it was opened from.
    pub subject: Subject,
    pub plan: Plan,
    pub frame: Frame,
    /// Whether the frame has yet to be drawn.
    pub is_fresh: bool,
    pub has_failed: bool,
    pub tuning: Tuning,
    /// Whether the sliders have values that only a restart can bring in.
    pub needs_set_up: bool,
    wishes: Option<Wishes>,
    commands: Sender<Command>,
    reports: Receiver<Report>,
    thread: JoinHandle<()>,
    /// The field whose distances were last asked for.
    surveyed: Option<u32>,
}

impl Session {
    pub fn start(subject: Subject, opened: Opened, context: &egui::Context) -> Result<Self> {
        let Opened { plan, player, first, .. } = opened;
        let ((commands, orders), (reporter, reports)) = (mpsc::channel(), mpsc::channel());
        let wake = super::waker(context);
        let play = move || player.run(&orders, &reporter, wake);
        Ok(Self {
            subject,
            tuning: Tuning::new(&plan.scene.scenario),
            plan,
            frame: first,
            is_fresh: true,
            has_failed: false,
            needs_set_up: false,
            wishes: None,
            commands,
            reports,
            thread: super::spawn("player", play)?,
            surveyed: None,
        })
    }

    pub fn scene(&self) -> &Scene {
        &self.plan.scene
    }

    /// Whether there is nothing more to play.
    pub fn has_ended(&self) -> bool {
        self.frame.is_finished || self.has_failed
    }

    /// A player that has failed no longer listens.
    pub fn send(&self, command: Command) {
        _ = self.commands.send(command);
    }

    pub fn wish(&mut self, wishes: Wishes) {
        if self.wishes.replace(wishes) != Some(wishes) {
            self.send(Command::Wish(wishes));
        }
    }

    /// Takes the latest frame, and returns the player's other reports.
    pub fn poll(&mut self) -> Vec<Report> {
        let (has_stopped, mut others) = (self.thread.is_finished(), Vec::new());
        for report in self.reports.try_iter() {
            self.has_failed |= matches!(report, Report::Failed(_));
            match report {
                Report::Frame(frame) => (self.frame, self.is_fresh) = (*frame, true),
                other => others.push(other),
            }
        }
        if has_stopped && !std::mem::replace(&mut self.has_failed, true) {
            others.push(Report::Failed(Error::device("the simulation broke off")));
        }
        others
    }

    /// Lets the player overwrite the frame, which takes `cost` to draw.
    pub fn release_frame(&mut self, cost: Duration) {
        if std::mem::take(&mut self.is_fresh) {
            self.send(Command::Drawn(cost));
        }
    }

    /// Has a field's distances worked out in the background, if they are not known.
    pub fn survey(&mut self, field: u32, context: &egui::Context) {
        if self.surveyed.replace(field) != Some(field) {
            let (scene, wake) = (Arc::clone(&self.plan.scene), super::waker(context));
            _ = super::spawn("survey", move || {
                scene.distances(field);
                wake();
            });
        }
    }

    /// Passes the sliders' values to the running simulation, if it can take them.
    pub fn retune(&mut self) -> Result<()> {
        let Scene { world, scenario, .. } = self.scene();
        let retuned = world.retuned(&scenario.document, &self.tuning.model)?;
        self.needs_set_up = retuned.is_none();
        retuned.into_iter().for_each(|world| self.send(Command::Retune(world.into())));
        Ok(())
    }

    /// Waits for the player to close its files, and returns its last reports.
    pub fn close(self) -> Vec<Report> {
        drop(self.commands);
        _ = self.thread.join();
        self.reports.try_iter().collect()
    }
}
