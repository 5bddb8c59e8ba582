//! Rounding a model's numbers, so that they are short in its file.

/// The powers of ten up to this are exact.
const MAX_EXACT_POWER: i32 = 22;

/// Rounds `values` at the decimal place that leaves the largest of them `digits` digits. Values
/// that are too large or too small for that stay as they are.
pub fn round_to_digits(values: &mut [f64], digits: i32) {
    let largest = super::max_abs(values);
    if !largest.is_normal() {
        return;
    }
    let places = digits - 1 - libm::log10(largest).floor() as i32;
    if places.abs() > MAX_EXACT_POWER {
        return;
    }
    let power = (0..places.abs()).fold(1.0, |power, _| power * 10.0);
    for value in values {
        // Adding 0 turns -0 into 0.
        *value = if places < 0 {
            (*value / power).round() * power + 0.0
        } else {
            (*value * power).round() / power + 0.0
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_value_sets_the_decimal_place() {
        for (mut values, expected) in [
            ([0.123_456, -0.000_04], [0.123, 0.0]),
            ([-98_765.4, 149.0], [-98_800.0, 100.0]),
            ([1.234_5e-200, 0.0], [1.234_5e-200, 0.0]),
        ] {
            round_to_digits(&mut values, 3);
            assert_eq!(values, expected);
        }
    }
}
