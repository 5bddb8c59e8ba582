//! A model of one or two number columns, fitted afresh and drawn over its rows.

use tablab_charts::model;
use tablab_charts::tables::{cell, params_text};
use tablab_format::figure::AnnotatedFigure;
use tablab_format::metric::Metric;
use tablab_format::recipe::{Params, Recipe, SplitOptions, options};
use tablab_format::report::{Candidate, Metrics};
use tablab_format::schema::ColumnType;
use tablab_learn::dataset::{Dataset, FeatureBlock, Predictions};
use tablab_learn::model_selection::{CrossValidator, FoldCache, FoldScorer, best_candidate};
use tablab_learn::pipeline::{Pipeline, PipelineFit};
use tablab_learn::progress::Progress;
use tablab_learn::random::{Purpose, Random};

use super::{Figures, curve, only_experiment, regions, sweep};
use crate::control::Control;
use crate::error::{EngineError, bail};
use crate::plan::{ExperimentPlan, LearningTask, check_split};
use crate::prepare::PreparedTable;
use crate::{columns, text};

/// Few enough for the slowest learner to follow a slider.
const MAX_ROWS: usize = 4000;
const MAX_FOLDS: u32 = 10;

/// A fit, with what is needed to draw it.
pub struct DrawnFit<'a> {
    pub task: &'a LearningTask,
    pub dataset: &'a Dataset,
    pub pipeline: &'a Pipeline,
    pub fit: PipelineFit<'a>,
    /// How far to go past each end of the data, as a share of its range.
    pub extend: f64,
}

impl DrawnFit<'_> {
    pub fn rows(&self) -> &[u32] {
        &self.task.partition.train
    }

    /// One feature of the training rows.
    pub fn values(&self, feature: usize) -> Vec<f64> {
        let value = |&row: &u32| self.dataset.features[feature].value(row);
        self.rows().iter().map(value).collect()
    }
}

/// The least and the greatest value, moved apart by a share of their distance at each end.
pub fn widened(values: &[f64], share: f64) -> (f64, f64) {
    let low = values.iter().copied().fold(f64::MAX, f64::min);
    let high = values.iter().copied().fold(f64::MIN, f64::max);
    (low - share * (high - low), high + share * (high - low))
}

/// `grid` has the values of each feature.
pub fn predict_grid(fit: &PipelineFit, grid: &[Vec<f64>]) -> Predictions {
    let features = Vec::from_iter(grid.iter().cloned().map(FeatureBlock::dense));
    let rows = Vec::from_iter(0..grid[0].len() as u32);
    let fitted = fit.compile();
    fitted.predict_serial(&fitted.transform(&features), &rows)
}

/// Fits the first experiment of `recipe`, and draws its curve over one feature or its regions over
/// two. If it is a sweep, the winner is drawn and the sweep's figures follow.
///
/// The drawing goes `extend` times the data's range past each end.
pub fn draw_fit(
    prepared: &PreparedTable,
    recipe: &Recipe,
    extend: f64,
    control: &Control,
) -> Result<Vec<AnnotatedFigure>, EngineError> {
    prepared.check()?;
    let mut recipe = recipe.clone();
    if !(2..=MAX_FOLDS).contains(&recipe.split.folds) {
        recipe.split.folds = SplitOptions::default().folds;
    }
    check_split(&prepared.table, &recipe)?;
    let complete = complete_rows(prepared, &recipe)?;
    let sample = Random::new(recipe.split.seed, Purpose::Sample).sample(&complete, MAX_ROWS);
    let mut rows_note = String::new();
    if sample.len() < complete.len() {
        let all = text::count(complete.len(), "row");
        rows_note = format!(
            " They come from a sample of {} of {all}.",
            text::grouped(MAX_ROWS)
        );
    }
    if complete.len() < prepared.table.rows() {
        let missing = text::count(prepared.table.rows() - complete.len(), "row");
        rows_note += &format!(" Left out for a missing value: {missing}.");
    }
    let prepared = prepared.with_rows(&sample);
    let extend = extend.clamp(0.0, 10.0);
    let mut figures =
        control.with_progress(|progress| draw(&prepared, &recipe, extend, progress))?;
    figures[0].figure.caption += &rows_note;
    Ok(figures)
}

