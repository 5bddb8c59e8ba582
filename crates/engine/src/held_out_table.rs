//! Reading held-out predictions back from their table, to score any of its rows.

use tablab_format::metric::Metric;
use tablab_format::note::InputError;
use tablab_format::report::{ClassCurves, Metrics};
use tablab_learn::dataset::Predictions;
use tablab_learn::metrics::curves::class_curves;
use tablab_learn::metrics::{Evaluator, uses_threshold};
use tablab_table::{Column, Table};

use crate::columns;
use crate::output_columns::input_columns;

/// `row`, `fold`, `actual` and `predicted`.
const LEADING_COLUMNS: usize = 4;
/// More would push the user's own columns out of sight, so they go last.
const MAX_LEADING_PROBABILITIES: usize = 3;

/// A table from [`held_out_predictions`](crate::held_out_predictions), or some of its rows.
pub struct HeldOutTable<'a> {
    pub table: &'a Table,
    /// Empty for regression.
    pub classes: &'a [String],
    /// Of two classes.
    pub positive: Option<usize>,
    /// A value, or the index of a class.
    pub actual: Vec<f64>,
    pub predicted: Vec<f64>,
    /// Each class's probabilities, or the predicted values alone.
    outputs: Vec<Vec<f64>>,
}

impl<'a> HeldOutTable<'a> {
    pub fn new(
        table: &'a Table,
        classes: &'a [String],
        positive: Option<&str>,
    ) -> Result<Self, InputError> {
        // Classes may differ only in case, which `Table::find` passes over.
        let column = |name: &str| {
            let index = table.names().iter().position(|own| own == name);
            let missing = || InputError::new(format!("The predictions have no column `{name}`."));
            index.map(|at| &table.columns()[at]).ok_or_else(missing)
        };
        let values = |name: &str| match classes {
            [] => Ok(columns::numbers(column(name)?)),
            _ => class_indices(column(name)?, classes),
        };
        let predicted = values("predicted")?;
        let probabilities = |class| Ok(columns::numbers(column(&format!("p_{class}"))?));
        let outputs: Result<_, InputError> = match classes {
            [] => Ok(vec![predicted.clone()]),
            _ => classes.iter().map(probabilities).collect(),
        };
        Ok(Self {
            table,
            classes,
            positive: classes.iter().position(|own| Some(&own[..]) == positive),
            actual: values("actual")?,
            predicted,
            outputs: outputs?,
        })
    }

    pub fn all_rows(&self) -> Vec<u32> {
        Vec::from_iter(0..self.table.rows() as u32)
    }

    pub fn probability(&self, row: usize, class: usize) -> f64 {
        self.outputs[class][row]
    }

    /// The residual, or for classes the probability that went to the wrong ones.
    pub fn error(&self, row: usize) -> f64 {
        match self.classes {
            [] => self.actual[row] - self.predicted[row],
            _ => 1.0 - self.probability(row, self.actual[row] as usize),
        }
    }

    /// The table with an `error` after `predicted`. Wrong classes come first, then large errors.
    pub fn worst_first(&self) -> Result<Table, InputError> {
        let errors = Vec::from_iter((0..self.table.rows()).map(|row| self.error(row)));
        let is_wrong = |row: usize| self.actual[row] != self.predicted[row];
        let mut order = self.all_rows();
        order.sort_by_key(|&row| {
            // The bits of a number that is not negative rise with it.
            let size = errors[row as usize].abs().to_bits();
            std::cmp::Reverse((is_wrong(row as usize), size))
        });

        let column = Column::from_numbers(errors.iter().copied().map(Some));
        let error = [("error".to_owned(), column)];
        let mut columns = input_columns(self.table, &error);
        if self.classes.len() > MAX_LEADING_PROBABILITIES {
            columns[LEADING_COLUMNS..].rotate_left(self.classes.len());
        }
        columns.splice(LEADING_COLUMNS..LEADING_COLUMNS, error);
        Ok(Table::new(columns).map_err(InputError::new)?.take(&order))
    }

    /// Counts by actual class, then by predicted class.
    pub fn confusion(&self, rows: &[u32]) -> Vec<Vec<usize>> {
        let n_classes = self.classes.len();
        let mut counts = vec![vec![0; n_classes]; n_classes];
        for &row in rows.iter().filter(|_| n_classes > 0) {
            let actual = self.actual[row as usize] as usize;
            counts[actual][self.predicted[row as usize] as usize] += 1;
        }
        counts
    }

    /// The metrics that have a value on these rows. Recall has none without a positive row.
    pub fn scores(&self, rows: &[u32], metrics: &[Metric]) -> Metrics {
        let evaluator = Evaluator {
            n_classes: self.classes.len(),
            positive: self.positive,
            threshold: None,
        };
        let (y_true, predictions) = self.predictions(rows);
        // The table's own classes, as each fold may have had its own threshold.
        let confusion = self.confusion(rows);
        let score = |&metric: &Metric| {
            let score = match self.fraction(metric, &confusion) {
                Some((_, 0)) => None,
                _ if uses_threshold(metric) => evaluator.score_confusion(metric, &confusion),
                _ => evaluator.score(metric, &y_true, &predictions),
            };
            Some((metric, score?))
        };
        metrics.iter().filter_map(score).collect()
    }

    /// The numerator and the denominator of a metric that is a share of some rows.
    pub fn fraction(&self, metric: Metric, confusion: &[Vec<usize>]) -> Option<(usize, usize)> {
        let of_actual = |class: usize| (confusion[class][class], confusion[class].iter().sum());
        match metric {
            Metric::Accuracy => {
                let right = (0..confusion.len()).map(|class| confusion[class][class]);
                Some((right.sum(), confusion.iter().flatten().sum()))
            }
            Metric::Recall => self.positive.map(of_actual),
            Metric::Specificity => self.positive.map(|positive| of_actual(1 - positive)),
            Metric::Precision => self.positive.map(|positive| {
                let predicted = confusion.iter().map(|row| row[positive]);
                (confusion[positive][positive], predicted.sum())
            }),
            _ => None,
        }
    }

    /// The positive class's.
    pub fn curves(&self) -> Result<ClassCurves, InputError> {
        let needs_two = || InputError::new("A threshold needs two classes.");
        let positive = self.positive.ok_or_else(needs_two)?;
        let (y_true, predictions) = self.predictions(&self.all_rows());
        let name = &self.classes[positive];
        Ok(class_curves(name, positive, &y_true, &predictions))
    }

    fn predictions(&self, rows: &[u32]) -> (Vec<f64>, Predictions) {
        let y_true = rows.iter().map(|&row| self.actual[row as usize]);
        let outputs = |&row: &u32| self.outputs.iter().map(move |own| own[row as usize]);
        let values = rows.iter().flat_map(outputs).collect();
        let predictions = Predictions::from_rows(self.outputs.len(), values);
        (y_true.collect(), predictions)
    }
}

fn class_indices(column: &Column, classes: &[String]) -> Result<Vec<f64>, InputError> {
    let numbers: Vec<Option<f64>> = classes.iter().map(|class| class.parse().ok()).collect();
    let index = |row| {
        let by_value = |value| numbers.iter().position(|&own| own == Some(value));
        let by_label = || {
            let label = column.text_at(row)?;
            classes.iter().position(|class| *class == label)
        };
        let found = column.number_at(row).and_then(by_value).or_else(by_label);
        let unknown = || InputError::new("The predictions are not of this model's classes.");
        found.map(|class| class as f64).ok_or_else(unknown)
    };
    (0..column.len()).map(index).collect()
}
