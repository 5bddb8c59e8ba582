//! Reads dates by a pattern of Java's `SimpleDateFormat`, such as `dd/MM/yyyy HH:mm`.

use chrono::NaiveDate;

const DEFAULT_PATTERN: &str = "yyyy-MM-dd'T'HH:mm:ss";
/// No real pattern is longer, and each value is matched against all of it.
const MAX_PATTERN_CHARS: usize = 200;
const MONTHS: [&str; 12] = [
    "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec",
];

enum Element {
    Literal(char),
    /// A letter, and how often it is repeated.
    Field(char, usize),
}

pub(super) struct DatePattern(Vec<Element>);

impl DatePattern {
    pub fn new(pattern: Option<&str>) -> Self {
        let pattern = pattern.unwrap_or(DEFAULT_PATTERN);
        let mut chars = pattern.chars().take(MAX_PATTERN_CHARS).peekable();
        let mut elements = Vec::new();
        let mut is_quoted = false;
        while let Some(c) = chars.next() {
            if c == '\'' && chars.next_if_eq(&'\'').is_none() {
                is_quoted = !is_quoted;
            } else if is_quoted || !c.is_ascii_alphabetic() {
                elements.push(Element::Literal(c));
            } else {
                let repeats = std::iter::from_fn(|| chars.next_if_eq(&c)).count();
                elements.push(Element::Field(c, repeats + 1));
            }
        }
        Self(elements)
    }

    /// Microseconds since 1970, in UTC if the text has an offset.
    pub fn parse(&self, mut text: &str) -> Option<i64> {
        let mut fields = DateFields::default();
        for (at, element) in self.0.iter().enumerate() {
            let next = self.0.get(at + 1);
            match *element {
                Element::Literal(c) => text = text.strip_prefix(c)?,
                Element::Field(letter, count) if is_numeric(element) => {
                    // Only the pattern says where a number ends that another follows at once.
                    let width = if next.is_some_and(is_numeric) {
                        count
                    } else {
                        9
                    };
                    let digits = take(&mut text, width, u8::is_ascii_digit);
                    fields.set_number(letter, count, digits)?;
                }
                Element::Field('z' | 'Z' | 'X', _) => fields.offset_minutes = offset(&mut text)?,
                Element::Field(letter, _) => {
                    fields.set_word(letter, take(&mut text, 12, u8::is_ascii_alphabetic))?
                }
            }
        }
        fields.micros().filter(|_| text.is_empty())
    }
}

fn is_numeric(element: &Element) -> bool {
    matches!(
        element,
        Element::Field('M' | 'L', ..=2)
            | Element::Field(
                'y' | 'Y' | 'd' | 'D' | 'H' | 'k' | 'h' | 'K' | 'm' | 's' | 'S',
                _
            )
    )
}

/// Takes up to `most` ASCII characters of one kind off the front.
fn take<'a>(text: &mut &'a str, most: usize, belongs: fn(&u8) -> bool) -> &'a str {
    let (run, rest) = text.split_at(text.bytes().take(most).take_while(belongs).count());
    *text = rest;
    run
}

/// The minutes of `Z`, `UTC`, `+0200`, `-05` or `GMT+02:00`.
fn offset(text: &mut &str) -> Option<i64> {
    let zone = take(text, 5, u8::is_ascii_alphabetic);
    let sign = match (zone, take(text, 1, |byte| matches!(byte, b'+' | b'-'))) {
        ("Z" | "UTC" | "GMT", "") => return Some(0),
        ("" | "UTC" | "GMT", "+") => 1,
        ("" | "UTC" | "GMT", "-") => -1,
        _ => return None,
    };
    let hours: i64 = take(text, 2, u8::is_ascii_digit).parse().ok()?;
    take(text, 1, |&byte| byte == b':');
    let minutes: i64 = take(text, 2, u8::is_ascii_digit).parse().unwrap_or(0);
    Some(sign * (hours * 60 + minutes))
}

#[derive(Default)]
struct DateFields {
    year: Option<u32>,
    month: Option<u32>,
    day: Option<u32>,
    day_of_year: Option<u32>,
    hour: u32,
    is_afternoon: bool,
    minute: u32,
    second: u32,
    micro: u32,
    offset_minutes: i64,
}

impl DateFields {
    fn set_number(&mut self, letter: char, count: usize, digits: &str) -> Option<()> {
        let value: u32 = digits.parse().ok()?;
        match (letter, value) {
            ('y' | 'Y', _) if count <= 2 && digits.len() == 2 => {
                self.year = Some(value + if value < 69 { 2000 } else { 1900 })
            }
            ('y' | 'Y', 1..=9999) => self.year = Some(value),
            ('M' | 'L', _) => self.month = Some(value),
            ('d', _) => self.day = Some(value),
            ('D', _) => self.day_of_year = Some(value),
            ('H' | 'k', ..=24) => self.hour = value % 24,
            ('h' | 'K', ..=12) => self.hour = value % 12,
            ('m', ..60) => self.minute = value,
            ('s', ..60) => self.second = value,
            // Up to three digits count milliseconds, as in Java. More are a fraction.
            ('S', _) if digits.len() <= 3 => self.micro = value * 1000,
            ('S', _) => {
                let nanos = value * 10u32.pow(9u32.checked_sub(digits.len() as u32)?);
                self.micro = nanos / 1000;
            }
            _ => return None,
        }
        Some(())
    }

    fn set_word(&mut self, letter: char, word: &str) -> Option<()> {
        let word = word.to_ascii_lowercase();
        match (letter, word.as_str()) {
            ('M' | 'L', _) => {
                let at = MONTHS.iter().position(|month| word.starts_with(month))?;
                self.month = Some(at as u32 + 1);
            }
            ('a', "pm") => self.is_afternoon = true,
            ('a', "am") | ('E', _) | ('G', "ad") => {}
            _ => return None,
        }
        Some(())
    }

    fn micros(&self) -> Option<i64> {
        let year = self.year.unwrap_or(1970) as i32;
        let date = match self.day_of_year.filter(|_| self.month.is_none()) {
            Some(day) => NaiveDate::from_yo_opt(year, day),
            None => {
                // `DD` beside a month is a common slip for `dd`.
                let day = self.day.or(self.day_of_year).unwrap_or(1);
                NaiveDate::from_ymd_opt(year, self.month.unwrap_or(1), day)
            }
        };
        let is_half_day_later = self.is_afternoon && self.hour < 12;
        let hour = self.hour + if is_half_day_later { 12 } else { 0 };
        let hours = i64::from(date?.to_epoch_days()) * 24 + i64::from(hour);
        let minutes = hours * 60 + i64::from(self.minute) - self.offset_minutes;
        let seconds = minutes * 60 + i64::from(self.second);
        Some(seconds * 1_000_000 + i64::from(self.micro))
    }
}
