//! Reading columns as words.

mod components;
mod scores;
mod tf_idf;

use tablab_format::model::{Derivation, outputs};

pub use self::tf_idf::{project, tf_idf};
use super::builder::{Builder, Role, Term};
use super::options::Preprocessor;
use crate::base::TextForm;
use crate::dataset::{CategoricalFeature, FeatureBlock, SparseFeatures};
use crate::error::FitError;

/// The most terms of all the texts together.
const MAX_TERMS: usize = 60_000;
/// Terms times outputs, which keeps a linear model's file under 10 MB.
const MAX_WEIGHTS: usize = 1_200_000;
/// Past this many classes, a score for each would be more than trees can use.
const MAX_SCORED_CLASSES: usize = 10;
const CATEGORY_SHARE: f64 = 0.2;

pub fn read_texts(builder: &mut Builder, options: &Preprocessor) -> Result<(), FitError> {
    let texts = options.text_features();
    let n_outputs = outputs(builder.training.target.n_classes());
    let max_terms = MAX_TERMS.min(MAX_WEIGHTS / n_outputs) / texts.len().max(1);
    builder.replace_terms(&mut |builder, term| {
        let feature = builder.category(term);
        let Some(feature) = feature.filter(|_| texts.contains(&term.feature)) else {
            return Ok(vec![term]);
        };
        let vocabulary = tf_idf::fit_vocabulary(&feature, builder.training.rows, max_terms);
        let input = term.value;
        let value = builder.add(Derivation::TfIdf { input, vocabulary })?;
        let of_text = term.derived(value, Role::TextTerms);
        let mut terms = Vec::new();
        if options.chooses_features && is_also_category(&feature, builder.training.rows) {
            terms.push(term);
        }
        if options.gives_terms() {
            terms.push(of_text);
        }
        // The components alone tell many classes apart far worse than the terms do.
        let is_idle = options.gives_terms() && n_outputs > MAX_SCORED_CLASSES;
        if options.text_form == TextForm::Reduced && !is_idle {
            terms.extend(reduce(builder, of_text)?);
        }
        Ok(terms)
    })
}

/// Whether enough of `rows` have a text that comes again, as job titles do.
fn is_also_category(feature: &CategoricalFeature, rows: &[u32]) -> bool {
    let has_level = |&&row: &&u32| feature.index(row) < feature.missing_index();
    rows.iter().filter(has_level).count() as f64 > CATEGORY_SHARE * rows.len() as f64
}

fn reduce(builder: &mut Builder, of_text: Term) -> Result<Vec<Term>, FitError> {
    let block = builder.block(of_text).clone();
    let FeatureBlock::Sparse(SparseFeatures::Csr(matrix)) = &block else {
        return Ok(Vec::new());
    };
    let target = builder.training.target;
    let mut values = Vec::new();
    if !target.values().is_empty() && target.n_classes() <= MAX_SCORED_CLASSES {
        values = scores::add_scores(builder, of_text.value, matrix)?;
    }
    let components = components::components(matrix, builder.training, builder.progress)?;
    for (number, weights) in (1..).zip(components) {
        values.push(builder.add(Derivation::Projection {
            input: of_text.value,
            weights,
            offset: 0.0,
            name: format!("text component {number}"),
        })?);
    }
    let term = |value| of_text.derived(value, Role::ReducedText);
    Ok(values.into_iter().map(term).collect())
}
