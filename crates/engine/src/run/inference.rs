//! The coefficient table of a model that was fitted for inference, in original units.

use tablab_format::model::{Encoding, Family, Feature, Glm, Model};
use tablab_format::note::{InputError, Note};
use tablab_format::recipe::options::{Direction, Selection};
use tablab_format::report::{Inference, InferenceTerm, SelectionStep};
use tablab_learn::math::{add_scaled, dot, f_upper_tail, two_sided_p};
use tablab_learn::registry;

use crate::error::bail;
use crate::text;

const INTERCEPT: &str = "(intercept)";
/// From this deviance for each degree of freedom, Poisson standard errors mislead.
const OVERDISPERSED: f64 = 2.0;

/// `None` if the model was not fitted for inference. `rows_dropped` counts those left out before
/// the fit.
pub fn inference(model: &Model, rows_dropped: usize) -> Result<Option<Inference>, InputError> {
    let Some(glm) = registry::fitted_estimator(&model.predictor).glm() else {
        return Ok(None);
    };
    let features = model.final_features();
    let summary = &glm.summary;
    let n_coefficients = glm.covariance_factor.len();
    if summary.rows <= n_coefficients {
        bail!(
            "`inference` needs more rows than coefficients, but {} are fitted exactly by {}. Use \
             fewer features, or forward `selection`.",
            text::count(summary.rows, "row"),
            text::count(n_coefficients, "coefficient")
        );
    }
    let mut table = Inference::default();
    table.unit = unit(model, glm);
    table.rows = summary.rows;
    table.rows_dropped = rows_dropped + model.train_rows.saturating_sub(summary.rows);
    table.df_residual = summary.rows - n_coefficients;
    table.deviance = summary.deviance;
    table.null_deviance = summary.null_deviance;
    let criterion = |penalty: f64| {
        let penalised = |value: f64| penalty * n_coefficients as f64 - 2.0 * value;
        summary.log_likelihood.map(penalised)
    };
    table.aic = criterion(2.0);
    table.bic = criterion((summary.rows as f64).ln());
    table.statistic = "z".to_owned();
    if glm.family == Family::Gaussian {
        add_least_squares_statistics(&mut table, glm);
    }
    table.aliased = Vec::from_iter(summary.aliased.iter().map(|term| term.name(&features)));
    for term in &summary.references {
        let feature = &features[term.feature];
        let level = term.level_name(feature).unwrap_or_default();
        table.reference.insert(feature.label(), level.to_owned());
    }
    table.steps = steps(model, glm, &features);
    add_terms(&mut table, model, glm, &features);
    Ok(Some(table))
}

fn unit(model: &Model, glm: &Glm) -> String {
    let target = &model.target;
    let is_logarithmic = registry::fitted_estimator(&model.predictor).is_logarithmic();
    match (target.positive, target.classes.first()) {
        (Some(positive), _) => format!("log-odds of {}", target.classes[positive]),
        (None, Some(first)) => format!("log-odds of each class against {first}"),
        _ if glm.family == Family::Poisson => format!("log of the mean {}", target.name),
        _ if is_logarithmic => format!("log of {}", target.name),
        _ => target.name.clone(),
    }
}

fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

fn add_least_squares_statistics(table: &mut Inference, glm: &Glm) {
    let df_model = glm.terms.len() as f64;
    let df_residual = table.df_residual as f64;
    let unexplained = (table.deviance / table.null_deviance).min(1.0);
    table.statistic = "t".to_owned();
    table.residual_se = Some(glm.dispersion.sqrt());
    table.r2 = finite(1.0 - unexplained);
    table.adjusted_r2 = finite(1.0 - unexplained * (df_model + df_residual) / df_residual);
    table.f = finite((1.0 - unexplained) / unexplained * df_residual / df_model);
    table.f_p = table.f.map(|f| f_upper_tail(f, df_model, df_residual));
}

fn steps(model: &Model, glm: &Glm, features: &[Feature]) -> Vec<SelectionStep> {
    let direction = Selection::from_params(&model.params).map(|own| own.direction);
    let (start, verb) = match direction {
        Some(Direction::Backward) => ("all features", "remove"),
        _ => ("no features", "add"),
    };
    let step = |&(feature, score): &(Option<usize>, f64)| {
        let mut step = SelectionStep::default();
        step.score = score;
        step.change = match feature {
            Some(feature) => format!("{verb} {}", features[feature].label()),
            None => start.to_owned(),
        };
        step
    };
    glm.summary.steps.iter().map(step).collect()
}

