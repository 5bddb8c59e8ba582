//! Which parts of a datetime a learner gets, and whether it gets the trend.

use std::collections::BTreeSet;
use std::ops::Range;

use tablab_format::learner::Capabilities;
use tablab_format::model::DatePart;
use tablab_format::note::Note;
use tablab_learn::transformers::date_parts::DateParts;
use tablab_table::Column;

use crate::text;

const HOUR: f64 = 3600.0;
const DAY: f64 = 24.0 * HOUR;
/// A few dates say little of a trend, and may be just the days of one week.
const MIN_DATES: usize = 10;
/// Within one day the hour carries the trend, and holds on other days too.
const SPAN_OF_HOURS: Range<f64> = 3.0 * HOUR..DAY;
/// Over a longer time, trees follow a trend by the month and the year. Unlike the trend, those also
/// tell them the season of a later date.
const MAX_TREND_SPAN_FOR_TREES: f64 = 180.0 * DAY;

pub struct DatetimeUse {
    pub parts: Vec<DatePart>,
    pub has_trend: bool,
}

impl DatetimeUse {
    /// This is settled once, on all the training `rows`, so that every fold has the same features.
    /// It learns nothing of the target.
    pub fn new(column: &Column, rows: &[u32], is_months: bool, learner: Capabilities) -> Self {
        // A learner that chooses its members has trees and others among them, so it gets all.
        let keeps_parts = learner.has_trees || learner.chooses_members;
        let seconds = || {
            rows.iter()
                .filter_map(|&row| column.number_at(row as usize))
        };
        let mut parts = Self::without_trend(column, rows).parts;
        let span = seconds().fold(f64::MIN, f64::max) - seconds().fold(f64::MAX, f64::min);
        let has_trend = has_many_values(seconds())
            && !SPAN_OF_HOURS.contains(&span)
            && (!learner.has_trees || span < MAX_TREND_SPAN_FOR_TREES);
        // A part that never comes round again is the trend once more, but one that falls back.
        let repeats_trend = |part: &DatePart| match part {
            DatePart::Hour => span < DAY,
            DatePart::Weekday => span < 7.0 * DAY,
            DatePart::Month => span < 365.0 * DAY,
            DatePart::Year => true,
        };
        parts.retain(|part| keeps_parts || !has_trend || !repeats_trend(part));
        parts.retain(|part| !is_months || *part != DatePart::Weekday);
        Self { parts, has_trend }
    }

    /// The parts that vary.
    pub fn without_trend(column: &Column, rows: &[u32]) -> Self {
        let seconds = rows
            .iter()
            .filter_map(|&row| column.number_at(row as usize));
        Self {
            parts: DateParts { feature: 0 }.fit_seconds(seconds).parts,
            has_trend: false,
        }
    }

    pub fn note(&self, name: &str) -> Note {
        let mut uses: Vec<&str> = self.parts.iter().map(|part| part.name()).collect();
        uses.extend(self.has_trend.then_some("trend over time"));
        let uses = text::list(&uses, "and");
        let message = format!("The datetime `{name}` is used as its {uses}.");
        Note::info("datetime_parts", message)
    }
}

fn has_many_values(mut values: impl Iterator<Item = f64>) -> bool {
    let mut seen = BTreeSet::new();
    values.any(|value| seen.insert(value.to_bits()) && seen.len() >= MIN_DATES)
}
