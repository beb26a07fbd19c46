//! Where people come from on their way to each exit and waypoint.

use glam::{DVec2, IVec2};
use indexmap::IndexSet;

use crate::geometry::{Region, Sampler, Site};
use crate::random::{Purpose, Stream};
use crate::scenario::format::Document;
use crate::scenario::journey::Step;

/// The places that stand for one origin.
const PLACES: usize = 5;

/// A source or a waypoint, by its index.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Origin {
    Source(usize),
    Waypoint(usize),
}

/// For each exit and then each waypoint, the last stops of those who may go there.
pub fn of_targets(document: &Document) -> Vec<IndexSet<Origin>> {
    let mut origins = vec![IndexSet::new(); document.targets.len() + document.waypoints.len()];
    for (index, source) in document.sources.iter().enumerate() {
        follow(
            document,
            (&source.journey, &source.target),
            [Origin::Source(index)].into(),
            &mut origins,
        );
    }
    origins
}

/// Follows a journey from some stops. Returns the last stops of those who then go on.
fn follow(
    document: &Document,
    (steps, targets): (&[Step], &[String]),
    mut stops: IndexSet<Origin>,
    origins: &mut [IndexSet<Origin>],
) -> IndexSet<Origin> {
    for step in steps {
        if !step.to.is_empty() {
            let waypoints = step.to.iter().filter_map(|name| document.waypoints.get_index_of(name));
            for waypoint in waypoints.clone() {
                origins[document.targets.len() + waypoint].extend(&stops);
            }
            stops = waypoints.map(Origin::Waypoint).collect();
        } else if !step.choose.is_empty() {
            let branches =
                step.choose.iter().map(|branch| (&branch.journey[..], &branch.target[..]));
            stops = branches
                .flat_map(|branch| follow(document, branch, stops.clone(), origins))
                .collect();
        }
    }
    for target in targets.iter().filter_map(|name| document.targets.get_index_of(name)) {
        origins[target].extend(&stops);
    }
    if targets.is_empty() { stops } else { IndexSet::new() }
}

impl Origin {
    /// A few places in it, whatever the seed. There are none if it lies off its floor.
    pub fn places(self, document: &Document, site: &Site) -> Vec<IVec2> {
        let spread = |area: Region| {
            let mut random = Stream::new(0, Purpose::Placement, 0);
            let sampler = (!area.is_empty()).then(|| Sampler::new(&area));
            Vec::from_iter((0..PLACES).filter_map(|_| Some(sampler.as_ref()?.draw(&mut random))))
        };
        let points: Vec<DVec2> = match self {
            Self::Waypoint(index) => {
                spread(site.targets[site.exits + index].intersection(&site.walkable))
            }
            Self::Source(index) => {
                let source = &document.sources[index];
                let (floor, given) = (
                    document.floor(source.floor.as_deref()),
                    source.positions.as_deref().unwrap_or_default(),
                );
                let given = given.iter().step_by(given.len().div_ceil(PLACES).max(1));
                let area = source
                    .area
                    .iter()
                    .flat_map(|area| site.walkable_part((area, floor), false, "", &mut Vec::new()));
                given
                    .filter_map(|&point| site.on_panel(point.into(), floor))
                    .chain(area.flat_map(spread))
                    .collect()
            }
        };
        points.into_iter().map(|point| site.lattice.snap(point)).collect()
    }
}
