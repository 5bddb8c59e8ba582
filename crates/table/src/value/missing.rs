//! The marks that stand for a missing value.

use tablab_format::recipe::MissingMarks;
use tablab_format::schema::DecimalMark;

use super::number;

/// Marks that mean nothing else even among words, but for the odd `NA`.
pub const DEFAULT_MARKERS: [&str; 13] = [
    "NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "(null)", "NaN", "nan", "NaT", "\\N", "?",
];

/// Marks that count, in any letter case, only among numbers or dates: among words, `None` is an
/// answer.
const VALUE_MARKERS: [&str; 27] = [
    "none",
    "nil",
    "missing",
    "undefined",
    "n.a.",
    "n.a",
    "n/d",
    "#na",
    "-nan",
    ".",
    "..",
    "...",
    "…",
    ":",
    "-",
    "--",
    "---",
    "–",
    "—",
    "#null!",
    "#div/0!",
    "#value!",
    "#num!",
    "#ref!",
    "#name?",
    "0000-00-00",
    "0000-00-00 00:00:00",
];

/// The marks that the user gave or else the usual ones, and those that the user added.
#[derive(Default)]
pub(crate) struct MissingMarkers<'a> {
    pub given: MissingMarks<'a>,
    /// The added marks that are numbers.
    pub numbers: Vec<f64>,
}

impl<'a> MissingMarkers<'a> {
    /// From the `missing` field of the options or of a column.
    pub fn new(field: Option<&'a [String]>) -> Self {
        let given = MissingMarks::from_field(field);
        let value = |mark: &String| bare_number(mark.trim())?.value(DecimalMark::Point);
        let numbers = given.also.iter().filter_map(value).collect();
        Self { given, numbers }
    }

    pub fn matches_in_text(&self, text: &str) -> bool {
        let is_among = |marks: &[String]| marks.iter().any(|mark| mark.trim() == text);
        text.is_empty()
            || self
                .given
                .instead
                .map_or_else(|| DEFAULT_MARKERS.contains(&text), is_among)
            || is_among(self.given.also)
            || !self.numbers.is_empty() && self.matches_by_value(text)
    }

    pub fn matches_in_values(&self, text: &str) -> bool {
        let is_usual = || {
            let mut marks = DEFAULT_MARKERS.iter().chain(&VALUE_MARKERS);
            marks.any(|mark| mark.eq_ignore_ascii_case(text))
                || text
                    .strip_prefix(':')
                    .is_some_and(|rest| is_flag(rest.trim_start()))
        };
        self.matches_in_text(text) || self.given.instead.is_none() && is_usual()
    }

    /// A number such as `9,999` is left until its column's decimal mark is known.
    pub fn matches_by_value(&self, text: &str) -> bool {
        bare_number(text).is_some_and(|number| {
            let value = number.value(DecimalMark::Point);
            value == number.value(DecimalMark::Comma)
                && value.is_some_and(|value| self.numbers.contains(&value))
        })
    }
}

/// A number with no unit, that is not a code such as `007`.
fn bare_number(text: &str) -> Option<number::ParsedNumber> {
    number::parse(text).filter(|number| number.unit.is_none() && !number.padded && !number.long)
}

/// The letters that Eurostat writes after a value: `p` for provisional, `c` for confidential.
pub(crate) fn is_flag(text: &str) -> bool {
    (1..=3).contains(&text.len()) && text.bytes().all(|byte| b"bcdefnprsuz".contains(&byte))
}
