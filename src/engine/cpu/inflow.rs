//! Letting in the people whose time has come, where there is room.

use glam::{IVec2, Vec2};
use rayon::prelude::*;

use super::Step;
use super::crowd::{Crowd, locate};
use super::sort::CellList;
use crate::engine::extras::Extra;
use crate::engine::gait::Gait;
use crate::engine::state::{Event, Motion, Walker};
use crate::population::{Entrant, Lane};
use crate::random::{draw, hash, step_key};
use crate::simd::LANES;
use crate::world::LONGEST_MOVE;

/// Lanes in a unit of work.
const LEAST_LANES: usize = 64;

/// The head of a lane, and the free spot that they found.
struct Proposal<'a> {
    lane: usize,
    entrant: &'a Entrant,
    spot: IVec2,
}

pub fn run(
    step: Step,
    lanes: &mut [Lane],
    cells: &CellList,
    crowd: &mut Crowd,
    events: &mut Vec<Event>,
) {
    let (entrants, tick) = (&step.world.population.inflow.entrants, step.clock.end());
    let propose = |(lane, queue): (usize, &Lane)| {
        let entrant = entrants[queue.next as usize..queue.end as usize]
            .first()
            .filter(|head| head.due <= tick)?;
        Some(Proposal { lane, entrant, spot: free_spot(step, entrant, cells, crowd)? })
    };
    let mut proposals: Vec<Proposal> =
        lanes.par_iter().with_min_len(LEAST_LANES).enumerate().filter_map(propose).collect();
    // Of two who want the same ground, the earlier gets it. In order of x, rivals are close by.
    proposals.par_sort_unstable_by_key(|proposal| (proposal.spot.x, proposal.lane));
    let width = (2.0 * step.world.scales.widest * step.world.site.lattice.per_metre) as i32 + 1;
    let is_first = |own: &&Proposal| {
        let from = proposals.partition_point(|other| other.spot.x < own.spot.x - width);
        let mut rivals =
            proposals[from..].iter().take_while(|other| other.spot.x <= own.spot.x + width);
        !rivals.any(|other| {
            (other.entrant.due, other.lane) < (own.entrant.due, own.lane)
                && overlap(
                    step,
                    own.spot,
                    other.spot,
                    own.entrant.body.radius + other.entrant.body.radius,
                )
        })
    };
    let admitted: Vec<&Proposal> =
        proposals.par_iter().with_min_len(LEAST_LANES).filter(is_first).collect();
    let first = crowd.count;
    crowd.resize(first + admitted.len());
    for (person, &Proposal { lane, entrant, spot }) in (first..).zip(admitted) {
        lanes[lane].next += 1;
        let walker = Walker::new(entrant.field, tick.saturating_add(entrant.delay));
        crowd.put(person, Motion { position: spot, velocity: Vec2::ZERO }, entrant.body, walker);
        crowd.put_extra(person, Extra::new(entrant.form));
        crowd.put_gait(person, Gait::new(entrant.urgency));
        events.push(Event { tick, id: entrant.body.id, kind: Event::ENTERED, index: 0 });
    }
}

fn overlap(step: Step, a: IVec2, b: IVec2, radii: f32) -> bool {
    step.world.site.lattice.offset(a, b).length() < radii
}

fn free_spot(step: Step, entrant: &Entrant, cells: &CellList, crowd: &Crowd) -> Option<IVec2> {
    let (world, radius) = (step.world, entrant.body.radius);
    // People have moved on since they were sorted into cells.
    let range = radius + world.scales.widest + world.scales.slack + LONGEST_MOVE;
    let bits = draw(step_key(!world.seed, step.clock.end()), entrant.body.id);
    let pick =
        |attempt: u32| entrant.first_spot + hash(bits.wrapping_add(attempt)) % entrant.spot_count;
    let mut spots = (0..Entrant::ATTEMPTS.min(entrant.spot_count))
        .map(|k| world.population.inflow.spots[pick(k) as usize]);
    spots.find(|&spot| {
        let mut others = cells.around(spot, spot, range).flatten();
        !others.any(|other| {
            let (motions, lane) = locate(&crowd.motions, other);
            overlap(
                step,
                spot,
                motions.position(lane),
                radius + crowd.bodies[other / LANES].radius[lane],
            )
        })
    })
}
