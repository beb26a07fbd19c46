//! The twelve tests of the IMO's MSC.1/Circ.1533.

use serde_json::json;

use super::bundled;
use crate::error::Result;
use crate::render::chart::Series;
use crate::validate::Outcome;
use crate::validate::bench::Bench;
use crate::validate::gauge::{Reading, mean};
use crate::validate::log::mean_speed;
use crate::validate::trial::{Test, Trial, run_all, unending};

#[rustfmt::skip]
const TESTS: [Test; 12] = [
    (["imo-1", "IMO 1: 40 m of corridor at 1 m/s", "40 s; within 1% is our tolerance", "expected"], |trial| trial.walk(bundled!("imo-1"), 40.0, [39.6, 40.4])),
    (["imo-2", "IMO 2: 10 m up a stair at 1 m/s", "10 s; within 5% is our tolerance", "expected"], |trial| trial.walk(bundled!("imo-2"), 10.0, [9.5, 10.5])),
    (["imo-3", "IMO 3: 10 m down a stair at 1 m/s", "10 s; within 5% is our tolerance", "expected"], |trial| trial.walk(bundled!("imo-3"), 10.0, [9.5, 10.5])),
    (["imo-4", "IMO 4: 100 people through a 1 m exit", "at most 1.33 persons/s, in every run", "most"], exit_flow),
    (["imo-5", "IMO 5: times before setting off", "each sets off on time; within 1 s is our tolerance", "all"], |trial| trial.delays(bundled!("imo-5"))),
    (["imo-6", "IMO 6: round a corner", "nobody passes through a wall", "all"], |trial| trial.corner(bundled!("imo-6"))),
    (["imo-7", "IMO 7: the speeds of men of 30 to 50", "they fit 0.97 to 1.62 m/s; the tolerances are ours", "uniform"], speeds),
    (["imo-8", "IMO 8: counterflow between two rooms", "the time until the last is in room 2 rises with the counterflow", "before"], counterflow),
    (["imo-9", "IMO 9: 1,000 people and four exits", "closing two about doubles the time; within 15% is our tolerance", "expected"], |trial| trial.locked_doors(bundled!("imo-9"))),
    (["imo-10", "IMO 10: allotted exits", "everyone leaves by their own", "all"], |trial| trial.allotted_exits(bundled!("imo-10"))),
    (["imo-11", "IMO 11: a room, a corridor and a stair", "jams at the room's exit and the stair's foot. That a jam is over 2.15 per m² for 10 s is ours; the share of the time over the IMO's 4 per m² is reported", "a jam"], stair),
    (["imo-12", "IMO 12: flow against density", "the flow is lower at a very high density than at a moderate one", "at 2/m²"], diagram),
];

pub fn all(bench: &mut Bench) -> Result<Outcome> {
    run_all(bench, &TESTS)
}

fn exit_flow(trial: &mut Trial) -> Result<()> {
    let runs = trial.run(bundled!("imo-4"))?;
    trial.at_most(("the highest run", "flow"), &runs, |run| run.log.flow(0), 1.33);
    Ok(())
}

fn speeds(trial: &mut Trial) -> Result<()> {
    let runs = trial.run(bundled!("imo-7"))?;
    let middle = |run: &Reading| mean(run.log.people.iter().map(|walk| walk.speed));
    let deviation = |run: &Reading| {
        let middle = middle(run);
        mean(run.log.people.iter().map(|walk| (walk.speed - middle).powi(2))).sqrt()
    };
    trial.count("in the range, within 2%", &runs, 50.0, |walk| {
        (0.97 * 0.98..=1.62 * 1.02).contains(&walk.speed)
    });
    trial.near(("mean", "speed"), &runs, middle, 1.295, 0.05);
    trial.near(("standard deviation", "speed"), &runs, deviation, 0.65 / 12f64.sqrt(), 0.2);
    Ok(())
}

fn counterflow(trial: &mut Trial) -> Result<()> {
    let counts = [0, 10, 50, 100];
    let runs = trial
        .vary(bundled!("imo-8"), counts.map(|count| vec![("sources.1.count", json!(count))]))?;
    let named: Vec<_> =
        counts.iter().map(|count| format!("{count} the other way")).zip(&runs).collect();
    trial.trend("time", &named, |run| run.log.span(0)[1], true);
    Ok(())
}

fn stair(trial: &mut Trial) -> Result<()> {
    let runs = trial.run(bundled!("imo-11"))?;
    for (area, place) in [(0, "at the room's exit"), (2, "at the stair's foot")] {
        trial.jam(place, &runs, area, true);
        let congested = |run: &Reading| {
            mean(run.log.during([area], [0.0, run.time]).map(|look| f64::from(look.density > 4.0)))
        };
        trial.report(("  there over 4 per m²", "share"), &runs, congested, 0.1);
    }
    Ok(())
}

fn diagram(trial: &mut Trial) -> Result<()> {
    let densities = [0.5, 1.0, 2.0, 3.0, 4.0, 5.0];
    let runs = unending(trial.vary(
        bundled!("imo-12"),
        densities.map(|density| vec![("sources.0.density", json!(density))]),
    )?);
    let flow = |density: f64| {
        move |run: &Reading| density * mean_speed(run.log.during([0], [20.0, run.time]))
    };
    let moderate = runs[2].mean(flow(2.0));
    for (density, runs) in densities.into_iter().zip(&runs) {
        let most = if density >= 4.0 { moderate } else { f64::INFINITY };
        trial.hold(
            (&format!("{density} per m², per metre"), "flow"),
            runs,
            flow(density),
            moderate,
            [f64::INFINITY, most],
        );
    }
    let curve =
        densities.into_iter().zip(&runs).map(|(density, runs)| [density, runs.mean(flow(density))]);
    trial.plot(
        "imo-12",
        "IMO 12",
        [("Density, 1/m²", 6.0), ("Flow, 1/(m s)", 2.0)],
        vec![Series::line("Throng", curve.collect())],
    );
    Ok(())
}
