//! Assembling a pass's WGSL: constants and declarations from the host, the shared files, the laws
//! of the model's blocks, and the pass itself.

use wgpu::BufferBindingType as Binding;

use super::buffers::{Buffer, PROMPT_EVENTS};
use super::kernels::Kernels;
use super::passes::{Recipe, Size};
use super::walkers;
use crate::engine::clock::RUNAWAY_SPEED;
use crate::engine::gait::Gait;
use crate::engine::state::Walker;
use crate::engine::{Event, Order, extras};
use crate::geometry::{LEAST_OPEN, Wall, Zone};
use crate::model::bodies::{BodyType, USUAL_SPEED};
use crate::model::shape::Form;
use crate::model::urgency::Urgency;
use crate::model::{
    Block, Model, Slot, anticipation, continuum, integrator, repulsion, separation, shoulders,
    turning, vision,
};
use crate::model::{detours, walking};
use crate::navigation::RIDGE;
use crate::population::{Body, Entrant};
use crate::time::TICK;
use crate::world::LONGEST_MOVE;

/// Threads in a workgroup of a pass over people.
pub const GROUP: u32 = 64;
/// Workgroups in a row of a dispatch. Few, so that the idle rest of the last row costs little.
pub const ROW_GROUPS: u32 = 128;
/// Threads in a workgroup of the scan, and the buckets that they cover.
const SCAN_GROUP: u32 = 128;
pub const SCAN_BLOCK: u32 = 1024;

/// The length of a person's contact list: enough for 7 people per m². The longer steps of a model with
/// the block `walking` take a wider skin.
pub fn contact_slots(model: &Model) -> u32 {
    if model.has_walking() { 12 } else { 8 }
}

const SHARED: &[&str] = &[
    include_str!("../../../shaders/shared/types.wgsl"),
    include_str!("../../../shaders/shared/math.wgsl"),
    include_str!("../../../shaders/shared/step.wgsl"),
    include_str!("../../../shaders/shared/cells.wgsl"),
    include_str!("../../../shaders/shared/site.wgsl"),
    include_str!("../../../shaders/shared/seam.wgsl"),
    include_str!("../../../shaders/shared/panels.wgsl"),
    include_str!("../../../shaders/shared/zones.wgsl"),
    include_str!("../../../shaders/shared/wall.wgsl"),
    include_str!("../../../shaders/shared/marks.wgsl"),
    include_str!("../../../shaders/shared/navigation.wgsl"),
    include_str!("../../../shaders/shared/scan.wgsl"),
    include_str!("../../../shaders/shared/law.wgsl"),
    include_str!("../../../shaders/shared/touches.wgsl"),
    include_str!("../../../shaders/shared/grid.wgsl"),
    include_str!("../../../shaders/shapes/outline.wgsl"),
    include_str!("../../../shaders/extras/search.wgsl"),
    include_str!("../../../shaders/extras/afar.wgsl"),
];

pub fn assemble(recipe: &Recipe, model: &Model, kernels: Kernels) -> String {
    let mut laws: Vec<&str> = Vec::new();
    for slot in Slot::ALL {
        for file in model.block(slot).map_or(slot.absent_shader(), |block| block.law.shader) {
            if !laws.contains(file) {
                laws.push(file);
            }
        }
    }
    let custom = model.custom.as_ref().map(|force| force.shader.as_str());
    laws.extend([
        model.shape.shader(),
        custom.unwrap_or(include_str!("../../../shaders/laws/absent/custom.wgsl")),
        if model.is_plain() {
            include_str!("../../../shaders/extras/absent.wgsl")
        } else {
            include_str!("../../../shaders/extras/present.wgsl")
        },
    ]);
    laws.extend((!model.is_plain()).then_some(recipe.extras));
    let header = constants()
        + &declare_constants(
            &[("CONTACT_SLOTS", contact_slots(model))],
            &[("FIRST_KICK", integrator::first_kick(model))],
        )
        + &walking_constants(model)
        + &walkers::declaration(model)
        + &figure_source()
        + &kernels.declarations()
        + &model_struct(model)
        + &declarations(recipe, kernels);
    let parts = [&[header.as_str()], SHARED, &[kernels.partners()], &laws, &[recipe.file]].concat();
    parts.join("\n")
}

/// The WGSL of a figure and its form, which the drawing shaders share.
pub fn figure_source() -> String {
    let bits = [
        ("BODY_TYPE", Form::BODY_TYPE),
        ("FALLEN", Form::FALLEN),
        ("SHAPE_SHIFT", Form::SHAPE_SHIFT),
    ];
    let table =
        BodyType::PROPORTIONS.map(|[torso, shoulder]| format!("vec2f({torso:?}, {shoulder:?})"));
    declare_constants(&bits, &[])
        + &format!("const PROPORTIONS = array({});\n", table.join(", "))
        + include_str!("../../../shaders/shared/figure.wgsl")
}

