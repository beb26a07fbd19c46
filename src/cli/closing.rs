//! The few lines that end a run.

use std::path::Path;

use throng::Summary;

pub fn describe(summary: &Summary, folder: &Path) -> String {
    let (people, timing) = (summary.people, summary.timing);
    let mut rows = vec![
        (
            "evacuation time",
            match summary.evacuation_time {
                Some(time) => format!("{time:.2} s"),
                None => format!("none: people were left after {:.2} s", summary.simulated_time),
            },
        ),
        ("people", format!("{} of {} arrived", people.arrived, people.planned)),
    ];
    if !summary.alerts.is_empty() {
        let kinds = summary.alert_kinds();
        rows.push((
            "alerts",
            format!("{}: read the warnings before you use these figures", kinds.join(", ")),
        ));
    }
    rows.extend((!summary.urgency.is_empty()).then(|| ("urgency", summary.describe_urgency())));
    rows.extend((people.fallen > 0).then(|| ("fallen", people.fallen.to_string())));
    rows.extend(
        summary
            .targets
            .iter()
            .map(|(name, target)| ("target", format!("{name}: {} arrived", target.arrived))),
    );
    for (name, line) in &summary.lines {
        let flow = line.flow.map(|flow| format!(", {flow:.2} persons/s")).unwrap_or_default();
        let (forward, backward) = (line.forward.crossings, line.backward.crossings);
        rows.push((
            "line",
            format!(
                "{name}: {} crossed ({forward} forward, {backward} backward){flow}",
                line.crossings
            ),
        ));
    }
    rows.push((
        "wall time",
        format!("{:.2} s of set-up, {:.2} s of stepping", timing.setup_s, timing.stepping_s),
    ));
    rows.push(("results", folder.display().to_string()));
    rows.iter().map(|(label, text)| format!("{label:<17}{text}\n")).collect()
}
