//! Each learner's entry: its words, its parameters and its capabilities.

mod auto;
mod ensembles;
mod nonlinear;
mod unsupervised;

pub use self::auto::{AUTO, EFFORT};
pub use self::ensembles::{ADABOOST, BAGGING, STACKING, VOTING};
pub use self::nonlinear::{MLP, QDA, SVM};
pub use self::unsupervised::{GAUSSIAN_MIXTURE, HIERARCHICAL, KMEANS, PCA};
use super::common::{
    EARLY_STOPPING, IMPURITY, L1_RATIO, MAX_BINS, MAX_TREES, SHARE, SPLITTER, max_depth, max_iter,
    min_leaf, param, penalty, real, tolerance, whole,
};
use super::info::{Capabilities, LearnerInfo, RegularisationSweep};
use super::param::ParamDefault::{Auto, Number};
use super::param::{Domain, ParamDefault};
use crate::task::Task;

const CLASSIFICATION: &[Task] = &[Task::Classification];
const REGRESSION: &[Task] = &[Task::Regression];
const BOTH_TASKS: &[Task] = &[Task::Classification, Task::Regression];

const STRONGER_PENALTIES: RegularisationSweep = RegularisationSweep {
    label: "Try stronger penalties",
    param: "penalty",
    values: &[0.01, 0.1, 1.0],
};

/// Without a penalty, rare levels and collinear columns get wild weights.
const RIDGE_PENALTIES: RegularisationSweep = RegularisationSweep {
    label: "Choose the penalty by cross-validation",
    param: "penalty",
    values: &[0.0, 0.001, 0.01, 0.1, 0.3, 1.0, 10.0],
};

const LARGER_LEAVES: RegularisationSweep = RegularisationSweep {
    label: "Try larger leaves",
    param: "min_leaf",
    values: &[5.0, 20.0, 50.0],
};

pub const LOGISTIC: LearnerInfo = LearnerInfo {
    name: "logistic",
    title: "Logistic regression",
    summary: "Adds up a weight for each column and turns the sum into a probability.",
    objective: "Minimises the mean log loss + P by L-BFGS, or OWL-QN under L1. Past two classes it \
                is multinomial.",
    tasks: CLASSIFICATION,
    params: &[
        penalty(Auto("1 / training rows")),
        L1_RATIO,
        max_iter(500.0, "The most steps of the optimiser."),
        tolerance(1e-4, "Stop once no weight's gradient is larger than this."),
    ],
    capabilities: Capabilities::INFERENCE,
    regularisation: Some(STRONGER_PENALTIES),
    initial_sweep: None,
};

pub const LINEAR: LearnerInfo = LearnerInfo {
    name: "linear",
    title: "Linear regression",
    summary: "Adds up a weight for each column.",
    objective: "Minimises half the mean squared error + P: exactly without L1, also on collinear \
                columns, and else by coordinate descent. Past 1,000 terms it uses L-BFGS.",
    tasks: REGRESSION,
    params: &[
        penalty(Number(0.0)),
        L1_RATIO,
        max_iter(1000.0, "The most passes of the optimiser over the weights."),
        tolerance(
            1e-6,
            "Stop once no weight moves by more than this share of the target's standard deviation.",
        ),
    ],
    capabilities: Capabilities::INFERENCE,
    regularisation: Some(STRONGER_PENALTIES),
    initial_sweep: Some(RIDGE_PENALTIES),
};

pub const LINEAR_SGD: LearnerInfo = LearnerInfo {
    name: "linear_sgd",
    title: "Linear regression by SGD",
    summary: "Linear regression, fitted in small steps on batches of rows.",
    objective: "Minimises half the mean squared error + P by mini-batch gradient descent.",
    tasks: REGRESSION,
    params: &[
        penalty(Number(1e-4)),
        L1_RATIO,
        max_iter(100.0, "The most passes over the rows."),
        tolerance(
            1e-4,
            "Stop after five passes that lower the objective by less than this share of it.",
        ),
        param(
            "step",
            Domain::Positive { max: 1e6 },
            Number(0.1),
            "Update t moves by step / sqrt(t) times the gradient.",
        ),
        param(
            "batch_size",
            whole(1, 1_000_000_000),
            Auto("1% of the rows, from 8 to 256"),
            "Rows for each update.",
        ),
    ],
    capabilities: Capabilities::BASIC,
    regularisation: Some(STRONGER_PENALTIES),
    initial_sweep: None,
};

