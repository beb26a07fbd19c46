//! Noticing that a scenario or one of its plans has been saved.
//!
//! It looks at intervals, which works alike for editors that replace a file, and on network drives.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, SystemTime};

use crate::error::Result;
use crate::playback::Subject;

const INTERVAL: Duration = Duration::from_millis(200);

/// Tells of the first change, and no more.
pub struct Watcher {
    changed: Receiver<()>,
    /// The thread ends when this is dropped.
    _alive: Sender<()>,
}

fn stamps(files: &[PathBuf]) -> Vec<Option<(SystemTime, u64)>> {
    let stamp = |file: &PathBuf| {
        let metadata = file.metadata().ok()?;
        Some((metadata.modified().ok()?, metadata.len()))
    };
    files.iter().map(stamp).collect()
}

impl Watcher {
    /// Start it before the subject is read, so that no change is missed.
    pub fn start(subject: &Subject, wake: impl Fn() + Send + 'static) -> Result<Self> {
        let ((tell, changed), (_alive, dropped)) = (mpsc::channel(), mpsc::channel());
        let files = subject.files();
        let first = stamps(&files);
        super::spawn("watcher", move || {
            let mut last = first.clone();
            while dropped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                let now = stamps(&files);
                // A file that is still changing is still being written.
                if now != first && now == last {
                    _ = tell.send(());
                    return wake();
                }
                last = now;
            }
        })?;
        Ok(Self { changed, _alive })
    }

    pub fn has_seen_a_change(&self) -> bool {
        self.changed.try_recv().is_ok()
    }
}
