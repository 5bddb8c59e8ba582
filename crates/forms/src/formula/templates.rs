//! Every formula that the forms offer. The first of a group is its default.

use tablab_format::schema::ColumnType;

use super::Group::{Copy, Date, Fill, Number, Text};
use super::{Slot, SlotKind, Template};

const fn slot(label: &'static str, kind: SlotKind, default: &'static str) -> Slot {
    Slot {
        label,
        kind,
        default,
    }
}

const fn column(label: &'static str, kind: ColumnType) -> Slot {
    slot(label, SlotKind::Column(Some(kind)), "")
}

const fn text(label: &'static str, default: &'static str) -> Slot {
    slot(label, SlotKind::Text, default)
}

const fn number(label: &'static str, default: &'static str) -> Slot {
    slot(label, SlotKind::Number, default)
}

const fn whole(label: &'static str, default: &'static str) -> Slot {
    slot(label, SlotKind::Whole, default)
}

const ANY_COLUMN: Slot = slot("Column", SlotKind::Column(None), "");
const NUMBER_COLUMN: Slot = column("Column", ColumnType::Number);
const TEXT_COLUMN: Slot = column("Column", ColumnType::Category);
const DATE_COLUMN: Slot = column("Column", ColumnType::Datetime);
const SECOND_NUMBERS: Slot = column("Second column", ColumnType::Number);
const SECOND_DATES: Slot = column("Second column", ColumnType::Datetime);
const MARK: Slot = text("Mark", ",");

const LOGARITHM: &str = "0 and below give a missing value. For the column that you predict, tick \
    “Train on its logarithm” in Train instead: predictions then keep its units.";

