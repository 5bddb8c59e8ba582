//! Predicting with any fitted model, a block of rows at a time. Cross-validation and scoring both come through here.

use rayon::prelude::*;
use tablab_format::model::{Encoding, Linear, NaiveBayes, Predictor, outputs};

use crate::encode::Encoded;
use crate::knn::Index;
use crate::math::{sigmoid, softmax};
use crate::trees::walk::{Keys, Walker};
use crate::watch::Watch;
use crate::{LearnError, bayes, linear};

/// Rows that are predicted together.
pub(crate) const BLOCK: usize = 256;

/// For each row, a number or every class's probability.
#[derive(Debug, Clone, PartialEq)]
pub struct Predictions {
    pub width: usize,
    pub values: Vec<f64>,
}

impl Predictions {
    /// The same answer for `rows` rows.
    pub fn constant(answer: &[f64], rows: usize) -> Self {
        Self {
            width: answer.len(),
            values: answer.repeat(rows),
        }
    }

    pub fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact(self.width)
    }

    pub fn column(&self, index: usize) -> impl Iterator<Item = f64> {
        self.rows().map(move |row| row[index])
    }
}

enum Kind {
    Linear(Linear),
    Forest(Walker),
    Boosting(Vec<f64>, Walker),
    Knn(Index),
    NaiveBayes(NaiveBayes),
}

/// A predictor laid out for speed.
pub struct Compiled {
    kind: Kind,
    classes: usize,
}

/// Buffers that one thread reuses from block to block.
#[derive(Default)]
struct Scratch {
    /// `BLOCK` raw scores for one output after another.
    scores: Vec<f64>,
    keys: Keys,
}

impl Compiled {
    /// `predictor` was fitted with `encodings`, or comes from a model that has been checked.
    pub fn new(predictor: &Predictor, encodings: &[Encoding], classes: usize) -> Self {
        let kind = match predictor {
            Predictor::Linear(linear) => Kind::Linear(linear.clone()),
            Predictor::Forest(trees) => {
                Kind::Forest(Walker::new(trees, encodings, outputs(classes)))
            }
            Predictor::Boosting(ensemble) => Kind::Boosting(
                ensemble.base.clone(),
                Walker::new(&ensemble.trees, encodings, outputs(classes)),
            ),
            Predictor::Knn(stored) => Kind::Knn(Index::new(stored, encodings)),
            Predictor::NaiveBayes(bayes) => Kind::NaiveBayes(bayes.clone()),
        };
        Self { kind, classes }
    }

    /// Predicts on the calling thread alone.
    pub fn predict_here(&self, columns: &[Encoded], rows: &[u32]) -> Predictions {
        let mut predictions = self.blank(rows.len());
        let mut scratch = Scratch::default();
        for (rows, into) in rows
            .chunks(BLOCK)
            .zip(predictions.values.chunks_mut(BLOCK * predictions.width))
        {
            self.block(columns, rows, &mut scratch, into);
        }
        predictions
    }

    pub fn predict(
        &self,
        columns: &[Encoded],
        rows: &[u32],
        watch: &Watch,
    ) -> Result<Predictions, LearnError> {
        let mut predictions = self.blank(rows.len());
        // A row of `knn` costs as much as thousands of rows of the others.
        let (block, least) = if matches!(self.kind, Kind::Knn(_)) {
            (16, 1)
        } else {
            (BLOCK, 4)
        };
        let blocks = rows
            .par_chunks(block)
            .zip(predictions.values.par_chunks_mut(block * predictions.width));
        blocks.with_min_len(least).try_for_each_init(
            Scratch::default,
            |scratch, (block, into)| {
                self.block(columns, block, scratch, into);
                watch.advance(block.len() as f64 / rows.len() as f64)
            },
        )?;
        Ok(predictions)
    }

    /// A boosted model's predictions after each of `rounds`, which ascend. Other models have no rounds and give none.
    pub fn predict_by_round(
        &self,
        columns: &[Encoded],
        rows: &[u32],
        rounds: &[usize],
    ) -> Vec<Predictions> {
        let Kind::Boosting(base, walker) = &self.kind else {
            return Vec::new();
        };
        let mut stages = vec![self.blank(rows.len()); rounds.len()];
        let mut scratch = Scratch::default();
        let width = self.classes.max(1);
        for (block, rows) in rows.chunks(BLOCK).enumerate() {
            start_scores(&mut scratch.scores, base.iter().copied());
            walker.read(columns, rows, &mut scratch.keys);
            let mut done = 0;
            for (stage, &round) in stages.iter_mut().zip(rounds) {
                walker.add(
                    done * base.len()..round * base.len(),
                    &scratch.keys,
                    rows.len(),
                    &mut scratch.scores,
                );
                self.link(
                    &scratch.scores,
                    &mut stage.values[block * BLOCK * width..][..rows.len() * width],
                );
                done = round;
            }
        }
        stages
    }

    fn blank(&self, rows: usize) -> Predictions {
        let width = self.classes.max(1);
        Predictions {
            width,
            values: vec![0.0; rows * width],
        }
    }

    fn block(
        &self,
        columns: &[Encoded],
        rows: &[u32],
        Scratch { scores, keys }: &mut Scratch,
        into: &mut [f64],
    ) {
        match &self.kind {
            Kind::Linear(linear) => {
                start_scores(scores, linear.intercepts.iter().copied());
                for (weights, scores) in linear.weights.iter().zip(scores.chunks_mut(BLOCK)) {
                    linear::add_scores(weights, columns, rows, scores);
                }
                self.link(scores, into);
            }
            Kind::Boosting(base, walker) => {
                start_scores(scores, base.iter().copied());
                walker.read(columns, rows, keys);
                walker.add(0..walker.trees(), keys, rows.len(), scores);
                self.link(scores, into);
            }
            Kind::Forest(walker) => {
                start_scores(scores, std::iter::repeat_n(0.0, outputs(self.classes)));
                walker.read(columns, rows, keys);
                walker.add(0..walker.trees(), keys, rows.len(), scores);
                scores
                    .iter_mut()
                    .for_each(|score| *score /= walker.trees() as f64);
                self.spread(scores, into, |second| second);
            }
            Kind::Knn(index) => index.predict(columns, rows, into),
            Kind::NaiveBayes(bayes) => bayes::predict(bayes, columns, rows, into),
        }
    }

    /// Turns raw scores into predictions.
    fn link(&self, scores: &[f64], into: &mut [f64]) {
        self.spread(scores, into, sigmoid);
        if self.classes > 2 {
            into.chunks_exact_mut(self.classes)
                .for_each(|row| _ = softmax(row));
        }
    }

    /// Lays scores out row by row. Of two classes, `second` gives the second one's probability from the one score.
    fn spread(&self, scores: &[f64], into: &mut [f64], second: impl Fn(f64) -> f64) {
        if self.classes == 2 {
            for (row, &score) in into.as_chunks_mut().0.iter_mut().zip(scores) {
                let probability = second(score);
                *row = [1.0 - probability, probability];
            }
        } else {
            for (index, row) in into.chunks_exact_mut(self.classes.max(1)).enumerate() {
                for (value, scores) in row.iter_mut().zip(scores.chunks_exact(BLOCK)) {
                    *value = scores[index].clamp(f64::MIN, f64::MAX);
                }
            }
        }
    }
}

fn start_scores(scores: &mut Vec<f64>, starts: impl Iterator<Item = f64>) {
    scores.clear();
    starts.for_each(|start| scores.extend([start; BLOCK]));
}
