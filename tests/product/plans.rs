//! Real floor plans. They are other people's data, so they are not in the repository, and these tests are
//! ignored. `scripts/test` runs them if it finds the folder `THRONG_PLANS`, or else `../shared/plans`.

use geo::indexed::IntervalTreeMultiPolygon;
use geo::{Contains, GeometryCollection, MultiPolygon, Point, Polygon};
use serde_json::Value;
use throng::{Backend, Status};
use wkt::TryFromWkt;

use crate::support::*;

/// The folder, which must have this file.
fn folder_of(name: &str) -> std::path::PathBuf {
    let folder =
        std::env::var_os("THRONG_PLANS").map_or(repository().join("../shared/plans"), Into::into);
    assert!(folder.join(name).exists(), "{name} is not in {}", folder.display());
    folder
}

fn assert_empties_within_its_walls(name: &str, backend: Backend) {
    let folder = folder_of(name);
    let text = std::fs::read_to_string(folder.join(name)).unwrap();
    let mut scenario: Value = serde_json::from_str(&text).unwrap();
    let plan = std::fs::read_to_string(
        folder.join(scenario["geometry"]["walkable"]["file"].as_str().unwrap()),
    )
    .unwrap();
    let parts = GeometryCollection::<f64>::try_from_wkt_str(&plan).unwrap().into_iter();
    let walkable = IntervalTreeMultiPolygon::new(
        &parts.map(|part| Polygon::try_from(part).unwrap()).collect::<MultiPolygon>(),
    );
    if scenario["sources"][0]["area"].get("file").is_some() {
        scenario["sources"][0]["area"] = plan.clone().into();
    }
    scenario["geometry"]["walkable"] = plan.into();
    let summary = watch(&scenario, backend, 0.2, |_, person| {
        assert!(walkable.contains(&Point::from(person.position)), "{person:?}")
    });
    assert_eq!(summary.status, Status::Evacuated, "{name}: {:?}", summary.people);
}

#[test]
#[ignore = "needs the real plans"]
fn the_building_empties() {
    backends()
        .into_iter()
        .for_each(|backend| assert_empties_within_its_walls("building.json", backend));
}

#[test]
#[ignore = "needs the real plans"]
fn the_market_and_the_stand_empty_on_the_cpu() {
    assert_empties_within_its_walls("stand.json", Backend::Cpu);
    assert_empties_within_its_walls("market.json", Backend::Cpu);
}

#[test]
#[ignore = "takes minutes on a software adapter"]
fn the_market_empties_on_the_gpu() {
    assert_empties_within_its_walls("market.json", Backend::Gpu);
}

#[test]
#[ignore = "needs the real plans"]
fn real_drawings_import_and_the_festival_s_has_the_area_of_its_wkt() {
    let desk = Desk::with(&Value::Null);
    for (name, flags, expected) in [
        ("SiB2023_entrance_jupedsim.dxf", "", "floor       62975."),
        ("Gallery.dxf", "", "2 area(s) from \"jps-exits\""),
        ("mixedusage.dxf", "", "it would be 50.5 m in m"),
        ("mixedusage.dxf", " --unit m", "9 door symbol(s)"),
        ("2014_12_19_Einkaufsebene.dxf", " --unit 0.2", "\"Tueren\""),
        ("kaiserslautern_pollichstrasse.geojson", "", "EPSG:25832"),
        ("BUW.wkt", "", "1 area(s)"),
    ] {
        let folder = folder_of(name);
        let mut command = desk.command(&format!("import --out s.json --force{flags}"));
        let outcome = Outcome::from(command.arg(folder.join(name)).output().unwrap());
        let said = outcome.stdout + &outcome.stderr;
        assert!(said.contains(expected) && !said.contains("does not run"), "{name}: {said}");
        assert_eq!(outcome.status, if expected.contains("would be") { 2 } else { 0 }, "{said}");
    }
}
