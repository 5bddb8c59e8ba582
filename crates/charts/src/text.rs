//! Numbers and labels as people read them.

use chrono::DateTime;
use tablab_format::figure::AxisScale;
use tablab_format::recipe::Action;
use tablab_format::schema::{ColumnSummary, ColumnType};

#[allow(deprecated)]
pub use crate::compat::moment;

/// 1234567 as "1,234,567".
pub fn count(value: usize) -> String {
    grouped(&value.to_string())
}

/// "1 row" or "1,200 rows".
pub fn counted(value: usize, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        count(value),
        if value == 1 { "" } else { "s" }
    )
}

/// About four significant digits, and all of a whole number's.
pub fn number(value: f64) -> String {
    let size = value.abs();
    if size != 0.0 && !(1e-4..1e15).contains(&size) {
        return format!("{value:.2e}");
    }
    let decimals = if size == 0.0 {
        0
    } else {
        (3.0 - size.log10().floor()).max(0.0) as usize
    };
    let text = fixed(value, decimals);
    if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        text
    }
}

/// The decimals that tell these values apart, if they lie too close for [`number`] to.
pub fn decimals_to_tell_apart(values: impl IntoIterator<Item = f64>) -> Option<usize> {
    const MAX_DECIMALS: f64 = 17.0;
    let mut values = Vec::from_iter(values.into_iter().filter(|value| value.is_finite()));
    values.sort_by(f64::total_cmp);
    values.dedup();
    let [first, .., last] = values[..] else {
        return None;
    };
    // Among thousands of values, some always share their first digits.
    let step = (last - first) / values.len().min(100) as f64;
    let decimals = |size: f64| (-size.log10()).ceil().clamp(0.0, MAX_DECIMALS);
    let needed = decimals(step / 10.0);
    let usual = decimals(first.abs().max(last.abs()) / 1000.0);
    let is_repeated = |pair: &[f64]| number(pair[0]) == number(pair[1]);
    (needed > usual && values.windows(2).any(is_repeated)).then_some(needed as usize)
}

/// A score, with its trailing zeros so that a column of them lines up.
pub fn score(value: f64) -> String {
    match value.abs() {
        size if size >= 1e15 || (size != 0.0 && size < 1e-4) => number(value),
        size if size >= 1000.0 => fixed(value, 0),
        size if size >= 10.0 => fixed(value, 2),
        _ => fixed(value, 4),
    }
}

/// A share from 0 to 1. What is not nothing or everything never shows as 0% or 100%.
pub fn percent(share: f64) -> String {
    match share * 100.0 {
        value if value > 0.0 && value < 0.1 => "<0.1%".to_owned(),
        value if value > 99.9 && value < 100.0 => ">99.9%".to_owned(),
        value => format!("{}%", format!("{value:.1}").trim_end_matches(".0")),
    }
}

/// Seconds since 1970, without a time of day that is midnight.
pub fn datetime(seconds: f64) -> String {
    let Some(datetime) = DateTime::from_timestamp(seconds.round() as i64, 0) else {
        return number(seconds);
    };
    datetime
        .naive_utc()
        .to_string()
        .trim_end_matches(" 00:00:00")
        .to_owned()
}

/// A column's range, or its most frequent levels.
pub fn values_of(column: &ColumnSummary) -> String {
    const NAMED: usize = 4;
    const DAY: f64 = 86_400.0;
    if let (Some(min), Some(max)) = (column.min, column.max) {
        let shown = |value: f64| match column.kind {
            ColumnType::Datetime if max - min > 3.0 * DAY => datetime((value / DAY).floor() * DAY),
            ColumnType::Datetime => datetime(value),
            _ => number(value),
        };
        return format!("{} to {}", shown(min), shown(max));
    }
    let names: Vec<String> = column
        .levels
        .iter()
        .take(NAMED)
        .map(|(level, _)| truncated(level, 200.0))
        .collect();
    match column.distinct.saturating_sub(names.len()) {
        0 => names.join(", "),
        more => format!("{} and {} more", names.join(", "), count(more)),
    }
}

