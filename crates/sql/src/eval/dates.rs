//! Functions of datetimes.

use chrono::{DateTime, Datelike, Months, NaiveDate, NaiveDateTime, NaiveTime, Timelike};
use tablab_format::expr::Op;
use tablab_format::note::InputError;

use super::pattern;
use super::vector::Vector;

const SECOND: i64 = 1_000_000;
const DAY: i64 = 86_400 * SECOND;

pub(super) fn apply(op: Op, args: &[&Vector], rows: usize) -> Result<Vector, InputError> {
    let datetime = |at: usize, row: usize| {
        Some(DateTime::from_timestamp_micros(args[at].datetime(row)?)?.naive_utc())
    };
    let part = |of: fn(NaiveDateTime) -> u32| {
        Vector::numbers(rows, |row| Some(of(datetime(0, row)?).into()))
    };
    let first_of = |month: fn(u32) -> u32| {
        Vector::datetimes(rows, |row| {
            datetime(0, row).and_then(|at| midnight(at.year(), month(at.month()), 1))
        })
    };
    let floor = |unit: i64, shift: i64| {
        Vector::datetimes(rows, |row| {
            args[0]
                .datetime(row)
                .map(|at| at - (at + shift).rem_euclid(unit))
        })
    };
    Ok(match op {
        Op::Year => part(|at| at.year().unsigned_abs()),
        Op::Quarter => part(|at| at.month0() / 3 + 1),
        Op::Month => part(|at| at.month()),
        Op::Week => part(|at| at.iso_week().week()),
        Op::Day => part(|at| at.day()),
        Op::DayOfWeek => part(|at| at.weekday().number_from_sunday()),
        Op::DayOfYear => part(|at| at.ordinal()),
        Op::Hour => part(|at| at.hour()),
        Op::Minute => part(|at| at.minute()),
        Op::Second => part(|at| at.second()),
        Op::StartOfYear => first_of(|_| 1),
        Op::StartOfQuarter => first_of(|month| month - (month - 1) % 3),
        Op::StartOfMonth => first_of(|month| month),
        // 1970 began on a Thursday.
        Op::StartOfWeek => floor(7 * DAY, 3 * DAY),
        Op::StartOfDay => floor(DAY, 0),
        Op::StartOfHour => floor(3600 * SECOND, 0),
        Op::StartOfMinute => floor(60 * SECOND, 0),
        Op::StartOfSecond => floor(SECOND, 0),
        Op::AddSeconds => Vector::datetimes(rows, |row| {
            args[0]
                .datetime(row)?
                .checked_add((args[1].number(row)? * 1e6).round() as i64)
        }),
        Op::AddMonths => Vector::datetimes(rows, |row| {
            let start = datetime(0, row)?;
            let count = args[1].integer(row)?;
            let months = Months::new(count.unsigned_abs() as u32);
            if count < 0 {
                start.checked_sub_months(months)
            } else {
                start.checked_add_months(months)
            }
            .map(micros)
        }),
        Op::MonthsBetween => Vector::numbers(rows, |row| {
            Some(months_between(datetime(0, row)?, datetime(1, row)?))
        }),
        Op::MakeDate => Vector::datetimes(rows, |row| {
            let part = |at: usize| u32::try_from(args[at].integer(row)?).ok();
            midnight(part(0)? as i32, part(1)?, part(2)?)
        }),
        Op::FormatDatetime => Vector::texts(rows, &|row, out| {
            pattern::format(datetime(0, row)?, args[1].text(row)?, out)
        })?,
        Op::ParseDatetime => Vector::datetimes(rows, |row| {
            pattern::parse(args[0].text(row)?, args[1].text(row)?).map(micros)
        }),
        _ => unreachable!("{op:?} is not a function of datetimes"),
    })
}

fn micros(datetime: NaiveDateTime) -> i64 {
    datetime.and_utc().timestamp_micros()
}

fn midnight(year: i32, month: u32, day: u32) -> Option<i64> {
    Some(micros(
        NaiveDate::from_ymd_opt(year, month, day)?.and_time(NaiveTime::MIN),
    ))
}

/// Whole between like days of the month or between last days, and otherwise by months of 31 days,
/// to 8 decimals.
fn months_between(end: NaiveDateTime, start: NaiveDateTime) -> f64 {
    let months = f64::from((end.year() - start.year()) * 12) + f64::from(end.month())
        - f64::from(start.month());
    let is_last = |at: NaiveDateTime| at.day() == u32::from(at.date().num_days_in_month());
    if end.day() == start.day() || is_last(end) && is_last(start) {
        return months;
    }
    let seconds = |at: NaiveDateTime| f64::from(at.day() * 86_400 + at.num_seconds_from_midnight());
    ((months + (seconds(end) - seconds(start)) / (31.0 * 86_400.0)) * 1e8).round() / 1e8
}
