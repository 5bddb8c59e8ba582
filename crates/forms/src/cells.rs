//! How a number reads in a cell of the grid.

/// The characters that a cell has room for.
pub const CELL_CHARS: usize = 16;

/// A cell would cut a long number off at its end, where it may have its exponent, and 1.3e-8 would
/// read as 1.3. So it is rounded. A whole number may be an ID, and keeps its digits.
pub fn fit_number(text: String) -> String {
    const DIGITS: usize = 8;
    let Some(number) = text
        .parse::<f64>()
        .ok()
        .filter(|_| text.len() >= CELL_CHARS)
    else {
        return text;
    };
    match text.split_once('.') {
        _ if text.contains('e') => format!("{number:.5e}"),
        Some(_) if number.abs() < 1e-4 => format!("{number:.5e}"),
        Some((whole, _)) => {
            let decimals = DIGITS.saturating_sub(whole.trim_start_matches(['-', '0']).len());
            format!("{number:.decimals$}")
        }
        None => text,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_number_keeps_its_exponent_in_view() {
        let fit = |text: &str| fit_number(text.to_owned());
        assert_eq!(fit("1.3465687219250123e-8"), "1.34657e-8");
        assert_eq!(fit("-1.7976931348623157e308"), "-1.79769e308");
        assert_eq!(fit("2.5e-9"), "2.5e-9");
        assert_eq!(fit("0.9999999865343128"), "0.99999999");
        assert_eq!(fit("-307233.2896420346"), "-307233.29");
        assert_eq!(fit("1234567890123456"), "1234567890123456");
    }
}
