//! Scoring a file.

use leptos::prelude::*;
use tablab_charts::{TextTable, tables, text};
use tablab_format::project::FileRef;
use tablab_format::protocol::{Open, ScoreFile, ScoredFile, TableRef};
use tablab_format::recipe::DataOptions;
use tablab_format::scoring::{Evaluation, ModelEvaluation};

use crate::browser::files;
use crate::screens::reading;
use crate::state::{Bench, Bound, opening, remote, sharing};
use crate::widgets::{
    button, check, empty, file_button, fold, notes, primary, show, table, trouble, when,
};

pub fn panel(bench: Bench, models: Memo<Vec<FileRef>>) -> AnyView {
    let apply_filters = Bound::local(false);
    let options = Bound::local(DataOptions::default());
    let request = move || {
        let models = models.get();
        let files = bench.to_score.get();
        let is_ready = !models.is_empty() && !files.is_empty();
        is_ready.then(|| ScoreFile {
            models,
            files,
            options: options.get(),
            apply_filters: apply_filters.get(),
            parquet: false,
        })
    };
    let scored = remote(request);
    let name = move || bench.to_score.read().first().map(|file| file.name.clone());
    let download = move |parquet: bool| {
        let file = format!(
            "{}.scored.{}",
            files::stem(&name().unwrap_or_default()),
            if parquet { "parquet" } else { "csv" }
        );
        request().into_iter().for_each(|request| {
            sharing::download_answer(file.clone(), ScoreFile { parquet, ..request })
        });
    };
    let is_taxi = move || {
        bench
            .files
            .read()
            .first()
            .is_some_and(|file| file.name == opening::SAMPLE_FILES[0])
    };
    let overrides = move || {
        let files = move || bench.to_score.get();
        let opened = remote(move || {
            Some(Open {
                table: TableRef {
                    files: files(),
                    options: options.get(),
                    steps: Vec::new(),
                    query: None,
                },
            })
        });
        reading::form(options, opened)
    };
    let result = move |scored: std::sync::Arc<ScoredFile>| {
        let summary = scored.summary.clone();
        let counts = format!(
            "{} read, {} scored.",
            text::counted(summary.rows_read, "row"),
            text::count(summary.rows_written)
        );
        // A fix for the reader would change the training data's options, not this file's.
        let plain: Vec<_> = summary
            .notes
            .into_iter()
            .map(|note| tablab_format::note::Note { fix: None, ..note })
            .collect();
        view! {
            <div class="row">
                {primary("Download scored CSV", || true, move || download(false))}
                {button("Download scored Parquet", move || download(true))}
                <span role="status">{counts}</span>
            </div>
            {notes(bench, move || plain.clone())}
            {summary.quality.iter().map(quality).collect_view()}
            <h3>"The first rows"</h3>
            {table("preview", preview(&scored))}
        }
    };
    view! {
        <section class="panel">
            <h2>"Score a file"{move || name().map(|name| format!(": {name}"))}</h2>
            <div class="row">
                {file_button("Open a file to score", opening::chosen)}
                {show(is_taxi, || button("Score the 2020 trips", || opening::sample_file(opening::SAMPLE_FILES[1])))}
                {check("Drop the rows that the training filters would drop", apply_filters)}
            </div>
            {show(move || name().is_none(), || empty("Drop a table here. It needs the columns that the model learned from, in any order.", ()))}
            {show(move || models.read().is_empty(), || empty("Tick a model above.", ()))}
            {show(move || scored.busy.get() && name().is_some(), || empty("Scoring…", ()))}
            {trouble(move || scored.trouble.get())}
            {when(move || scored.get().filter(|_| !scored.busy.get() && scored.trouble.read().is_none()), result)}
            {show(move || name().is_some(), move || fold("How the file was read", overrides))}
        </section>
    }
    .into_any()
}

/// The answers come last in the file, but first here, where they can be seen without scrolling, and rounded.
fn preview(scored: &ScoredFile) -> TextTable {
    let turned = |row: &Vec<String>| {
        let mut row = row.clone();
        let answers = row.len().saturating_sub(scored.input_columns);
        row.rotate_right(answers);
        for cell in row[..answers]
            .iter_mut()
            .filter(|cell| cell.len() > 12 && cell.contains('.'))
        {
            *cell = cell.parse().map_or_else(|_| cell.clone(), text::score);
        }
        row
    };
    TextTable::new(turned(&scored.names), scored.preview.iter().map(turned))
}

fn quality(
    ModelEvaluation {
        model,
        all,
        filtered,
    }: &ModelEvaluation,
) -> AnyView {
    let metrics: Vec<_> = all.metrics.keys().copied().collect();
    let row = |label: &str, judged: &Evaluation| {
        let scores = metrics
            .iter()
            .map(|&metric| tables::cell(&judged.metrics, metric));
        [label.to_owned(), text::count(judged.rows)]
            .into_iter()
            .chain(scores)
            .collect()
    };
    let head = ["Judged on", "Rows"]
        .into_iter()
        .chain(metrics.iter().map(|metric| metric.title()));
    let scores = TextTable::new(
        head,
        [
            row("Rows that pass the training filters", filtered),
            row("All rows", all),
        ],
    );
    let title = format!("How {model} did");
    view! { <h3>{title.clone()}</h3>{table(&title, scores)} }.into_any()
}
