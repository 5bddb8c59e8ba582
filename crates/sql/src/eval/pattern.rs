//! Writes and reads datetimes by Spark's patterns, such as `dd/MM/yyyy HH:mm`.

use std::fmt::Write;

use chrono::{Datelike, NaiveDate, NaiveDateTime, Timelike};

pub(crate) const LETTERS: &str = "yMdEHhmsSa";
const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
const DAYS: [&str; 7] = [
    "Monday",
    "Tuesday",
    "Wednesday",
    "Thursday",
    "Friday",
    "Saturday",
    "Sunday",
];

enum PatternToken<'a> {
    /// A letter, and how many times it is repeated.
    Field(char, usize),
    Literal(&'a str),
}

fn tokens(mut pattern: &str) -> impl Iterator<Item = PatternToken<'_>> {
    std::iter::from_fn(move || {
        let first = pattern.chars().next()?;
        let (token, rest) = if first.is_ascii_alphabetic() {
            let rest = pattern.trim_start_matches(first);
            (PatternToken::Field(first, pattern.len() - rest.len()), rest)
        } else if first == '\'' {
            let (quoted, rest) = pattern[1..].split_once('\'').unwrap_or((&pattern[1..], ""));
            (
                PatternToken::Literal(if quoted.is_empty() { "'" } else { quoted }),
                rest,
            )
        } else {
            let (literal, rest) = pattern.split_at(first.len_utf8());
            (PatternToken::Literal(literal), rest)
        };
        pattern = rest;
        Some(token)
    })
}

pub(crate) fn is_known(pattern: &str) -> bool {
    tokens(pattern).all(|token| match token {
        PatternToken::Field(letter, count) => LETTERS.contains(letter) && count <= 9,
        PatternToken::Literal(_) => true,
    })
}

/// The words that a field is written with, unless it is a number.
fn words(letter: char, count: usize) -> Option<impl Iterator<Item = &'static str>> {
    let all: &[&str] = match letter {
        'M' if count >= 3 => &MONTHS,
        'E' => &DAYS,
        'a' => &["AM", "PM"],
        _ => return None,
    };
    Some(all.iter().map(move |word| {
        if count < 4 {
            word.get(..3).unwrap_or(word)
        } else {
            word
        }
    }))
}

pub(super) fn format(datetime: NaiveDateTime, pattern: &str, out: &mut String) -> Option<()> {
    for token in tokens(pattern) {
        let (letter, count) = match token {
            PatternToken::Literal(text) => {
                out.push_str(text);
                continue;
            }
            PatternToken::Field(letter, count) => (letter, count.min(9)),
        };
        let value = match letter {
            'y' if count == 2 => datetime.year().unsigned_abs() % 100,
            'y' => datetime.year().unsigned_abs(),
            'M' => datetime.month(),
            'd' => datetime.day(),
            'E' => datetime.weekday().number_from_monday(),
            'H' => datetime.hour(),
            'h' => datetime.hour12().1,
            'm' => datetime.minute(),
            's' => datetime.second(),
            'S' => datetime.nanosecond() / 10u32.pow(9 - count as u32),
            'a' => datetime.hour() / 12 + 1,
            _ => return None,
        };
        match words(letter, count) {
            Some(mut words) => out.push_str(words.nth(value as usize - 1)?),
            None => write!(out, "{value:0count$}").ok()?,
        }
    }
    Some(())
}

pub(super) fn parse(mut text: &str, pattern: &str) -> Option<NaiveDateTime> {
    let mut year = 1970;
    let mut month = 1;
    let mut day = 1;
    let mut hour = 0;
    let mut minute = 0;
    let mut second = 0;
    let mut nanos = 0;

    let mut afternoon = false;
    for token in tokens(pattern) {
        let (letter, count) = match token {
            PatternToken::Literal(literal) => {
                text = text.strip_prefix(literal)?;
                continue;
            }
            PatternToken::Field(letter, count) => (letter, count.min(9)),
        };
        let (value, length) = match words(letter, count) {
            Some(words) => {
                let begins = |word: &str| {
                    text.get(..word.len())
                        .is_some_and(|start| start.eq_ignore_ascii_case(word))
                };
                words
                    .zip(1..)
                    .find(|(word, _)| begins(word))
                    .map(|(word, value)| (value, word.len()))?
            }
            None => {
                let max_digits = if count > 1 {
                    count
                } else if letter == 'y' {
                    4
                } else {
                    2
                };
                let length = text
                    .bytes()
                    .take(max_digits)
                    .take_while(u8::is_ascii_digit)
                    .count();
                (
                    text[..length]
                        .parse::<u32>()
                        .ok()
                        .filter(|_| length >= count || letter == 'S')?,
                    length,
                )
            }
        };
        text = &text[length..];
        match letter {
            'y' => year = if count == 2 { 2000 + value } else { value },
            'M' => month = value,
            'd' => day = value,
            'E' => {}
            'H' => hour = value,
            'h' => hour = (1..=12).contains(&value).then_some(value % 12)?,
            'm' => minute = value,
            's' => second = value,
            'S' => nanos = value * 10u32.pow(9 - length as u32),
            'a' => afternoon = value == 2,
            _ => return None,
        }
    }
    let hour = if afternoon && hour < 12 {
        hour + 12
    } else {
        hour
    };
    NaiveDate::from_ymd_opt(year as i32, month, day)?
        .and_hms_nano_opt(hour, minute, second, nanos)
        .filter(|_| text.is_empty())
}
