//! Infers a column's type, decimal mark and date order. The user's options come first, then the
//! column's own values, then the locale of the rest of the file.

use tablab_format::fix::Fix;
use tablab_format::note::Note;
use tablab_format::recipe::{ColumnOptions, DataOptions, MissingMarks};
use tablab_format::schema::{ColumnSpec, ColumnType, DateOrder, DecimalMark};

use super::type_counts::TypeCounts;
use crate::message::quote_text;

/// A column stays one of numbers or dates with up to one invalid cell in this many, or a single one
/// in half as many.
const INVALID_ONE_IN: usize = 20;
/// More different words than this are codes, such as invoice numbers of which some have a letter.
const MAX_DISTINCT_INVALID: usize = 20;

pub(super) fn column_type(type_counts: &TypeCounts) -> ColumnType {
    let filled = type_counts.filled();
    let prevails = |count: usize| {
        let invalid = filled - count;
        count > 0
            && are_strays(invalid, filled)
            && (type_counts.distinct_words <= MAX_DISTINCT_INVALID || invalid <= filled / 1000)
    };
    match () {
        () if prevails(type_counts.numbers) && !holds_identifiers(type_counts) => {
            ColumnType::Number
        }
        () if prevails(type_counts.dates) => ColumnType::Datetime,
        () => ColumnType::Category,
    }
}

/// Whether so few of a column's cells leave it one of numbers or dates.
pub(super) fn are_strays(invalid: usize, filled: usize) -> bool {
    invalid <= filled / INVALID_ONE_IN || invalid == 1 && filled >= INVALID_ONE_IN / 2
}

/// A long whole number among fractions is just a large measurement.
pub(super) fn holds_identifiers(type_counts: &TypeCounts) -> bool {
    type_counts.padded.any() || type_counts.long.any() && type_counts.decimal().is_none()
}

/// How a file writes its values, for the columns that leave it open.
#[derive(Clone, Copy, Default)]
pub(super) struct Locale {
    pub decimal: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    pub semicolons: bool,
}

impl Locale {
    /// What all the columns that show a convention agree on.
    pub fn of<'a>(
        columns: impl Iterator<Item = (ColumnType, &'a TypeCounts)> + Clone,
        semicolons: bool,
    ) -> Self {
        fn agreed<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Option<T> {
            values
                .next()
                .filter(|first| values.all(|other| other == *first))
        }
        let of_kind = |wanted: ColumnType| {
            columns
                .clone()
                .filter(move |(kind, _)| *kind == wanted)
                .map(|(_, found)| found)
        };
        Self {
            decimal: agreed(of_kind(ColumnType::Number).filter_map(TypeCounts::decimal)),
            date_order: agreed(of_kind(ColumnType::Datetime).filter_map(TypeCounts::date_order)),
            semicolons,
        }
    }
}

/// Puts in what the user set, for this column or for all.
pub(super) fn with_overrides(
    mut spec: ColumnSpec,
    own: Option<&ColumnOptions>,
    options: &DataOptions,
) -> ColumnSpec {
    match spec.kind {
        ColumnType::Number => spec.decimal = own.and_then(|own| own.decimal).or(options.decimal),
        ColumnType::Datetime => {
            spec.date_order = own.and_then(|own| own.date_order).or(options.date_order)
        }
        ColumnType::Category => {}
    }
    let given = options.missing_marks();
    let trained = MissingMarks::from_field(spec.missing.as_deref());
    let mut also = trained.also.to_vec();
    also.retain(|mark| !given.also.contains(mark));
    also.extend_from_slice(given.also);
    let marks = MissingMarks {
        instead: given.instead.or(trained.instead),
        also: &also,
    };
    spec.missing = marks.to_field();
    spec
}

