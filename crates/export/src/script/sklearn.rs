//! A recipe as a scikit-learn script.

use tablab_format::metric::Metric;
use tablab_format::note::InputError;
use tablab_format::recipe::options::COMPARE_WITH;

use super::estimator::{EstimatorMapping, ParamGrid};
use super::expression::ScriptDialect;
use super::learners::{self, Preprocessing, Sklearn};
use super::python::{listing, quoted};
use super::{
    ARGUMENTS, CELLS, PANDAS_READING, ResolvedExperiment, ResolvedRecipe, STEPS, library, reading,
};

const DOCSTRING: &str = "\
A Tablab recipe in pandas and scikit-learn.

    python THIS_FILE [DATA]

The recipe itself starts at DATA, below the helpers. The test rows and the folds are Tablab's own,
unless the split is by group. It needs scikit-learn 1.6 or later, and runs in a notebook's cell too.
";

const IMPORTS: [&str; 4] = [
    "import argparse",
    "import warnings",
    "from sklearn.model_selection import GridSearchCV",
    "from sklearn.pipeline import Pipeline",
];

const FLAGS: &str = "flags = argparse.ArgumentParser(description=__doc__, \
     formatter_class=argparse.RawDescriptionHelpFormatter)";

pub(super) const FILES: [&str; 9] = [
    ARGUMENTS,
    CELLS,
    PANDAS_READING,
    STEPS,
    include_str!("../../python/sklearn_split.py"),
    include_str!("../../python/sklearn_training.py"),
    include_str!("../../python/sklearn_learners.py"),
    include_str!("../../python/sklearn_preprocess.py"),
    include_str!("../../python/sklearn_unsupervised.py"),
];

pub(super) const WARNING_FILTERS: &str = r#"    # A recipe may stop an optimiser early, or sweep a penalty down to 0, on purpose.
    warnings.filterwarnings("ignore", ".*(converge|with no regularization|penalty=None)")
    # scikit-learn 1.6 passes SciPy options that it has since deprecated.
    warnings.filterwarnings("ignore", ".*`disp` and `iprint`")
"#;

const NEIGHBOUR_INFORMATION: &str = " `select` estimates mutual information from nearest \
                                     neighbours, not from bins, so it may keep other columns.";

pub fn sklearn_script(resolved: &ResolvedRecipe) -> Result<String, InputError> {
    let mut body = resolved.preamble(ScriptDialect::Pandas)?;
    for (number, planned) in (1..).zip(&resolved.experiments) {
        body += &format!("\n\ndef experiment_{number}(data: pd.DataFrame) -> None:\n");
        body += &format!("    \"\"\"{}.\"\"\"\n", planned.experiment.learner.title());
        body += &experiment(resolved, planned);
    }
    body += &format!(
        r#"

def main() -> None:
    {FLAGS}
    path = existing(parse_flags(flags, DATA).input)
{WARNING_FILTERS}    cells = {}
    data = clean(typed(cells, COLUMNS))
{}"#,
        reading::pandas_reader(resolved.layout),
        resolved.epilogue(
            "len(data)",
            "len(cells)",
            &vec!["data"; resolved.experiments.len()]
        )
    );
    Ok(library::script(
        DOCSTRING,
        &FILES,
        &imports(resolved),
        &body,
    ))
}

/// What the experiments may need, besides the helpers.
pub(super) fn imports(resolved: &ResolvedRecipe) -> Vec<String> {
    let of_learners = resolved
        .experiments
        .iter()
        .flat_map(learners::sklearn_imports);
    of_learners.chain(IMPORTS.map(str::to_owned)).collect()
}

/// The body of a function of `data`.
pub(super) fn experiment(resolved: &ResolvedRecipe, planned: &ResolvedExperiment) -> String {
    let name = quoted(&planned.experiment.name);
    if let Some(reason) = planned.lacking_in_sklearn() {
        return format!("    print({name}, \"is not trained: {reason}.\")\n");
    }
    let mapping = learners::mapping(planned).sklearn;
    if !planned.experiment.learner.capabilities().needs_target {
        return without_target(planned, &mapping);
    }
    let estimator = &mapping.estimator;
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
        _ if planned.has_preprocessor() => "encoder",
        Preprocessing::OneHotScaled => "standardised(numeric, categorical)",
        Preprocessing::OneHotScaledDense => {
            "standardised(numeric, categorical).set_params(sparse_threshold=0)"
        }
        Preprocessing::OneHot => "standardised(numeric, categorical, scale_levels=False)",
        Preprocessing::OneHotDense => {
            "standardised(numeric, categorical, scale_levels=False).set_params(sparse_threshold=0)"
        }
        Preprocessing::TargetEncoded => "by_target_mean(numeric, categorical)",
        Preprocessing::TargetEncodedImputed => "by_target_mean(numeric, categorical, fill=True)",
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
    let selects = planned.experiment.preprocess("select").is_some();
    let more = [more, if selects { NEIGHBOUR_INFORMATION } else { "" }].concat();
    let mut text = estimator.caveats(planned, &more) + &planned.feature_lists();
    if planned.drops_incomplete_rows() {
        text += "    complete = data.dropna(subset=numeric + categorical)\n";
    }
    let (y, rows) = match planned.drops_incomplete_rows() {
        true => (y.replacen("data[", "complete[", 1), "complete"),
        false => (y, "data"),
    };
    text += &format!(
        "    y = {y}\n    train, test, folds = SPLIT.divide({rows}, y, numeric + categorical)\n"
    );
    if format!("{arguments:?}{grids:?}").contains("size") {
        text += "    size = len(train.y)\n";
    }
    if planned.has_preprocessor() {
        text += &preprocessor(planned, &mapping);
    }
    text += &pipeline(planned, estimator, encoder);
    if resolved.recipe.split.folds > 0 {
        text += &grid(planned, &grids);
        let is_pooled = resolved.recipe.split.is_leave_one_out();
        let search = if is_pooled {
            "PooledSearch"
        } else {
            "GridSearchCV"
        };
        text += &format!(
            "    model = {search}(model, grid, scoring={}, cv=folds)\n",
            scoring(planned, planned.metric)
        );
    }
    let metric = |metric: Metric| format!("\"{}\": {}", metric.name(), scoring(planned, metric));
    text += &listing(
        "    metrics = {",
        &planned
            .metrics()
            .into_iter()
            .map(metric)
            .collect::<Vec<_>>(),
        "}",
    );
    text += &format!(
        "    model = model.fit(train.x, train.y{weights})
"
    );
    text += &format!(
        "    report({name}, model, test, metrics)
"
    );
    if planned.experiment.has_inference() {
        let family = quoted(learners::family(planned.experiment.learner));
        text += &format!(
            "    print_inference(model, train, {family})
"
        );
    }
    text
}

