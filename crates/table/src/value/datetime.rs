//! Reads dates and times as people write them. A datetime is microseconds since 1970, in no time
//! zone.

use std::ops::RangeInclusive;

use chrono::{Datelike, NaiveDate};
use tablab_format::schema::DateOrder;

const SECOND: i64 = 1_000_000;
const DAY: i64 = 86_400 * SECOND;
/// The years 1 to 9999.
pub const DATETIME_RANGE: RangeInclusive<i64> = -719_162 * DAY..=2_932_897 * DAY - 1;
pub(crate) const ORDERS: [DateOrder; 3] = [
    DateOrder::DayFirst,
    DateOrder::MonthFirst,
    DateOrder::YearFirst,
];

/// In English, German, French, Spanish, Italian, Portuguese and Dutch. The first three letters or
/// more will do.
const MONTHS: [&str; 12] = [
    "january januar janvier enero gennaio janeiro januari jänner",
    "february februar février febrero febbraio fevereiro februari",
    "march märz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
];
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";

/// A datetime's value in each of the [`ORDERS`] that it can have. It has at least one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ParsedDatetime {
    pub values: [Option<i64>; 3],
    /// It had an offset from UTC, which has been taken off.
    pub shifted: bool,
    /// Its year has two digits.
    pub short_year: bool,
}

impl ParsedDatetime {
    /// A date that does not fit the order is read in the first that it does fit.
    pub fn value(&self, order: DateOrder) -> Option<i64> {
        self.values[order as usize].or_else(|| self.values.into_iter().flatten().next())
    }
}

pub(crate) fn year_of(micros: i64) -> i32 {
    NaiveDate::from_epoch_days(micros.div_euclid(DAY) as i32).map_or(0, |date| date.year())
}

/// Reads a date that can be taken only one way, such as `2019-11-15` or `15 Nov 2019 18:30`. A year
/// or a month alone is its first day.
pub fn parse_datetime(text: &str) -> Option<i64> {
    let text = text.trim();
    parse_iso(text).or_else(|| parse_period(text)).or_else(|| {
        let values = parse(text)?.values;
        let first = values.into_iter().flatten().next()?;
        values
            .into_iter()
            .flatten()
            .all(|value| value == first)
            .then_some(first)
    })
}

/// The fast path, for `2019-01-15`, and that with `03:36:12` and any fraction after a space or `T`.
#[inline]
pub(crate) fn parse_iso(text: &str) -> Option<i64> {
    let pair = |tens: u8, ones: u8| {
        (tens.is_ascii_digit() && ones.is_ascii_digit())
            .then(|| u32::from(tens - b'0') * 10 + u32::from(ones - b'0'))
    };
    let &[c1, c2, y1, y2, b'-', m1, m2, b'-', d1, d2, ref rest @ ..] = text.as_bytes() else {
        return None;
    };
    let day = midnight(
        pair(c1, c2)? * 100 + pair(y1, y2)?,
        pair(m1, m2)?,
        pair(d1, d2)?,
    )?;
    let &[
        b' ' | b'T',
        h1,
        h2,
        b':',
        n1,
        n2,
        b':',
        s1,
        s2,
        ref rest @ ..,
    ] = rest
    else {
        return rest.is_empty().then_some(day);
    };
    let fraction = match rest.strip_suffix(b"Z").unwrap_or(rest) {
        [] => 0,
        [b'.', digits @ ..] if digits.iter().all(u8::is_ascii_digit) => micros_of(digits),
        _ => return None,
    };
    Some(day + time_of_day(pair(h1, h2)?, pair(n1, n2)?, pair(s1, s2)?)? + fraction)
}

pub(crate) fn parse(text: &str) -> Option<ParsedDatetime> {
    if let Some(text) = super::unicode::to_halfwidth(text) {
        return parse(&text);
    }
    if !(6..=64).contains(&text.len()) || !text.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let mut scanner = DateScanner(text);
    let days = scanner.date()?;
    let date = &text.as_bytes()[..text.len() - scanner.0.len()];
    let short_year = !date
        .windows(4)
        .any(|run| run.iter().all(u8::is_ascii_digit));
    let (time, offset) = scanner.time()?;
    let values =
        days.map(|day| Some(day? + time - offset).filter(|value| DATETIME_RANGE.contains(value)));
    values
        .iter()
        .any(Option::is_some)
        .then_some(ParsedDatetime {
            values,
            shifted: offset != 0,
            short_year,
        })
}

