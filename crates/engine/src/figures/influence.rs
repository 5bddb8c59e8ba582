//! Each row's residual, leverage and influence in a linear or generalised linear model that has no
//! penalty. They equal statsmodels' `get_influence`.

use tablab_format::model::{Family, Term};
use tablab_learn::dataset::{FeatureBlock, Points};
use tablab_learn::math::Qr;
use tablab_learn::pipeline::Pipeline;
use tablab_learn::progress::Progress;

use crate::error::{EngineError, bail};
use crate::text;
use crate::trained::TrainedExperiment;

/// Rows times terms, and that times the terms again, which bound the memory and the time.
const MAX_CELLS: f64 = 2e7;
const MAX_WORK: f64 = 3e9;
/// A row with this leverage is fitted exactly, so its residual says nothing.
const FULL_LEVERAGE: f64 = 1.0 - 1e-8;

#[derive(Clone, Copy)]
pub struct RowInfluence {
    pub row: u32,
    pub fitted: f64,
    /// Pearson's, which for least squares is the plain one.
    pub residual: f64,
    pub standardised: f64,
    pub leverage: f64,
    pub cooks_distance: f64,
}

pub struct Influence {
    pub family: Family,
    /// Least squares was fitted to the target's logarithm, so the residuals are of that.
    pub is_logarithmic: bool,
    /// Without those of full leverage.
    pub rows: Vec<RowInfluence>,
    pub n_rows: usize,
    pub n_coefficients: usize,
}

/// The rows that the model file was fitted on.
pub fn fitted_rows(trained: &TrainedExperiment) -> Vec<u32> {
    let partition = &trained.task.partition;
    let mut rows = partition.train.clone();
    if trained.scorer.model().refit_all {
        rows.extend(&partition.test);
        rows.sort_unstable();
    }
    rows
}

/// `None` if the model has a penalty, or is of another kind.
fn family(trained: &TrainedExperiment) -> Option<Family> {
    if let Some(glm) = trained.scorer.estimator().glm() {
        return glm.has_intervals().then_some(glm.family);
    }
    let model = trained.scorer.model();
    let mut params = model.params.clone();
    params.retain(|name, value| {
        model
            .learner
            .param(name)
            .is_some_and(|own| own.check(value).is_ok())
    });
    let pipeline = Pipeline::new(model.learner, &params);
    pipeline
        .estimator()
        .is_least_squares()
        .then_some(Family::Gaussian)
}

pub fn influence(
    trained: &TrainedExperiment,
    progress: &Progress,
) -> Result<Option<Influence>, EngineError> {
    let Some(family) = family(trained) else {
        return Ok(None);
    };
    let scorer = trained.scorer;
    let inputs = trained.features(trained.table)?;
    let mut rows = fitted_rows(trained);
    if scorer
        .model()
        .params
        .values()
        .any(|value| value == "drop_rows")
    {
        rows.retain(|&row| !inputs.iter().any(|feature| feature.is_missing(row)));
    }
    let features = scorer.pipeline.transform(&inputs);
    let is_logarithmic = family == Family::Gaussian && scorer.estimator().is_logarithmic();
    let on_scale = |value: f64| {
        if is_logarithmic {
            libm::log(value)
        } else {
            value
        }
    };
    let positive = trained.task.target_spec.positive;
    let predictions = scorer
        .pipeline
        .predict(&features, &rows, &progress.subtask(0.1))?;
    let fitted = Vec::from_iter(predictions.column(positive.unwrap_or(0)).map(on_scale));
    let deviation = |&mean: &f64| match family {
        Family::Binomial => (mean * (1.0 - mean)).max(1e-300).sqrt(),
        Family::Poisson => mean.max(1e-300).sqrt(),
        _ => 1.0,
    };
    let deviations = Vec::from_iter(fitted.iter().map(deviation));
    let basis = weighted_basis(trained, &features, &rows, &deviations, progress)?;

    let actual = trained.task.target_spec.target.gather(&rows);
    let residual = |at: usize| {
        let actual = positive.map_or(actual[at], |class| f64::from(actual[at] == class as f64));
        (on_scale(actual) - fitted[at]) / deviations[at]
    };
    let n_coefficients = basis.rank();
    let squares: f64 = (0..rows.len()).map(|at| residual(at).powi(2)).sum();
    let scale = match family {
        Family::Gaussian => squares / rows.len().saturating_sub(n_coefficients) as f64,
        _ => 1.0,
    };
    let size: f64 = fitted.iter().map(|own| own * own).sum();
    if !scale.is_finite() || squares <= 1e-24 * size {
        bail!("The model fits its rows exactly, so it has no residuals to draw.");
    }
    let of_row = |at: usize| {
        let leverage: f64 = basis.q().iter().map(|column| column[at].powi(2)).sum();
        let standardised = residual(at) / (scale * (1.0 - leverage)).sqrt();
        let pull = leverage / (1.0 - leverage) / n_coefficients as f64;
        (leverage < FULL_LEVERAGE).then(|| RowInfluence {
            row: rows[at],
            fitted: fitted[at],
            residual: residual(at),
            standardised,
            leverage,
            cooks_distance: standardised.powi(2) * pull,
        })
    };
    Ok(Some(Influence {
        family,
        is_logarithmic,
        rows: (0..rows.len()).filter_map(of_row).collect(),
        n_rows: rows.len(),
        n_coefficients,
    }))
}

/// An orthonormal basis of the intercept and the model's terms, with each row times its weight.
fn weighted_basis(
    trained: &TrainedExperiment,
    features: &[FeatureBlock],
    rows: &[u32],
    weights: &[f64],
    progress: &Progress,
) -> Result<Qr, EngineError> {
    let start = |feature: usize| tablab_learn::dataset::n_columns(&features[..feature]);
    let n_terms = start(features.len());
    let cells = rows.len() as f64 * n_terms as f64;
    if cells > MAX_CELLS || cells * n_terms as f64 > MAX_WORK {
        bail!(
            "{} of {} are too many to find each row's leverage. Train on fewer of either.",
            text::count(rows.len(), "row"),
            text::count(n_terms, "term")
        );
    }
    let place = |term: &Term| start(term.feature) + term.level.unwrap_or(0) as usize;
    let terms = match trained.scorer.estimator().glm() {
        Some(glm) => glm.terms.iter().map(place).collect(),
        None => Vec::from_iter(0..n_terms),
    };
    let points = Points::new(features, rows)?;
    let mut basis = Qr::default();
    basis.push(weights.to_vec());
    for &term in &terms {
        let column = points.iter().zip(weights);
        basis.push(column.map(|(point, weight)| point[term] * weight).collect());
        progress.advance(0.9 / terms.len() as f64)?;
    }
    Ok(basis)
}
