//! Step by step, every pass of every engine against the reference, for the plain models.

use glam::DVec2;
use serde_json::{Value, json};

use super::case::Case;
use super::reference::Walls;
use crate::engine::cells::Cells;
use crate::random::Stream;

#[test]
fn nobody_one_person_and_a_few() {
    for count in [0, 1, 2, 7, 8, 9, 65] {
        for preset in ["calibrated", "calibrated-1", "power-law"] {
            Case::scattered(json!(preset), 12.0, count, 10.0).check(6);
        }
    }
}

#[test]
fn a_crowd_of_2049() {
    for preset in ["calibrated", "calibrated-1", "power-law"] {
        Case::scattered(json!(preset), 40.0, 2049, 38.0).check(7);
    }
}

#[test]
fn a_crush_among_walls() {
    for preset in ["calibrated", "calibrated-1"] {
        Case::scattered(json!(preset), 12.0, 700, 10.0).check(12);
    }
}

#[test]
fn detours_are_chosen_after_a_second_and_reviewed_after_half() {
    let plans = Case::scattered(json!("calibrated"), 12.0, 170, 10.0).check(80);
    assert!(plans.last().unwrap().end() > 15_000);
}

#[test]
fn people_flung_apart_shorten_the_step_and_force_early_sorts() {
    let plans = Case::scattered(json!("calibrated-1"), 12.0, 120, 10.0).unleashed().check(40);
    assert!(plans.iter().any(|plan| (1..50).contains(&plan.step)));
    assert!(plans.iter().any(|plan| plan.sorts != 0 && plan.refreshes == 0));
    assert!(plans.iter().any(|plan| plan.sorts == 0));
    // Refreshes keep to their period, however short the steps.
    let refreshes: Vec<u32> =
        plans.iter().filter(|p| p.refreshes != 0).map(|p| p.end() / 500).collect();
    assert!(
        refreshes.len() > 1 && refreshes.iter().copied().eq(0..refreshes.len() as u32),
        "{refreshes:?}"
    );
}

#[test]
fn everyone_in_one_cell_and_some_on_one_spot() {
    let positions = |_: &Walls, random: &mut Stream| {
        let spot = |k| {
            DVec2::new(10.5, 5.2)
                + DVec2::new(random.unit(), random.unit()) * if k < 40 { 0.0 } else { 0.25 }
        };
        (0..2049).map(spot).collect()
    };
    let case = Case::new(json!("calibrated-1"), 12.0, 1.0, positions);
    let cells = Cells::new(&case.world);
    let mut places = case.state.motion.iter().map(|motion| cells.cell(motion.position));
    assert!(places.all(|cell| cell == cells.cell(case.state.motion[0].position)));
    case.check(2);
}

#[test]
fn a_small_crowd_on_a_large_site_shares_buckets_with_strangers() {
    let case = Case::scattered(json!("calibrated"), 400.0, 250, 30.0);
    assert_ne!(Cells::new(&case.world).folding(250).mask, u32::MAX);
    case.check(6);
}

#[test]
fn a_scan_of_more_blocks_than_a_workgroup_has_threads() {
    let case = Case::scattered(json!("calibrated"), 700.0, 40_000, 260.0);
    assert!(Cells::new(&case.world).folding(40_000).buckets > 2 * 128 * 1024);
    case.check(1);
}

#[test]
fn any_optional_block_can_be_left_out() {
    for slots in [
        &["slowing", "yielding", "contact"][..],
        &["avoidance", "walls", "noise", "anticipation"],
        &["slowing", "anticipation"],
        &["detours", "contact", "walls"],
        &["walking"],
    ] {
        let model: Value = slots.iter().map(|slot| (slot.to_string(), Value::Null)).collect();
        Case::scattered(model, 12.0, 200, 10.0).check(2);
    }
}
