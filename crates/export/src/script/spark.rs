//! A recipe as a Spark ML script.

use tablab_format::learner::Learner;
use tablab_format::metric::Metric;
use tablab_format::note::InputError;
use tablab_format::schema::ColumnType;

use super::expression::Dialect;
use super::python::{self, listing, quoted};
use super::twin::{Grid, Knob, Twin};
use super::{Analysis, CELLS, Planned, SPARK_READING, cleaning};

const DOCSTRING: &str = "\
A Tablab recipe in Spark SQL and Spark ML, for data past one machine.

    spark-submit THIS_FILE [DATA]

The recipe itself starts at COLUMNS, below the helpers. Rows are split by another random draw than Tablab's, which is
not stratified, so the scores are close to Tablab's but not the same. The executors need pandas and pyarrow.
";

const IMPORTS: [&str; 4] = [
    "from pyspark.ml import Pipeline",
    "from pyspark.ml.classification import OneVsRest",
    "from pyspark.ml.evaluation import BinaryClassificationEvaluator, MulticlassClassificationEvaluator, RegressionEvaluator",
    "from pyspark.ml.tuning import CrossValidator, ParamGridBuilder",
];

pub fn spark_script(analysis: &Analysis) -> Result<String, InputError> {
    let mut body = analysis.preamble(Dialect::Spark)?;
    let mut imports = IMPORTS.map(str::to_owned).to_vec();
    for (number, planned) in (1..).zip(&analysis.experiments) {
        body += &format!("\n\ndef experiment_{number}(data: DataFrame) -> None:\n");
        body += &format!("    \"\"\"{}.\"\"\"\n", planned.experiment.learner.title());
        if let Some(twin) = twin(planned) {
            imports.push(twin.import());
            body += &experiment(analysis, planned, &twin);
        } else {
            let name = quoted(&planned.experiment.name);
            body += &format!(
                "    print({name}, \"is not trained: Spark ML has no nearest neighbours.\")\n"
            );
        }
    }
    let layout = analysis.layout;
    let cells = if cleaning::spark_can_read(layout) {
        format!(
            "    cells = read_cells(spark, options{})\n",
            if layout.header == Some(false) {
                ", header=False"
            } else {
                ""
            }
        )
    } else {
        format!(
            "    # Spark cannot read the recipe's kind of file. Give --format to have it read CSV or Parquet instead.\n    \
             if options.format:\n        cells = read_cells(spark, options)\n    else:\n        path = options.input\n        \
             cells = spark.createDataFrame({}.astype(TEXT).fillna(\"\"))\n",
            cleaning::pandas_reader(layout)
        )
    };
    body += &format!(
        r#"

def main() -> None:
    flags = reading_flags(__doc__, encoding={})
{}    options = flags.parse_args()
    spark = start_spark("Tablab recipe")
{cells}    data = clean(with_types(cells, overridden(COLUMNS, options))).cache()
{}"#,
        quoted(cleaning::encoding(layout)),
        analysis.input_flag(),
        analysis.ending("data.count()", "cells.count()")
    );
    Ok(python::script(
        DOCSTRING,
        &[
            CELLS,
            SPARK_READING,
            include_str!("../../python/spark_training.py"),
        ],
        &imports,
        &body,
    ))
}

