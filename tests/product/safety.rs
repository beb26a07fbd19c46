//! The series and the maps of the crowd safety measures.

use std::f64::consts::PI;

use serde_json::json;

use crate::support::*;

#[test]
fn they_follow_from_the_motion_and_do_not_change_it() {
    // Two pass each other 1 m apart at 1 m/s, and are abreast at 6 s. A third leans on a jamb.
    let walker = |x: f64, y: f64, target| json!({"positions": [[x, y]], "speed": 1, "radius": 0.2, "target": target});
    let scenario = json!({
        "duration": 8,
        "model": {"preset": "power-law", "noise": {"sigma": 0}},
        "geometry": {"walkable": {"rect": [0, 0, 20, 20]}, "walls": [[[15, 13], [15, 14.9]], [[15, 15.1], [15, 17]], [[15, 13], [12, 13], [12, 17], [15, 17]]]},
        "targets": {"west": {"area": {"rect": [0, 0, 1, 20]}}, "east": {"area": {"rect": [19, 0, 20, 20]}}},
        "sources": [walker(4.75, 4.5, "east"), walker(15.75, 5.5, "west"), walker(14.8, 15.0, "east")],
        "measure": {"interval": 2, "safety": {"cell": 0.5}, "areas": {"=street": {"rect": [0, 0, 20, 10]}, "empty": {"rect": [0, 18, 2, 20]}}},
    });
    let desk = Desk::with(&scenario);
    for backend in backends().into_iter().map(flag) {
        desk.succeed(&format!("run s.json --backend {backend} --out o --force --trajectory txt"));
        let rows = desk.table("o/safety.csv");
        assert_eq!(rows.len(), 5 * 3);
        let near = |row, column, expected: f64| {
            assert!(
                (number(row, column) - expected).abs() < 0.001 + 0.02 * expected,
                "{backend}, {column}: {row:?}"
            );
        };
        let [site, street, empty] = [&rows[9], &rows[10], &rows[11]];
        assert_eq!(
            [&site["time"], &site["area"], &site["people"], &street["area"]],
            ["6", "", "3", "'=street"]
        );
        let weight = (-1f64).exp();
        let (density, variance) = ((1.0 + weight) / PI, 4.0 * weight / (1.0 + weight).powi(2));
        near(street, "density_mean", density);
        near(street, "pressure_max", density * variance);
        near(street, "contact_max", 0.0);
        // The third is 0.173 m from a wall, and sees (1 + erf 0.173) / 2 of the weight on their side of it,
        // and nearly a sixth more through the gap.
        near(site, "density_mean", (2.0 * density + 1.0 / (PI * (0.597 + 0.161))) / 3.0);
        // They push with their mass × 1 m/s / 0.5 s on two jambs, each 30° off their way.
        let mass = number(&desk.table("o/people.csv")[2], "mass");
        near(site, "contact_max", 2.0 * mass / 0.75f64.sqrt());
        assert_eq!(
            [&empty["people"], &empty["density_mean"], &empty["contact_max"]],
            ["0", "", ""]
        );

        let cells = desk.table("o/maps.csv");
        assert_eq!(
            cells.iter().map(|cell| number(cell, "person_seconds")).sum::<f64>(),
            3.0 * 5.0 * 2.0
        );
        let mut shaken = cells.iter().filter(|cell| number(cell, "pressure_max") > 0.1);
        assert!(
            shaken.clone().count() == 2 && shaken.all(|cell| cell["x"] == "10.25"),
            "{cells:?}"
        );

        let measured = desk.read("o/trajectory.txt");
        assert!(desk.path("o/map-pressure.png").exists());
        desk.succeed(&format!("run s.json --backend {backend} --out o --force --trajectory txt --set measure.safety=false"));
        assert!(measured == desk.read("o/trajectory.txt"));
        assert!(!desk.path("o/map-pressure.png").exists() && !desk.path("o/safety.csv").exists());
    }
}

#[test]
fn a_model_without_contacts_has_no_contact_force_rather_than_a_zero() {
    let desk = Desk::with(&room(3.0, crowd(10)));
    desk.succeed("run s.json --out o --set model=helbing-2005 --set measure.safety=true");
    let row = &desk.table("o/safety.csv")[2];
    assert!(row["contact_max"].is_empty() && number(row, "density_max") >= 1.0 / PI);
    assert!(desk.path("o/map-density.png").exists() && !desk.path("o/map-contact.png").exists());
}
