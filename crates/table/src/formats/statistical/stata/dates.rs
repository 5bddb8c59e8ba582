//! Stata's dates, which count days or other periods from the start of 1960.

use chrono::NaiveDate;

const SECOND: i64 = 1_000_000;
const DAY: i64 = 86_400 * SECOND;
const EPOCH: i64 = -3653 * DAY;
/// The year and the month that began right after each leap second.
#[rustfmt::skip]
const LEAP_SECONDS: [(i64, i64); 27] = [
    (1972, 7), (1973, 1), (1974, 1), (1975, 1), (1976, 1), (1977, 1), (1978, 1), (1979, 1),
    (1980, 1), (1981, 7), (1982, 7), (1983, 7), (1985, 7), (1988, 1), (1990, 1), (1991, 1),
    (1992, 7), (1993, 7), (1994, 7), (1996, 1), (1997, 7), (1999, 1), (2006, 1), (2009, 1),
    (2012, 7), (2015, 7), (2017, 1),
];

/// The way to microseconds since 1970, for a display format that is a date's. A period becomes its
/// first day.
pub(super) fn converter(format: &[u8]) -> Option<fn(f64) -> Option<i64>> {
    let format = format.strip_prefix(b"%")?;
    Some(match format.strip_prefix(b"-").unwrap_or(format) {
        [b't', b'c', ..] => from_millis,
        [b't', b'C', ..] => from_millis_with_leap_seconds,
        [b't', b'd', ..] | [b'd', ..] => |days| whole(days).checked_mul(DAY)?.checked_add(EPOCH),
        [b't', b'w', ..] => from_weeks,
        [b't', b'm', ..] => |months| from_periods(months, 12),
        [b't', b'q', ..] => |quarters| from_periods(quarters, 4),
        [b't', b'h', ..] => |halves| from_periods(halves, 2),
        [b't', b'y', ..] => |year| month_start(whole(year), 1),
        _ => return None,
    })
}

fn whole(value: f64) -> i64 {
    value.floor() as i64
}

fn month_start(year: i64, month: i64) -> Option<i64> {
    let date = NaiveDate::from_ymd_opt(year.try_into().ok()?, month as u32, 1)?;
    i64::from(date.to_epoch_days()).checked_mul(DAY)
}

fn from_millis(millis: f64) -> Option<i64> {
    (millis.round() as i64)
        .checked_mul(1000)?
        .checked_add(EPOCH)
}

fn from_millis_with_leap_seconds(millis: f64) -> Option<i64> {
    let mut micros = from_millis(millis)?;
    for (year, month) in LEAP_SECONDS {
        if micros >= month_start(year, month)? {
            micros -= SECOND;
        }
    }
    Some(micros)
}

/// Every year has 52 weeks, of which the last is longer.
fn from_weeks(weeks: f64) -> Option<i64> {
    let weeks = whole(weeks);
    month_start(1960 + weeks.div_euclid(52), 1)?.checked_add(weeks.rem_euclid(52) * 7 * DAY)
}

fn from_periods(periods: f64, per_year: i64) -> Option<i64> {
    let periods = whole(periods);
    let month = periods.rem_euclid(per_year) * 12 / per_year + 1;
    month_start(1960 + periods.div_euclid(per_year), month)
}
