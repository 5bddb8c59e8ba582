//! Naive Bayes: a normal distribution for each number and smoothed counts for each category.

use tablab_format::model::{Encoding, Likelihood, NaiveBayes, Predictor};

use crate::encode::Encoded;
use crate::fit::Training;
use crate::math::{Moments, add_scaled, softmax};
use crate::{LearnError, limits};

pub fn fit(training: &Training, alpha: f64, var_smoothing: f64) -> Result<Predictor, LearnError> {
    let target = training.target();
    let terms: usize = training.encodings.iter().map(Encoding::terms).sum();
    if terms.saturating_mul(target.classes) > limits::MODEL_NUMBERS {
        return Err(LearnError::TooLarge);
    }
    let mut by_class = vec![Vec::new(); target.classes];
    training
        .rows
        .iter()
        .for_each(|&row| by_class[target.values[row as usize] as usize].push(row));
    let evidence = training
        .columns
        .iter()
        .zip(&training.encodings)
        .map(|(column, encoding)| match encoding {
            Encoding::Number { .. } => normal(column, &by_class, var_smoothing),
            Encoding::Category { .. } => levels(column, encoding, &by_class, alpha),
        });
    let log_priors = target
        .priors(training.rows)
        .into_iter()
        .map(libm::log)
        .collect();
    Ok(Predictor::NaiveBayes(NaiveBayes {
        log_priors,
        evidence: evidence.collect(),
    }))
}

fn normal(column: &Encoded, by_class: &[Vec<u32>], var_smoothing: f64) -> Likelihood {
    let constant = matches!(column, Encoded::Numbers { moments, .. } if moments.spread == 0.0);
    let of_class = |rows: &Vec<u32>| {
        let known = rows.iter().filter(|&&row| !column.is_blank(row));
        let scores: Vec<f64> = known.map(|&row| column.standard_at(row)).collect();
        // With nothing to go on, a class is taken to be like the whole.
        let Moments { mean, spread } = if scores.is_empty() || constant {
            Moments {
                mean: 0.0,
                spread: 1.0,
            }
        } else {
            Moments::of(&scores)
        };
        (mean, spread * spread + var_smoothing.max(1e-100))
    };
    let (means, variances) = by_class.iter().map(of_class).unzip();
    Likelihood::Normal { means, variances }
}

fn levels(column: &Encoded, encoding: &Encoding, by_class: &[Vec<u32>], alpha: f64) -> Likelihood {
    let mut table = vec![vec![0.0; by_class.len()]; encoding.terms()];
    // A blank is a level only if training had one.
    let seen = encoding.terms() - usize::from(encoding.blanks() == 0);
    for (class, rows) in by_class.iter().enumerate() {
        for &row in rows {
            if let Some(level) = table.get_mut(column.at(row) as usize) {
                level[class] += 1.0;
            }
        }
        let total = rows.len() as f64 + alpha * seen as f64;
        table[..seen]
            .iter_mut()
            .for_each(|level| level[class] = libm::log(level[class] + alpha) - libm::log(total));
    }
    Likelihood::Levels(table)
}

pub fn predict(bayes: &NaiveBayes, columns: &[Encoded], rows: &[u32], into: &mut [f64]) {
    let classes = bayes.log_priors.len();
    into.chunks_exact_mut(classes)
        .for_each(|scores| scores.copy_from_slice(&bayes.log_priors));
    for (evidence, column) in bayes.evidence.iter().zip(columns) {
        match evidence {
            Likelihood::Normal { means, variances } => {
                for (class, (mean, variance)) in means.iter().zip(variances).enumerate() {
                    let log_variance = libm::log(*variance);
                    for (&row, scores) in rows.iter().zip(into.chunks_exact_mut(classes)) {
                        if !column.is_blank(row) {
                            let gap = column.standard_at(row) - mean;
                            scores[class] -= 0.5 * (log_variance + gap * gap / variance);
                        }
                    }
                }
            }
            Likelihood::Levels(table) => {
                for (&row, scores) in rows.iter().zip(into.chunks_exact_mut(classes)) {
                    if let Some(level) = table.get(column.at(row) as usize) {
                        add_scaled(scores, 1.0, level);
                    }
                }
            }
        }
    }
    into.chunks_exact_mut(classes)
        .for_each(|scores| _ = softmax(scores));
}
