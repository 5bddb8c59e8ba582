//! The table that one step starts from.

use leptos::prelude::*;
use tablab_format::protocol::{CellWindow, Peek, TableInfo, TableRef};
use tablab_format::schema::{ColumnSummary, ColumnType};

use crate::state::{Binding, EngineResource, ProjectState};
use crate::widgets::{Select, name_options};

#[derive(Clone, Copy)]
pub struct StepColumns {
    table: Memo<Option<TableRef>>,
    pub info: EngineResource<TableInfo>,
}

impl StepColumns {
    pub fn new(state: ProjectState, index: usize) -> Self {
        let table = Memo::new(move |_| {
            let mut table = state.table.get()?;
            table.steps.truncate(index);
            Some(table)
        });
        let info = EngineResource::open(table.into());
        Self { table, info }
    }

    pub fn names(self) -> Vec<String> {
        self.info.column_names()
    }

    pub fn summary(self, name: &str) -> Option<ColumnSummary> {
        let info = self.info.get()?;
        let mut columns = info.columns.iter();
        columns
            .find(|own| own.name.eq_ignore_ascii_case(name))
            .cloned()
    }

    /// The first rows that a query of this table gives.
    pub fn query(self, sql: Signal<String>, max_rows: usize) -> EngineResource<CellWindow> {
        EngineResource::new(move || {
            Some(Peek {
                table: self.table.get()?.queried(&sql.get()),
                sort: None,
                rows: (0, max_rows),
                columns: (0, 3),
            })
        })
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
    #[prop(default = "Column")] label: &'static str,
    value: Binding<String>,
    columns: StepColumns,
    /// Offers only columns of this type.
    #[prop(optional_no_strip)]
    kind: Option<ColumnType>,
) -> impl IntoView {
    let options = move || {
        let mut offered = columns.info.columns();
        offered.retain(|column| kind.is_none_or(|kind| kind == column.kind));
        let mut names = Vec::from_iter(offered.into_iter().map(|column| column.name));
        names.extend(Some(value.get()).filter(|chosen| !names.contains(chosen)));
        name_options(names)
    };
    view! { <Select label value options /> }
}
