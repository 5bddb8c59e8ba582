//! The learner that chooses and blends others.

use super::BOTH_TASKS;
use crate::learner::common::{param, whole};
use crate::learner::info::{Capabilities, LearnerInfo};
use crate::learner::param::ParamDefault::Number;

/// The parameter that says how many members are tried.
pub const EFFORT: &str = "effort";

pub const AUTO: LearnerInfo = LearnerInfo {
    name: "auto",
    title: "Automatic ensemble",
    summary: "Tries several families of models, and blends those that help.",
    objective: "Fits boosted trees, extremely randomised trees, neural networks and linear models \
                on inner folds of the training rows. It blends them by greedy steps that lower the \
                out-of-fold log loss or squared error. It finds text columns itself.",
    tasks: BOTH_TASKS,
    params: &[param(
        EFFORT,
        whole(1, 5),
        Number(3.0),
        "How much work it does. Each step up tries more members, and takes longer.",
    )],
    capabilities: Capabilities {
        is_ensemble: true,
        chooses_members: true,
        ..Capabilities::BASIC
    },
    regularisation: None,
    initial_sweep: None,
};
