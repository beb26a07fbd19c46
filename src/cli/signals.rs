//! Ctrl-C, and the signals like it: a request to end, Ctrl-Break, and a terminal that closes.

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
        for signal in [SIGINT, SIGTERM].into_iter().chain(platform::signals()) {
            _ = flag::register_conditional_shutdown(
                signal,
                super::INTERRUPTED.into(),
                Arc::clone(&impatient),
            );
            _ = flag::register(signal, Arc::clone(&interrupted));
        }
        platform::await_closing(&interrupted);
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

#[cfg(unix)]
mod platform {
    use std::sync::Arc;
    use std::sync::atomic::AtomicBool;

    /// The terminal has closed. Under `nohup` that is ignored, and must stay so.
    pub fn signals() -> Option<i32> {
        // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills it in.
        let is_ignored = unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(libc::SIGHUP, std::ptr::null(), &mut action) == 0
                && action.sa_sigaction == libc::SIG_IGN
        };
        (!is_ignored).then_some(libc::SIGHUP)
    }

    pub fn await_closing(_: &Arc<AtomicBool>) {}
}

/// It is compiled on every system, so that it is at least checked there.
#[cfg_attr(not(windows), expect(dead_code))]
mod windows {
    use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
    use std::sync::{Arc, OnceLock};

    /// The C runtime's signal for Ctrl-Break.
    const SIGBREAK: i32 = 21;
    const CTRL_CLOSE_EVENT: u32 = 2;

    static INTERRUPTED: OnceLock<Arc<AtomicBool>> = OnceLock::new();

    #[cfg_attr(windows, link(name = "kernel32"))]
    unsafe extern "system" {
        fn SetConsoleCtrlHandler(handler: Option<extern "system" fn(u32) -> i32>, add: i32) -> i32;
    }

    pub fn signals() -> Option<i32> {
        Some(SIGBREAK)
    }

    /// When its console is closed, Windows ends a process as soon as a handler returns, or after 5 s. So
    /// this one, which has a thread of its own, never returns, and the run has that long to save.
    extern "system" fn on_event(event: u32) -> i32 {
        if let (CTRL_CLOSE_EVENT, Some(interrupted)) = (event, INTERRUPTED.get()) {
            interrupted.store(true, SeqCst);
            loop {
                std::thread::park();
            }
        }
        0
    }

    /// Handlers are called last first, so this must follow the C runtime's.
    pub fn await_closing(interrupted: &Arc<AtomicBool>) {
        if INTERRUPTED.set(Arc::clone(interrupted)).is_ok() {
            // SAFETY: the handler has the documented signature, and lives as long as the process.
            unsafe { SetConsoleCtrlHandler(Some(on_event), 1) };
        }
    }
}

#[cfg(windows)]
use windows as platform;
