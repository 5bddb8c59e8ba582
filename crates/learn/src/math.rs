//! Numeric kernels. They use only IEEE operations in a fixed order, with no fused multiply-add, so every platform
//! gives the same bits.

use wide::f64x4;

/// Adding this to a float under 2⁵¹ in size leaves the nearest integer in the low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// The nearest integer to `x`, which is under 2⁵¹ in size. Unlike a cast, this vectorises.
#[inline(always)]
pub fn nearest_integer(x: f64) -> i64 {
    (x + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) as i64
}

/// eˣ for x ≤ 0, to about 14 digits. It has no branch or table, so loops over it vectorise.
#[inline(always)]
pub fn exp_negative(x: f64) -> f64 {
    const LN_2_HIGH: f64 = 0.693_145_751_953_125;
    const LN_2_LOW: f64 = 1.428_606_820_309_417_3e-6;
    let x = if x < -700.0 { -700.0 } else { x };
    let shifted = x * std::f64::consts::LOG2_E + ROUNDER;
    let twos = shifted - ROUNDER;
    let r = x - twos * LN_2_HIGH - twos * LN_2_LOW;
    let r2 = r * r;
    let r4 = r2 * r2;
    // Taylor's series to r¹¹, in independent groups that the processor overlaps.
    let low = (1.0 + r) + r2 * (1.0 / 2.0 + r * (1.0 / 6.0));
    let middle = (1.0 / 24.0 + r * (1.0 / 120.0)) + r2 * (1.0 / 720.0 + r * (1.0 / 5040.0));
    let high = (1.0 / 40320.0 + r * (1.0 / 362_880.0))
        + r2 * (1.0 / 3_628_800.0 + r * (1.0 / 39_916_800.0));
    (low + r4 * (middle + r4 * high)) * f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52)
}

/// As [`exp_negative`], to about 6 digits and at twice the width: enough for a gradient.
#[inline(always)]
pub fn rough_exp_negative(x: f32) -> f32 {
    const ROUNDER: f32 = (3u32 << 22) as f32;
    let x = if x < -40.0 { -40.0 } else { x };
    let shifted = x * std::f32::consts::LOG2_E + ROUNDER;
    let r = x - (shifted - ROUNDER) * std::f32::consts::LN_2;
    let r2 = r * r;
    let series =
        (1.0 + r) + r2 * ((1.0 / 2.0 + r * (1.0 / 6.0)) + r2 * (1.0 / 24.0 + r * (1.0 / 120.0)));
    series * f32::from_bits(shifted.to_bits().wrapping_add(127) << 23)
}

#[inline(always)]
pub fn sigmoid(score: f64) -> f64 {
    let small = exp_negative(-score.abs());
    (if score < 0.0 { small } else { 1.0 }) / (1.0 + small)
}

/// Turns scores into probabilities, and returns the log of the sum of their exponentials.
pub fn softmax(scores: &mut [f64]) -> f64 {
    let top = scores.iter().fold(
        f64::MIN,
        |top, &score| if score > top { score } else { top },
    );
    scores
        .iter_mut()
        .for_each(|score| *score = exp_negative(*score - top));
    let total: f64 = scores.iter().sum();
    scores.iter_mut().for_each(|score| *score /= total);
    top + libm::log(total)
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a_fours, a_rest) = a.as_chunks::<4>();
    let (b_fours, b_rest) = b.as_chunks::<4>();
    let (a_pairs, a_odd) = a_fours.as_chunks::<2>();
    let (b_pairs, b_odd) = b_fours.as_chunks::<2>();
    let mut even = f64x4::splat(0.0);
    let mut odd = f64x4::splat(0.0);
    for (a, b) in a_pairs.iter().zip(b_pairs) {
        even += f64x4::from(a[0]) * f64x4::from(b[0]);
        odd += f64x4::from(a[1]) * f64x4::from(b[1]);
    }
    for (a, b) in a_odd.iter().zip(b_odd) {
        even += f64x4::from(*a) * f64x4::from(*b);
    }
    let lanes = (even + odd).to_array();
    a_rest.iter().zip(b_rest).fold(
        (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]),
        |sum, (a, b)| sum + a * b,
    )
}

