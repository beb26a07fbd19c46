//! Two streams that cross in the open. No measurement gives the limits: they tell walking from knots,
//! wide detours and frequent bumps.

use glam::DVec2;
use serde_json::json;

use super::Outcome;
use super::bench::Bench;
use super::gauge::{Reading, mean};
use super::log::Walk;
use super::trial::{NONE, Test, Trial, run_all};
use crate::error::Result;

/// Of each stream: its people, their rate, 1/s, its width, and its length to the crossing, m.
const PEOPLE: u32 = 75;
const RATE: f64 = 2.0;
const WIDTH: f64 = 4.0;
const APPROACH: f64 = 14.0;
/// The most that the other stream may add to the mean time and path.
const DELAY: f64 = 0.25;
const DETOUR: f64 = 0.08;
/// Bodies that overlap by this have bumped, m; and the most bumps for a person, in the mean.
const OVERLAP: f64 = 0.03;
const BUMPS: f64 = 0.5;
/// Someone slower than this is held, m/s; and the longest that anyone may be, s.
const HELD: f64 = 0.2;
const LONGEST_HOLD: f64 = 3.0;

const CRITERION: &str = "against one stream alone, at most 25% more time and 8% more path; half a bump each; nobody held for 3 s. The limits are ours";

#[rustfmt::skip]
const TESTS: [Test; 6] = [
    (["crossing-30", "Streams that cross at 30°", CRITERION, "reference"], |trial| cross(trial, 30.0)),
    (["crossing-60", "Streams that cross at 60°", CRITERION, "reference"], |trial| cross(trial, 60.0)),
    (["crossing-90", "Streams that cross at 90°", CRITERION, "reference"], |trial| cross(trial, 90.0)),
    (["crossing-120", "Streams that cross at 120°", CRITERION, "reference"], |trial| cross(trial, 120.0)),
    (["crossing-150", "Streams that cross at 150°", CRITERION, "reference"], |trial| cross(trial, 150.0)),
    (["crossing-180", "Streams that meet head on", CRITERION, "reference"], |trial| cross(trial, 180.0)),
];

pub fn all(bench: &mut Bench) -> Result<Outcome> {
    run_all(bench, &TESTS)
}

/// A stream through the origin at each of these angles, in degrees.
fn streams(angles: &[f64]) -> String {
    let strip = |angle: f64, [from, to]: [f64; 2], half: f64| {
        let corners = [[from, -half], [to, -half], [to, half], [from, half]];
        corners.map(|corner| DVec2::from_angle(angle.to_radians()).rotate(corner.into()))
    };
    let mut scenario =
        json!({"duration": 200, "geometry": {"walkable": {"rect": [-20, -20, 20, 20]}}});
    for angle in angles {
        let area = strip(*angle, [APPROACH - 3.0, APPROACH - 2.0], WIDTH);
        scenario["targets"][angle.to_string()] = json!({"area": area});
    }
    let source = |angle: &f64| {
        let area = strip(*angle, [-APPROACH - 2.0, -APPROACH], WIDTH / 2.0);
        json!({"area": area, "count": PEOPLE, "rate": RATE, "target": angle.to_string()})
    };
    scenario["sources"] = angles.iter().map(source).collect();
    scenario.to_string()
}

fn duration(walk: &Walk) -> f64 {
    walk.arrival.zip(walk.track.first()).map_or(0.0, |(end, (start, _))| end - start)
}

fn path(walk: &Walk) -> f64 {
    walk.track.windows(2).map(|pair| pair[0].1.distance(pair[1].1)).sum()
}

/// s.
fn longest_hold(walk: &Walk) -> f64 {
    let moves = |a: &(f64, DVec2), b: &(f64, DVec2)| a.1.distance(b.1) > HELD * (b.0 - a.0);
    let holds = walk.track.chunk_by(|a, b| !moves(a, b));
    holds.map(|looks| looks[looks.len() - 1].0 - looks[0].0).fold(0.0, f64::max)
}

/// How often two people come to overlap.
fn bumps(a: &Walk, b: &Walk) -> usize {
    let start = |walk: &Walk| walk.track.first().map_or(0.0, |look| look.0);
    let together = start(a).max(start(b));
    let [from_a, from_b] =
        [a, b].map(|walk| walk.track.iter().skip_while(move |look| look.0 < together));
    let overlaps =
        from_a.zip(from_b).map(|(p, q)| p.1.distance(q.1) < a.radius + b.radius - OVERLAP);
    overlaps.clone().zip(overlaps.skip(1)).filter(|&(before, now)| now && !before).count()
}

fn bumps_each(run: &Reading) -> f64 {
    let people = &run.log.people;
    let pairs =
        people.iter().enumerate().flat_map(|(k, a)| people[..k].iter().map(move |b| bumps(a, b)));
    2.0 * pairs.sum::<usize>() as f64 / people.len().max(1) as f64
}

fn cross(trial: &mut Trial, angle: f64) -> Result<()> {
    let (alone, runs) = (trial.run(&streams(&[0.0]))?, trial.run(&streams(&[0.0, angle]))?);
    for (figure, take, share) in
        [("time", duration as fn(&Walk) -> f64, DELAY), ("path", path, DETOUR)]
    {
        let each = |run: &Reading| mean(run.log.people.iter().map(take));
        let usual = alone.mean(each);
        trial.hold(
            ("each, in the mean", figure),
            &runs,
            each,
            usual,
            [NONE, (1.0 + share) * usual],
        );
    }
    trial.hold(("each, in the mean", "bumps"), &runs, bumps_each, BUMPS, [NONE, BUMPS]);
    let held = |run: &Reading| run.log.people.iter().map(longest_hold).fold(0.0, f64::max);
    trial.at_most(("the longest held", "time"), &runs, held, LONGEST_HOLD);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn walk(start: u32, places: &[f64]) -> Walk {
        let track = (start..).zip(places).map(|(time, &x)| (f64::from(time), DVec2::X * x));
        Walk { radius: 0.2, track: track.collect(), ..Walk::default() }
    }

    #[test]
    fn a_bump_is_the_start_of_an_overlap_and_a_hold_is_a_row_of_slow_looks() {
        let standing = walk(0, &[0.0; 9]);
        let passing = walk(2, &[1.0, 0.3, 0.3, 0.35, 1.0, 0.2, 1.0]);
        assert_eq!([bumps(&standing, &passing), bumps(&passing, &standing)], [2, 2]);
        assert_eq!([longest_hold(&standing), longest_hold(&passing)], [8.0, 2.0]);
    }
}
