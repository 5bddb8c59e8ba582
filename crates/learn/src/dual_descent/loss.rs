//! The best step for one row's coefficients, under each loss.

use crate::math::softmax;

const N_NEWTON_STEPS: usize = 3;
/// A class whose probability moves less than this has no say in the length of a step.
const NEGLIGIBLE_MOVE: f64 = 1e-4;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum DualLoss {
    /// The log loss, or half the squared error.
    Smooth,
    /// The hinge loss of each class against the rest, or the error beyond `epsilon`.
    Hinge { epsilon: f64 },
}

pub struct Stepper {
    loss: DualLoss,
    n_classes: usize,
    /// For the log loss: the probabilities that the model gives, and those that the row's
    /// coefficients stand for.
    predicted: Vec<f64>,
    dual: Vec<f64>,
}

impl Stepper {
    pub fn new(loss: DualLoss, n_classes: usize) -> Self {
        Self {
            loss,
            n_classes,
            predicted: vec![0.0; n_classes],
            dual: vec![0.0; n_classes],
        }
    }

    /// Replaces the row's `scores` with the changes of its `coefficients`. A change of 1 moves the
    /// row's own score by `curvature`.
    pub fn step(&mut self, y: f64, curvature: f64, coefficients: &[f64], scores: &mut [f64]) {
        let own = coefficients[0];
        match (self.loss, self.n_classes) {
            (DualLoss::Smooth, 0) => scores[0] = (y - scores[0] - own) / (1.0 + curvature),
            (DualLoss::Smooth, _) => {
                self.log_loss_step(y as usize, curvature, coefficients, scores)
            }
            (DualLoss::Hinge { epsilon }, 0) => {
                let free = own + (y - scores[0]) / curvature;
                let size = (free.abs() - epsilon / curvature).clamp(0.0, 1.0);
                scores[0] = size.copysign(free) - own;
            }
            (DualLoss::Hinge { .. }, n_classes) => {
                let classes = n_classes - scores.len()..;
                for ((score, own), class) in scores.iter_mut().zip(coefficients).zip(classes) {
                    let sign = if class == y as usize { 1.0 } else { -1.0 };
                    let size = (sign * own + (1.0 - sign * *score) / curvature).clamp(0.0, 1.0);
                    *score = sign * size - own;
                }
            }
        }
    }

    /// A coefficient is 1 for the true class, less a probability. These move toward the model's.
    fn log_loss_step(
        &mut self,
        y: usize,
        curvature: f64,
        coefficients: &[f64],
        scores: &mut [f64],
    ) {
        // Of two classes, the first has no output of its own.
        let first = self.n_classes - scores.len();
        self.predicted[0] = 0.0;
        self.predicted[first..].copy_from_slice(scores);
        softmax(&mut self.predicted);
        self.dual[0] = coefficients[0];
        for (dual, own) in self.dual[first..].iter_mut().zip(coefficients) {
            *dual = -own;
        }
        self.dual[y] += 1.0;
        for (class, step) in (first..).zip(scores.iter_mut()) {
            *step = self.dual[class] - self.predicted[class];
        }
        let length = self.step_length(curvature * crate::math::dot(scores, scores));
        scores.iter_mut().for_each(|step| *step *= length);
    }

    /// The share of the way that is best for the dual, by Newton's method from the far end.
    fn step_length(&self, quadratic: f64) -> f64 {
        let mut length: f64 = 1.0;
        for _ in 0..N_NEWTON_STEPS {
            let mut slope = -length * quadratic;
            let mut curvature = quadratic;
            for (&predicted, &dual) in self.predicted.iter().zip(&self.dual) {
                let direction = predicted - dual;
                if direction.abs() > NEGLIGIBLE_MOVE {
                    let floor = 1e-3 * direction.abs();
                    let reached = (dual + length * direction).max(floor * length);
                    slope += direction * libm::log(predicted.max(floor) / reached);
                    curvature += direction * direction / reached.max(floor);
                }
            }
            if curvature > 0.0 {
                length = (length + slope / curvature).clamp(1e-3 * length, 1.0);
            }
        }
        length
    }
}