/// Of two classes, the terms speak for the positive one.
fn add_terms(table: &mut Inference, model: &Model, glm: &Glm, features: &[Feature]) {
    let widths: Vec<usize> = features.iter().map(|own| own.encoding.terms()).collect();
    let n_terms = glm.terms.len() + 1;
    let is_multinomial = glm.linear.intercepts.len() > 1;
    let sign = if model.target.positive == Some(0) {
        -1.0
    } else {
        1.0
    };
    let df = (glm.family == Family::Gaussian).then_some(table.df_residual as f64);
    for (block, factor) in glm.covariance_factor.chunks(n_terms).enumerate() {
        let output = block + usize::from(is_multinomial);
        let class = is_multinomial.then(|| model.target.classes[output].clone());
        let coefficients = glm.coefficients_of(output, &widths);
        let estimates = in_original_units(glm, features, &coefficients, factor);
        for (index, (estimate, std_error)) in estimates.into_iter().enumerate() {
            let term = index.checked_sub(1);
            let name = term.map_or(INTERCEPT.to_owned(), |at| glm.terms[at].name(features));
            if glm.separated.contains(&(block * n_terms + index)) {
                table.separated.push(match &class {
                    Some(class) => format!("{name} for {class}"),
                    None => name,
                });
                continue;
            }
            let mut row = table_row(sign * estimate, std_error, glm.critical_value, df);
            row.term = name;
            row.class = class.clone();
            row.vif = term.and_then(|at| finite(glm.summary.vif[at]));
            table.terms.push(row);
        }
    }
}

/// Each coefficient's estimate and standard error, with the scaling of the numbers undone.
fn in_original_units(
    glm: &Glm,
    features: &[Feature],
    coefficients: &[f64],
    factor: &[Vec<f64>],
) -> Vec<(f64, f64)> {
    let length = |row: &[f64]| dot(row, row).sqrt();
    let mut intercept = coefficients[0];
    let mut intercept_factor = factor[0].clone();
    let mut estimates = Vec::new();
    for (index, term) in (1..).zip(&glm.terms) {
        let (mean, scale) = match features[term.feature].encoding {
            Encoding::Number { mean, scale, .. } => (mean, scale),
            Encoding::Category { .. } => (0.0, 1.0),
        };
        intercept -= coefficients[index] * (mean / scale);
        add_scaled(&mut intercept_factor, -mean / scale, &factor[index]);
        estimates.push((coefficients[index] / scale, length(&factor[index]) / scale));
    }
    estimates.insert(0, (intercept, length(&intercept_factor)));
    estimates
}

/// Without `df`, the estimate is a logarithm, and its statistic is z.
fn table_row(estimate: f64, std_error: f64, critical_value: f64, df: Option<f64>) -> InferenceTerm {
    // Adding 0 turns -0 into 0.
    let bounded = |value: f64| value.clamp(-1e300, 1e300) + 0.0;
    let mut row = InferenceTerm::default();
    row.estimate = bounded(estimate);
    row.std_error = bounded(std_error);
    row.statistic = finite(estimate / std_error);
    row.p = row.statistic.map(|statistic| two_sided_p(statistic, df));
    row.low = row.estimate - critical_value * row.std_error;
    row.high = row.estimate + critical_value * row.std_error;
    let ratio = [row.estimate, row.low, row.high].map(f64::exp);
    row.ratio = (df.is_none() && ratio[2].is_finite()).then_some(ratio);
    row
}

/// What a reader of the table must know.
pub fn notes(table: &Inference, model: &Model) -> Vec<Note> {
    let mut notes = Vec::new();
    if !table.separated.is_empty() {
        let message = format!(
            "There is separation: the features predict `{}` perfectly in some rows, so no finite \
             estimate exists for {}. The table leaves those terms out. Merge rare levels, remove a \
             feature that gives the target away, or fit with a penalty and no inference.",
            model.target.name,
            text::names(&table.separated)
        );
        notes.push(Note::warning("separation", message));
    }
    if !table.aliased.is_empty() {
        let message = format!(
            "Left out as aliased, since the terms before determine them exactly: {}.",
            text::names(&table.aliased)
        );
        notes.push(Note::warning("aliased", message));
    }
    if !table.steps.is_empty() {
        let message = "The terms were chosen on these same rows, so their p-values are too small \
                       and their intervals too narrow. The held-out scores are not affected.";
        notes.push(Note::info("after_selection", message));
    }
    let dispersion = table.deviance / table.df_residual as f64;
    let glm = registry::fitted_estimator(&model.predictor).glm();
    if glm.is_some_and(|glm| glm.family == Family::Poisson) && dispersion > OVERDISPERSED {
        let message = format!(
            "There is overdispersion: the deviance is {} times its degrees of freedom, where a \
             Poisson model expects 1. The standard errors are about {} times too small.",
            text::rounded(dispersion, 3),
            text::rounded(dispersion.sqrt(), 2)
        );
        notes.push(Note::warning("overdispersion", message));
    }
    notes
}
