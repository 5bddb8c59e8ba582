//! From the matrix of encoded features to a model's outputs.

use tablab_format::model::{
    Encoding, Feature, Likelihood, Linear, Model, ModelTarget, NaiveBayes, Predictor, outputs,
};
use tablab_format::note::InputError;

use super::graph::{Attribute, ElementType, Tensor, ValueInfo};
use super::ops::concat_columns;
use super::{ensemble, nonlinear, trees, unsupervised};

/// Standard scores are cut here, as in scoring, so that their sums stay finite.
const LARGEST_SCORE: f64 = 1e100;

/// The exponential of this is about 1e150, where scoring cuts it too.
const MAX_LOGARITHM: f64 = 345.0;

/// A predictor's features.
pub struct Inputs<'g> {
    /// Numbers as they are and categories as their indices. A text's column means nothing.
    pub matrix: Tensor<'g>,
    /// For each feature that is a text, a matrix of its TF-IDF values.
    pub terms: Vec<Option<Tensor<'g>>>,
}

/// One number, or each class's probability.
pub fn predictions<'g>(
    predictor: &Predictor,
    inputs: &Inputs<'g>,
    specs: &[Feature],
    classes: usize,
) -> Result<Tensor<'g>, InputError> {
    let features = inputs.matrix;
    let graph = features.graph;
    // Of two classes, these predictors give only the second one's probability.
    let for_each_class = |values: Tensor<'g>| match classes {
        2 => concat_columns(graph, &[graph.number(1.0) - values, values]),
        _ => values,
    };
    let link = |scores: Tensor<'g>| match classes {
        0 => scores,
        2 => for_each_class(graph.number(1.0) / (scores.map("Neg").map("Exp") + 1.0)),
        _ => scores.map("Softmax"),
    };
    Ok(match predictor {
        Predictor::Linear(weights) => {
            link(linear_with_terms(features, &inputs.terms, specs, weights))
        }
        Predictor::Forest(forest) => {
            let sums = trees::sums(features, forest, specs, outputs(classes));
            for_each_class(sums / forest.len() as f64)
        }
        Predictor::Boosting(boosted) => link(
            trees::sums(features, &boosted.trees, specs, outputs(classes))
                + row(features, &boosted.base),
        ),
        Predictor::NaiveBayes(bayes) => naive_bayes(inputs, specs, bayes).map("Softmax"),
        Predictor::Exp(inner) => predictions(inner, inputs, specs, classes)?
            .with("Min", MAX_LOGARITHM)
            .map("Exp"),
        Predictor::Inference(glm) => link(linear(features, specs, &glm.linear)),
        Predictor::Pipeline(_) => {
            return Err(InputError::new(
                "ONNX cannot express preprocessing inside a predictor.",
            ));
        }
        Predictor::Symmetric(stored) => {
            let trees = trees::spelt_out(stored, specs);
            link(
                trees::sums(features, &trees, specs, outputs(classes))
                    + row(features, &stored.base),
            )
        }
        Predictor::Quadratic(stored) => {
            nonlinear::quadratic(features, specs, stored).map("Softmax")
        }
        Predictor::Svm(stored) => nonlinear::support_vectors(features, specs, stored),
        Predictor::Network(stored) => link(nonlinear::network(features, specs, stored)),
        Predictor::WeightedMedian(stored) => ensemble::weighted_median(features, specs, stored),
        Predictor::Combination(stored) => {
            ensemble::combination(inputs, specs, stored, classes, &link)?
        }
        Predictor::Components(axes) => unsupervised::components(features, specs, axes),
        Predictor::NearestPoint(stored) => {
            unsupervised::nearest_point(features, specs, stored, classes)
        }
        Predictor::Knn(_) => {
            return Err(InputError::new(
                "A `knn` model cannot be exported, as it holds its training rows and must search \
                 them. Score with `tablab score`, `tablab serve` or the JavaScript module, or \
                 train another learner.",
            ));
        }
    })
}

pub fn model_outputs<'g>(
    model: &Model,
    inputs: &Inputs<'g>,
) -> Result<Vec<(ValueInfo, Tensor<'g>)>, InputError> {
    let classes = model.target.classes.len();
    let predictions = predictions(
        model.final_predictor(),
        inputs,
        &model.final_features(),
        classes,
    )?;
    let value_info = |name: &str, element, width| ValueInfo {
        name: name.to_owned(),
        element,
        width,
    };
    if let Some(n_components) = model.n_components() {
        let scores = value_info("components", ElementType::Double, n_components);
        return Ok(vec![(scores, predictions)]);
    }
    if classes == 0 {
        let number = value_info("prediction", ElementType::Double, 1);
        return Ok(vec![(number, predictions)]);
    }
    let class = value_info("prediction", ElementType::Text, 1);
    let mut outputs = vec![(class, label(&model.target, predictions))];
    if model.has_probabilities() {
        let probabilities = value_info("probabilities", ElementType::Double, classes);
        outputs.push((probabilities, predictions));
    }
    Ok(outputs)
}

fn label<'g>(target: &ModelTarget, probabilities: Tensor<'g>) -> Tensor<'g> {
    let graph = probabilities.graph;
    if let (Some(positive), Some(threshold)) = (target.positive, target.threshold) {
        let is_positive = probabilities
            .columns(&[positive as i64])
            .with("GreaterOrEqual", threshold);
        return is_positive.select(
            graph.text(&target.classes[positive]),
            graph.text(&target.classes[1 - positive]),
        );
    }
    let likeliest = graph.call(
        "ArgMax",
        &[probabilities],
        vec![("axis", Attribute::Integer(1))],
    );
    graph
        .constant(Attribute::texts(&target.classes))
        .with("Gather", likeliest)
}

