//! Taking the hour, weekday, month and year out of datetimes.

use std::sync::Arc;

use chrono::{DateTime, Datelike, NaiveDateTime, Timelike};
use tablab_format::model::DatePart;

use crate::base::{FittedTransformer, TrainingRows, Transformer};
use crate::dataset::{FeatureBlock, MISSING_CODE};
use crate::error::FitError;
use crate::progress::Progress;

/// Replaces one dense feature, of seconds since 1970, with those of its parts that vary in the
/// training rows. The weekday is a category, and the others are numbers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct DateParts {
    /// The index of the datetime among the features.
    pub feature: usize,
}

#[derive(Debug, Clone, PartialEq)]
pub struct FittedDateParts {
    pub feature: usize,
    pub parts: Vec<DatePart>,
}

impl DateParts {
    /// Fits on the datetimes of the training rows, where NaN is missing. It keeps at least one
    /// part.
    pub fn fit_seconds(self, seconds: impl Iterator<Item = f64>) -> FittedDateParts {
        let mut known = seconds.filter_map(datetime);
        let mut varies = [false; DatePart::ALL.len()];
        if let Some(first) = known.next() {
            let first = DatePart::ALL.map(|part| extract(first, part));
            for other in known {
                for (index, part) in DatePart::ALL.into_iter().enumerate() {
                    varies[index] |= extract(other, part) != first[index];
                }
                if !varies.contains(&false) {
                    break;
                }
            }
        }
        let flagged = DatePart::ALL.into_iter().zip(varies);
        let mut parts: Vec<DatePart> = flagged
            .filter_map(|(part, varies)| varies.then_some(part))
            .collect();
        if parts.is_empty() {
            parts.push(DatePart::Hour);
        }
        FittedDateParts {
            feature: self.feature,
            parts,
        }
    }
}

impl Transformer for DateParts {
    fn fit(
        &self,
        training: TrainingRows,
        _: &Progress,
    ) -> Result<Arc<dyn FittedTransformer>, FitError> {
        let feature = &training.features[self.feature];
        let seconds = training.rows.iter().map(|&row| feature.value(row));
        Ok(Arc::new(self.fit_seconds(seconds)))
    }
}

impl FittedTransformer for FittedDateParts {
    fn transform(&self, features: &[FeatureBlock]) -> Vec<FeatureBlock> {
        let mut features = features.to_vec();
        if let FeatureBlock::Dense(seconds) = &features[self.feature] {
            let parts = self.expand(seconds.as_slice());
            features.splice(self.feature..=self.feature, parts);
        }
        features
    }
}

impl FittedDateParts {
    /// The calendar is the slow step, so each row is converted once for all its parts.
    fn expand(&self, seconds: &[f64]) -> Vec<FeatureBlock> {
        let mut columns = vec![vec![f64::NAN; seconds.len()]; self.parts.len()];
        for (row, &seconds) in seconds.iter().enumerate() {
            let Some(datetime) = datetime(seconds) else {
                continue;
            };
            for (column, &part) in columns.iter_mut().zip(&self.parts) {
                column[row] = f64::from(extract(datetime, part));
            }
        }
        let to_block = |(column, &part): (Vec<f64>, &DatePart)| match part {
            DatePart::Weekday => weekdays(&column),
            _ => FeatureBlock::dense(column),
        };
        columns.into_iter().zip(&self.parts).map(to_block).collect()
    }
}

fn weekdays(days: &[f64]) -> FeatureBlock {
    let code = |day: &f64| {
        if day.is_nan() {
            MISSING_CODE
        } else {
            *day as u32
        }
    };
    let levels = DatePart::WEEKDAYS.map(str::to_owned).to_vec();
    FeatureBlock::categorical(days.iter().map(code).collect(), levels)
}

fn datetime(seconds: f64) -> Option<NaiveDateTime> {
    let whole = (!seconds.is_nan()).then_some(seconds.floor() as i64)?;
    Some(DateTime::from_timestamp(whole, 0)?.naive_utc())
}

/// A weekday counts from Monday as 0.
fn extract(datetime: NaiveDateTime, part: DatePart) -> i32 {
    match part {
        DatePart::Hour => datetime.hour() as i32,
        DatePart::Weekday => datetime.weekday().num_days_from_monday() as i32,
        DatePart::Month => datetime.month() as i32,
        DatePart::Year => datetime.year(),
    }
}
