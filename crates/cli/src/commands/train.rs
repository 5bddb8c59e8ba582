//! `tablab train`: a recipe made from flags.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use serde_json::Value;
use tablab_engine::PreparedTable;
use tablab_format::learner::Learner;
use tablab_format::metric::Metric;
use tablab_format::recipe::{
    ClassWeight, Experiment, Folds, RandomSearch, Recipe, SplitKeys, SplitOptions, Task, Threshold,
    Weighting, preprocess,
};
use tablab_format::suggest;

use super::run::{self, DEFAULT_FOLDER};
use super::train_options::OptionFlags;
use crate::reading::{ReadFlags, named};
use crate::recipe_file::RecipeTable;
use crate::{column_list, input, output};

/// Train and compare models for one column, without writing a recipe
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tablab train penguins.csv --target species --learner forest --param \
         max_depth=3,6"
)]
pub struct Train {
    /// Files, folders of part files or URLs, read as one table; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<String>,
    /// The column to predict; none for pca or a clustering
    #[arg(long, value_name = "COLUMN", required_unless_present = "learner")]
    target: Option<String>,
    #[arg(long, value_delimiter = ',', value_parser = named::<Learner>, help = learner_help())]
    learner: Vec<Learner>,
    /// A parameter, for each learner that has it; several values are swept; may be repeated
    #[arg(long, value_name = "NAME=V1,V2", value_parser = param)]
    param: Vec<(String, Value)>,
    /// The folder for NAME.model.json and report.json
    #[arg(long, value_name = "DIR", default_value = DEFAULT_FOLDER)]
    out: PathBuf,
    /// Also write the recipe that these flags stand for
    #[arg(long, value_name = "FILE")]
    save_recipe: Option<PathBuf>,
    /// The columns to learn from; a name may hold commas; may be repeated [default: every usable
    /// one]
    #[arg(long, value_name = "A,B")]
    features: Option<Vec<String>>,
    /// classification or regression [default: by the target]
    #[arg(long, value_parser = named::<Task>)]
    task: Option<Task>,
    /// What ranks the candidates [default: auc, log_loss past two classes, or rmse]
    #[arg(long, value_parser = named::<Metric>)]
    metric: Option<Metric>,
    /// Of two classes, the one that precision, recall and the threshold refer to
    #[arg(long, value_name = "CLASS", allow_hyphen_values = true)]
    positive: Option<String>,
    /// Weigh every class the same in total
    #[arg(long)]
    balanced: bool,
    /// The probability from which a row is positive, or a metric to choose it by, such as f1
    #[arg(long, value_parser = threshold)]
    threshold: Option<Threshold>,
    /// Try at most this many candidates, drawn at random from the sweep
    #[arg(long, value_name = "N")]
    budget: Option<u32>,
    /// Once evaluated, fit each model again on all rows
    #[arg(long)]
    refit_all: bool,
    #[command(flatten)]
    options: OptionFlags,
    #[command(flatten)]
    split: SplitFlags,
    #[command(flatten)]
    reading: ReadFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Splitting")]
struct SplitFlags {
    /// The share of the rows to use
    #[arg(long, value_name = "SHARE", default_value_t = SplitOptions::default().sample)]
    sample: f64,
    /// The share of those that train; the rest test
    #[arg(long, value_name = "SHARE", default_value_t = SplitOptions::default().train)]
    train: f64,
    /// Folds of cross-validation; 0 for none, or loo to leave one out
    #[arg(long, value_name = "N", default_value_t = SplitKeys::default().folds)]
    folds: Folds,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t = SplitOptions::default().seed)]
    seed: u64,
    /// Keep rows that share this column's value on one side of every split
    #[arg(long, value_name = "COLUMN")]
    group: Option<String>,
    /// Train on this column's past, and test on its future
    #[arg(long, value_name = "COLUMN")]
    time: Option<String>,
    /// A file, folder or URL of test rows, in place of --train
    #[arg(long, value_name = "FILE")]
    test: Option<String>,
    /// A SQL condition that picks the test rows, in place of --train
    #[arg(long, value_name = "CONDITION", conflicts_with = "test")]
    test_where: Option<String>,
    /// Run it all with this many seeds, and give the spread of the scores
    #[arg(long, value_name = "N")]
    repeats: Option<u32>,
    /// Give standard errors and 95% intervals from this many resamples
    #[arg(long, value_name = "N")]
    bootstrap: Option<u32>,
}

impl SplitFlags {
    fn options(&self) -> SplitOptions {
        let mut keys = SplitKeys::default();
        keys.sample = self.sample;
        keys.train = self.train;
        keys.folds = self.folds;
        keys.seed = self.seed;
        keys.group.clone_from(&self.group);
        keys.time.clone_from(&self.time);
        keys.test.clone_from(&self.test_where);
        keys.test_file = self
            .test
            .as_deref()
            .map(|file| source(file).unwrap_or_else(|| file.to_owned()));
        keys.repeats = self.repeats;
        keys.bootstrap = self.bootstrap;
        keys.into()
    }
}

/// A location as a recipe that is saved anywhere can name it.
fn source(location: &str) -> Option<String> {
    if input::is_url(location) {
        return Some(location.to_owned());
    }
    let path = std::fs::canonicalize(location).ok()?;
    Some(path.to_string_lossy().into_owned())
}

