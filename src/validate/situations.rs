//! Everyday situations in which crowd models go wrong, in scenarios under `validation/situations/`.

use glam::DVec2;
use serde_json::json;

use super::Outcome;
use super::bench::Bench;
use super::gauge::{Reading, flow, mean, steady};
use super::log::Walk;
use super::size::CALM;
use super::trial::{NONE, Test, Trial, run_all, time, unending};
use crate::error::Result;

macro_rules! bundled {
    ($name:literal) => {
        include_str!(concat!("../../validation/situations/", $name, ".json"))
    };
}

/// The highest density on a stair, 1/m².
const ON_STAIRS: f64 = 4.0;
/// On an escalator of 1 m, whose steps are 0.4 m deep, 1/m².
const TWO_TO_A_STEP: f64 = 5.0;
/// Someone who is moved further has lost their place, m.
const SEAT: f64 = 0.3;

#[rustfmt::skip]
const TESTS: [Test; 15] = [
    (["hurry-door", "Fast walkers at a door of 1 m", "the flow levels off with the free speed; 10% from 3 to 5 m/s is ours", "reference"], hurry),
    (["wide-exit-from-side", "An exit of 8 m that is approached from the side", "the far half takes over a quarter, which is ours; calm peaks", "reference"], wide_exit),
    (["stair-flow", "The capacity of a stair downwards", "from SFPE's flow to Fruin's greatest of 1.03 per metre, with our 5% on top", "Fruin"], stair_flow),
    (["stair-packing", "Four floors leave by one stair", "under 4 per m² in the stairwell; a floor has 30% to 70% of the flow below its landing, which is ours", "reference"], stairwell),
    (["tower-no-delays", "A tower of 12 storeys", "near the hand calculation by SFPE's method; from 15% less to 20% more is ours", "by hand"], tower),
    (["escalator-flow", "The capacity of an escalator of 1 m", "1.1 to 1.5 persons/s (Fruin)", "Fruin"], escalator),
    (["escalator-crush", "An escalator with a slow door at its top", "people stop boarding: calm peaks, and at most two to a step", "most"], blocked_escalator),
    (["two-way-stair", "Two crowds meet on a stair of 1.2 m", "at most 1.6 times the time of one after the other, which is ours", "in turn"], two_way_stair),
    (["two-way-door", "Two crowds meet at a door of 0.9 m", "at least 60% of the flow one way, and within 15% for five times the crowd; at most 6 per m². All are ours", "reference"], two_way_door),
    (["crew-up-stairwell", "Six people climb a stairwell while 360 come down", "under 20% more time, which is ours", "without"], crew),
    (["standing-group", "Ten people pass a standing group", "they go round in about 25 s, and move nobody by 0.3 m", "reference"], standing_group),
    (["immobile-carried-out", "A crowd passes someone who cannot move", "that person stays within 0.3 m, and all others arrive", "reference"], immobile),
    (["theatre", "600 people leave their seats at different times", "nobody is moved by 0.3 m before they set off", "most"], theatre),
    (["queue-circulates", "A crowd waits at a slow door", "it edges forward: at most one in twenty ever loses a metre, which is ours", "most"], queue),
    (["boarding-lock", "60 people board a car while 60 alight", "it never locks: all alight, and all get in", "all"], boarding),
];

pub fn all(bench: &mut Bench) -> Result<Outcome> {
    run_all(bench, &TESTS)
}

fn first_line(run: &Reading) -> f64 {
    run.log.flow(0)
}

fn hurry(trial: &mut Trial) -> Result<()> {
    let runs = trial.vary(
        bundled!("hurry-door"),
        [3, 5].map(|speed| vec![("sources.0.speed", json!(speed))]),
    )?;
    trial.hold(("at 3 m/s", "flow"), &runs[0], first_line, 2.4, [NONE, 2.4]);
    trial.near(("at 5 m/s", "flow"), &runs[1], first_line, runs[0].mean(first_line), 0.1);
    Ok(())
}

fn wide_exit(trial: &mut Trial) -> Result<()> {
    let runs =
        trial.vary(bundled!("wide-exit-from-side"), [vec![("measure.safety", json!(true))]])?;
    let far = |run: &Reading| {
        run.log.both_ways.iter().skip(2).map(Vec::len).sum::<usize>() as f64 / 500.0
    };
    trial.hold(("by the far half", "share"), &runs[0], far, 0.25, [0.25, NONE]);
    CALM.hold_peaks(trial, "anywhere", &runs[0]);
    Ok(())
}

