//! Measures taken from the engines' events and frames.

pub mod areas;
mod backlog;
mod clusters;
pub mod crowding;
mod curve;
mod ledger;
mod lines;
pub mod monitor;
pub mod safety;
pub mod stragglers;

pub use backlog::Backlog;
pub use clusters::Clusters;
pub use curve::Curve;
pub use ledger::Ledger;
pub use lines::LineCounts;
pub use monitor::{Activity, Monitor};
