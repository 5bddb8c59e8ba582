//! AdaBoost, and the learners that are made of others.

use super::BOTH_TASKS;
use crate::learner::common::{MAX_TREES, SHARE, max_depth, param, whole};
use crate::learner::info::{Capabilities, LearnerInfo, RegularisationSweep};
use crate::learner::param::Domain;
use crate::learner::param::ParamDefault::{Auto, Number};

const ENSEMBLE: Capabilities = Capabilities {
    is_ensemble: true,
    ..Capabilities::BASIC
};

pub const ADABOOST: LearnerInfo = LearnerInfo {
    name: "adaboost",
    title: "AdaBoost",
    summary: "Grows small trees one by one, each weighing most the rows that the last got wrong.",
    objective: "For classes it is SAMME, and the probabilities are the softmax of the trees' \
                weighted votes. For numbers it is AdaBoost.R2 with a linear loss, and predicts the \
                trees' weighted median. It stops at a tree that is perfect or no better than \
                chance.",
    tasks: BOTH_TASKS,
    params: &[
        param(
            "trees",
            whole(1, MAX_TREES),
            Number(50.0),
            "The most rounds. Each adds a tree.",
        ),
        param(
            "learning_rate",
            Domain::Positive { max: 2.0 },
            Number(1.0),
            "Multiplies each tree's weight.",
        ),
        max_depth(Auto("1 for two classes, else 3")),
    ],
    capabilities: Capabilities {
        has_trees: true,
        has_rounds: true,
        ..ENSEMBLE
    },
    regularisation: Some(RegularisationSweep {
        label: "Try lower learning rates",
        param: "learning_rate",
        values: &[0.03, 0.1, 0.3],
    }),
    initial_sweep: None,
};

pub const BAGGING: LearnerInfo = LearnerInfo {
    name: "bagging",
    title: "Bagging",
    summary: "Averages many fits of one learner, each on a different bootstrap sample of the rows.",
    objective: "Each sample is drawn with replacement. The prediction is the mean of the fits' \
                numbers or probabilities.",
    tasks: BOTH_TASKS,
    params: &[
        param(
            "n_estimators",
            whole(1, 1000),
            Number(25.0),
            "How many fits are averaged.",
        ),
        param(
            "max_samples",
            SHARE,
            Number(1.0),
            "The size of each sample, as a share of the rows.",
        ),
    ],
    capabilities: ENSEMBLE,
    regularisation: None,
    initial_sweep: None,
};

pub const VOTING: LearnerInfo = LearnerInfo {
    name: "voting",
    title: "Voting",
    summary: "Averages the predictions of several learners.",
    objective: "Each learner is fitted on all the rows. The prediction is the mean of their \
                numbers or probabilities, which is soft voting.",
    tasks: BOTH_TASKS,
    params: &[],
    capabilities: ENSEMBLE,
    regularisation: None,
    initial_sweep: None,
};

pub const STACKING: LearnerInfo = LearnerInfo {
    name: "stacking",
    title: "Stacking",
    summary: "Learns how much to trust each of several learners.",
    objective: "Fits a logistic or ridge regression, with a penalty of 1 / rows, to the learners' \
                out-of-fold probabilities or numbers. Each learner is then fitted on all the rows.",
    tasks: BOTH_TASKS,
    params: &[param(
        "folds",
        whole(2, 20),
        Number(5.0),
        "Inner folds of the training rows. They follow the split's groups or time.",
    )],
    capabilities: ENSEMBLE,
    regularisation: None,
    initial_sweep: None,
};
