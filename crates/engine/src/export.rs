//! Exporting a model, or a recipe with all that its table settles.

use tablab_export::{CleaningStep, ResolvedExperiment, ResolvedRecipe};
use tablab_format::metric::Metric;
use tablab_format::model::{Model, ResolvedStep};
use tablab_format::note::InputError;
use tablab_format::protocol::ExportTarget;
use tablab_format::recipe::{Action, Experiment, Recipe};
use tablab_format::schema::ColumnType;
use tablab_learn::dataset::ClassWeights;
use tablab_table::Column;

use crate::error::{EngineError, bail};
use crate::plan::{ExperimentPlan, LearningTask, check_split};
use crate::prepare::PreparedTable;
use crate::unsupervised::UnsupervisedPlan;

/// An ONNX graph, or a PySpark job that scores. `model` has been checked, as [`Model::from_json`]
/// does.
pub fn export_model(model: &Model, to: ExportTarget) -> Result<Vec<u8>, EngineError> {
    match to {
        ExportTarget::Onnx => Ok(tablab_export::onnx(model)?),
        ExportTarget::Pyspark => Ok(tablab_export::scoring_job(model)?.into_bytes()),
        ExportTarget::Sklearn => {
            bail!(
                "A model exports to `onnx` or `pyspark`. For a scikit-learn script, export its \
                 recipe."
            )
        }
    }
}

/// A script that cleans and trains as the recipe does. `prepared` is what the recipe's steps made
/// of its table.
pub fn export_recipe(
    recipe: &Recipe,
    prepared: &PreparedTable,
    to: ExportTarget,
) -> Result<String, EngineError> {
    let write = match to {
        ExportTarget::Sklearn => tablab_export::sklearn_script,
        ExportTarget::Pyspark => tablab_export::spark_script,
        ExportTarget::Onnx => {
            bail!(
                "A recipe exports to `sklearn` or `pyspark`. For ONNX, run it and export a model."
            )
        }
    };
    write_recipe(recipe, prepared, write)
}

/// The scikit-learn script of [`export_recipe`] as a Jupyter notebook.
pub fn export_notebook(recipe: &Recipe, prepared: &PreparedTable) -> Result<String, EngineError> {
    write_recipe(recipe, prepared, tablab_export::sklearn_notebook)
}

/// All that a script is written from, for `tablab_export::write_from_json`. A caller of this alone
/// links none of the code that writes exports.
pub fn resolved_recipe_json(
    recipe: &Recipe,
    prepared: &PreparedTable,
) -> Result<String, EngineError> {
    write_recipe(recipe, prepared, |resolved| resolved.to_json())
}

fn write_recipe(
    recipe: &Recipe,
    prepared: &PreparedTable,
    write: fn(&ResolvedRecipe) -> Result<String, InputError>,
) -> Result<String, EngineError> {
    prepared.check()?;
    check_readable(prepared)?;
    let recipe = &without_unused_sweeps(recipe);
    let table = &prepared.table;
    check_split(table, recipe)?;
    let column_name =
        |name: &Option<String>| Some(table.names()[table.find(name.as_deref()?)?].clone());
    let resolve = |experiment| {
        resolve_experiment(prepared, recipe, experiment)
            .map_err(|error| InputError::new(format!("In `{}`: {error}", experiment.name)))
    };
    let mut steps = steps(recipe, prepared);
    let n_own_steps = steps.len();
    let mut experiments = Vec::new();
    for experiment in &recipe.experiments {
        let (resolved, derived_steps) = resolve(experiment)?;
        for step in derived_steps.into_iter().map(CleaningStep::Step) {
            if !steps.contains(&step) {
                steps.push(step);
            }
        }
        experiments.push(resolved);
    }
    check_targets(&experiments, &steps[n_own_steps..])?;
    if let Some(step) = test_step(prepared, recipe)? {
        steps.insert(n_own_steps, step);
    }
    Ok(write(&ResolvedRecipe {
        recipe,
        layout: &prepared.layout,
        columns: &prepared.specs,
        steps,
        rows_read: prepared.rows_read(),
        rows_kept: table.rows(),
        group: column_name(&recipe.split.keys().group),
        time: column_name(&recipe.split.time),
        experiments,
    })?)
}

/// The step that marks the rows of `split.test`. It goes before any that reads a measurement.
fn test_step(
    prepared: &PreparedTable,
    recipe: &Recipe,
) -> Result<Option<CleaningStep>, InputError> {
    let Some(sql) = recipe.split.keys().test else {
        return Ok(None);
    };
    let (expr, _) = tablab_sql::resolve(&prepared.table, &sql)?;
    let derive = Some(tablab_export::TEST_COLUMN.to_owned());
    Ok(Some(CleaningStep::Step(ResolvedStep { derive, sql, expr })))
}

/// Without folds or with leave-one-out, a learner's initial sweep is passed over.
fn without_unused_sweeps(recipe: &Recipe) -> Recipe {
    let mut recipe = recipe.clone();
    for experiment in &mut recipe.experiments {
        if let Some(param) = experiment
            .initial_sweep_param()
            .filter(|_| recipe.split.folds == 0 || recipe.split.is_leave_one_out())
        {
            experiment.params.shift_remove(param);
        }
        if experiment.has_inference() {
            // Inference fits with no penalty, and to convergence.
            let penalty = experiment.params.get("penalty").cloned();
            let is_own = experiment.initial_sweep_param().is_none();
            let penalty = penalty.filter(|_| is_own).unwrap_or(0.into());
            let converged = [("tolerance", 1e-10.into()), ("max_iter", 10_000.into())];
            for (name, value) in [("penalty", penalty)].into_iter().chain(converged) {
                experiment.params.insert(name.to_owned(), value);
            }
        }
    }
    recipe
}

