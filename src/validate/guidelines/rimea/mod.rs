//! The sixteen tests of RiMEA 4.1.1, and the two of version 3 that it replaced.

mod speeds;

use serde_json::json;

use super::bundled;
use crate::error::Result;
use crate::render::chart::Series;
use crate::validate::Outcome;
use crate::validate::bench::{Bench, Readings};
use crate::validate::gauge::Reading;
use crate::validate::size::CALM;
use crate::validate::trial::{Changes, NONE, Test, Trial, run_all, time};
use speeds::{diagram, single_file, speeds, stair};

#[rustfmt::skip]
const TESTS: [Test; 21] = [
    (["rimea-1", "RiMEA 1: 40 m of corridor at 1.33 m/s", "26 to 34 s", "expected"], |trial| trial.walk(bundled!("rimea-1"), 30.0, [26.0, 34.0])),
    (["rimea-2", "RiMEA 2: 10 m up a stair at 0.7 m/s", "length over speed; within 5% is our tolerance", "expected"], |trial| trial.walk(bundled!("rimea-2"), 10.0 / 0.7, [9.5 / 0.7, 10.5 / 0.7])),
    (["rimea-3", "RiMEA 3: 10 m down a stair at 0.8 m/s", "length over speed; within 5% is our tolerance", "expected"], |trial| trial.walk(bundled!("rimea-3"), 12.5, [11.875, 13.125])),
    (["rimea-4", "RiMEA 4: speed against density in a corridor of 1,000 m", "to be plotted; within 25% or 0.15 m/s of Weidmann's curve, and in single file within the band of test 16, is ours", "reference"], diagram),
    (["rimea-5", "RiMEA 5: times before setting off", "each sets off on time; within 1 s is our tolerance", "all"], |trial| trial.delays(bundled!("rimea-5"))),
    (["rimea-6", "RiMEA 6: round a corner", "all get round, and nobody through a wall", "all"], |trial| trial.corner(bundled!("rimea-6"))),
    (["rimea-7", "RiMEA 7: the speeds of the standard population", "they agree with the curve by age; the statistics and tolerances are ours", "curve"], speeds),
    (["rimea-8", "RiMEA 8: 480 people leave three storeys", "the time is to be plotted against one parameter; that it falls with speed and rises with its spread is ours", "before"], parameters),
    (["rimea-9", "RiMEA 9: 1,000 people and four exits", "locking two about doubles the time; within 15% is our tolerance", "expected"], |trial| trial.locked_doors(bundled!("rimea-9"))),
    (["rimea-10", "RiMEA 10: allotted exits", "everyone leaves by their own", "all"], |trial| trial.allotted_exits(bundled!("rimea-10"))),
    (["rimea-11", "RiMEA 11: the choice of an exit, by the quickest route", "most take the nearer exit, and some the other; at least 10% more than by the shortest route is ours", "half"], choice),
    (["rimea-12-v3", "RiMEA 12, version 3: two bottlenecks", "a jam in room 1 only; that a jam is over 2.15 per m² for 10 s is ours", "a jam"], two_rooms),
    (["rimea-12a", "RiMEA 12a: the goal behind a bottleneck", "room 1 clears soonest with the goal directly behind; the time grows, and levels off, for which 5% is ours", "at 0 m"], goal_distance),
    (["rimea-12b", "RiMEA 12b: the length of a bottleneck", "the long one takes longer to clear room 1", "before"], length),
    (["rimea-12c", "RiMEA 12c: two bottlenecks in a row", "head counts and flows are to be reported; that both pass a calm crowd's flow, and under a fifth gather between them, is ours", "the first"], in_a_row),
    (["rimea-12d", "RiMEA 12d: the width of a bottleneck", "the flow rises with the width", "before"], width),
    (["rimea-13-v3", "RiMEA 13, version 3: a room, a corridor and a stair", "jams at the room's exit and the stair's foot; that a jam is over 2.15 per m² for 10 s is ours", "a jam"], stair_foot),
    (["rimea-13", "RiMEA 13: speed against density on a stair", "within the band of field data, from 0.6 to 1.5 per m², and faster down than up", "mid-band"], stair),
    (["rimea-14", "RiMEA 14: a short way by two stairs, or a long one on the level", "state which is taken: it is configurable. That all take the stairs, which are shorter, unless they seek the quickest route is ours", "all"], route),
    (["rimea-15", "RiMEA 15: 500 people round a corner", "ideally, the time lies between those of the two straight routes", "44 m"], corner),
    (["rimea-16", "RiMEA 16: single file", "to be compared with the band from 10% to 90% of measured speeds; that the mean lies within it is ours", "median"], single_file),
];

