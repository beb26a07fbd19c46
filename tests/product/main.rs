//! Tests of the library's public interface and of the command, in one binary to save linking.

mod adapter;
mod alerts;
mod behaviour;
mod changes;
mod checkpoints;
mod command;
mod custom;
mod doors;
mod floors;
mod gates;
mod import;
mod invariance;
mod journeys;
mod models;
mod other_programs;
mod ownership;
#[cfg(unix)]
mod partial;
mod plans;
mod released;
mod repeatability;
mod results;
mod robustness;
mod routing;
mod safety;
mod speed;
mod support;
mod sweeps;
mod walking;
