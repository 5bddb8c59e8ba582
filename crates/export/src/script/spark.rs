//! A recipe as a Spark ML script.

use tablab_format::metric::Metric;
use tablab_format::note::InputError;
use tablab_format::schema::ColumnType;

use super::estimator::ParamGrid;
use super::expression::ScriptDialect;
use super::learners::{self, Spark};
use super::python::{self, listing, quoted};
use super::{
    ARGUMENTS, CELLS, PANDAS_READING, ResolvedExperiment, ResolvedRecipe, SPARK_READING, library,
    reading,
};

const DOCSTRING: &str = "\
A Tablab recipe in Spark SQL and Spark ML, for data past one machine.

    spark-submit THIS_FILE [DATA]

The recipe itself starts at DATA, below the helpers. A split by time is Tablab's own. Any other, and
a sample, is another random draw, which is not stratified, so the scores are close to Tablab's but
not the same. The executors need pandas and pyarrow.
";

const IMPORTS: [&str; 3] = [
    "from pyspark.ml.classification import OneVsRest",
    "from pyspark.ml.evaluation import BinaryClassificationEvaluator, \
     MulticlassClassificationEvaluator, RegressionEvaluator",
    "from pyspark.ml.tuning import CrossValidator, ParamGridBuilder",
];

/// Boosting with nothing to choose skips its folds if they would grow more trees than this.
const MAX_TREES_IN_IDLE_FOLDS: f64 = 100.0;

const SKIPPED_FOLDS: &str = "With one candidate the folds choose nothing, and Spark runs a job for \
     each level of each tree, so they are skipped without --all-folds. ";

pub fn spark_script(resolved: &ResolvedRecipe) -> Result<String, InputError> {
    let mut body = resolved.preamble(ScriptDialect::Spark)?;
    let mut imports = IMPORTS.map(str::to_owned).to_vec();
    let mut arguments = Vec::new();
    for (number, planned) in (1..).zip(&resolved.experiments) {
        let lacking = |lacking| format!("Spark ML has no {lacking}");
        let mapping = match planned.lacking_in_spark() {
            Some(reason) => Err(reason),
            None => learners::mapping(planned).spark.map_err(lacking),
        };
        let (parameters, given) = match &mapping {
            Ok(mapping) if skips_folds(resolved, planned, mapping) => (
                "data: DataFrame, all_folds: bool",
                "data, options.all_folds",
            ),
            _ => ("data: DataFrame", "data"),
        };
        arguments.push(given);
        body += &format!("\n\ndef experiment_{number}({parameters}) -> None:\n");
        body += &format!("    \"\"\"{}.\"\"\"\n", planned.experiment.learner.title());
        match mapping {
            Ok(mapping) => {
                imports.push(mapping.estimator.import());
                body += &experiment(resolved, planned, &mapping);
            }
            Err(reason) => {
                let name = quoted(&planned.experiment.name);
                body += &format!("    print({name}, \"is not trained: {reason}.\")\n");
            }
        }
    }
    let layout = resolved.layout;
    let cells = if reading::spark_can_read(layout) {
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
            concat!(
                "    # Spark cannot read the recipe's kind of file. ",
                "Give --format to have it read CSV or Parquet instead.\n",
                "    if options.format:\n",
                "        cells = read_cells(spark, options)\n",
                "    else:\n",
                "        path = options.input\n",
                "        cells = spark.createDataFrame({}.astype(TEXT).fillna(\"\"))\n",
            ),
            reading::pandas_reader(layout)
        )
    };
    body += &format!(
        r#"

def main() -> None:
    flags = reading_flags(__doc__, encoding={})
    flags.add_argument("--all-folds", action="store_true", help="cross-validate long boosting without a sweep too")
    flags.add_argument("--checkpoint-dir", help="on a cluster, a shared folder, which long boosting needs")
    options = parse_flags(flags, DATA)
    spark = start_spark("Tablab recipe")
    spark.sparkContext.setLogLevel("WARN")
    use_checkpoints(spark, options.checkpoint_dir)
{cells}    data = clean(with_types(cells, overridden(COLUMNS, options))).cache()
{}"#,
        quoted(reading::encoding(layout)),
        resolved.epilogue("data.count()", "cells.count()", &arguments)
    );
    Ok(library::script(
        DOCSTRING,
        &[
            ARGUMENTS,
            CELLS,
            PANDAS_READING,
            SPARK_READING,
            include_str!("../../python/spark_split.py"),
            include_str!("../../python/spark_training.py"),
        ],
        &imports,
        &body,
    ))
}

