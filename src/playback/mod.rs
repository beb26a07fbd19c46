//! A crowd that can be watched: a simulation as it runs, or a saved run as it is read back.

mod live;
pub mod replay;
mod scene;
mod subject;
mod timeline;

pub(crate) use live::Live;
pub(crate) use scene::{Role, Scene};
#[cfg(feature = "window")]
pub(crate) use subject::Origin;
pub use subject::Subject;
pub(crate) use timeline::Timeline;

use crate::engine::{DeviceCrowd, Figure, Probe};
use crate::error::Result;

pub(crate) trait Playback: Send {
    /// s.
    fn time(&self) -> f64;

    /// When the next step ends, or the next saved frame falls, s.
    fn next_step(&self) -> f64;

    fn is_finished(&self) -> bool;

    /// How many people are on the site.
    fn present(&self) -> u64;

    /// Goes on for a short while, and returns whether `time` or the end was reached. Only a replay
    /// can go back.
    fn advance_towards(&mut self, time: f64) -> Result<bool>;

    /// The people present. Their contact force is zero unless it is asked for and known.
    fn figures(&mut self, with_contact: bool) -> Result<Vec<Figure>>;

    /// The same, if they are on a device already.
    fn figures_on_device(&mut self, _with_contact: bool) -> Result<Option<DeviceCrowd>> {
        Ok(None)
    }

    /// One person, if they are present. A replay knows no forces, and leaves them at zero.
    fn probe(&mut self, id: u32) -> Result<Option<Probe>>;

    /// The messages of the alerts so far that the scene's warnings do not have.
    fn alerts(&self) -> Vec<String> {
        Vec::new()
    }

    fn as_live(&mut self) -> Option<&mut Live> {
        None
    }
}
