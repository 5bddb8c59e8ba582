//! Which forms of the columns each kind of candidate takes.

use crate::base::FeatureKind;

/// A category with more levels than these is left to its target statistics.
const MAX_LEVELS_OF_TREES: usize = 255;
const MAX_LEVELS_OF_OTHERS: usize = 50;
/// With fewer, its levels say all that a target statistic would.
const MIN_ENCODED_LEVELS: usize = 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Inputs {
    /// Numbers as they are, for a linear model that can follow a trend past the training rows.
    Plain,
    Clipped,
    ForTrees,
    /// They split off one level at a time, so they take every target statistic.
    ForSymmetricTrees,
    /// The terms of the texts, beside clipped numbers and every category.
    Terms,
}

impl Inputs {
    pub fn takes(self, kind: FeatureKind) -> bool {
        let is_for_trees = matches!(self, Self::ForTrees | Self::ForSymmetricTrees);
        match (kind, self) {
            (FeatureKind::Number, _) => is_for_trees || self == Self::Plain,
            (FeatureKind::ClippedNumber, _) => matches!(self, Self::Clipped | Self::Terms),
            (FeatureKind::Category { .. } | FeatureKind::TextTerms, Self::Terms) => true,
            (FeatureKind::TextTerms, _) | (_, Self::Terms) => false,
            (FeatureKind::Category { n_levels }, Self::ForTrees) => n_levels <= MAX_LEVELS_OF_TREES,
            (FeatureKind::Category { n_levels }, _) => n_levels <= MAX_LEVELS_OF_OTHERS,
            (FeatureKind::TargetStatistic { .. }, Self::ForSymmetricTrees) => true,
            (FeatureKind::TargetStatistic { n_levels }, _) => n_levels >= MIN_ENCODED_LEVELS,
            (FeatureKind::Frequency, _) => is_for_trees,
            (FeatureKind::PairStatistic | FeatureKind::ReducedText, _) => true,
        }
    }
}
