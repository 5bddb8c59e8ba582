//! Filling in missing values, flagging them, or leaving their rows out.

use tablab_format::model::Derivation;

use super::builder::{Builder, Role, Term, quantile_of};
use super::options::{Imputation, Preprocessor};
use crate::base::TrainingRows;
use crate::error::FitError;
use crate::math::MeanStd;

pub fn complete_rows(training: TrainingRows) -> Result<Vec<u32>, FitError> {
    let mut rows = training.rows.to_vec();
    for block in training.features {
        rows.retain(|&row| !block.is_missing(row));
    }
    if rows.len() < 2 {
        return Err(FitError::NoCompleteRows);
    }
    Ok(rows)
}

pub fn impute(builder: &mut Builder, options: &Preprocessor) -> Result<(), FitError> {
    let strategy = match options.impute {
        None | Some(Imputation::DropRows) => options.needs_filling.then_some(Imputation::Mean),
        strategy => strategy,
    };
    builder.replace_terms(&mut |builder, term| {
        if matches!(term.role, Role::TextTerms | Role::ReducedText) {
            return Ok(vec![term]);
        }
        let input = term.value;
        let fill = strategy.and_then(|strategy| fill(builder, term, strategy));
        // An unfilled category has a level of its own for a missing value.
        let takes_flag = options.missing_indicator && (term.role == Role::Number || fill.is_some());
        let mut terms = vec![term];
        if let Some(fill) = fill {
            terms[0].value = builder.add(fill)?;
        }
        let is_missing = |&row: &u32| builder.block(term).is_missing(row);
        if takes_flag && builder.training.rows.iter().any(is_missing) {
            let flag = builder.add(Derivation::IsMissing { input })?;
            terms.push(term.derived(flag, Role::MissingFlag));
        }
        Ok(terms)
    })
}

/// A number with no values at all becomes 0.
fn fill(builder: &Builder, term: Term, strategy: Imputation) -> Option<Derivation> {
    let input = term.value;
    if term.role == Role::Category {
        let has_levels = builder.category(term)?.missing_index() > 0;
        // Levels go by falling count.
        let most_frequent = Derivation::FillLevel { input, level: 0 };
        return (has_levels && strategy == Imputation::MostFrequent).then_some(most_frequent);
    }
    let value = match strategy {
        Imputation::Median => {
            let sorted = builder.sorted_values(term);
            sorted.first().map(|_| quantile_of(&sorted, 0.5))
        }
        Imputation::MostFrequent => {
            // Of runs that tie, the last is taken, so the least value goes last.
            let sorted = builder.sorted_values(term);
            let runs = sorted.chunk_by(|a, b| a == b).rev();
            runs.max_by_key(|run| run.len()).map(|run| run[0])
        }
        Imputation::Mean | Imputation::DropRows => {
            let mut values = builder.training_values(term);
            values.retain(|value| !value.is_nan());
            Some(MeanStd::of_owned(values).mean)
        }
    };
    let value = value.unwrap_or(0.0);
    Some(Derivation::Fill { input, value })
}