pub static TEMPLATES: &[Template] = &[
    Template::new(
        Fill,
        "A number",
        "COALESCE({0}, {1})",
        &[NUMBER_COLUMN, number("Value", "0")],
    )
    .named("{0}", "its missing values become {1}"),
    Template::new(
        Fill,
        "A text",
        "COALESCE({0}, {1})",
        &[TEXT_COLUMN, text("Value", "Unknown")],
    )
    .named("{0}", "its missing values become “{1}”"),
    Template::new(
        Fill,
        "A date",
        "COALESCE({0}, TIMESTAMP {1})",
        &[DATE_COLUMN, text("Value", "2000-01-01")],
    )
    .named("{0}", "its missing values become {1}"),
    Template::new(Copy, "A copy", "{0}", &[ANY_COLUMN]).named("{0}_copy", "the values of {0}"),
    Template::new(
        Text,
        "The text between two marks",
        "NULLIF(TRIM(SPLIT_PART(SUBSTRING({0}, NULLIF(INSTR({0}, {1}), 0) + LENGTH({1})), \
              {2}, 1)), '')",
        &[
            TEXT_COLUMN,
            text("First mark", ","),
            text("Second mark", "."),
        ],
    )
    .named("{0}_part", "the text of {0} between “{1}” and “{2}”")
    .with_help("Without the first mark it is missing. Without the second it runs to the end."),
    Template::new(
        Text,
        "The text before a mark",
        "NULLIF(TRIM(SPLIT_PART({0}, {1}, 1)), '')",
        &[TEXT_COLUMN, MARK],
    )
    .named("{0}_before", "the text of {0} before “{1}”")
    .with_help("Without the mark it is the whole text."),
    Template::new(
        Text,
        "The text after a mark",
        "NULLIF(TRIM(SUBSTRING({0}, NULLIF(INSTR({0}, {1}), 0) + LENGTH({1}))), '')",
        &[TEXT_COLUMN, MARK],
    )
    .named("{0}_after", "the text of {0} after “{1}”")
    .with_help("Without the mark it is missing."),
    Template::new(
        Text,
        "One part, split at a mark",
        "TRIM(NULLIF(SPLIT_PART({0}, {1}, {2}), ''))",
        &[TEXT_COLUMN, MARK, whole("Part", "2")],
    )
    .named("{0}_part", "part {2} of {0}, split at “{1}”")
    .with_help("The first part is 1, and the last is -1. A space can be the mark."),
    Template::new(
        Text,
        "The first characters",
        "LEFT({0}, {1})",
        &[TEXT_COLUMN, whole("Characters", "1")],
    )
    .named("{0}_start", "the start of {0}, of length {1}"),
    Template::new(
        Text,
        "The last characters",
        "RIGHT({0}, {1})",
        &[TEXT_COLUMN, whole("Characters", "1")],
    )
    .named("{0}_end", "the end of {0}, of length {1}"),
    Template::new(
        Text,
        "Whether it holds a text",
        "CONTAINS({0}, {1})",
        &[TEXT_COLUMN, text("Text", "a")],
    )
    .named("{0}_has", "whether {0} holds “{1}”")
    .with_help("Capitals and small letters differ."),
    Template::new(Text, "Its length", "LENGTH({0})", &[TEXT_COLUMN])
        .named("{0}_length", "the length of {0}"),
    Template::new(
        Text,
        "The text as a number",
        "CAST({0} AS DOUBLE)",
        &[TEXT_COLUMN],
    )
    .named("{0}_number", "{0} as a number")
    .with_help("Text that is no number gives a missing value."),
    Template::new(Number, "Natural logarithm", "LN({0})", &[NUMBER_COLUMN])
        .named("log_{0}", "the natural logarithm of {0}")
        .with_help(LOGARITHM),
    Template::new(
        Number,
        "Logarithm to base 10",
        "LOG10({0})",
        &[NUMBER_COLUMN],
    )
    .named("log10_{0}", "the logarithm of {0} to base 10")
    .with_help(LOGARITHM),
    Template::new(
        Number,
        "Logarithm of 1 + the number",
        "LOG1P({0})",
        &[NUMBER_COLUMN],
    )
    .named("log1p_{0}", "the natural logarithm of 1 + {0}")
    .with_help("For counts and amounts that can be 0."),
    Template::new(Number, "Square root", "SQRT({0})", &[NUMBER_COLUMN])
        .named("sqrt_{0}", "the square root of {0}"),
    Template::new(
        Number,
        "Power",
        "POWER({0}, {1})",
        &[NUMBER_COLUMN, number("Power", "2")],
    )
    .named("{0}_power", "{0} to the power {1}"),
    Template::new(
        Number,
        "Add a column",
        "{0} + {1}",
        &[NUMBER_COLUMN, SECOND_NUMBERS],
    )
    .named("{0}_plus_{1}", "{0} plus {1}"),
    Template::new(
        Number,
        "Add a number",
        "{0} + {1}",
        &[NUMBER_COLUMN, number("Number", "1")],
    )
    .named("{0}_plus", "{0} plus {1}"),
    Template::new(
        Number,
        "Subtract a column",
        "{0} - {1}",
        &[NUMBER_COLUMN, SECOND_NUMBERS],
    )
    .named("{0}_minus_{1}", "{0} minus {1}"),
    Template::new(
        Number,
        "Subtract a number",
        "{0} - {1}",
        &[NUMBER_COLUMN, number("Number", "1")],
    )
    .named("{0}_minus", "{0} minus {1}"),
    Template::new(
        Number,
        "Multiply by a column",
        "{0} * {1}",
        &[NUMBER_COLUMN, SECOND_NUMBERS],
    )
    .named("{0}_times_{1}", "{0} times {1}"),
    Template::new(
        Number,
        "Multiply by a number",
        "{0} * {1}",
        &[NUMBER_COLUMN, number("Number", "1")],
    )
    .named("{0}_times", "{0} times {1}"),
    Template::new(
        Number,
        "Divide by a column",
        "{0} / {1}",
        &[NUMBER_COLUMN, SECOND_NUMBERS],
    )
    .named("{0}_per_{1}", "{0} divided by {1}")
    .with_help("Dividing by 0 gives a missing value."),
    Template::new(
        Number,
        "Divide by a number",
        "{0} / {1}",
        &[NUMBER_COLUMN, number("Number", "1")],
    )
    .named("{0}_per", "{0} divided by {1}"),
    Template::new(Number, "Absolute value", "ABS({0})", &[NUMBER_COLUMN])
        .named("abs_{0}", "{0} without its sign"),
    Template::new(
        Number,
        "Round",
        "ROUND({0}, {1})",
        &[NUMBER_COLUMN, whole("Decimals", "0")],
    )
    .named("{0}_rounded", "{0} rounded to {1} decimals"),
    Template::new(Date, "Month, 1 to 12", "MONTH({0})", &[DATE_COLUMN])
        .named("{0}_month", "the month of {0}"),
    Template::new(Date, "Month, by name", "MONTHNAME({0})", &[DATE_COLUMN])
        .named("{0}_month", "the month of {0}"),
    Template::new(Date, "Year", "YEAR({0})", &[DATE_COLUMN]).named("{0}_year", "the year of {0}"),
    Template::new(Date, "Quarter", "QUARTER({0})", &[DATE_COLUMN])
        .named("{0}_quarter", "the quarter of {0}"),
    Template::new(Date, "Week of the year", "WEEKOFYEAR({0})", &[DATE_COLUMN])
        .named("{0}_week", "the week of {0}"),
    Template::new(Date, "Day of the month", "DAY({0})", &[DATE_COLUMN])
        .named("{0}_day", "the day of {0}"),
    Template::new(Date, "Day of the week", "DAYNAME({0})", &[DATE_COLUMN])
        .named("{0}_weekday", "the weekday of {0}"),
    Template::new(Date, "Hour", "HOUR({0})", &[DATE_COLUMN]).named("{0}_hour", "the hour of {0}"),
    Template::new(
        Date,
        "Year and month",
        "DATE_TRUNC('month', {0})",
        &[DATE_COLUMN],
    )
    .named("{0}_year_month", "the first day of the month of {0}"),
    Template::new(
        Date,
        "Date without the time",
        "DATE_TRUNC('day', {0})",
        &[DATE_COLUMN],
    )
    .named("{0}_date", "{0} without its time of day"),
    Template::new(
        Date,
        "Days until another date",
        "DATEDIFF({1}, {0})",
        &[DATE_COLUMN, SECOND_DATES],
    )
    .named("days_from_{0}", "the days from {0} to {1}"),
    Template::new(
        Date,
        "Minutes until another time",
        "TIMESTAMPDIFF(MINUTE, {0}, {1})",
        &[DATE_COLUMN, SECOND_DATES],
    )
    .named("minutes_from_{0}", "the whole minutes from {0} to {1}"),
];
