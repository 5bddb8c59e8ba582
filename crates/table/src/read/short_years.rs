//! Warns of two-digit years that land in the future, as `25/03/55` does.

use tablab_format::fix::Fix;
use tablab_format::note::Note;
use tablab_format::schema::{ColumnSpec, DateOrder};

use super::names::name_words;
use crate::column::Column;
use crate::message::{quote_text, sql_name};
use crate::value::datetime::{ORDERS, ParsedDatetime, year_of};

/// The reader has no clock, so that a file always gives the same notes. Raise this with each
/// release.
const PRESENT_YEAR: i32 = 2026;
/// Plans and contracts run this far ahead.
const YEARS_AHEAD: i32 = 10;

const PAST_WORDS: [&str; 9] = [
    "birth",
    "born",
    "dob",
    "geburt",
    "naissance",
    "nacimiento",
    "hire",
    "founded",
    "built",
];
const FUTURE_WORDS: [&str; 7] = [
    "expir", "matur", "due", "until", "deadline", "retire", "forecast",
];

/// For each date order, the latest year after the present that was written with two digits.
#[derive(Clone, Default)]
pub(super) struct ShortYears([Option<(i32, String)>; 3]);

impl ShortYears {
    pub fn add(&mut self, date: &ParsedDatetime, text: &str) {
        if !date.short_year {
            return;
        }
        for (latest, order) in self.0.iter_mut().zip(ORDERS) {
            let year = date.value(order).map_or(0, year_of);
            if year > latest.as_ref().map_or(PRESENT_YEAR, |(year, _)| *year) {
                *latest = Some((year, text.to_owned()));
            }
        }
    }

    pub fn note(&self, spec: &ColumnSpec, column: &Column) -> Option<Note> {
        let Column::Datetime(dates) = column else {
            return None;
        };
        let order = spec.date_order.unwrap_or(DateOrder::MonthFirst);
        let (year, example) = self.0[order as usize].as_ref()?;
        let words = name_words(&spec.name);
        let is_named = |stems: &[&str]| {
            words
                .iter()
                .any(|word| stems.iter().any(|stem| word.starts_with(stem)))
        };
        // Years on both sides of 68 and 69 are one run that was cut in two.
        let is_cut = dates.iter().flatten().any(|date| year_of(date) < 1980);
        let is_far = *year > PRESENT_YEAR + YEARS_AHEAD && !is_named(&FUTURE_WORDS);
        if !is_far && !is_cut && !is_named(&PAST_WORDS) {
            return None;
        }
        let message = format!(
            "In `{}`, {} has a two-digit year and was read as {year}, which is in the future. If \
             {} is meant, move the dates after {PRESENT_YEAR} back a century.",
            spec.name,
            quote_text(example),
            year - 100,
        );
        let name = sql_name(&spec.name);
        let fix = Fix::ReplaceColumn {
            label: format!("Move dates after {PRESENT_YEAR} back a century"),
            column: spec.name.clone(),
            sql: format!(
                "IF(YEAR({name}) > {PRESENT_YEAR}, TIMESTAMPADD(YEAR, -100, {name}), {name})"
            ),
        };
        Some(Note::warning("two_digit_years", message).with_fix(fix))
    }
}
