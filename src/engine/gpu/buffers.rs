//! The device's buffers: what the shaders call them, their sizes, and reading them back.

use std::borrow::Cow;

use bytemuck::{Pod, bytes_of, cast_slice};
use glam::Vec2;
use wgpu::BufferUsages as Usage;

use super::device::Device;
use super::shader::{ROW_GROUPS, SCAN_BLOCK, contact_slots, model_values};
use super::{site, walkers};
use crate::engine::state::{Motion, Walker};
use crate::engine::{Clock, Event, Figure, Order, Probe, Sample, State, Tally};
use crate::error::Result;
use crate::population::Body;
use crate::world::World;

const _: () = assert!(size_of::<Sample>() <= size_of::<Walker>());

/// Events that come back with the clock. More end the batch, and take a second round trip.
pub const PROMPT_EVENTS: usize = 8192;

macro_rules! buffers {
    ($($(#[$doc:meta])* $variant:ident => $name:literal: $type:literal,)*) => {
        /// A buffer's number is its binding.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Buffer { $($(#[$doc])* $variant,)* }

        impl Buffer {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// Its name and type in WGSL.
            pub fn declaration(self) -> (&'static str, &'static str) {
                match self { $(Self::$variant => ($name, $type),)* }
            }
        }
    };
}

buffers! {
    Setup => "setup": "Setup",
    /// The values of the model's parameters.
    Model => "model": "Model",
    /// A uniform, except to the passes that write it.
    Clock => "clock": "Clock",
    Frame => "frame": "Frame",
    Tally => "tally": "Tally",
    /// The sizes of the indirect dispatches.
    Dispatches => "dispatches": "array<vec4u>",
    Site => "site": "array<vec4u>",
    Directions => "directions": "array<u32>",
    Entrants => "entrants": "array<Entrant>",
    Lanes => "lanes": "array<Lane>",
    /// At the end of the last step.
    Motion => "motion": "array<Motion>",
    /// After the drift: new positions, and velocities at the half step.
    Moved => "moved": "array<Motion>",
    Bodies => "bodies": "array<Body>",
    Walkers => "walkers": "array<Walker>",
    SortedBodies => "sorted_bodies": "array<Body>",
    SortedWalkers => "sorted_walkers": "array<Walker>",
    /// People in each bucket; all zero between sorts.
    Counts => "counts": "array<atomic<u32>>",
    /// Where each bucket's people start.
    Starts => "starts": "array<u32>",
    BlockSums => "block_sums": "array<u32>",
    /// IDs, by bucket.
    Members => "members": "array<u32>",
    /// Who might be touched before the next sort: everyone's first, then everyone's second, and
    /// so on, so that neighbouring threads read neighbouring words.
    Contacts => "contacts": "array<u32>",
    Nodes => "nodes": "array<Node>",
    Events => "events": "array<Event>",
    /// In the memory of the sorted walkers, which is idle between sorts.
    Samples => "samples": "array<Sample>",
    /// In that memory too, unless the world is watched: the window draws from it during the next steps.
    Figures => "figures": "array<Figure>",
    /// It holds people only if the world is watched.
    Watch => "watch": "Watch",
    /// By ID, if the world is guided.
    Orders => "orders": "array<Order>",
    /// Where each person is in the arrays, by ID, if there are joins.
    Slots => "slots": "array<u32>",
}

impl Buffer {
    /// Whether it is bound as a uniform where it is only read.
    pub fn is_uniform(self) -> bool {
        matches!(self, Self::Setup | Self::Model | Self::Clock | Self::Frame)
    }
}

/// After the prompt ones, everyone can still arrive in one step, and many cross lines.
pub fn event_capacity(world: &World) -> u32 {
    PROMPT_EVENTS as u32 + world.planned() + 65_536
}

/// Each buffer's size in bytes, and what it starts with.
pub struct Contents<'a>(Vec<(u64, Cow<'a, [u8]>)>, pub site::Sections);

