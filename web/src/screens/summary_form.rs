//! The simple form of a view's query: statistics by group, or a cross table.

use leptos::prelude::*;
use tablab_format::protocol::{CellWindow, Peek, TableInfo, TableRef};
use tablab_format::recipe::View;
use tablab_format::schema::{ColumnSummary, ColumnType};
use tablab_forms::summary::{Across, Group, MAX_LEVELS, STATISTICS, Summary};

use crate::browser::engine;
use crate::state::{AsyncScope, Binding, EngineResource, field};
use crate::widgets::{
    Checkbox, Checklist, ErrorAlert, Select, When, labelled, name_options, optional_name_options,
};

// Numbers, and not an enum, so that the page links no further kind of `Select`.
const ROWS: usize = 0;
const BY_GROUP: usize = 1;
const CROSS_TABLE: usize = 2;

#[component]
pub fn SummaryForm(table: Memo<Option<TableRef>>, view: Binding<View>) -> impl IntoView {
    let info = EngineResource::open(table.into());
    // The last choices. They say more than their SQL while they are incomplete.
    let last = RwSignal::new((Summary::default(), BY_GROUP));
    let shown = move || {
        let sql = view.get().sql;
        let read = || {
            let summary = Summary::from_sql(&sql)?;
            let layout = if summary.across.is_some() {
                CROSS_TABLE
            } else {
                BY_GROUP
            };
            Some((summary, layout))
        };
        Some(last.get())
            .filter(|(own, _)| own.to_sql() == sql)
            .or_else(read)
    };
    let show = move |summary: Summary, layout: usize| {
        view.update(|view| view.sql = summary.to_sql());
        last.set((summary, layout));
    };
    let layout = Binding::new(
        move || shown().map_or(ROWS, |(_, layout)| layout),
        move |layout| {
            let mut summary = untrack(shown).unwrap_or_default().0;
            let new_view = View {
                title: untrack(|| view.get()).title,
                ..View::default()
            };
            summary.across = None;
            summary.groups.truncate(1);
            let sql = if layout == ROWS {
                String::new()
            } else {
                summary.to_sql()
            };
            view.set(View { sql, ..new_view });
            last.set((summary, layout));
        },
    );
    let summary = Binding::new(
        move || shown().unwrap_or_default().0,
        move |summary| show(summary, untrack(|| layout.get())),
    );
    let layouts = labelled([
        (ROWS, "The rows themselves"),
        (BY_GROUP, "A summary by group"),
        (CROSS_TABLE, "A cross table"),
    ]);
    let names = move || optional_name_options("None", info.column_names());
    let numbers = move || {
        let mut columns = info.columns();
        columns.retain(|column| column.kind == ColumnType::Number);
        let names = columns.into_iter().map(|column| column.name).collect();
        optional_name_options("Nothing: count the rows", names)
    };
    let column = summary.lens(
        |summary| summary.column.clone(),
        |summary, column| {
            summary.column = column;
            if summary.statistics.is_empty() {
                summary.statistics = ["Mean", "SD", "Median"].map(str::to_owned).into();
            }
        },
    );
    let has_column = move || column.get().is_some();
    let statistics = field!(summary.statistics);
    let labels = || Vec::from_iter(STATISTICS.map(|(label, ..)| label.to_owned()));
    let statistic = statistics.lens(
        |chosen| chosen.first().cloned().unwrap_or_default(),
        |chosen, label| *chosen = vec![label],
    );
    view! {
        <div class="fields">
            <Select label="Start from" value=layout options=layouts />
            <When condition=move || layout.get() == BY_GROUP>
                <Select label="Group by" value=group_at(summary, info, 0) options=names />
                <When condition=move || summary.with(|own| !own.groups.is_empty())>
                    <Select label="Then by" value=group_at(summary, info, 1) options=names />
                </When>
            </When>
            <When condition=move || layout.get() == CROSS_TABLE>
                <Select label="Rows" value=group_at(summary, info, 0) options=names />
                <AcrossField table info summary />
            </When>
            <When condition=move || layout.get() != ROWS>
                <Select label="Summarise" value=column options=numbers />
            </When>
            <When condition=move || layout.get() == CROSS_TABLE && has_column()>
                <Select label="Statistic" value=statistic options=name_options(labels()) />
            </When>
        </div>
        <When condition=move || layout.get() == BY_GROUP && has_column()>
            <Checklist legend="Statistics" names=labels() checked=statistics />
        </When>
        <When condition=move || summary.with(|own| own.across.is_some()) && !has_column()>
            <Checkbox label="As percentages of each row" value=percentages_of(summary) />
        </When>
        <When condition=move || summary.get().across.is_some_and(|own| own.may_lack_levels())>
            <p class="help">
                {format!("Only the {MAX_LEVELS} most frequent values have a column.")}
            </p>
        </When>
    }
}

fn group_at(
    summary: Binding<Summary>,
    info: EngineResource<TableInfo>,
    index: usize,
) -> Binding<Option<String>> {
    summary.lens(
        move |summary| Some(summary.groups.get(index)?.column.clone()),
        move |summary, name| {
            let columns = untrack(|| info.columns());
            let column = columns.iter().find(|own| Some(&own.name) == name.as_ref());
            let groups = &mut summary.groups;
            let replaced = index.min(groups.len())..(index + 1).min(groups.len());
            groups.splice(replaced, column.map(Group::new));
            groups.dedup();
        },
    )
}

fn percentages_of(summary: Binding<Summary>) -> Binding<bool> {
    summary.lens(
        |summary| {
            summary
                .across
                .as_ref()
                .is_some_and(|own| own.as_percentages)
        },
        |summary, is_on| {
            summary
                .across
                .iter_mut()
                .for_each(|own| own.as_percentages = is_on)
        },
    )
}

/// The query names each level, so they are fetched before it is written.
#[component]
fn AcrossField(
    table: Memo<Option<TableRef>>,
    info: EngineResource<TableInfo>,
    summary: Binding<Summary>,
) -> impl IntoView {
    let error = RwSignal::new(None);
    let scope = AsyncScope::new();
    let set = move |name: Option<String>| {
        let Some((name, table)) = name.zip(table.get_untracked()) else {
            return summary.update(|summary| summary.across = None);
        };
        let request = Peek {
            table: table.queried(&Across::levels_sql(&name)),
            sort: None,
            rows: (0, MAX_LEVELS),
            columns: (0, 1),
        };
        scope.spawn(async move {
            let is_number =
                |own: &ColumnSummary| own.name == name && own.kind == ColumnType::Number;
            let is_number = info.columns().iter().any(is_number);
            let apply = |cells: CellWindow| {
                let levels = cells.rows.into_iter().flat_map(|(_, row)| row).collect();
                let across = Across::new(&name, is_number, levels);
                summary.update(|summary| summary.across = Some(across));
            };
            error.set(engine::call(request).await.map(apply).err());
        });
    };
    let value = Binding::new(move || summary.get().across.map(|own| own.column), set);
    let options = move || optional_name_options("None", info.column_names());
    view! {
        <Select label="Columns" value options />
        <ErrorAlert error />
    }
}
