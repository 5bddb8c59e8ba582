//! The learners, described as data. One entry for each drives validation, the guards, the page's
//! forms and the docs.

mod common;
mod entries;
mod info;
mod member;
mod param;

use serde::{Deserialize, Serialize};

pub use self::common::{MAX_DEPTH, MAX_TREES};
pub use self::entries::EFFORT;
use self::info::LearnerInfo;
pub use self::info::{Capabilities, RegularisationSweep};
pub use self::member::{MAX_MEMBERS, MAX_NESTING, Member, MemberParam};
pub use self::param::{Domain, Param, ParamDefault};
pub use crate::compat::learner::*;
use crate::task::Task;

macro_rules! learners {
    ($($variant:ident => $entry:ident,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
        #[cfg_attr(test, derive(schemars::JsonSchema))]
        #[serde(rename_all = "snake_case")]
        pub enum Learner {
            $($variant),*
        }

        impl Learner {
            pub const ALL: [Self; [$(Self::$variant),*].len()] = [$(Self::$variant),*];

            fn info(self) -> &'static LearnerInfo {
                match self {
                    $(Self::$variant => &entries::$entry),*
                }
            }
        }
    };
}

learners! {
    Logistic => LOGISTIC,
    Linear => LINEAR,
    LinearSgd => LINEAR_SGD,
    Tree => TREE,
    Forest => FOREST,
    Boosting => BOOSTING,
    Knn => KNN,
    NaiveBayes => NAIVE_BAYES,
    Lda => LDA,
    Qda => QDA,
    Poisson => POISSON,
    Pls => PLS,
    Adaboost => ADABOOST,
    Svm => SVM,
    Mlp => MLP,
    Bagging => BAGGING,
    Voting => VOTING,
    Stacking => STACKING,
    Pca => PCA,
    Kmeans => KMEANS,
    Hierarchical => HIERARCHICAL,
    GaussianMixture => GAUSSIAN_MIXTURE,
    Auto => AUTO,
}

impl Learner {
    /// The learner to fall back on when another does not suit the task. It suits every task.
    pub const GENERAL_PURPOSE: Self = Self::Forest;
    /// The learner to suggest when a simpler one finds nothing.
    pub const STRONGEST: Self = Self::Boosting;
    /// The learner for those who want the best prediction, after a first comparison.
    pub const AUTOMATIC: Self = Self::Auto;

    /// The learners of a first comparison: a linear model, a forest and boosting.
    pub fn defaults(task: Task) -> [Self; 3] {
        let linear = match task {
            Task::Classification => Self::Logistic,
            Task::Regression => Self::Linear,
        };
        [linear, Self::Forest, Self::Boosting]
    }

    /// Its key in a recipe.
    pub fn name(self) -> &'static str {
        self.info().name
    }

    pub fn title(self) -> &'static str {
        self.info().title
    }

    /// One line on what it does.
    pub fn summary(self) -> &'static str {
        self.info().summary
    }

    /// What fitting it computes. P is the penalty on the weights.
    pub fn objective(self) -> &'static str {
        self.info().objective
    }

    pub fn suits(self, task: Task) -> bool {
        self.info().tasks.contains(&task)
    }

    pub fn params(self) -> &'static [Param] {
        self.info().params
    }

    pub fn param(self, name: &str) -> Option<&'static Param> {
        self.params().iter().find(|param| param.name == name)
    }

    /// Those of [`Self::params`], and of [`Self::member_param`].
    pub fn param_names(self) -> impl Iterator<Item = &'static str> + Clone {
        let of_members = self.member_param().map(|param| param.name);
        let others = self.params().iter().map(|param| param.name);
        of_members.into_iter().chain(others)
    }

    /// The lowest version of the model file that has its name.
    pub(crate) fn model_version(self) -> u32 {
        if self as usize <= Self::Lda as usize {
            1
        } else {
            2
        }
    }

    pub fn capabilities(self) -> Capabilities {
        self.info().capabilities
    }

    /// What to sweep when its model overfits, if any parameter helps.
    pub fn regularisation(self) -> Option<RegularisationSweep> {
        self.info().regularisation
    }

    /// What the page and `tablab train` write into a new experiment, if it has folds.
    pub fn initial_sweep(self) -> Option<RegularisationSweep> {
        self.info().initial_sweep
    }
}
