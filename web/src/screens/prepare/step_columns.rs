//! The columns that one step can use.

use leptos::prelude::*;
use tablab_format::recipe::Step;
use tablab_format::schema::{ColumnSummary, ColumnType};
use tablab_forms::columns;

use crate::state::{Binding, ProjectState};
use crate::widgets::{Select, name_options};

/// Each name, with a summary where one is known.
#[derive(Clone, Copy)]
pub struct StepColumns(Memo<Vec<(String, Option<ColumnSummary>)>>);

impl StepColumns {
    pub fn new(state: ProjectState, steps: Binding<Vec<Step>>, index: usize) -> Self {
        let available = move || {
            let raw = state.raw.get()?;
            let cleaned = state.cleaned.get()?;
            let mut earlier_steps = steps.get();
            earlier_steps.truncate(index);
            let available =
                columns::available_after(&raw.columns, &earlier_steps, &cleaned.columns);
            Some(
                available
                    .into_iter()
                    .map(|(name, summary)| (name, summary.cloned()))
                    .collect(),
            )
        };
        Self(Memo::new(move |_| available().unwrap_or_default()))
    }

    pub fn names(self) -> Vec<String> {
        self.0.read().iter().map(|(name, _)| name.clone()).collect()
    }

    pub fn summary(self, name: &str) -> Option<ColumnSummary> {
        let columns = self.0.read();
        let (_, summary) = columns
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name))?;
        summary.clone()
    }
}

/// A column with no summary may be numeric.
pub fn may_be_numeric(summary: &Option<ColumnSummary>) -> bool {
    summary
        .as_ref()
        .is_none_or(|column| column.kind == ColumnType::Number)
}

#[component]
pub fn ColumnSelect(
    value: Binding<String>,
    columns: StepColumns,
    #[prop(optional)] numeric_only: bool,
) -> impl IntoView {
    let options = move || {
        let columns = columns.0.read();
        let offered = columns
            .iter()
            .filter(|(_, summary)| !numeric_only || may_be_numeric(summary));
        let mut names: Vec<String> = offered.map(|(name, _)| name.clone()).collect();
        names.extend(Some(value.get()).filter(|chosen| !names.contains(chosen)));
        name_options(names)
    };
    view! { <Select label="Column" value options /> }
}
