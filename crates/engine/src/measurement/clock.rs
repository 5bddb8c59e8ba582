//! Times of day and stopwatch times: `18:05`, `6:05:09 PM`, `59:30`, `1 days 02:00:00`.

use std::collections::BTreeSet;

use super::{Conversion, CountedLevel, is_digits, is_most, sql_number, sql_part};

const HOURS_IN_DAY: usize = 24;
/// Race times run to a few hours, while times of day in two forms would cover the same hours.
const MAX_RACE_HOURS: usize = 4;

struct ClockTime<'a> {
    has_days: bool,
    first: usize,
    has_third_field: bool,
    /// Such as `PM` or `a.m.`, or empty.
    half_of_day: &'a str,
}

fn parse(text: &str) -> Option<ClockTime<'_>> {
    let days = text
        .split_once(" days ")
        .filter(|(days, _)| is_digits(days, 1..=6));
    let text = days.map_or(text, |(_, time)| time);
    let digits = text.trim_end_matches(|letter: char| letter.is_alphabetic() || letter == '.');
    let half_of_day = &text[digits.len()..];
    let is_half = |half: &&str| half.eq_ignore_ascii_case(half_of_day);
    let digits = digits.trim_end();
    let (digits, fraction) = digits.split_once('.').unwrap_or((digits, "0"));
    let (first, others) = digits.split_once(':')?;
    let n_others = others.split(':').count();
    let is_below_sixty = |field: &str| is_digits(field, 2..=2) && field < "60";
    let is_time = is_digits(first, 1..=3)
        && n_others <= 2
        && others.split(':').all(is_below_sixty)
        && is_digits(fraction, 1..=9)
        && ["", "am", "pm", "a.m.", "p.m."].iter().any(is_half);
    is_time.then_some(ClockTime {
        has_days: days.is_some(),
        first: first.parse().ok()?,
        has_third_field: n_others == 2,
        half_of_day,
    })
}

/// Whether a time of two fields is minutes and seconds.
fn has_minutes_first(times: &[ClockTime]) -> bool {
    let greatest = |has_third_field| {
        let alike = times
            .iter()
            .filter(|time| time.has_third_field == has_third_field);
        alike.map(|time| time.first).max()
    };
    match (greatest(false), greatest(true)) {
        (Some(short), _) if short > HOURS_IN_DAY => true,
        (Some(short), Some(long)) => long <= MAX_RACE_HOURS && short > 2 * MAX_RACE_HOURS,
        _ => false,
    }
}

pub fn conversion(x: &str, levels: &[CountedLevel]) -> Option<Conversion> {
    let parse_level = |&(level, count)| Some((parse(level)?, count));
    let (times, counts): (Vec<ClockTime>, Vec<usize>) =
        levels.iter().filter_map(parse_level).unzip();
    if !is_most(counts.iter().sum(), levels) {
        return None;
    }
    let has_days = times.iter().any(|time| time.has_days);
    let mut digits = x.to_owned();
    if has_days {
        digits = sql_part(&digits, " days ", -1);
    }
    let mut halves = BTreeSet::from_iter(times.iter().map(|time| time.half_of_day));
    halves.remove("");
    for half in &halves {
        digits = sql_part(&digits, half, 1);
    }
    let mut first = sql_number(&sql_part(&digits, ":", 1));
    if !halves.is_empty() {
        first = format!(
            "CASE WHEN {x} ILIKE '%p%' THEN {first} % 12 + 12 \
             WHEN {x} ILIKE '%a%' THEN {first} % 12 ELSE {first} END"
        );
    }
    let second = sql_number(&sql_part(&digits, ":", 2));
    // The zero stands in for a field that is not there.
    let third = sql_number(&format!("'0' || {}", sql_part(&digits, ":", 3)));
    let mut sql = format!("{first} + {second} / 60 + {third} / 3600");
    if has_days {
        let days = sql_number(&sql_part(x, " days ", 1));
        sql += &format!(" + IF({x} LIKE '% days %', {days}, 0) * 24");
    }
    let meaning = if has_minutes_first(&times) {
        // `59:30` is just under `1:00:00`.
        sql = format!("({sql}) * IF({x} LIKE '%:%:%', 60, 1)");
        "a number of minutes"
    } else {
        "a number of hours"
    };
    Some(Conversion {
        sql,
        meaning: meaning.to_owned(),
    })
}
