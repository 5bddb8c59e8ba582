//! Times of day and stopwatch times: `18:05`, `6:05:09 PM`, `59:30`.

use std::collections::BTreeSet;

use super::{Conversion, CountedLevel, is_digits, is_most, sql_number, sql_part};

const HOURS_IN_DAY: usize = 24;

struct ClockTime<'a> {
    first: usize,
    has_third_field: bool,
    /// Such as `PM`, or empty.
    half_of_day: &'a str,
}

fn parse(text: &str) -> Option<ClockTime<'_>> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let half_of_day = &text[digits.len()..];
    let is_half = |half: &&str| half.eq_ignore_ascii_case(half_of_day);
    let (digits, fraction) = digits
        .trim_end()
        .split_once('.')
        .unwrap_or((digits.trim_end(), "0"));
    let (first, others) = digits.split_once(':')?;
    let n_others = others.split(':').count();
    let is_below_sixty = |field: &str| is_digits(field, 2..=2) && field < "60";
    let is_time = is_digits(first, 1..=3)
        && n_others <= 2
        && others.split(':').all(is_below_sixty)
        && is_digits(fraction, 1..=9)
        && ["", "am", "pm"].iter().any(is_half);
    is_time.then_some(ClockTime {
        first: first.parse().ok()?,
        has_third_field: n_others == 2,
        half_of_day,
    })
}

pub fn conversion(x: &str, levels: &[CountedLevel]) -> Option<Conversion> {
    let parse_level = |&(level, count)| Some((parse(level)?, count));
    let times: Vec<(ClockTime, usize)> = levels.iter().filter_map(parse_level).collect();
    if !is_most(super::n_rows(&times), levels) {
        return None;
    }
    let times = || times.iter().map(|(time, _)| time);
    let halves = BTreeSet::from_iter(times().map(|time| time.half_of_day));
    let halves = halves.into_iter().filter(|half| !half.is_empty());
    let digits = halves.fold(x.to_owned(), |text, half| sql_part(&text, half, 1));
    let mut first = sql_number(&sql_part(&digits, ":", 1));
    if digits != x {
        first = format!(
            "CASE WHEN {x} ILIKE '%pm' THEN {first} % 12 + 12 \
             WHEN {x} ILIKE '%am' THEN {first} % 12 ELSE {first} END"
        );
    }
    let second = sql_number(&sql_part(&digits, ":", 2));
    // The zero stands in for a field that is not there.
    let third = sql_number(&format!("'0' || {}", sql_part(&digits, ":", 3)));
    let mut sql = format!("{first} + {second} / 60 + {third} / 3600");
    let has_minutes_first = times().any(|time| !time.has_third_field && time.first > HOURS_IN_DAY);
    let meaning = if has_minutes_first {
        // Among race times, `59:30` is just under `1:00:00`.
        sql = format!("({sql}) * IF({x} LIKE '%:%:%', 60, 1)");
        "a number of minutes"
    } else {
        "a number of hours"
    };
    Some(Conversion {
        sql,
        meaning: meaning.to_owned(),
        max_levels_as_category: HOURS_IN_DAY,
    })
}
