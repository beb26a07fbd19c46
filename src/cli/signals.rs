//! Ctrl-C, and the signals like it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

pub struct Signals {
    /// While set, a signal ends the process at once. Otherwise it sets this.
    impatient: Arc<AtomicBool>,
}

impl Signals {
    /// Until [`Signals::defer`], there is nothing to save, and a signal ends the process.
    pub fn install() -> Self {
        let impatient = Arc::new(AtomicBool::new(true));
        // Should a handler be refused, the signal keeps its usual effect.
        for signal in [SIGINT, SIGTERM] {
            _ = flag::register_conditional_shutdown(
                signal,
                super::INTERRUPTED.into(),
                Arc::clone(&impatient),
            );
            _ = flag::register(signal, Arc::clone(&impatient));
        }
        // A limit on file size should fail the write, as a full disk does, not kill the process.
        #[cfg(unix)]
        let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
        Self { impatient }
    }

    /// From now on the first signal only asks the run to stop. A second ends the process.
    pub fn defer(&self) {
        self.impatient.store(false, SeqCst);
    }

    pub fn is_interrupted(&self) -> bool {
        self.impatient.load(SeqCst)
    }
}