/// A script reads its file with pandas or Spark, which would make another table of these.
fn check_readable(prepared: &PreparedTable) -> Result<(), InputError> {
    const FORMATS: [&str; 4] = ["ARFF", "Orange", "SPSS", "Stata"];
    const LAYOUTS: [(&str, &str); 4] = [
        ("zip_parts", "a zip of several parts"),
        ("header_rows", "a header of several rows"),
        ("label_rows", "a header of several rows"),
        ("merged_cells", "merged cells"),
    ];
    let format = FORMATS
        .into_iter()
        .find(|name| prepared.layout.format.starts_with(name));
    let is_noted = |code: &str| prepared.reading_notes.iter().any(|note| note.code == code);
    let layout = LAYOUTS.into_iter().find(|(code, _)| is_noted(code));
    let sheet =
        has_unnamed_sheet(prepared).then_some("one of several sheets in a zip of several tables");
    if let Some(what) = format.or(layout.map(|(_, what)| what)).or(sheet) {
        bail!(
            "A script cannot read {what} as Tablab does. Save the table as CSV, as with \
             `tablab sql FILE \"SELECT * FROM data\" --out table.csv`, and export the recipe on \
             that."
        );
    }
    Ok(())
}

/// Whether the reader chose among a workbook's sheets, while the layout names a zip's member.
fn has_unnamed_sheet(prepared: &PreparedTable) -> bool {
    let named = format!("`{}`", prepared.layout.sheet.as_deref().unwrap_or_default());
    let mut messages = prepared.reading_notes.iter().map(|note| &note.message);
    prepared.layout.format.contains(", zipped")
        && messages.any(|message| message.starts_with("The sheet `") && !message.contains(&named))
}

/// A script has one table, in which a measurement cannot be both a number and a target's classes.
fn check_targets(
    experiments: &[ResolvedExperiment],
    derived_steps: &[CleaningStep],
) -> Result<(), InputError> {
    for ResolvedExperiment {
        target: (name, kind),
        ..
    } in experiments
    {
        let derives_it = |step: &CleaningStep| match step {
            CleaningStep::Step(step) => step.derive.as_ref() == Some(name),
            _ => false,
        };
        if *kind == ColumnType::Category && derived_steps.iter().any(derives_it) {
            bail!(
                "`{name}` is classes to one experiment and a number to another, which one script \
                 cannot express. Export them one at a time."
            );
        }
    }
    Ok(())
}

/// Follows the columns' names through the steps, since a script does not overlook letter case as a
/// recipe does.
fn steps(recipe: &Recipe, prepared: &PreparedTable) -> Vec<CleaningStep> {
    let mut names = prepared.raw.header().clone();
    let mut resolved = prepared.resolved.iter();
    let mut steps = Vec::new();
    for step in recipe.steps.iter().filter(|step| !step.off) {
        match &step.action {
            Action::Distinct => steps.push(CleaningStep::Distinct),
            Action::Drop(dropped) => {
                let indices: Vec<usize> =
                    dropped.iter().filter_map(|name| names.find(name)).collect();
                steps.push(CleaningStep::Drop(
                    indices
                        .iter()
                        .map(|&at| names.names()[at].clone())
                        .collect(),
                ));
                names = names.drop_columns(&indices);
            }
            Action::Filter(_) => steps.extend(resolved.next().cloned().map(CleaningStep::Step)),
            Action::Derive { name, .. } => {
                steps.extend(resolved.next().cloned().map(CleaningStep::Step));
                let replaced = names
                    .find(name)
                    .map(|at| names.names()[at].clone())
                    .filter(|old| old != name.trim());
                steps.extend(replaced.map(|old| CleaningStep::Drop(vec![old])));
                names = names.with_column(name.trim(), Column::from_numbers([]));
            }
        }
    }
    steps
}

/// It comes with the steps that its task derives.
fn resolve_experiment<'a>(
    prepared: &PreparedTable,
    recipe: &Recipe,
    experiment: &'a Experiment,
) -> Result<(ResolvedExperiment<'a>, Vec<ResolvedStep>), InputError> {
    let (task, metric, candidates) = if experiment.learner.capabilities().needs_target {
        let task = LearningTask::new(prepared, recipe, experiment)?;
        let plan = ExperimentPlan::new(&task, recipe, experiment)?;
        (task, plan.metric, plan.candidates)
    } else {
        let plan = UnsupervisedPlan::new(prepared, recipe, experiment)?;
        (plan.task, Metric::Rmse, plan.candidates)
    };
    let LearningTask {
        derived,
        target_spec,
        features,
        ..
    } = task;
    let table = &derived.table;
    let feature = |(index, part): (usize, _)| {
        let kind = table.columns()[index].kind();
        (table.names()[index].clone(), kind, part)
    };
    let resolved = ResolvedExperiment {
        experiment,
        target: (target_spec.name, target_spec.kind),
        classes: target_spec.classes,
        positive: target_spec.positive,
        class_weights: match target_spec.target.class_weights() {
            ClassWeights::Given(weights) => Some(weights.clone()),
            _ => None,
        },
        metric,
        features: features.inputs().map(feature).collect(),
        candidates,
    };
    Ok((resolved, derived.steps))
}