/// Fills in the convention that `spec` needs and does not have, with a note if that takes a guess.
pub(super) fn resolve_locale(
    spec: &mut ColumnSpec,
    type_counts: &TypeCounts,
    locale: Locale,
) -> Option<Note> {
    match spec.kind {
        ColumnType::Number if spec.decimal.is_none() => resolve_decimal(spec, type_counts, locale),
        ColumnType::Datetime if spec.date_order.is_none() => {
            resolve_date_order(spec, type_counts, locale)
        }
        _ => None,
    }
}

fn resolve_decimal(
    spec: &mut ColumnSpec,
    type_counts: &TypeCounts,
    locale: Locale,
) -> Option<Note> {
    spec.decimal = type_counts.decimal().or(locale.decimal);
    if !type_counts.is_ambiguous(ColumnType::Number) {
        return None;
    }
    let has_commas = type_counts.ambiguous_comma.any();
    let mark = *spec
        .decimal
        .get_or_insert(if locale.semicolons && has_commas {
            DecimalMark::Comma
        } else {
            DecimalMark::Point
        });
    // Three digits after a point are everyday, and worth a word only in a locale of decimal commas.
    if mark == DecimalMark::Point && !has_commas && (!locale.semicolons || locale.decimal.is_some())
    {
        return None;
    }
    let sign = if has_commas { "comma" } else { "point" };
    let other = if mark == DecimalMark::Point {
        DecimalMark::Comma
    } else {
        DecimalMark::Point
    };
    let role = if has_commas == (mark == DecimalMark::Comma) {
        "the decimal mark"
    } else {
        "a thousands mark"
    };
    let example = if has_commas {
        &type_counts.ambiguous_comma.example
    } else {
        &type_counts.ambiguous_point.example
    };
    let example = if example.is_empty() {
        "its numbers".to_owned()
    } else {
        quote_text(example)
    };
    let message = format!(
        "In `{}`, the {sign} in {example} could mark decimals or thousands. It was read as {role}; \
         set `decimal` if that is wrong.",
        spec.name
    );
    let note = if locale.decimal.is_some() {
        Note::info
    } else {
        Note::warning
    }("ambiguous_numbers", message);
    Some(note.with_fix(Fix::SetDecimal {
        column: spec.name.clone(),
        to: other,
    }))
}

fn resolve_date_order(
    spec: &mut ColumnSpec,
    type_counts: &TypeCounts,
    locale: Locale,
) -> Option<Note> {
    spec.date_order = type_counts.date_order();
    if !type_counts.is_ambiguous(ColumnType::Datetime) {
        // Orders that tie and yet all have mismatches mean a mixed column, of which the notes will
        // speak.
        spec.date_order = spec.date_order.or(type_counts
            .best_orders()
            .into_iter()
            .find(|&order| type_counts.mismatches[order as usize].any()));
        return None;
    }
    let orders = type_counts.best_orders();
    let example = &type_counts.ambiguous_dates.example;
    // Only America puts the month first, and it writes slashes and uses no semicolons.
    let usual = if example.contains('/') && !locale.semicolons {
        DateOrder::MonthFirst
    } else {
        DateOrder::DayFirst
    };
    let order = locale
        .date_order
        .into_iter()
        .chain([usual])
        .find(|order| orders.contains(order))
        .unwrap_or(orders[0]);
    spec.date_order = Some(order);
    let other = orders.into_iter().find(|&other| other != order)?;
    let message = format!(
        "In `{}`, a date such as {} could have the {2} or the {3} first. The {2} was taken to be \
         first; set `date_order` if that is wrong.",
        spec.name,
        quote_text(example),
        first_part(order),
        first_part(other),
    );
    let note = if locale.date_order == Some(order) {
        Note::info
    } else {
        Note::warning
    }("ambiguous_dates", message);
    Some(note.with_fix(Fix::SetDateOrder {
        column: spec.name.clone(),
        to: other,
    }))
}

pub(super) fn first_part(order: DateOrder) -> &'static str {
    match order {
        DateOrder::DayFirst => "day",
        DateOrder::MonthFirst => "month",
        DateOrder::YearFirst => "year",
    }
}
