//! From the matrix of encoded features to a model's outputs.

use tablab_format::model::{
    Encoding, Feature, Likelihood, Linear, Model, ModelTarget, NaiveBayes, Predictor, outputs,
};
use tablab_format::note::InputError;

use super::graph::{Attribute, Element, Port};
use super::tensor::{Tensor, beside};
use super::trees;

/// Standard scores are cut here, as in scoring, so that their sums stay finite.
const LARGEST_SCORE: f64 = 1e100;

/// `features` holds numbers as they are and categories as their indices.
pub fn ports<'g>(
    model: &Model,
    features: Tensor<'g>,
) -> Result<Vec<(Port, Tensor<'g>)>, InputError> {
    let graph = features.graph;
    let kinds = &model.features[..];
    let classes = model.target.classes.len();
    let link = |scores: Tensor<'g>| match classes {
        0 => scores,
        2 => graph.number(1.0) / (scores.map("Neg").map("Exp") + 1.0),
        _ => scores.map("Softmax"),
    };
    let mut answers = match &model.predictor {
        Predictor::Linear(weights) => link(linear(features, kinds, weights)),
        Predictor::Forest(forest) => {
            trees::sums(features, forest, kinds, outputs(classes)) / forest.len() as f64
        }
        Predictor::Boosting(boosted) => link(
            trees::sums(features, &boosted.trees, kinds, outputs(classes))
                + row(features, &boosted.base),
        ),
        Predictor::NaiveBayes(bayes) => naive_bayes(features, kinds, bayes).map("Softmax"),
        Predictor::Knn(_) => {
            return Err(InputError::new(
                "A `knn` model cannot be exported, as it holds its training rows and must search them. Score with \
                 `tablab score`, `tablab serve` or the JavaScript module, or train another learner.",
            ));
        }
    };
    let port = |name: &str, element, width| Port {
        name: name.to_owned(),
        element,
        width,
    };
    if classes == 0 {
        return Ok(vec![(port("prediction", Element::Double, 1), answers)]);
    }
    if classes == 2 && !matches!(model.predictor, Predictor::NaiveBayes(_)) {
        answers = beside(graph, &[graph.number(1.0) - answers, answers]);
    }
    Ok(vec![
        (
            port("prediction", Element::Text, 1),
            label(&model.target, answers),
        ),
        (port("probabilities", Element::Double, classes), answers),
    ])
}

fn label<'g>(target: &ModelTarget, probabilities: Tensor<'g>) -> Tensor<'g> {
    let graph = probabilities.graph;
    if let (Some(positive), Some(threshold)) = (target.positive, target.threshold) {
        let is_positive = probabilities
            .columns(&[positive as i64])
            .with("GreaterOrEqual", threshold);
        return is_positive.choose(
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

fn row<'g>(near: Tensor<'g>, values: &[f64]) -> Tensor<'g> {
    near.graph
        .constant(Attribute::doubles(&[values.len()], values))
}

fn linear<'g>(features: Tensor<'g>, kinds: &[Feature], linear: &Linear) -> Tensor<'g> {
    let width = linear.intercepts.len();
    let mut slopes = Vec::new();
    let mut tables = Vec::new();
    let mut first = 0;
    for Feature { encoding, .. } in kinds {
        let terms = (first..first + encoding.terms())
            .flat_map(|term| linear.weights.iter().map(move |of| of[term]));
        if encoding.is_category() {
            tables.push(terms.collect())
        } else {
            slopes.extend(terms)
        }
        first += encoding.terms();
    }
    let slopes = features
        .graph
        .constant(Attribute::doubles(&[slopes.len() / width, width], &slopes));
    let of_numbers =
        standard_scores(features, kinds).map(|(scores, _)| scores.with("MatMul", slopes));
    let parts = of_numbers
        .into_iter()
        .chain(level_sums(features, kinds, tables, width));
    parts.fold(row(features, &linear.intercepts), |sum, part| sum + part)
}

fn naive_bayes<'g>(features: Tensor<'g>, kinds: &[Feature], bayes: &NaiveBayes) -> Tensor<'g> {
    let graph = features.graph;
    let width = bayes.log_priors.len();
    let mut all_means = Vec::new();
    let mut all_variances = Vec::new();
    let mut tables = Vec::new();
    for evidence in &bayes.evidence {
        match evidence {
            Likelihood::Normal { means, variances } => {
                all_means.extend(means);
                all_variances.extend(variances);
            }
            Likelihood::Levels(table) => tables.push(table.concat()),
        }
    }
    let of_numbers = standard_scores(features, kinds).map(|(scores, blank)| {
        let matrix = |values: &[f64]| {
            graph.constant(Attribute::doubles(&[values.len() / width, width], values))
        };
        let by_class =
            |tensor: Tensor<'g>| tensor.with("Unsqueeze", graph.constant(Attribute::longs(&[2])));
        let gap = by_class(scores) - matrix(&all_means);
        let variances = matrix(&all_variances);
        by_class(blank)
            .choose(0.0, variances.map("Log") + gap * gap / variances)
            .sum_along(1)
            * -0.5
    });
    let parts = of_numbers
        .into_iter()
        .chain(level_sums(features, kinds, tables, width));
    parts.fold(row(features, &bayes.log_priors), |sum, part| sum + part)
}

/// The standard scores of the features that are numbers, and which are blank.
fn standard_scores<'g>(
    features: Tensor<'g>,
    kinds: &[Feature],
) -> Option<(Tensor<'g>, Tensor<'g>)> {
    let mut columns = Vec::new();
    let mut means = Vec::new();
    let mut scales = Vec::new();
    for (column, feature) in (0..).zip(kinds) {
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
        .choose(0.0, scores)
        .with("Max", -LARGEST_SCORE)
        .with("Min", LARGEST_SCORE);
    (!columns.is_empty()).then_some((scores, numbers.is_nan()))
}

/// `tables` has one for each category, with `width` values for each level and a blank. An unseen level adds nothing.
fn level_sums<'g>(
    features: Tensor<'g>,
    kinds: &[Feature],
    tables: Vec<Vec<f64>>,
    width: usize,
) -> Option<Tensor<'g>> {
    let columns: Vec<i64> = (0..)
        .zip(kinds)
        .filter(|(_, kind)| kind.encoding.is_category())
        .map(|(at, _)| at)
        .collect();
    let mut starts = Vec::new();
    let mut all = Vec::new();
    for table in tables {
        starts.push((all.len() / width) as f64);
        all.extend(table.into_iter().chain(std::iter::repeat_n(0.0, width)));
    }
    (!columns.is_empty())
        .then(|| (features.columns(&columns) + row(features, &starts)).sum_of_rows(&all, width))
}