fn stair_flow(trial: &mut Trial) -> Result<()> {
    let by_hand = [(0.9, 0.6), (1.2, 0.9), (1.8, 1.5), (2.4, 2.1)];
    let widths = by_hand.map(|(width, _)| vec![("stairs.s.width", json!(width))]);
    for ((width, least), runs) in
        by_hand.into_iter().zip(trial.vary(bundled!("stair-flow"), widths)?)
    {
        let greatest = 1.03 * width;
        trial.hold(
            (&format!("{width} m wide"), "flow"),
            &runs,
            first_line,
            greatest,
            [least, 1.05 * greatest],
        );
    }
    Ok(())
}

fn highest_density(run: &Reading) -> f64 {
    run.log.during([0], [0.0, run.time]).map(|look| look.density).fold(0.0, f64::max)
}

/// A floor's share of the people who pass its landing, while they come from both sides.
fn merging_share(run: &Reading, floor: usize) -> f64 {
    let streams = [run.log.arrivals_of(floor..=floor), run.log.arrivals_of(floor + 1..)];
    let [[own_first, .., own_last], [first, .., last]] = streams.each_ref().map(Vec::as_slice)
    else {
        return 0.0;
    };
    let both = own_first.max(*first)..own_last.min(*last);
    let [own, others] = streams
        .each_ref()
        .map(|times| times.iter().filter(|time| both.contains(time)).count() as f64);
    own / (own + others).max(1.0)
}

fn stairwell(trial: &mut Trial) -> Result<()> {
    trial.seeds = 3;
    let runs = trial.run(bundled!("stair-packing"))?;
    trial.at_most(("in the stairwell", "density"), &runs, highest_density, ON_STAIRS);
    CALM.hold_peaks(trial, "anywhere", &runs);
    for floor in 1..=3 {
        let share = |run: &Reading| merging_share(run, floor);
        trial.hold(
            (&format!("floor {floor} at its landing"), "share"),
            &runs,
            share,
            0.5,
            [0.3, 0.7],
        );
    }
    Ok(())
}

fn tower(trial: &mut Trial) -> Result<()> {
    trial.seeds = 3;
    let runs = trial.run(bundled!("tower-no-delays"))?;
    trial.hold(("until all are out", "time"), &runs, time, 630.0, [0.85 * 630.0, 1.2 * 630.0]);
    trial.at_most(("in the stairwell", "density"), &runs, highest_density, ON_STAIRS);
    Ok(())
}

fn escalator(trial: &mut Trial) -> Result<()> {
    let runs = trial.run(bundled!("escalator-flow"))?;
    let capacity =
        |run: &Reading| run.log.both_ways.first().map_or(0.0, |times| flow(steady(times)));
    trial.hold(("behind a queue", "flow"), &runs, capacity, 1.3, [1.1, 1.5]);
    Ok(())
}

fn blocked_escalator(trial: &mut Trial) -> Result<()> {
    let runs = trial.run(bundled!("escalator-crush"))?;
    trial.at_most(("on the steps", "density"), &runs, highest_density, TWO_TO_A_STEP);
    // Where people press on board between the balustrades it is denser, and the run warns of that.
    for (measure, figure) in ["density", "force"].into_iter().enumerate() {
        trial.at_most(
            ("anywhere", figure),
            &runs,
            |run| run.log.peaks[measure],
            CALM.peaks[measure],
        );
    }
    Ok(())
}

fn two_way_stair(trial: &mut Trial) -> Result<()> {
    let without = |path| vec![(path, json!(0))];
    let runs = trial.vary(
        bundled!("two-way-stair"),
        [Vec::new(), without("sources.0.count"), without("sources.1.count")],
    )?;
    let in_turn = runs[1].mean(time) + runs[2].mean(time);
    trial.hold(("until all are through", "time"), &runs[0], time, in_turn, [NONE, 1.6 * in_turn]);
    Ok(())
}

