//! A recipe as a scikit-learn script.

use tablab_format::metric::Metric;
use tablab_format::note::InputError;

use super::estimator::ParamGrid;
use super::expression::ScriptDialect;
use super::learners::{self, Preprocessing, Sklearn};
use super::python::{self, listing, quoted};
use super::{CELLS, ResolvedExperiment, ResolvedRecipe, STEPS, cleaning};

const DOCSTRING: &str = "\
A Tablab recipe in pandas and scikit-learn.

    python THIS_FILE [DATA]

The recipe itself starts at COLUMNS, below the helpers. The test rows and the folds are Tablab's
own, unless the split is by group or by time. It needs scikit-learn 1.8 or later.
";

const IMPORTS: [&str; 4] = [
    "import argparse",
    "import warnings",
    "from sklearn.model_selection import GridSearchCV",
    "from sklearn.pipeline import Pipeline",
];

const FLAGS: &str = "flags = argparse.ArgumentParser(description=__doc__, \
     formatter_class=argparse.RawDescriptionHelpFormatter)";

pub fn sklearn_script(resolved: &ResolvedRecipe) -> Result<String, InputError> {
    let mut body = resolved.preamble(ScriptDialect::Pandas)?;
    let mut imports = IMPORTS.map(str::to_owned).to_vec();
    for (number, planned) in (1..).zip(&resolved.experiments) {
        let mapping = learners::mapping(planned).sklearn;
        imports.push(mapping.estimator.import());
        body += &format!("\n\ndef experiment_{number}(data: pd.DataFrame) -> None:\n");
        body += &experiment(planned, &mapping, resolved.recipe.split.folds);
    }
    body += &format!(
        r#"

def main() -> None:
    {FLAGS}
{}    path = flags.parse_args().input
    # A recipe may stop an optimiser early on purpose.
    warnings.filterwarnings("ignore", ".*converge")
    cells = {}
    data = clean(typed(cells, COLUMNS))
{}"#,
        resolved.input_flag(),
        cleaning::pandas_reader(resolved.layout),
        resolved.epilogue("len(data)", "len(cells)")
    );
    Ok(python::script(
        DOCSTRING,
        &[
            CELLS,
            STEPS,
            include_str!("../../python/sklearn_training.py"),
        ],
        &imports,
        &body,
    ))
}

fn experiment(planned: &ResolvedExperiment, mapping: &Sklearn, folds: u32) -> String {
    let estimator = &mapping.estimator;
    let learner = planned.experiment.learner;
    let column = quoted(&planned.target.0);
    let y = match planned.positive {
        _ if planned.classes.is_empty() => format!("data[{column}].dropna().astype(float)"),
        Some(positive) => format!(
            "labels(data[{column}]) == {}",
            quoted(&planned.classes[positive])
        ),
        None => format!("labels(data[{column}])"),
    };
    let encoder = match mapping.preprocessing {
        Preprocessing::OneHotScaled => "standardised(numeric, categorical)",
        Preprocessing::OneHotScaledDense => {
            "standardised(numeric, categorical).set_params(sparse_threshold=0)"
        }
        Preprocessing::OneHot => "standardised(numeric, categorical, scale_levels=False)",
        Preprocessing::TargetEncoded => "by_target_mean(numeric, categorical, y)",
        Preprocessing::TargetEncodedImputed => "by_target_mean(numeric, categorical, y, fill=True)",
    };
    let (weights, more) = match planned.experiment.class_weight {
        None => (String::new(), ""),
        Some(_) if !mapping.takes_sample_weight => {
            (String::new(), "`class_weight` is not carried over.")
        }
        Some(_) => (
            format!(
                ", learn__sample_weight=weighed(train.y, {})",
                planned.weights_by_class()
            ),
            "",
        ),
    };
    let arguments = estimator.arguments(planned);
    let grids = estimator.grids(planned);
    let mut text = format!(
        "    \"\"\"{}.\"\"\"\n{}{}",
        learner.title(),
        estimator.caveats(planned, more),
        planned.feature_lists()
    );
    text += &format!(
        "    y = {y}\n    train, test, folds = SPLIT.divide(data, y, numeric + categorical)\n"
    );
    if format!("{arguments:?}{grids:?}").contains("size") {
        text += "    size = len(train.y)\n";
    }
    text += &listing(
        &format!("    learner = {}(", estimator.class),
        &arguments,
        ")",
    );
    text += &format!("    model = Pipeline([(\"encode\", {encoder}), (\"learn\", learner)])\n");
    if folds > 0 {
        text += &match &grids[..] {
            [grid] => listing("    grid = {", &axes(grid), "}"),
            _ => listing(
                "    grid = [",
                &grids
                    .iter()
                    .map(|grid| format!("{{{}}}", axes(grid).join(", ")))
                    .collect::<Vec<_>>(),
                "]",
            ),
        };
        text += &format!(
            "    model = GridSearchCV(model, grid, scoring=\"{}\", cv=folds)\n",
            scoring(planned, planned.metric)
        );
    }
    let metric =
        |metric: Metric| format!("\"{}\": \"{}\"", metric.name(), scoring(planned, metric));
    text += &listing(
        "    metrics = {",
        &planned
            .metrics()
            .into_iter()
            .map(metric)
            .collect::<Vec<_>>(),
        "}",
    );
    text + &format!(
        "    report({}, model.fit(train.x, train.y{weights}), test, metrics)\n",
        quoted(&planned.experiment.name)
    )
}

fn axes(grid: &ParamGrid) -> Vec<String> {
    grid.iter()
        .map(|(name, values)| format!("\"learn__{name}\": [{}]", values.join(", ")))
        .collect()
}

fn scoring(planned: &ResolvedExperiment, metric: Metric) -> String {
    let (name, past_two) = match metric {
        Metric::Auc => ("roc_auc", "_ovr"),
        Metric::PrAuc => ("average_precision", ""),
        Metric::LogLoss => ("neg_log_loss", ""),
        Metric::Rmse => ("neg_root_mean_squared_error", ""),
        Metric::Mae => ("neg_mean_absolute_error", ""),
        Metric::Precision | Metric::Recall | Metric::F1 => (metric.name(), "_macro"),
        Metric::Accuracy | Metric::BalancedAccuracy | Metric::R2 => (metric.name(), ""),
    };
    format!(
        "{name}{}",
        if planned.classes.len() > 2 {
            past_two
        } else {
            ""
        }
    )
}
