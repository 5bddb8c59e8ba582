//! The candidates that each effort adds, in one list.

use super::candidate::{Candidate, Plan};
use super::family::Family;
use super::inputs::Inputs::{Clipped, ForSymmetricTrees, ForTrees, Plain, Terms};
use super::shape::Shape;

/// Each candidate's seed comes from its place. Only trees fit the target's logarithm, as the
/// exponential of a model that extrapolates has no bound.
const PORTFOLIO: [Plan; 19] = [
    Plan::new(1, Family::Linear { alpha: 0.1 }, Plain),
    Plan::new(1, Family::TextLinear { c: 2.0 }, Terms),
    Plan::new(1, Family::RandomLeafWise { max_leaves: 48 }, ForTrees),
    Plan::new(2, symmetric(6, 0.0), ForSymmetricTrees),
    Plan::new(2, network(1, 96), Clipped),
    Plan::new(2, Family::TextLinear { c: 20.0 }, Terms),
    Plan::new(3, Family::LeafWise { max_leaves: 6 }, ForTrees).on_logarithm(),
    Plan::new(3, network(3, 32), Clipped),
    Plan::new(3, Family::ExtraTrees { n_trees: 16 }, ForSymmetricTrees),
    Plan::new(3, Family::Linear { alpha: 20.0 }, Clipped),
    Plan::new(4, Family::LeafWise { max_leaves: 24 }, ForTrees),
    Plan::new(4, symmetric(4, 1.0), ForSymmetricTrees).on_logarithm(),
    Plan::new(4, network(2, 96), Clipped),
    Plan::new(4, Family::TextLinear { c: 0.5 }, Terms),
    Plan::new(5, symmetric(8, 0.3), ForSymmetricTrees),
    Plan::new(5, Family::RandomLeafWise { max_leaves: 128 }, ForTrees).on_logarithm(),
    Plan::new(5, network(3, 128), Clipped),
    Plan::new(5, Family::ExtraTrees { n_trees: 60 }, ForTrees),
    Plan::new(5, Family::TextLinear { c: 6.0 }, Terms),
];

const fn symmetric(depth: usize, random_strength: f64) -> Family {
    Family::Symmetric {
        depth,
        random_strength,
    }
}

const fn network(n_layers: usize, n_units: usize) -> Family {
    Family::Network { n_layers, n_units }
}

/// Those up to `effort` that suit the table.
pub fn candidates(shape: &Shape, effort: usize) -> Vec<Candidate> {
    let within_effort = (0..)
        .zip(PORTFOLIO)
        .filter(|(_, plan)| plan.effort <= effort);
    let candidates = within_effort.filter_map(|(seed, plan)| plan.candidate(shape, seed));
    candidates.collect()
}
