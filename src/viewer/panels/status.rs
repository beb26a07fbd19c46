//! The error's banner, and the status bar.

use egui::{Align, Label, Layout, RichText, ScrollArea, Ui};

use crate::render::people;
use crate::viewer::app::App;

pub fn error(app: &mut App, ui: &mut Ui) {
    ui.horizontal_top(|ui| {
        let is_dismissed = ui.button("Dismiss").clicked();
        let error: String = app.error.iter().flat_map(|error| error.chars()).take(1000).collect();
        ui.add(Label::new(RichText::new(error).color(ui.visuals().error_fg_color)).wrap());
        if is_dismissed {
            app.dismiss_error();
        }
    });
}

pub fn bar(app: &App, ui: &mut Ui) {
    let Some((session, canvas)) = &app.shown else {
        ui.weak(format!("Throng {}", env!("CARGO_PKG_VERSION")));
        return;
    };
    let scene = session.scene();
    ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
        if let Some(point) = canvas.pointer {
            ui.weak(format!("x {:.2}   y {:.2}", point.x, point.y));
        }
        ui.with_layout(Layout::left_to_right(Align::Min), |ui| {
            warnings(&[&session.frame.alerts[..], &scene.warnings].concat(), ui);
            recording(app, ui);
            let notes = [
                (session.is_outdated, "The file has changed, and cannot be opened"),
                (app.desk.is_running && app.desk.has_unsaved_work(), "Not saved"),
                (session.is_retuned(), "Model changed by sliders"),
            ];
            for (_, note) in notes.into_iter().filter(|note| note.0) {
                ui.colored_label(ui.visuals().warn_fg_color, note);
                ui.separator();
            }
            let verb = if scene.is_replay() { "replayed from a run on" } else { "on" };
            let text = format!("{} {verb} {}", people(scene.roles.len() as u64), scene.device);
            ui.add(Label::new(RichText::new(text).weak()).truncate());
        });
    });
}

fn warnings(warnings: &[String], ui: &mut Ui) {
    let title = match warnings.len() {
        0 => return,
        1 => "⚠ 1 warning".into(),
        count => format!("⚠ {count} warnings"),
    };
    ui.spacing_mut().button_padding.y = 0.0;
    ui.menu_button(RichText::new(title).color(ui.visuals().warn_fg_color), |ui| {
        ui.set_width(520.0);
        ScrollArea::vertical().max_height(300.0).show(ui, |ui| {
            warnings.iter().for_each(|warning| _ = ui.add(Label::new(warning).wrap()));
        });
    });
}

fn recording(app: &App, ui: &mut Ui) {
    let Some(folder) = app.output.as_ref().map(|output| output.folder.display()) else { return };
    match &app.recorded {
        Some(Ok(summary)) if summary.partial => ui.colored_label(
            ui.visuals().warn_fg_color,
            format!("The results in {folder} stop at {:.2} s", summary.simulated_time),
        ),
        Some(Ok(_)) => ui.label(format!("Results saved in {folder}")),
        Some(Err(error)) => ui.colored_label(ui.visuals().error_fg_color, error.to_string()),
        None if app.session().is_some_and(|session| session.frame.is_recording) => {
            ui.label(format!("Saving to {folder}"))
        }
        None => return,
    };
    ui.separator();
}
