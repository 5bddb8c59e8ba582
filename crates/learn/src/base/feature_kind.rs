//! What an estimator wants made of the features, and what it is told of them.

/// The form in which an estimator takes a text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TextForm {
    /// A sparse block with a column for each term.
    Terms,
    /// A few numbers: components of the terms, and a linear model's scores.
    Reduced,
}

/// An estimator that chooses its features is given each column in several of these forms.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FeatureKind {
    Number,
    /// A number whose outliers are drawn in, or a flag for its missing values.
    ClippedNumber,
    Category {
        n_levels: usize,
    },
    /// The ordered mean target of a category.
    TargetStatistic {
        n_levels: usize,
    },
    /// The ordered mean target of a pair of categories.
    PairStatistic,
    /// How many training rows have a row's level.
    Frequency,
    TextTerms,
    ReducedText,
}
