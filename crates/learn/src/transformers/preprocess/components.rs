//! Replacing the features with their principal components.

use tablab_format::model::Derivation;

use super::builder::{Builder, Role};
use super::options::Scaling;
use crate::decomposition::{LEAST_SHARE, check_width, principal_components};
use crate::error::FitError;
use crate::math::{MeanStd, dot};

/// Every term is a number, and none is missing. It keeps fewer components if fewer vary.
pub fn project(builder: &mut Builder, n_components: usize, scale: Scaling) -> Result<(), FitError> {
    check_width(builder.terms.len())?;
    let terms = std::mem::take(&mut builder.terms);
    let mut columns = Vec::new();
    let mut scalings = Vec::new();
    for &term in &terms {
        let mut values = builder.training_values(term);
        let mut scaling = MeanStd::of(&values);
        match scale {
            Scaling::Standard if term.is_scaled() => {}
            Scaling::MinMax if term.is_scaled() => {
                let sorted = builder.sorted_values(term);
                scaling.std = sorted.last().map_or(0.0, |greatest| greatest - sorted[0]);
            }
            _ => scaling.std = 1.0,
        }
        for value in &mut values {
            *value = scaling.standardise(*value);
        }
        columns.push(values);
        scalings.push(scaling);
    }
    let means: Vec<f64> = scalings.iter().map(|scaling| scaling.mean).collect();
    let components = principal_components(&columns, builder.progress)?;
    for (number, component) in (1..).zip(components.iter().take(n_components)) {
        if number > 1 && component.variance_share < LEAST_SHARE {
            break;
        }
        let weight = |(loading, scaling): (&f64, &MeanStd)| match scaling.std {
            std if std > f64::MIN_POSITIVE => loading / std,
            _ => 0.0,
        };
        let loadings = component.loadings.iter().zip(&scalings);
        let weights: Vec<f64> = loadings.map(weight).collect();
        let value = builder.add(Derivation::Component {
            inputs: terms.iter().map(|term| term.value).collect(),
            offset: -dot(&weights, &means),
            weights,
            number,
        })?;
        builder.terms.push(terms[0].derived(value, Role::Number));
    }
    Ok(())
}
