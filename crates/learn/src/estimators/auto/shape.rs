//! What the defaults may depend on: the numbers of rows, features and classes, and little else.

use tablab_format::model::outputs;

use crate::base::{FeatureKind, FoldData};
use crate::dataset::FeatureBlock;
use crate::math::MeanStd;

const N_FOLDS: usize = 5;
/// With fewer rows than this, each fit needs more of them, and more fits cost little.
const FEW_ROWS: usize = 1000;
const N_FOLDS_OF_FEW_ROWS: usize = 8;
/// From this many rows, finer bins and more rounds pay for their work.
pub const MANY_ROWS: usize = 5000;
const MANY_FEATURES: usize = 100;
/// The work of one fit on 1,000 rows. A unit is about one row and one feature in a round of
/// boosting.
const BASE_WORK: f64 = 2e7;
/// From these many rows on, only this many of the folds are fitted.
const FEWER_FOLDS: [(usize, usize); 2] = [(150_000, 1), (50_000, 3)];
/// A positive target whose standard deviation is this share of its mean has a long tail.
const LONG_TAIL: f64 = 0.35;

pub struct Shape {
    pub n_rows: usize,
    pub n_classes: usize,
    /// One for each feature.
    pub kinds: Vec<FeatureKind>,
    /// Else each column is given only as it is.
    pub has_all_forms: bool,
    /// The target is a positive number with a long tail, so its logarithm is worth fitting.
    pub has_long_tail: bool,
}

impl Shape {
    pub fn of(data: &FoldData) -> Self {
        let given = data
            .transformers()
            .iter()
            .find_map(|own| own.feature_kinds());
        let plain_kind = |block: &FeatureBlock| match block {
            FeatureBlock::Dense(_) => FeatureKind::Number,
            // It has no target statistic, so every member must take it.
            FeatureBlock::Categorical(_) => FeatureKind::Category { n_levels: 0 },
            FeatureBlock::Sparse(_) => FeatureKind::TextTerms,
        };
        let plain_kinds = || data.features().iter().map(plain_kind).collect();
        let n_classes = data.target.n_classes();
        let y = data.target.gather(data.rows);
        let MeanStd { mean, std } = MeanStd::of(&y);
        Self {
            n_rows: data.rows.len(),
            n_classes,
            kinds: given.map_or_else(plain_kinds, <[_]>::to_vec),
            has_all_forms: given.is_some(),
            has_long_tail: n_classes == 0 && y.iter().all(|&y| y > 0.0) && std > LONG_TAIL * mean,
        }
    }

    pub fn n_outputs(&self) -> usize {
        outputs(self.n_classes)
    }

    pub fn has_text(&self) -> bool {
        self.kinds.contains(&FeatureKind::TextTerms)
    }

    pub fn n_folds(&self) -> usize {
        // A number comes in two forms.
        if self.n_rows < FEW_ROWS && self.kinds.len() <= 2 * MANY_FEATURES {
            N_FOLDS_OF_FEW_ROWS
        } else {
            N_FOLDS
        }
    }

    pub fn n_fitted_folds(&self) -> usize {
        let fewer = FEWER_FOLDS
            .into_iter()
            .find(|&(least, _)| self.n_rows >= least);
        fewer.map_or(self.n_folds(), |(_, n_folds)| n_folds)
    }

    /// The work that one fit may take. A small table gets more for each of its rows. A wide table
    /// gets more, and so does a number on many rows, whose error keeps falling for more rounds.
    pub fn budget(&self, n_features: usize) -> f64 {
        let thousands = (self.n_rows as f64 / 1000.0).max(1.0);
        let of_task = if self.n_classes == 0 && self.n_rows >= MANY_ROWS {
            2.0
        } else {
            1.0
        };
        let of_width = (n_features as f64 / MANY_FEATURES as f64).max(1.0).sqrt();
        of_task * of_width * BASE_WORK * libm::pow(thousands, 0.85).max(0.5 * thousands)
    }
}