fn experiment(analysis: &Analysis, planned: &Planned, twin: &Twin) -> String {
    let experiment = planned.experiment;
    let (target, kind) = &planned.target;
    let column = format!("col({})", quoted(target));
    let class = |at: usize| {
        if *kind == ColumnType::Number {
            planned.classes[at].clone()
        } else {
            quoted(&planned.classes[at])
        }
    };
    let label = match planned.positive {
        Some(positive) => format!("{column} == {}", class(positive)),
        None if planned.classes.is_empty() || *kind == ColumnType::Category => column,
        None => format!(r#"F.regexp_replace({column}.cast("string"), r"\.0$", "")"#),
    };
    let one_against_rest = experiment.learner == Learner::Boosting && planned.classes.len() > 2;
    let judges: Vec<(Metric, String)> = planned
        .metrics()
        .into_iter()
        .filter_map(|metric| Some((metric, judge(planned, metric, one_against_rest)?)))
        .collect();
    let mut more = String::new();
    for (applies, sentence) in [
        (
            one_against_rest,
            "One model is boosted for each class, and they give no probabilities. ",
        ),
        (
            judges[0].0 != planned.metric,
            "Spark lacks the recipe's metric here, so another picks the winner. ",
        ),
        (
            analysis.time.is_some(),
            "Each fold trains on the later stretches of time too. ",
        ),
    ] {
        more += if applies { sentence } else { "" };
    }
    let mut arguments = twin.arguments(planned);
    let grids = twin.grids(planned);
    let mut text = twin.caveats(planned, &more) + &planned.feature_lists();
    text += &format!("    train, test = SPLIT.divide(data, {label}, numeric, categorical)\n");
    if experiment.class_weight.is_some() {
        text += &format!(
            "    train = weighed(train, {})\n",
            planned.weights_by_class()
        );
        arguments.push("weightCol=\"weight\"".to_owned());
    }
    if format!("{arguments:?}{grids:?}").contains("size") {
        text += "    size = train.count()\n";
    }
    text += &listing(&format!("    learner = {}(", twin.class), &arguments, ")");
    let indicators = !matches!(
        experiment.learner,
        Learner::Tree | Learner::Forest | Learner::Boosting
    );
    let learner = match (one_against_rest, &experiment.class_weight) {
        (false, _) => "learner",
        (true, None) => "OneVsRest(classifier=learner)",
        (true, Some(_)) => "OneVsRest(classifier=learner, weightCol=\"weight\")",
    };
    text += &format!(
        "    model = Pipeline(stages=[*encoders(train, indicators={}), {learner}])\n",
        python::literal(&indicators.into())
    );
    text += &listing(
        "    judges = {",
        &judges
            .iter()
            .map(|(metric, judge)| format!("\"{}\": {judge}", metric.name()))
            .collect::<Vec<_>>(),
        "}",
    );
    if analysis.recipe.split.folds > 0 {
        text += &match &grids[..] {
            [grid] => format!("    grid = {}\n", built(grid)),
            _ => listing(
                "    grid = [",
                &grids
                    .iter()
                    .map(|grid| format!("*{}", built(grid)))
                    .collect::<Vec<_>>(),
                "]",
            ),
        };
        let judge = format!("evaluator=judges[\"{}\"]", judges[0].0.name());
        let arguments = [
            "estimator=model",
            "estimatorParamMaps=grid",
            &judge,
            "numFolds=SPLIT.folds",
            "foldCol=\"fold\"",
        ];
        text += &listing(
            "    model = CrossValidator(",
            &arguments.map(str::to_owned),
            ")",
        );
    }
    text + &format!(
        "    report({}, model.fit(train), test, judges)\n",
        quoted(&experiment.name)
    )
}

fn built(grid: &Grid) -> String {
    let axes = grid.iter().map(|(name, values)| {
        format!(
            "        .addGrid(learner.{name}, [{}])\n",
            values.join(", ")
        )
    });
    if grid.is_empty() {
        "[{}]".to_owned()
    } else {
        format!(
            "(\n        ParamGridBuilder()\n{}        .build()\n    )",
            axes.collect::<String>()
        )
    }
}

/// Spark's evaluator for a metric, if it has one.
fn judge(planned: &Planned, metric: Metric, lacks_probabilities: bool) -> Option<String> {
    let (family, name) = match (metric, planned.classes.len()) {
        (Metric::Rmse | Metric::Mae | Metric::R2, _) => ("Regression", metric.name()),
        (Metric::Auc, 2) => ("BinaryClassification", "areaUnderROC"),
        (Metric::PrAuc, 2) => ("BinaryClassification", "areaUnderPR"),
        (Metric::LogLoss, _) if !lacks_probabilities => ("MulticlassClassification", "logLoss"),
        (Metric::Accuracy, _) => ("MulticlassClassification", "accuracy"),
        (Metric::Precision, 2) => ("MulticlassClassification", "precisionByLabel"),
        (Metric::Recall, 2) => ("MulticlassClassification", "recallByLabel"),
        (Metric::F1, 2) => ("MulticlassClassification", "fMeasureByLabel"),
        _ => return None,
    };
    let more = match family {
        // A tree's raw prediction is a count of rows, which does not rank them.
        "BinaryClassification" => ", rawPredictionCol=\"probability\"",
        _ if name.ends_with("ByLabel") => ", metricLabel=1",
        _ => "",
    };
    Some(format!("{family}Evaluator(metricName=\"{name}\"{more})"))
}

const PENALISED: &[Knob] = &[
    ("penalty", "regParam", "{}", "1 / size"),
    ("l1_ratio", "elasticNetParam", "{}", ""),
    ("max_iter", "maxIter", "{}", ""),
    ("tolerance", "tol", "{}", ""),
];
const BINS: Knob = ("max_bins", "maxBins", "enough_bins({}, train)", "");
const IMPURITY: Knob = ("impurity", "impurity", "{}", "");
const SEEDED: &str = "seed=SPLIT.seed";

fn twin(planned: &Planned) -> Option<Twin> {
    let module = if planned.classes.is_empty() {
        "pyspark.ml.regression"
    } else {
        "pyspark.ml.classification"
    };
    let pick = |classifier, regressor| {
        if planned.classes.is_empty() {
            regressor
        } else {
            classifier
        }
    };
    let (class, fixed, knobs, differences): (_, _, &[Knob], _) = match planned.experiment.learner {
        Learner::Logistic => (
            "LogisticRegression",
            "",
            PENALISED,
            "the objective is the same, but an early stop ends elsewhere.",
        ),
        Learner::Linear => (
            "LinearRegression",
            "",
            PENALISED,
            "the L2 penalty is divided by the target's standard deviation.",
        ),
        Learner::LinearSgd => (
            "LinearRegression",
            "",
            PENALISED,
            "Spark ML has no SGD, so the objective is solved directly, with the L2 penalty divided by the target's \
             standard deviation.",
        ),
        Learner::Tree => (
            pick("DecisionTreeClassifier", "DecisionTreeRegressor"),
            SEEDED,
            &[
                ("max_depth", "maxDepth", "min({}, 30)", ""),
                (
                    "min_leaf",
                    "minInstancesPerNode",
                    "{}",
                    "max(1, min(20, size // 100))",
                ),
                BINS,
                IMPURITY,
            ],
            "a missing number counts as the mean, and no tree is deeper than 30.",
        ),
        Learner::Forest => (
            pick("RandomForestClassifier", "RandomForestRegressor"),
            SEEDED,
            &[
                ("trees", "numTrees", "{}", ""),
                ("max_depth", "maxDepth", "min({}, 30)", "15"),
                ("min_leaf", "minInstancesPerNode", "{}", "size // 10000 + 1"),
                (
                    "feature_fraction",
                    "featureSubsetStrategy",
                    "str(float({}))",
                    "",
                ),
                BINS,
                IMPURITY,
            ],
            "a missing number counts as the mean, and trees stop at a depth of 15 unless told otherwise, and of 30 at most.",
        ),
        Learner::Boosting => (
            pick("GBTClassifier", "GBTRegressor"),
            SEEDED,
            &[
                ("trees", "maxIter", "{}", ""),
                ("learning_rate", "stepSize", "min({}, 1)", ""),
                ("max_depth", "maxDepth", "min({}, 30)", "5"),
                (
                    "min_leaf",
                    "minInstancesPerNode",
                    "{}",
                    "max(1, min(20, size // 10))",
                ),
                ("subsample", "subsamplingRate", "{}", ""),
                BINS,
            ],
            "steps are first-order, the first tree counts in full, trees grow level by level to a depth of 5 unless \
             told otherwise, and a missing number counts as the mean.",
        ),
        Learner::NaiveBayes => (
            "NaiveBayes",
            "modelType=\"gaussian\"",
            &[],
            "each level's indicator counts as a normally distributed number, and a missing number counts as the mean.",
        ),
        Learner::Knn => return None,
    };
    Some(Twin {
        module,
        class,
        fixed,
        knobs,
        differences,
    })
}