pub fn all(bench: &mut Bench) -> Result<Outcome> {
    run_all(bench, &TESTS)
}

/// When the last has crossed the first line.
fn cleared(run: &Reading) -> f64 {
    run.log.span(0)[1]
}

fn parameters(trial: &mut Trial) -> Result<()> {
    trial.seeds = 3;
    let (equal, spreads) = ([0.5, 0.75, 1.0, 1.25], [0.0, 0.25, 0.5]);
    let with = |speed| vec![("populations.all.0.speed", speed)];
    let alike = trial.vary(bundled!("rimea-8"), equal.map(|speed| with(json!(speed))))?;
    let spread = trial.vary(
        bundled!("rimea-8"),
        spreads.map(|half| with(json!({"uniform": [1.0 - half, 1.0 + half]}))),
    )?;
    trial.trend(
        "time",
        &Vec::from_iter(equal.iter().map(|speed| format!("all at {speed} m/s")).zip(&alike)),
        time,
        false,
    );
    trial.trend(
        "time",
        &Vec::from_iter(spreads.iter().map(|half| format!("1 ± {half} m/s")).zip(&spread)),
        time,
        true,
    );
    let curve = |values: &[f64], runs: &[Readings]| {
        values.iter().zip(runs).map(|(&value, runs)| [value, runs.mean(time)]).collect()
    };
    let series = vec![
        Series::line("Everyone's speed", curve(&equal, &alike)),
        Series::line("The spread round 1 m/s", curve(&spreads, &spread)),
    ];
    trial.plot(
        "rimea-8",
        "RiMEA 8",
        [("m/s", 1.5), ("Time, s", 1.1 * alike[0].mean(time) + 1.0)],
        series,
    );
    Ok(())
}

fn choice(trial: &mut Trial) -> Result<()> {
    let runs =
        trial.vary(bundled!("rimea-11"), [Vec::new(), vec![("routing", json!("shortest"))]])?;
    let nearer = |run: &Reading| run.log.arrivals.first().map_or(0.0, |&people| people as f64);
    // Some are nearer to the further exit anyway, so only the difference shows a choice.
    let most = runs[1].mean(nearer) - 100.0;
    trial.hold(("by the nearer exit", "people"), &runs[0], nearer, 500.0, [501.0, most]);
    trial.report(("  by the shortest route", "people"), &runs[1], nearer, 500.0);
    Ok(())
}

fn two_rooms(trial: &mut Trial) -> Result<()> {
    let runs = trial.run(bundled!("rimea-12"))?;
    trial.jam("in room 1", &runs, 0, true);
    trial.jam("in room 2", &runs, 1, false);
    Ok(())
}

fn goal_distance(trial: &mut Trial) -> Result<()> {
    let distances = [0.0, 1.0, 2.0, 5.0, 9.5];
    let goal = |distance: f64| {
        vec![("targets.exit.area.rect", json!([10.2 + distance, 4, 10.7 + distance, 6]))]
    };
    let runs = trial.vary(bundled!("rimea-12a"), distances.map(goal))?;
    let [soonest, last_but_one] = [0, 3].map(|k| runs[k].mean(cleared));
    for (distance, runs) in distances.into_iter().zip(&runs) {
        let limits = if distance > 5.0 {
            [soonest.max(0.95 * last_but_one), 1.05 * last_but_one]
        } else {
            [soonest, f64::INFINITY]
        };
        trial.hold((&format!("goal {distance} m behind"), "time"), runs, cleared, soonest, limits);
    }
    Ok(())
}

/// A bottleneck between two rooms of 10 × 10 m.
fn bottleneck(length: f64, width: f64) -> Changes {
    let sides = json!([{"rect": [10, 0, 10.0 + length, 5.0 - width / 2.0]}, {"rect": [10, 5.0 + width / 2.0, 10.0 + length, 10]}]);
    vec![
        ("geometry", json!({"walkable": {"rect": [0, 0, 20.0 + length, 10]}, "obstacles": sides})),
        ("targets.exit.area.rect", json!([19.5 + length, 0, 20.0 + length, 10])),
    ]
}