pub fn row<'g>(near: Tensor<'g>, values: &[f64]) -> Tensor<'g> {
    near.graph
        .constant(Attribute::doubles(&[values.len()], values))
}

/// Of features with no text among them.
pub fn linear<'g>(features: Tensor<'g>, specs: &[Feature], linear: &Linear) -> Tensor<'g> {
    linear_with_terms(features, &vec![None; specs.len()], specs, linear)
}

/// A matrix product for the numbers, and a lookup for each category, so that no one-hot matrix is
/// built.
fn linear_with_terms<'g>(
    features: Tensor<'g>,
    terms: &[Option<Tensor<'g>>],
    specs: &[Feature],
    linear: &Linear,
) -> Tensor<'g> {
    let width = linear.intercepts.len();
    let mut coefficients = Vec::new();
    let mut tables = Vec::new();
    let mut first = 0;
    for Feature { encoding, .. } in specs {
        let terms = (first..first + encoding.terms())
            .flat_map(|term| linear.weights.iter().map(move |of| of[term]));
        if encoding.is_category() {
            tables.push(terms.collect())
        } else {
            coefficients.extend(terms)
        }
        first += encoding.terms();
    }
    let coefficients = features.graph.constant(Attribute::doubles(
        &[coefficients.len() / width, width],
        &coefficients,
    ));
    let of_numbers =
        standard_scores(features, specs).map(|(scores, _)| scores.with("MatMul", coefficients));
    let parts = of_numbers
        .into_iter()
        .chain(level_sums(features, terms, specs, tables, width));
    parts.fold(row(features, &linear.intercepts), |sum, part| sum + part)
}

fn naive_bayes<'g>(inputs: &Inputs<'g>, specs: &[Feature], bayes: &NaiveBayes) -> Tensor<'g> {
    let features = inputs.matrix;
    let graph = features.graph;
    let width = bayes.log_priors.len();
    let mut all_means = Vec::new();
    let mut all_variances = Vec::new();
    let mut tables = Vec::new();
    for likelihood in &bayes.evidence {
        match likelihood {
            Likelihood::Normal { means, variances } => {
                all_means.extend(means);
                all_variances.extend(variances);
            }
            Likelihood::Levels(table) => tables.push(table.concat()),
        }
    }
    let of_numbers = standard_scores(features, specs).map(|(scores, is_missing)| {
        let matrix = |values: &[f64]| {
            graph.constant(Attribute::doubles(&[values.len() / width, width], values))
        };
        let by_class =
            |tensor: Tensor<'g>| tensor.with("Unsqueeze", graph.constant(Attribute::longs(&[2])));
        let deviation = by_class(scores) - matrix(&all_means);
        let variances = matrix(&all_variances);
        by_class(is_missing)
            .select(
                0.0,
                variances.map("Log") + deviation * deviation / variances,
            )
            .sum_along(1)
            * -0.5
    });
    let parts =
        of_numbers
            .into_iter()
            .chain(level_sums(features, &inputs.terms, specs, tables, width));
    parts.fold(row(features, &bayes.log_priors), |sum, part| sum + part)
}

/// The standard scores of the features that are numbers, and which are missing.
pub fn standard_scores<'g>(
    features: Tensor<'g>,
    specs: &[Feature],
) -> Option<(Tensor<'g>, Tensor<'g>)> {
    let mut columns = Vec::new();
    let mut means = Vec::new();
    let mut scales = Vec::new();
    for (column, feature) in (0..).zip(specs) {
        if let Encoding::Number { mean, scale, .. } = feature.encoding {
            columns.push(column);
            means.push(mean);
            scales.push(if scale == 0.0 { f64::NAN } else { scale });
        }
    }
    let numbers = features.columns(&columns);
    let scores = (numbers - row(features, &means)) / row(features, &scales);
    let scores = scores
        .is_nan()
        .select(0.0, scores)
        .with("Max", -LARGEST_SCORE)
        .with("Min", LARGEST_SCORE);
    (!columns.is_empty()).then_some((scores, numbers.is_nan()))
}

/// `tables` has one for each category or text, with `width` values for each level or term and for a
/// missing value. An unseen level adds nothing.
fn level_sums<'g>(
    features: Tensor<'g>,
    terms: &[Option<Tensor<'g>>],
    specs: &[Feature],
    tables: Vec<Vec<f64>>,
    width: usize,
) -> Vec<Tensor<'g>> {
    let with_levels = (0..specs.len()).filter(|&at| specs[at].encoding.is_category());
    let mut sums = Vec::new();
    let mut columns = Vec::new();
    let mut starts = Vec::new();
    let mut all = Vec::new();
    for (column, table) in with_levels.zip(tables) {
        if let Some(values) = terms[column] {
            let table = Attribute::doubles(&[table.len() / width, width], &table);
            sums.push(values.with("MatMul", features.graph.constant(table)));
            continue;
        }
        columns.push(column as i64);
        starts.push((all.len() / width) as f64);
        all.extend(table.into_iter().chain(std::iter::repeat_n(0.0, width)));
    }
    if !columns.is_empty() {
        let places = features.columns(&columns) + row(features, &starts);
        sums.push(places.sum_of_rows(&all, width));
    }
    sums
}
