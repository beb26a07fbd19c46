//! Snapshots, from the device's buffers and back into them.

use bytemuck::cast_slice;

use super::buffers::Buffer;
use super::{GpuEngine, site, walkers};
use crate::engine::{Snapshot, State};
use crate::error::Result;
use crate::population::Lane;

impl GpuEngine {
    pub(super) fn read_snapshot(&mut self) -> Result<Snapshot> {
        if !self.queued.is_empty() {
            return Err(self.device.error("it has gone past a snapshot that was not announced"));
        }
        let (clock, count) = (self.clock, self.clock.count as usize);
        let bytes: Vec<u8> =
            self.download(Buffer::Walkers, count * walkers::size(&self.world.model))?;
        let (motion, bodies) =
            (self.download(Buffer::Motion, count)?, self.download(Buffer::Bodies, count)?);
        let lanes: Vec<Lane> =
            self.download(Buffer::Lanes, self.world.population.inflow.lanes.len())?;
        let nodes = self.world.coverage.as_ref().map_or(0, |coverage| coverage.nodes.len());
        let nodes: Vec<site::Node> = self.download(Buffer::Nodes, nodes)?;
        Ok(Snapshot {
            clock,
            state: State { motion, bodies, ..walkers::split(&bytes, &self.world.model) },
            starts: self.download(Buffer::Starts, clock.folding.buckets as usize + 1)?,
            entrants: lanes.iter().map(|lane| lane.next).collect(),
            pressures: nodes.iter().map(|node| node.pressure).collect(),
        })
    }

    pub(super) fn write_snapshot(&mut self, snapshot: &Snapshot) -> Result<()> {
        self.clock = snapshot.clock;
        self.write_clock();
        let lanes = self.world.population.inflow.lanes_at(&snapshot.entrants);
        let mut nodes = site::nodes(&self.world);
        nodes.iter_mut().zip(&snapshot.pressures).for_each(|(node, &from)| node.pressure = from);
        for (buffer, bytes) in [
            (Buffer::Starts, cast_slice(&snapshot.starts)),
            (Buffer::Lanes, cast_slice(&lanes)),
            (Buffer::Nodes, cast_slice(&nodes)),
        ] {
            self.device.upload(&self.buffers[buffer], bytes)?;
        }
        self.device.check()
    }
}
