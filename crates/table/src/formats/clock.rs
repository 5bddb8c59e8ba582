//! Shows a time of day, or a longer or negative span of time, as hours, minutes and seconds.

use crate::value::format_datetime;

const HOUR: u64 = 3_600_000_000;

/// Such as `18:05:00` or `-49:00:01.5`.
pub(super) fn format_clock(micros: i64) -> String {
    let sign = if micros < 0 { "-" } else { "" };
    let hours = micros.unsigned_abs() / HOUR;
    let within_hour = format_datetime((micros.unsigned_abs() % HOUR) as i64);
    let minutes_and_seconds = within_hour.trim_start_matches("1970-01-01 00");
    format!("{sign}{hours:02}{minutes_and_seconds}")
}
