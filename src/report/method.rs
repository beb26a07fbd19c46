//! What was run, with what, and how far it can be trusted.

use indexmap::IndexSet;
use maud::{Markup, html};

use super::evidence::Evidence;
use crate::backend::without_threads;
use crate::model::Model;
use crate::scenario::routing::Routing;
use crate::summary::Summary;

fn listed(items: impl Iterator<Item = String>) -> String {
    Vec::from_iter(IndexSet::<_>::from_iter(items)).join("; ")
}

/// `cases` have their names, and `summaries` are those of all runs.
pub fn section(cases: &[(String, &Evidence)], summaries: &[&Summary], seeds: &str) -> Markup {
    let documents = || cases.iter().map(|(_, case)| &*case.scenario.document);
    let mut models: Vec<(&Model, Vec<&str>)> = Vec::new();
    for ((name, _), document) in cases.iter().zip(documents()) {
        match models.iter_mut().find(|known| *known.0 == document.model) {
            Some((_, names)) => names.push(name),
            None => models.push((&document.model, vec![name])),
        }
    }
    let routing = |routing| match routing {
        Routing::Quickest(_) => "the quickest, given the crowd",
        Routing::Mesh => "the shortest, over a navigation mesh",
        _ => "the shortest",
    };
    let urgency = listed(
        summaries.iter().map(|summary| summary.describe_urgency()).filter(|text| !text.is_empty()),
    );
    let radius = listed(
        documents().map(|document| document.measure.safety.unwrap_or_default().radius.to_string()),
    );
    html! {
        section #method {
            h2 { "Method" }
            table.facts {
                tr { th { "Simulator" } td { "Throng " (listed(summaries.iter().map(|summary| summary.throng.clone()))) } }
                tr { th { "Model" } td { (listed(models.iter().map(|(model, _)| format!("{}, with bodies of the shape {}", model.preset, model.shape.name())))) } }
                @if !urgency.is_empty() { tr { th { "Urgency" } td { (urgency) } } }
                tr { th { "Routes" } td { (listed(documents().map(|document| routing(document.routing).into()))) } }
                tr { th { "Seeds" } td { (seeds) } }
                tr { th { "Time limit" } td { (listed(documents().map(|document| format!("{} s", document.duration)))) } }
                tr { th { "Device" } td { (listed(summaries.iter().map(|summary| without_threads(&summary.device).into()))) } }
            }
            @for (model, names) in &models {
                h3 { "The model's parameters" @if models.len() > 1 { ": " (names.join("; ")) } }
                (parameters(model))
            }
            h3 { "Limits" }
            ul {
                li { "These are a model's figures. The spread between runs shows what chance does in the model, and not how far the model is from a real crowd." }
                @if summaries.iter().any(|summary| summary.urgency.keys().any(|level| level != "calm")) {
                    li { "Brisk and pushing people pass a door up to twice as fast as calm ones. An evacuation time for a design should rest on calm people." }
                }
                li { "Only the preset calibrated, unchanged, was fitted to experiments and checked at large crowds, with able adults. Everyone knows the whole site, and nobody walks in a group. Do not base a safety decision on this report alone." }
                li { "Density is taken round each person with a Gaussian of " (radius) " m, over the floor that they can see." }
            }
        }
    }
}

fn parameters(model: &Model) -> Markup {
    html! {
        table.facts.small {
            @for block in &model.blocks {
                @let values = block.law.parameters.iter().zip(&block.values);
                @let values = values.map(|(parameter, value)| format!("{} {value} {}", parameter.name, parameter.unit).trim_end().to_owned());
                tr { th { (block.law.slot.key()) } td { b { (block.law.name) } " " (Vec::from_iter(values).join(", ")) } }
            }
            @if model.custom.is_some() { tr { th { "custom" } td { "A force of the author's own, whose source is in the scenario." } } }
        }
    }
}
