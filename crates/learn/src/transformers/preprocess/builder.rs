//! The derived values so far, as the stages of preprocessing add them.

use tablab_format::model::Derivation;

use super::fitted::evaluate;
use crate::base::{DerivedFeatures, TrainingRows};
use crate::dataset::{CategoricalFeature, FeatureBlock, RowKeys};
use crate::error::FitError;
use crate::limits;
use crate::math::MeanStd;
use crate::progress::Progress;

/// The most features that preprocessing may derive, however few the rows.
const MAX_DERIVED: usize = 20_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Number,
    Category,
    /// A number that stands for a category, and so takes no powers.
    Encoded,
    /// 0 or 1 for a level. It is not scaled.
    Indicator,
    /// 0 or 1 for a missing value. It is not scaled, and is in no interaction.
    MissingFlag,
    /// The sparse terms of a text. No later stage changes them.
    TextTerms,
    /// A number that stands for a text, and so takes no powers and is in no interaction.
    ReducedText,
}

/// One of the features that the estimator would get if preprocessing ended here.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Term {
    pub value: usize,
    /// The input feature that it comes from, or the first of them.
    pub feature: usize,
    pub role: Role,
}

impl Term {
    pub fn derived(self, value: usize, role: Role) -> Self {
        Self {
            value,
            role,
            ..self
        }
    }

    pub fn is_scaled(self) -> bool {
        matches!(self.role, Role::Number | Role::Encoded | Role::ReducedText)
    }
}

type Replacements = Result<Vec<Term>, FitError>;

pub struct Builder<'a> {
    pub training: TrainingRows<'a>,
    pub keys: &'a RowKeys,
    pub progress: &'a Progress<'a>,
    pub terms: Vec<Term>,
    columns: &'a [String],
    /// Over every row of the dataset.
    values: Vec<FeatureBlock>,
    derived: Vec<Derivation>,
}

impl<'a> Builder<'a> {
    pub fn new(
        training: TrainingRows<'a>,
        keys: &'a RowKeys,
        columns: &'a [String],
        progress: &'a Progress,
    ) -> Self {
        let term = |(feature, block): (usize, &FeatureBlock)| Term {
            value: feature,
            feature,
            role: match block {
                FeatureBlock::Dense(_) => Role::Number,
                _ => Role::Category,
            },
        };
        Self {
            training,
            keys,
            progress,
            terms: training.features.iter().enumerate().map(term).collect(),
            columns,
            values: training.features.to_vec(),
            derived: Vec::new(),
        }
    }

    /// The name of the column that a term comes from, if names were given.
    pub fn column_name(&self, term: Term) -> Option<&'a str> {
        self.columns.get(term.feature).map(String::as_str)
    }

    /// The first feature of the term's column. A datetime is several features.
    pub fn column(&self, term: Term) -> usize {
        let name = self.column_name(term);
        let is_same = |other: &String| Some(other.as_str()) == name;
        self.columns
            .iter()
            .position(is_same)
            .unwrap_or(term.feature)
    }

    pub fn block(&self, term: Term) -> &FeatureBlock {
        &self.values[term.value]
    }

    pub fn category(&self, term: Term) -> Option<CategoricalFeature> {
        match self.block(term) {
            FeatureBlock::Categorical(feature) => Some(feature.clone()),
            _ => None,
        }
    }

    /// A number in each training row, with NaN where it is missing.
    pub fn training_values(&self, term: Term) -> Vec<f64> {
        let block = self.block(term);
        let rows = self.training.rows.iter();
        rows.map(|&row| block.value(row)).collect()
    }

    /// Those that are known, in ascending order. They are as a new row would get them, and not
    /// cross-fitted: ranks would blow the small differences between folds up.
    pub fn sorted_values(&self, term: Term) -> Vec<f64> {
        let index = term.value.checked_sub(self.training.features.len());
        let block = match index.map(|index| &self.derived[index]) {
            Some(lookup @ Derivation::Lookup { .. }) => evaluate(lookup, &self.values),
            _ => self.block(term).clone(),
        };
        let rows = self.training.rows.iter();
        let mut values: Vec<f64> = rows.map(|&row| block.value(row)).collect();
        values.retain(|value| !value.is_nan());
        values.sort_unstable_by(f64::total_cmp);
        values
    }

    /// Returns the new value's number.
    pub fn add(&mut self, derivation: Derivation) -> Result<usize, FitError> {
        self.check_room(1)?;
        let block = evaluate(&derivation, &self.values);
        Ok(self.add_computed(derivation, block))
    }

    /// For a value whose training rows differ from what `derivation` gives.
    pub fn add_computed(&mut self, derivation: Derivation, block: FeatureBlock) -> usize {
        self.derived.push(derivation);
        self.values.push(block);
        self.values.len() - 1
    }

    /// Fails before the memory for `n_more` values is taken.
    pub fn check_room(&self, n_more: usize) -> Result<(), FitError> {
        let n_rows = self.values.first().map_or(0, super::fitted::n_rows);
        let limit = (limits::DENSIFIED_CELLS / n_rows.max(1)).min(MAX_DERIVED);
        let found = self.derived.len().saturating_add(n_more);
        if found > limit {
            return Err(FitError::TooManyDerived { limit });
        }
        self.progress.check_cancelled()
    }

    /// Replaces each term with those that `replace` gives for it.
    pub fn replace_terms(
        &mut self,
        replace: &mut dyn FnMut(&mut Self, Term) -> Replacements,
    ) -> Result<(), FitError> {
        for term in std::mem::take(&mut self.terms) {
            let replacements = replace(self, term)?;
            self.terms.extend(replacements);
        }
        Ok(())
    }

    pub fn finish(self) -> (DerivedFeatures, Vec<FeatureBlock>) {
        let block = |&term: &Term| self.block(term).clone();
        let features = self.terms.iter().map(block).collect();
        let describe = |block: &FeatureBlock| {
            let rows = self
                .training
                .rows
                .iter()
                .filter(|_| !block.is_stored_as_category());
            let values = rows.map(|&row| block.value(row));
            MeanStd::of_owned(values.filter(|value| !value.is_nan()).collect())
        };
        let described: Vec<MeanStd> = self.values.iter().map(describe).collect();
        let derived = DerivedFeatures {
            means: described.iter().map(|own| own.mean).collect(),
            stds: described.iter().map(|own| own.std).collect(),
            n_inputs: self.training.features.len(),
            derived: self.derived,
            outputs: self.terms.iter().map(|term| term.value).collect(),
        };
        (derived, features)
    }
}

/// The value below which `share` of `sorted` lie, with linear interpolation as in NumPy.
pub fn quantile_of(sorted: &[f64], share: f64) -> f64 {
    let position = share * (sorted.len() - 1) as f64;
    let below = sorted[position as usize];
    let above = sorted[(position as usize + 1).min(sorted.len() - 1)];
    let fraction = position.fract();
    // This form cannot overflow, and the clamp keeps tied values exact.
    (below * (1.0 - fraction) + above * fraction).clamp(below, above)
}
