//! Simulated time, counted in whole ticks so that it never drifts.

pub const TICKS_PER_SECOND: f64 = 10_000.0;
/// One tick, s.
pub const TICK: f32 = (1.0 / TICKS_PER_SECOND) as f32;

/// The nearest tick; the last one for times beyond it.
pub fn ticks(seconds: f64) -> u32 {
    (seconds * TICKS_PER_SECOND).round() as u32
}

pub fn seconds(ticks: u32) -> f64 {
    f64::from(ticks) / TICKS_PER_SECOND
}
