//! Tests of the library's public interface and of the command, in one binary to save linking.

mod adapter;
mod behaviour;
mod command;
#[cfg(unix)]
mod partial;
mod plans;
mod released;
mod repeatability;
mod results;
mod robustness;
mod speed;
mod support;
