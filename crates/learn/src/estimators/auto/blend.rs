//! Blending by greedy steps with replacement (Caruana et al., 2004).

use crate::base::FoldData;
use crate::math::MeanStd;

const N_STEPS: usize = 25;
/// One sure mistake does not decide the blend.
const MIN_PROBABILITY: f64 = 1e-6;
/// Nor does a prediction that has overflowed, in standard deviations of the target.
const MAX_ERROR: f64 = 1e6;

/// The log loss or the squared error of the out-of-fold rows.
pub struct BlendLoss {
    y: Vec<f64>,
    n_classes: usize,
    /// They add up to 1.
    row_weights: Vec<f64>,
    scaling: MeanStd,
}

impl BlendLoss {
    pub fn new(data: &FoldData, rows: &[u32]) -> Self {
        let y = data.target.gather(rows);
        let class_weights = data.target.compute_class_weights(rows);
        let weight = |&y: &f64| class_weights.as_ref().map_or(1.0, |all| all[y as usize]);
        Self {
            row_weights: y.iter().map(|y| weight(y) / rows.len() as f64).collect(),
            n_classes: data.target.n_classes(),
            scaling: MeanStd::of(&y),
            y,
        }
    }

    /// Each row's probability of its own class, or its error in standard deviations. A blend's are
    /// the weighted mean of its members'.
    fn outcomes(&self, predictions: &[f64]) -> Vec<f64> {
        let rows = predictions.chunks(self.n_classes.max(1)).zip(&self.y);
        let outcome = |(row, &y): (&[f64], &f64)| match self.n_classes {
            0 => (self.scaling.standardise(row[0]) - self.scaling.standardise(y))
                .clamp(-MAX_ERROR, MAX_ERROR),
            _ => row[y as usize],
        };
        rows.map(outcome).collect()
    }

    fn mean_loss(&self, outcomes: impl Iterator<Item = f64>) -> f64 {
        let loss = |outcome: f64| match self.n_classes {
            0 => outcome * outcome,
            _ => -libm::log(outcome.max(MIN_PROBABILITY)),
        };
        let weighted = outcomes.zip(&self.row_weights);
        weighted.map(|(own, weight)| weight * loss(own)).sum()
    }

    /// The log loss, or the RMSE. `None` without rows.
    pub fn reported(&self, predictions: &[f64]) -> Option<f64> {
        let loss = self.mean_loss(self.outcomes(predictions).into_iter());
        let loss = match self.n_classes {
            0 => loss.sqrt() * self.scaling.std,
            _ => loss,
        };
        (loss.is_finite() && !self.y.is_empty()).then_some(loss)
    }

    /// A weight for each of `predictions`, of which at least one is given. Each step adds the
    /// member that lowers the loss most, or raises it least.
    pub fn greedy_weights(&self, predictions: &[Option<&[f64]>]) -> Vec<f64> {
        let given = predictions.iter().enumerate();
        let members = given.filter_map(|(index, own)| Some((index, self.outcomes((*own)?))));
        let members = Vec::from_iter(members);
        let mut sums = vec![0.0; self.y.len()];
        let mut counts = vec![0.0; predictions.len()];
        for step in 1..=N_STEPS {
            let share = 1.0 / step as f64;
            let losses = members.iter().map(|member| {
                let blended = sums.iter().zip(&member.1);
                let loss = self.mean_loss(blended.map(|(sum, own)| share * (sum + own)));
                (loss, member)
            });
            if let Some((_, (index, outcomes))) = losses.min_by(|a, b| a.0.total_cmp(&b.0)) {
                crate::math::add_scaled(&mut sums, 1.0, outcomes);
                counts[*index] += 1.0;
            }
        }
        counts.iter().map(|count| count / N_STEPS as f64).collect()
    }
}
