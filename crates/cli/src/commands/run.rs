//! `tablab run`.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use tablab_engine::{Control, Event, ExperimentResult, PreparedTable};
use tablab_format::recipe::Recipe;
use tablab_format::report::Report;

use super::predictions::write_predictions;
use crate::project::ProjectFile;
use crate::reading::ReadFlags;
use crate::{documents, handout, judging, leaderboard, log, output, summaries};

pub const DEFAULT_FOLDER: &str = "tablab-out";

/// Run a recipe: clean the table, train its experiments, and write their models and a report
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tablab run taxi.recipe.json --data trips.parquet --out models")]
pub struct Run {
    /// A recipe's path or URL, or a project file from the page
    recipe: String,
    /// A file, folder or URL to use in place of the recipe's `data.source`; may be repeated
    #[arg(long, value_name = "FILE")]
    data: Vec<String>,
    /// A file, folder or URL of test rows, in place of those that the recipe's `split` holds out
    #[arg(long, value_name = "FILE")]
    test: Option<String>,
    /// Also write each model's held-out predictions, as NAME.predictions.csv
    #[arg(long)]
    predictions: bool,
    /// The folder for NAME.model.json and report.json
    #[arg(long, value_name = "DIR", default_value = DEFAULT_FOLDER)]
    out: PathBuf,
    /// Also write the report as one HTML file, with its charts
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadFlags,
}

impl Run {
    pub fn run(self) -> Result<()> {
        let mut file = documents::recipe(&self.recipe)?;
        file.recipe.data = self.reading.over(file.recipe.data);
        let table = file.load_table(&self.data, self.test.as_deref())?;
        let results = file.project.as_mut().and_then(ProjectFile::results);
        let recipe = file.recipe;
        train(&table.prepared, &recipe, &self.out, &|report| {
            if self.predictions {
                write_predictions(&table.prepared, &recipe, report, &self.out)?;
            }
            let Some(path) = &self.report else {
                return Ok(());
            };
            let choices = handout::choices(results.as_deref());
            let html = handout::html(&recipe, &table, report, &self.out, choices)?;
            output::write_file(path, html.as_bytes())
        })
    }
}

/// Each model is written as its experiment ends, so an interrupted run keeps those that it
/// finished. `also` is given the report, even if some experiments failed.
pub fn train(
    prepared: &PreparedTable,
    recipe: &Recipe,
    folder: &Path,
    also: &dyn Fn(&Report) -> Result<()>,
) -> Result<()> {
    log::notes(
        prepared
            .steps
            .iter()
            .filter(|step| step.rows > 0)
            .flat_map(|step| &step.notes),
    );
    fs::create_dir_all(folder)
        .with_context(|| format!("The folder `{}` could not be made", folder.display()))?;
    let bar = ProgressBar::no_length().with_style(ProgressStyle::with_template(
        "Training {wide_bar} {percent}% {elapsed}",
    )?);
    let start = Instant::now();
    let cancel = AtomicBool::new(false);
    let unsaved = OnceLock::new();
    let on_event = |event| match event {
        Event::Progress { done, total } => {
            bar.set_length(total as u64);
            bar.set_position(bar.position().max(done as u64));
        }
        Event::Finished(outcome) => {
            if let Err(error) = save(&outcome, folder) {
                cancel.store(true, Relaxed);
                _ = unsaved.set(error);
            }
        }
        Event::Failed(failure) => {
            bar.suspend(|| log::error(format_args!("In `{}`: {}", failure.name, failure.message)))
        }
    };
    let control = Control {
        cancel: &cancel,
        clock: &|| start.elapsed().as_secs_f64(),
        on_event: &on_event,
    };
    let report = tablab_engine::run(prepared, recipe, &control);
    bar.finish_and_clear();
    unsaved.into_inner().map_or(Ok(()), Err)?;
    let report = report?;
    let done = report.experiments.len();
    let failed = report.failures.len();
    // A run that gave nothing leaves an earlier run's report beside that run's models.
    ensure!(done > 0 || failed == 0, "No model was trained.");
    output::write_file(
        &folder.join("report.json"),
        (serde_json::to_string_pretty(&report)? + "\n").as_bytes(),
    )?;
    also(&report)?;
    leaderboard::log_notes(&report);
    log::notes(
        report
            .notes
            .iter()
            .filter(|note| note.code == "close_winner"),
    );
    let printed = leaderboard::print(&report)
        .and_then(|()| summaries::print(&report))
        .and_then(|()| judging::print(&report));
    log::line(format_args!(
        "Kept {} of {} rows. Trained {done} in {:.1} s, and wrote the models and report.json to \
         {}.",
        report.rows.cleaned,
        report.rows.read,
        start.elapsed().as_secs_f64(),
        folder.display()
    ));
    ensure!(
        failed == 0,
        "{failed} of {} experiments failed.",
        done + failed
    );
    printed
}

/// The engine refuses a name that could lead out of the folder.
fn save(outcome: &ExperimentResult, folder: &Path) -> Result<()> {
    output::write_file(
        &folder.join(format!("{}.model.json", outcome.report.name)),
        outcome.model_json.as_bytes(),
    )
}
