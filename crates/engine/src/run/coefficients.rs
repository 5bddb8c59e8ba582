//! What a fitted model says of its features: coefficients, and shares of the trees' gain.

use tablab_format::model::{Encoding, Model};
use tablab_format::report::Coefficient;
use tablab_learn::registry;

/// Of two classes, the coefficients speak for the positive one.
pub fn coefficients(model: &Model) -> Vec<Coefficient> {
    let Some(linear) = registry::fitted_estimator(&model.predictor).coefficients() else {
        return Vec::new();
    };
    let n_rows = model.train_rows as f64;
    let sign = if model.target.positive == Some(0) {
        -1.0
    } else {
        1.0
    };
    let mut all = Vec::new();
    for (output, (intercept, weights)) in linear.intercepts.iter().zip(&linear.weights).enumerate()
    {
        let class = (linear.intercepts.len() > 1).then(|| model.target.classes[output].clone());
        let finite = |number: f64| (sign * number).clamp(f64::MIN, f64::MAX) + 0.0;
        let term = |term, scaled, original| Coefficient {
            term,
            class: class.clone(),
            scaled: finite(scaled),
            original: finite(original),
        };
        let mut weights = weights.iter();
        let mut terms = Vec::new();
        let mut intercept_at_means = *intercept;
        let mut intercept_at_zero = *intercept;
        for feature in &model.features {
            match &feature.encoding {
                Encoding::Number {
                    mean,
                    scale,
                    blanks,
                } => {
                    let weight = weights.next().copied().unwrap_or_default();
                    let original = if *scale > 0.0 { weight / scale } else { 0.0 };
                    intercept_at_zero -= original * mean;
                    terms.push(term(
                        feature.label(),
                        weight * (1.0 - f64::from(*blanks) / n_rows).sqrt(),
                        original,
                    ));
                }
                Encoding::Category {
                    levels,
                    counts,
                    blanks,
                } => {
                    let levels = levels
                        .iter()
                        .map(String::as_str)
                        .chain(["(missing)"])
                        .zip(counts.iter().chain([blanks]));
                    for ((level, &count), &weight) in levels
                        .zip(&mut weights)
                        .filter(|((_, count), _)| **count > 0)
                    {
                        let share = f64::from(count) / n_rows;
                        intercept_at_means += weight * share;
                        terms.push(term(
                            format!("{} = {level}", feature.label()),
                            weight * (share * (1.0 - share)).sqrt(),
                            weight,
                        ));
                    }
                }
            }
        }
        all.push(term(
            "(intercept)".to_owned(),
            intercept_at_means,
            intercept_at_zero,
        ));
        all.extend(terms);
    }
    all
}

/// By column, so the parts of a datetime count together.
pub fn feature_importances(model: &Model, gains: &[f64]) -> Vec<(String, f64)> {
    let total: f64 = gains.iter().sum();
    let mut shares: Vec<(String, f64)> = Vec::new();
    for (feature, gain) in model.features.iter().zip(gains) {
        let share = if total > 0.0 { gain / total } else { 0.0 };
        let source = model.source_column(feature);
        match shares.last_mut() {
            Some((column, sum)) if column == source => *sum += share,
            _ => shares.push((source.to_owned(), share)),
        }
    }
    shares.sort_by(|a, b| b.1.total_cmp(&a.1));
    shares
}