fn learner_help() -> String {
    let [others @ .., last] = Learner::ALL.map(Learner::name);
    format!(
        "{} or {last}; may be repeated [default: a linear model, forest and boosting]",
        others.join(", ")
    )
}

pub fn param(text: &str) -> Result<(String, Value), String> {
    let (name, values) = text
        .split_once('=')
        .ok_or("Write the name, `=` and the values, as in `trees=50,100`.")?;
    let value = |text: &str| {
        // JSON does not read `.5`.
        let number = || {
            text.parse()
                .ok()
                .and_then(serde_json::Number::from_f64)
                .map(Value::Number)
        };
        serde_json::from_str(text)
            .ok()
            .or_else(number)
            .unwrap_or_else(|| text.into())
    };
    let mut values: Vec<Value> = values.split(',').map(str::trim).map(value).collect();
    Ok((
        name.trim().to_owned(),
        if values.len() == 1 {
            values.remove(0)
        } else {
            values.into()
        },
    ))
}

fn threshold(text: &str) -> Result<Threshold, String> {
    text.parse()
        .map(Threshold::Fixed)
        .or_else(|_| named(text).map(Threshold::BestFor))
}

/// Reads free text as words only where there is nothing else to learn from, so that the flags of a
/// table that trains without it keep giving the same models.
fn read_text_if_refused(prepared: &PreparedTable, recipe: &Recipe, experiment: &mut Experiment) {
    if experiment.preprocess(preprocess::TEXT).is_some() {
        return;
    }
    let texts = tablab_engine::free_text_columns(prepared, recipe, experiment);
    let can_run = |own: &Experiment| tablab_engine::plan(prepared, recipe, own).is_ok();
    if texts.is_empty() || can_run(experiment) {
        return;
    }
    let mut with_text = experiment.clone();
    with_text.set_text_columns(&texts);
    if can_run(&with_text) {
        *experiment = with_text;
    }
}

impl Train {
    pub fn run(self) -> Result<()> {
        let mut recipe = Recipe {
            data: self.reading.options(),
            split: self.split.options(),
            ..Recipe::default()
        };
        let inputs = input::open_all(&self.files)?;
        let test_inputs = input::open_all(self.split.test.as_slice())?;
        let prepared = RecipeTable::load(&inputs, &test_inputs, &recipe)?.prepared;
        let defaults = match &self.target {
            Some(target) => tablab_engine::default_experiments(&prepared, target, self.task)?,
            None => vec![self.without_target()?],
        };
        let experiments = self.experiments(defaults)?;
        if let [file] = &self.files[..] {
            recipe.data.source = source(file);
        }
        let is_column = |name: &str| prepared.table.find(name).is_some();
        recipe.features = self.features.map(|lists| {
            let names = lists.iter().map(|list| column_list::split(list, is_column));
            names.flatten().collect()
        });
        for mut experiment in experiments {
            self.options.apply(&mut experiment);
            read_text_if_refused(&prepared, &recipe, &mut experiment);
            experiment.add_initial_sweep(&recipe.split);
            recipe.experiments.push(experiment);
        }
        run::train(&prepared, &recipe, &self.out, &|_| Ok(()))?;
        self.save_recipe.map_or(Ok(()), |path| {
            output::write_file(&path, recipe.to_json().as_bytes())
        })
    }

    /// The pattern of experiments that are named for their learners alone.
    fn without_target(&self) -> Result<Experiment> {
        let needs_target = |learner: &&Learner| learner.capabilities().needs_target;
        if let Some(learner) = self.learner.iter().find(needs_target) {
            bail!(
                "`{}` needs --target: the column to predict.",
                learner.name()
            );
        }
        let learner = self
            .learner
            .first()
            .context("Give --target or --learner.")?;
        Ok(Experiment::new(learner.name(), "", *learner))
    }

    fn experiments(&self, defaults: Vec<Experiment>) -> Result<Vec<Experiment>> {
        let learners = if self.learner.is_empty() {
            let learners = defaults.iter().map(|own| own.learner);
            learners.filter(|&own| self.options.suit(own)).collect()
        } else {
            self.learner.clone()
        };
        let takes = |learner: Learner, name: &str| learner.param(name).is_some();
        if let Some((name, _)) = self
            .param
            .iter()
            .find(|(name, _)| !learners.iter().any(|&learner| takes(learner, name)))
        {
            let mut known: Vec<&str> = learners
                .iter()
                .flat_map(|learner| learner.params())
                .map(|param| param.name)
                .collect();
            known.sort_unstable();
            known.dedup();
            bail!(
                "`{name}` is not a parameter of the chosen learners. {}",
                suggest::hint(name, known)
            );
        }
        let pattern = &defaults[0];
        let stem = pattern
            .name
            .strip_suffix(pattern.learner.name())
            .unwrap_or_default();
        let experiment = |learner: Learner| Experiment {
            name: format!("{stem}{}", learner.name()),
            learner,
            metric: self.metric,
            positive: self.positive.clone(),
            params: self
                .param
                .iter()
                .filter(|(name, _)| takes(learner, name))
                .cloned()
                .collect(),
            search: self.budget.map(|budget| RandomSearch { budget }),
            class_weight: self
                .balanced
                .then_some(ClassWeight::Rule(Weighting::Balanced)),
            threshold: self.threshold,
            refit_all: self.refit_all,
            ..pattern.clone()
        };
        Ok(learners.into_iter().map(experiment).collect())
    }
}
