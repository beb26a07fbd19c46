//! The verification tests of RiMEA and of the IMO, in scenarios under `validation/guidelines/`.
//!
//! The guidelines themselves were not at hand. The tests follow the descriptions that JuPedSim,
//! Vadere and FDS+Evac give of them.

pub mod imo;
pub mod rimea;

use serde_json::Value;

use super::bench::Readings;
use super::gauge::Reading;
use super::trial::{Trial, time};
use crate::error::Result;

macro_rules! bundled {
    ($name:literal) => {
        include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/validation/guidelines/", $name, ".json"))
    };
}
use bundled;

impl Trial<'_, '_> {
    /// The time of one person from the first line to the second.
    fn walk(&mut self, json: &str, expected: f64, limits: [f64; 2]) -> Result<()> {
        let runs = self.run(json)?;
        self.hold(
            ("between the lines", "time"),
            &runs,
            |run| run.log.span(1)[0] - run.log.span(0)[0],
            expected,
            limits,
        );
        Ok(())
    }

    fn delays(&mut self, json: &str) -> Result<()> {
        let runs = self.run(json)?;
        self.count("set off on time", &runs, 10.0, |walk| {
            walk.set_off.is_some_and(|time| (0.0..=1.0).contains(&(time - walk.delay)))
        });
        Ok(())
    }

    fn corner(&mut self, json: &str) -> Result<()> {
        let runs = self.run(json)?;
        self.count("round, through no wall", &runs, 20.0, |walk| {
            walk.target.is_some() && !walk.has_trespassed
        });
        Ok(())
    }

    fn locked_doors(&mut self, json: &str) -> Result<()> {
        let open = ["doors.1.closes", "doors.2.closes"].map(|path| (path, Value::Null));
        let runs = self.vary(json, [open.into(), Vec::new()])?;
        let twice = 2.0 * runs[0].mean(time);
        self.report(("four doors", "time"), &runs[0], time, twice / 2.0);
        self.near(("two doors", "time"), &runs[1], time, twice, 0.15);
        Ok(())
    }

    fn allotted_exits(&mut self, json: &str) -> Result<()> {
        let runs = self.run(json)?;
        for (exit, name, people) in
            [(0, "by the main exit", 15.0), (1, "by the secondary exit", 8.0)]
        {
            self.count(name, &runs, people, |walk| {
                walk.source == exit && walk.target == Some(exit)
            });
        }
        Ok(())
    }

    /// Whether there is a jam in an area, by its highest mean density over ten seconds.
    fn jam(&mut self, case: &str, runs: &Readings, area: usize, is_expected: bool) {
        let peak = |run: &Reading| {
            let from = (0..run.time as u32).map(f64::from);
            from.map(|from| {
                super::gauge::mean(
                    run.log.during([area], [from, from + 10.0]).map(|look| look.density),
                )
            })
            .fold(0.0, f64::max)
        };
        self.hold(
            (case, "density"),
            runs,
            peak,
            JAM,
            if is_expected { [JAM, f64::INFINITY] } else { [f64::INFINITY, JAM] },
        );
    }
}

/// The density from which people stand in a jam, 1/m²: Fruin's level of service F.
const JAM: f64 = 2.15;