fn on_device(model: &Model) -> impl Iterator<Item = &Block> {
    model.blocks.iter().filter(|block| !block.law.shader.is_empty())
}

/// The contents of the `model` uniform. Values stay out of the source, so one pipeline serves all.
pub fn model_values(model: &Model) -> Vec<f32> {
    on_device(model).flat_map(|block| &block.values).map(|&value| value as f32).collect()
}

fn model_struct(model: &Model) -> String {
    let fields = on_device(model).flat_map(|block| {
        block
            .law
            .parameters
            .iter()
            .map(|p| format!("    {}_{}: f32,\n", block.law.slot.key(), p.name))
    });
    format!("struct Model {{\n{}}}\n", fields.collect::<String>())
}

/// Every buffer is declared, so that shared functions compile; only those of the recipe are bound.
fn declarations(recipe: &Recipe, kernels: Kernels) -> String {
    let copies = kernels.copies_uniforms && recipe.file.contains("fetch_uniforms()");
    let (mut source, mut fetches) = (String::new(), String::new());
    for &buffer in Buffer::ALL {
        let (name, wgsl_type) = buffer.declaration();
        let (space, bound) = match recipe.binding(buffer) {
            Some(Binding::Uniform) if copies => {
                source += &format!("var<private> {name}: {wgsl_type};\n");
                fetches += &format!("    {name} = bound_{name};\n");
                ("uniform", "bound_")
            }
            Some(Binding::Uniform) => ("uniform", ""),
            Some(Binding::Storage { read_only: true }) => ("storage, read", ""),
            _ => ("storage, read_write", ""),
        };
        source += &format!(
            "@group(0) @binding({}) var<{space}> {bound}{name}: {wgsl_type};\n",
            buffer as u32
        );
    }
    source + &format!("fn fetch_uniforms() {{\n{fetches}}}\n")
}

fn constants() -> String {
    let whole = [
        ("PROMPT_EVENTS", PROMPT_EVENTS as u32),
        ("ROW_GROUPS", ROW_GROUPS),
        ("SCAN_GROUP", SCAN_GROUP),
        ("SCAN_BLOCK", SCAN_BLOCK),
        ("APPROACH", Zone::APPROACH),
        ("PATIENT", Order::PATIENT),
        ("FOR_PEOPLE", Size::People as u32),
        ("FOR_LANES", Size::Lanes as u32),
        ("FOR_SORTING", Size::Sorting as u32),
        ("FOR_BUCKETS", Size::Buckets as u32),
        ("FOR_NODES", Size::Nodes as u32),
        ("FELL", Event::FELL),
        ("HELD_UP", Event::HELD_UP),
        ("SCENERY", Wall::SCENERY),
        ("RAYS", vision::RAYS as u32),
        ("DIRECTIONS", continuum::DIRECTIONS as u32),
        ("STATIONS", shoulders::STATIONS),
        ("ATTEMPTS", Entrant::ATTEMPTS),
        ("NEW", Walker::NEW),
        ("SETTLING", Walker::SETTLING),
        ("GONE", Walker::GONE),
        ("BESIDE_WALL", Walker::BESIDE_WALL),
        ("NEAR_MARK", Walker::NEAR_MARK),
        ("IN_THE_OPEN", Walker::IN_THE_OPEN),
        ("CLEARANCE_SHIFT", Walker::CLEARANCE_SHIFT),
        ("LASTING", Walker::LASTING),
        ("ENTERED", Event::ENTERED),
        ("CROSSED_FORWARD", Event::CROSSED_FORWARD),
        ("CROSSED_BACKWARD", Event::CROSSED_BACKWARD),
        ("ARRIVED", Event::ARRIVED),
        ("HELD", Walker::HELD),
        ("GHOST", Body::GHOST),
        ("GHOST_SHIFT", Body::GHOST_SHIFT),
        ("MOST_GHOSTS", Body::MOST_GHOSTS),
        ("SLOPE", Zone::SLOPE),
        ("PAST_JOIN", Zone::PAST_JOIN),
        ("NEAR_JOIN", Zone::NEAR_JOIN),
        ("DOOR", Zone::DOOR),
        ("FACE", Wall::FACE),
        ("ONE_SIDED", Wall::ONE_SIDED),
        ("OPAQUE", Wall::OPAQUE),
    ];
    let real = [
        ("TICK", TICK),
        ("LONGEST_MOVE", LONGEST_MOVE),
        ("MIN_CLEARANCE", Wall::MIN_CLEARANCE),
        ("RUNAWAY_SPEED", RUNAWAY_SPEED),
        ("SETTLING_SPEED", Walker::SETTLING_SPEED),
        ("SETTLED_OVERLAP", Walker::SETTLED_OVERLAP),
        ("CLEARANCE_STEP", Walker::CLEARANCE_STEP),
        ("GONE_RADIUS", Body::GONE),
        ("RIDGE", RIDGE),
        ("ASIDE", anticipation::ASIDE),
        ("CLEAR", anticipation::CLEAR),
        ("PARTING", extras::PARTING),
        ("WHOLE_WEIGHT", extras::WHOLE_WEIGHT),
        ("MOST_DEPOSITED", extras::MOST_DEPOSITED),
        ("LEAST_OPEN", LEAST_OPEN),
        ("DIRECTION_SPACING", continuum::DIRECTION_SPACING),
        ("MOST_EXPONENT", repulsion::MOST_EXPONENT),
        ("MOST_SHIFT", separation::MOST_SHIFT),
        ("FLANKING", shoulders::FLANKING),
        ("LEAST_NARROWER", shoulders::LEAST_NARROWER),
        ("MOST_SPIN", turning::MOST_SPIN),
        ("FREE", vision::FREE),
        ("LEAST_GAIN", vision::LEAST_GAIN),
    ];
    declare_constants(&whole, &real)
}

