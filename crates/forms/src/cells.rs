//! How a number reads in a cell of the grid.

/// The characters that a cell has room for.
pub const CELL_CHARS: usize = 16;

/// A cell cuts long text off at its end, where a number has its exponent. Such a number is rounded
/// instead, or 1.3e-8 would read as 1.3.
pub fn fit_number(text: String) -> String {
    match text.parse::<f64>() {
        Ok(number) if text.len() > CELL_CHARS && text.contains('e') => format!("{number:.5e}"),
        _ => text,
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
        assert_eq!(fit("0.9999999865343128"), "0.9999999865343128");
    }
}
