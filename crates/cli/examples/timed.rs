//! The benchmark's native side: runs the workload that a JSON file describes, and prints each run's
//! seconds. `bench/tab.js` runs the same workloads in a browser.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use tablab_engine::{Control, Event, PreparedTable, ScoreOptions, Scorer};
use tablab_format::recipe::Recipe;
use tablab_format::report::Report;
use tablab_table::{CsvWriter, MemorySource};

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Workload {
    Read,
    Train,
    Predict,
    Score,
    #[serde(alias = "recipe")]
    Whole,
}

#[derive(Deserialize)]
struct Benchmark {
    kind: Workload,
    file: PathBuf,
    recipe: Recipe,
    /// The last experiment's model is written here, or for scoring read from here.
    model: PathBuf,
    scored: PathBuf,
    runs: usize,
}

fn source(path: &Path) -> Result<MemorySource> {
    Ok(MemorySource {
        name: path.display().to_string(),
        bytes: fs::read(path)?,
    })
}

impl Benchmark {
    fn open(&self) -> Result<PreparedTable> {
        let loaded = tablab_table::read(&[&source(&self.file)?], &self.recipe.data)?;
        Ok(tablab_engine::prepare(&loaded, &self.recipe.steps))
    }

    fn train(&self, prepared: &PreparedTable, model: &Mutex<String>) -> Result<Report> {
        let start = Instant::now();
        let last = &self
            .recipe
            .experiments
            .last()
            .context("There is no experiment")?
            .name;
        let on_event = |event| match (event, model.lock()) {
            (Event::Finished(outcome), Ok(mut model)) if outcome.report.name == *last => {
                *model = outcome.model_json
            }
            _ => {}
        };
        let clock = || start.elapsed().as_secs_f64();
        let control = Control {
            cancel: &AtomicBool::new(false),
            clock: &clock,
            on_event: &on_event,
        };
        let report = tablab_engine::run(prepared, &self.recipe, &control)?;
        ensure!(report.failures.is_empty(), "{:?}", report.failures);
        Ok(report)
    }

    fn score(&self, scorer: &Scorer) -> Result<()> {
        let mut csv = CsvWriter::new(File::create(&self.scored)?, false);
        let options = ScoreOptions::default();
        let data = &self.recipe.data;
        tablab_engine::score(
            &[scorer],
            &[&source(&self.file)?],
            data,
            &options,
            &mut |table| csv.write(&table),
        )?;
        Ok(csv.finish().map(drop)?)
    }

    fn repeat(&self, run: impl Fn() -> Result<f64>) -> Result<Vec<f64>> {
        (0..self.runs).map(|_| run()).collect()
    }
}

fn time<T>(work: impl FnOnce() -> Result<T>) -> Result<f64> {
    let start = Instant::now();
    work().map(|_| start.elapsed().as_secs_f64())
}

fn main() -> Result<()> {
    let benchmark: Benchmark = serde_json::from_slice(&fs::read(
        std::env::args().nth(1).context("Name a job's file")?,
    )?)?;
    let model = Mutex::default();
    let seconds = match benchmark.kind {
        Workload::Read => benchmark.repeat(|| time(|| benchmark.open()))?,
        Workload::Whole => {
            benchmark.repeat(|| time(|| benchmark.train(&benchmark.open()?, &model)))?
        }
        Workload::Train => benchmark
            .open()
            .and_then(|table| benchmark.repeat(|| time(|| benchmark.train(&table, &model))))?,
        Workload::Predict => {
            let table = benchmark.open()?;
            benchmark.repeat(|| {
                let mut stages = benchmark
                    .train(&table, &model)?
                    .experiments
                    .into_iter()
                    .flat_map(|own| own.stages);
                Ok(stages
                    .find(|stage| stage.name == "test predictions")
                    .context("Nothing was predicted")?
                    .seconds)
            })?
        }
        Workload::Score => {
            let scorer = Scorer::from_json(&fs::read_to_string(&benchmark.model)?)?;
            benchmark.repeat(|| time(|| benchmark.score(&scorer)))?
        }
    };
    let model: String = model.into_inner()?;
    if !model.is_empty() {
        fs::write(&benchmark.model, model)?;
    }
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    println!(
        "{}",
        serde_json::json!({ "seconds": seconds, "status": status })
    );
    Ok(())
}
