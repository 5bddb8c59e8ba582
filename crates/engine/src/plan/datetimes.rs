//! Which parts of a datetime a learner gets, and whether it gets the trend.

use tablab_format::model::DatePart;
use tablab_format::note::Note;
use tablab_learn::transformers::date_parts::DateParts;
use tablab_table::Column;

use crate::text;

const DAY: f64 = 86_400.0;
/// Over a week or less, a trend cannot be told from the effect of the hour or the weekday.
const MIN_TREND_SPAN: f64 = 7.0 * DAY;
/// Over a longer time, trees follow a trend by the month and the year. Unlike the trend, those also
/// tell them the season of a later date.
const MAX_TREND_SPAN_FOR_TREES: f64 = 180.0 * DAY;
/// Over less than a year, a straight line in the month is the trend again, but one that falls back
/// each January.
const MIN_SPAN_FOR_MONTH: f64 = 365.0 * DAY;

pub struct DatetimeUse {
    pub parts: Vec<DatePart>,
    pub has_trend: bool,
}

impl DatetimeUse {
    /// This is settled once, on all the training `rows`, so that every fold has the same features.
    /// It learns nothing of the target.
    pub fn new(column: &Column, rows: &[u32], is_months: bool, for_trees: bool) -> Self {
        let seconds = || {
            rows.iter()
                .filter_map(|&row| column.number_at(row as usize))
        };
        let mut parts = DateParts { feature: 0 }.fit_seconds(seconds()).parts;
        let span = seconds().fold(f64::MIN, f64::max) - seconds().fold(f64::MAX, f64::min);
        let has_trend = span > MIN_TREND_SPAN && (!for_trees || span < MAX_TREND_SPAN_FOR_TREES);
        let trend_replaces_parts = has_trend && !for_trees;
        parts.retain(|part| match part {
            DatePart::Hour => true,
            DatePart::Weekday => !is_months,
            DatePart::Month => !trend_replaces_parts || span >= MIN_SPAN_FOR_MONTH,
            DatePart::Year => !trend_replaces_parts,
        });
        Self { parts, has_trend }
    }

    pub fn note(&self, name: &str) -> Note {
        let mut uses: Vec<&str> = self.parts.iter().map(|part| part.name()).collect();
        uses.extend(self.has_trend.then_some("trend over time"));
        let uses = text::list(&uses, "and");
        let message = format!("The datetime `{name}` is used as its {uses}.");
        Note::info("datetime_parts", message)
    }
}
