//! Exporting a model, or a recipe with all that its table settles.

use tablab_export::{Analysis, Cleaning, Planned};
use tablab_format::model::Model;
use tablab_format::note::InputError;
use tablab_format::protocol::ExportTarget;
use tablab_format::recipe::{Action, Experiment, Recipe};
use tablab_learn::data::ClassWeights;
use tablab_table::Column;

use crate::error::refuse;
use crate::plan::{Subject, Trial, check_split};
use crate::{EngineError, Prepared};

/// An ONNX graph, or a PySpark job that scores. `model` has been checked, as [`Model::from_json`] does.
pub fn export_model(model: &Model, to: ExportTarget) -> Result<Vec<u8>, EngineError> {
    match to {
        ExportTarget::Onnx => Ok(tablab_export::onnx(model)?),
        ExportTarget::Pyspark => Ok(tablab_export::scoring_job(model)?.into_bytes()),
        ExportTarget::Sklearn => {
            refuse!(
                "A model exports to `onnx` or `pyspark`. For a scikit-learn script, export its recipe."
            )
        }
    }
}

/// A script that cleans and trains as the recipe does. `prepared` is what the recipe's steps made of its table.
pub fn export_recipe(
    recipe: &Recipe,
    prepared: &Prepared,
    to: ExportTarget,
) -> Result<String, EngineError> {
    let write = match to {
        ExportTarget::Sklearn => tablab_export::sklearn_script,
        ExportTarget::Pyspark => tablab_export::spark_script,
        ExportTarget::Onnx => {
            refuse!(
                "A recipe exports to `sklearn` or `pyspark`. For ONNX, run it and export a model."
            )
        }
    };
    prepared.check()?;
    let table = &prepared.table;
    check_split(table, &recipe.split)?;
    let spelt = |name: &Option<String>| Some(table.names()[table.find(name.as_deref()?)?].clone());
    let plan = |experiment| {
        planned(prepared, recipe, experiment)
            .map_err(|fault| InputError::new(format!("In `{}`: {fault}", experiment.name)))
    };
    Ok(write(&Analysis {
        recipe,
        layout: &prepared.layout,
        columns: &prepared.specs,
        steps: steps(recipe, prepared),
        rows_read: prepared.rows_read(),
        rows_kept: table.rows(),
        group: spelt(&recipe.split.group),
        time: spelt(&recipe.split.time),
        experiments: recipe
            .experiments
            .iter()
            .map(plan)
            .collect::<Result<_, _>>()?,
    })?)
}

/// Follows the columns' names through the steps, since a script does not overlook letter case as a recipe does.
fn steps(recipe: &Recipe, prepared: &Prepared) -> Vec<Cleaning> {
    let mut names = prepared.raw.take(&[]);
    let mut resolved = prepared.resolved.iter();
    let mut steps = Vec::new();
    for step in recipe.steps.iter().filter(|step| !step.off) {
        match &step.action {
            Action::Distinct => steps.push(Cleaning::Distinct),
            Action::Drop(dropped) => {
                let places: Vec<usize> =
                    dropped.iter().filter_map(|name| names.find(name)).collect();
                steps.push(Cleaning::Drop(
                    places.iter().map(|&at| names.names()[at].clone()).collect(),
                ));
                names = names.without(&places);
            }
            Action::Filter(_) => steps.extend(resolved.next().cloned().map(Cleaning::Step)),
            Action::Derive { name, .. } => {
                steps.extend(resolved.next().cloned().map(Cleaning::Step));
                let replaced = names
                    .find(name)
                    .map(|at| names.names()[at].clone())
                    .filter(|old| old != name.trim());
                steps.extend(replaced.map(|old| Cleaning::Drop(vec![old])));
                names = names.with_column(name.trim(), Column::from_numbers([]));
            }
        }
    }
    steps
}

fn planned<'a>(
    prepared: &Prepared,
    recipe: &Recipe,
    experiment: &'a Experiment,
) -> Result<Planned<'a>, InputError> {
    let table = &prepared.table;
    let subject = Subject::new(prepared, recipe, experiment)?;
    let Trial {
        metric, candidates, ..
    } = Trial::new(&subject, recipe, experiment)?;
    let Subject { goal, features, .. } = subject;
    let feature =
        |&(at, part): &(usize, _)| (table.names()[at].clone(), table.columns()[at].kind(), part);
    Ok(Planned {
        experiment,
        target: (goal.name, goal.kind),
        classes: goal.classes,
        positive: goal.positive,
        class_weights: if let ClassWeights::Given(weights) = goal.target.weights {
            Some(weights)
        } else {
            None
        },
        metric,
        features: features.inputs.iter().map(feature).collect(),
        candidates,
    })
}
