//! The interface of version 0.1, as deprecated aliases and adapters over the present one. Nothing
//! else in the workspace uses it. Where a type's fields or variants differ from its successor's,
//! the old type is kept and converted, at the cost of a copy.
#![allow(deprecated)]

pub mod data;
pub mod encode;
mod error;
pub mod fit;
pub(crate) mod math;
pub(crate) mod metrics;
pub mod predict;
pub mod settings;
pub mod watch;

/// What the crate's root re-exports.
pub(crate) mod root {
    pub use super::error::LearnError;
    pub use super::{curves, data, encode, fit, pca, predict, settings, shap, split, watch};
}

pub(crate) mod random {
    #[deprecated(note = "renamed to `derive_seed`")]
    pub fn derive(seed: u64, index: u64) -> u64 {
        crate::random::derive_seed(seed, index)
    }
}

#[deprecated(note = "moved to `metrics::curves`")]
pub mod curves {
    use tablab_format::report::ClassCurves;

    use super::predict::Predictions;
    pub use crate::metrics::curves::regression_fit;

    pub fn class_curves(
        name: &str,
        class: usize,
        truth: &[f64],
        predictions: &Predictions,
    ) -> ClassCurves {
        crate::metrics::curves::class_curves(name, class, truth, &predictions.to_matrix())
    }
}

#[deprecated(note = "use `decomposition::first_two_components`")]
pub mod pca {
    pub use crate::decomposition::first_two_components as project;
}

#[deprecated(note = "use `FittedEstimator::shap_values` and `tree::NodeStatistics`")]
pub mod shap {
    use tablab_format::model::{Encoding, Predictor};

    use super::encode::{Encoded, transformed};
    use crate::base::ShapInput;
    use crate::registry;

    pub type Shares = crate::base::ShapExplanation;
    pub type Covers<'a> = crate::tree::NodeStatistics<'a>;

    pub fn exact(
        predictor: &Predictor,
        encodings: &[Encoding],
        columns: &[Encoded],
        row: u32,
        output: usize,
        train_rows: usize,
    ) -> Option<Shares> {
        let estimator = registry::fitted_estimator(predictor);
        estimator.shap_values(&ShapInput {
            features: &transformed(columns, &[row], estimator.tags()),
            row: 0,
            output,
            encodings,
            n_train_rows: train_rows,
        })
    }
}

#[deprecated(note = "moved to `model_selection`")]
pub mod split {
    use tablab_format::recipe::SplitOptions;

    use super::data::Target;
    use crate::model_selection;
    pub use crate::model_selection::{Fold, SplitStrategy as Scheme};

    #[derive(Debug, Clone, Default, PartialEq)]
    pub struct Partition {
        pub train: Vec<u32>,
        pub test: Vec<u32>,
        pub folds: Vec<Fold>,
    }

    impl Partition {
        pub fn new(rows: &[u32], target: &Target, scheme: Scheme, split: &SplitOptions) -> Self {
            let model_selection::Partition { train, test, folds } =
                model_selection::Partition::new(rows, &target.to_enum(), scheme, split);
            Self { train, test, folds }
        }
    }
}