/// The rows that have the target and the features, which must be one or two numbers that vary.
fn complete_rows(prepared: &PreparedTable, recipe: &Recipe) -> Result<Vec<u32>, EngineError> {
    let table = &prepared.table;
    let experiment = only_experiment(recipe)?;
    let features = experiment.features.as_deref().unwrap_or_default();
    if !(1..=2).contains(&features.len()) {
        bail!(
            "A fit is drawn over one or two features, not {}.",
            features.len()
        );
    }
    let target = &table.columns()[columns::find(table, &experiment.target, "target")?];
    let mut rows = Vec::from_iter(0..table.rows() as u32);
    rows.retain(|&row| !target.is_missing(row as usize));
    for name in features {
        let column = &table.columns()[columns::find(table, name, "feature")?];
        if column.kind() != ColumnType::Number {
            bail!(
                "A fit is drawn over numbers, but `{name}` is a {}.",
                column.kind().name()
            );
        }
        rows.retain(|&row| !column.is_missing(row as usize));
        let value = |row: &u32| column.number_at(*row as usize);
        if rows.iter().all(|row| value(row) == value(&rows[0])) {
            bail!("`{name}` does not vary among the rows that have every chosen column.");
        }
    }
    Ok(rows)
}

fn draw(prepared: &PreparedTable, recipe: &Recipe, extend: f64, progress: &Progress) -> Figures {
    let experiment = only_experiment(recipe)?;
    let task = &LearningTask::new(prepared, recipe, experiment)?;
    let plan = ExperimentPlan::new(task, recipe, experiment)?;
    let dataset = &task.dataset(recipe.split.seed);
    let folds = FoldCache::new(dataset, &task.partition, true);
    let validator = CrossValidator {
        folds: &folds,
        evaluator: plan.evaluator,
        metric: plan.metric,
        threshold_metric: None,
    };
    let results = validator.cross_validate(&plan.pipelines, true, &progress.subtask(0.5));
    let winner = best_candidate(&results).unwrap_or(0);
    let out_of_fold = &results[winner].as_ref().map_err(Clone::clone)?.predictions;
    let pipeline = &plan.pipelines[winner];
    let fit = pipeline.fit(&folds.all_training_rows(), &progress.subtask(0.1))?;

    let rows = &task.partition.train;
    let actual = dataset.target.gather(rows);
    let fitted = fit
        .compile()
        .predict(fit.features(), rows, &progress.subtask(0.0))?;
    let scores = |metric: Metric| {
        let scorer = FoldScorer {
            metric,
            ..validator.scorer()
        };
        let held_out = scorer.score(out_of_fold).map(|cv| cv.score());
        let training = plan.evaluator.score(metric, &actual, &fitted);
        let shown =
            |score: Option<f64>| cell(&Metrics::from_iter(score.map(|own| (metric, own))), metric);
        let [training, held_out] = [training, held_out].map(shown);
        format!("{}: training {training}, CV {held_out}\n", metric.title())
    };
    let mut metrics = vec![plan.metric, Metric::R2];
    if !task.target_spec.classes.is_empty() {
        metrics = vec![Metric::Accuracy, plan.metric];
        // A curve is about probabilities, and regions are about classes.
        metrics.rotate_left(usize::from(task.features.names.len() == 1));
    }
    metrics.dedup();

    let drawn = DrawnFit {
        task,
        dataset,
        pipeline,
        fit,
        extend,
    };
    let mut figure = match task.features.names.len() {
        1 => curve::figure(&drawn, &progress.subtask(0.3))?,
        _ => regions::figure(&drawn),
    };
    figure.figure.title = title(experiment.learner.title(), &plan.candidates[winner]);
    figure.figure.caption = format!(
        "{}CV is cross-validated. {} The dots are the {}.",
        String::from_iter(metrics.into_iter().map(scores)),
        figure.figure.caption,
        text::count(rows.len(), "training row"),
    );
    let mut figures = vec![figure];
    if plan.pipelines.len() > 1 {
        let candidate = |index: usize| Candidate {
            params: plan.candidates[index].clone(),
            cv: results[index].as_ref().ok().and_then(|own| own.cv.clone()),
            failure: None,
        };
        let candidates = Vec::from_iter((0..results.len()).map(candidate));
        let data = folds.all_training_rows();
        let refits = sweep::refit(&plan, &data, rows, None, &progress.subtask(0.1))?;
        figures.extend(model::sweep(plan.metric, &candidates, winner, &refits.0));
    }
    Ok(figures)
}

fn title(learner: &str, params: &Params) -> String {
    let mut params = params.clone();
    params.retain(|name, value| name != options::INFERENCE && value != "drop_rows");
    match params_text(&params) {
        settings if settings.is_empty() => learner.to_owned(),
        settings => format!("{learner}, {settings}"),
    }
}
