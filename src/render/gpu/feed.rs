//! Getting a playback's people to where the painter reads them.

use std::sync::Arc;

use bytemuck::Zeroable;
use glam::IVec2;
use wgpu::BufferUsages;

use super::pipelines::{Pipelines, bind, dispatch, storage};
use crate::engine::{DeviceCrowd, Figure};
use crate::error::Result;
use crate::playback::Playback;
use crate::render::trails::{ROWS, Ring};
use crate::render::view::View;

/// The crowd at one moment. Its buffers hold that moment until the feed takes the next.
#[derive(Clone)]
pub struct Shot {
    pub crowd: DeviceCrowd,
    pub(super) ring: Ring,
    pub(super) points: wgpu::Buffer,
}

pub struct Feed {
    pipelines: Arc<Pipelines>,
    people: usize,
    /// For figures that come from the host. The GPU engine never needs it.
    pub(super) upload: Option<wgpu::Buffer>,
    /// As last asked for. The window may paint the buffer again at any time.
    with_contact: bool,
    ring: Ring,
    points: wgpu::Buffer,
    view: wgpu::Buffer,
}

impl Feed {
    /// For so many people in all.
    pub fn new(pipelines: Arc<Pipelines>, people: usize) -> Result<Self> {
        let (device, ring) = (&pipelines.device, Ring::new(people));
        device.admit(("figures", (people * size_of::<Figure>()) as u64)).map_err(|_| {
            device
                .error(format!("{people} people are too many to draw; throng render can draw them"))
        })?;
        let points = storage(device, "trails", (ROWS * ring.columns) as usize * size_of::<IVec2>());
        let usage = BufferUsages::UNIFORM | BufferUsages::COPY_DST;
        let view = device.buffer("view", size_of::<View>() as u64, usage);
        Ok(Self { pipelines, people, upload: None, with_contact: false, ring, points, view })
    }

    pub fn end_trails(&mut self) {
        self.ring.filled = 0;
    }

    /// The playback's people as they are now. If `traces`, they are added to the trails.
    pub fn take(
        &mut self,
        playback: &mut dyn Playback,
        with_contact: bool,
        traces: bool,
    ) -> Result<Shot> {
        self.with_contact = with_contact;
        let device = &self.pipelines.device;
        let crowd = match playback.figures_on_device(with_contact)? {
            Some(crowd) => crowd,
            None => {
                let figures = playback.figures(with_contact)?;
                let bytes = self.people * size_of::<Figure>();
                let buffer = self.upload.get_or_insert_with(|| storage(device, "figures", bytes));
                device.queue.write_buffer(buffer, 0, bytemuck::cast_slice(&figures));
                // Sent now, so that uploads do not pile up while the window is hidden.
                device.submit(device.encoder());
                DeviceCrowd { figures: buffer.clone(), count: figures.len() as u32 }
            }
        };
        if traces {
            self.add_to_trails(playback.time(), &crowd);
        } else {
            self.end_trails();
        }
        self.pipelines.device.check()?;
        Ok(Shot { crowd, ring: self.ring, points: self.points.clone() })
    }

    /// Adds the playback's people to the trails, for no frame.
    pub fn trace(&mut self, playback: &mut dyn Playback) -> Result<()> {
        self.take(playback, self.with_contact, true).map(drop)
    }

    fn add_to_trails(&mut self, time: f64, crowd: &DeviceCrowd) {
        let Pipelines { device, trace, .. } = &*self.pipelines;
        let bytes = |points: usize| (points * size_of::<IVec2>()) as u64;
        let start = self.ring.turn_to(time);
        let view = View { ring: self.ring, figures: crowd.count, ..View::zeroed() };
        device.queue.write_buffer(&self.view, 0, bytemuck::bytes_of(&view));
        let mut encoder = device.encoder();
        encoder.clear_buffer(&self.points, bytes(start), Some(bytes(self.ring.columns as usize)));
        let entries = [bind(0, &self.view), bind(1, &crowd.figures), bind(4, &self.points)];
        dispatch(device, &mut encoder, trace, &entries, crowd.count);
        device.submit(encoder);
    }
}
