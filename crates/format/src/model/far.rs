//! The values that lie far outside what a model was trained on.

use std::ops::RangeInclusive;

use super::{Encoding, Feature, Model, RawColumn, ResolvedStep};
use crate::schema::ColumnType;

/// Ends the name of the column that training derives for a datetime's trend.
pub const TREND_SUFFIX: &str = " (trend)";
/// Evenly spread dates lie within 1.7 standard deviations of their mean, so this is about one whole
/// span beyond them.
const FAR_TREND_SCORE: f64 = 5.2;

/// The values of a number that are not far outside training.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct NearRange {
    pub column: String,
    /// Else it is a raw column, to be checked before the steps.
    pub is_derived: bool,
    pub bounds: RangeInclusive<f64>,
    /// The column that the user knows it by.
    pub source: String,
    /// What to say of a value out of bounds, after the name of `source`.
    pub remark: String,
}

impl Model {
    /// The column that a feature stands for: its own, or for a trend the datetime.
    pub fn source_column<'a>(&self, feature: &'a Feature) -> &'a str {
        let derives_it_from = |source: &str, step: &ResolvedStep| {
            step.derive.as_ref() == Some(&feature.column) && step.expr.columns() == [source]
        };
        let is_source = |source: &&str| self.steps.iter().any(|step| derives_it_from(source, step));
        let source = feature.column.strip_suffix(TREND_SUFFIX).filter(is_source);
        source.unwrap_or(&feature.column)
    }

    /// Whether a row that lacks this feature gets a note, as no training row did. A datetime is
    /// noted for its first feature alone.
    pub fn notes_missing(&self, index: usize) -> bool {
        let feature = &self.features[index];
        let source = self.source_column(feature);
        let previous = self.features[..index].last();
        let is_first = previous.is_none_or(|previous| self.source_column(previous) != source);
        is_first && feature.encoding.n_missing() == 0
    }

    /// One for each raw number, measurement and trend that a prediction needs.
    pub fn near_ranges(&self) -> Vec<NearRange> {
        let of_columns = self.columns.iter().filter_map(of_column);
        let of_trends = self
            .features
            .iter()
            .filter_map(|feature| self.of_trend(feature));
        of_columns.chain(of_trends).collect()
    }

    fn of_trend(&self, feature: &Feature) -> Option<NearRange> {
        let source = self.source_column(feature);
        let Encoding::Number { mean, scale, .. } = feature.encoding else {
            return None;
        };
        (source != feature.column).then(|| NearRange {
            column: feature.column.clone(),
            is_derived: true,
            bounds: mean - FAR_TREND_SCORE * scale..=mean + FAR_TREND_SCORE * scale,
            source: source.to_owned(),
            remark: "is far outside the dates in training".to_owned(),
        })
    }
}

/// A number is far outside if it is further from the range than the range is wide.
fn of_column(RawColumn { spec, profile }: &RawColumn) -> Option<NearRange> {
    let [low, .., high] = profile.as_ref()?.edges[..] else {
        return None;
    };
    let rounded = |bound: f64| format!("{bound:.5e}").parse().unwrap_or(bound);
    let range = format!("{} to {}", rounded(low), rounded(high));
    Some(NearRange {
        column: spec.name.clone(),
        // A measurement is a number once its step has run.
        is_derived: spec.kind != ColumnType::Number,
        bounds: (low - (high - low)).max(f64::MIN)..=(high + (high - low)).min(f64::MAX),
        source: spec.name.clone(),
        remark: format!("is far outside the training range of {range}"),
    })
}
