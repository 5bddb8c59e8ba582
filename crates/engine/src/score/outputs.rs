//! What some models give besides a prediction: intervals, or the scores of components.

use tablab_format::scoring::PredictionIntervals;
use tablab_learn::base::Intervals;
use tablab_learn::dataset::{FeatureBlock, Predictions};
use tablab_table::Column;

use super::scorer::Scorer;
use crate::output_columns::{NamedColumn, predicted_labels, probability_columns};

impl Scorer {
    /// Of two classes, they are of the positive one's probability.
    pub(super) fn intervals(
        &self,
        transformed: &[FeatureBlock],
        rows: &[u32],
    ) -> Option<Vec<PredictionIntervals>> {
        let of_row = |own: Intervals| {
            let [low, high] = own.confidence;
            let confidence = match self.model.target.positive {
                Some(0) => [1.0 - high, 1.0 - low],
                _ => own.confidence,
            };
            PredictionIntervals::new(confidence, own.prediction)
        };
        let intervals = self.estimator().intervals(transformed, rows)?;
        Some(intervals.into_iter().map(of_row).collect())
    }

    /// `label` names the column of predictions. Principal components have one each instead.
    pub(crate) fn prediction_columns(
        &self,
        predictions: &Predictions,
        label: &str,
    ) -> Vec<NamedColumn> {
        let numbers = |index| Column::from_numbers(predictions.column(index).map(Some));
        if let Some(n_components) = self.model.n_components() {
            let component = |index| (format!("PC{}", index + 1), numbers(index));
            return (0..n_components).map(component).collect();
        }
        let classes = &self.model.target.classes;
        if classes.is_empty() {
            return vec![(label.to_owned(), numbers(0))];
        }
        let labels = predicted_labels(predictions, classes, self.evaluator());
        let mut columns = vec![(label.to_owned(), Column::from_texts(labels.map(Some)))];
        if self.model.has_probabilities() {
            columns.extend(probability_columns(predictions, classes));
        }
        columns
    }

    /// How many columns scoring a file adds for this model, its `note` included.
    pub fn n_added_columns(&self) -> usize {
        let predictions = self.prediction_columns(&Predictions::zeros(0, 1), "");
        predictions.len() + self.interval_columns(&[]).len() + 1
    }

    /// Whether its predictions come with a confidence interval, and with a prediction interval.
    pub(super) fn kinds_of_interval(&self) -> [bool; 2] {
        let glm = self.estimator().glm();
        glm.map_or([false; 2], |glm| {
            [glm.has_intervals(), glm.has_prediction_intervals()]
        })
    }

    pub(super) fn interval_columns(&self, intervals: &[PredictionIntervals]) -> Vec<NamedColumn> {
        type Pick = fn(&PredictionIntervals) -> Option<[f64; 2]>;
        let kinds: [(&str, Pick); 2] = [
            ("confidence", |own| Some(own.confidence)),
            ("prediction", |own| own.prediction),
        ];
        let mut columns = Vec::new();
        for ((kind, pick), is_given) in kinds.into_iter().zip(self.kinds_of_interval()) {
            for (end, name) in ["low", "high"].into_iter().enumerate().filter(|_| is_given) {
                let values = intervals.iter().map(|own| Some(pick(own)?[end]));
                columns.push((format!("{kind}_{name}"), Column::from_numbers(values)));
            }
        }
        columns
    }
}
