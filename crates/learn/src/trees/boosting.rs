//! Gradient boosting: the rounds, row subsampling and early stopping.

use rayon::prelude::*;
use tablab_format::model::{BoostedTrees, Predictor};

use super::bins::Binned;
use super::cell::Slope;
use super::gradients::{self, Loss};
use super::grown::{Stored, assemble};
use super::histogram::Panel;
use super::leafwise::{Grower, Shape};
use super::split::Demands;
use crate::fit::{Fit, Training};
use crate::math::Moments;
use crate::random::{Purpose, Random};
use crate::settings::{Boosting, Settings};
use crate::watch::Watch;
use crate::{LearnError, limits};

/// A level with fewer rows in a node is too noisy to place.
const LEVEL_ROWS: usize = 10;
/// One in this many training rows is set aside for early stopping.
const WATCHED_ONE_IN: usize = 10;

/// Fits a family: one run of as many rounds as any member wants, of which each takes a prefix.
pub fn fit(
    training: &Training,
    members: &[Settings],
    watch: &Watch,
) -> Result<Vec<Fit>, LearnError> {
    let members: Vec<Boosting> = members
        .iter()
        .filter_map(|member| {
            if let Settings::Boosting(own) = member {
                Some(*own)
            } else {
                None
            }
        })
        .collect();
    let rounds = members
        .iter()
        .map(|member| member.rounds)
        .max()
        .unwrap_or(1);
    let settings = &members[0];
    let binned = training.binned(members[0].max_bins);
    let panels = Panel::all(&binned);
    let mut run = Run::new(training, settings, &binned, &panels);
    let mut stored = Vec::new();
    let mut losses = Vec::new();
    let mut numbers = 0;
    for round in 1..=rounds {
        let trees = run.round(watch)?;
        numbers += trees.iter().map(Stored::numbers).sum::<usize>();
        if numbers > limits::MODEL_NUMBERS {
            return Err(LearnError::TooLarge);
        }
        stored.extend(trees);
        if !run.watched.is_empty() {
            losses.push(run.loss.total(&run.scores, &run.watched));
            if round - best_round(&losses) >= settings.patience {
                break;
            }
        }
        watch.advance(1.0 / rounds as f64)?;
    }
    let fit = |member: &Boosting| {
        let kept = if losses.is_empty() {
            member.rounds
        } else {
            best_round(&losses[..member.rounds.min(losses.len())])
        };
        let (trees, gains) = assemble(
            stored[..kept * run.base.len()].iter().cloned(),
            binned.features.len(),
        );
        Fit {
            gains,
            ..Predictor::Boosting(BoostedTrees {
                base: run.base.clone(),
                trees,
            })
            .into()
        }
    };
    Ok(members.iter().map(fit).collect())
}

/// The first round with the lowest loss, counted from 1.
fn best_round(losses: &[f64]) -> usize {
    1 + (0..losses.len()).fold(0, |best, round| {
        if losses[round] < losses[best] {
            round
        } else {
            best
        }
    })
}

/// A grower, with its own room for each row's slope.
type Worker<'a> = (Grower<'a>, Vec<Slope>);

struct Run<'a> {
    settings: &'a Boosting,
    binned: &'a Binned,
    loss: Loss,
    ridge: f64,
    base: Vec<f64>,
    /// A regression target is standardised for training; its leaves are stored times this.
    unit: f64,
    /// For each output, every row's score.
    scores: Vec<Vec<f64>>,
    /// Past two classes, the same as probabilities.
    probabilities: Vec<Vec<f64>>,
    /// Each row's weight, which is 0 if it is set aside. Empty if all are 1.
    weights: Vec<f64>,
    spare: Vec<f64>,
    /// The rows set aside for early stopping, with their weights. They pass through each tree without shaping it.
    watched: Vec<(usize, f64)>,
    random: Random,
    /// One for each thread that the outputs can keep busy.
    workers: Vec<Worker<'a>>,
}

