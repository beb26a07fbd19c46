//! The compute passes: each one's shader, buffers and size, and their order in a step.

use super::buffers::{Buffer, Buffers};
use super::device::Device;
use super::kernels::Kernels;
use super::shader::{self, ROW_GROUPS};
use crate::engine::Stage;
use crate::error::Result;
use crate::model::{Model, Slot, continuum};
use crate::world::World;

macro_rules! passes {
    ($($variant:ident)*) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Pass { $($variant,)* }

        impl Pass {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];
        }
    };
}

passes! {
    BeginBatch BeginLongSlot BeginShortSlot EndBatch
    Drift Propose Admit Count ScanBlocks ScanSums AddSums Scatter Reorder Steer
    Deposit Average SweepThere SweepBack Stress Detours Plan Neighbours Walking Forces
    Cross Mirror Guide Fixtures
    Sample Portray Probe
}

/// An entry of the buffer of dispatch sizes, which the clock's pass writes.
#[derive(Clone, Copy)]
pub enum Size {
    People,
    Lanes,
    Sorting,
    Buckets,
    Nodes,
}

/// What a pass is made of. The uniforms are bound to every pass.
pub struct Recipe {
    pub file: &'static str,
    /// What joins it unless the model is plain.
    pub extras: &'static str,
    pub entry: &'static str,
    pub reads: &'static [Buffer],
    pub writes: &'static [Buffer],
    /// `None` if the host gives the size.
    sized: Option<Size>,
}

impl Pass {
    /// The passes of a step that does not sort.
    pub fn short_slot(world: &World) -> Vec<Self> {
        let passes =
            [Self::BeginShortSlot, Self::Drift, Self::Mirror, Self::Forces, Self::Fixtures];
        passes.into_iter().filter(|pass| pass.is_needed(world)).collect()
    }

    /// The passes of a step that sorts.
    pub fn long_slot(world: &World) -> Vec<Self> {
        use Pass::*;
        let mut passes = vec![
            BeginLongSlot,
            Drift,
            Cross,
            Mirror,
            Propose,
            Admit,
            Count,
            ScanBlocks,
            ScanSums,
            AddSums,
            Scatter,
            Reorder,
            Steer,
            Guide,
            Detours,
            Deposit,
            Average,
        ];
        passes.extend([SweepThere, SweepBack].repeat(continuum::SWEEPS / 2));
        passes.extend([Stress, Plan, Neighbours, Walking, Forces, Fixtures]);
        passes.retain(|pass| pass.is_needed(world));
        passes
    }

    /// Those that are not are never compiled.
    fn is_needed(self, world: &World) -> bool {
        match self {
            Self::Propose | Self::Admit => !world.population.inflow.lanes.is_empty(),
            Self::Cross | Self::Mirror => world.has_joins(),
            Self::Guide => world.is_guided(),
            Self::Fixtures => world.has_fixtures(),
            Self::Probe => world.is_watched,
            _ => self.suits(&world.model),
        }
    }

    pub fn suits(self, model: &Model) -> bool {
        let continuum = model.block(Slot::Continuum);
        match self {
            Self::Deposit | Self::Average | Self::Stress => continuum.is_some(),
            Self::SweepThere | Self::SweepBack => {
                continuum.is_some_and(|block| block.is(&continuum::INCOMPRESSIBLE))
            }
            Self::Plan => !model.is_plain(),
            Self::Detours | Self::Walking => model.has_walking(),
            Self::Neighbours => !model.has_walking(),
            _ => true,
        }
    }

    /// What it is called among the passes that both engines have.
    pub fn stage(self) -> Stage {
        use Pass::*;
        match self {
            BeginBatch | BeginLongSlot | BeginShortSlot | EndBatch => Stage::Clock,
            Drift => Stage::Drift,
            Propose | Admit => Stage::Inflow,
            Count | ScanBlocks | ScanSums | AddSums | Scatter | Reorder => Stage::Sort,
            Steer => Stage::Steer,
            Deposit | Average | SweepThere | SweepBack | Stress => Stage::Fields,
            Cross | Mirror | Guide | Fixtures => Stage::Guide,
            Plan => Stage::Plan,
            Detours => Stage::Detours,
            Neighbours | Walking => Stage::Neighbours,
            Forces => Stage::Forces,
            Sample | Portray | Probe => Stage::Frames,
        }
    }

