//! A sum over rows in fixed point, which one SIMD addition extends by a row.

use std::ops::{Add, AddAssign, Sub};

use wide::i64x2;

/// The total weight that a cell has room for, with some to spare for rounding up.
pub const WEIGHT_ROOM: f64 = (1u64 << 31) as f64;

/// The first lane sums gradients, or targets. The second holds the summed weight (or curvature) in its upper half
/// and the count of rows in its lower half.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Cell(i64x2);

impl Cell {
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
}

/// One row of a forest's tree: its cell, with the row's index where the count of 1 would be.
#[derive(Debug, Clone, Copy, Default)]
pub struct Entry(Cell);

impl Entry {
    #[inline(always)]
    pub fn new(sum: i64, weight: u32, row: u32) -> Self {
        Self(Cell::new(sum, weight, row))
    }

    #[inline(always)]
    pub fn row(&self) -> usize {
        self.0.count() as usize
    }

    #[inline(always)]
    pub fn cell(&self) -> Cell {
        Cell(self.0.0 & i64x2::from([-1, -1 << 32]) | i64x2::from([0, 1]))
    }
}

/// One row's cell in a boosted tree, at half the size: the sum above the weight. A row with no weight is not counted.
#[derive(Debug, Clone, Copy, Default)]
pub struct Slope(i64);

impl Slope {
    const WEIGHT_BITS: u32 = 24;
    /// The largest weight and size of sum that it has room for, with some to spare.
    pub const WEIGHT: f64 = (1u64 << (Self::WEIGHT_BITS - 1)) as f64;
    pub const SUM: f64 = (1u64 << (62 - Self::WEIGHT_BITS)) as f64;

    #[inline(always)]
    pub fn new(sum: i64, weight: i64) -> Self {
        Self(sum << Self::WEIGHT_BITS | weight)
    }

    #[inline(always)]
    pub fn cell(self) -> Cell {
        let weight = self.0 as u32 & ((1 << Self::WEIGHT_BITS) - 1);
        Cell::new(self.0 >> Self::WEIGHT_BITS, weight, u32::from(weight > 0))
    }
}

impl Add for Cell {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl AddAssign for Cell {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Cell {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}