impl<'a> Run<'a> {
    fn new(
        training: &Training,
        settings: &'a Boosting,
        binned: &'a Binned,
        panels: &'a [Panel],
    ) -> Self {
        let target = training.target();
        let rows = binned.rows;
        let seed = training.data.seed;
        let mut truth = target.at(training.rows);
        let class_weights = target.class_weights(training.rows);
        let mut weights: Vec<f64> = match &class_weights {
            Some(weights) => truth.iter().map(|&class| weights[class as usize]).collect(),
            None if settings.patience > 0 || settings.subsample < 1.0 => vec![1.0; rows],
            None => Vec::new(),
        };
        let heaviest = weights.iter().copied().fold(1.0, f64::max);
        let aside = if settings.patience > 0 {
            set_aside(&truth, seed)
        } else {
            Vec::new()
        };
        let watched = aside
            .into_iter()
            .map(|row| (row, std::mem::take(&mut weights[row])))
            .collect();
        let (base, unit, starts) = if target.classes == 0 {
            let moments = Moments::of(&truth);
            truth
                .iter_mut()
                .for_each(|value| *value = moments.standardise(*value));
            (vec![moments.mean], moments.spread, vec![0.0])
        } else {
            (
                target.prior_scores(training.rows),
                1.0,
                target.prior_scores(training.rows),
            )
        };
        let loss = Loss::new(truth, target.classes, heaviest);
        let min_leaf = settings.min_leaf.unwrap_or((rows / 10).clamp(1, 20));
        let demands = Demands {
            min_leaf: min_leaf as u32,
            min_level: min_leaf.min(LEVEL_ROWS) as u32,
        };
        let ridge = loss.ridge(settings.l2);
        let shape = Shape {
            max_depth: settings.max_depth,
            max_leaves: settings.max_leaves,
            demands,
            ridge,
        };
        let threads = rayon::current_num_threads();
        let workers = threads.min(base.len());
        let worker = |_| {
            (
                Grower::new(binned, panels, shape, threads / workers),
                vec![Slope::default(); rows],
            )
        };
        let scores: Vec<Vec<f64>> = starts.iter().map(|&start| vec![start; rows]).collect();
        Self {
            settings,
            binned,
            loss,
            ridge,
            base,
            unit,
            probabilities: if target.classes > 2 {
                scores.clone()
            } else {
                Vec::new()
            },
            scores,
            weights,
            spare: Vec::new(),
            watched,
            random: Random::new(seed, Purpose::Subsample),
            workers: (0..workers).map(worker).collect(),
        }
    }

    /// Grows a tree for each output.
    fn round(&mut self, watch: &Watch) -> Result<Vec<Stored>, LearnError> {
        let Self {
            settings,
            binned,
            loss,
            ridge,
            unit,
            probabilities,
            spare,
            random,
            ..
        } = self;
        if !probabilities.is_empty() {
            gradients::probabilities(&self.scores, probabilities, spare);
        }
        let weights = if settings.subsample < 1.0 {
            spare.clear();
            spare.extend(
                self.weights
                    .iter()
                    .map(|weight| weight * f64::from(random.unit() < settings.subsample)),
            );
            &*spare
        } else {
            &self.weights
        };
        let share = self.scores.len().div_ceil(self.workers.len());
        let work =
            |(worker, ((grower, cells), scores)): (usize, (&mut Worker, &mut [Vec<f64>]))| {
                let grow = |(output, scores): (usize, &mut Vec<f64>)| {
                    loss.fill(
                        output,
                        probabilities.get(output).unwrap_or(scores),
                        weights,
                        cells,
                    );
                    grower.grow(
                        cells,
                        |total| settings.learning_rate * loss.step(total, *ridge),
                        watch,
                    )?;
                    grower.add_to(scores);
                    let mut stored = grower.grown.store(binned, settings.max_depth);
                    stored
                        .tree
                        .values
                        .iter_mut()
                        .for_each(|value| *value = *value * *unit + 0.0);
                    Ok(stored)
                };
                (worker * share..)
                    .zip(scores)
                    .map(grow)
                    .collect::<Result<Vec<_>, _>>()
            };
        let jobs = self
            .workers
            .par_iter_mut()
            .zip(self.scores.par_chunks_mut(share))
            .enumerate();
        Ok(jobs
            .map(work)
            .collect::<Result<Vec<_>, _>>()?
            .into_iter()
            .flatten()
            .collect())
    }
}

/// A sample spread evenly over the order of the target, so that classes keep their shares.
fn set_aside(truth: &[f64], seed: u64) -> Vec<usize> {
    let mut random = Random::new(seed, Purpose::EarlyStopping);
    let mut rows: Vec<usize> = (0..truth.len()).collect();
    random.shuffle(&mut rows);
    rows.sort_by(|&a, &b| truth[a].total_cmp(&truth[b]));
    let mut chosen = random.sample(&rows, truth.len() / WATCHED_ONE_IN);
    chosen.sort_unstable();
    chosen
}
