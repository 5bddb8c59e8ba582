//! Taking a cell such as `$1.2k` or `2h 50m` apart into numbers and units.

/// A sign comes before those that it starts with.
pub const CURRENCIES: [&str; 7] = ["$", "€", "£", "¥", "₹", "Rs.", "Rs"];
const MAX_UNIT_BYTES: usize = 20;

pub struct Term<'a> {
    pub number: &'a str,
    /// Empty for a bare number.
    pub unit: &'a str,
}

/// Reads each number in the cell as a term, as in `2h 50m`.
pub fn terms(text: &str) -> Option<Vec<Term<'_>>> {
    let mut rest = without_currency(text);
    let mut terms = Vec::new();
    while !rest.is_empty() {
        let (number, after) = split_number(rest)?;
        let end = after.find(is_digit).unwrap_or(after.len());
        terms.push(Term::new(number, after[..end].trim_end())?);
        rest = &after[end..];
    }
    let is_whole = terms.len() == 1 || terms.iter().all(|term| !term.unit.is_empty());
    (is_whole && !terms.is_empty()).then_some(terms)
}

/// Reads all that follows the first number as its unit, as in `7.5 L/100km`.
pub fn one_term(text: &str) -> Option<Vec<Term<'_>>> {
    let (number, unit) = split_number(without_currency(text))?;
    Some(vec![Term::new(number, unit)?])
}

pub fn currency(text: &str) -> Option<&'static str> {
    CURRENCIES.into_iter().find(|sign| text.starts_with(sign))
}

fn without_currency(text: &str) -> &str {
    text[currency(text).map_or(0, str::len)..].trim_start()
}

fn is_digit(letter: char) -> bool {
    letter.is_ascii_digit()
}

fn split_number(text: &str) -> Option<(&str, &str)> {
    let unsigned = text.strip_prefix(['-', '−', '+']).unwrap_or(text);
    let is_in_number = |letter| is_digit(letter) || ".,".contains(letter);
    let mut after = unsigned.trim_start_matches(is_in_number);
    // A space may mark thousands.
    while let Some(group) = after.strip_prefix(' ')
        && group.len() - group.trim_start_matches(is_digit).len() == 3
    {
        after = group.trim_start_matches(is_in_number);
    }
    let number = &text[..text.len() - after.len()];
    number
        .ends_with(is_digit)
        .then(|| (number, after.trim_start()))
}

impl<'a> Term<'a> {
    fn new(number: &'a str, unit: &'a str) -> Option<Self> {
        let starts_unit = |letter: char| letter.is_alphabetic() || "°'\"/".contains(letter);
        let first_word = unit.split(' ').next().unwrap_or_default();
        // An ordinal, as in `4th St`, is a name.
        let is_ordinal = ["st", "nd", "rd", "th"].contains(&first_word) && first_word != unit;
        let is_unit = unit.starts_with(starts_unit) && unit.len() <= MAX_UNIT_BYTES && !is_ordinal;
        (unit.is_empty() || is_unit).then_some(Self { number, unit })
    }

    /// As in the code `007AB`.
    pub fn is_padded(&self) -> bool {
        matches!(self.number.as_bytes(), [b'0', b'0'..=b'9', ..])
    }
}
