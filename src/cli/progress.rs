//! The progress bar, or a line now and then where standard error is not a terminal.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use throng::Simulation;

const BAR_PERIOD: Duration = Duration::from_millis(50);
const LINE_PERIOD: Duration = Duration::from_secs(10);
const BAR_LENGTH: f64 = 1000.0;

pub struct Progress {
    bar: ProgressBar,
    planned: u64,
    duration: f64,
    started: Instant,
    shown: Instant,
}

impl Progress {
    pub fn new(planned: u64, duration: f64) -> Self {
        let style =
            ProgressStyle::with_template("{bar:24} {wide_msg}").expect("the template is valid");
        let bar = ProgressBar::new(BAR_LENGTH as u64).with_style(style);
        Self { bar, planned, duration, started: Instant::now(), shown: Instant::now() }
    }

    pub fn show(&mut self, simulation: &Simulation) {
        if self.shown.elapsed() < if self.bar.is_hidden() { LINE_PERIOD } else { BAR_PERIOD } {
            return;
        }
        self.shown = Instant::now();
        let (time, arrived) = (simulation.time(), simulation.head_count().arrived);
        let pace = time / self.started.elapsed().as_secs_f64();
        let message =
            format!("{time:.1} s, {arrived} of {} arrived, {pace:.1}× real time", self.planned);
        if self.bar.is_hidden() {
            return super::say(&message);
        }
        // The run ends with whichever of the two is complete first.
        let share = (arrived as f64 / self.planned as f64).max(time / self.duration);
        self.bar.set_position((share * BAR_LENGTH) as u64);
        self.bar.set_message(message);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