    /// No pass may bind more than 8 storage buffers, WebGPU's default limit.
    #[rustfmt::skip]
    pub fn recipe(self) -> Recipe {
        use Buffer::*;
        macro_rules! wgsl {
            ($name:literal) => { include_str!(concat!("../../../shaders/passes/", $name, ".wgsl")) };
        }
        let [people, lanes, sorting, buckets, nodes] = [Size::People, Size::Lanes, Size::Sorting, Size::Buckets, Size::Nodes].map(Some);
        let extras = match self {
            Self::Drift => include_str!("../../../shaders/extras/turn.wgsl"),
            Self::Plan => include_str!("../../../shaders/extras/rays.wgsl"),
            Self::Forces => include_str!("../../../shaders/extras/loads.wgsl"),
            Self::Cross | Self::Mirror | Self::Fixtures => include_str!("../../../shaders/extras/guided.wgsl"),
            _ => "",
        };
        let pass = |file, entry, sized, reads, writes| Recipe { file, extras, entry, reads, writes, sized };
        match self {
            Self::BeginBatch => pass(wgsl!("clock"), "begin_batch", None, &[], &[Clock, Tally]),
            Self::BeginLongSlot => pass(wgsl!("clock"), "begin_long_slot", None, &[], &[Clock, Tally, Dispatches]),
            Self::BeginShortSlot => pass(wgsl!("clock"), "begin_short_slot", None, &[], &[Clock, Tally, Dispatches]),
            Self::EndBatch => pass(wgsl!("clock"), "end_batch", None, &[], &[Clock, Tally]),
            Self::Drift => pass(wgsl!("drift"), "drift", people, &[Site, Motion], &[Moved, Bodies, Walkers, Tally, Events]),
            Self::Propose => pass(wgsl!("propose"), "propose", lanes, &[Site, Entrants, Starts, Moved, Bodies], &[Lanes, Tally]),
            Self::Admit => pass(wgsl!("admit"), "admit", lanes, &[Entrants], &[Lanes, Moved, Bodies, Walkers, Tally, Events]),
            Self::Count => pass(wgsl!("count"), "count_buckets", sorting, &[Moved, Bodies], &[Counts, Tally]),
            Self::ScanBlocks => pass(wgsl!("scan_blocks"), "scan_blocks", buckets, &[], &[Counts, Starts, BlockSums]),
            Self::ScanSums => pass(wgsl!("scan_sums"), "scan_sums", None, &[], &[BlockSums, Clock, Tally]),
            Self::AddSums => pass(wgsl!("add_sums"), "add_sums", buckets, &[BlockSums], &[Starts]),
            Self::Scatter => pass(wgsl!("scatter"), "scatter", sorting, &[Moved, Bodies, Starts], &[Counts, Members]),
            Self::Reorder => pass(wgsl!("reorder"), "reorder", sorting, &[Moved, Bodies, Walkers, Starts, Members], &[Motion, SortedBodies, SortedWalkers]),
            Self::Steer => pass(wgsl!("steer"), "steer", sorting, &[Site, Directions, Motion, SortedBodies, SortedWalkers], &[Moved, Bodies, Walkers]),
            Self::Deposit => pass(wgsl!("fields"), "deposit", sorting, &[Moved], &[Nodes]),
            Self::Average => pass(wgsl!("fields"), "average", nodes, &[], &[Nodes]),
            Self::SweepThere => pass(wgsl!("fields"), "sweep_there", nodes, &[], &[Nodes]),
            Self::SweepBack => pass(wgsl!("fields"), "sweep_back", nodes, &[], &[Nodes]),
            Self::Stress => pass(wgsl!("fields"), "find_stress", nodes, &[], &[Nodes]),
            Self::Plan => pass(wgsl!("plan"), "plan", sorting, &[Site, Starts, Moved, Bodies], &[Walkers, Nodes, Tally]),
            Self::Neighbours => pass(wgsl!("neighbours"), "neighbours", sorting, &[Site, Starts, Moved, Bodies], &[Walkers, Contacts, Tally, Watch]),
            Self::Detours => pass(wgsl!("detours"), "detours", sorting, &[Site, Directions, Starts, Moved, Bodies], &[Walkers, Tally]),
            Self::Walking => pass(wgsl!("walking"), "walking", sorting, &[Site, Starts, Moved, Bodies], &[Walkers, Contacts, Tally]),
            Self::Forces => pass(wgsl!("forces"), "forces", people, &[Site, Starts, Moved, Bodies, Contacts], &[Motion, Walkers, Tally]),
            Self::Cross => pass(wgsl!("joins"), "cross_joins", sorting, &[Site], &[Moved, Bodies, Walkers, Tally]),
            Self::Mirror => pass(wgsl!("mirror"), "mirror", people, &[Bodies, Slots], &[Moved, Walkers]),
            Self::Guide => pass(wgsl!("guide"), "guide", sorting, &[Site, Directions, Moved, Orders], &[Bodies, Walkers, Slots]),
            Self::Fixtures => pass(wgsl!("fixtures"), "fixtures", people, &[Site, Moved, Bodies, Orders], &[Motion, Walkers, Tally, Events]),
            Self::Sample => pass(wgsl!("sample"), "take_sample", None, &[Site, Motion, Bodies, Walkers], &[Samples]),
            Self::Portray => pass(wgsl!("portray"), "portray", None, &[Site, Starts, Motion, Moved, Bodies, Walkers, Contacts], &[Figures]),
            Self::Probe => pass(wgsl!("portray"), "probe", None, &[Site, Starts, Motion, Moved, Bodies, Walkers, Contacts], &[Watch]),
        }
    }
}

