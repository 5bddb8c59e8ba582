//! Why one row got its prediction, as SHAP values.

use tablab_format::explain::{Contribution, Explanation, ExplanationResult, ShapValues};
use tablab_format::model::{ModelTarget, Predictor};
use tablab_format::suggest;
use tablab_learn::random::{Purpose, Random};
use tablab_learn::shap::{self, Shares};
use tablab_learn::watch::Watch;

use super::Case;
use crate::error::refuse;
use crate::{EngineError, values, words};

/// For models with no exact method: the predictions to spend, and the most orders of the features to try.
const PREDICTIONS: usize = 100_000;
const ORDERS: usize = 300;

pub fn answer(
    case: &Case,
    row: usize,
    class: Option<&str>,
    watch: &Watch,
) -> Result<Explanation, EngineError> {
    let scorer = case.scorer;
    let model = case.scorer.model();
    if row >= case.table.rows() {
        refuse!(
            "There is no such row: the cleaned table has {}.",
            words::count(case.table.rows(), "row")
        );
    }
    let own = case.table.take(&[row as u32]);
    let features = case.features(&own)?;
    let columns = scorer.encode(&features);
    let predicted = scorer.compiled.predict_here(&columns, &[0]).values;
    let classes = &model.target.classes;
    let decided = scorer.judge().decide(&predicted);
    let class = match class.map(|label| (label, classes.iter().position(|class| class == label))) {
        None => model.target.positive.unwrap_or(decided),
        Some((_, Some(class))) => class,
        Some((label, None)) => {
            refuse!(
                "`{label}` is not a class. {}",
                suggest::hint(label, classes.iter().map(String::as_str))
            )
        }
    };
    let is_raw = matches!(
        model.predictor,
        Predictor::Linear(_) | Predictor::Boosting(_)
    );
    let output = if classes.len() > 2 { class } else { 0 };
    let (shares, basis) = match shap::exact(
        &model.predictor,
        &scorer.encodings,
        &columns,
        0,
        output,
        model.train_rows,
    ) {
        Some(mut shares) => {
            // The one output of a model of two classes speaks for the second.
            if classes.len() == 2 && class == 0 {
                shares.base = f64::from(!is_raw) - shares.base;
                shares
                    .effects
                    .iter_mut()
                    .for_each(|effect| *effect = 0.0 - *effect);
            }
            (
                shares,
                "Exact SHAP values, starting from the average over the training rows.".to_owned(),
            )
        }
        None => estimate(case, row as u32, class, watch)?,
    };
    let text = |name: &str| {
        own.find(name)
            .and_then(|index| own.columns()[index].text_at(0))
            .map(String::from)
    };
    let mut contributions: Vec<Contribution> = Vec::new();
    for (feature, &effect) in model.features.iter().zip(&shares.effects) {
        match contributions.last_mut() {
            Some(last) if last.column == feature.column => last.effect += effect,
            _ => {
                let value = text(&feature.column).unwrap_or_else(|| "blank".to_owned());
                contributions.push(Contribution {
                    column: feature.column.clone(),
                    value,
                    effect,
                });
            }
        }
    }
    contributions.sort_by(|a, b| b.effect.abs().total_cmp(&a.effect.abs()));
    let said = match classes.get(decided) {
        Some(label) => format!(
            "{label}, with a probability of {}",
            words::percent(predicted[decided])
        ),
        None => words::rounded(predicted[0], 5),
    };
    let actual = text(&model.target.name).unwrap_or_else(|| "not known".to_owned());
    let why = ShapValues {
        unit: unit(&model.target, class, is_raw),
        base: shares.base,
        output: shares.base + shares.effects.iter().sum::<f64>(),
        outcome: format!("The model predicts {said}. The actual value is {actual}."),
        contributions,
    };
    Ok(Explanation {
        basis,
        answer: ExplanationResult::Why(why),
    })
}

fn unit(target: &ModelTarget, class: usize, is_raw: bool) -> String {
    match target.classes.get(class) {
        None => target.name.clone(),
        Some(label) if !is_raw => format!("probability of {label}"),
        Some(label) if target.classes.len() == 2 => format!("log-odds of {label}"),
        Some(label) => format!("score of {label}"),
    }
}

/// Turns training rows into this row one feature at a time, in random orders, and credits each feature with the
/// change that it brings. The shares add up exactly, though each is an estimate.
fn estimate(
    case: &Case,
    row: u32,
    output: usize,
    watch: &Watch,
) -> Result<(Shares, String), EngineError> {
    let scorer = case.scorer;
    let count = case.scorer.encodings.len();
    let starts = case.sample(
        &case.subject.partition.train,
        (case.affordable(PREDICTIONS) / (count + 1)).clamp(4, ORDERS),
        "training row",
    );
    let mut random = Random::new(case.seed, Purpose::Shuffle);
    let shuffled = |_| {
        let mut turns = Vec::from_iter(0..count);
        random.shuffle(&mut turns);
        turns
    };
    // For each start, the step at which each feature changes over.
    let turns: Vec<Vec<usize>> = starts.rows.iter().map(shuffled).collect();
    let mut features = case.features(&case.table.take(&[&starts.rows[..], &[row]].concat()))?;
    for (feature, values) in features.iter_mut().enumerate() {
        let own = turns.len() as u32;
        let path = (0..).zip(&turns).flat_map(|(start, turns)| {
            (0..=count).map(move |step| if step > turns[feature] { own } else { start })
        });
        *values = values::take(values, &Vec::from_iter(path));
    }
    let rows = Vec::from_iter(0..(turns.len() * (count + 1)) as u32);
    let outputs: Vec<f64> = scorer
        .compiled
        .predict(&scorer.encode(&features), &rows, watch)?
        .column(output)
        .collect();
    let mut shares = Shares {
        base: 0.0,
        effects: vec![0.0; count],
    };
    for (path, own_turns) in outputs.chunks(count + 1).zip(&turns) {
        shares.base += path[0] / turns.len() as f64;
        for (effect, &turn) in shares.effects.iter_mut().zip(own_turns) {
            *effect += (path[turn + 1] - path[turn]) / turns.len() as f64;
        }
    }
    Ok((
        shares,
        format!(
            "SHAP values estimated from {}, as this learner has no exact method.",
            starts.words
        ),
    ))
}
