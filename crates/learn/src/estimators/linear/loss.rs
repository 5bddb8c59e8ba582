//! The linear learners' losses, with their gradients in the raw predictions.

use std::ops::Range;

use crate::math::{add_scaled, dot, exp_negative, softmax, sum};

/// Rows that stay in the cache between the forward and the backward pass. A product of this many
/// factors up to 2 does not overflow.
pub const BLOCK: usize = 512;

pub enum LinearLoss {
    Squared(Vec<f64>),
    /// Half the deviance, with a log link. The target has a mean of 1.
    Poisson(Vec<f64>),
    Log {
        y_true: Vec<f64>,
        class_weights: Option<Vec<f64>>,
    },
}

impl LinearLoss {
    pub fn y_true(&self) -> &[f64] {
        match self {
            Self::Squared(y_true) | Self::Poisson(y_true) | Self::Log { y_true, .. } => y_true,
        }
    }

    /// Replaces the raw predictions of `rows`, `BLOCK` for each output, with the loss's gradients,
    /// and returns the summed loss.
    pub fn loss_gradient(&self, rows: Range<usize>, raw: &mut [f64], buffer: &mut [f64]) -> f64 {
        let y_true = &self.y_true()[rows];
        match self {
            Self::Squared(_) => {
                let raw = &mut raw[..y_true.len()];
                add_scaled(raw, -1.0, y_true);
                0.5 * dot(raw, raw)
            }
            Self::Poisson(_) => poisson(y_true, raw, buffer),
            Self::Log {
                class_weights: None,
                ..
            } if raw.len() == BLOCK => binomial(y_true, raw, buffer),
            Self::Log { class_weights, .. } => {
                multinomial(y_true, class_weights.as_deref(), raw, buffer)
            }
        }
    }
}

/// The loss is eʳᵃʷ - y·raw, up to a term without the weights.
fn poisson(y_true: &[f64], raw: &mut [f64], losses: &mut [f64]) -> f64 {
    for ((raw, y), loss) in raw.iter_mut().zip(y_true).zip(&mut *losses) {
        let small = exp_negative(-raw.abs());
        let mean = if *raw < 0.0 { small } else { 1.0 / small };
        *loss = mean - y * *raw;
        *raw = mean - y;
    }
    sum(&losses[..y_true.len()])
}

/// The loss is max(margin, 0) + ln(1 + e^-|raw|). The logs are taken once, of the product.
fn binomial(y_true: &[f64], raw: &mut [f64], buffer: &mut [f64]) -> f64 {
    let (hinges, factors) = buffer.split_at_mut(BLOCK);
    for (((raw, y), hinge), factor) in raw
        .iter_mut()
        .zip(y_true)
        .zip(&mut *hinges)
        .zip(&mut *factors)
    {
        let small = exp_negative(-raw.abs());
        *factor = 1.0 + small;
        *hinge = (if *raw < 0.0 { 0.0 } else { *raw }) - y * *raw;
        *raw = (if *raw < 0.0 { small } else { 1.0 }) / *factor - y;
    }
    let (fours, rest) = factors[..y_true.len()].as_chunks::<4>();
    let lanes = fours.iter().fold([1.0; 4], |lanes, four| {
        std::array::from_fn(|lane| lanes[lane] * four[lane])
    });
    sum(&hinges[..y_true.len()]) + libm::log(lanes.iter().chain(rest).product())
}

/// Any number of classes, with weights. Of two classes, the first has a fixed raw prediction of 0.
fn multinomial(
    y_true: &[f64],
    class_weights: Option<&[f64]>,
    raw: &mut [f64],
    buffer: &mut [f64],
) -> f64 {
    let n_outputs = raw.len() / BLOCK;
    let fixed = usize::from(n_outputs == 1);
    let of_row = &mut buffer[..fixed + n_outputs];
    let mut loss = 0.0;
    for (row, &y) in y_true.iter().enumerate() {
        let y = y as usize;
        let weight = class_weights.map_or(1.0, |weights| weights[y]);
        of_row[0] = 0.0;
        (0..n_outputs).for_each(|output| of_row[fixed + output] = raw[output * BLOCK + row]);
        let of_true_class = of_row[y];
        loss += weight * (softmax(of_row) - of_true_class);
        of_row[y] -= 1.0;
        (0..n_outputs)
            .for_each(|output| raw[output * BLOCK + row] = weight * of_row[fixed + output]);
    }
    loss
}
