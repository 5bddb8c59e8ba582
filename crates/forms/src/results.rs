//! What the page keeps beside a project: its runs, and what goes into its report.

use serde::{Deserialize, Serialize};
use tablab_format::document;

use crate::runs::Run;

const VERSION: u32 = 1;
const MAX_RUNS: usize = 50;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Results {
    format: String,
    version: u32,
    /// The oldest first.
    pub runs: Vec<Run>,
    pub charts: Vec<KeptChart>,
    /// The models that the report ranks but does not show in detail.
    pub models_left_out: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct KeptChart {
    pub title: String,
    /// An `AnnotatedFigure` as JSON, so that one that cannot be read costs no other.
    pub figure: String,
}

impl Default for Results {
    fn default() -> Self {
        Self {
            format: "tablab-results".to_owned(),
            version: VERSION,
            runs: Vec::new(),
            charts: Vec::new(),
            models_left_out: Vec::new(),
        }
    }
}

impl Results {
    /// Empty if there are none, or damaged ones: the project is whole without them.
    pub fn from_json(text: Option<&str>) -> Self {
        let parsed = text.and_then(|text| document::parse(text, "results", VERSION).ok());
        parsed.unwrap_or_default()
    }

    /// `None` while there is nothing to keep.
    pub fn to_json(&self) -> Option<String> {
        let text = serde_json::to_string(self).ok();
        text.filter(|_| *self != Self::default())
    }

    /// A run of the very same recipe takes the last one's place.
    pub fn record(&mut self, mut run: Run) {
        if run.scores.is_empty() {
            return;
        }
        self.runs.pop_if(|last| last.is_of_same_inputs(&run));
        run.number = self.runs.last().map_or(1, |last| last.number + 1);
        self.runs.push(run);
        self.runs.drain(..self.runs.len().saturating_sub(MAX_RUNS));
    }
}
