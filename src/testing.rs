//! What the unit tests share.

use std::sync::Arc;

use glam::{DVec2, IVec2};
use serde_json::{Value, json};
use wgpu::naga;

use crate::Scenario;
use crate::engine::cpu::CpuEngine;
use crate::engine::gpu::{GpuEngine, Kernels, Seat, adapters};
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
    let cpu = || CpuEngine::new(Arc::clone(world), state);
    let mut engines: Vec<(_, Box<dyn Engine>)> = vec![
        ("cpu", Box::new(cpu())),
        ("baseline cpu", Box::new(cpu().with_baseline_instructions())),
    ];
    if let Some(adapter) = gpu_adapter() {
        for (name, kernels) in
            [("gpu", Kernels::HARDWARE), ("gpu, software kernels", Kernels::SOFTWARE)]
        {
            let engine = GpuEngine::with_kernels(
                Arc::clone(world),
                state.clone(),
                Seat::Adapter(adapter),
                kernels,
            );
            engines.push((name, Box::new(engine.unwrap())));
        }
    }
    engines
}

/// Validates a module, and translates one entry point, or all, to SPIR-V, MSL and HLSL.
pub fn translate(module: &naga::Module, entry: Option<&str>) -> naga::valid::ModuleInfo {
    use naga::back::{hlsl, msl, spv};
    let mut validator =
        naga::valid::Validator::new(naga::valid::ValidationFlags::all(), Default::default());
    let info = validator.validate(module).unwrap_or_else(|error| panic!("{entry:?}: {error:?}"));
    for point in
        module.entry_points.iter().filter(|point| entry.is_none_or(|name| name == point.name))
    {
        let (shader_stage, name) = (point.stage, point.name.clone());
        let entry_point = Some((shader_stage, name.clone()));
        let options = spv::PipelineOptions { shader_stage, entry_point: name.clone() };
        spv::write_vec(module, &info, &Default::default(), Some(&options)).expect(&name);

        let metal = msl::Options { lang_version: (2, 1), ..Default::default() };
        let options =
            msl::PipelineOptions { entry_point: entry_point.clone(), ..Default::default() };
        let (_, written) = msl::write_string(module, &info, &metal, &options).expect(&name);
        assert!(matches!(written.entry_point_names[..], [Ok(_)]), "{name} in MSL");

        let (mut text, direct_x, options) =
            (String::new(), Default::default(), hlsl::PipelineOptions { entry_point });
        let written = hlsl::Writer::new(&mut text, &direct_x, &options)
            .write(module, &info, None)
            .expect(&name);
        assert!(matches!(written.entry_point_names[..], [Ok(_)]), "{name} in HLSL");
    }
    info
}

/// A struct's size, and each member's name, offset and size.
type Layout = (usize, Vec<(String, usize, usize)>);

pub fn wgsl_layout(module: &naga::Module, name: &str) -> Layout {
    let (_, found) =
        module.types.iter().find(|(_, t)| t.name.as_deref() == Some(name)).expect(name);
    let naga::TypeInner::Struct { members, span } = &found.inner else {
        panic!("{name} is no struct")
    };
    let member = |m: &naga::StructMember| {
        (
            m.name.clone().unwrap(),
            m.offset as usize,
            module.types[m.ty].inner.size(module.to_ctx()) as usize,
        )
    };
    (*span as usize, members.iter().map(member).collect())
}

/// Asserts that Rust's structs, with these fields, are laid out like those of a naga module.
macro_rules! compare_layouts {
    ($module:ident, $($type:ident { $($field:ident)* })*) => {$(
        let value: $type = bytemuck::Zeroable::zeroed();
        let fields = vec![$((stringify!($field).into(), std::mem::offset_of!($type, $field), size_of_val(&value.$field))),*];
        assert_eq!($crate::testing::wgsl_layout(&$module, stringify!($type)), (size_of::<$type>(), fields));
    )*};
}
pub(crate) use compare_layouts;
