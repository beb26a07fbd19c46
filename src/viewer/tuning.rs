//! The values of the model's sliders, and how they differ from the scenario's.

use crate::model::Model;
use crate::playback::Subject;
use crate::scenario::Scenario;

pub struct Tuning {
    /// As it was opened.
    scenario: Scenario,
    pub model: Model,
}

impl Tuning {
    pub fn new(scenario: &Scenario) -> Self {
        Self { scenario: scenario.clone(), model: scenario.document.model.clone() }
    }

    pub fn original(&self) -> &Model {
        &self.scenario.document.model
    }

    /// Paths and values, as `--set` takes them.
    pub fn changes(&self) -> Vec<(String, String)> {
        let mut changes = Vec::new();
        for (block, original) in self.model.blocks.iter().zip(&self.original().blocks) {
            let values = block.law.parameters.iter().zip(&block.values).zip(&original.values);
            for ((parameter, value), _) in values.filter(|((_, new), old)| new != old) {
                let path = format!("model.{}.{}", block.law.slot.key(), parameter.name);
                changes.push((path, value.to_string()));
            }
        }
        changes
    }

    /// The scenario with these values from the start.
    pub fn subject(&self) -> Subject {
        let unchanged = Subject::from(self.scenario.clone());
        self.changes().iter().fold(unchanged, |subject, (path, value)| subject.with(path, value))
    }
}