pub fn sum(values: &[f64]) -> f64 {
    let (fours, rest) = values.as_chunks::<4>();
    let lanes = fours
        .iter()
        .fold(f64x4::splat(0.0), |sum, four| sum + f64x4::from(*four))
        .to_array();
    rest.iter().fold(
        (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]),
        |sum, value| sum + value,
    )
}

/// `into += factor * values`.
pub fn add_scaled(into: &mut [f64], factor: f64, values: &[f64]) {
    into.iter_mut()
        .zip(values)
        .for_each(|(into, value)| *into += factor * value);
}

/// The largest size among `values`, or 0 of none.
pub fn largest(values: &[f64]) -> f64 {
    values.iter().fold(
        0.0,
        |top, value| if value.abs() > top { value.abs() } else { top },
    )
}

/// An integer that sorts as `x` does, with both zeros alike. Numbers map to neither 0 nor `u64::MAX`.
#[inline(always)]
pub fn sort_key(x: f64) -> u64 {
    let bits = (x + 0.0).to_bits();
    bits ^ (((bits as i64 >> 63) as u64) | 1 << 63)
}

pub fn from_sort_key(key: u64) -> f64 {
    f64::from_bits(if key >> 63 == 1 { key ^ 1 << 63 } else { !key })
}

/// The mean and the population standard deviation of some values.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Moments {
    pub mean: f64,
    /// Exactly 0 if the values are all alike.
    pub spread: f64,
}

impl Moments {
    /// Neither overflows on huge values nor loses close ones. Of no values, both are 0.
    pub fn of(values: &[f64]) -> Self {
        let first = values.first().copied().unwrap_or(0.0);
        if values.iter().all(|&value| value == first) {
            return Self {
                mean: first,
                spread: 0.0,
            };
        }
        // A power of two, so that scaling by it is exact.
        let unit = f64::from_bits(largest(values).clamp(1e-300, 1e300).to_bits() & 0x7ff << 52);
        let inverse = 1.0 / unit;
        let count = values.len() as f64;
        let mut shifted: Vec<f64> = values
            .iter()
            .map(|value| value * inverse - first * inverse)
            .collect();
        let offset = sum(&shifted) / count;
        shifted.iter_mut().for_each(|value| *value -= offset);
        Self {
            mean: (first * inverse + offset) * unit,
            spread: (dot(&shifted, &shifted) / count).sqrt() * unit,
        }
    }

    /// The standard score of `value`: 0 for NaN and where there is no spread, and never so large that its square
    /// overflows.
    #[inline(always)]
    pub fn standardise(self, value: f64) -> f64 {
        let score = (value - self.mean) / self.spread;
        if score.is_nan() || self.spread == 0.0 {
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
    fn the_exponential_agrees_with_libm() {
        for x in (0..70_000).map(|step| f64::from(step) * -0.01) {
            assert!((exp_negative(x) / libm::exp(x) - 1.0).abs() < 2e-14, "{x}");
            assert!(
                x < -40.0
                    || (f64::from(rough_exp_negative(x as f32)) / libm::exp(x) - 1.0).abs() < 1e-5,
                "{x}"
            );
        }
        assert_eq!((sigmoid(0.0), sigmoid(1e300)), (0.5, 1.0));
    }

    #[test]
    fn moments_survive_huge_and_close_values() {
        assert_eq!(
            Moments::of(&[1e15, 1e15 + 2.0]),
            Moments {
                mean: 1e15 + 1.0,
                spread: 1.0
            }
        );
        assert_eq!(
            Moments::of(&[-1e300, 1e300]),
            Moments {
                mean: 0.0,
                spread: 1e300
            }
        );
        assert_eq!(
            Moments::of(&[0.37; 1000]),
            Moments {
                mean: 0.37,
                spread: 0.0
            }
        );
    }

    #[test]
    fn sort_keys_keep_order_and_come_back() {
        let values = [f64::MIN, -1.5, 0.0, 1e-300, 2.0, f64::MAX];
        assert!(values.map(sort_key).is_sorted());
        assert_eq!(values.map(sort_key).map(from_sort_key), values);
        assert_eq!(sort_key(-0.0), sort_key(0.0));
    }
}
