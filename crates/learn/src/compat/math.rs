//! The former names in `math`.

use crate::math::MeanStd;

#[deprecated(note = "renamed to `max_abs`")]
pub fn largest(values: &[f64]) -> f64 {
    crate::math::max_abs(values)
}

#[deprecated(note = "renamed to `exp_negative_f32`")]
pub fn rough_exp_negative(x: f32) -> f32 {
    crate::math::exp_negative_f32(x)
}

#[deprecated(note = "use `MeanStd`")]
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Moments {
    pub mean: f64,
    pub spread: f64,
}

impl Moments {
    pub fn of(values: &[f64]) -> Self {
        let MeanStd { mean, std } = MeanStd::of(values);
        Self { mean, spread: std }
    }

    pub fn standardise(self, value: f64) -> f64 {
        self.to_mean_std().standardise(value)
    }

    pub(super) fn to_mean_std(self) -> MeanStd {
        MeanStd {
            mean: self.mean,
            std: self.spread,
        }
    }
}
