//! The mean, the standard deviation and standard scores.

use super::vector::{dot, max_abs, sum};

/// The mean and the population standard deviation of some values.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MeanStd {
    pub mean: f64,
    /// Exactly 0 if the values are all alike.
    pub std: f64,
}

impl MeanStd {
    /// Neither overflows on huge values nor loses close ones. Of no values, both are 0.
    pub fn of(values: &[f64]) -> Self {
        Self::of_owned(values.to_vec())
    }

    /// As [`Self::of`], working in `values` rather than in a copy.
    pub fn of_owned(mut values: Vec<f64>) -> Self {
        let first = values.first().copied().unwrap_or(0.0);
        if values.iter().all(|&value| value == first) {
            return Self {
                mean: first,
                std: 0.0,
            };
        }
        // A power of two, so that scaling by it is exact.
        let unit = f64::from_bits(max_abs(&values).clamp(1e-300, 1e300).to_bits() & 0x7ff << 52);
        let inverse = 1.0 / unit;
        let count = values.len() as f64;
        for value in &mut values {
            *value = *value * inverse - first * inverse;
        }
        let offset = sum(&values) / count;
        values.iter_mut().for_each(|value| *value -= offset);
        Self {
            mean: (first * inverse + offset) * unit,
            std: (dot(&values, &values) / count).sqrt() * unit,
        }
    }

    /// The standard score of `value`: 0 for NaN and where the values are all alike, and never so
    /// large that its square overflows.
    #[inline(always)]
    pub fn standardise(self, value: f64) -> f64 {
        let score = (value - self.mean) / self.std;
        if score.is_nan() || self.std == 0.0 {
            0.0
        } else {
            score.clamp(-1e100, 1e100)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_and_std_survive_huge_and_close_values() {
        assert_eq!(
            MeanStd::of(&[1e15, 1e15 + 2.0]),
            MeanStd {
                mean: 1e15 + 1.0,
                std: 1.0
            }
        );
        assert_eq!(
            MeanStd::of(&[-1e300, 1e300]),
            MeanStd {
                mean: 0.0,
                std: 1e300
            }
        );
        assert_eq!(
            MeanStd::of(&[0.37; 1000]),
            MeanStd {
                mean: 0.37,
                std: 0.0
            }
        );
    }
}
