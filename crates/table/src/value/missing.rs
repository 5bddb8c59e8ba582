//! The marks that stand for a missing value.

/// Marks that mean nothing else even among words, but for the odd `NA`.
pub const USUAL: [&str; 13] = [
    "NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "(null)", "NaN", "nan", "NaT", "\\N", "?",
];

/// Marks that count, in any letter case, only among numbers or dates: among words, `None` is an answer.
const AMONG_VALUES: [&str; 25] = [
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
pub(crate) struct Marks<'a>(pub Option<&'a [String]>);

impl Marks<'_> {
    pub fn among_words(self, text: &str) -> bool {
        text.is_empty()
            || match self.0 {
                Some(given) => given.iter().any(|mark| mark.trim() == text),
                None => USUAL.contains(&text),
            }
    }

    pub fn among_values(self, text: &str) -> bool {
        self.among_words(text)
            || self.0.is_none()
                && USUAL
                    .iter()
                    .chain(&AMONG_VALUES)
                    .any(|mark| mark.eq_ignore_ascii_case(text))
    }
}
