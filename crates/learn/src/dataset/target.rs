//! What is predicted.

#[derive(Debug, Clone, Default, PartialEq)]
pub enum ClassWeights {
    #[default]
    Equal,
    /// Each class weighs the same in total, among the rows of each fit.
    Balanced,
    Given(Vec<f64>),
}

/// It has a value for every row of the dataset. Rows that are never used may hold NaN.
#[derive(Debug, Clone, PartialEq)]
pub enum Target {
    /// For unsupervised learning.
    None,
    Numeric(Vec<f64>),
    Classes {
        /// The index of each row's class, as a float so that kernels take either kind of target.
        labels: Vec<f64>,
        n_classes: usize,
        weights: ClassWeights,
    },
}

impl Target {
    /// Classes that weigh alike, or numbers if `n_classes` is 0.
    pub fn new(values: Vec<f64>, n_classes: usize) -> Self {
        match n_classes {
            0 => Self::Numeric(values),
            _ => Self::Classes {
                labels: values,
                n_classes,
                weights: ClassWeights::Equal,
            },
        }
    }

    /// Changes nothing in a target without classes.
    pub fn with_class_weights(mut self, class_weights: ClassWeights) -> Self {
        if let Self::Classes { weights, .. } = &mut self {
            *weights = class_weights;
        }
        self
    }

    /// Empty if there is no target.
    pub fn values(&self) -> &[f64] {
        match self {
            Self::None => &[],
            Self::Numeric(values) | Self::Classes { labels: values, .. } => values,
        }
    }

    /// 0 unless it is classes.
    pub fn n_classes(&self) -> usize {
        match self {
            Self::Classes { n_classes, .. } => *n_classes,
            Self::None | Self::Numeric(_) => 0,
        }
    }

    pub fn class_weights(&self) -> &ClassWeights {
        match self {
            Self::Classes { weights, .. } => weights,
            Self::None | Self::Numeric(_) => &ClassWeights::Equal,
        }
    }

    /// The values of `rows`, or none if there is no target.
    pub fn gather(&self, rows: &[u32]) -> Vec<f64> {
        match self.values() {
            [] => Vec::new(),
            values => rows.iter().map(|&row| values[row as usize]).collect(),
        }
    }

    /// The target of a dataset of only these rows.
    pub fn take(&self, rows: &[u32]) -> Self {
        match self {
            Self::None => Self::None,
            _ => Self::new(self.gather(rows), self.n_classes())
                .with_class_weights(self.class_weights().clone()),
        }
    }

    /// Those of `rows` that have each class. Without classes, they are all one stratum.
    pub fn strata(&self, rows: &[u32]) -> Vec<Vec<u32>> {
        let Self::Classes {
            labels, n_classes, ..
        } = self
        else {
            return vec![rows.to_vec()];
        };
        let mut strata = vec![Vec::new(); *n_classes];
        for &row in rows {
            strata[labels[row as usize] as usize].push(row);
        }
        strata
    }

    /// How many of `rows` each class has.
    pub fn class_counts(&self, rows: &[u32]) -> Vec<usize> {
        if self.n_classes() == 2 {
            // A count in a register need not wait for the last addition to reach memory.
            let labels = self.values();
            let n_second = rows
                .iter()
                .filter(|&&row| labels[row as usize] >= 1.0)
                .count();
            return vec![rows.len() - n_second, n_second];
        }
        let mut counts = vec![0; self.n_classes()];
        if let Self::Classes { labels, .. } = self {
            for &row in rows {
                counts[labels[row as usize] as usize] += 1;
            }
        }
        counts
    }

    /// The weight of a row of each class, scaled so that `rows` weigh 1 on average. `None` if all
    /// weigh alike.
    pub fn compute_class_weights(&self, rows: &[u32]) -> Option<Vec<f64>> {
        let inverse = |count: usize| 1.0 / count.max(1) as f64;
        let unscaled = match self.class_weights() {
            ClassWeights::Equal => return None,
            ClassWeights::Balanced => self.class_counts(rows).into_iter().map(inverse).collect(),
            ClassWeights::Given(weights) => weights.clone(),
        };
        let by_class = unscaled.iter().zip(self.class_counts(rows));
        let total: f64 = by_class.map(|(weight, count)| weight * count as f64).sum();
        let scale = |weight: &f64| weight * rows.len() as f64 / total;
        Some(unscaled.iter().map(scale).collect())
    }

    /// Each class's weighted share of `rows`. An absent class gets a tiny one, so that its log is
    /// finite.
    pub fn priors(&self, rows: &[u32]) -> Vec<f64> {
        let equal = || vec![1.0; self.n_classes()];
        let weights = self.compute_class_weights(rows).unwrap_or_else(equal);
        let share =
            |(count, weight): (usize, f64)| (count as f64 * weight).max(1e-3) / rows.len() as f64;
        self.class_counts(rows)
            .into_iter()
            .zip(weights)
            .map(share)
            .collect()
    }

    /// The raw predictions of a classifier that knows only the priors.
    pub fn prior_log_odds(&self, rows: &[u32]) -> Vec<f64> {
        match self.priors(rows)[..] {
            [first, second] => vec![libm::log(second / first)],
            ref priors => priors.iter().map(|&prior| libm::log(prior)).collect(),
        }
    }
}
