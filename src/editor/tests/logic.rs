//! The graph's changes, as the reader takes them.

use super::*;
use crate::editor::logic::wiring::{Part, Signal};
use crate::editor::logic::{self, Change};
use crate::model::{LAWS, Shape, Slot, presets};

#[test]
fn every_law_goes_into_and_out_of_every_preset_and_nothing_else_changes() {
    for (preset, shape, is_written_out) in presets::NAMES.into_iter().flat_map(|preset| {
        [(preset, "circle", false), (preset, "ellipse", false), (preset, "ellipse", true)]
    }) {
        let mut draft = draft(json!({"model": {"preset": preset, "shape": shape}}));
        let start = logic::model(draft.root()).unwrap();
        if is_written_out {
            draft.make(Edit::Set(Place::of("model"), json!(start)));
        }
        for law in LAWS {
            let mut block = law.block();
            block
                .values
                .iter_mut()
                .zip(law.parameters)
                .take(1)
                .for_each(|(value, parameter)| *value = *parameter.range.end());
            for (change, block) in
                [(Change::Put(block.clone()), Some(block)), (Change::Take(law.slot), None)]
            {
                let (mut expected, objection) = (
                    logic::model(draft.root()).unwrap(),
                    logic::objection(
                        &logic::model(draft.root()).unwrap(),
                        law.slot,
                        block.is_some(),
                    ),
                );
                assert_eq!(draft.apply(Edit::Model(change), false).err(), objection);
                if objection.is_none() {
                    // The preset's detours go with its walking, without which they do nothing.
                    if law.slot == Slot::Walking
                        && block.is_none()
                        && draft.root()["model"].get("detours").is_none()
                    {
                        expected.put(Slot::Detours, None);
                    }
                    expected.put(law.slot, block);
                }
                assert_eq!(logic::model(draft.root()).unwrap(), expected, "{}", draft.root());
            }
        }
    }
}

#[test]
fn only_what_differs_from_the_preset_is_written() {
    let (mut draft, driving) =
        (room(), presets::preset("calibrated").unwrap().required(Slot::Driving).clone());
    let name = driving.law.parameters[0].name;
    draft.make(Edit::Model(Change::Put(driving.clone().with(name, 0.75))));
    draft.make(Edit::Model(Change::Take(Slot::Noise)));
    assert_eq!(
        *draft.at("model"),
        json!({"preset": "calibrated", "driving": {"law": "relaxation", name: 0.75}, "noise": null})
    );
    draft.undo();
    draft.make(Edit::Model(Change::Put(driving)));
    assert_eq!(draft.at("model"), "calibrated");
}

#[test]
fn torque_comes_and_goes_with_a_shape() {
    let mut draft = room();
    for (shape, turns) in [(Shape::ThreeCircle, true), (Shape::Circle, false)] {
        draft.make(Edit::Model(Change::Shape(shape)));
        assert_eq!(logic::model(draft.root()).unwrap().block(Slot::Turning).is_some(), turns);
    }
    for change in [
        Change::Shape(Shape::Ellipse),
        Change::Take(Slot::Shoulders),
        Change::Shape(Shape::ThreeCircle),
    ] {
        draft.make(Edit::Model(change));
    }
    assert!(logic::model(draft.root()).unwrap().block(Slot::Shoulders).is_none());
    draft.make(Edit::Model(Change::Shape(Shape::Circle)));
    let refusal = draft
        .apply(Edit::Model(Change::Put(crate::model::turning::TORQUE.block())), false)
        .unwrap_err();
    assert!(refusal.contains("circles, which do not turn"), "{refusal}");
}

#[test]
fn each_output_fits_one_input_and_a_refusal_names_it() {
    let inputs = Vec::from_iter(
        Slot::ALL
            .map(Part::Slot)
            .into_iter()
            .flat_map(|part| part.inputs().into_iter().map(move |input| (part, input))),
    );
    for part in Slot::ALL.map(Part::Slot).into_iter().chain([Part::Custom]) {
        assert_eq!(
            inputs.iter().filter(|(taker, input)| part.fits(*taker, *input).is_ok()).count(),
            usize::from(part != Part::Slot(Slot::Integrator))
        );
    }
    let refusal =
        Part::Slot(Slot::Slowing).fits(Part::Slot(Slot::Integrator), Signal::Force).unwrap_err();
    assert_eq!(
        refusal,
        "Slowing gives a change of the desired speed, but “force” of Integrator takes a force. It fits “speed” of Driving."
    );
}

#[test]
fn a_saved_model_and_a_scenario_s_give_another_the_same_model() {
    let (folder, slope) = (
        tempfile::tempdir().unwrap(),
        Path::new(env!("CARGO_MANIFEST_DIR")).join("scenarios/custom/slope.json"),
    );
    let (first, saved, site) = (
        Draft::open(&slope).unwrap(),
        folder.path().join("model.json"),
        folder.path().join("site.json"),
    );
    logic::file::save(&first, &saved).unwrap();
    for file in [&saved, &slope] {
        let mut other = room();
        other.make(Edit::Set(Place::of("model"), logic::file::load(&other, file).unwrap()));
        other.save_as(&site).unwrap();
        assert_eq!(
            crate::Scenario::from_file(&site).unwrap().document.model,
            first.scenario().unwrap().document.model
        );
    }
    assert!(
        logic::file::save(&first, &site)
            .unwrap_err()
            .to_string()
            .contains("whose site would be lost")
    );
}
