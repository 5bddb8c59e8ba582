//! A recipe's `preprocess`, as one transformer.
//!
//! Its stages run in this order, each on what the last one left: dropping rows, text,
//! selection, imputation, category encoding, powers and splines, interactions, quantiles,
//! components. Each adds [`Derivation`](tablab_format::model::Derivation)s, so one evaluator and one
//! export serve them all.

mod all_forms;
mod builder;
mod categories;
mod components;
mod expansion;
mod fitted;
mod impute;
mod options;
mod ordered_target;
mod quantile;
mod select;
mod target_encoding;
mod text;

use std::sync::Arc;

use self::builder::Builder;
pub use self::categories::reference_level;
pub use self::fitted::FittedPreprocessor;
pub use self::options::{CategoryEncoding, Imputation, Preprocessor, Scaling};
use self::ordered_target::OrderedEncoder;
pub use self::select::column_information;
use crate::base::{FittedTransformer, TrainingRows, Transformer};
use crate::dataset::{FeatureBlock, RowKeys};
use crate::error::FitError;
use crate::limits;
use crate::progress::Progress;

/// Its categories have been through an [`OrdinalEncoder`](super::ordinal::OrdinalEncoder).
impl Transformer for Preprocessor {
    fn fit(
        &self,
        training: TrainingRows,
        progress: &Progress,
    ) -> Result<Arc<dyn FittedTransformer>, FitError> {
        Ok(self.fit_transform(training, progress)?.0)
    }

    fn fit_transform(
        &self,
        training: TrainingRows,
        progress: &Progress,
    ) -> Result<(Arc<dyn FittedTransformer>, Vec<FeatureBlock>), FitError> {
        self.fit_transform_by_keys(training, &RowKeys::None, progress)
    }

    fn fit_transform_by_keys(
        &self,
        training: TrainingRows,
        keys: &RowKeys,
        progress: &Progress,
    ) -> Result<(Arc<dyn FittedTransformer>, Vec<FeatureBlock>), FitError> {
        let kept_rows = match self.impute {
            Some(Imputation::DropRows) => Some(impute::complete_rows(training)?),
            _ => None,
        };
        let rows = kept_rows.as_deref().unwrap_or(training.rows);
        let training = TrainingRows { rows, ..training };
        let mut builder = Builder::new(training, keys, &self.columns, progress);
        text::read_texts(&mut builder, self)?;
        if let Some(n_columns) = self.select {
            select::keep_best(&mut builder, n_columns)?;
        }
        impute::impute(&mut builder, self)?;
        let mut pairs = Vec::new();
        if let Some(n_pairs) = self.category_pairs {
            let encoder = OrderedEncoder::new(&builder, usize::MAX)?;
            pairs = encoder.encode_pairs(&mut builder, n_pairs, 0, limits::PAIR_LEVELS)?;
        }
        match self.categories {
            Some(CategoryEncoding::OneHot) => categories::one_hot(&mut builder)?,
            Some(CategoryEncoding::Ordinal) => {
                categories::ordinal(&mut builder, self.needs_filling)?
            }
            Some(CategoryEncoding::Target) => target_encoding::encode(&mut builder)?,
            Some(CategoryEncoding::OrderedTarget) => ordered_target::encode_all(&mut builder)?,
            None => {}
        }
        let main_effects = builder.terms.clone();
        expansion::add_powers_and_splines(&mut builder, self.degree, self.splines)?;
        expansion::add_interactions(&mut builder, &main_effects, self)?;
        builder.terms.extend(pairs);
        if self.scale == Scaling::Quantile {
            quantile::transform(&mut builder)?;
        }
        if let Some(n_components) = self.pca {
            categories::one_hot(&mut builder)?;
            components::project(&mut builder, n_components, self.scale)?;
        }
        let mut kinds = None;
        if self.chooses_features {
            kinds = Some(all_forms::add_all_forms(&mut builder)?);
        }
        let (derived, features) = builder.finish();
        let fitted = FittedPreprocessor {
            derived,
            kinds,
            kept_rows,
        };
        Ok((Arc::new(fitted), features))
    }
}
