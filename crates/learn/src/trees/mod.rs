//! Decision trees, forests and boosting, all on features cut into byte-sized bins.
//!
//! Sums over rows are integers (see [`cell`]). So they are exact in any order: threads cannot change a model, and a
//! histogram found by subtraction equals one found by counting.

pub mod bins;
pub mod boosting;
mod cell;
mod crown;
mod depthwise;
pub mod forest;
mod gradients;
mod grown;
mod histogram;
mod leafwise;
mod shard;
mod split;
mod tally;
#[cfg(test)]
mod twins;
pub mod walk;
