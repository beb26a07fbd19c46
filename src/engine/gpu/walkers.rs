//! A walker as the device has it: followed by their extras and their gait, if the model needs those.
//! The passes have no binding to spare for buffers of their own.

use std::borrow::Cow;

use bytemuck::{Pod, bytes_of, cast_slice, pod_read_unaligned};

use crate::engine::State;
use crate::engine::extras::Extra;
use crate::engine::gait::Gait;
use crate::engine::state::Walker;
use crate::model::Model;

/// In bytes.
pub const LARGEST: usize = size_of::<Walker>() + size_of::<Extra>() + size_of::<Gait>();

/// In bytes.
pub fn size(model: &Model) -> usize {
    size_of::<Walker>()
        + size_of::<Extra>() * usize::from(!model.is_plain())
        + size_of::<Gait>() * usize::from(model.has_walking())
}

/// In WGSL.
pub fn declaration(model: &Model) -> String {
    let extras = if model.is_plain() { "" } else { " pose: Pose, memory: Memory," };
    let gait = if model.has_walking() { " gait: Gait," } else { "" };
    format!(
        "struct Walker {{ drive: vec2f, acceleration: vec2f, heading: u32, nearby: u32, start: u32, flags: u32,{extras}{gait} }}\n"
    )
}

pub fn join(state: &State) -> Cow<'_, [u8]> {
    if state.extras.is_empty() && state.gaits.is_empty() {
        return Cow::Borrowed(cast_slice(&state.walkers));
    }
    let mut bytes = Vec::new();
    for (person, walker) in state.walkers.iter().enumerate() {
        bytes.extend_from_slice(bytes_of(walker));
        bytes.extend_from_slice(state.extras.get(person).map_or(&[], bytes_of));
        bytes.extend_from_slice(state.gaits.get(person).map_or(&[], bytes_of));
    }
    Cow::Owned(bytes)
}

/// A state with no motion and no bodies.
pub fn split(bytes: &[u8], model: &Model) -> State {
    fn members<T: Pod>(bytes: &[u8], size: usize, start: Option<usize>) -> Vec<T> {
        let member = |whole: &[u8]| Some(pod_read_unaligned(&whole[start?..][..size_of::<T>()]));
        bytes.chunks_exact(size).map_while(member).collect()
    }
    let size = size(model);
    State {
        walkers: members(bytes, size, Some(0)),
        extras: members(bytes, size, (!model.is_plain()).then_some(size_of::<Walker>())),
        gaits: members(bytes, size, model.has_walking().then(|| size - size_of::<Gait>())),
        ..State::default()
    }
}
