//! The form of a view of any table: its columns, its kind of chart and its query.

use leptos::prelude::*;
use tablab_format::protocol::{TableInfo, TableRef};
use tablab_format::recipe::{ChartKind, View};
use tablab_forms::{columns, values};

use super::view_output::{ViewOutput, queried};
use crate::browser::engine::WorkerError;
use crate::state::{Binding, EngineResource, ProjectState, field};
use crate::widgets::{
    Notes, Select, TextBinding, TextField, When, labelled, optional_name_options,
};

const CHART_KINDS: [(ChartKind, &str); 10] = [
    (ChartKind::Table, "Table"),
    (ChartKind::Bar, "Bar"),
    (ChartKind::Line, "Line"),
    (ChartKind::Area, "Area"),
    (ChartKind::Pie, "Pie"),
    (ChartKind::Histogram, "Histogram"),
    (ChartKind::Box, "Box"),
    (ChartKind::Scatter, "Scatter"),
    (ChartKind::Correlation, "Correlation matrix"),
    (ChartKind::Pca, "Principal components"),
];

const KINDS_WITH_COLOUR: [ChartKind; 6] = [
    ChartKind::Bar,
    ChartKind::Line,
    ChartKind::Area,
    ChartKind::Histogram,
    ChartKind::Scatter,
    ChartKind::Pca,
];

fn default_chart(view: &View, table: &TableInfo) -> Option<ChartKind> {
    let find = |name: &Option<String>| {
        table
            .columns
            .iter()
            .find(|column| Some(&column.name) == name.as_ref())
    };
    match (find(&view.x), find(&view.y)) {
        (Some(x), y) => Some(columns::default_chart(x, y, table.rows)),
        (None, y) => y.map(|y| columns::default_chart(y, None, table.rows)),
    }
}

/// Its children are buttons, which stand beside the title.
#[component]
pub fn ViewEditor(
    state: ProjectState,
    table: Memo<Option<TableRef>>,
    view: Binding<View>,
    query_help: &'static str,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    let info = EngineResource::open(queried(table, view));
    let sql_error = move || match info.error.get()? {
        WorkerError::Refused(error) => Some(error),
        _ => None,
    };
    // A column that a new query no longer has would leave an error with no field to mend it in.
    Effect::new(move |before: Option<Vec<String>>| {
        let names = info.column_names();
        if before.is_some_and(|before| !before.is_empty() && before != names) {
            view.update(|view| {
                for channel in [&mut view.x, &mut view.y, &mut view.colour, &mut view.size] {
                    channel.take_if(|name| !names.contains(name));
                }
            });
        }
        names
    });
    let has_query = move || view.with(|view| !view.sql.trim().is_empty());
    let query_notes = move || {
        if has_query() {
            info.notes()
        } else {
            Vec::new()
        }
    };
    view! {
        <ChartFields view info />
        <TextField
            label="Query"
            placeholder="SELECT * FROM data"
            help=query_help
            value=field!(view.sql)
            sql_error
        />
        <Notes state notes=query_notes />
        <div hidden=move || sql_error().is_some()>
            <ViewOutput table view />
        </div>
        <div class="fields">
            <TextField
                label="Title"
                placeholder="From the columns"
                class="grow"
                value=field!(view.title)
            />
            {children.map(|children| children())}
        </div>
    }
}

#[component]
fn ChartFields(view: Binding<View>, info: EngineResource<TableInfo>) -> impl IntoView {
    let kind = field!(view.chart);
    // The chart follows the columns until the user has chosen one that differs from the default.
    let axis = move |get: fn(&View) -> Option<String>, set: fn(&mut View, Option<String>)| {
        view.lens(get, move |view, name| {
            let Some(table) = untrack(|| info.get()) else {
                return;
            };
            let is_default =
                view.chart == ChartKind::Table || default_chart(view, &table) == Some(view.chart);
            set(view, name);
            if is_default {
                view.chart = default_chart(view, &table).unwrap_or_default();
            }
        })
    };
    let x = axis(|view| view.x.clone(), |view, name| view.x = name);
    let y = axis(|view| view.y.clone(), |view, name| view.y = name);
    let bins = TextBinding::optional(field!(view.bins), u32::to_string, |text| {
        Ok(values::integer(text, 1, 500)? as u32)
    });
    let columns = move || optional_name_options("None", info.column_names());
    let has_axes = move || !matches!(kind.get(), ChartKind::Correlation | ChartKind::Pca);
    view! {
        <div class="fields">
            <When condition=has_axes>
                <Select label="X" value=x options=columns />
                <Select label="Y" value=y options=columns />
            </When>
            <Select label="Chart" value=kind options=labelled(CHART_KINDS) />
            <When condition=move || KINDS_WITH_COLOUR.contains(&kind.get())>
                <Select label="Colour" value=field!(view.colour) options=columns />
            </When>
            <When condition=move || kind.get() == ChartKind::Scatter>
                <Select label="Size" value=field!(view.size) options=columns />
            </When>
            <When condition=move || kind.get() == ChartKind::Histogram>
                <TextField label="Bins" placeholder="Automatic" value=bins />
            </When>
        </div>
    }
}