/// A cleaning step in words.
pub fn action(action: &Action) -> String {
    match action {
        Action::Drop(names) => format!("Drop {}", names.join(", ")),
        Action::Filter(sql) => format!("Keep rows where {sql}"),
        Action::Derive { name, sql } => format!("Add {name} as {sql}"),
        Action::Distinct => "Drop repeated rows".to_owned(),
    }
}

pub(crate) fn on_scale(value: f64, scale: &AxisScale) -> String {
    match scale {
        AxisScale::Linear | AxisScale::Unit => number(value),
        AxisScale::Time => datetime(value),
        AxisScale::Levels(levels) => levels
            .get(value.round() as usize)
            .cloned()
            .unwrap_or_default(),
    }
}

pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{:.decimals$}", value.abs());
    let sign = if value < 0.0 && text.bytes().any(|digit| digit > b'0') {
        "−"
    } else {
        ""
    };
    match text.split_once('.') {
        Some((whole, fraction)) => format!("{sign}{}.{fraction}", grouped(whole)),
        None => format!("{sign}{}", grouped(&text)),
    }
}

fn grouped(digits: &str) -> String {
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// An estimate in pixels, since an SVG is laid out with no font at hand.
pub(crate) fn width(text: &str) -> f64 {
    text.chars().map(advance).sum()
}

/// Allows for rounding, as a width is often worked out from the text's own.
pub(crate) fn fits(text: &str, max_width: f64) -> bool {
    width(text) <= max_width + 0.01
}

fn advance(letter: char) -> f64 {
    match letter {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | '.' | ',' | ':' | ' ' | '(' | ')' | '-' => 4.2,
        'm' | 'M' | 'W' | '%' | '\u{2e80}'.. => 12.0,
        'A'..='Z' | 'w' | '=' | '<' | '>' | '−' => 9.2,
        _ => 7.4,
    }
}

/// The text, cut with an ellipsis if it is wider than `max_width`.
///
/// In `column = level` each side is cut by itself, since only the level tells one column's terms
/// apart.
pub(crate) fn truncated(text: &str, max_width: f64) -> String {
    const EQUALS: &str = " = ";
    const MIN_WIDTH_FOR_BOTH: f64 = 80.0;
    match text.split_once(EQUALS) {
        Some((column, level)) if !fits(text, max_width) && max_width >= MIN_WIDTH_FOR_BOTH => {
            let max_width = max_width - width(EQUALS);
            let level = truncated_at_end(level, (max_width - width(column)).max(max_width * 0.6));
            format!(
                "{}{EQUALS}{level}",
                truncated_at_end(column, max_width - width(&level))
            )
        }
        _ => truncated_at_end(text, max_width),
    }
}

fn truncated_at_end(text: &str, max_width: f64) -> String {
    if fits(text, max_width) {
        return text.to_owned();
    }
    let mut left = max_width - 9.0;
    let fitting = text.chars().take_while(|&letter| {
        left -= advance(letter);
        left >= 0.0
    });
    fitting.chain(['…']).collect()
}

/// A message without the backticks round its names, for where code cannot be set apart.
pub fn without_backticks(message: &str) -> String {
    match message.matches('`').count() % 2 {
        0 => message.replace('`', ""),
        _ => message.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_what_matters() {
        let shown = [113_894.0, -0.012_345, 2.5, 0.0, 1e-7, -0.0].map(number);
        assert_eq!(shown, ["113,894", "−0.01235", "2.5", "0", "1.00e-7", "0"]);
        assert_eq!([0.97, 541.236].map(score), ["0.9700", "541.24"]);
        assert_eq!(
            [0.0, 0.00002, 0.5, 0.99999].map(percent),
            ["0%", "<0.1%", "50%", ">99.9%"]
        );
        assert_eq!(
            [86_400.0, 90_061.0].map(datetime),
            ["1970-01-02", "1970-01-02 01:01:01"]
        );
    }

    #[test]
    fn a_shortened_term_keeps_its_level() {
        let shown = [
            "InternetService = DSL",
            "InternetService = No",
            "sex = male",
            "housing_median_age_in_years",
        ]
        .map(|term| truncated(term, 125.0));
        assert_eq!(
            shown,
            [
                "InternetSe… = DSL",
                "InternetServ… = No",
                "sex = male",
                "housing_median_…"
            ]
        );
    }
}
