//! The Gini impurity or the entropy of any number of classes.

use super::{Criterion, filled_bins};
use crate::tree::binning::BinnedData;
use crate::tree::fixed_point::Sample;
use crate::tree::samples::BinnedSample;
use crate::tree::split::{Split, SplitConstraints};
use crate::tree::splitter::{BinScanner, update_best_split};

/// The most classes by whose share a category's levels are ordered.
const MAX_ORDERINGS: usize = 4;

/// A sample's sum is the index of its class.
pub struct ClassImpurity {
    scanner: ClassCountScanner,
    /// Each class's position among those in the current node.
    positions: Vec<usize>,
    filled: [u8; 256],
}

/// Weights by class. Only the classes of the current node take part, which deep in a tree are few.
struct ClassCountScanner {
    entropy: bool,
    rows: u32,
    /// Heaviest class first.
    total: Vec<u32>,
    left: Vec<u32>,
    left_rows: u32,
    /// `total.len()` weights for each bin.
    weights: Vec<u32>,
    bin_rows: [u32; 256],
}

impl ClassImpurity {
    pub fn new(n_classes: usize, entropy: bool) -> Self {
        let scanner = ClassCountScanner {
            entropy,
            rows: 0,
            total: Vec::new(),
            left: Vec::new(),
            left_rows: 0,
            weights: vec![0; 256 * n_classes],
            bin_rows: [0; 256],
        };
        Self {
            scanner,
            positions: vec![0; n_classes],
            filled: [0; 256],
        }
    }
}

impl ClassCountScanner {
    fn of_bin(&self, bin: u8) -> &[u32] {
        &self.weights[usize::from(bin) * self.total.len()..][..self.total.len()]
    }

    /// Minus the side's weight times its impurity, up to a term that both sides together always
    /// have.
    #[inline]
    fn purity(&self, weights: impl Iterator<Item = u32>) -> f64 {
        if self.entropy {
            let x_ln_x = |x: f64| if x > 1.0 { x * libm::log(x) } else { 0.0 };
            let (total, terms) = weights
                .map(f64::from)
                .fold((0.0, 0.0), |(total, terms), x| {
                    (total + x, terms + x_ln_x(x))
                });
            terms - x_ln_x(total)
        } else {
            let (total, squares) = weights
                .map(u64::from)
                .fold((0, 0), |(total, squares), x| (total + x, squares + x * x));
            squares as f64 / total as f64
        }
    }
}

impl BinScanner for ClassCountScanner {
    fn rows(&self) -> u32 {
        self.rows
    }

    fn rows_in(&self, bin: u8) -> u32 {
        self.bin_rows[usize::from(bin)]
    }

    fn reset(&mut self) {
        self.left.clear();
        self.left.resize(self.total.len(), 0);
        self.left_rows = 0;
    }

    #[inline]
    fn move_left(&mut self, bin: u8) -> u32 {
        let of_bin = &self.weights[usize::from(bin) * self.total.len()..];
        self.left
            .iter_mut()
            .zip(of_bin)
            .for_each(|(left, weight)| *left += weight);
        self.left_rows += self.rows_in(bin);
        self.left_rows
    }

    #[inline]
    fn proxy_gain(&self) -> f64 {
        let right = self
            .total
            .iter()
            .zip(&self.left)
            .map(|(total, left)| total - left);
        self.purity(self.left.iter().copied()) + self.purity(right)
    }

    fn n_orderings(&self) -> usize {
        if self.total.len() == 2 {
            1
        } else {
            self.total.len().min(MAX_ORDERINGS)
        }
    }

    fn rank(&self, ordering: usize, bin: u8) -> f64 {
        f64::from(self.of_bin(bin)[ordering]) / f64::from(self.of_bin(bin).iter().sum::<u32>())
    }
}

impl Criterion for ClassImpurity {
    type Inherited = ();
    const LEAVES_NEED_SAMPLES: bool = true;

    #[inline]
    fn sample(class: i64, weight: u32, row: u32) -> Sample {
        Sample::new(class, weight, row)
    }

    fn n_outputs(&self) -> usize {
        tablab_format::model::outputs(self.positions.len())
    }

    fn init_node(&mut self, samples: &[impl BinnedSample], (): (), values: &mut [f64]) {
        // `left` is free to use until the next reset.
        let ClassCountScanner {
            rows,
            total,
            left: by_class,
            ..
        } = &mut self.scanner;
        *rows = samples.len() as u32;
        by_class.clear();
        by_class.resize(self.positions.len(), 0);
        samples
            .iter()
            .for_each(|sample| by_class[sample.sums().sum() as usize] += sample.sums().weight());
        let weight = f64::from(by_class.iter().sum::<u32>());
        // Of two classes, only the second has a value.
        values
            .iter_mut()
            .rev()
            .zip(by_class.iter().rev())
            .for_each(|(value, &of_class)| *value = f64::from(of_class) / weight);
        total.clear();
        total.extend((0..by_class.len() as u32).filter(|&class| by_class[class as usize] > 0));
        total.sort_unstable_by_key(|&class| (std::cmp::Reverse(by_class[class as usize]), class));
        for (position, class) in total.iter_mut().enumerate() {
            self.positions[*class as usize] = position;
            *class = by_class[*class as usize];
        }
    }

    fn is_impure(&self, _: &[impl BinnedSample]) -> bool {
        self.scanner.total.len() > 1
    }

    fn leaf_proxy_gain(&self) -> f64 {
        self.scanner.purity(self.scanner.total.iter().copied())
    }

    fn find_split<S: BinnedSample>(
        &mut self,
        best: &mut Option<Split>,
        samples: &[S],
        binned: &BinnedData,
        columns: &[usize],
        constraints: SplitConstraints,
    ) {
        let scanner = &mut self.scanner;
        let n_present_classes = scanner.total.len();
        for &index in columns {
            let column = &binned.columns[index];
            let bin_of = S::bin_reader(binned, index);
            for sample in samples {
                let bin = usize::from(bin_of(sample));
                let sums = sample.sums();
                scanner.weights[bin * n_present_classes + self.positions[sums.sum() as usize]] +=
                    sums.weight();
                scanner.bin_rows[bin] += 1;
            }
            let filled = filled_bins(
                samples,
                binned,
                index,
                |bin| scanner.bin_rows[bin] > 0,
                &mut self.filled,
            );
            update_best_split(best, scanner, index, column, filled, constraints);
            for bin in filled.iter().map(|&bin| usize::from(bin)) {
                scanner.weights[bin * n_present_classes..][..n_present_classes].fill(0);
                scanner.bin_rows[bin] = 0;
            }
        }
    }
}
