//! Taking a cell such as `$1.2k` or `2h 50m` apart into numbers and units.

pub const CURRENCIES: [&str; 6] = ["$", "€", "£", "¥", "₹", "Rs."];
const MAX_UNIT_BYTES: usize = 20;

pub struct Term<'a> {
    pub number: &'a str,
    /// Empty for a bare number.
    pub unit: &'a str,
}

pub fn terms(text: &str) -> Option<Vec<Term<'_>>> {
    let after_currency = CURRENCIES.iter().find_map(|sign| text.strip_prefix(sign));
    let mut rest = after_currency.unwrap_or(text).trim_start();
    let mut terms = Vec::new();
    while !rest.is_empty() {
        let (term, after) = first_term(rest)?;
        terms.push(term);
        rest = after;
    }
    let is_whole = terms.len() == 1 || terms.iter().all(|term| !term.unit.is_empty());
    (is_whole && !terms.is_empty()).then_some(terms)
}

fn first_term(text: &str) -> Option<(Term<'_>, &str)> {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let after_number =
        unsigned.trim_start_matches(|letter| is_digit(letter) || ".,".contains(letter));
    let number = &text[..text.len() - after_number.len()];
    let after_number = after_number.trim_start();
    let mut end = after_number.find(is_digit).unwrap_or(after_number.len());
    // The power in `m2` belongs to the unit.
    if after_number[..end].ends_with('m') && ["2", "3"].contains(&&after_number[end..]) {
        end += 1;
    }
    let unit = after_number[..end].trim_end();
    let starts_unit = |letter: char| letter.is_alphabetic() || "°'\"".contains(letter);
    let is_unit =
        unit.is_empty() || (unit.starts_with(starts_unit) && unit.len() <= MAX_UNIT_BYTES);
    (number.ends_with(is_digit) && is_unit).then(|| (Term { number, unit }, &after_number[end..]))
}

impl Term<'_> {
    /// As in the code `007AB`.
    pub fn is_padded(&self) -> bool {
        matches!(self.number.as_bytes(), [b'0', b'0'..=b'9', ..])
    }

    /// Whether its last comma cannot mark thousands.
    pub fn has_decimal_comma(&self) -> bool {
        self.number.rsplit_once(',').is_some_and(|(before, after)| {
            before == "0" || (after.len() != 3 && !after.contains('.'))
        })
    }
}
