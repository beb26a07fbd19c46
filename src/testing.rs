//! What the unit tests share.

use std::sync::Arc;

use glam::{DVec2, IVec2};
use serde_json::{Value, json};

use crate::Scenario;
use crate::engine::cpu::CpuEngine;
use crate::engine::gpu::{GpuEngine, Seat, adapters};
use crate::engine::{Engine, State};
use crate::world::World;

#[path = "../tests/product/adapter.rs"]
mod adapter;

/// A 20 × 10 m room with nobody in it and an exit along its right side, with `changes` made.
pub fn room(changes: Value) -> Value {
    let mut scenario = json!({
        "geometry": {"walkable": {"rect": [0, 0, 20, 10]}},
        "targets": {"exit": {"area": {"rect": [19, 0, 20, 10]}}},
        "sources": [{"positions": [], "target": "exit"}],
    });
    for (key, value) in changes.as_object().unwrap() {
        scenario[key] = value.clone();
    }
    scenario
}

pub fn try_world(scenario: &Value) -> crate::Result<World> {
    Scenario::from_json(&scenario.to_string())?.world()
}

pub fn world(scenario: &Value) -> Arc<World> {
    Arc::new(try_world(scenario).unwrap())
}

pub fn refusal(scenario: &Value) -> String {
    try_world(scenario).err().expect("it should be refused").to_string()
}

/// The lattice point for a place in the scenario's coordinates.
pub fn at(world: &World, x: f64, y: f64) -> IVec2 {
    world.site.lattice.snap(DVec2::new(x, y) - world.site.lattice.origin)
}

pub fn gpu_adapter() -> Option<&'static wgpu::Adapter> {
    let found = adapters::all().first();
    if found.is_none() {
        adapter::report_missing();
    }
    found
}

/// Every engine that this machine can run, named, each starting from `state`.
pub fn engines(world: &Arc<World>, state: &State) -> Vec<(&'static str, Box<dyn Engine>)> {
    let cpu = || CpuEngine::new(Arc::clone(world), state.clone());
    let mut engines: Vec<(_, Box<dyn Engine>)> = vec![
        ("cpu", Box::new(cpu())),
        ("baseline cpu", Box::new(cpu().with_baseline_instructions())),
    ];
    if let Some(adapter) = gpu_adapter() {
        engines.push((
            "gpu",
            Box::new(
                GpuEngine::new(Arc::clone(world), state.clone(), Seat::Adapter(adapter)).unwrap(),
            ),
        ));
    }
    engines
}
