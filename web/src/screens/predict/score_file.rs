//! Scoring a file.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::{TextTable, tables, text};
use tablab_format::note::Note;
use tablab_format::project::FileRef;
use tablab_format::protocol::{ScoreFile, ScoredFile, TablePart, TableRef, WriteScoredPart};
use tablab_format::recipe::DataOptions;
use tablab_format::scoring::{Evaluation, ModelEvaluation};

use crate::browser::files;
use crate::screens::read_options::ReadOptionsForm;
use crate::state::{Binding, EngineResource, ProjectState, downloads, opening};
use crate::widgets::{
    Button, Checkbox, Disclosure, EmptyState, ErrorAlert, FileButton, Keyed, Notes, PartForm,
    Table, When,
};

#[component]
pub fn ScoreFilePanel(state: ProjectState, models: Memo<Vec<FileRef>>) -> impl IntoView {
    const INVITATION: &str =
        "Drop a table here. It needs the columns that the model learned from, in any order.";
    let [taxi_2019, taxi_2020, ..] = opening::SAMPLE_FILES;
    let apply_filters = Binding::local(false);
    let options = Binding::local(DataOptions::default());
    let request = move || {
        let models = models.get();
        let files = state.files_to_score.get();
        let is_ready = !models.is_empty() && !files.is_empty();
        is_ready.then(|| ScoreFile {
            models,
            files,
            options: options.get(),
            apply_filters: apply_filters.get(),
            parquet: false,
        })
    };
    let scored = EngineResource::new(request);
    let file_name = move || Some(state.files_to_score.read().first()?.name.clone());
    let has_file = move || file_name().is_some();
    let scored_name = move |extension: &str| {
        let name = file_name().unwrap_or_default();
        format!("{}.scored.{extension}", files::stem(&name))
    };
    let on_download_part = Callback::new(move |part| {
        if let Some(scoring) = request() {
            downloads::download_answer(scored_name("csv"), WriteScoredPart { scoring, part });
        }
    });
    let on_download = Callback::new(move |parquet: bool| {
        let name = scored_name(if parquet { "parquet" } else { "csv" });
        if let Some(request) = request() {
            downloads::download_answer(name, ScoreFile { parquet, ..request });
        }
    });
    let is_taxi = move || {
        state
            .files
            .read()
            .first()
            .is_some_and(|file| file.name == taxi_2019)
    };
    let score_taxi = move || opening::open_sample_file(taxi_2020);
    let is_current = move || !scored.is_loading.get() && scored.error.read().is_none();
    view! {
        <section class="panel">
            <h2>"Score a file" {move || file_name().map(|name| format!(": {name}"))}</h2>
            <div class="row">
                <FileButton label="Open a file to score" on_pick=opening::open_files />
                <When condition=is_taxi>
                    <Button label="Score the 2020 trips" on_click=score_taxi />
                </When>
                <Checkbox
                    label="Drop the rows that the training filters would drop"
                    value=apply_filters
                />
            </div>
            <When condition=move || !has_file()>
                <EmptyState text=INVITATION />
            </When>
            <When condition=move || models.read().is_empty()>
                <EmptyState text="Tick a model above." />
            </When>
            <When condition=move || scored.is_loading.get() && has_file()>
                <EmptyState text="Scoring…" />
            </When>
            <ErrorAlert error=scored.error />
            <Keyed value=move || scored.get().filter(|_| is_current()) let:scored>
                <ScoringResult state scored on_download on_download_part />
            </Keyed>
            <When condition=has_file>
                <Disclosure summary="How the file was read">
                    <ScoredFileOptions state options />
                </Disclosure>
            </When>
        </section>
    }
}

#[component]
fn ScoredFileOptions(state: ProjectState, options: Binding<DataOptions>) -> impl IntoView {
    let table = Signal::derive(move || {
        Some(TableRef {
            files: state.files_to_score.get(),
            options: options.get(),
            steps: Vec::new(),
            query: None,
        })
    });
    view! { <ReadOptionsForm options table info=EngineResource::open(table) /> }
}

#[component]
fn ScoringResult(
    state: ProjectState,
    scored: Arc<ScoredFile>,
    /// Takes whether to write Parquet.
    on_download: Callback<bool>,
    on_download_part: Callback<TablePart>,
) -> impl IntoView {
    let summary = scored.summary.clone();
    let read = text::counted(summary.rows_read, "row");
    let rows = summary.rows_written;
    let written = text::count(rows);
    // A fix for the reader would change the training data's options, not this file's.
    let without_fix = |note| Note { fix: None, ..note };
    let notes: Vec<Note> = summary.notes.into_iter().map(without_fix).collect();
    let download_csv = move || on_download.run(false);
    let download_parquet = move || on_download.run(true);
    let evaluation = |evaluation| view! { <EvaluationTable evaluation /> };
    view! {
        <div class="row">
            <Button label="Download scored CSV" class="primary" on_click=download_csv />
            <Button label="Download scored Parquet" on_click=download_parquet />
            <span role="status">{format!("{read} read, {written} scored.")}</span>
        </div>
        <PartForm names=scored.names.clone() rows on_download=on_download_part />
        <Notes state notes />
        {summary.quality.into_iter().map(evaluation).collect_view()}
        <h3>"The first rows"</h3>
        <Table name="scored rows" table=preview(&scored) preview_of=(rows, download_csv.into()) />
    }
}

/// The predictions come last in the file, but first here, where they can be seen without scrolling,
/// and rounded.
fn preview(scored: &ScoredFile) -> TextTable {
    let predictions_first = |row: &Vec<String>| {
        let mut row = row.clone();
        let added = row.len().saturating_sub(scored.input_columns);
        row.rotate_right(added);
        for cell in &mut row[..added] {
            if cell.len() > 12 && cell.contains('.') {
                *cell = cell.parse().map_or_else(|_| cell.clone(), text::score);
            }
        }
        row
    };
    TextTable::new(
        predictions_first(&scored.names),
        scored.preview.iter().map(predictions_first),
    )
}

#[component]
fn EvaluationTable(evaluation: ModelEvaluation) -> impl IntoView {
    let metrics: Vec<_> = evaluation.all.metrics.keys().copied().collect();
    let row = |label: &str, evaluation: &Evaluation| {
        let mut row = vec![label.to_owned(), text::count(evaluation.rows)];
        row.extend(
            metrics
                .iter()
                .map(|&metric| tables::cell(&evaluation.metrics, metric)),
        );
        row
    };
    let head = ["Judged on", "Rows"]
        .into_iter()
        .chain(metrics.iter().map(|metric| metric.title()));
    let rows = [
        row("Rows that pass the training filters", &evaluation.filtered),
        row("All rows", &evaluation.all),
    ];
    let name = format!("How {} did", evaluation.model);
    view! {
        <h3>{name.clone()}</h3>
        <Table name table=TextTable::new(head, rows) />
    }
}
