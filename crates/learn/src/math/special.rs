//! Rounding, the exponential, the sigmoid and the softmax, written so that loops vectorise.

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
pub fn exp_negative_f32(x: f32) -> f32 {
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
    let max = scores.iter().fold(
        f64::MIN,
        |max, &score| if score > max { score } else { max },
    );
    scores
        .iter_mut()
        .for_each(|score| *score = exp_negative(*score - max));
    let total: f64 = scores.iter().sum();
    scores.iter_mut().for_each(|score| *score /= total);
    max + libm::log(total)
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
                    || (f64::from(exp_negative_f32(x as f32)) / libm::exp(x) - 1.0).abs() < 1e-5,
                "{x}"
            );
        }
        assert_eq!((sigmoid(0.0), sigmoid(1e300)), (0.5, 1.0));
    }
}
