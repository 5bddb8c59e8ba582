//! Months and quarters: `1949-01`, `01/1949`, `Jan 1949`, `2020Q1`.

use super::{Conversion, CountedLevel, is_digits, is_most, sql_number, sql_part};

const YEARS: std::ops::RangeInclusive<u32> = 1700..=2200;

#[derive(Clone, Copy, PartialEq)]
enum Period {
    Month,
    MonthName,
    Quarter,
}

#[derive(Clone, Copy)]
struct Spelling {
    delimiter: &'static str,
    is_year_first: bool,
    period: Period,
}

const fn spelling(delimiter: &'static str, is_year_first: bool, period: Period) -> Spelling {
    Spelling {
        delimiter,
        is_year_first,
        period,
    }
}

const SPELLINGS: [Spelling; 12] = [
    spelling("-", true, Period::Month),
    spelling("/", true, Period::Month),
    spelling("M", true, Period::Month),
    spelling("-", false, Period::Month),
    spelling("/", false, Period::Month),
    spelling(" ", false, Period::MonthName),
    spelling("-", false, Period::MonthName),
    spelling("Q", true, Period::Quarter),
    spelling("-Q", true, Period::Quarter),
    spelling(" Q", true, Period::Quarter),
    spelling(" ", false, Period::Quarter),
    spelling("-", false, Period::Quarter),
];

impl Spelling {
    fn fits(self, text: &str) -> bool {
        let (year, period) = match text.split_once(self.delimiter) {
            Some((year, period)) if self.is_year_first => (year, period),
            Some((period, year)) => (year, period),
            None => return false,
        };
        let counts_to = |text: &str, last: u32| {
            is_digits(text, 1..=2)
                && text
                    .parse()
                    .is_ok_and(|number| (1..=last).contains(&number))
        };
        let is_period = match self.period {
            Period::Month => counts_to(period, 12),
            Period::MonthName => period.len() >= 3 && period.chars().all(char::is_alphabetic),
            Period::Quarter if self.is_year_first => counts_to(period, 4),
            Period::Quarter => period.strip_prefix('Q').is_some_and(|q| counts_to(q, 4)),
        };
        is_period && is_digits(year, 4..=4) && year.parse().is_ok_and(|year| YEARS.contains(&year))
    }

    fn sql(self, x: &str) -> String {
        let delimiter = self.delimiter;
        let year = sql_part(x, delimiter, if self.is_year_first { 1 } else { 2 });
        let period = sql_part(x, delimiter, if self.is_year_first { 2 } else { 1 });
        let month = match self.period {
            Period::Month => sql_number(&period),
            Period::Quarter => format!("{} * 3 - 2", sql_number(&sql_part(&period, "Q", -1))),
            Period::MonthName => {
                let branch = |(number, name)| format!("WHEN {x} ILIKE '{name}%' THEN {number} ");
                let names = "jan feb mar apr may jun jul aug sep oct nov dec".split(' ');
                format!(
                    "CASE {}END",
                    String::from_iter((1..).zip(names).map(branch))
                )
            }
        };
        format!("MAKE_DATE({}, {month}, 1)", sql_number(&year))
    }
}

pub fn conversion(x: &str, levels: &[CountedLevel]) -> Option<Conversion> {
    let fits_most = |spelling: &Spelling| {
        let fitting = levels.iter().filter(|(level, _)| spelling.fits(level));
        is_most(fitting.map(|(_, count)| count).sum(), levels)
    };
    let spelling = SPELLINGS.into_iter().find(fits_most)?;
    Some(Conversion {
        sql: spelling.sql(x),
        meaning: "a date".to_owned(),
        // New rows are of later months, which as levels would all be unseen.
        max_levels_as_category: 0,
    })
}
