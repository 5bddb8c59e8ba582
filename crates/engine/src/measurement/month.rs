//! Weeks, months and quarters: `1949-01`, `01/1949`, `Jan 1949`, `Mar-80`, `2020Q1`, `2003-W50`.

use std::collections::BTreeSet;

use super::{Conversion, CountedLevel, is_digits, is_most, sql_number, sql_part};

const YEARS: std::ops::RangeInclusive<u32> = 1700..=2200;
/// A year of two digits is in the 1900s from here up.
const FIRST_SHORT_YEAR: u32 = 37;
const MONTHS: &str = "jan feb mar apr may jun jul aug sep oct nov dec";
/// After a month's name, this many numbers up to 31 are its days.
const MIN_DAYS: usize = 26;

#[derive(Clone, Copy, PartialEq)]
enum Period {
    Week,
    Month,
    MonthName,
    Quarter,
}

#[derive(Clone, Copy, PartialEq)]
enum Year {
    First,
    Last,
    /// Last, in two digits, as a spreadsheet shows a month.
    Short,
}

/// Where the year is, the delimiter, and what the other part is.
#[derive(Clone, Copy)]
struct Spelling(Year, &'static str, Period);

const SPELLINGS: [Spelling; 16] = [
    Spelling(Year::First, "-", Period::Month),
    Spelling(Year::First, "/", Period::Month),
    Spelling(Year::First, "M", Period::Month),
    Spelling(Year::Last, "-", Period::Month),
    Spelling(Year::Last, "/", Period::Month),
    Spelling(Year::First, " ", Period::MonthName),
    Spelling(Year::First, "-", Period::MonthName),
    Spelling(Year::Last, " ", Period::MonthName),
    Spelling(Year::Last, "-", Period::MonthName),
    Spelling(Year::Short, "-", Period::MonthName),
    Spelling(Year::First, "Q", Period::Quarter),
    Spelling(Year::First, "-Q", Period::Quarter),
    Spelling(Year::First, " Q", Period::Quarter),
    Spelling(Year::Last, " ", Period::Quarter),
    Spelling(Year::Last, "-", Period::Quarter),
    Spelling(Year::First, "-W", Period::Week),
];

impl Spelling {
    /// The year and the other part, if the text is spelt this way.
    fn parse(self, text: &str) -> Option<(u32, &str)> {
        let Self(place, delimiter, kind) = self;
        let (year, period) = match text.split_once(delimiter)? {
            (year, period) if place == Year::First => (year, period),
            (period, year) => (year, period),
        };
        let counts_to = |text: &str, last: u32| {
            is_digits(text, 1..=2)
                && text
                    .parse()
                    .is_ok_and(|number| (1..=last).contains(&number))
        };
        let is_period = match kind {
            Period::Week => counts_to(period, 53),
            Period::Month => counts_to(period, 12),
            Period::MonthName => {
                let lower = period.to_lowercase();
                MONTHS.split(' ').any(|name| lower.starts_with(name))
            }
            Period::Quarter if place == Year::First => counts_to(period, 4),
            Period::Quarter => period.strip_prefix('Q').is_some_and(|q| counts_to(q, 4)),
        };
        let number = year.parse().ok()?;
        let is_year = match place {
            Year::Short => is_digits(year, 2..=2),
            _ => is_digits(year, 4..=4) && YEARS.contains(&number),
        };
        (is_period && is_year).then_some((number, period))
    }

    fn fits(self, levels: &[CountedLevel]) -> bool {
        let parse = |&(level, count)| Some((self.parse(level)?, count));
        let (parsed, counts): (Vec<(u32, &str)>, Vec<usize>) =
            levels.iter().filter_map(parse).unzip();
        // `2010-11` among `2009-10` is a season, and `Mar-15` among `Mar-16` may be a day.
        let is_season = |&(year, period): &(u32, &str)| period.parse() == Ok((year + 1) % 100);
        let years = BTreeSet::from_iter(parsed.iter().map(|(year, _)| *year));
        let are_days = years.len() >= MIN_DAYS && years.iter().all(|year| (1..=31).contains(year));
        is_most(counts.iter().sum(), levels) && !parsed.iter().all(is_season) && !are_days
    }

    fn sql(self, x: &str) -> String {
        let Self(place, delimiter, kind) = self;
        let [year_at, period_at] = if place == Year::First { [1, 2] } else { [2, 1] };
        let mut year = sql_number(&sql_part(x, delimiter, year_at));
        if place == Year::Short {
            year = format!(
                "CASE WHEN {year} < {FIRST_SHORT_YEAR} THEN {year} + 2000 \
                 WHEN {year} < 100 THEN {year} + 1900 ELSE {year} END"
            );
        }
        let period = sql_part(x, delimiter, period_at);
        let month = match kind {
            // The first week is the one with 4 January in it.
            Period::Week => {
                let week = sql_number(&period);
                return format!("DATE_ADD(MAKE_DATE({year}, 1, 4), ({week} - 1) * 7)");
            }
            Period::Month => sql_number(&period),
            Period::Quarter => format!("{} * 3 - 2", sql_number(&sql_part(&period, "Q", -1))),
            Period::MonthName => {
                let branch =
                    |(number, name)| format!("WHEN {period} ILIKE '{name}%' THEN {number} ");
                let branches: String = (1..).zip(MONTHS.split(' ')).map(branch).collect();
                format!("CASE {branches}END")
            }
        };
        format!("MAKE_DATE({year}, {month}, 1)")
    }
}

pub fn conversion(x: &str, levels: &[CountedLevel]) -> Option<Conversion> {
    let spelling = SPELLINGS
        .into_iter()
        .find(|spelling| spelling.fits(levels))?;
    Some(Conversion {
        sql: spelling.sql(x),
        meaning: "a date".to_owned(),
    })
}
