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

// The velocity, and in z the density, of the crowd at the end of a way; zero if nobody is there.
fn crowd_at(lookout: Lookout, way: vec2f) -> vec3f {
    let place = end_of_way(lookout, way);
    var least = SAMPLE_REACH * SAMPLE_REACH;
    var nearest = lookout.own;
    var row = 0u;
    loop {
        let people = people_close_by(place, row);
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
        continuing { break if row == 2u; }
    }
    let state = moved[nearest];
    let density = unpack2x16snorm(walkers[nearest].gait.surroundings).x * DENSITY_UNIT;
    let is_unseen = nearest == lookout.own || is_hidden(setup.sections.views, lookout.views, lookout.position, way + offset(place, state.position));
    return select(vec3f(state.velocity, density), vec3f(), is_unseen);
}

fn congestion(density: f32, speed: f32) -> f32 {
    return max(density * (1.0 - speed / USUAL_SPEED), 0.0);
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
        let reach = ray_length(lookout, ray);
        let step = reach / f32(RAY_SAMPLES);
        var cost = WALL_COST * (WALL_DENSITY + ahead) * (model.detours_range - reach) - ahead * reach;
        var sum = 0.0;
        var last = 0.0;
        var thinnest = 1e9;
        var thickest = 0.0;
        // What is added from here on is never negative, so most rays are given up early.
        var k = 0u;
        if index == 0u || cost < least {
            loop {
                let crowd = crowd_at(lookout, ray * (step * (f32(k) + 0.5)));
                let felt = congestion(crowd.z, dot(crowd.xy, lookout.route));
                last = congestion(crowd.z, length(crowd.xy));
                thinnest = min(thinnest, last);
                thickest = max(thickest, last);
                sum += felt;
                cost += step * felt;
                k++;
                continuing { break if k == RAY_SAMPLES || (index > 0u && cost >= least); }
            }
        }
        if index == 0u {
            // Traffic that flows is no reason for a detour, and deep in a jam there is no way round.
            ahead = select(sum / f32(RAY_SAMPLES), 0.0, thickest <= model.detours_tolerance || thinnest > model.detours_jam_density);
            detour_cost = model.detours_detour_cost + model.detours_jam_cost * max(last - model.detours_jam_density, 0.0);
        } else if cost < least {
            k = 0u;
            loop {
                let found = direction_at(lookout.field, end_of_way(lookout, ray * (step * (f32(k) + 0.5))));
                let there = select(found, lookout.route, lookout.has_own_path);
                let parts = cross2(lookout.route, there) * sign(turn.y) > PARTING_SINE;
                cost = select(cost + step * detour_cost * (1.0 - dot(ray, there)), least, parts);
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