/// Reads what is a date only if the user says so: `2019-11`, `20191115`, a spreadsheet's day
/// number, or Unix time.
pub(crate) fn parse_on_request(text: &str) -> Option<i64> {
    let whole = text.split('.').next()?.len();
    let value = || {
        text.parse::<f64>()
            .ok()
            .filter(|_| text.starts_with(|c: char| c.is_ascii_digit()))
    };
    let token = |at: usize, size: usize| text.get(at..at + size)?.parse::<u32>().ok();
    let micros = parse_period(text).or_else(|| match whole {
        5 => Some(((value()? - 25_569.0) * 86_400.0).round() as i64 * SECOND)
            .filter(|_| !text.contains(['e', 'E'])),
        6 => midnight(token(0, 4)?, token(4, 2)?, 1),
        8 => midnight(token(0, 4)?, token(4, 2)?, token(6, 2)?),
        9 | 10 => Some((value()? * 1e6).round() as i64),
        12 | 13 => Some((value()? * 1e3).round() as i64),
        14 => Some(
            midnight(token(0, 4)?, token(4, 2)?, token(6, 2)?)?
                + time_of_day(token(8, 2)?, token(10, 2)?, token(12, 2)?)?,
        ),
        _ => None,
    });
    micros.filter(|micros| DATETIME_RANGE.contains(micros))
}

fn parse_period(text: &str) -> Option<i64> {
    use DateToken::{Digits, Month};
    let mut scanner = DateScanner(text);
    let first = scanner.token()?;
    let second = if scanner.0.is_empty() {
        Month(1)
    } else {
        scanner.gap().and_then(|_| scanner.token())?
    };
    match (first, second) {
        (Digits(year, 4), Digits(month, 1 | 2) | Month(month))
        | (Digits(month, 1 | 2) | Month(month), Digits(year, 4)) => {
            midnight(year, month, 1).filter(|_| scanner.0.is_empty())
        }
        _ => None,
    }
}

#[inline]
fn midnight(year: u32, month: u32, day: u32) -> Option<i64> {
    let date = NaiveDate::from_ymd_opt(year as i32, month, day).filter(|_| year > 0)?;
    Some(i64::from(date.to_epoch_days()) * DAY)
}

#[inline]
fn time_of_day(hour: u32, minute: u32, second: u32) -> Option<i64> {
    (hour < 24 && minute < 60 && second < 60)
        .then(|| i64::from(hour * 3600 + minute * 60 + second) * SECOND)
}

fn micros_of(fraction: &[u8]) -> i64 {
    (0..6).fold(0, |micros, at| {
        micros * 10 + fraction.get(at).map_or(0, |digit| i64::from(digit - b'0'))
    })
}

fn abbreviates(word: &str, names: &str) -> bool {
    let begins = |name: &str| {
        let mut letters = name.chars();
        word.chars()
            .flat_map(char::to_lowercase)
            .all(|letter| letters.next() == Some(letter))
    };
    word.len() >= 3 && names.split(' ').any(begins)
}

#[derive(Clone, Copy)]
enum DateToken {
    /// A value and how many digits it was written with.
    Digits(u32, usize),
    Month(u32),
}

/// The text that is still to be read.
#[derive(Clone, Copy)]
struct DateScanner<'a>(&'a str);

impl<'a> DateScanner<'a> {
    fn run(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let (run, rest) = self
            .0
            .split_at(self.0.find(|c| !belongs(c)).unwrap_or(self.0.len()));
        self.0 = rest;
        run
    }

