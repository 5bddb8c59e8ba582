//! Fitting many candidates on one set of training rows, with all the work that they can share done once.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use tablab_format::model::{Encoding, Predictor};

use crate::data::{Dataset, Target};
use crate::encode::{self, Encoded};
use crate::settings::Settings;
use crate::trees::bins::Binned;
use crate::watch::Watch;
use crate::{LearnError, bayes, knn, linear, trees};

#[derive(Debug, Clone, PartialEq)]
pub struct Fit {
    pub predictor: Predictor,
    /// For tree learners, the gain from each feature's splits.
    pub gains: Vec<f64>,
    /// False if an optimiser ran out of iterations.
    pub converged: bool,
}

impl From<Predictor> for Fit {
    fn from(predictor: Predictor) -> Self {
        Self {
            predictor,
            gains: Vec::new(),
            converged: true,
        }
    }
}

/// Some training rows with the encodings fitted on them. It is shared by every learner that trains on these rows.
pub struct Training<'a> {
    pub data: &'a Dataset,
    pub rows: &'a [u32],
    pub encodings: Vec<Encoding>,
    /// All the dataset's rows, seen through `encodings`.
    pub columns: Vec<Encoded<'a>>,
    binned: Mutex<Vec<Arc<Binned>>>,
}

/// One fit, and the candidates that it serves.
struct Family {
    key: Settings,
    members: Vec<Settings>,
    cost: f64,
}

impl<'a> Training<'a> {
    /// `rows` is not empty.
    pub fn new(data: &'a Dataset, rows: &'a [u32]) -> Self {
        let encodings: Vec<Encoding> = data
            .features
            .par_iter()
            .map(|values| encode::fit(values, rows))
            .collect();
        let columns = Encoded::all(&data.features, &encodings);
        Self {
            data,
            rows,
            encodings,
            columns,
            binned: Mutex::default(),
        }
    }

    pub(crate) fn target(&self) -> &Target {
        &self.data.target
    }

    /// The lock is not held while binning: a pool thread that waited for it could be the one that must finish the
    /// binning. So two threads may race to make the same bins, which costs time but changes nothing.
    pub(crate) fn binned(&self, max_bins: usize) -> Arc<Binned> {
        let cache = || self.binned.lock().unwrap_or_else(PoisonError::into_inner);
        let known = cache()
            .iter()
            .find(|binned| binned.max_bins == max_bins)
            .cloned();
        known.unwrap_or_else(|| {
            let binned = Arc::new(Binned::new(self, max_bins));
            cache().push(Arc::clone(&binned));
            binned
        })
    }

    pub fn fit(&self, settings: Settings, watch: &Watch) -> Result<Fit, LearnError> {
        self.fit_each(&[settings], watch, |fit, _| Ok(fit))
            .swap_remove(0)
    }

    /// Fits each of `candidates`, which are of one learner, and gives what `using` makes of each fit. Every fit is
    /// exactly what that candidate would give alone.
    pub fn fit_each<T: Clone + Send>(
        &self,
        candidates: &[Settings],
        watch: &Watch,
        using: impl Fn(Fit, &Watch) -> Result<T, LearnError> + Sync,
    ) -> Vec<Result<T, LearnError>> {
        let (families, places) = families(candidates);
        let shared = match candidates
            .first()
            .map(|first| linear::Shared::new(self, first, watch))
        {
            Some(Ok(shared)) => shared,
            Some(Err(error)) => return vec![Err(error); candidates.len()],
            None => return Vec::new(),
        };
        let total: f64 = families.iter().map(|family| family.cost).sum();
        let run = |family: &Family| {
            let watch = watch.part(family.cost / total);
            // Nearest neighbours do all their work when they predict.
            let fitting = if matches!(family.key, Settings::Knn { .. }) {
                0.0
            } else {
                0.9
            };
            let fits = self.fit_family(&family.members, &shared, &watch.part(fitting));
            use_distinct(fits, |fit| {
                using(
                    fit,
                    &watch.part((1.0 - fitting) / family.members.len() as f64),
                )
            })
        };
        let mut results: Vec<Vec<_>> = families.par_iter().with_max_len(1).map(run).collect();
        if let [(family, _)] = places[..] {
            return results.swap_remove(family);
        }
        places
            .iter()
            .map(|&(family, member)| results[family][member].clone())
            .collect()
    }

    fn fit_family(
        &self,
        members: &[Settings],
        shared: &linear::Shared,
        watch: &Watch,
    ) -> Vec<Result<Fit, LearnError>> {
        let fits = watch.check().and_then(|()| match members[0] {
            Settings::Logistic(_) | Settings::Linear(_) | Settings::Sgd(_) => {
                shared.fit(members, watch)
            }
            Settings::Forest(_) => trees::forest::fit(self, members, watch),
            Settings::Boosting(_) => trees::boosting::fit(self, members, watch),
            Settings::Knn { k, by_distance } => Ok(vec![knn::fit(self, k, by_distance)?.into()]),
            Settings::NaiveBayes {
                alpha,
                var_smoothing,
            } => Ok(vec![bayes::fit(self, alpha, var_smoothing)?.into()]),
        });
        match fits {
            Ok(fits) => fits.into_iter().map(Ok).collect(),
            // The smaller members may still be within the limit.
            Err(LearnError::TooLarge) if members.len() > 1 => members
                .chunks(1)
                .flat_map(|member| self.fit_family(member, shared, watch))
                .collect(),
            Err(error) => vec![Err(error); members.len()],
        }
    }
}

/// The work of fitting `candidates` together, in the units of [`Settings::cost`].
pub fn shared_cost(candidates: &[Settings]) -> f64 {
    families(candidates)
        .0
        .iter()
        .map(|family| family.cost)
        .sum()
}

/// Groups the candidates, and gives each one's family and place in it.
fn families(candidates: &[Settings]) -> (Vec<Family>, Vec<(usize, usize)>) {
    let mut families: Vec<Family> = Vec::new();
    let place = |candidate: &Settings| {
        let key = candidate.family();
        let index = families
            .iter()
            .position(|family| family.key == key)
            .unwrap_or_else(|| {
                families.push(Family {
                    key,
                    members: Vec::new(),
                    cost: 0.0,
                });
                families.len() - 1
            });
        let family = &mut families[index];
        family.cost = family.cost.max(candidate.cost());
        let member = family
            .members
            .iter()
            .position(|member| member == candidate)
            .unwrap_or_else(|| {
                family.members.push(*candidate);
                family.members.len() - 1
            });
        (index, member)
    };
    let places = candidates.iter().map(place).collect();
    (families, places)
}

/// Applies `using` once to each run of equal fits: stopping rules that differ often stop at the same place.
fn use_distinct<T: Clone + Send>(
    fits: Vec<Result<Fit, LearnError>>,
    using: impl Fn(Fit) -> Result<T, LearnError> + Sync,
) -> Vec<Result<T, LearnError>> {
    let repeats: Vec<bool> = (0..fits.len())
        .map(|index| index > 0 && fits[index] == fits[index - 1])
        .collect();
    let used: Vec<_> = fits
        .into_par_iter()
        .zip(repeats)
        .map(|(fit, repeat)| (!repeat).then(|| fit.and_then(&using)))
        .collect();
    let mut results: Vec<Result<T, LearnError>> = Vec::with_capacity(used.len());
    for result in used {
        results.extend(result.or_else(|| results.last().cloned()));
    }
    results
}