fn is_one_vs_rest(planned: &ResolvedExperiment, mapping: &Spark) -> bool {
    mapping.is_binary_only && planned.classes.len() > 2
}

fn skips_folds(resolved: &ResolvedRecipe, planned: &ResolvedExperiment, mapping: &Spark) -> bool {
    let n_models = if is_one_vs_rest(planned, mapping) {
        planned.classes.len()
    } else {
        1
    };
    let n_trees = mapping.rounds * n_models as f64 * f64::from(resolved.recipe.split.folds);
    let has_one_candidate = mapping.estimator.grids(planned).iter().all(Vec::is_empty);
    has_one_candidate && n_trees > MAX_TREES_IN_IDLE_FOLDS
}

fn experiment(resolved: &ResolvedRecipe, planned: &ResolvedExperiment, mapping: &Spark) -> String {
    let estimator = &mapping.estimator;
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
    let one_vs_rest = is_one_vs_rest(planned, mapping);
    let skips_folds = skips_folds(resolved, planned, mapping);
    let evaluators: Vec<(Metric, String)> = planned
        .metrics()
        .into_iter()
        .filter_map(|metric| Some((metric, evaluator(planned, metric, one_vs_rest)?)))
        .collect();
    let mut more = String::new();
    for (applies, sentence) in [
        (
            one_vs_rest,
            "One model is fitted for each class, and they give no probabilities. ",
        ),
        (
            evaluators[0].0 != planned.metric,
            "Spark lacks the recipe's metric here, so another picks the winner. ",
        ),
        (skips_folds, SKIPPED_FOLDS),
    ] {
        more += if applies { sentence } else { "" };
    }
    let mut arguments = estimator.arguments(planned);
    let grids = estimator.grids(planned);
    let mut text = estimator.caveats(planned, &more) + &planned.feature_lists();
    text += &format!("    train, test = SPLIT.divide(data, {label}, numeric, categorical)\n");
    if experiment.class_weight.is_some() {
        text += &format!(
            "    train = weighed(train, {})\n",
            planned.weights_by_class()
        );
        arguments.push("weightCol=\"weight\"".to_owned());
    }
    text += &format!(
        "    train, test = encoded(train, test, indicators={})\n",
        python::literal(&mapping.one_hot.into())
    );
    if format!("{arguments:?}{grids:?}").contains("size") {
        text += "    size = train.count()\n";
    }
    text += &listing(
        &format!("    learner = {}(", estimator.class),
        &arguments,
        ")",
    );

    let learner = match (one_vs_rest, &experiment.class_weight) {
        (false, _) => "learner",
        (true, None) => "OneVsRest(classifier=learner, parallelism=parallelism(train))",
        (true, Some(_)) => {
            "OneVsRest(classifier=learner, weightCol=\"weight\", parallelism=parallelism(train))"
        }
    };
    text += &format!("    model = {learner}\n");
    text += &listing(
        "    judges = {",
        &evaluators
            .iter()
            .map(|(metric, evaluator)| format!("\"{}\": {evaluator}", metric.name()))
            .collect::<Vec<_>>(),
        "}",
    );
    if resolved.recipe.split.folds > 0 {
        text += &match &grids[..] {
            [grid] => format!("    grid = {}\n", grid_builder(grid)),
            _ => listing(
                "    grid = [",
                &grids
                    .iter()
                    .map(|grid| format!("*{}", grid_builder(grid)))
                    .collect::<Vec<_>>(),
                "]",
            ),
        };
        let evaluator = format!("evaluator=judges[\"{}\"]", evaluators[0].0.name());
        let arguments = [
            "estimator=model",
            "estimatorParamMaps=grid",
            &evaluator,
            "numFolds=SPLIT.folds",
            "foldCol=\"fold\"",
            "parallelism=parallelism(train)",
        ];
        let validator = match resolved.time {
            Some(_) => "TimeSeriesValidator",
            None => "CrossValidator",
        };
        let start = if skips_folds {
            text += "    if all_folds:\n";
            format!("        model = {validator}(")
        } else {
            format!("    model = {validator}(")
        };
        text += &listing(&start, &arguments.map(str::to_owned), ")");
    }
    text + &format!(
        "    report({}, model.fit(train), test, judges{})\n    train.unpersist()\n    test.unpersist()\n",
        quoted(&experiment.name),
        if skips_folds {
            ", skipped_folds=not all_folds"
        } else {
            ""
        }
    )
}

fn grid_builder(grid: &ParamGrid) -> String {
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
fn evaluator(
    planned: &ResolvedExperiment,
    metric: Metric,
    lacks_probabilities: bool,
) -> Option<String> {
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
