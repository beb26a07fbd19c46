//! Ctrl-C, and the signals like it.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// Signals this close together are one request: `timeout` and some shells send two at once.
const ECHO: Duration = Duration::from_secs(1);

pub struct Signals {
    interrupted: Arc<AtomicBool>,
    /// While set, a signal ends the process at once.
    impatient: Arc<AtomicBool>,
}

impl Signals {
    /// Until [`Signals::defer`], there is nothing to save, and a signal ends the process.
    pub fn install() -> Self {
        let (interrupted, impatient) = (Arc::default(), Arc::new(AtomicBool::new(true)));
        // Should a handler be refused, the signal keeps its usual effect.
        for signal in [SIGINT, SIGTERM] {
            _ = flag::register_conditional_shutdown(
                signal,
                super::INTERRUPTED.into(),
                Arc::clone(&impatient),
            );
            _ = flag::register(signal, Arc::clone(&interrupted));
        }
        // A limit on file size should fail the write, as a full disk does, not kill the process.
        #[cfg(unix)]
        let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
        Self { interrupted, impatient }
    }

    /// From now on the first signal only asks the run to stop. A later one ends the process.
    pub fn defer(&self) {
        self.impatient.store(false, SeqCst);
        let (interrupted, impatient) = (Arc::clone(&self.interrupted), Arc::clone(&self.impatient));
        _ = thread::Builder::new().spawn(move || {
            while !interrupted.load(SeqCst) {
                thread::sleep(ECHO / 10);
            }
            thread::sleep(ECHO);
            impatient.store(true, SeqCst);
        });
    }

    /// Whether to go on.
    pub fn verdict(&self) -> ControlFlow<()> {
        if self.is_interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(SeqCst)
    }
}