/// Components and clusters are fitted on all the rows.
fn without_target(planned: &ResolvedExperiment, mapping: &Sklearn) -> String {
    let experiment = planned.experiment;
    let name = quoted(&experiment.name);
    let mut text = mapping.estimator.caveats(planned, "") + &planned.feature_lists();
    text += match planned.drops_incomplete_rows() {
        true => {
            "    rows = data.dropna(subset=numeric + categorical)
"
        }
        false => {
            "    rows = data
"
        }
    };
    text += "    x = pd.DataFrame({name: plain(rows[name]) for name in numeric + categorical})
";
    text += &preprocessor(planned, mapping);
    text += &pipeline(planned, &mapping.estimator, "encoder");
    if !experiment.learner.capabilities().finds_clusters {
        return text
            + &format!(
                "    model = report_components({name}, model, x)
"
            );
    }
    text += &grid(planned, &mapping.estimator.grids(planned));
    // A candidate spells the column as the table does.
    let label = planned
        .candidates
        .first()
        .and_then(|own| own.get(COMPARE_WITH)?.as_str());
    let known = label.map_or_else(String::new, |own| format!(", rows[{}]", quoted(own)));
    text + &format!(
        "    model = report_clusters({name}, model, x, grid{known})
"
    )
}

fn preprocessor(planned: &ResolvedExperiment, mapping: &Sklearn) -> String {
    let arguments = planned.preprocess_arguments(mapping.preprocessing);
    listing("    encoder = Preprocess(", &arguments, ")")
}

/// `learner` and `model`.
fn pipeline(planned: &ResolvedExperiment, estimator: &EstimatorMapping, encoder: &str) -> String {
    let start = format!("    learner = {}(", estimator.class);
    let mut text = listing(&start, &estimator.arguments(planned), ")");
    text += &format!(
        "    model = Pipeline([(\"encode\", {encoder}), (\"learn\", learner)])
"
    );
    if planned.has_log_target() {
        text += "    model = LogTarget(model)
";
    }
    text
}

/// `grids` has one for the whole sweep, or for a random search one for each candidate.
fn grid(planned: &ResolvedExperiment, grids: &[ParamGrid]) -> String {
    let prefix = if planned.has_log_target() {
        "regressor__"
    } else {
        ""
    };
    let axes = |(index, grid): (usize, &ParamGrid)| {
        let params = match planned.experiment.search {
            Some(_) => &planned.candidates[index],
            None => &planned.experiment.params,
        };
        let axis = |(name, values): &(&str, Vec<String>)| {
            format!("\"{prefix}learn__{name}\": [{}]", values.join(", "))
        };
        let mut axes = planned.preprocess_axes(params, prefix);
        axes.extend(grid.iter().map(axis));
        axes
    };
    let all: Vec<Vec<String>> = grids.iter().enumerate().map(axes).collect();
    if let [only] = &all[..] {
        return listing("    grid = {", only, "}");
    }
    let braced = all.iter().map(|axes| format!("{{{}}}", axes.join(", ")));
    listing("    grid = [", &Vec::from_iter(braced), "]")
}

/// As code: the name of one of scikit-learn's scorers, or a helper.
fn scoring(planned: &ResolvedExperiment, metric: Metric) -> String {
    let (name, past_two) = match metric {
        Metric::Auc => ("roc_auc", "_ovr"),
        Metric::PrAuc => ("average_precision", ""),
        Metric::LogLoss => ("neg_log_loss", ""),
        Metric::Rmse => ("neg_root_mean_squared_error", ""),
        Metric::Mae => ("neg_mean_absolute_error", ""),
        Metric::Mape => ("neg_mean_absolute_percentage_error", ""),
        Metric::Brier => ("neg_brier_score", ""),
        Metric::Specificity => return "specificity".to_owned(),
        Metric::Precision | Metric::Recall | Metric::F1 => (metric.name(), "_macro"),
        Metric::Accuracy | Metric::BalancedAccuracy | Metric::R2 => (metric.name(), ""),
    };
    format!(
        "\"{name}{}\"",
        if planned.classes.len() > 2 {
            past_two
        } else {
            ""
        }
    )
}
