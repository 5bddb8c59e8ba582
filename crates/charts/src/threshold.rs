//! Choosing a threshold: what each one flags, and what its errors cost.

use std::ops::RangeInclusive;

use tablab_format::figure::{
    AnnotatedFigure, Annotation, Axis, AxisScale, Figure, Mark, Plot, Series,
};
use tablab_format::report::{ClassCurves, ExperimentReport};

use crate::meaning::of_100;
use crate::{results, text};

/// The thresholds on offer, in hundredths. Those at the ends would flag every row, or none.
pub const PERCENTS: RangeInclusive<usize> = 1..=99;

/// What one error of each kind costs, in any unit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Costs {
    pub false_positive: f64,
    pub false_negative: f64,
}

impl Costs {
    /// The cheapest threshold, if the probabilities are calibrated.
    fn break_even(self) -> f64 {
        self.false_positive / (self.false_positive + self.false_negative)
    }
}

#[derive(Clone, Copy)]
struct Counts {
    true_positives: usize,
    false_positives: usize,
    false_negatives: usize,
    true_negatives: usize,
}

impl Counts {
    fn at(curves: &ClassCurves, percent: usize) -> Self {
        let counts = curves.by_threshold.get(percent).copied();
        let (true_positives, false_positives) = counts.unwrap_or_default();
        Self {
            true_positives,
            false_positives,
            false_negatives: curves.positives.saturating_sub(true_positives),
            true_negatives: curves.negatives.saturating_sub(false_positives),
        }
    }

    fn precision(self) -> Option<f64> {
        share(self.true_positives, self.false_positives)
    }

    fn recall(self) -> Option<f64> {
        share(self.true_positives, self.false_negatives)
    }

    fn cost(self, costs: Costs) -> f64 {
        self.false_positives as f64 * costs.false_positive
            + self.false_negatives as f64 * costs.false_negative
    }
}

fn share(count: usize, rest: usize) -> Option<f64> {
    (count + rest > 0).then(|| count as f64 / (count + rest) as f64)
}

fn probability(percent: usize) -> f64 {
    percent as f64 / 100.0
}

/// The threshold whose errors cost least. Of equals, the nearest to what theory gives.
pub fn cheapest(curves: &ClassCurves, costs: Costs) -> usize {
    let key = |percent: usize| {
        let distance = (probability(percent) - costs.break_even()).abs();
        (Counts::at(curves, percent).cost(costs), distance)
    };
    let cheaper = |best: usize, next: usize| if key(next) < key(best) { next } else { best };
    PERCENTS.fold(50, cheaper)
}

/// Precision, recall and cost at one threshold, in sentences.
pub fn summary(curves: &ClassCurves, target: &str, costs: Costs, percent: usize) -> String {
    let counts = Counts::at(curves, percent);
    let class = format!("{target} = {}", curves.class);
    let precision = match counts.precision() {
        Some(share) => format!(
            "Of 100 rows flagged, {} are {class} (precision).",
            of_100(share)
        ),
        None => "No row is flagged.".to_owned(),
    };
    let recall = counts.recall().map(|share| {
        format!(
            " Of 100 that are {class}, {} are flagged (recall).",
            of_100(share)
        )
    });
    format!(
        "{precision}{} {} and {} cost {}.",
        recall.unwrap_or_default(),
        text::counted(counts.false_positives, "false positive"),
        text::counted(counts.false_negatives, "false negative"),
        text::number(counts.cost(costs))
    )
}

fn line(name: &str, curves: &ClassCurves, value: &dyn Fn(Counts) -> Option<f64>) -> Series {
    let point = |percent| Some((probability(percent), value(Counts::at(curves, percent))?));
    Series::new(name, Mark::Line, PERCENTS.filter_map(point).collect())
}

fn against_threshold(title: &str, y: Axis, lines: Vec<Series>, percent: usize) -> AnnotatedFigure {
    let x = Axis::new("threshold", AxisScale::Unit);
    let figure = Figure::new(title, x, y, Plot::points(lines));
    AnnotatedFigure::from(figure).with(Annotation::VerticalLine {
        x: probability(percent),
        label: text::fixed(probability(percent), 2),
    })
}

pub fn rates(curves: &ClassCurves, percent: usize) -> AnnotatedFigure {
    let lines = vec![
        line("precision", curves, &Counts::precision),
        line("recall", curves, &Counts::recall),
    ];
    let y = Axis::new("share", AxisScale::Unit);
    against_threshold("Precision and recall by threshold", y, lines, percent)
}

pub fn cost(curves: &ClassCurves, costs: Costs, percent: usize) -> AnnotatedFigure {
    let lines = vec![line("", curves, &|counts| Some(counts.cost(costs)))];
    let mut chart = against_threshold("Cost by threshold", Axis::titled("cost"), lines, percent);
    chart.figure.caption = format!(
        "A false positive costs {} and a false negative {}. With calibrated probabilities, the \
         cheapest threshold would be {}.",
        text::number(costs.false_positive),
        text::number(costs.false_negative),
        text::number(costs.break_even())
    );
    chart
}

