//! A model's mistakes: charts of its held-out predictions, and the rows behind them.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::{Selection, as_table};
use tablab_format::held_out::{HeldOutChart, HeldOutRef, group_metrics};
use tablab_format::project::TrainedModel;
use tablab_format::protocol::{DrawHeldOut, SelectHeldOut, TableInfo, TableRef};
use tablab_format::recipe::View;
use tablab_format::report::ExperimentReport;
use tablab_format::schema::{ColumnSummary, ColumnType};

use super::predicted_rows::{PredictedRows, SelectionHeading};
use crate::browser::engine;
use crate::screens::view_editor::ViewEditor;
use crate::state::{
    AsyncScope, Binding, ComputedTable, EngineResource, JobState, ProjectState, app,
};
use crate::widgets::{
    AnnotatedChart, Disclosure, ErrorAlert, JobStatus, Keyed, Select, Table, When, labelled,
    optional_name_options,
};

pub const OUT_OF_FOLD_ROWS: &str = "SELECT * FROM data WHERE fold <> 'test'";
const TEST_ROWS: &str = "SELECT * FROM data WHERE fold = 'test'";
const MANY_CLASSES: usize = 8;
const QUERY_HELP: &str = "Optional. The predictions are `data`, as in \
                          `SELECT * FROM data WHERE fold = 'test' AND actual <> predicted`.";

pub fn held_out_ref(report: &ExperimentReport, table: TableRef) -> HeldOutRef {
    HeldOutRef {
        table,
        target: report.target.clone(),
        classes: report.classes.clone(),
        positive: report.positive.clone(),
    }
}

/// Those of the predictions' columns that are the cleaned table's.
fn own_columns(info: &TableInfo, classes: &[String]) -> Vec<ColumnSummary> {
    let is_probability = |name: &str| {
        classes
            .iter()
            .any(|own| name.strip_prefix("p_") == Some(own))
    };
    let mut columns = info.columns.clone();
    columns.retain(|own| !["row", "fold", "actual", "predicted", "error"].contains(&&own.name[..]));
    columns.retain(|own| !is_probability(&own.name));
    columns
}

/// The rows behind a mark, and the words for them.
type Selected = RwSignal<Option<(String, ComputedTable)>>;

#[component]
pub fn Mistakes(
    state: ProjectState,
    trained: StoredValue<Arc<TrainedModel>>,
    predictions: JobState,
) -> impl IntoView {
    view! {
        <JobStatus job=predictions />
        <Keyed value=move || predictions.table() let:all>
            <HeldOutViews state trained all />
        </Keyed>
    }
}

#[component]
fn HeldOutViews(
    state: ProjectState,
    trained: StoredValue<Arc<TrainedModel>>,
    all: TableRef,
) -> impl IntoView {
    let model = trained.get_value();
    let report = &model.report;
    let n_classes = report.classes.len();
    let has_both_kinds = report.cv.is_some() && report.test_rows > 0;
    let split_time = model.basis.recipe.split.time.clone();
    let tests_the_future = split_time.is_some() && has_both_kinds;

    let query = Binding::local(if tests_the_future { TEST_ROWS } else { "" });
    let all = Memo::new(move |_| Some(all.clone()));
    let table = Memo::new(move |_| Some(all.get()?.queried(query.get())));
    let info = EngineResource::open(all.into());
    let columns = move |is_wanted: fn(&ColumnSummary) -> bool| {
        let own = info.map(|info| own_columns(info, &trained.get_value().report.classes));
        let wanted = own.unwrap_or_default().into_iter().filter(is_wanted);
        Vec::from_iter(wanted.map(|own| own.name))
    };

    let group = Binding::local(None::<String>);
    let metric = Binding::local(group_metrics(n_classes)[0]);
    let metrics = labelled(
        group_metrics(n_classes)
            .iter()
            .map(|&own| (own, own.title())),
    );
    // The outer `None` is no choice yet, which takes the split's time or the first datetime.
    let chosen_time = RwSignal::new(split_time.map(Some));
    let first_date = move || {
        columns(|own| own.kind == ColumnType::Datetime)
            .into_iter()
            .next()
    };
    let time = Binding::new(
        move || {
            chosen_time
                .get()
                .unwrap_or_else(first_date)
                .filter(|_| n_classes <= 2)
        },
        move |column| chosen_time.set(Some(column)),
    );

    let selected = Selected::default();
    Effect::new(move || {
        query.get();
        group.get();
        selected.set(None);
    });
    let source = move || Some(held_out_ref(&trained.get_value().report, table.get()?));
    let source = Signal::derive(source);
    let charts = move || {
        let by_group = |column| HeldOutChart::ByGroup {
            column,
            metric: metric.get(),
        };
        Some(match (group.get(), n_classes) {
            (Some(column), _) => vec![by_group(column)],
            (None, 0) => vec![
                HeldOutChart::ActualAgainstPredicted,
                HeldOutChart::Residuals,
            ],
            (None, 2) => vec![HeldOutChart::Confusion],
            (None, _) => vec![HeldOutChart::ConfusedPairs, HeldOutChart::Confusion],
        })
    };
    let chart = move |chart| view! { <HeldOutChartView source chart selected /> };
    let over_time = move || time.get().map(|column| HeldOutChart::OverTime { column });

    let row_options = labelled([
        ("", "All held-out rows"),
        (OUT_OF_FOLD_ROWS, "Cross-validation rows"),
        (TEST_ROWS, "Test rows"),
    ]);
    let group_options = move || optional_name_options("None", columns(|_| true));
    let ordered = move || columns(|own| own.kind != ColumnType::Category);
    let time_options = move || optional_name_options("None", ordered());
    let needs_width = move || n_classes > MANY_CLASSES || group.get().is_some();
    let own_view = Binding::local(View::default());
    view! {
        <p class="help">
            "Each row is predicted by a model that never saw it. Click a dot, a cell or a bar to \
             list its rows below."
        </p>
        <div class="fields">
            <When condition=has_both_kinds>
                <Select label="Rows" value=query options=row_options.clone() />
            </When>
            <Select label="Compare the groups of" value=group options=group_options />
            <When condition=move || group.get().is_some()>
                <Select label="By the metric" value=metric options=metrics.clone() />
            </When>
            <When condition={n_classes <= 2}>
                <Select label="Plot over time by" value=time options=time_options />
            </When>
        </div>
        <Keyed value=over_time children=chart />
        <div class="gallery" class:single=needs_width>
            <Keyed value=charts let:charts>
                {charts.into_iter().map(chart).collect_view()}
            </Keyed>
        </div>
        <ListedRows state trained table selected />
        <Disclosure summary="Query or chart the predictions yourself">
            <div class="stack">
                <ViewEditor state table=all view=own_view query_help=QUERY_HELP />
            </div>
        </Disclosure>
    }
}

