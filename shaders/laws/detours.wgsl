// Steering round congestion. Twin of `model/detours.rs`, and of `Lookout` in `engine/cpu/detours.rs`.

const HAS_DETOURS = true;

// How far a unit vector leads before it is a berth from a wall, up to the range, m.
fn ray_length(lookout: Lookout, ray: vec2f) -> f32 {
    var least = model.detours_range + WALL_BERTH;
    let items = list_length(setup.sections.views, lookout.views);
    for (var k = 0u; k < items; k++) {
        let wall = load_wall(list_item(setup.sections.views, lookout.views, k).index);
        least = min(least, wall_along_ray(wall, lookout.position, ray));
    }
    return max(least - WALL_BERTH, 0.0);
}

fn end_of_way(lookout: Lookout, way: vec2f) -> vec2i {
    return max(wrap(lookout.position + vec2i(way * setup.cells.units)), vec2i());
}

// The density of a standing crowd that is as slow to pass as that at the end of a way, less the
// tolerance, 1/m².
fn congestion(lookout: Lookout, way: vec2f) -> f32 {
    let place = end_of_way(lookout, way);
    let rows = rows_around(place, SAMPLE_REACH);
    var least = SAMPLE_REACH * SAMPLE_REACH;
    var nearest = lookout.own;
    var row = rows.x;
    loop {
        let people = people_around(place, SAMPLE_REACH, row);
        var other = people.x;
        if other < people.y {
            loop {
                let apart = offset(place, moved[other].position);
                let is_nearer = (dot(apart, apart) < least) & (other != lookout.own);
                least = select(least, dot(apart, apart), is_nearer);
                nearest = select(nearest, other, is_nearer);
                other++;
                continuing { break if other >= people.y; }
            }
        }
        row++;
        continuing { break if row >= rows.y; }
    }
    let felt = unpack2x16snorm(walkers[nearest].gait.surroundings).x * DENSITY_UNIT - model.detours_tolerance;
    if nearest == lookout.own || felt <= 0.0 {
        return 0.0;
    }
    return select(felt, 0.0, is_hidden(setup.sections.views, lookout.views, lookout.position, way + offset(place, moved[nearest].position)));
}

// The sine of the turn towards the cheapest ray.
fn aim_detour(lookout: Lookout) -> f32 {
    var ahead = 0.0;
    var detour_cost = 0.0;
    var least = 0.0;
    var aim = 0.0;
    // One loop serves the route and the other rays, which keeps the code small.
    var index = 0u;
    loop {
        let turn = fan(index, RAY_SPACING);
        let ray = rotate(lookout.route, turn);
        let length = ray_length(lookout, ray);
        let step = length / f32(RAY_SAMPLES);
        var cost = WALL_COST * (WALL_DENSITY + ahead) * (model.detours_range - length) - ahead * length;
        var sum = 0.0;
        var last = 0.0;
        var thinnest = 1e9;
        // What is added from here on is never negative, so most rays are given up early.
        var k = 0u;
        if index == 0u || cost < least {
            loop {
                last = congestion(lookout, ray * (step * (f32(k) + 0.5)));
                sum += last;
                thinnest = min(thinnest, last);
                cost += step * last;
                k++;
                continuing { break if k == RAY_SAMPLES || (index > 0u && cost >= least); }
            }
        }
        if index == 0u {
            // Deep in a jam there is no way round.
            ahead = select(sum / f32(RAY_SAMPLES), 0.0, thinnest > model.detours_jam_density);
            detour_cost = model.detours_detour_cost + JAM_COST * max(last - model.detours_jam_density, 0.0);
        } else if cost < least {
            k = 0u;
            loop {
                let there = direction_at(lookout.field, end_of_way(lookout, ray * (step * (f32(k) + 0.5))));
                cost += step * detour_cost * (1.0 - dot(ray, select(there, lookout.route, lookout.has_own_path)));
                k++;
                continuing { break if k == RAY_SAMPLES || cost >= least; }
            }
            aim = select(aim, turn.y, cost < least);
            least = min(least, cost);
        }
        index++;
        continuing { break if index == RAY_COUNT || ahead == 0.0; }
    }
    return aim;
}
