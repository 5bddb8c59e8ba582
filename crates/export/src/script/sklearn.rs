//! A recipe as a scikit-learn script.

use tablab_format::learner::Learner;
use tablab_format::metric::Metric;
use tablab_format::note::InputError;

use super::expression::Dialect;
use super::python::{self, listing, quoted};
use super::twin::{Grid, Knob, Twin, values};
use super::{Analysis, CELLS, Planned, STEPS, cleaning};

const DOCSTRING: &str = "\
A Tablab recipe in pandas and scikit-learn.

    python THIS_FILE [DATA]

The recipe itself starts at COLUMNS, below the helpers. The test rows and the folds are Tablab's own, unless the split
is by group or by time. It needs scikit-learn 1.8 or later.
";

const IMPORTS: [&str; 4] = [
    "import argparse",
    "import warnings",
    "from sklearn.model_selection import GridSearchCV",
    "from sklearn.pipeline import Pipeline",
];

pub fn sklearn_script(analysis: &Analysis) -> Result<String, InputError> {
    let mut body = analysis.preamble(Dialect::Pandas)?;
    let mut imports = IMPORTS.map(str::to_owned).to_vec();
    for (number, planned) in (1..).zip(&analysis.experiments) {
        imports.push(twin(planned).import());
        body += &format!("\n\ndef experiment_{number}(data: pd.DataFrame) -> None:\n");
        body += &experiment(planned, analysis.recipe.split.folds);
    }
    body += &format!(
        r#"

def main() -> None:
    flags = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
{}    path = flags.parse_args().input
    # A recipe may stop an optimiser early on purpose.
    warnings.filterwarnings("ignore", ".*converge")
    cells = {}
    data = clean(typed(cells, COLUMNS))
{}"#,
        analysis.input_flag(),
        cleaning::pandas_reader(analysis.layout),
        analysis.ending("len(data)", "len(cells)")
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

fn experiment(planned: &Planned, folds: u32) -> String {
    let twin = twin(planned);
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
    let encoder = match learner {
        Learner::Logistic | Learner::Linear | Learner::LinearSgd => {
            "standardised(numeric, categorical)"
        }
        Learner::Knn => "standardised(numeric, categorical, scale_levels=False)",
        Learner::NaiveBayes => "by_target_mean(numeric, categorical, y, fill=True)",
        Learner::Tree | Learner::Forest | Learner::Boosting => {
            "by_target_mean(numeric, categorical, y)"
        }
    };
    let (weights, more) = match planned.experiment.class_weight {
        None => (String::new(), ""),
        Some(_) if learner == Learner::Knn => {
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
    let arguments = twin.arguments(planned);
    let grids = twin.grids(planned);
    let mut text = format!(
        "    \"\"\"{}.\"\"\"\n{}{}",
        learner.title(),
        twin.caveats(planned, more),
        planned.feature_lists()
    );
    text += &format!(
        "    y = {y}\n    train, test, folds = SPLIT.divide(data, y, numeric + categorical)\n"
    );
    if format!("{arguments:?}{grids:?}").contains("size") {
        text += "    size = len(train.y)\n";
    }
    text += &listing(&format!("    learner = {}(", twin.class), &arguments, ")");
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

fn axes(grid: &Grid) -> Vec<String> {
    grid.iter()
        .map(|(name, values)| format!("\"learn__{name}\": [{}]", values.join(", ")))
        .collect()
}

fn scoring(planned: &Planned, metric: Metric) -> String {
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

const ALPHA: Knob = ("penalty", "alpha", "{}", "");
const L1_RATIO: Knob = ("l1_ratio", "l1_ratio", "{}", "");
const MAX_ITER: Knob = ("max_iter", "max_iter", "{}", "");
const TOLERANCE: Knob = ("tolerance", "tol", "{}", "");
const MAX_DEPTH: Knob = ("max_depth", "max_depth", "{}", "");
const CRITERION: Knob = ("impurity", "criterion", "{}", "");
const TREES: Knob = ("trees", "n_estimators", "{}", "");
const TREE_LEAF: Knob = (
    "min_leaf",
    "min_samples_leaf",
    "{}",
    "max(1, min(20, size // 100))",
);
const FOREST_LEAF: Knob = (
    "min_leaf",
    "min_samples_leaf",
    "{}",
    "math.ceil(size / 10000)",
);
const SEEDED: &str = "random_state=0";
const EXACT_TREES: &str =
    "numbers are not binned, and a category is split by its target's mean, not into any subsets.";

fn twin(planned: &Planned) -> Twin {
    let experiment = planned.experiment;
    let pick = |classifier, regressor| {
        if planned.classes.is_empty() {
            regressor
        } else {
            classifier
        }
    };
    let is_zero = |name: &str| {
        experiment
            .params
            .get(name)
            .is_none_or(|given| values(given).iter().all(|value| *value == 0.0))
    };
    let linear = |class, fixed, knobs, differences| Twin {
        module: "sklearn.linear_model",
        class,
        fixed,
        knobs,
        differences,
    };
    match experiment.learner {
        Learner::Logistic => linear(
            "LogisticRegression",
            if is_zero("l1_ratio") {
                ""
            } else {
                "solver=\"saga\", random_state=0"
            },
            &[
                ("penalty", "C", "inverse({}, size)", "1.0"),
                L1_RATIO,
                MAX_ITER,
                TOLERANCE,
            ],
            "`C` is set for all the training rows, so a fold is penalised a little more. An L1 penalty is fitted by \
             SAGA, so an early stop ends elsewhere.",
        ),
        Learner::Linear if is_zero("penalty") => {
            linear("LinearRegression", "", &[], "only the solver differs.")
        }
        Learner::Linear => linear(
            "ElasticNet",
            "",
            &[ALPHA, L1_RATIO, MAX_ITER, TOLERANCE],
            "the objective is the same, but `tol` bounds the duality gap, not a weight's move.",
        ),
        Learner::LinearSgd => linear(
            "SGDRegressor",
            "penalty=\"elasticnet\", random_state=0",
            &[
                ALPHA,
                L1_RATIO,
                MAX_ITER,
                TOLERANCE,
                ("step", "eta0", "{} / max(8, min(256, size // 100))", ""),
            ],
            "each update sees one row, not a batch, so the step is divided by the usual batch's size, and it shrinks \
             more slowly.",
        ),
        Learner::Tree => Twin {
            module: "sklearn.tree",
            class: pick("DecisionTreeClassifier", "DecisionTreeRegressor"),
            fixed: SEEDED,
            knobs: if planned.classes.is_empty() {
                &[MAX_DEPTH, TREE_LEAF]
            } else {
                &[MAX_DEPTH, TREE_LEAF, CRITERION]
            },
            differences: EXACT_TREES,
        },
        Learner::Forest => Twin {
            module: "sklearn.ensemble",
            class: pick("RandomForestClassifier", "RandomForestRegressor"),
            fixed: "n_jobs=-1, random_state=0",
            knobs: if planned.classes.is_empty() {
                &[
                    TREES,
                    MAX_DEPTH,
                    FOREST_LEAF,
                    (
                        "feature_fraction",
                        "max_features",
                        "float({})",
                        "math.ceil(len(numeric + categorical) / 3)",
                    ),
                ]
            } else {
                &[
                    TREES,
                    MAX_DEPTH,
                    FOREST_LEAF,
                    CRITERION,
                    (
                        "feature_fraction",
                        "max_features",
                        "float({})",
                        "math.ceil(len(numeric + categorical) ** 0.5)",
                    ),
                ]
            },
            differences: EXACT_TREES,
        },
        Learner::Boosting => Twin {
            module: "sklearn.ensemble",
            class: pick(
                "HistGradientBoostingClassifier",
                "HistGradientBoostingRegressor",
            ),
            fixed: SEEDED,
            knobs: &[
                ("trees", "max_iter", "{}", ""),
                ("learning_rate", "learning_rate", "{}", ""),
                MAX_DEPTH,
                ("max_leaves", "max_leaf_nodes", "{}", ""),
                ("max_bins", "max_bins", "{}", ""),
                (
                    "min_leaf",
                    "min_samples_leaf",
                    "{}",
                    "max(1, min(20, size // 10))",
                ),
                ("l2", "l2_regularization", "{}", ""),
                ("early_stopping", "early_stopping", "bool({})", ""),
            ],
            differences: "a category is split by its target's mean, not into any subsets, and early stopping always \
                          waits 10 rounds.",
        },
        Learner::Knn => Twin {
            module: "sklearn.neighbors",
            class: pick("KNeighborsClassifier", "KNeighborsRegressor"),
            fixed: "",
            knobs: &[
                ("k", "n_neighbors", "{}", ""),
                ("weights", "weights", "{}", ""),
            ],
            differences: "all training rows are kept, and ties are broken otherwise.",
        },
        Learner::NaiveBayes => Twin {
            module: "sklearn.naive_bayes",
            class: "GaussianNB",
            fixed: "",
            knobs: &[("var_smoothing", "var_smoothing", "{}", "")],
            differences: "a category counts as a number, its target's mean, and a missing number counts as the mean.",
        },
    }
}
