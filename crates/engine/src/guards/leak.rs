//! Columns that nearly give the target away. Each is tried alone, by a small tree on a sample of the training rows.

use rayon::prelude::*;
use tablab_format::metric::Metric;
use tablab_format::model::Lineage;
use tablab_format::note::Note;
use tablab_learn::data::{ClassWeights, Dataset, Target, Values};
use tablab_learn::fit::Training;
use tablab_learn::math::Moments;
use tablab_learn::metrics::Judge;
use tablab_learn::predict::{Compiled, Predictions};
use tablab_learn::random::{Purpose, Random};
use tablab_learn::settings::{Forest, Settings};
use tablab_learn::watch::Watch;

use crate::plan::Subject;
use crate::{Prepared, values};

const SAMPLE: usize = 3000;
/// With fewer rows in all, or in the second commonest class, a perfect score may be luck.
const FEWEST_ROWS: usize = 30;
const FEWEST_IN_CLASS: usize = 10;
const MOST_NOTES: usize = 5;
const PROBE: Forest = Forest {
    trees: 1,
    bootstrap: false,
    max_depth: 10,
    max_bins: 255,
    min_leaf: Some(2),
    feature_fraction: Some(1.0),
    entropy: false,
};

/// The metric, and the scores from which a lone column dominates and from which it leaks.
fn bars(classes: usize) -> (Metric, f64, f64) {
    match classes {
        0 => (Metric::R2, 0.95, 0.98),
        2 => (Metric::Auc, 0.93, 0.99),
        _ => (Metric::BalancedAccuracy, 0.97, 0.99),
    }
}

pub fn leaks(prepared: &Prepared, subject: &Subject, data: &Dataset, watch: &Watch) -> Vec<Note> {
    let target = &subject.goal.name;
    let features = &subject.features;
    let (metric, dominates, leaks) = bars(data.target.classes);
    let rows = sample(data, &subject.partition.train);
    let alone = |(values, &(column, _)): (&Values, &(usize, _))| {
        let score = score_alone(
            values,
            data,
            rows.as_ref()?,
            subject.goal.positive,
            metric,
            watch,
        )?;
        (score >= dominates).then_some((score, &prepared.table.names()[column]))
    };
    let mut strong: Vec<(f64, &String)> = data
        .features
        .par_iter()
        .zip(&features.inputs)
        .filter_map(alone)
        .collect();
    strong.sort_by(|a, b| b.0.total_cmp(&a.0));
    let made_from_target: Vec<&String> = features
        .columns
        .iter()
        .filter(|name| is_made_from(prepared, name, target))
        .collect();
    let derived = made_from_target.iter().map(|&name| {
        let message = format!(
            "`{name}` is derived from the target `{target}`, which new rows will not have."
        );
        (name, Note::warning("leak", message))
    });
    let measured = strong
        .into_iter()
        .filter(|(_, name)| !made_from_target.contains(name))
        .map(|(score, name)| {
            let evidence = format!(
                "alone, it predicts `{target}` with {} {score:.3} on rows it has not seen",
                metric.title()
            );
            let advice =
                "If it is known only once the answer is, the scores are too good to be true.";
            if score >= leaks {
                (
                    name,
                    Note::warning(
                        "leak",
                        format!("`{name}` nearly gives the target away: {evidence}. {advice}"),
                    ),
                )
            } else {
                (
                    name,
                    Note::info(
                        "dominant_column",
                        format!("Much rests on `{name}`: {evidence}. {advice}"),
                    ),
                )
            }
        });
    let with_fix = |(name, note): (&String, Note)| Note {
        fix: features.without(std::slice::from_ref(name)),
        ..note
    };
    derived
        .chain(measured)
        .take(MOST_NOTES)
        .map(with_fix)
        .collect()
}

/// Whether the column needs the raw target, or the step that derives the target.
fn is_made_from(prepared: &Prepared, column: &str, target: &str) -> bool {
    let lineage = Lineage::of(&prepared.resolved, [column]);
    match Lineage::of(&prepared.resolved, [target]).steps.last() {
        Some(step) => lineage.steps.contains(step),
        None => lineage.columns.contains(&target),
    }
}

/// Shuffled within each class, and with the classes as even as they can be, so that alternate rows make two fair halves.
fn sample(data: &Dataset, rows: &[u32]) -> Option<Vec<u32>> {
    let mut random = Random::new(data.seed, Purpose::Sample);
    let classes = data.target.classes;
    let mut strata = vec![Vec::new(); classes.max(1)];
    rows.iter().for_each(|&row| {
        strata[if classes == 0 {
            0
        } else {
            data.target.values[row as usize] as usize
        }]
        .push(row)
    });
    strata.retain(|stratum| stratum.len() >= FEWEST_IN_CLASS);
    let share = (SAMPLE / strata.len().max(1)).max(FEWEST_IN_CLASS);
    for stratum in &mut strata {
        *stratum = random.sample(stratum, share);
        random.shuffle(stratum);
    }
    Some(strata.concat()).filter(|rows| rows.len() >= FEWEST_ROWS && strata.len() >= classes.min(2))
}

fn score_alone(
    values: &Values,
    data: &Dataset,
    rows: &[u32],
    positive: Option<usize>,
    metric: Metric,
    watch: &Watch,
) -> Option<f64> {
    let classes = data.target.classes;
    let target = Target {
        values: data.target.at(rows),
        classes,
        weights: ClassWeights::Equal,
    };
    let lone = Dataset {
        features: vec![values::take(values, rows)],
        target,
        seed: data.seed,
    };
    let (train, held_out): (Vec<u32>, Vec<u32>) =
        (0..rows.len() as u32).partition(|row| row % 2 == 0);
    let training = Training::new(&lone, &train);
    let fit = training
        .fit(Settings::Forest(PROBE), &watch.part(0.0))
        .ok()?;
    let predictions = Compiled::new(&fit.predictor, &training.encodings, classes)
        .predict_here(&training.columns, &held_out);
    let judge = Judge {
        classes,
        positive,
        threshold: None,
    };
    let by_tree = judge.score(metric, &lone.target.at(&held_out), &predictions)?;
    match &lone.features[0] {
        // A tree's steps fall short of a straight line where the values have long tails.
        Values::Numbers(numbers) if classes == 0 => {
            Some(by_tree.max(squared_correlation(numbers, &lone.target.values)))
        }
        // On few rows, a tree's threshold may miss the place where the classes part.
        Values::Numbers(numbers) if classes == 2 => {
            let as_scores = Predictions {
                width: 2,
                values: numbers
                    .iter()
                    .flat_map(|&number| [number.max(f64::MIN); 2])
                    .collect(),
            };
            let by_order = judge.score(metric, &lone.target.values, &as_scores)?;
            Some(by_tree.max(by_order).max(1.0 - by_order))
        }
        _ => Some(by_tree),
    }
}

fn squared_correlation(numbers: &[f64], truth: &[f64]) -> f64 {
    let known: Vec<f64> = numbers
        .iter()
        .copied()
        .filter(|number| !number.is_nan())
        .collect();
    let x = Moments::of(&known);
    let y = Moments::of(truth);
    let products: f64 = numbers
        .iter()
        .zip(truth)
        .map(|(&number, &actual)| x.standardise(number) * y.standardise(actual))
        .sum();
    products * products / (known.len().max(1) as f64 * truth.len() as f64)
}
