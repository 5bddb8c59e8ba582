//! What learners learn from: feature columns and a target. Subsets of rows are always lists of indices.

/// The code of a missing level.
pub const BLANK: u32 = u32::MAX;

#[derive(Debug, Clone, PartialEq)]
pub enum Values {
    /// NaN is missing.
    Numbers(Vec<f64>),
    /// Each code is an index into `names`, or [`BLANK`].
    Levels { codes: Vec<u32>, names: Vec<String> },
}

#[derive(Debug, Clone, Default, PartialEq)]
pub enum ClassWeights {
    #[default]
    Equal,
    /// Each class weighs the same in total, among the rows of each fit.
    Balanced,
    Given(Vec<f64>),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Target {
    /// For each row, a number or the index of its class. Rows that are never used may hold NaN.
    pub values: Vec<f64>,
    /// 0 for regression.
    pub classes: usize,
    pub weights: ClassWeights,
}

impl Target {
    pub fn at(&self, rows: &[u32]) -> Vec<f64> {
        rows.iter().map(|&row| self.values[row as usize]).collect()
    }

    /// How many of `rows` each class has.
    pub fn counts(&self, rows: &[u32]) -> Vec<usize> {
        let mut counts = vec![0; self.classes];
        if self.classes > 0 {
            rows.iter()
                .for_each(|&row| counts[self.values[row as usize] as usize] += 1);
        }
        counts
    }

    /// The weight of a row of each class, scaled so that `rows` weigh 1 on average. `None` if all weigh alike.
    pub fn class_weights(&self, rows: &[u32]) -> Option<Vec<f64>> {
        let raw = match &self.weights {
            ClassWeights::Equal => return None,
            ClassWeights::Balanced => self
                .counts(rows)
                .iter()
                .map(|&count| 1.0 / count.max(1) as f64)
                .collect(),
            ClassWeights::Given(weights) => weights.clone(),
        };
        let total: f64 = raw
            .iter()
            .zip(self.counts(rows))
            .map(|(weight, count)| weight * count as f64)
            .sum();
        Some(
            raw.iter()
                .map(|weight| weight * rows.len() as f64 / total)
                .collect(),
        )
    }

    /// Each class's weighted share of `rows`. An absent class gets a sliver, so that its log is finite.
    pub fn priors(&self, rows: &[u32]) -> Vec<f64> {
        let weights = self
            .class_weights(rows)
            .unwrap_or_else(|| vec![1.0; self.classes]);
        let share =
            |(count, weight): (usize, f64)| (count as f64 * weight).max(1e-3) / rows.len() as f64;
        self.counts(rows)
            .into_iter()
            .zip(weights)
            .map(share)
            .collect()
    }

    /// The raw scores of a classifier that knows only the priors.
    pub(crate) fn prior_scores(&self, rows: &[u32]) -> Vec<f64> {
        match self.priors(rows)[..] {
            [first, second] => vec![libm::log(second / first)],
            ref priors => priors.iter().map(|&prior| libm::log(prior)).collect(),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Dataset {
    pub features: Vec<Values>,
    pub target: Target,
    pub seed: u64,
}
