//! Sliders for the model's parameters.

use std::ops::RangeInclusive;

use egui::{Button, RichText, Slider, SliderClamping, Ui};

use crate::model::{Block, Parameter, Slot};
use crate::viewer::app::App;

/// A slider reaches this factor to either side of the scenario's value. Typing reaches further.
const REACH: f64 = 10.0;

pub fn show(app: &mut App, ui: &mut Ui) {
    let Some((session, _)) = &mut app.shown else { return };
    let (original, before) = (session.tuning.original().clone(), session.tuning.model.clone());
    let changes = session.tuning.changes();
    ui.horizontal(|ui| {
        if ui.add_enabled(!changes.is_empty(), Button::new("Reset the model")).clicked() {
            session.tuning.model = original.clone();
        }
        let state = if changes.is_empty() { "" } else { ", changed" };
        ui.weak(format!("{}{state}", original.preset));
    });
    if app.recorded.is_none() && session.frame.is_recording {
        ui.colored_label(ui.visuals().warn_fg_color, "Moving a slider ends the saving of results.");
    }
    ui.spacing_mut().slider_width = (ui.available_width() - 216.0).max(56.0);
    ui.spacing_mut().interact_size.x = 84.0;
    // Those that act at once come first.
    let mut blocks: Vec<_> = session.tuning.model.blocks.iter_mut().zip(&original.blocks).collect();
    blocks.sort_by_key(|(block, _)| Slot::OF_SET_UP.contains(&block.law.slot));
    blocks.into_iter().for_each(|(block, original)| sliders(block, original, ui));
    if !changes.is_empty() {
        ui.weak("To keep these values:");
    }
    for (path, value) in changes {
        ui.label(RichText::new(format!("--set {path}={value}")).small());
    }

    if session.tuning.model != before
        && let Err(error) = session.retune()
    {
        session.tuning.model = before;
        app.fail(&error);
    } else if session.needs_set_up {
        ui.colored_label(
            ui.visuals().warn_fg_color,
            "This needs a new set-up, and restarts the run.",
        );
    }
}

fn sliders(block: &mut Block, original: &Block, ui: &mut Ui) {
    let law = block.law;
    if law.parameters.is_empty() {
        return;
    }
    let mark = if Slot::OF_SET_UP.contains(&law.slot) { " (restarts the run)" } else { "" };
    ui.label(RichText::new(format!("{}: {}{mark}", law.slot.key(), law.name)).strong())
        .on_hover_text(law.help);
    for ((parameter, value), &start) in
        law.parameters.iter().zip(&mut block.values).zip(&original.values)
    {
        let (range, mut typed) = (span(parameter, start), *value);
        let is_wide = *range.start() > 0.0 && range.end() / range.start() > REACH;
        let slider =
            Slider::new(&mut typed, range).logarithmic(is_wide).clamping(SliderClamping::Never);
        let slider =
            slider.update_while_editing(false).custom_formatter(|value, _| value.to_string());
        let name = RichText::new(parameter.name);
        let name = if *value == start { name } else { name.color(ui.visuals().warn_fg_color) };
        let (low, high) = (*parameter.range.start(), *parameter.range.end());
        let help = format!("{}\nFrom {low} to {high} {}", parameter.help, parameter.unit);
        let response = ui
            .push_id((law.slot.key(), parameter.name), |ui| {
                ui.add(slider.suffix(format!(" {}", parameter.unit.replace("1/", "/"))).text(name))
            })
            .inner;
        if response.on_hover_text(help).changed() && typed.is_finite() {
            // Dragging gives long fractions, which nobody would want to type.
            *value = format!("{typed:.3e}").parse().unwrap_or(typed).clamp(low, high);
        }
    }
}

fn span(parameter: &Parameter, start: f64) -> RangeInclusive<f64> {
    let (low, high) = (*parameter.range.start(), *parameter.range.end());
    let middle =
        [start, parameter.default, high].into_iter().find(|&value| value > 0.0).unwrap_or(high);
    (middle / REACH).max(low).min(start)..=(middle * REACH).min(high)
}