impl Recipe {
    /// How the pass binds a buffer, if it does.
    pub fn binding(&self, buffer: Buffer) -> Option<wgpu::BufferBindingType> {
        if self.writes.contains(&buffer) || self.reads.contains(&buffer) {
            Some(wgpu::BufferBindingType::Storage { read_only: self.reads.contains(&buffer) })
        } else {
            buffer.is_uniform().then_some(wgpu::BufferBindingType::Uniform)
        }
    }
}

/// Every pass that a world needs, ready to be encoded.
pub struct Passes(Vec<Option<(wgpu::ComputePipeline, wgpu::BindGroup)>>);

impl Passes {
    pub fn new(
        device: &Device,
        world: &World,
        buffers: &Buffers,
        kernels: Kernels,
    ) -> Result<Self> {
        let model = &world.model;
        let texture = kernels.texture(device, super::site::capacity(world));
        let prepare = |pass: Pass| {
            let recipe = pass.recipe();
            let (mut layout, mut entries) = (Vec::new(), Vec::new());
            for &buffer in Buffer::ALL {
                let (Some(ty), binding) = (recipe.binding(buffer), buffer as u32) else { continue };
                let ty = wgpu::BindingType::Buffer {
                    ty,
                    has_dynamic_offset: false,
                    min_binding_size: None,
                };
                layout.push(wgpu::BindGroupLayoutEntry {
                    binding,
                    visibility: wgpu::ShaderStages::COMPUTE,
                    ty,
                    count: None,
                });
                entries.push(wgpu::BindGroupEntry {
                    binding,
                    resource: buffers[buffer].as_entire_binding(),
                });
            }
            if let (Some(view), Some(entry)) = (&texture, Kernels::texture_binding(pass)) {
                let resource = wgpu::BindingResource::TextureView(view);
                entries.push(wgpu::BindGroupEntry { binding: entry.binding, resource });
                layout.push(entry);
            }
            let source = shader::assemble(&recipe, model, kernels);
            let pipeline = device.pipeline(source, recipe.entry, &layout);
            device.check()?;
            let layout = &pipeline.get_bind_group_layout(0);
            let descriptor =
                wgpu::BindGroupDescriptor { label: Some(recipe.entry), layout, entries: &entries };
            let group = device.device.create_bind_group(&descriptor);
            device.check().map(|()| (pipeline, group))
        };
        let each =
            Pass::ALL.iter().map(|&pass| pass.is_needed(world).then(|| prepare(pass)).transpose());
        each.collect::<Result<_>>().map(Self)
    }

    /// `groups` is the number of workgroups, for a pass that the device does not size.
    pub fn encode(
        &self,
        compute: &mut wgpu::ComputePass,
        pass: Pass,
        buffers: &Buffers,
        groups: u32,
    ) {
        let (pipeline, group) =
            self.0[pass as usize].as_ref().expect("only passes that are needed run");
        compute.set_pipeline(pipeline);
        compute.set_bind_group(0, group, &[]);
        match pass.recipe().sized {
            Some(sized) => compute
                .dispatch_workgroups_indirect(&buffers[Buffer::Dispatches], 16 * sized as u64),
            None => {
                compute.dispatch_workgroups(groups.min(ROW_GROUPS), groups.div_ceil(ROW_GROUPS), 1)
            }
        }
    }
}