fn two_way_door(trial: &mut Trial) -> Result<()> {
    let crowds = [[200, 0], [40, 40], [200, 200]].map(|[east, west]| {
        vec![
            ("sources.0.count", json!(east)),
            ("sources.1.count", json!(west)),
            ("measure.safety", json!(true)),
        ]
    });
    let runs = trial.vary(bundled!("two-way-door"), crowds)?;
    let [one_way, few] = [0, 1].map(|k| runs[k].mean(first_line));
    for (case, runs) in [("40 a side", &runs[1]), ("200 a side", &runs[2])] {
        trial.hold((case, "flow"), runs, first_line, one_way, [0.6 * one_way, NONE]);
    }
    trial.hold(("200 against 40", "flow"), &runs[2], first_line, few, [0.85 * few, NONE]);
    trial.at_most(("200 a side", "density"), &runs[2], |run| run.log.peaks[0], 6.0);
    trial.at_most(("200 a side", "force"), &runs[2], |run| run.log.peaks[1], 1000.0);
    Ok(())
}

fn crew(trial: &mut Trial) -> Result<()> {
    let runs = trial
        .vary(bundled!("crew-up-stairwell"), [vec![("sources.6.count", json!(0))], Vec::new()])?;
    let down = |run: &Reading| run.log.arrivals_of(..6).last().copied().unwrap_or(0.0);
    let without = runs[0].mean(down);
    trial.hold(("until all are down", "time"), &runs[1], down, without, [NONE, 1.2 * without]);
    Ok(())
}

/// The furthest that anyone is moved before they set off, m.
fn displacement(run: &Reading) -> f64 {
    let moved = |walk: &Walk| {
        let standing =
            walk.track.iter().take_while(|look| look.0 < walk.delay || walk.free_speed == 0.0);
        standing.map(|look| look.1.distance(walk.track[0].1)).fold(0.0, f64::max)
    };
    run.log.people.iter().map(moved).fold(0.0, f64::max)
}

fn standing_group(trial: &mut Trial) -> Result<()> {
    let runs = unending(trial.vary(bundled!("standing-group"), [Vec::new()])?).remove(0);
    trial.count("arrive", &runs, 10.0, |walk| walk.source == 1 && walk.arrival.is_some());
    trial.hold(
        ("each, in the mean", "time"),
        &runs,
        |run| mean(run.log.arrivals_of(1..)),
        25.0,
        [NONE, 28.0],
    );
    trial.at_most(("the furthest moved", "metres"), &runs, displacement, SEAT);
    Ok(())
}

fn immobile(trial: &mut Trial) -> Result<()> {
    let runs = unending(trial.vary(bundled!("immobile-carried-out"), [Vec::new()])?).remove(0);
    trial.count("arrive", &runs, 60.0, |walk| walk.arrival.is_some());
    trial.at_most(("moved", "metres"), &runs, displacement, SEAT);
    Ok(())
}

fn theatre(trial: &mut Trial) -> Result<()> {
    trial.seeds = 3;
    let runs = trial.run(bundled!("theatre"))?;
    trial.at_most(("the furthest moved", "metres"), &runs, displacement, SEAT);
    CALM.hold_peaks(trial, "anywhere", &runs);
    Ok(())
}

fn queue(trial: &mut Trial) -> Result<()> {
    let (runs, door) = (trial.run(bundled!("queue-circulates"))?, DVec2::new(0.0, 6.0));
    let loses_ground = |walk: &&Walk| {
        let mut nearest = f64::INFINITY;
        walk.track.iter().take_while(|look| look.1.x > door.x).any(|look| {
            nearest = nearest.min(look.1.distance(door));
            look.1.distance(door) > nearest + 1.0
        })
    };
    let share = |run: &Reading| run.log.people.iter().filter(loses_ground).count() as f64 / 200.0;
    trial.hold(("lose a metre", "share"), &runs, share, 0.05, [NONE, 0.05]);
    Ok(())
}

fn boarding(trial: &mut Trial) -> Result<()> {
    trial.seeds = 12;
    let runs = unending(trial.vary(bundled!("boarding-lock"), [Vec::new()])?).remove(0);
    trial.count("alight", &runs, 60.0, |walk| walk.source == 0 && walk.arrival.is_some());
    trial.count("get in", &runs, 60.0, |walk| {
        walk.source == 1 && walk.track.last().is_some_and(|look| look.1.y > 5.1)
    });
    Ok(())
}