pub const POISSON: LearnerInfo = LearnerInfo {
    name: "poisson",
    title: "Poisson regression",
    summary: "Predicts a count, which each column multiplies by a factor.",
    objective: "Minimises half the mean Poisson deviance + P, with a log link, by L-BFGS, or OWL-QN \
                under L1. A negative target is refused.",
    tasks: REGRESSION,
    params: &[
        penalty(Auto("1 / training rows")),
        L1_RATIO,
        max_iter(500.0, "The most steps of the optimiser."),
        tolerance(
            1e-6,
            "Stop once no weight's gradient is larger than this share of the target's mean.",
        ),
    ],
    capabilities: Capabilities::INFERENCE,
    regularisation: Some(STRONGER_PENALTIES),
    initial_sweep: None,
};

pub const PLS: LearnerInfo = LearnerInfo {
    name: "pls",
    title: "Partial least squares",
    summary: "Linear regression on a few mixtures of the columns, chosen to follow the target.",
    objective: "Each component is the mixture of standardised terms that has the most covariance \
                with what the earlier ones leave of the target. It takes up to 1,000 terms.",
    tasks: REGRESSION,
    params: &[param(
        "components",
        whole(1, 1000),
        Number(2.0),
        "How many mixtures are used. With as many as there are terms, it is least squares.",
    )],
    capabilities: Capabilities::BASIC,
    regularisation: Some(RegularisationSweep {
        label: "Try fewer components",
        param: "components",
        values: &[1.0, 2.0, 3.0],
    }),
    initial_sweep: Some(RegularisationSweep {
        label: "Choose the components by cross-validation",
        param: "components",
        values: &[1.0, 2.0, 3.0, 5.0, 8.0, 13.0],
    }),
};

pub const TREE: LearnerInfo = LearnerInfo {
    name: "tree",
    title: "Decision tree",
    summary: "Splits the rows in two by one column at a time, until each group is alike.",
    objective: "Each split is the one that lowers the impurity most. A leaf holds its rows' mean \
                or class shares.",
    tasks: BOTH_TASKS,
    params: &[
        max_depth(Number(10.0)),
        MAX_BINS,
        min_leaf("1% of the rows, from 1 to 20"),
        IMPURITY,
        param(
            "max_leaves",
            whole(2, 1_000_000),
            Auto("no limit"),
            "The most leaves. The leaf whose split lowers the impurity most is split first.",
        ),
        param(
            "ccp_alpha",
            real(0.0, 1e30),
            Number(0.0),
            "Cost-complexity pruning: the fall in mean impurity that each added leaf must bring.",
        ),
    ],
    capabilities: Capabilities {
        has_trees: true,
        ..Capabilities::BASIC
    },
    regularisation: Some(LARGER_LEAVES),
    initial_sweep: None,
};

pub const FOREST: LearnerInfo = LearnerInfo {
    name: "forest",
    title: "Random forest",
    summary: "Averages many trees, each grown on a different bootstrap sample of the rows.",
    objective: "Each tree is grown as `tree` is, on a bootstrap sample and with a draw of the \
                features at each split.",
    tasks: BOTH_TASKS,
    params: &[
        param(
            "trees",
            whole(1, MAX_TREES),
            Number(100.0),
            "How many trees are averaged.",
        ),
        max_depth(Auto("as deep as needed")),
        MAX_BINS,
        min_leaf("1 for each 10,000 rows, rounded up"),
        param(
            "feature_fraction",
            SHARE,
            Auto("the square root of their number; a third for regression"),
            "The share of the features that each split chooses from.",
        ),
        IMPURITY,
        SPLITTER,
        param(
            "sample",
            Domain::Choice(&["bootstrap", "all"]),
            ParamDefault::Choice("bootstrap"),
            "The rows of each tree. `all` with the `random` splitter gives extremely randomised \
             trees.",
        ),
    ],
    capabilities: Capabilities {
        has_trees: true,
        is_ensemble: true,
        ..Capabilities::BASIC
    },
    regularisation: Some(LARGER_LEAVES),
    initial_sweep: None,
};

