//! A small seeded generator (SplitMix64). It is spelled out here because models must not change
//! with a library's version or a platform's word size.

pub use crate::compat::random::*;

const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// An independent seed for the part of the work numbered `index`.
#[inline]
pub fn derive_seed(seed: u64, index: u64) -> u64 {
    scramble(scramble(seed) ^ index.wrapping_add(1).wrapping_mul(GOLDEN))
}

/// Replaces each of `indices` with its [`derive_seed`].
pub fn derive_seeds(seed: u64, indices: &mut [u64]) {
    for index in indices {
        *index = derive_seed(seed, *index);
    }
}

#[inline]
fn scramble(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

/// What a stream of random numbers is for, so that no two uses of one seed are correlated.
#[derive(Debug, Clone, Copy)]
pub enum Purpose {
    Split,
    Bins,
    Trees,
    Subsample,
    EarlyStopping,
    Batches,
    Search,
    Sample,
    Shuffle,
}

pub struct Random(u64);

impl Random {
    pub fn new(seed: u64, purpose: Purpose) -> Self {
        Self(derive_seed(seed, purpose as u64))
    }

    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(GOLDEN);
        scramble(self.0)
    }

    /// From 0 up to but not including `bound`, which is under 2³².
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        (((self.bits() >> 32) * bound as u64) >> 32) as usize
    }

    /// From 0 up to but not including 1.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }

    /// At most `count` of `items`, in their order: one from each of `count` equal strata.
    pub fn sample<T: Copy>(&mut self, items: &[T], count: usize) -> Vec<T> {
        if items.len() <= count {
            return items.to_vec();
        }
        let indices = self.sample_indices(items.len(), count);
        indices.into_iter().map(|index| items[index]).collect()
    }

    /// [`Self::sample`] of the numbers below `length`.
    pub fn sample_indices(&mut self, length: usize, count: usize) -> Vec<usize> {
        if length <= count {
            return (0..length).collect();
        }
        let bound = |stratum: usize| (stratum as u64 * length as u64 / count as u64) as usize;
        (0..count)
            .map(|stratum| bound(stratum) + self.below(bound(stratum + 1) - bound(stratum)))
            .collect()
    }
}
