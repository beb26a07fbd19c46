//! Letting in the people whose time has come, where there is room.

use glam::{IVec2, Vec2};

use super::Step;
use super::sort::CellList;
use crate::engine::state::{Event, Motion, State, Walker};
use crate::population::{Entrant, Lane};
use crate::random::{draw, hash, step_key};
use crate::world::LONGEST_MOVE;

pub fn run(
    step: Step,
    lanes: &mut [Lane],
    cells: &CellList,
    state: &mut State,
    moved: &mut Vec<Motion>,
    events: &mut Vec<Event>,
) {
    let (entrants, tick) = (&step.world.population.inflow.entrants, step.clock.end());
    let mut proposals: Vec<(usize, &Entrant, IVec2)> = Vec::new();
    for (index, lane) in lanes.iter().enumerate().filter(|(_, lane)| lane.next < lane.end) {
        let entrant = &entrants[lane.next as usize];
        if entrant.due <= tick
            && let Some(spot) = free_spot(step, entrant, cells, state, moved)
        {
            proposals.push((index, entrant, spot));
        }
    }
    proposals.sort_by_key(|&(lane, entrant, _)| (entrant.due, lane));
    for (rank, &(lane, entrant, spot)) in proposals.iter().enumerate() {
        let mut earlier = proposals[..rank].iter();
        if earlier.any(|&(_, other, taken)| {
            overlap(step, spot, taken, entrant.body.radius + other.body.radius)
        }) {
            continue;
        }
        lanes[lane].next += 1;
        moved.push(Motion { position: spot, velocity: Vec2::ZERO });
        state.bodies.push(entrant.body);
        state.walkers.push(Walker::new(lanes[lane].field, tick.saturating_add(entrant.delay)));
        events.push(Event { tick, id: entrant.body.id, kind: Event::ENTERED, index: 0 });
    }
}

fn overlap(step: Step, a: IVec2, b: IVec2, radii: f32) -> bool {
    step.world.site.lattice.offset(a, b).length() < radii
}

fn free_spot(
    step: Step,
    entrant: &Entrant,
    cells: &CellList,
    state: &State,
    moved: &[Motion],
) -> Option<IVec2> {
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
            overlap(step, spot, moved[other].position, radius + state.bodies[other].radius)
        })
    })
}
