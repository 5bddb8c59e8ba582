//! Rows laid out so that one row's kernel with many others vectorises.

use std::ops::{Add, Mul, Range, Sub};

use tablab_format::model::Kernel;

use crate::math::{exp_negative, exp_negative_f32};

/// Points whose sums stay in registers together.
pub const LANES: usize = 16;

/// Training works in `f32`, as LIBSVM's kernel cache does, and prediction in `f64`.
pub trait Float:
    Copy + Default + PartialOrd + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    /// Values are cut here, so that sums of their products stay finite.
    const MAX_VALUE: f64;
    /// The most that a polynomial kernel may come to.
    const MAX_KERNEL: f64;

    fn from_f64(value: f64) -> Self;
    fn exp_negative(self) -> Self;
}

impl Float for f32 {
    const MAX_VALUE: f64 = 1e15;
    const MAX_KERNEL: f64 = 1e30;

    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        value as f32
    }

    #[inline(always)]
    fn exp_negative(self) -> Self {
        exp_negative_f32(self)
    }
}

impl Float for f64 {
    const MAX_VALUE: f64 = 1e100;
    const MAX_KERNEL: f64 = 1e300;

    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn exp_negative(self) -> Self {
        exp_negative(self)
    }
}

/// A point has its numbers first, and then its levels' indices.
pub struct Points<T> {
    pub kernel: Kernel,
    pub n_numbers: usize,
    pub n_features: usize,
    pub len: usize,
    /// For each [`LANES`] points, each feature's values.
    blocks: Vec<[T; LANES]>,
}

impl<T: Float> Points<T> {
    /// `value` takes a point and a feature.
    pub fn new(
        kernel: Kernel,
        is_categorical: &[bool],
        len: usize,
        value: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let n_features = is_categorical.len();
        let mut blocks = vec![[T::default(); LANES]; len.div_ceil(LANES) * n_features];
        for (place, feature) in numbers_first(is_categorical).into_iter().enumerate() {
            for point in 0..len {
                let value = value(point, feature).clamp(-T::MAX_VALUE, T::MAX_VALUE);
                blocks[point / LANES * n_features + place][point % LANES] = T::from_f64(value);
            }
        }
        Self {
            kernel,
            n_numbers: is_categorical.iter().filter(|&&is| !is).count(),
            n_features,
            len,
            blocks,
        }
    }

    pub fn take(&self, points: &[usize]) -> Self {
        let n_features = self.n_features;
        let mut blocks = vec![[T::default(); LANES]; points.len().div_ceil(LANES) * n_features];
        for (place, &point) in points.iter().enumerate() {
            let block = &mut blocks[place / LANES * n_features..];
            for (lanes, value) in block.iter_mut().zip(self.point(point)) {
                lanes[place % LANES] = value;
            }
        }
        Self {
            len: points.len(),
            blocks,
            ..*self
        }
    }

    pub fn point(&self, point: usize) -> impl Iterator<Item = T> {
        let block = self.block(point / LANES).iter();
        block.map(move |lanes| lanes[point % LANES])
    }

    /// Each feature's values for [`LANES`] points.
    #[inline(always)]
    pub fn block(&self, block: usize) -> &[[T; LANES]] {
        &self.blocks[block * self.n_features..][..self.n_features]
    }

    /// Writes the kernel of `point` with each of `others`, which start at a multiple of [`LANES`].
    /// `into` has room for them, rounded up to such a multiple.
    #[inline(never)]
    pub fn kernel_row(&self, point: &[T], others: Range<usize>, into: &mut [T]) {
        let into = &mut into[..others.len().next_multiple_of(LANES)];
        let blocks = (others.start / LANES..).zip(into.as_chunks_mut::<LANES>().0);
        let [zero, one, two] = [0.0, 1.0, 2.0].map(T::from_f64);
        if let Kernel::Rbf { gamma } = self.kernel {
            for (block, into) in blocks {
                let of_level = |a: T, b: T| if a == b { zero } else { two };
                *into = self.sum_block(point, block, |a, b| (a - b) * (a - b), of_level);
            }
            let factor = T::from_f64(-gamma);
            return into
                .iter_mut()
                .for_each(|x| *x = (factor * *x).exp_negative());
        }
        for (block, into) in blocks {
            let of_level = |a: T, b: T| if a == b { one } else { zero };
            *into = self.sum_block(point, block, |a, b| a * b, of_level);
        }
        if let Kernel::Poly {
            gamma,
            coef0,
            degree,
        } = self.kernel
        {
            raise(into, gamma, coef0, degree);
        }
    }

    #[inline(always)]
    fn sum_block(
        &self,
        point: &[T],
        block: usize,
        of_number: impl Fn(T, T) -> T,
        of_level: impl Fn(T, T) -> T,
    ) -> [T; LANES] {
        let (numbers, levels) = self.block(block).split_at(self.n_numbers);
        let mut sums = [T::default(); LANES];
        for (lanes, &own) in numbers.iter().zip(point) {
            sums = std::array::from_fn(|lane| sums[lane] + of_number(lanes[lane], own));
        }
        for (lanes, &own) in levels.iter().zip(&point[self.n_numbers..]) {
            sums = std::array::from_fn(|lane| sums[lane] + of_level(lanes[lane], own));
        }
        sums
    }
}

/// Turns products into the polynomial kernel.
fn raise<T: Float>(products: &mut [T], gamma: f64, coef0: f64, degree: u32) {
    let bound = libm::pow(T::MAX_KERNEL, 1.0 / f64::from(degree)).min(Kernel::MAX_BASE);
    let [gamma, coef0, low, high] = [gamma, coef0, -bound, bound].map(T::from_f64);
    let base = |product: T| {
        let base = gamma * product + coef0;
        let base = if base < low { low } else { base };
        if base > high { high } else { base }
    };
    for lanes in products.as_chunks_mut::<LANES>().0 {
        let bases = lanes.map(base);
        *lanes = bases;
        for _ in 1..degree {
            *lanes = std::array::from_fn(|lane| lanes[lane] * bases[lane]);
        }
    }
}

/// The features in the order that a point has them.
pub fn numbers_first(is_categorical: &[bool]) -> Vec<usize> {
    let of_kind =
        |wanted: bool| (0..is_categorical.len()).filter(move |&at| is_categorical[at] == wanted);
    of_kind(false).chain(of_kind(true)).collect()
}
