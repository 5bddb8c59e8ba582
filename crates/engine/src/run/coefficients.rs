//! What a fitted model says of its features: coefficients, and shares of the trees' gain.

use tablab_format::model::{Derivation, Encoding, Feature, Linear, Model};
use tablab_format::report::Coefficient;
use tablab_format::short_sort::ShortSort;
use tablab_learn::base::DerivedFeatures;
use tablab_learn::registry;

/// A text has thousands of terms, so each output lists only this many: those that weigh most.
const TERMS_PER_TEXT: usize = 40;

/// Of two classes, the coefficients speak for the positive one.
pub fn coefficients(model: &Model) -> Vec<Coefficient> {
    let Some(linear) = registry::fitted_estimator(&model.predictor).coefficients() else {
        return Vec::new();
    };
    let (features, linear) = in_own_columns(model, linear);
    let n_rows = model.train_rows as f64;
    let sign = if model.target.positive == Some(0) {
        -1.0
    } else {
        1.0
    };
    let texts = model.text_features();
    let is_text = |own: &Feature| {
        texts
            .iter()
            .any(|&at| model.features[at].column == own.column)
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
        for feature in &features {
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
                Encoding::Category { levels, .. } if is_text(feature) => {
                    let of_text = weights.by_ref().take(feature.encoding.terms());
                    let of_text = Vec::from_iter(of_text.copied());
                    for (label, weight) in heaviest_terms(levels, &of_text) {
                        terms.push(term(format!("{}: {label}", feature.column), weight, weight));
                    }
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

/// TF-IDF values are not standardised, so a term's weight is its own scaled one.
fn heaviest_terms<'a>(labels: &'a [String], weights: &[f64]) -> Vec<(&'a String, f64)> {
    let mut sizes = Vec::from_iter(weights.iter().map(|weight| weight.abs()));
    sizes.sort_unstable_by(f64::total_cmp);
    let least = sizes[sizes.len().saturating_sub(TERMS_PER_TEXT)];
    let terms = labels.iter().zip(weights.iter().copied());
    let heaviest = terms.filter(|&(_, weight)| weight != 0.0 && weight.abs() >= least);
    heaviest.take(TERMS_PER_TEXT).collect()
}

/// The same model on standard scores, whatever its scaling. Weights of principal components are
/// shared out among the columns that they are made of.
fn in_own_columns(model: &Model, linear: &Linear) -> (Vec<Feature>, Linear) {
    let Some(stored) = model.preprocessing() else {
        return (model.features.clone(), linear.clone());
    };
    let names = stored.names(&model.features, &model.target.classes);
    let number = |value: usize, mean: f64| Feature {
        column: names[value].clone(),
        part: None,
        encoding: Encoding::Number {
            mean,
            scale: stored.stds[value],
            blanks: 0,
        },
    };
    let mut features = Vec::new();
    let mut own = Linear {
        intercepts: linear.intercepts.clone(),
        weights: vec![Vec::new(); linear.weights.len()],
    };
    let mut first = 0;
    for (&value, feature) in stored.outputs.iter().zip(model.final_features().iter()) {
        let terms = first..first + feature.encoding.terms();
        first = terms.end;
        let outputs = own.weights.iter_mut().zip(&linear.weights);
        let Encoding::Number { mean, scale, .. } = feature.encoding else {
            outputs.for_each(|(into, weights)| into.extend(&weights[terms.clone()]));
            features.push(feature.clone());
            continue;
        };
        let per_unit = |weights: &[f64]| match scale > 0.0 {
            true => weights[terms.start] / scale,
            false => 0.0,
        };
        let derivation = value.checked_sub(model.features.len());
        match derivation.map(|index| &stored.derived[index]) {
            Some(Derivation::Component {
                inputs,
                weights: loadings,
                ..
            }) => {
                let of_input = |&input: &usize| number(input, stored.means[input]);
                features = inputs.iter().map(of_input).collect();
                for (into, weights) in outputs {
                    into.resize(inputs.len(), 0.0);
                    for ((sum, &input), loading) in into.iter_mut().zip(inputs).zip(loadings) {
                        *sum += per_unit(weights) * loading * stored.stds[input];
                    }
                }
            }
            _ => {
                features.push(number(value, mean));
                outputs
                    .for_each(|(into, weights)| into.push(per_unit(weights) * stored.stds[value]));
            }
        }
    }
    (features, own)
}

/// By column, so the parts of a datetime and the terms derived from a column count together. A
/// product counts half for each of its columns. Principal components give none.
pub fn feature_importances(model: &Model, gains: &[f64]) -> Vec<(String, f64)> {
    let mut by_feature = gains.to_vec();
    if let Some(stored) = model.preprocessing().filter(|_| !gains.is_empty()) {
        let is_component = |own: &Derivation| matches!(own, Derivation::Component { .. });
        if stored.derived.iter().any(is_component) {
            return Vec::new();
        }
        by_feature = vec![0.0; model.features.len()];
        for (sources, gain) in DerivedFeatures::load(stored).sources().iter().zip(gains) {
            for &source in sources {
                by_feature[source] += gain / sources.len() as f64;
            }
        }
    }
    let total: f64 = gains.iter().sum();
    let mut shares: Vec<(String, f64)> = Vec::new();
    for (feature, gain) in model.features.iter().zip(by_feature) {
        let share = if total > 0.0 { gain / total } else { 0.0 };
        let source = model.source_column(feature);
        match shares.last_mut() {
            Some((column, sum)) if column == source => *sum += share,
            _ => shares.push((source.to_owned(), share)),
        }
    }
    shares.sort_short_by(|a, b| b.1.total_cmp(&a.1));
    shares
}
