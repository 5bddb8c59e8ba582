//! Linear models.

use super::entry::{LearnerMapping, Preprocessing, Sklearn, Spark};
use crate::script::ResolvedExperiment;
use crate::script::estimator::{EstimatorMapping, ParamMapping, values};

const ALPHA: ParamMapping = ParamMapping::new("penalty", "alpha");
const L1_RATIO: ParamMapping = ParamMapping::new("l1_ratio", "l1_ratio");
const MAX_ITER: ParamMapping = ParamMapping::new("max_iter", "max_iter");
const TOLERANCE: ParamMapping = ParamMapping::new("tolerance", "tol");

const SPARK_PARAMS: [ParamMapping; 4] = [
    ParamMapping::new("penalty", "regParam").auto("1 / size"),
    ParamMapping::new("l1_ratio", "elasticNetParam"),
    ParamMapping::new("max_iter", "maxIter"),
    ParamMapping::new("tolerance", "tol"),
];

pub fn logistic(planned: &ResolvedExperiment) -> LearnerMapping {
    let is_swept = planned
        .experiment
        .params
        .get("l1_ratio")
        .is_some_and(|given| values(given).len() > 1);
    // Before scikit-learn 1.8, an L2 penalty warns of any `l1_ratio`, even 0.
    let (solver, l1_ratio) = if is_zero(planned, "l1_ratio") && !is_swept {
        ("", L1_RATIO.omitted())
    } else {
        ("solver=\"saga\", random_state=0, **elastic_net()", L1_RATIO)
    };
    let c = ParamMapping::new("penalty", "C")
        .converted("inverse({}, size)")
        .auto("1.0");
    let sklearn = Sklearn {
        estimator: EstimatorMapping {
            module: "sklearn.linear_model",
            class: "LogisticRegression",
            fixed: solver,
            params: vec![c, l1_ratio, MAX_ITER, TOLERANCE],
            differences: "`C` is set for all the training rows, so a fold is penalised a little \
                 more. An L1 penalty is fitted by SAGA, so an early stop ends elsewhere.",
        },
        preprocessing: Preprocessing::OneHotScaled,
        takes_sample_weight: true,
    };
    let spark = Spark {
        estimator: EstimatorMapping {
            module: planned.spark_module(),
            class: "LogisticRegression",
            fixed: "",
            params: SPARK_PARAMS.into(),
            differences: "the objective is the same, but an early stop ends elsewhere.",
        },
        one_hot: true,
        is_binary_only: false,
        rounds: 0.0,
    };
    LearnerMapping {
        sklearn,
        spark: Ok(spark),
    }
}

pub fn least_squares(planned: &ResolvedExperiment) -> LearnerMapping {
    let estimator = if is_zero(planned, "penalty") {
        EstimatorMapping {
            module: "sklearn.linear_model",
            class: "LinearRegression",
            fixed: "",
            params: Vec::new(),
            differences: "only the solver differs.",
        }
    } else {
        EstimatorMapping {
            module: "sklearn.linear_model",
            class: "ElasticNet",
            fixed: "",
            params: vec![ALPHA, L1_RATIO, MAX_ITER, TOLERANCE],
            differences: "the objective is the same, but `tol` bounds the duality gap, not a \
                 weight's move.",
        }
    };
    let sklearn = Sklearn {
        estimator,
        preprocessing: Preprocessing::OneHotScaled,
        takes_sample_weight: true,
    };
    let spark = Spark {
        estimator: EstimatorMapping {
            module: planned.spark_module(),
            class: "LinearRegression",
            fixed: "",
            params: SPARK_PARAMS.into(),
            differences: "the L2 penalty is divided by the target's standard deviation.",
        },
        one_hot: true,
        is_binary_only: false,
        rounds: 0.0,
    };
    LearnerMapping {
        sklearn,
        spark: Ok(spark),
    }
}

pub fn sgd(planned: &ResolvedExperiment) -> LearnerMapping {
    let step = ParamMapping::new("step", "eta0").converted("{} / max(8, min(256, size // 100))");
    let sklearn = Sklearn {
        estimator: EstimatorMapping {
            module: "sklearn.linear_model",
            class: "SGDRegressor",
            fixed: "penalty=\"elasticnet\", random_state=0",
            params: vec![ALPHA, L1_RATIO, MAX_ITER, TOLERANCE, step],
            differences: "each update sees one row, not a batch, so the step is divided by the \
                 usual batch's size, and it shrinks more slowly.",
        },
        preprocessing: Preprocessing::OneHotScaled,
        takes_sample_weight: true,
    };
    let spark = Spark {
        estimator: EstimatorMapping {
            module: planned.spark_module(),
            class: "LinearRegression",
            fixed: "",
            params: SPARK_PARAMS.into(),
            differences: "Spark ML has no SGD, so the objective is solved directly, with the L2 \
                 penalty divided by the target's standard deviation.",
        },
        one_hot: true,
        is_binary_only: false,
        rounds: 0.0,
    };
    LearnerMapping {
        sklearn,
        spark: Ok(spark),
    }
}

pub fn poisson(planned: &ResolvedExperiment) -> LearnerMapping {
    let sklearn = Sklearn {
        estimator: EstimatorMapping {
            module: "sklearn.linear_model",
            class: "PoissonRegressor",
            fixed: "",
            params: vec![ALPHA.auto("1 / size"), MAX_ITER, TOLERANCE],
            differences: "the penalty is all L2, and an early stop ends elsewhere.",
        },
        preprocessing: Preprocessing::OneHotScaled,
        takes_sample_weight: true,
    };
    let [penalty, _, max_iter, tolerance] = SPARK_PARAMS;
    let spark = Spark {
        estimator: EstimatorMapping {
            module: planned.spark_module(),
            class: "GeneralizedLinearRegression",
            fixed: "family=\"poisson\"",
            params: vec![penalty, max_iter, tolerance],
            differences: "the penalty is all L2, and is scaled otherwise.",
        },
        one_hot: true,
        is_binary_only: false,
        rounds: 0.0,
    };
    LearnerMapping {
        sklearn,
        spark: Ok(spark),
    }
}

pub fn pls() -> LearnerMapping {
    // scikit-learn refuses more components than the columns have room for.
    let components = ParamMapping::new("components", "n_components")
        .converted("min({}, pls_rank(train.x, categorical))");
    let sklearn = Sklearn {
        estimator: EstimatorMapping {
            module: "sklearn.cross_decomposition",
            class: "PLSRegression",
            fixed: "",
            params: vec![components],
            differences: "only the solver differs.",
        },
        preprocessing: Preprocessing::OneHotScaledDense,
        takes_sample_weight: false,
    };
    LearnerMapping {
        sklearn,
        spark: Err("partial least squares"),
    }
}

/// Whether a parameter is absent, or 0 in every candidate.
fn is_zero(planned: &ResolvedExperiment, name: &str) -> bool {
    let given = planned.experiment.params.get(name);
    given.is_none_or(|given| values(given).iter().all(|value| *value == 0.0))
}
