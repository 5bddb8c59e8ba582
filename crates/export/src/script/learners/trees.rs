//! A tree, and ensembles of trees.

use super::entry::{LearnerMapping, Preprocessing, Sklearn, Spark};
use crate::script::ResolvedExperiment;
use crate::script::estimator::{EstimatorMapping, ParamMapping};

const MAX_DEPTH: ParamMapping = ParamMapping::new("max_depth", "max_depth");
const MIN_LEAF: ParamMapping = ParamMapping::new("min_leaf", "min_samples_leaf");
const CRITERION: ParamMapping = ParamMapping::new("impurity", "criterion");
const EXACT_SPLITS: &str = "numbers are not binned, and a category is split by its target's mean, \
     not into any subsets.";

const SPARK_MAX_DEPTH: ParamMapping =
    ParamMapping::new("max_depth", "maxDepth").converted("min({}, 30)");
const SPARK_MIN_LEAF: ParamMapping = ParamMapping::new("min_leaf", "minInstancesPerNode");
const SPARK_BINS: ParamMapping =
    ParamMapping::new("max_bins", "maxBins").converted("enough_bins({}, train)");
const SPARK_IMPURITY: ParamMapping = ParamMapping::new("impurity", "impurity");
const SPARK_SEED: &str = "seed=SPLIT.seed";

pub fn tree(planned: &ResolvedExperiment) -> LearnerMapping {
    let min_leaf = "max(1, min(20, size // 100))";
    let mut params = vec![MAX_DEPTH, MIN_LEAF.auto(min_leaf)];
    params.extend(planned.by_task(Some(CRITERION), None));
    params.push(ParamMapping::new("max_leaves", "max_leaf_nodes"));
    if planned.experiment.params.contains_key("ccp_alpha") {
        params.push(ParamMapping::new("ccp_alpha", "ccp_alpha"));
    }
    let sklearn = Sklearn {
        estimator: EstimatorMapping {
            module: "sklearn.tree",
            class: planned.by_task("DecisionTreeClassifier", "DecisionTreeRegressor"),
            fixed: "random_state=0",
            params,
            differences: EXACT_SPLITS,
        },
        preprocessing: Preprocessing::TargetEncoded,
        takes_sample_weight: true,
    };
    let spark = Spark {
        estimator: EstimatorMapping {
            module: planned.spark_module(),
            class: planned.by_task("DecisionTreeClassifier", "DecisionTreeRegressor"),
            fixed: SPARK_SEED,
            params: vec![
                SPARK_MAX_DEPTH,
                SPARK_MIN_LEAF.auto(min_leaf),
                SPARK_BINS,
                SPARK_IMPURITY,
            ],
            differences: "a missing number counts as the mean, and no tree is deeper than 30.",
        },
        one_hot: false,
        is_binary_only: false,
        rounds: 0.0,
    };
    LearnerMapping {
        sklearn,
        spark: Ok(spark),
    }
}

pub fn forest(planned: &ResolvedExperiment) -> LearnerMapping {
    let auto_features = planned.by_task(
        "math.ceil(len(numeric + categorical) ** 0.5)",
        "math.ceil(len(numeric + categorical) / 3)",
    );
    let mut params = vec![
        ParamMapping::new("trees", "n_estimators"),
        MAX_DEPTH,
        MIN_LEAF.auto("math.ceil(size / 10000)"),
    ];
    params.extend(planned.by_task(Some(CRITERION), None));
    params.push(
        ParamMapping::new("feature_fraction", "max_features")
            .converted("float({})")
            .auto(auto_features),
    );
    let given = &planned.experiment.params;
    let mut class = planned.by_task("RandomForestClassifier", "RandomForestRegressor");
    let is_extra = given
        .get("splitter")
        .is_some_and(|splitter| splitter == "random");
    if is_extra {
        class = planned.by_task("ExtraTreesClassifier", "ExtraTreesRegressor");
        params.push(ParamMapping::new("splitter", "").omitted());
    }
    if is_extra || given.contains_key("sample") {
        params.push(ParamMapping::new("sample", "bootstrap").converted("{} == \"bootstrap\""));
    }
    let sklearn = Sklearn {
        estimator: EstimatorMapping {
            module: "sklearn.ensemble",
            class,
            fixed: "n_jobs=-1, random_state=0",
            params,
            differences: EXACT_SPLITS,
        },
        preprocessing: Preprocessing::TargetEncoded,
        takes_sample_weight: true,
    };
    let spark = Spark {
        estimator: EstimatorMapping {
            module: planned.spark_module(),
            class: planned.by_task("RandomForestClassifier", "RandomForestRegressor"),
            fixed: SPARK_SEED,
            params: vec![
                ParamMapping::new("trees", "numTrees"),
                SPARK_MAX_DEPTH.auto("15"),
                SPARK_MIN_LEAF.auto("size // 10000 + 1"),
                ParamMapping::new("feature_fraction", "featureSubsetStrategy")
                    .converted("str(float({}))"),
                SPARK_BINS,
                SPARK_IMPURITY,
            ],
            differences: "a missing number counts as the mean, and trees stop at a depth of 15 \
                 unless told otherwise, and of 30 at most.",
        },
        one_hot: false,
        is_binary_only: false,
        rounds: 0.0,
    };
    LearnerMapping {
        sklearn,
        spark: Ok(spark),
    }
}

pub fn boosting(planned: &ResolvedExperiment) -> LearnerMapping {
    let min_leaf = "max(1, min(20, size // 10))";
    let sklearn = Sklearn {
        estimator: EstimatorMapping {
            module: "sklearn.ensemble",
            class: planned.by_task(
                "HistGradientBoostingClassifier",
                "HistGradientBoostingRegressor",
            ),
            fixed: "random_state=0",
            params: vec![
                ParamMapping::new("trees", "max_iter"),
                ParamMapping::new("learning_rate", "learning_rate"),
                MAX_DEPTH,
                ParamMapping::new("max_leaves", "max_leaf_nodes"),
                ParamMapping::new("max_bins", "max_bins"),
                MIN_LEAF.auto(min_leaf),
                ParamMapping::new("l2", "l2_regularization"),
                ParamMapping::new("early_stopping", "early_stopping").converted("bool({})"),
            ],
            differences: "a category is split by its target's mean, not into any subsets, and \
                 early stopping always waits 10 rounds.",
        },
        preprocessing: Preprocessing::TargetEncoded,
        takes_sample_weight: true,
    };
    let spark = Spark {
        estimator: EstimatorMapping {
            module: planned.spark_module(),
            class: planned.by_task("GBTClassifier", "GBTRegressor"),
            fixed: SPARK_SEED,
            params: vec![
                ParamMapping::new("trees", "maxIter"),
                ParamMapping::new("learning_rate", "stepSize").converted("min({}, 1)"),
                SPARK_MAX_DEPTH.auto("5"),
                SPARK_MIN_LEAF.auto(min_leaf),
                ParamMapping::new("subsample", "subsamplingRate"),
                SPARK_BINS,
            ],
            differences: "steps are first-order, the first tree counts in full, trees grow level \
                 by level to a depth of 5 unless told otherwise, and a missing number counts as \
                 the mean.",
        },
        one_hot: false,
        is_binary_only: true,
        rounds: planned.first_number("trees").unwrap_or(0.0),
    };
    LearnerMapping {
        sklearn,
        spark: Ok(spark),
    }
}
