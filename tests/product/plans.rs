//! Real floor plans. They are other people's data, so they are not in the repository: the tests
//! look in the folder `THRONG_PLANS`, or else `../shared/plans`, and say so if they are absent.

use std::io::Write;

use geo::indexed::IntervalTreeMultiPolygon;
use geo::{Contains, GeometryCollection, MultiPolygon, Point, Polygon};
use serde_json::Value;
use throng::{Backend, Status};
use wkt::TryFromWkt;

use crate::support::*;

fn assert_empties_within_its_walls(name: &str, backend: Backend) {
    let folder =
        std::env::var_os("THRONG_PLANS").map_or(repository().join("../shared/plans"), Into::into);
    let Ok(text) = std::fs::read_to_string(folder.join(name)) else {
        _ = writeln!(std::io::stderr(), "SKIPPED {name}: it is not in {}", folder.display());
        return;
    };
    let mut scenario: Value = serde_json::from_str(&text).unwrap();
    let plan = std::fs::read_to_string(
        folder.join(scenario["geometry"]["walkable"]["file"].as_str().unwrap()),
    )
    .unwrap();
    let parts = GeometryCollection::<f64>::try_from_wkt_str(&plan).unwrap().into_iter();
    let walkable = IntervalTreeMultiPolygon::new(
        &parts.map(|part| Polygon::try_from(part).unwrap()).collect::<MultiPolygon>(),
    );
    scenario["geometry"]["walkable"] = plan.into();
    let summary = watch(&scenario, backend, 0.2, |_, person| {
        assert!(walkable.contains(&Point::from(person.position)), "{person:?}")
    });
    assert_eq!(summary.status, Status::Evacuated, "{name}: {:?}", summary.people);
}

#[test]
fn the_building_empties() {
    backends()
        .into_iter()
        .for_each(|backend| assert_empties_within_its_walls("building.json", backend));
}

#[test]
fn the_market_empties_on_the_cpu() {
    assert_empties_within_its_walls("market.json", Backend::Cpu);
}

#[test]
#[ignore = "takes minutes on a software adapter"]
fn the_market_empties_on_the_gpu() {
    assert_empties_within_its_walls("market.json", Backend::Gpu);
}
