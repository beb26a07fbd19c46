//! Reading and setting up a scene on a thread of its own, while the last one stays on show.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, TryRecvError};

use super::player::{Frame, Player};
use crate::backend::Options;
use crate::error::{Error, Result};
use crate::output::Output;
use crate::playback::Subject;
use crate::render::Plan;
use crate::render::gpu::{Feed, Pipelines};

/// What a scene is to the one before it.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Another one altogether.
    Open,
    /// The same file, read again. The camera stays.
    Reload,
    /// The same scenario, with the sliders' values. So do they.
    Restart,
}

/// A scene that is ready to play.
pub struct Opened {
    pub plan: Plan,
    pub player: Player,
    pub first: Frame,
}

impl Opened {
    /// Has the results written from the start.
    pub fn record(&mut self, output: &Output) -> Result<()> {
        self.player.record(output)?;
        self.first.is_recording = true;
        Ok(())
    }
}

pub struct Opening {
    pub purpose: Purpose,
    outcome: Receiver<Result<Opened>>,
}

impl Opening {
    pub fn start(
        purpose: Purpose,
        subject: Subject,
        options: Options,
        pipelines: Arc<Pipelines>,
        wake: impl Fn() + Send + 'static,
    ) -> Result<Self> {
        let open = move || {
            let (scene, playback) = subject.open(&options, Some(&pipelines.device))?;
            let (device, lattice) = (Arc::clone(&pipelines.device), scene.world.site.lattice);
            let (player, first) = device.guarded(|| {
                let mut player =
                    Player::new(playback, Feed::new(pipelines, scene.roles.len())?, lattice);
                player.frame().map(|first| (player, first))
            })?;
            Ok(Opened { first, plan: Plan::new(scene), player })
        };
        let (sender, outcome) = mpsc::channel();
        super::spawn("opening", move || {
            _ = sender.send(open());
            wake();
        })?;
        Ok(Self { purpose, outcome })
    }

    /// `None` until it is done.
    pub fn poll(&self) -> Option<Result<Opened>> {
        match self.outcome.try_recv() {
            Ok(outcome) => Some(outcome),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => Some(Err(Error::device("set-up broke off"))),
        }
    }
}