fn walking_constants(model: &Model) -> String {
    let whole = [
        ("URGENCY", Gait::URGENCY),
        ("PUSHING", Urgency::Pushing as u32),
        ("ON_STAIR", Gait::ON_STAIR),
        ("RIDING", Gait::RIDING),
        ("IS_HELD_UP", Gait::HELD_UP),
        ("OWN_PATH", Gait::OWN_PATH),
        ("DIRECT", Gait::DIRECT),
        ("BOARDING", Gait::BOARDING),
        ("GUIDED", Gait::GUIDED),
        ("STANDING", Gait::STANDING),
        ("SWAY_PERIOD", walking::SWAY_PERIOD),
        ("TO_SPOT", Order::TO_SPOT),
        ("DETOUR_INTERVAL", detours::INTERVAL),
        ("RAY_COUNT", detours::RAY_COUNT as u32),
        ("RAY_SAMPLES", detours::RAY_SAMPLES as u32),
    ];
    let real = [
        ("DENSITY_UNIT", Gait::DENSITY_UNIT),
        ("HELD_UP_SHARE", Gait::HELD_UP_SHARE),
        ("BOARDING_LENGTH", Gait::BOARDING_LENGTH),
        ("BREADTH", walking::breadths(model)[0]),
        ("WALL_BREADTH", walking::breadths(model)[1]),
        ("FELLOW_FADE", walking::FADES[0]),
        ("STRANGER_FADE", walking::FADES[1]),
        ("STANDING_FADE", walking::FADES[2]),
        ("ARMS_LENGTH", walking::ARMS_LENGTH),
        ("STRANGER_MARGIN", walking::STRANGER_MARGIN),
        ("RIDING_TIME_GAP", walking::RIDING_TIME_GAP),
        ("RIDING_GAP", walking::RIDING_GAP),
        ("CREEP", walking::CREEP),
        ("STANDSTILL", walking::STANDSTILL),
        ("MOST_AROUND", walking::MOST_AROUND),
        ("HURRYING_RANK", walking::HURRYING_RANK),
        ("SPURT", walking::SPURT),
        ("WALL_SIGHT", walking::WALL_SIGHT),
        ("PERSONAL_SPACE", walking::PERSONAL_SPACE),
        ("MERGING_RANGE", walking::MERGING_RANGE),
        ("MERGING_TIME", walking::MERGING_TIME),
        ("MERGING_AT_REST", walking::MERGING_AT_REST),
        ("MERGING_SPAN", walking::MERGING_SPAN),
        ("STRANGER_COSINE", walking::STRANGER_COSINE),
        ("RANK_PRIOR", walking::RANK_PRIOR),
        ("RANK_QUIRK", walking::RANK_QUIRK),
        ("USUAL_SPEED", USUAL_SPEED),
        ("TURNING_TIME", detours::TURNING_TIME),
        ("RAY_SPACING", detours::RAY_SPACING),
        ("PARTING_SINE", detours::PARTING_SINE),
        ("WALL_BERTH", detours::WALL_BERTH),
        ("WALL_COST", detours::WALL_COST),
        ("WALL_DENSITY", detours::WALL_DENSITY),
        ("SAMPLE_REACH", detours::SAMPLE_REACH),
        ("NO_TURN_WITHIN", detours::WALL_FADE[0]),
        ("FULL_TURN_FROM", detours::WALL_FADE[1]),
    ];
    if model.has_walking() { declare_constants(&whole, &real) } else { String::new() }
}

pub fn declare_constants(whole: &[(&str, u32)], real: &[(&str, f32)]) -> String {
    let whole = whole.iter().map(|(name, value)| format!("const {name} = {value}u;\n"));
    whole.chain(real.iter().map(|(name, value)| format!("const {name} = {value:?}f;\n"))).collect()
}