/// `classes` are the two, in the model's order.
pub fn confusion(curves: &ClassCurves, classes: &[String], percent: usize) -> Figure {
    let counts = Counts::at(curves, percent);
    let mut matrix = [
        vec![counts.true_negatives, counts.false_positives],
        vec![counts.false_negatives, counts.true_positives],
    ];
    if classes.first() == Some(&curves.class) {
        matrix.reverse();
        matrix.iter_mut().for_each(|row| row.reverse());
    }
    let caption = format!(
        "At a threshold of {}.",
        text::fixed(probability(percent), 2)
    );
    results::confusion_matrix(classes.to_vec(), &matrix).captioned(caption)
}

/// The share of all rows that is flagged, and the share of the positives among them.
fn gains(curves: &ClassCurves) -> Vec<(f64, f64)> {
    let prevalence = share(curves.positives, curves.negatives).unwrap_or(0.0);
    let point = |&(fpr, tpr): &(f64, f64)| (tpr * prevalence + fpr * (1.0 - prevalence), tpr);
    curves.roc.iter().map(point).collect()
}

const FLAGGED: &str = "share of rows flagged, likeliest first";

pub fn gain(reports: &[&ExperimentReport], class: Option<&str>) -> Option<Figure> {
    let titles = ["Cumulative gain", FLAGGED, "share of positives found"];
    let chance = |_: &ClassCurves| Series::new("chance", Mark::Guide, vec![(0.0, 0.0), (1.0, 1.0)]);
    results::curves(reports, class, titles, gains, chance)
}

pub fn lift(reports: &[&ExperimentReport], class: Option<&str>) -> Option<Figure> {
    /// The lift of the first few rows is mostly noise.
    const MIN_SHARE: f64 = 0.02;
    let lifts = |curves: &ClassCurves| {
        let gains = gains(curves)
            .into_iter()
            .filter(|point| point.0 >= MIN_SHARE);
        gains
            .map(|(flagged, found)| (flagged, found / flagged))
            .collect()
    };
    let titles = ["Lift", FLAGGED, "times as many positives as by chance"];
    let chance = |_: &ClassCurves| Series::new("chance", Mark::Guide, vec![(0.0, 1.0), (1.0, 1.0)]);
    let mut figure = results::curves(reports, class, titles, lifts, chance)?;
    figure.y.scale = AxisScale::Linear;
    Some(figure)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Positives score 0.2 and 0.8, and negatives 0.1, 0.3 and 0.4.
    fn curves() -> ClassCurves {
        let above = |scores: &[usize], percent| scores.iter().filter(|&&s| s >= percent).count();
        let counts = |percent| (above(&[20, 80], percent), above(&[10, 30, 40], percent));
        ClassCurves {
            class: "left".into(),
            positives: 2,
            negatives: 3,
            roc: vec![(0.0, 0.0), (0.0, 0.5), (2.0 / 3.0, 1.0), (1.0, 1.0)],
            precision_recall: Vec::new(),
            calibration: Vec::new(),
            by_threshold: (0..=100).map(counts).collect(),
        }
    }

    fn costs(false_positive: f64, false_negative: f64) -> Costs {
        Costs {
            false_positive,
            false_negative,
        }
    }

    #[test]
    fn the_cheapest_threshold_follows_the_costs() {
        assert_eq!(cheapest(&curves(), costs(1.0, 1.0)), 50);
        assert_eq!(cheapest(&curves(), costs(1.0, 3.0)), 20);
        assert_eq!(cheapest(&curves(), costs(1.0, 99.0)), 11);
    }

    #[test]
    fn the_summary_counts_both_errors() {
        assert_eq!(
            summary(&curves(), "status", costs(2.0, 5.0), 35),
            "Of 100 rows flagged, 50 are status = left (precision). Of 100 that are status = left, \
             50 are flagged (recall). 1 false positive and 1 false negative cost 7."
        );
        assert!(summary(&curves(), "y", costs(1.0, 1.0), 90).starts_with("No row is flagged."));
    }

    #[test]
    fn the_matrix_keeps_the_order_of_the_classes() {
        let figure = confusion(&curves(), &["left".into(), "stayed".into()], 25);
        let Plot::Matrix { values, .. } = figure.plot else {
            unreachable!()
        };
        assert_eq!(values, [[Some(1.0), Some(1.0)], [Some(2.0), Some(1.0)]]);
    }

    #[test]
    fn a_gain_is_at_the_share_of_all_rows() {
        let gains = gains(&curves());
        assert_eq!(gains[1], (0.2, 0.5));
        assert!((gains[2].0 - 0.8).abs() < 1e-12);
    }
}
