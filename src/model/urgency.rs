//! How much of a hurry people are in. The block `walking` gives each level its meaning.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Urgency {
    /// Drills and everyday traffic.
    #[default]
    Calm,
    /// Volunteers in a laboratory, who close up at an opening.
    Brisk,
    /// A crowd that competes, and presses on where there is no room.
    Pushing,
}

impl Urgency {
    pub const ALL: [Self; 3] = [Self::Calm, Self::Brisk, Self::Pushing];
    pub const NAMES: [&str; 3] = ["calm", "brisk", "pushing"];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}
