//! The marks that stand for a missing value.

/// Marks that mean nothing else even among words, but for the odd `NA`.
pub const DEFAULT_MARKERS: [&str; 13] = [
    "NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "(null)", "NaN", "nan", "NaT", "\\N", "?",
];

/// Marks that count, in any letter case, only among numbers or dates: among words, `None` is an
/// answer.
const VALUE_MARKERS: [&str; 25] = [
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

/// The marks that the user gave, or else the usual ones.
#[derive(Clone, Copy)]
pub(crate) struct MissingMarkers<'a>(pub Option<&'a [String]>);

impl MissingMarkers<'_> {
    pub fn matches_in_text(self, text: &str) -> bool {
        text.is_empty()
            || match self.0 {
                Some(given) => given.iter().any(|mark| mark.trim() == text),
                None => DEFAULT_MARKERS.contains(&text),
            }
    }

    pub fn matches_in_values(self, text: &str) -> bool {
        self.matches_in_text(text)
            || self.0.is_none()
                && DEFAULT_MARKERS
                    .iter()
                    .chain(&VALUE_MARKERS)
                    .any(|mark| mark.eq_ignore_ascii_case(text))
    }
}
