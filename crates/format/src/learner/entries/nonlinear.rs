//! The learners that draw smooth curves: QDA, support vector machines and the neural network.

use super::{BOTH_TASKS, CLASSIFICATION};
use crate::learner::common::{max_iter, param, real, tolerance, whole};
use crate::learner::info::{Capabilities, LearnerInfo, RegularisationSweep};
use crate::learner::param::Domain;
use crate::learner::param::ParamDefault::{Auto, Choice, Number};

pub const QDA: LearnerInfo = LearnerInfo {
    name: "qda",
    title: "Quadratic discriminant analysis",
    summary: "Fits a bell curve to each class, each of its own shape, and picks the likeliest.",
    objective: "Estimates each class's mean and covariance, by maximum likelihood. Without \
                regularisation, terms that earlier ones determine are left out. Class weights \
                change only the priors. It takes up to 1,000 terms.",
    tasks: CLASSIFICATION,
    params: &[param(
        "reg_param",
        real(0.0, 1.0),
        Auto("0, or 0.1 if a class's covariance is singular"),
        "Regularisation: how far each covariance is pulled toward the identity.",
    )],
    capabilities: Capabilities::BASIC,
    regularisation: Some(RegularisationSweep {
        label: "Try more regularisation",
        param: "reg_param",
        values: &[0.1, 0.3, 0.6],
    }),
    initial_sweep: None,
};

pub const SVM: LearnerInfo = LearnerInfo {
    name: "svm",
    title: "Support vector machine",
    summary: "Finds the boundary with the widest margin, or the flattest curve near the rows.",
    objective: "Minimises ‖w‖² / 2 + `c` × the summed hinge loss, or for numbers the summed error \
                beyond `epsilon`, over standard scores and one indicator for each level. Each pair \
                of classes has a machine. The model holds its support vectors, which are training \
                rows. It takes up to 100 classes, and a seeded sample of 30,000 rows.",
    tasks: BOTH_TASKS,
    params: &[
        param(
            "kernel",
            Domain::Choice(&["linear", "poly", "rbf"]),
            Choice("rbf"),
            "How alike two rows count: a·b, (`gamma` a·b + `coef0`)^`degree`, or \
             exp(-`gamma` ‖a - b‖²).",
        ),
        param(
            "c",
            Domain::Positive { max: 1e12 },
            Auto(
                "for numbers, the target's standard deviation; for classes 1, or with `rbf` \
                 3,000 / rows, from 1 to 5",
            ),
            "The cost of a row on the wrong side of the margin. Lower is smoother.",
        ),
        param(
            "gamma",
            Domain::Positive { max: 1e6 },
            Auto("1 / (terms × their variance)"),
            "For `rbf` and `poly`. Lower is smoother.",
        ),
        param(
            "epsilon",
            real(0.0, 1e12),
            Auto("a tenth of the target's standard deviation"),
            "For numbers: an error up to this, in the target's units, costs nothing.",
        ),
        param(
            "degree",
            whole(1, 10),
            Number(3.0),
            "For `poly`: its power.",
        ),
        param(
            "coef0",
            real(0.0, 1e6),
            Number(0.0),
            "For `poly`: above 0, the lower powers count too.",
        ),
        max_iter(
            5000.0,
            "The most working sets, of a few hundred rows each, that the optimiser solves.",
        ),
    ],
    capabilities: Capabilities {
        holds_training_rows: true,
        ..Capabilities::BASIC
    },
    regularisation: Some(RegularisationSweep {
        label: "Try lower costs",
        param: "c",
        values: &[0.03, 0.1, 0.3],
    }),
    initial_sweep: None,
};

pub const MLP: LearnerInfo = LearnerInfo {
    name: "mlp",
    title: "Neural network",
    summary: "Passes the columns through layers of weighted sums, each cut off at zero.",
    objective: "A multilayer perceptron of ReLU units. Minimises the mean log loss, or half the \
                mean squared error of the standardised target, + `penalty` × ‖w‖² / 2, by Adam. \
                The model is the mean of the weights over one pass: the best on the validation \
                set, or without one the last.",
    tasks: BOTH_TASKS,
    params: &[
        param(
            "hidden_units",
            whole(1, 1024),
            Number(100.0),
            "The units in each hidden layer.",
        ),
        param(
            "hidden_layers",
            whole(1, 4),
            Number(1.0),
            "The layers between the columns and the output.",
        ),
        param(
            "penalty",
            real(0.0, 1e6),
            Number(1e-4),
            "Regularisation: how hard the weights are pulled toward zero.",
        ),
        param(
            "learning_rate",
            Domain::Positive { max: 1.0 },
            Number(0.01),
            "About how far each weight moves in one update.",
        ),
        param(
            "batch_size",
            whole(1, 4096),
            Auto("a sixteenth of the rows, from 8 to 200"),
            "Rows for each update.",
        ),
        max_iter(200.0, "The most passes over the rows."),
        param(
            "early_stopping",
            whole(0, 10_000),
            Number(10.0),
            "Stop after this many passes without a lower loss on a validation set, a tenth of the \
             training rows that follows the split's groups or time. 0 is off.",
        ),
        tolerance(1e-4, "A smaller fall in the loss does not count as one."),
    ],
    capabilities: Capabilities::BASIC,
    regularisation: Some(RegularisationSweep {
        label: "Try stronger penalties",
        param: "penalty",
        values: &[0.003, 0.03, 0.1],
    }),
    initial_sweep: None,
};