pub const BOOSTING: LearnerInfo = LearnerInfo {
    name: "boosting",
    title: "Gradient boosting",
    summary: "Adds small trees one by one, each correcting those before it.",
    objective: "Minimises the squared error or the log loss by Newton steps, growing the best leaf \
                first. A leaf's value is -`learning_rate` × G / (H + `l2`), for its rows' summed \
                gradient G and hessian H.",
    tasks: BOTH_TASKS,
    params: &[
        param(
            "trees",
            whole(1, MAX_TREES),
            Number(100.0),
            "Rounds. Each adds a tree, or one per class past two classes.",
        ),
        param(
            "learning_rate",
            Domain::Positive { max: 2.0 },
            Number(0.1),
            "The share of each correction that is applied.",
        ),
        max_depth(Auto("as deep as needed")),
        param(
            "max_leaves",
            whole(2, 4096),
            Number(31.0),
            "The most leaves in a tree.",
        ),
        MAX_BINS,
        min_leaf("10% of the rows, from 1 to 20"),
        param(
            "l2",
            real(0.0, 1e12),
            Number(1.0),
            "Regularisation: how hard the leaves' values are pulled toward zero.",
        ),
        param(
            "subsample",
            SHARE,
            Number(1.0),
            "The share of the rows that each round sees.",
        ),
        EARLY_STOPPING,
        param(
            "grow_policy",
            Domain::Choice(&["leaf_wise", "symmetric"]),
            ParamDefault::Choice("leaf_wise"),
            "A `symmetric` tree makes one split at each depth, for all classes. Its `max_depth` is \
             6 by default and at most 8, and it has no `max_leaves` or `min_leaf`.",
        ),
        param(
            "feature_fraction",
            SHARE,
            Number(1.0),
            "The share of the features that each split, or each symmetric tree, chooses from.",
        ),
        SPLITTER,
        param(
            "random_strength",
            real(0.0, 100.0),
            Number(0.0),
            "For `symmetric`: the noise that is added to each split's score, in standard errors.",
        ),
    ],
    capabilities: Capabilities {
        has_trees: true,
        is_ensemble: true,
        has_rounds: true,
        ..Capabilities::BASIC
    },
    regularisation: Some(RegularisationSweep {
        label: "Try smaller trees",
        param: "max_leaves",
        values: &[2.0, 4.0, 8.0],
    }),
    initial_sweep: None,
};

pub const KNN: LearnerInfo = LearnerInfo {
    name: "knn",
    title: "Nearest neighbours",
    summary: "Predicts from the most similar training rows.",
    objective: "The distance is Euclidean over standard scores and one indicator for each level. \
                The model holds the training rows.",
    tasks: BOTH_TASKS,
    params: &[
        param(
            "k",
            whole(1, 1000),
            Number(5.0),
            "How many neighbours vote.",
        ),
        param(
            "weights",
            Domain::Choice(&["uniform", "distance"]),
            ParamDefault::Choice("uniform"),
            "Whether nearer neighbours count for more.",
        ),
    ],
    capabilities: Capabilities {
        holds_training_rows: true,
        exports_model: false,
        ..Capabilities::BASIC
    },
    regularisation: Some(RegularisationSweep {
        label: "Try more neighbours",
        param: "k",
        values: &[15.0, 30.0, 60.0],
    }),
    initial_sweep: None,
};

pub const NAIVE_BAYES: LearnerInfo = LearnerInfo {
    name: "naive_bayes",
    title: "Naive Bayes",
    summary: "Multiplies the likelihoods from each column, as if they were independent.",
    objective: "Fits a normal distribution to each number, and smoothed counts to each category, \
                within each class. A number with two values that is nearly constant in a class \
                gets smoothed counts too. Any other number that is constant in a class takes the \
                least variance of the other classes.",
    tasks: CLASSIFICATION,
    params: &[
        param(
            "alpha",
            Domain::Positive { max: 1e6 },
            Number(1.0),
            "Added to the count of each level in each class.",
        ),
        param(
            "var_smoothing",
            SHARE,
            Number(1e-9),
            "The share of a number column's variance added within each class.",
        ),
    ],
    capabilities: Capabilities::BASIC,
    regularisation: Some(RegularisationSweep {
        label: "Try more smoothing",
        param: "alpha",
        values: &[3.0, 10.0, 30.0],
    }),
    initial_sweep: None,
};

pub const LDA: LearnerInfo = LearnerInfo {
    name: "lda",
    title: "Linear discriminant analysis",
    summary: "Fits a bell curve to each class, all of one shape, and picks the likeliest.",
    objective: "Estimates each class's mean and one pooled covariance, by maximum likelihood. \
                Class weights change only the priors. It takes up to 1,000 terms.",
    tasks: CLASSIFICATION,
    params: &[],
    capabilities: Capabilities::BASIC,
    regularisation: None,
    initial_sweep: None,
};