    fn digits(&mut self) -> &'a str {
        self.run(|c| c.is_ascii_digit())
    }

    fn eat(&mut self, words: &[&str]) -> bool {
        let begins = |word: &&&str| {
            self.0
                .get(..word.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(word))
        };
        words
            .iter()
            .find(begins)
            .map(|word| self.0 = &self.0[word.len()..])
            .is_some()
    }

    fn gap(&mut self) -> Option<&'a str> {
        let gap =
            self.run(|c| c.is_whitespace() || matches!(c, '-' | '/' | '.' | ',' | '年' | '月'));
        self.eat(&["of ", "de "]);
        (gap.len() <= 4).then_some(gap.trim())
    }

    fn token(&mut self) -> Option<DateToken> {
        let digits = self.digits();
        if digits.is_empty() {
            let word = self.run(char::is_alphabetic);
            return MONTHS
                .iter()
                .zip(1..)
                .find(|(names, _)| abbreviates(word, names))
                .map(|(_, at)| DateToken::Month(at));
        }
        self.eat(&["st", "nd", "rd", "th"]);
        Some(DateToken::Digits(digits.parse().ok()?, digits.len()))
    }

    fn date(&mut self) -> Option<[Option<i64>; 3]> {
        use DateToken::{Digits, Month};
        let mut ahead = *self;
        if abbreviates(ahead.run(char::is_alphabetic), WEEKDAYS) {
            ahead.gap()?;
            *self = ahead;
        }
        let first = self.token()?;
        if let (Digits(packed, 8), true) = (first, self.0.starts_with('T')) {
            return Some([midnight(packed / 10_000, packed / 100 % 100, packed % 100); 3]);
        }
        let gap = self.gap()?;
        let second = self.token()?;
        let next_gap = self.gap()?;
        let third = self.token()?;
        self.eat(&["日"]);
        let year = |value: u32, size: usize| match (size, value) {
            (4, _) => value,
            (_, ..69) => 2000 + value,
            _ => 1900 + value,
        };
        let numeric = gap == next_gap && matches!(gap, "-" | "/" | ".") || gap == "年";
        Some(match (first, second, third) {
            (Digits(y, 4), Month(m), Digits(d, 1 | 2)) => [midnight(y, m, d); 3],
            (Digits(d, 1 | 2), Month(m), Digits(y, size @ (2 | 4)))
            | (Month(m), Digits(d, 1 | 2), Digits(y, size @ (2 | 4))) => {
                [midnight(year(y, size), m, d); 3]
            }
            _ if !numeric => return None,
            (Digits(y, 4), Digits(m, 1 | 2), Digits(d, 1 | 2)) => [midnight(y, m, d); 3],
            (Digits(a, 1 | 2), Digits(b, 1 | 2), Digits(y, 4)) => {
                [midnight(y, b, a), midnight(y, a, b), None]
            }
            // `1.2.10` is more often a version than a date.
            (Digits(a, size @ (1 | 2)), Digits(b, next @ (1 | 2)), Digits(c, 2))
                if gap != "." || size + next == 4 =>
            {
                let year_first = midnight(year(a, 2), b, c).filter(|_| size == 2);
                [
                    midnight(year(c, 2), b, a),
                    midnight(year(c, 2), a, b),
                    year_first,
                ]
            }
            _ => return None,
        })
    }

    /// The time of day and the offset from UTC, which must be all that is left.
    fn time(&mut self) -> Option<(i64, i64)> {
        if self.0.is_empty() {
            return Some((0, 0));
        }
        let gap = self.run(|c| c.is_whitespace() || matches!(c, ',' | 'T' | 't' | '_' | ':' | '-'));
        self.eat(&["at "]);
        let digits = self.digits();
        let mut fields = [0; 3];
        let mut count = 1;
        let leading: u32 = digits.parse().ok().filter(|_| !gap.is_empty())?;
        match digits.len() {
            1 | 2 => fields[0] = leading,
            6 => {
                fields = [leading / 10_000, leading / 100 % 100, leading % 100];
                count = 3;
            }
            _ => return None,
        }
        while count < 3 && self.eat(&[":", ".", "h"]) {
            fields[count] = Some(self.digits())
                .filter(|digits| digits.len() <= 2)?
                .parse()
                .ok()?;
            count += 1;
        }
        let fraction = if count == 3 && self.eat(&[".", ","]) {
            micros_of(self.digits().as_bytes())
        } else {
            0
        };
        self.run(char::is_whitespace);
        let [mut hour, minute, second] = fields;
        let afternoon = self.eat(&["pm", "p.m."]);
        if afternoon || self.eat(&["am", "a.m."]) {
            hour = (hour <= 12).then_some(hour % 12 + if afternoon { 12 } else { 0 })?;
        } else if count == 1 {
            return None;
        }
        let time = if (hour, minute, second) == (24, 0, 0) {
            DAY
        } else {
            time_of_day(hour, minute, second)?
        };
        Some((
            time + fraction,
            self.offset().filter(|_| self.0.is_empty())?,
        ))
    }

    fn offset(&mut self) -> Option<i64> {
        self.run(char::is_whitespace);
        self.eat(&["Z", "UTC", "GMT"]);
        let sign = if self.0.starts_with('-') { -1 } else { 1 };
        if !self.eat(&["+", "-"]) {
            return Some(0);
        }
        let digits = self.digits();
        let (hours, minutes) = match digits.len() {
            4 => digits.split_at(2),
            _ if self.eat(&[":"]) => (digits, self.digits()),
            _ => (digits, "0"),
        };
        Some(sign * time_of_day(hours.parse().ok()?, minutes.parse().ok()?, 0)?)
    }
}