fn length(trial: &mut Trial) -> Result<()> {
    let runs =
        trial.vary(bundled!("rimea-12b"), [0.2, 5.0].map(|length| bottleneck(length, 1.0)))?;
    trial.trend(
        "time",
        &[("0.2 m long".into(), &runs[0]), ("5 m long".into(), &runs[1])],
        cleared,
        true,
    );
    Ok(())
}

fn width(trial: &mut Trial) -> Result<()> {
    let widths = [0.8, 1.0, 1.2];
    let runs = trial.vary(bundled!("rimea-12b"), widths.map(|width| bottleneck(5.0, width)))?;
    trial.trend(
        "flow",
        &Vec::from_iter(widths.iter().map(|width| format!("{width} m wide")).zip(&runs)),
        |run| run.log.flow(0),
        true,
    );
    Ok(())
}

fn in_a_row(trial: &mut Trial) -> Result<()> {
    let runs = trial.run(bundled!("rimea-12c"))?;
    let most = |room: usize| {
        move |run: &Reading| {
            run.log.during([room], [0.0, run.time]).map(|look| look.people).fold(0.0, f64::max)
        }
    };
    let flow = |line: usize| move |run: &Reading| run.log.flow(line);
    trial.hold(("the first bottleneck", "flow"), &runs, flow(0), runs.mean(flow(0)), CALM.flow);
    trial.near(("the second bottleneck", "flow"), &runs, flow(1), runs.mean(flow(0)), 0.1);
    trial.report(("most in the first room", "people"), &runs, most(0), 150.0);
    trial.hold(("most in the second room", "people"), &runs, most(1), 150.0, [NONE, 30.0]);
    let (first, end) = (&runs.0[0].log, runs.0[0].time + 1.0);
    let counts = |k: usize| {
        Series::line(
            ["In room 1", "In room 2"][k],
            first.during([k], [0.0, end]).map(|look| [look.time, look.people]).collect(),
        )
    };
    let through = |(times, name): (&Vec<f64>, &str)| {
        Series::line(
            name,
            times.iter().zip(1..).map(|(&time, count)| [time, f64::from(count)]).collect(),
        )
    };
    let series = [0, 1]
        .map(counts)
        .into_iter()
        .chain(first.lines.iter().zip(["Through the first", "Through the second"]).map(through));
    trial.plot("rimea-12c", "RiMEA 12c", [("Time, s", end), ("People", 150.0)], series.collect());
    Ok(())
}

fn stair_foot(trial: &mut Trial) -> Result<()> {
    let runs = trial.run(bundled!("rimea-13-v3"))?;
    trial.jam("at the room's exit", &runs, 0, true);
    trial.jam("at the stair's foot", &runs, 2, true);
    Ok(())
}

fn route(trial: &mut Trial) -> Result<()> {
    let methods = ["shortest", "quickest", "mesh"];
    let runs =
        trial.vary(bundled!("rimea-14"), methods.map(|method| vec![("routing", json!(method))]))?;
    for (method, runs) in methods.into_iter().zip(&runs) {
        // The stairs' way is 21 m long and takes 25 s or more; the level one is 26 m, and takes 20 s.
        let expected = if method == "quickest" { 0.0 } else { 10.0 };
        trial.hold(
            (&format!("by the stairs: {method}"), "people"),
            runs,
            |run| run.log.lines.first().map_or(0, Vec::len) as f64,
            10.0,
            [expected; 2],
        );
    }
    Ok(())
}

fn corner(trial: &mut Trial) -> Result<()> {
    let straight = |length: f64| {
        vec![
            ("geometry.walkable", json!({"rect": [0, 53.0 - length, 20, 60]})),
            ("targets.exit.area.rect", json!([0, 53.0 - length, 20, 54.0 - length])),
        ]
    };
    let runs = trial.vary(bundled!("rimea-15"), [straight(44.0), Vec::new(), straight(75.4)])?;
    let [short, long] = [0, 2].map(|k| runs[k].mean(time));
    trial.report(("straight, 44 m", "time"), &runs[0], time, short);
    trial.hold(("round the corner", "time"), &runs[1], time, short, [short, long]);
    trial.report(("straight, 75.4 m", "time"), &runs[2], time, short);
    Ok(())
}
