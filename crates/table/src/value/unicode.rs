//! The Unicode that stands between a cell and its value.

/// Strips spaces of every kind, and the invisible characters that copying leaves behind.
#[inline]
pub(crate) fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [] | [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => text,
        _ => text.trim_matches(|c: char| {
            c.is_whitespace()
                || matches!(
                    c,
                    '\0' | '\u{1a}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}'
                )
        }),
    }
}

/// East Asian keyboards type digits and signs in full-width forms. Gives the usual forms if there
/// are such digits.
pub(crate) fn to_halfwidth(text: &str) -> Option<String> {
    let narrow = |c: char| {
        if ('！'..='～').contains(&c) {
            char::from((c as u32 - 0xfee0) as u8)
        } else {
            c
        }
    };
    (!text.is_ascii() && text.contains(|c| ('０'..='９').contains(&c)))
        .then(|| text.chars().map(narrow).collect())
}
