//! QDA, support vector machines and the neural network.

use super::entry::{LearnerMapping, Preprocessing, Sklearn};
use crate::script::ResolvedExperiment;
use crate::script::estimator::{EstimatorMapping, ParamMapping, values};

pub fn qda(planned: &ResolvedExperiment) -> LearnerMapping {
    // Indicators are collinear, which scikit-learn refuses without regularisation.
    let auto = if planned.has_categories() { "0.1" } else { "" };
    let sklearn = Sklearn {
        estimator: EstimatorMapping {
            module: "sklearn.discriminant_analysis",
            class: "QuadraticDiscriminantAnalysis",
            fixed: "",
            params: vec![ParamMapping::new("reg_param", "reg_param").auto(auto)],
            differences: "no term is left out, so a singular covariance is an error unless \
                 `reg_param` is above 0.",
        },
        preprocessing: Preprocessing::OneHotDense,
        takes_sample_weight: false,
    };
    LearnerMapping {
        sklearn,
        spark: Err("quadratic discriminant analysis"),
    }
}

pub fn svm(planned: &ResolvedExperiment) -> LearnerMapping {
    let kernels = planned.experiment.params.get("kernel").map(values);
    let is_rbf = kernels.is_none_or(|all| all.iter().any(|kernel| kernel == "rbf"));
    let c_for_classes = if is_rbf {
        "max(1, min(5, 3000 / size))"
    } else {
        ""
    };
    let inner = |ours, inside, alone| ParamMapping::new(ours, planned.by_task(inside, alone));
    let mut params = vec![
        inner("kernel", "estimator__kernel", "kernel"),
        inner("c", "estimator__C", "C").auto(planned.by_task(c_for_classes, "train.y.std(ddof=0)")),
        inner("gamma", "estimator__gamma", "gamma"),
        inner("degree", "estimator__degree", "degree"),
        inner("coef0", "estimator__coef0", "coef0"),
    ];
    let epsilon = ParamMapping::new("epsilon", "epsilon").auto("train.y.std(ddof=0) / 10");
    params.extend(planned.by_task(None, Some(epsilon)));
    let sklearn = Sklearn {
        estimator: EstimatorMapping {
            module: "sklearn.svm",
            class: planned.by_task("calibrated_svc", "SVR"),
            fixed: "",
            params,
            differences: planned.by_task(
                "all training rows are used, and the probabilities' sigmoid has an offset and sets \
                 each class against the rest.",
                "all training rows are used, and a default `C` or `epsilon` is set from them all, \
                 not in each fold.",
            ),
        },
        preprocessing: Preprocessing::OneHotDense,
        takes_sample_weight: true,
    };
    let is_linear = kernels.is_some_and(|all| all.iter().all(|kernel| kernel == "linear"));
    let spark = match planned.classes.len() {
        _ if !is_linear => Err("kernel support vector machine"),
        0 => Err("support vector regression"),
        _ => Err("support vector machine with probabilities"),
    };
    LearnerMapping { sklearn, spark }
}

pub fn mlp(planned: &ResolvedExperiment) -> LearnerMapping {
    let sizes = match planned.first_number("hidden_layers").unwrap_or(1.0) as usize {
        1 => "({},)",
        2 => "({},) * 2",
        3 => "({},) * 3",
        _ => "({},) * 4",
    };
    let mut params = vec![
        ParamMapping::new("hidden_units", "hidden_layer_sizes").converted(sizes),
        // scikit-learn divides it by the batch's size.
        ParamMapping::new("penalty", "alpha").converted("{} * max(8, min(200, size // 16))"),
        ParamMapping::new("learning_rate", "learning_rate_init"),
        ParamMapping::new("batch_size", "batch_size").auto("max(8, min(200, size // 16))"),
        ParamMapping::new("max_iter", "max_iter"),
        ParamMapping::new("early_stopping", "early_stopping").converted("bool({})"),
        ParamMapping::new("tolerance", "tol"),
    ];
    let layers = planned.experiment.params.get("hidden_layers");
    if layers.is_some_and(|given| values(given).len() == 1) {
        params.push(ParamMapping::new("hidden_layers", "hidden_layers").omitted());
    }
    let sklearn = Sklearn {
        estimator: EstimatorMapping {
            module: "sklearn.neural_network",
            class: planned.by_task("MLPClassifier", "MLPRegressor"),
            fixed: "random_state=0",
            params,
            differences: "the weights are not averaged, a numeric target is not standardised, and \
                 early stopping waits 10 passes for a better accuracy or R².",
        },
        preprocessing: Preprocessing::OneHotDense,
        takes_sample_weight: false,
    };
    let spark = Err("neural network of ReLU units");
    LearnerMapping { sklearn, spark }
}
