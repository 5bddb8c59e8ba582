//! The form of a view of any table: its columns, its kind of chart and its query.

use leptos::prelude::*;
use tablab_format::protocol::{TableInfo, TableRef};
use tablab_format::recipe::{ChartKind, View};
use tablab_format::schema::ColumnType;
use tablab_forms::views::{self, Channel};
use tablab_forms::{columns, experiments, values};

use super::summary_form::SummaryForm;
use super::view_output::{ViewOutput, queried};
use crate::browser::engine::WorkerError;
use crate::state::{Binding, EngineResource, ProjectState, field};
use crate::widgets::{
    Keyed, Notes, Select, TextBinding, TextField, When, labelled, optional_name_options,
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
                if view.size_column().is_some_and(|name| !names.contains(name)) {
                    view.size = None;
                }
                for channel in [&mut view.x, &mut view.y, &mut view.colour] {
                    channel.take_if(|name| !names.contains(name));
                }
            });
        }
        names
    });
    let is_matrix = move || view.with(|view| view.chart == ChartKind::Correlation);
    let has_query = move || view.with(|view| !view.sql.trim().is_empty());
    let query_notes = move || {
        if has_query() {
            info.notes()
        } else {
            Vec::new()
        }
    };
    view! {
        <div class="stack view-fields">
            <SummaryForm table view />
            <ChartFields state view info />
        </div>
        <div class:matrix=is_matrix class:withheld=move || sql_error().is_some()>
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
        <TextField
            label="Query"
            placeholder="SELECT * FROM data"
            help=query_help
            value=field!(view.sql)
            sql_error
        />
        <Notes state notes=query_notes />
    }
}

#[component]
fn ChartFields(
    state: ProjectState,
    view: Binding<View>,
    info: EngineResource<TableInfo>,
) -> impl IntoView {
    // The columns that a correlation matrix can put first.
    let correlated = move || {
        let mut all = info.columns();
        all.retain(|own| own.kind == ColumnType::Number || columns::has_two_outcomes(own));
        Vec::from_iter(all.into_iter().map(|column| column.name))
    };
    let kind = view.lens(
        |view| view.chart,
        move |view, chart| {
            let target = untrack(|| state.recipe.with(experiments::common_target));
            views::set_chart(view, chart, target, &untrack(correlated));
            views::choose_rate(view, &untrack(|| info.columns()));
        },
    );
    // The chart follows the columns until the user has chosen one that differs from the default.
    let axis = move |get: fn(&View) -> Option<String>, set: fn(&mut View, Option<String>)| {
        view.lens(get, move |view, name| {
            let Some(table) = untrack(|| info.get()) else {
                return;
            };
            let default = |view: &View| views::default_chart(view, &table.columns, table.rows);
            let is_default = view.chart == ChartKind::Table || default(view) == Some(view.chart);
            set(view, name);
            if is_default {
                view.chart = default(view).unwrap_or_default();
            }
            views::choose_rate(view, &table.columns);
        })
    };
    let x = axis(|view| view.x.clone(), |view, name| view.x = name);
    let y = axis(|view| view.y.clone(), |view, name| view.y = name);
    let bins = TextBinding::optional(field!(view.bins), u32::to_string, |text| {
        Ok(values::integer(text, 1, 500)? as u32)
    });
    let columns = move || optional_name_options("None", info.column_names());
    let draws = move |channel: Channel| {
        Signal::derive(move || view.with(|view| views::draws(view, &info.columns(), channel)))
    };
    let draws_colour = draws(Channel::Colour);
    let colour_label = move || {
        let is_box = kind.get() == ChartKind::Box;
        draws_colour
            .get()
            .then_some(if is_box { "Split by" } else { "Colour" })
    };
    let methods = || labelled([(false, "Pearson"), (true, "Spearman (ranks)")]);
    let has_ranks = view.lens(View::has_ranks, View::set_ranks);
    let first_options = move || optional_name_options("Automatic", correlated());
    view! {
        <div class="fields">
            <When condition=draws(Channel::X)>
                <Select label="X" value=x options=columns />
            </When>
            <When condition=draws(Channel::Y)>
                <Select label="Y" value=y options=columns />
            </When>
            <Select label="Chart" value=kind options=labelled(CHART_KINDS) />
            <When condition=move || kind.get() == ChartKind::Correlation>
                <Select label="Method" value=has_ranks options=methods />
                <Select label="First column" value=field!(view.y) options=first_options />
            </When>
            <Keyed value=colour_label let:label>
                <Select label value=field!(view.colour) options=columns />
            </Keyed>
            <When condition=draws(Channel::Size)>
                <Select label="Size" value=field!(view.size) options=columns />
            </When>
            <When condition=draws(Channel::Bins)>
                <TextField label="Bins" placeholder="Automatic" value=bins />
            </When>
        </div>
    }
}
