//! People remaining, and flow, against time.

use egui::{RichText, Ui};
use egui_plot::{GridInput, GridMark, Line, Plot, PlotUi, VLine};

use crate::render::{Palette, fitted, grouped, round_up};
use crate::viewer::session::Session;
use crate::viewer::shapes::colour;

const POINTS: u32 = 200;
/// Flow is a mean over this long, s.
const FLOW_WINDOW: f64 = 5.0;
/// Measurement lines whose flow is drawn. One colour is left for the arrivals.
const MOST_LINES: usize = 7;

pub fn show(session: &Session, palette: &Palette, ui: &mut Ui) {
    let (scene, now) = (session.scene(), session.frame.time);
    let (timeline, end) = (scene.timeline(), scene.end.unwrap_or(now));
    if scene.is_replay() && timeline.entries.0.is_empty() {
        ui.weak("This run did not save when people arrived.");
        return;
    }
    // Fixed times, so that a growing curve does not quiver.
    let step = (end.max(1.0) / f64::from(POINTS)).log2().ceil().exp2();
    let times =
        || (0..POINTS).map(|k| f64::from(k) * step).take_while(|&time| time < end).chain([end]);
    let curve = |name: &str, value: &dyn Fn(f64) -> f64| {
        Line::new(name, times().map(|time| [time, value(time)]).collect::<Vec<_>>()).width(1.5)
    };
    let plot = |ui: &mut Ui, name: &str, curves: Vec<Line<'static>>| {
        let plot = Plot::new(name)
            .height(104.0)
            .y_axis_min_width(26.0)
            .include_x(0.0)
            .include_x(10.0)
            .include_y(0.0)
            .include_y(1.0);
        let plot = plot
            .allow_drag(false)
            .allow_zoom(false)
            .allow_scroll(false)
            .allow_boxed_zoom(false)
            .allow_axis_zoom_drag(false);
        plot.grid_color(colour(palette.faint).gamma_multiply(0.45))
            .y_axis_formatter(|mark, _| {
                if mark.value < 1000.0 {
                    format!("{:.1}", mark.value).replace(".0", "")
                } else {
                    grouped(mark.value as u64)
                }
            })
            .x_axis_formatter(|mark, _| format!("{} s", mark.value))
            .x_grid_spacer(|axis| marks(axis, 4.5))
            .y_grid_spacer(|axis| marks(axis, 3.5))
            .show(ui, |plot: &mut PlotUi| {
                curves.into_iter().for_each(|curve| plot.line(curve));
                if scene.is_replay() {
                    plot.vline(VLine::new("now", now).color(colour(palette.measure)).width(2.0));
                }
            });
    };

    let arrived = grouped(timeline.arrivals.count(now) as u64);
    let waiting = match scene.roles.len().saturating_sub(timeline.entries.count(now)) {
        0 => String::new(),
        count => format!(", {} to enter", grouped(count as u64)),
    };
    ui.label(format!(
        "People remaining: {} ({arrived} arrived{waiting})",
        grouped(session.frame.present)
    ));
    let remaining = curve("remaining", &|time| timeline.remaining(time) as f64);
    plot(ui, "remaining", vec![remaining.color(colour(palette.category(0))).fill(0.0)]);

    ui.label(format!("Flow, in persons/s over {FLOW_WINDOW} s"));
    let lines =
        scene.scenario.document.measure.lines.keys().zip(&timeline.crossings).take(MOST_LINES);
    let lines =
        (0..).zip(lines).map(|(k, (name, moments))| (name.as_str(), moments, palette.category(k)));
    let series: Vec<_> =
        [("all targets", &timeline.arrivals, palette.faint)].into_iter().chain(lines).collect();
    let flows = series.iter().map(|&(name, moments, rgba)| {
        curve(name, &|time| moments.rate(time, FLOW_WINDOW)).color(colour(rgba))
    });
    plot(ui, "flow", flows.collect());
    ui.horizontal_wrapped(|ui| {
        for (name, moments, rgba) in series {
            let name = fitted(name, 13.0, 110.0);
            let text = RichText::new(format!("{name} {:.1}", moments.rate(now, FLOW_WINDOW)));
            ui.add(egui::Label::new(text.color(colour(rgba))).extend());
        }
        if timeline.crossings.len() > MOST_LINES {
            let rest = format!("+{} lines not drawn", timeline.crossings.len() - MOST_LINES);
            ui.add(egui::Label::new(RichText::new(rest).weak()).extend());
        }
    });
}

/// At most about `count` round values along an axis.
fn marks(axis: GridInput, count: f64) -> Vec<GridMark> {
    let (low, high) = axis.bounds;
    let step = round_up((high - low) / count);
    let values = (0..).map(|k| f64::from(k) * step).take_while(|&value| value <= high);
    // Labels fade with the step, and in so small a plot all would be faint.
    values.take(10).map(|value| GridMark { value, step_size: high - low }).collect()
}
