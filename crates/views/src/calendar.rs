//! Bins of datetimes that follow the calendar: hours, days, weeks, months or years.

use chrono::{DateTime, Datelike, NaiveDate, NaiveTime};
use tablab_charts::text;

use crate::bins::BinEdges;

const DAY: i64 = 86_400;
/// 1970 began on a Thursday, and a week begins on a Monday.
const FIRST_MONDAY: i64 = 4 * DAY;

#[derive(Clone, Copy)]
enum Period {
    Seconds(i64),
    Months(i64),
}

/// From the shortest, each with its words.
const PERIODS: [(Period, &str); 13] = [
    (Period::Seconds(1), "one second"),
    (Period::Seconds(60), "one minute"),
    (Period::Seconds(900), "15 minutes"),
    (Period::Seconds(3600), "one hour"),
    (Period::Seconds(6 * 3600), "six hours"),
    (Period::Seconds(DAY), "one day"),
    (Period::Seconds(7 * DAY), "one week, from Monday"),
    (Period::Months(1), "one month"),
    (Period::Months(3), "one quarter"),
    (Period::Months(12), "one year"),
    (Period::Months(120), "ten years"),
    (Period::Months(1200), "a century"),
    (Period::Months(24_000), "2,000 years"),
];

impl Period {
    /// The number of the period that holds this moment.
    fn number(self, seconds: f64) -> Option<i64> {
        let seconds = seconds.floor() as i64;
        Some(match self {
            Self::Seconds(length) => (seconds - FIRST_MONDAY).div_euclid(length),
            Self::Months(length) => {
                let date = DateTime::from_timestamp(seconds, 0)?;
                (i64::from(date.year()) * 12 + i64::from(date.month0())).div_euclid(length)
            }
        })
    }

    fn start(self, number: i64) -> Option<f64> {
        let seconds = match self {
            Self::Seconds(length) => number * length + FIRST_MONDAY,
            Self::Months(length) => {
                let year = (number * length).div_euclid(12) as i32;
                let month = (number * length).rem_euclid(12) as u32 + 1;
                let date = NaiveDate::from_ymd_opt(year, month, 1)?;
                date.and_time(NaiveTime::MIN).and_utc().timestamp()
            }
        };
        Some(seconds as f64)
    }
}

pub struct CalendarBins {
    pub edges: BinEdges,
    /// Such as "one month".
    pub length: &'static str,
    period: Period,
}

impl CalendarBins {
    /// Of the shortest period that needs at most `max_bins`. Dates with no time of day get no
    /// period under a day.
    pub fn new(values: impl Iterator<Item = f64>, max_bins: usize) -> Option<Self> {
        let mut low = f64::MAX;
        let mut high = f64::MIN;
        let mut has_times = false;
        for value in values {
            low = low.min(value);
            high = high.max(value);
            has_times |= value % DAY as f64 != 0.0;
        }
        let bins = |&(period, length): &(Period, &'static str)| {
            let is_too_short = !has_times && matches!(period, Period::Seconds(..DAY));
            if is_too_short || low > high {
                return None;
            }
            let first = period.number(low)?;
            let last = period.number(high)?;
            if last - first >= max_bins as i64 {
                return None;
            }
            let starts = (first..=last + 1).map(|number| period.start(number));
            Some(Self {
                edges: BinEdges(starts.collect::<Option<_>>()?),
                length,
                period,
            })
        };
        PERIODS.iter().find_map(bins)
    }

    pub fn labels(&self) -> Vec<String> {
        let label = |&start: &f64| {
            let written = text::datetime(start);
            let Some(date) = DateTime::from_timestamp(start as i64, 0) else {
                return written;
            };
            let year = date.year();
            match self.period {
                Period::Months(1) => format!("{year}-{:02}", date.month()),
                Period::Months(3) => format!("{year} Q{}", date.month0() / 3 + 1),
                Period::Months(12) => year.to_string(),
                Period::Months(length) => format!("{year} to {}", year + length as i32 / 12 - 1),
                Period::Seconds(60..DAY) if written.ends_with(":00") => {
                    written[..written.len() - 3].to_owned()
                }
                Period::Seconds(60..DAY) => written + " 00:00",
                Period::Seconds(_) => written,
            }
        };
        self.edges.0[..self.edges.count()]
            .iter()
            .map(label)
            .collect()
    }
}
