//! The shaders, checked without a device; and the limits of one.

use serde_json::json;
use wgpu::naga;

use super::buffers::Buffer;
use super::passes::Pass;
use super::site::{Node, Sections, Setup};
use super::*;
use crate::engine::cells::{Cells, Folding};
use crate::engine::extras::{Memory, Pose};
use crate::engine::gait::Gait;
use crate::engine::state::{Motion, Walker};
use crate::engine::{Order, Tally};
use crate::geometry::{Grid, Line, Panels, Seam, TargetArea, Wall, Zone};
use crate::model::{Model, Slot, presets};
use crate::population::{Body, Entrant, Lane};
use crate::testing::{self, compare_layouts, wgsl_layout};
use crate::world::Scales;

fn parse(pass: Pass, model: &Model, kernels: Kernels) -> naga::Module {
    let source = shader::assemble(&pass.recipe(), model, kernels);
    naga::front::wgsl::parse_str(&source)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)))
}

#[test]
fn host_and_shader_structs_have_the_same_layout() {
    let module = parse(Pass::Forces, &presets::preset("calibrated").unwrap(), Kernels::HARDWARE);
    compare_layouts! { module,
        Motion { position velocity }
        Body { radius mass speed id }
        Gait { merging surroundings detour status }
        Event { tick id kind index }
        Sample { position velocity id heading }
        Frame { stop ahead is_queued with_contact id padding more_padding }
        Figure { position velocity id heading radius contact form padding }
        Pose { facing spin form }
        Memory { stress shift spin spin_rate aim speed mean_speed walked is_falling last_heading endured padding }
        Grid { origin size spacing density wraps padding }
        Node { weight momentum_x momentum_y open source density velocity pressure swept shear blurred padding }
        Probe { figure driving avoidance people walls noise custom }
        Entrant { body due delay first_spot spot_count field form urgency }
        Order { field heading is_held permit speeds flags }
        Panels { pitch fold columns }
        Zone { start axis length half_width kind door shift fixed of_level of_stair belt has_steps stair padding }
        Lane { next end radius due spot }
        Cells { density size height units total padding }
        Folding { stride mask buckets padding }
        Clock {
            folding next_folding stop tick step steps_taken warm_up next_refresh refreshes sorts
            travel unsorted count running arrived diverged pace is_void
        }
        Tally { events truncated entered arrived diverged fastest drift_bound padding }
        Scales { max_step min_step refresh top_speed widest slack range reach }
        Sections { walls lines targets edges routes spots near screens tree grid_columns views zones zone_grid doors padding }
        Seam { start end length half }
        Setup {
            grid seam panels cells scales sections unit shift seed planned lanes event_capacity spacing top_level
            root_columns field_length shy_within is_watched origin capacity ghosts padding
        }
        Wall { start end from_start from_end radius flags padding }
        Line { start end }
        TargetArea { low high first_edge end_edge padding }
    }
    let plain = parse(Pass::Forces, &presets::preset("power-law").unwrap(), Kernels::HARDWARE);
    compare_layouts! { plain, Walker { drive acceleration heading nearby start flags } }
    for model in [json!("vision"), json!("calibrated"), json!({"shape": "ellipse"})] {
        let model = &testing::world(&testing::room(json!({"model": model}))).model;
        let (size, members) = wgsl_layout(&parse(Pass::Forces, model, Kernels::HARDWARE), "Walker");
        assert_eq!((size, members[6].1), (walkers::size(model), size_of::<Walker>()));
    }
}

#[test]
fn the_model_uniform_holds_each_value_under_its_name() {
    let model = presets::preset("calibrated").unwrap();
    let (size, members) = wgsl_layout(&parse(Pass::Forces, &model, Kernels::HARDWARE), "Model");
    let values = shader::model_values(&model);
    assert_eq!(size, 4 * values.len());
    for (name, value) in [("detours_range", 4.0), ("walls_stiffness", 3e4), ("noise_sigma", 0.1)] {
        assert_eq!(values[members.iter().find(|member| member.0 == name).unwrap().1 / 4], value);
    }
}

#[test]
fn every_pass_translates_for_every_platform_and_uses_exactly_the_buffers_it_binds() {
    let mut bare = presets::preset("calibrated").unwrap();
    Slot::ALL.into_iter().filter(|slot| !slot.is_required()).for_each(|slot| bare.put(slot, None));
    let read = |model| testing::world(&testing::room(json!({"model": model}))).model.clone();
    let force = "fn pair_force(a: Person, b: Person, x: vec2f) -> vec2f { return x; }";
    // Between them, these have every file.
    let full = [
        json!({"preset": "helbing-2000", "shape": "ellipse", "herding": {}, "headway": {}, "falling": {}, "continuum": {}, "noise": "uniform"}),
        json!({"preset": "helbing-2005", "shape": "three-circle", "vision": {}, "response": {}, "separation": {}, "continuum": "incompressible", "custom": {"source": force}}),
    ];
    for model in
        &[&[read(json!("calibrated")), read(json!("calibrated-1")), bare][..], &full.map(read)]
            .concat()
    {
        let passes = Pass::ALL.iter().filter(|pass| pass.suits(model));
        for (kernels, &pass) in passes
            .flat_map(|pass| [Kernels::HARDWARE, Kernels::SOFTWARE].map(|kernels| (kernels, pass)))
        {
            let (module, recipe) = (parse(pass, model, kernels), pass.recipe());
            let info = testing::translate(&module, Some(recipe.entry));
            let entry =
                module.entry_points.iter().position(|entry| entry.name == recipe.entry).unwrap();
            for (handle, global) in module.global_variables.iter() {
                let Some(binding) = &global.binding else { continue };
                let Some(&buffer) = Buffer::ALL.get(binding.binding as usize) else { continue };
                let is_bound = recipe.binding(buffer).is_some();
                // Only people with a gait tell of being held up.
                let is_for_walking = pass == Pass::Fixtures && !model.has_walking();
                let is_used = !info.get_entry_point(entry)[handle].is_empty();
                assert!(
                    buffer.is_uniform()
                        || is_used == is_bound
                        || (is_bound && (kernels.has_texture || is_for_walking)),
                    "{pass:?}: {buffer:?}"
                );
            }
            let most = wgpu::Limits::default().max_storage_buffers_per_shader_stage as usize;
            assert!(recipe.reads.len() + recipe.writes.len() <= most, "{pass:?}");
        }
    }
}

#[test]
fn a_buffer_beyond_the_adapter_is_refused_by_name() {
    let Some(adapter) = testing::gpu_adapter() else { return };
    let error = Device::open(adapter, ("walkers", 1 << 50)).err().unwrap().to_string();
    assert!(
        error.contains("1073741824 MiB for walkers") && error.contains("use the CPU"),
        "{error}"
    );
}

#[test]
fn a_set_up_that_fails_leaves_the_device_fit_for_use() {
    let Some(adapter) = testing::gpu_adapter() else { return };
    let device = Device::open(adapter, ("", 0)).unwrap();
    let huge = device.guarded(|| Ok(device.buffer("huge", 1 << 50, wgpu::BufferUsages::STORAGE)));
    assert!(huge.unwrap_err().to_string().contains("huge"));
    device.check().unwrap();
}
