//! The design matrix. Numbers are stored as standard scores. Indicators are never spelled out: they stay codes, and
//! their centring and scaling are folded into the weights.

use std::ops::Range;

use rayon::prelude::*;
use tablab_format::model::Encoding;

use crate::encode::{self, Encoded};
use crate::fit::Training;
use crate::math::{add_scaled, dot, sum};

/// The most combinations of levels that are fused into one code.
const FUSED_CODES: usize = 2048;

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    /// A code for each category.
    Apart,
    /// Small categories share one code, so that a row costs one look-up for all of them.
    Fused,
}

/// One or more categories as a code for each row.
pub struct Coded {
    pub codes: Vec<u16>,
    /// Each category's terms. Its digit of the code has one more value, for a level too rare to be kept; the last
    /// category is the lowest digit.
    pub members: Vec<Range<usize>>,
    /// Where its codes lie in a [`Design::table`].
    slots: Range<usize>,
}

pub struct Design {
    pub rows: usize,
    /// Each number's term and standard scores.
    pub numbers: Vec<(usize, Vec<f64>)>,
    pub coded: Vec<Coded>,
    /// A standardised term is `(stored - centre) * factor`.
    pub centres: Vec<f64>,
    pub factors: Vec<f64>,
}

impl Design {
    pub fn new(training: &Training, rows: &[u32], layout: Layout) -> Self {
        let count = rows.len() as f64;
        let mut centres = Vec::new();
        let mut factors = Vec::new();
        let mut numbers = Vec::new();
        let mut coded = Vec::<Coded>::new();
        for (column, encoding) in training.columns.iter().zip(&training.encodings) {
            let terms = centres.len()..centres.len() + encoding.terms();
            match (column, encoding) {
                (
                    Encoded::Levels { codes, indices, .. },
                    Encoding::Category { counts, blanks, .. },
                ) => {
                    for share in counts
                        .iter()
                        .chain([blanks])
                        .map(|&rows| f64::from(rows) / count)
                    {
                        centres.push(share);
                        factors.push(if share > 0.0 && share < 1.0 {
                            1.0 / (share * (1.0 - share)).sqrt()
                        } else {
                            0.0
                        });
                    }
                    let digits = rows
                        .iter()
                        .map(|&row| encode::index(codes, indices, row) as u16);
                    add_category(&mut coded, terms, digits, layout);
                }
                _ => {
                    // Blanks stand at the mean, which narrows the column.
                    let known = count - f64::from(encoding.blanks());
                    centres.push(0.0);
                    factors.push((count / known.max(1.0)).sqrt());
                    numbers.push((terms.start, column));
                }
            }
        }
        let mut end = 0;
        for group in &mut coded {
            group.slots = end..end + group.slots.len();
            end = group.slots.end;
        }
        let scores = |(term, column): (usize, &Encoded)| {
            (
                term,
                rows.iter().map(|&row| column.standard_at(row)).collect(),
            )
        };
        Self {
            rows: rows.len(),
            numbers: numbers.into_par_iter().map(scores).collect(),
            coded,
            centres,
            factors,
        }
    }

    pub fn terms(&self) -> usize {
        self.centres.len()
    }

    /// The length of a table: a slot for each code, one for each number, and last the intercept's.
    pub fn table(&self) -> usize {
        self.coded_slots() + self.numbers.len() + 1
    }

    fn coded_slots(&self) -> usize {
        self.coded.last().map_or(0, |group| group.slots.end)
    }

    /// Turns one output's standardised weights into weights of the stored values, and returns the intercept.
    pub fn unscale(&self, standard: &[f64], stored: &mut [f64]) -> f64 {
        stored
            .iter_mut()
            .zip(standard)
            .zip(&self.factors)
            .for_each(|((into, weight), factor)| *into = weight * factor);
        standard[self.terms()] - dot(stored, &self.centres)
    }

    /// Lays one output's standardised weights out as a table. `spare` has a place for each term.
    pub fn tabulate(&self, standard: &[f64], spare: &mut [f64], table: &mut [f64]) {
        let intercept = self.unscale(standard, spare);
        table.fill(0.0);
        self.each_slot(|slot, term| table[slot] += spare[term]);
        table[self.table() - 1] = intercept;
    }

    /// The reverse of [`Self::tabulate`], from a table of sums of residuals to a standardised gradient.
    pub fn gradient(&self, sums: &[f64], rows: usize, gradient: &mut [f64]) {
        let total = sums[self.table() - 1];
        gradient.fill(0.0);
        self.each_slot(|slot, term| gradient[term] += sums[slot]);
        for ((slope, centre), factor) in gradient.iter_mut().zip(&self.centres).zip(&self.factors) {
            *slope = (*slope - centre * total) * factor / rows as f64;
        }
        gradient[self.terms()] = total / rows as f64;
    }

    /// Visits each slot of a table with every term that it stands for.
    fn each_slot(&self, mut visit: impl FnMut(usize, usize)) {
        for group in &self.coded {
            let mut stride = group.slots.len();
            for terms in &group.members {
                let period = stride;
                stride /= terms.len() + 1;
                for start in group.slots.clone().step_by(period) {
                    for (digit, term) in terms.clone().enumerate() {
                        (0..stride).for_each(|offset| visit(start + digit * stride + offset, term));
                    }
                }
            }
        }
        self.numbers
            .iter()
            .enumerate()
            .for_each(|(index, (term, _))| visit(self.coded_slots() + index, *term));
    }

    /// The scores of the rows from `start` on.
    pub fn scores(&self, table: &[f64], start: usize, scores: &mut [f64]) {
        scores.fill(table[self.table() - 1]);
        for group in &self.coded {
            let weights = &table[group.slots.clone()];
            scores
                .iter_mut()
                .zip(&group.codes[start..])
                .for_each(|(score, &code)| *score += weights[code as usize]);
        }
        for ((_, values), &weight) in self.numbers.iter().zip(&table[self.coded_slots()..]) {
            if weight != 0.0 {
                add_scaled(scores, weight, &values[start..]);
            }
        }
    }

    /// Adds the residuals of the rows from `start` on to a table of sums.
    pub fn add_residuals(&self, residuals: &[f64], start: usize, sums: &mut [f64]) {
        for group in &self.coded {
            let sums = &mut sums[group.slots.clone()];
            residuals
                .iter()
                .zip(&group.codes[start..])
                .for_each(|(residual, &code)| sums[code as usize] += residual);
        }
        for ((_, values), into) in self.numbers.iter().zip(&mut sums[self.coded_slots()..]) {
            *into += dot(residuals, &values[start..start + residuals.len()]);
        }
        sums[self.table() - 1] += sum(residuals);
    }
}

fn add_category(
    coded: &mut Vec<Coded>,
    terms: Range<usize>,
    digits: impl Iterator<Item = u16>,
    layout: Layout,
) {
    let base = terms.len() + 1;
    // Fusing pays only while the rows far outnumber the combinations.
    let roomy =
        |group: &&mut Coded| group.slots.len() * base <= FUSED_CODES.min(group.codes.len() / 16);
    match coded
        .iter_mut()
        .find(roomy)
        .filter(|_| layout == Layout::Fused)
    {
        Some(group) => {
            group
                .codes
                .iter_mut()
                .zip(digits)
                .for_each(|(code, digit)| *code = *code * base as u16 + digit);
            group.slots.end *= base;
            group.members.push(terms);
        }
        None => coded.push(Coded {
            codes: digits.collect(),
            members: vec![terms],
            slots: 0..base,
        }),
    }
}
