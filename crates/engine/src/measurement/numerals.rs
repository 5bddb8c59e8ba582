//! How the numbers in a column of measurements are written, and the SQL that reads one.

use super::{sql_number, sql_part};

pub struct Numerals {
    decimal: char,
    /// The other of the point and the comma, if it is seen to mark thousands.
    thousands: Option<char>,
    has_spaces: bool,
    has_long_minus: bool,
}

/// Whether the last `mark` in the number, if it has one, could mark thousands.
fn marks_thousands(number: &str, mark: char) -> Option<bool> {
    let (before, after) = number.rsplit_once(mark)?;
    let group = after.split(['.', ',']).next().unwrap_or_default();
    Some(group.len() == 3 && before.trim_start_matches(['-', '−', '+']) != "0")
}

impl Numerals {
    pub fn of(numbers: &[&str]) -> Self {
        let has = |letter: char| numbers.iter().any(|number| number.contains(letter));
        let marks = |mark| {
            numbers
                .iter()
                .map(move |number| marks_thousands(number, mark))
        };
        let has_decimal_comma = marks(',').any(|marks| marks == Some(false));
        // A point is a decimal point unless all are in groups of three, beside whole hundreds.
        let is_hundreds = |number: &&str| super::is_digits(number, 3..=3);
        let points_mark_thousands = has('.')
            && !has(',')
            && marks('.').all(|marks| marks != Some(false))
            && numbers.iter().any(is_hundreds);
        let [decimal, other] = if has_decimal_comma || points_mark_thousands {
            [',', '.']
        } else {
            ['.', ',']
        };
        Self {
            decimal,
            thousands: has(other).then_some(other),
            has_spaces: has(' '),
            has_long_minus: has('−'),
        }
    }

    /// `text` is SQL. A thousands mark in the wrong place gives NULL, never another number.
    pub fn sql(&self, text: &str) -> String {
        let replacements = [
            self.thousands.map(|mark| (mark, "")),
            (self.decimal == ',').then_some((',', ".")),
            self.has_spaces.then_some((' ', "")),
            self.has_long_minus.then_some(('−', "-")),
        ];
        let replace = |text, (old, new)| format!("REPLACE({text}, '{old}', '{new}')");
        let plain = replacements
            .into_iter()
            .flatten()
            .fold(text.to_owned(), replace);
        let number = sql_number(&plain);
        let Some(mark) = self.thousands else {
            return number;
        };
        let whole = sql_part(text, &self.decimal.to_string(), 1);
        format!("IF({text} NOT LIKE '%{mark}%' OR TRIM({whole}) LIKE '%{mark}___', {number}, NULL)")
    }
}