#[component]
fn ListedRows(
    state: ProjectState,
    trained: StoredValue<Arc<TrainedModel>>,
    table: Memo<Option<TableRef>>,
    selected: Selected,
) -> impl IntoView {
    let selection = move || {
        let selected = selected.read();
        selected
            .as_ref()
            .map(|(text, rows)| (text.clone(), rows.table()))
    };
    let listed = move || selection().map(|(_, table)| table).or_else(|| table.get());
    let help = match trained.get_value().report.classes.is_empty() {
        true => "The error is the actual value less the predicted one.",
        false => "The error is the probability that went to the wrong classes.",
    };
    let clear = move || selected.set(None);
    let selection_heading = move |(text, _)| view! { <SelectionHeading text on_clear=clear /> };
    view! {
        <When condition=move || selected.read().is_none()>
            <h4>"Held-out predictions, worst first"</h4>
        </When>
        <Keyed value=selection children=selection_heading />
        <Keyed value=listed let:table>
            <PredictedRows state trained table name="held-out predictions" help />
        </Keyed>
    }
}

#[component]
fn HeldOutChartView(
    source: Signal<Option<HeldOutRef>>,
    chart: HeldOutChart,
    selected: Selected,
) -> impl IntoView {
    let has_rows = !matches!(chart, HeldOutChart::OverTime { .. });
    let chart = StoredValue::new(chart);
    let drawn = EngineResource::new(move || {
        Some(DrawHeldOut {
            predictions: source.get()?,
            chart: chart.get_value(),
        })
    });
    let scope = AsyncScope::new();
    let select = move |Selection { series, index }| {
        let Some(predictions) = source.get_untracked() else {
            return;
        };
        let request = SelectHeldOut {
            predictions,
            chart: chart.get_value(),
            series,
            index,
        };
        scope.spawn(async move {
            match engine::call_with_files(request).await {
                Ok((text, mut blobs)) => {
                    selected.set(blobs.pop().map(|blob| (text, ComputedTable::new(blob))));
                }
                Err(error) => app().inform("action", error.to_string()),
            }
        });
    };
    let current = move || drawn.get().filter(|_| drawn.error.read().is_none());
    let figure = move || Some(current()?.chart.clone());
    let table = move || {
        let figure = current()?.table.clone()?;
        Some((figure.title.clone(), as_table(&figure)))
    };
    let chart = match has_rows {
        true => view! { <AnnotatedChart figure on_select=Callback::new(select) /> }.into_any(),
        false => view! { <AnnotatedChart figure /> }.into_any(),
    };
    view! {
        <ErrorAlert error=drawn.error />
        {chart}
        <Keyed value=table children=|(name, table)| view! { <Table name table /> } />
    }
}
