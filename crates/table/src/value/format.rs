//! Formats numbers and datetimes so that they read back exactly.

use std::fmt::Write;

use chrono::{DateTime, Datelike, Timelike};

use super::number::EXACT_INTEGERS;

/// The shortest text that reads back as the same number. A whole number has no `.0`.
pub fn format_number(value: f64) -> String {
    let mut text = String::new();
    push_number(&mut text, value);
    text
}

/// Formats microseconds since 1970 as `2019-01-15 03:36:12`, with a fraction only if there is one.
pub fn format_datetime(micros: i64) -> String {
    let mut text = String::new();
    push_datetime(&mut text, micros);
    text
}

pub(crate) fn push_number(text: &mut String, value: f64) {
    // Writing to a string cannot fail.
    _ = match value.abs() {
        size if size > EXACT_INTEGERS as f64 => write!(text, "{value:e}"),
        _ if value as i64 as f64 == value => write!(text, "{}", value as i64),
        size if size < 1e-7 => write!(text, "{value:e}"),
        _ => return push_fraction(text, value),
    };
}

/// As `{value}` would, several times as fast.
fn push_fraction(text: &mut String, value: f64) {
    let mut buffer = zmij::Buffer::new();
    let shortest = buffer.format(value);
    let &[ref mantissa @ .., b'e', b'-', exponent] = shortest.as_bytes() else {
        return text.push_str(shortest);
    };
    text.push_str(if value < 0.0 { "-0." } else { "0." });
    text.extend((b'1'..exponent).map(|_| '0'));
    let digits = mantissa.iter().copied().filter(u8::is_ascii_digit);
    text.extend(digits.map(char::from));
}

pub(crate) fn push_datetime(text: &mut String, micros: i64) {
    let Some(datetime) =
        DateTime::from_timestamp_micros(micros).map(|datetime| datetime.naive_utc())
    else {
        return;
    };
    let year = datetime.year().unsigned_abs();
    let pairs = [
        year / 100,
        year,
        datetime.month(),
        datetime.day(),
        datetime.hour(),
        datetime.minute(),
        datetime.second(),
    ];
    for (before, pair) in ["", "", "-", "-", " ", ":", ":"].into_iter().zip(pairs) {
        text.push_str(before);
        text.extend([pair / 10, pair].map(|digit| char::from(b'0' + (digit % 10) as u8)));
    }
    if datetime.nanosecond() > 0 {
        _ = write!(text, ".{:06}", datetime.nanosecond() / 1000);
        text.truncate(text.trim_end_matches('0').len());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fraction_is_written_in_full_and_reads_back() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let value = (random.f64() + 1.0) * 10f64.powi(random.i32(-7..9));
            for value in [value, -value] {
                assert_eq!(format_number(value), value.to_string());
            }
        }
        assert_eq!(format_number(1e-7), "0.0000001");
        assert_eq!(format_number(-2.5e-6), "-0.0000025");
    }
}
