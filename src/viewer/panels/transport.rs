//! Starting, stopping, the speed, and a replay's time.

use egui::{Align, Button, Layout, Slider, SliderClamping, Ui};

use crate::viewer::app::App;
use crate::viewer::player::Command;
use crate::viewer::session::Session;

/// The notches of the speed's slider.
const SPEEDS: [f64; 13] =
    [0.02, 0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, f64::INFINITY];

fn notch(speed: f64) -> usize {
    SPEEDS.partition_point(|&notch| notch < speed)
}

pub fn shifted(speed: f64, notches: isize) -> f64 {
    // From between two notches, the upper is the first step up.
    let notches = notches - isize::from(notches > 0 && !SPEEDS.contains(&speed));
    SPEEDS[notch(speed).saturating_add_signed(notches).min(SPEEDS.len() - 1)]
}

pub fn toolbar(app: &mut App, ui: &mut Ui) {
    let has_ended = app.session().is_some_and(Session::has_ended);
    let is_playing = app.is_playing && app.shown.is_some() && !has_ended;
    let toggle =
        Button::new(if is_playing { "⏸ Pause" } else { "▶ Start" }).min_size(egui::vec2(74.0, 0.0));
    let toggle = if is_playing { toggle } else { toggle.fill(ui.visuals().selection.bg_fill) };
    if ui.add(toggle).on_hover_text("Space").clicked() {
        app.toggle();
    }
    if ui.add_enabled(!has_ended, Button::new("⏭ Step")).on_hover_text("S").clicked() {
        app.step();
    }
    if ui.button("⟲ Restart").on_hover_text("R").clicked() {
        app.restart();
    }
    if let (true, Some((_, canvas))) =
        (ui.button("⛶ Fit").on_hover_text("F").clicked(), &mut app.shown)
    {
        canvas.fit();
    }
    ui.separator();
    let (label, mut chosen) = (ui.label("Speed"), notch(app.speed));
    ui.spacing_mut().slider_width = (ui.available_width() - 240.0).clamp(50.0, 150.0);
    let slider = Slider::new(&mut chosen, 0..=SPEEDS.len() - 1).show_value(false);
    if ui.add(slider).labelled_by(label.id).changed() {
        app.speed = SPEEDS[chosen];
    }
    ui.label(if app.speed.is_finite() { format!("{}×", app.speed) } else { "fastest".into() });
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| progress(app, ui));
}

fn progress(app: &App, ui: &mut Ui) {
    if app.opening.is_some() {
        ui.label("Setting up…");
        return;
    }
    let Some(session) = app.session() else { return };
    let everyone_left = session.scene().timeline().arrivals.count(session.frame.time)
        == session.scene().roles.len();
    match session.frame.factor {
        _ if session.has_failed => ui.colored_label(ui.visuals().error_fg_color, "Failed"),
        _ if session.frame.is_finished && everyone_left => {
            ui.label(if session.scene().roles.is_empty() {
                "Nobody is in it"
            } else {
                "Everyone has arrived"
            })
        }
        _ if session.frame.is_finished && session.scene().is_replay() => ui.label("End of the run"),
        _ if session.frame.is_finished => ui.label("Time has run out"),
        _ if !app.is_playing => ui.label("Paused"),
        None => ui.label(""),
        Some(factor) => {
            let decimals = if factor < 0.095 {
                3
            } else if factor < 0.95 {
                2
            } else {
                usize::from(factor < 20.0)
            };
            let text = format!("{factor:.decimals$}× real time");
            if app.speed.is_finite() && factor < 0.85 * app.speed {
                ui.colored_label(ui.visuals().warn_fg_color, text)
                    .on_hover_text("It cannot keep up with the speed asked for")
            } else {
                ui.label(text)
            }
        }
    };
}

/// For a replay that ends at `end` seconds.
pub fn time_slider(session: &Session, end: f64, ui: &mut Ui) {
    ui.horizontal(|ui| {
        let mut time = session.frame.time;
        ui.spacing_mut().slider_width = ui.available_width() - 120.0;
        let slider =
            Slider::new(&mut time, 0.0..=end).clamping(SliderClamping::Never).smart_aim(false);
        let slider = slider
            .custom_formatter(|time, _| format!("{time:.2}"))
            .suffix(" s")
            .update_while_editing(false);
        if ui.add(slider.text("Time")).changed() && time.is_finite() {
            session.send(Command::Seek(time.clamp(0.0, end)));
        }
    });
}
