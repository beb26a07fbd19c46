//! Keeping simulated time in step with the clock on the wall.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// A simulation that falls further behind than this does not try to make up for it, s of wall time.
const MOST_LAG: f64 = 0.25;
/// The real-time factor is a mean over this long, and is not told before a part of it has passed.
const MEMORY: Duration = Duration::from_secs(2);
const WARM_UP: Duration = Duration::from_millis(300);

/// One stretch of playing at one speed.
pub struct Pace {
    speed: f64,
    /// When a simulated time was due.
    due: (Instant, f64),
    /// When simulated times were reached, oldest first.
    reached: VecDeque<(Instant, f64)>,
}

impl Pace {
    pub fn new(speed: f64, now: Instant, time: f64) -> Self {
        Self { speed, due: (now, time), reached: [(now, time)].into() }
    }

    /// The simulated time that should have been reached by `now`, given that `time` has been.
    pub fn goal(&mut self, now: Instant, time: f64) -> f64 {
        if self.speed.is_infinite() {
            return f64::INFINITY;
        }
        let due = self.due.1 + self.speed * (now - self.due.0).as_secs_f64();
        self.due = (now, due.min(time + self.speed * MOST_LAG));
        self.due.1
    }

    pub fn note(&mut self, now: Instant, time: f64) {
        self.reached.push_back((now, time));
        while self.reached.get(1).is_some_and(|&(then, _)| now - then > MEMORY) {
            self.reached.pop_front();
        }
    }

    /// Simulated seconds to a real one, lately.
    pub fn factor(&self) -> Option<f64> {
        let (first, last) = (self.reached.front()?, self.reached.back()?);
        let wall = last.0 - first.0;
        (wall >= WARM_UP).then(|| (last.1 - first.1) / wall.as_secs_f64())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Plays for 8 s on a machine that manages `most` times real time, or without limit from 5 s.
    fn play(speed: f64, most: f64) -> Vec<(f64, Option<f64>)> {
        let (start, mut time) = (Instant::now(), 0.0);
        let mut pace = Pace::new(speed, start, 0.0);
        let tenth = |k: u32| {
            let now = start + Duration::from_millis(100) * k;
            time = pace.goal(now, time).min(time + if k <= 50 { most / 10.0 } else { 1e3 });
            pace.note(now, time);
            (time, pace.factor())
        };
        (1..=80).map(tenth).collect()
    }

    #[test]
    fn a_quick_simulation_keeps_the_speed_asked_for() {
        let course = play(0.5, 100.0);
        assert_eq!(course[0].1, None);
        assert!((course[79].0 - 4.0).abs() < 1e-9 && (course[79].1.unwrap() - 0.5).abs() < 1e-9);
    }

    #[test]
    fn a_slow_one_shows_its_own_factor_and_does_not_rush_later() {
        let course = play(2.0, 0.4);
        assert!((course[49].1.unwrap() - 0.4).abs() < 1e-9);
        // 5 s at 0.4, the lag that is made up, and 2.9 s at 2.
        assert!((course[79].0 - (2.0 + 2.0 * MOST_LAG + 5.8)).abs() < 1e-9);
        assert!((play(f64::INFINITY, 7.0)[49].1.unwrap() - 7.0).abs() < 1e-9);
    }
}