impl<'a> Contents<'a> {
    pub fn new(world: &'a World, state: &'a State, clock: &'a Clock) -> Self {
        let (setup, site) = site::pack(world);
        let people = setup.capacity as usize;
        let watched = people * usize::from(world.is_watched);
        let walker = walkers::size(&world.model);
        // The most that any folding has, in whole workgroups and whole rows of them.
        let buckets = setup.cells.folding(setup.capacity).buckets + setup.cells.size.x;
        let blocks = buckets / SCAN_BLOCK + 1;
        let blocks = blocks.next_multiple_of(blocks.min(ROW_GROUPS)) as usize;
        let owned = |bytes: &[u8]| (0, Cow::Owned(bytes.to_vec()));
        let filled = |size: usize, bytes: &'a [u8]| (size, Cow::Borrowed(bytes));
        let empty = |size: usize| filled(size, &[]);
        let each = Buffer::ALL.iter().map(|buffer| match buffer {
            Buffer::Setup => owned(bytes_of(&setup)),
            Buffer::Model => owned(cast_slice(&model_values(&world.model))),
            Buffer::Clock => filled(0, bytes_of(clock)),
            Buffer::Frame | Buffer::Dispatches => empty(128),
            Buffer::Tally => owned(bytes_of(&Tally::new(&world.scales))),
            Buffer::Site => owned(cast_slice(&site)),
            Buffer::Directions => filled(0, cast_slice(&world.navigation.directions)),
            Buffer::Entrants => filled(0, cast_slice(&world.population.inflow.entrants)),
            Buffer::Lanes => filled(0, cast_slice(&world.population.inflow.lanes)),
            Buffer::Motion => filled(people * size_of::<Motion>(), cast_slice(&state.motion)),
            Buffer::Moved => empty(people * size_of::<Motion>()),
            Buffer::Bodies => filled(people * size_of::<Body>(), cast_slice(&state.bodies)),
            Buffer::Walkers => (people * walker, walkers::join(state)),
            Buffer::SortedBodies => empty(people * size_of::<Body>()),
            Buffer::SortedWalkers => empty(people * walker.max(size_of::<Figure>())),
            Buffer::Nodes => owned(cast_slice(&site::nodes(world))),
            Buffer::Counts | Buffer::Starts => empty(blocks * SCAN_BLOCK as usize * 4),
            Buffer::BlockSums => empty(blocks * 4),
            Buffer::Members => empty(people * 4),
            Buffer::Contacts => empty(people * contact_slots(&world.model) as usize * 4),
            Buffer::Events => empty(setup.event_capacity as usize * size_of::<Event>()),
            Buffer::Samples => empty(0),
            Buffer::Orders => owned(cast_slice(&Order::initial(world))),
            Buffer::Slots => empty(4 * people * usize::from(world.has_joins())),
            Buffer::Figures => empty(watched * size_of::<Figure>()),
            Buffer::Watch => empty(size_of::<Probe>() + watched.max(1) * size_of::<Vec2>()),
        });
        // A binding must hold at least one element, even of a table that is empty.
        let padded = |size: usize| size.max(walkers::LARGEST).next_multiple_of(16) as u64;
        Self(
            each.map(|(size, bytes)| (padded(size.max(bytes.len())), bytes)).collect(),
            setup.sections,
        )
    }

    /// The name and size of the largest buffer.
    pub fn largest(&self) -> (&'static str, u64) {
        let sizes = Buffer::ALL
            .iter()
            .zip(&self.0)
            .map(|(buffer, (size, _))| (buffer.declaration().0, *size));
        sizes.max_by_key(|&(_, size)| size).unwrap_or_default()
    }
}

pub struct Buffers {
    all: Vec<wgpu::Buffer>,
    /// What the host maps: one for each download that can be under way, made when first needed.
    staging: [Option<wgpu::Buffer>; 2],
}

/// A copy on its way to the host.
pub struct Download {
    staging: wgpu::Buffer,
    length: u64,
    submission: wgpu::SubmissionIndex,
}

impl Download {
    /// Waits for it, and lets `take` see its bytes.
    pub fn finish<T>(self, device: &Device, take: impl FnOnce(&[u8]) -> T) -> Result<T> {
        device.inspect(&self.staging, self.length, self.submission, take)
    }
}

impl std::ops::Index<Buffer> for Buffers {
    type Output = wgpu::Buffer;

    fn index(&self, buffer: Buffer) -> &wgpu::Buffer {
        &self.all[buffer as usize]
    }
}

impl Buffers {
    pub fn new(device: &Device, contents: &Contents, is_watched: bool) -> Result<Self> {
        let mut all = Vec::new();
        for (&buffer, (size, bytes)) in Buffer::ALL.iter().zip(&contents.0) {
            if buffer == Buffer::Samples || (buffer == Buffer::Figures && !is_watched) {
                all.push(wgpu::Buffer::clone(&all[Buffer::SortedWalkers as usize]));
                continue;
            }
            let mut usage = Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST;
            usage.set(Usage::UNIFORM, buffer.is_uniform());
            usage.set(Usage::INDIRECT, buffer == Buffer::Dispatches);
            let created = device.buffer(buffer.declaration().0, *size, usage);
            device.check()?;
            device.upload(&created, bytes)?;
            all.push(created);
        }
        Ok(Self { all, staging: [None, None] })
    }

    /// Submits `encoder`, followed by a copy of so many bytes from the start of each buffer. Only
    /// the last two downloads can still be finished.
    pub fn download(
        &mut self,
        device: &Device,
        mut encoder: wgpu::CommandEncoder,
        parts: &[(Buffer, usize)],
    ) -> Result<Download> {
        let length: u64 = parts.iter().map(|&(_, bytes)| bytes as u64).sum();
        self.staging.swap(0, 1);
        let roomy = self.staging[0].take().filter(|staging| staging.size() >= length);
        // Some room to grow, so that a swelling crowd does not need a new one for each frame.
        let size = (length + length / 8).next_multiple_of(256);
        let usage = Usage::MAP_READ | Usage::COPY_DST;
        let size = size.min(device.device.limits().max_buffer_size).max(length);
        let staging = roomy
            .map_or_else(|| device.guarded(|| Ok(device.buffer("staging", size, usage))), Ok)?;
        let mut at = 0;
        for &(buffer, bytes) in parts {
            encoder.copy_buffer_to_buffer(&self[buffer], 0, &staging, at, bytes as u64);
            at += bytes as u64;
        }
        self.staging[0] = Some(staging.clone());
        Ok(Download { staging, length, submission: device.submit(encoder) })
    }

    /// Submits `encoder`, waits for it, and returns the first `count` values of a buffer.
    pub fn read<T: Pod>(
        &mut self,
        device: &Device,
        encoder: wgpu::CommandEncoder,
        buffer: Buffer,
        count: usize,
    ) -> Result<Vec<T>> {
        if count == 0 {
            return Ok(Vec::new());
        }
        let download = self.download(device, encoder, &[(buffer, count * size_of::<T>())])?;
        download.finish(device, |bytes| cast_slice(bytes).to_vec())
    }
}
