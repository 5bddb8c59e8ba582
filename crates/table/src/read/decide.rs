//! Gives a column its type, decimal mark and date order. The user's word comes first, then the column's own values,
//! then the custom of the rest of the file.

use tablab_format::fix::Fix;
use tablab_format::note::Note;
use tablab_format::recipe::{ColumnOptions, DataOptions};
use tablab_format::schema::{ColumnSpec, ColumnType, DateOrder, DecimalMark};

use super::evidence::Evidence;
use super::notes::shown;

/// A column stays one of numbers or dates with up to one stray cell in this many, or a single one in half as many.
const STRAY_ONE_IN: usize = 20;
/// More different words than this are codes, such as invoice numbers of which some have a letter.
const DIFFERENT_STRAYS: usize = 20;

pub(super) fn kind(evidence: &Evidence) -> ColumnType {
    let filled = evidence.filled();
    let prevails = |count: usize| {
        let strays = filled - count;
        let are_few = strays <= filled / STRAY_ONE_IN || strays == 1 && filled >= STRAY_ONE_IN / 2;
        count > 0
            && are_few
            && (evidence.different_words <= DIFFERENT_STRAYS || strays <= filled / 1000)
    };
    match () {
        () if prevails(evidence.numbers) && !holds_codes(evidence) => ColumnType::Number,
        () if prevails(evidence.dates) => ColumnType::Datetime,
        () => ColumnType::Category,
    }
}

/// A long whole number among fractions is just a large measurement.
pub(super) fn holds_codes(evidence: &Evidence) -> bool {
    evidence.padded.any() || evidence.long.any() && evidence.decimal().is_none()
}

/// How a file writes its values, for the columns that leave it open.
#[derive(Clone, Copy, Default)]
pub(super) struct Custom {
    pub decimal: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    pub semicolons: bool,
}

impl Custom {
    /// What all the columns that show a convention agree on.
    pub fn of<'a>(
        columns: impl Iterator<Item = (ColumnType, &'a Evidence)> + Clone,
        semicolons: bool,
    ) -> Self {
        fn agreed<T: PartialEq>(mut shown: impl Iterator<Item = T>) -> Option<T> {
            shown
                .next()
                .filter(|first| shown.all(|other| other == *first))
        }
        let of_kind = |wanted: ColumnType| {
            columns
                .clone()
                .filter(move |(kind, _)| *kind == wanted)
                .map(|(_, found)| found)
        };
        Self {
            decimal: agreed(of_kind(ColumnType::Number).filter_map(Evidence::decimal)),
            date_order: agreed(of_kind(ColumnType::Datetime).filter_map(Evidence::date_order)),
            semicolons,
        }
    }
}

/// Puts in what the user set, for this column or for all.
pub(super) fn overridden(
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
    spec.missing = options.missing.clone().or(spec.missing);
    spec
}

/// Fills in the convention that `spec` needs and does not have, with a note if that takes a guess.
pub(super) fn settle(spec: &mut ColumnSpec, evidence: &Evidence, custom: Custom) -> Option<Note> {
    match spec.kind {
        ColumnType::Number if spec.decimal.is_none() => settle_decimal(spec, evidence, custom),
        ColumnType::Datetime if spec.date_order.is_none() => settle_order(spec, evidence, custom),
        _ => None,
    }
}

fn settle_decimal(spec: &mut ColumnSpec, evidence: &Evidence, custom: Custom) -> Option<Note> {
    spec.decimal = evidence.decimal().or(custom.decimal);
    if !evidence.is_ambiguous(ColumnType::Number) {
        return None;
    }
    let has_commas = evidence.unsure_comma.any();
    let mark = *spec
        .decimal
        .get_or_insert(if custom.semicolons && has_commas {
            DecimalMark::Comma
        } else {
            DecimalMark::Point
        });
    // Three digits after a point are everyday, and worth a word only where commas are the custom.
    if mark == DecimalMark::Point && !has_commas && (!custom.semicolons || custom.decimal.is_some())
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
        &evidence.unsure_comma.example
    } else {
        &evidence.unsure_point.example
    };
    let example = if example.is_empty() {
        "its numbers".to_owned()
    } else {
        shown(example)
    };
    let message = format!(
        "In `{}`, the {sign} in {example} could mark decimals or thousands. It was read as {role}; set `decimal` if that is wrong.",
        spec.name
    );
    let note = if custom.decimal.is_some() {
        Note::info
    } else {
        Note::warning
    }("ambiguous_numbers", message);
    Some(note.with_fix(Fix::SetDecimal {
        column: spec.name.clone(),
        to: other,
    }))
}

fn settle_order(spec: &mut ColumnSpec, evidence: &Evidence, custom: Custom) -> Option<Note> {
    spec.date_order = evidence.date_order();
    if !evidence.is_ambiguous(ColumnType::Datetime) {
        // Orders that tie and yet all have misfits mean a mixed column, of which the notes will speak.
        spec.date_order = spec.date_order.or(evidence
            .best_orders()
            .into_iter()
            .find(|&order| evidence.misfits[order as usize].any()));
        return None;
    }
    let orders = evidence.best_orders();
    let example = &evidence.unsure_dates.example;
    // Only America puts the month first, and it writes slashes and uses no semicolons.
    let usual = if example.contains('/') && !custom.semicolons {
        DateOrder::MonthFirst
    } else {
        DateOrder::DayFirst
    };
    let order = custom
        .date_order
        .into_iter()
        .chain([usual])
        .find(|order| orders.contains(order))
        .unwrap_or(orders[0]);
    spec.date_order = Some(order);
    let other = orders.into_iter().find(|&other| other != order)?;
    let message = format!(
        "In `{}`, a date such as {} could have the {2} or the {3} first. The {2} was taken to be first; set `date_order` if that is wrong.",
        spec.name,
        shown(example),
        first_part(order),
        first_part(other),
    );
    let note = if custom.date_order == Some(order) {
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
