//! A recipe's `preprocess`, as one transformer.
//!
//! Its stages run in this order, each on what the last one left: dropping rows, selection,
//! imputation, category encoding, powers and splines, interactions, quantiles, components. Each adds
//! [`Derivation`](tablab_format::model::Derivation)s, so one evaluator and one export serve them all.

mod builder;
mod categories;
mod components;
mod expansion;
mod fitted;
mod impute;
mod options;
mod quantile;
mod select;
mod target_encoding;

use std::sync::Arc;

use self::builder::Builder;
pub use self::categories::reference_level;
pub use self::fitted::FittedPreprocessor;
pub use self::options::{CategoryEncoding, Imputation, Preprocessor, Scaling};
pub use self::select::column_information;
use crate::base::{FittedTransformer, TrainingRows, Transformer};
use crate::dataset::FeatureBlock;
use crate::error::FitError;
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
        let kept_rows = match self.impute {
            Some(Imputation::DropRows) => Some(impute::complete_rows(training)?),
            _ => None,
        };
        let rows = kept_rows.as_deref().unwrap_or(training.rows);
        let mut builder = Builder::new(TrainingRows { rows, ..training }, &self.columns, progress);
        if let Some(n_columns) = self.select {
            select::keep_best(&mut builder, n_columns)?;
        }
        impute::impute(&mut builder, self)?;
        match self.categories {
            Some(CategoryEncoding::OneHot) => categories::one_hot(&mut builder)?,
            Some(CategoryEncoding::Ordinal) => {
                categories::ordinal(&mut builder, self.needs_filling)?
            }
            Some(CategoryEncoding::Target) => target_encoding::encode(&mut builder)?,
            None => {}
        }
        let main_effects = builder.terms.clone();
        expansion::add_powers_and_splines(&mut builder, self.degree, self.splines)?;
        expansion::add_interactions(&mut builder, &main_effects, self)?;
        if self.scale == Scaling::Quantile {
            quantile::transform(&mut builder)?;
        }
        if let Some(n_components) = self.pca {
            categories::one_hot(&mut builder)?;
            components::project(&mut builder, n_components, self.scale)?;
        }
        let (derived, features) = builder.finish();
        Ok((
            Arc::new(FittedPreprocessor { derived, kept_rows }),
            features,
        ))
    }
}
