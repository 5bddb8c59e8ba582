//! Sums over rows in fixed point. One SIMD addition adds a row's gradient, hessian and count to a
//! histogram's bin, and integers give the same sum in any order.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Sub};

use wide::bytemuck::cast;
use wide::{i32x4, i64x2};

/// The total weight that a bin has room for, with some to spare for rounding up.
pub const MAX_TOTAL_WEIGHT: f64 = (1u64 << 31) as f64;

/// The first lane sums gradients, or targets. The second holds the summed weight (or hessian) in
/// its upper half and the count of rows in its lower half.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct HistogramBin(i64x2);

impl HistogramBin {
    #[inline(always)]
    pub fn new(sum: i64, weight: u32, count: u32) -> Self {
        Self(i64x2::from([
            sum,
            (u64::from(weight) << 32 | u64::from(count)) as i64,
        ]))
    }

    #[inline(always)]
    pub fn sum(self) -> i64 {
        self.0.as_array()[0]
    }

    #[inline(always)]
    pub fn weight(self) -> u32 {
        (self.0.as_array()[1] >> 32) as u32
    }

    #[inline(always)]
    pub fn count(self) -> u32 {
        self.0.as_array()[1] as u32
    }

    /// Adds `bins` one by one. Returns bounds on the sums after each, which are up to 2³² too wide.
    #[inline(always)]
    pub fn add_and_bound<const N: usize>(&mut self, bins: &[Self; N]) -> [f64; 2] {
        const UPPER_HALF: usize = if cfg!(target_endian = "little") { 1 } else { 0 };
        const UNIT: f64 = (1u64 << 32) as f64;
        let mut least = i32x4::splat(i32::MAX);
        let mut greatest = i32x4::splat(i32::MIN);
        for &bin in bins {
            *self += bin;
            least = least.min(cast(self.0));
            greatest = greatest.max(cast(self.0));
        }
        let sum = |halves: i32x4| f64::from(halves.as_array()[UPPER_HALF]) * UNIT;
        [sum(least), sum(greatest) + UNIT]
    }
}

/// One row of a forest's tree, laid out as a bin that has the row's index in place of its count.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sample(HistogramBin);

impl Sample {
    #[inline(always)]
    pub fn new(sum: i64, weight: u32, row: u32) -> Self {
        Self(HistogramBin::new(sum, weight, row))
    }

    #[inline(always)]
    pub fn row(&self) -> usize {
        self.0.count() as usize
    }

    #[inline(always)]
    pub fn to_bin(self) -> HistogramBin {
        HistogramBin(self.0.0 & i64x2::from([-1, -1 << 32]) | i64x2::from([0, 1]))
    }
}

/// One row's gradient above its hessian, at half the size of a bin. A row whose hessian is 0 is not
/// counted.
#[derive(Debug, Clone, Copy, Default)]
pub struct GradientPair(i64);

impl GradientPair {
    const HESSIAN_BITS: u32 = 24;
    /// The largest hessian and absolute gradient that it has room for, with some to spare.
    pub const MAX_HESSIAN: f64 = (1u64 << (Self::HESSIAN_BITS - 1)) as f64;
    pub const MAX_GRADIENT: f64 = (1u64 << (62 - Self::HESSIAN_BITS)) as f64;

    #[inline(always)]
    pub fn new(gradient: i64, hessian: i64) -> Self {
        Self(gradient << Self::HESSIAN_BITS | hessian)
    }

    #[inline(always)]
    pub fn gradient(self) -> i64 {
        self.0 >> Self::HESSIAN_BITS
    }

    #[inline(always)]
    pub fn hessian(self) -> u32 {
        self.0 as u32 & ((1 << Self::HESSIAN_BITS) - 1)
    }

    #[inline(always)]
    pub fn to_bin(self) -> HistogramBin {
        let hessian = self.hessian();
        HistogramBin::new(self.gradient(), hessian, u32::from(hessian > 0))
    }
}

impl Add for HistogramBin {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl AddAssign for HistogramBin {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for HistogramBin {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Sum for HistogramBin {
    #[inline]
    fn sum<I: Iterator<Item = Self>>(bins: I) -> Self {
        bins.fold(Self::default(), Add::add)
    }
}
