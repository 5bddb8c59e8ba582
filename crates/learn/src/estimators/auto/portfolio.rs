//! The candidates that each effort adds, in one list.

use super::candidate::{Candidate, Family, Inputs, Plan};
use super::shape::Shape;

/// The order is part of every model, as each candidate's seed comes from its place.
const PORTFOLIO: [Plan; 19] = [
    Plan::new(
        1,
        Family::Linear {
            rows_of_penalty: 1.0,
        },
        Inputs::Plain,
    ),
    Plan::new(1, Family::TextLinear { c: 2.0 }, Inputs::Terms),
    Plan::new(
        1,
        Family::LeafWise {
            max_leaves: 48,
            min_leaf: 3,
            is_random: true,
        },
        Inputs::ForTrees,
    ),
    Plan::new(
        2,
        Family::Symmetric {
            depth: 6,
            random_strength: 0.0,
        },
        Inputs::ForSymmetricTrees,
    ),
    Plan::new(
        2,
        Family::Network {
            n_units: 96,
            n_layers: 1,
        },
        Inputs::Clipped,
    ),
    Plan::new(2, Family::TextLinear { c: 20.0 }, Inputs::Terms),
    Plan::new(
        3,
        Family::LeafWise {
            max_leaves: 6,
            min_leaf: 8,
            is_random: false,
        },
        Inputs::ForTrees,
    )
    .on_logarithm(),
    Plan::new(
        3,
        Family::Network {
            n_units: 32,
            n_layers: 3,
        },
        Inputs::Clipped,
    )
    .on_logarithm(),
    Plan::new(
        3,
        Family::ExtraTrees { n_trees: 16 },
        Inputs::ForSymmetricTrees,
    ),
    Plan::new(
        3,
        Family::Linear {
            rows_of_penalty: 20.0,
        },
        Inputs::Clipped,
    )
    .on_logarithm(),
    Plan::new(
        4,
        Family::LeafWise {
            max_leaves: 24,
            min_leaf: 8,
            is_random: false,
        },
        Inputs::ForTrees,
    ),
    Plan::new(
        4,
        Family::Symmetric {
            depth: 4,
            random_strength: 1.0,
        },
        Inputs::ForSymmetricTrees,
    )
    .on_logarithm(),
    Plan::new(
        4,
        Family::Network {
            n_units: 96,
            n_layers: 2,
        },
        Inputs::Clipped,
    ),
    Plan::new(4, Family::TextLinear { c: 0.5 }, Inputs::Terms),
    Plan::new(
        5,
        Family::Symmetric {
            depth: 8,
            random_strength: 0.3,
        },
        Inputs::ForSymmetricTrees,
    ),
    Plan::new(
        5,
        Family::LeafWise {
            max_leaves: 128,
            min_leaf: 3,
            is_random: true,
        },
        Inputs::ForTrees,
    )
    .on_logarithm(),
    Plan::new(
        5,
        Family::Network {
            n_units: 128,
            n_layers: 3,
        },
        Inputs::Clipped,
    ),
    Plan::new(5, Family::ExtraTrees { n_trees: 60 }, Inputs::ForTrees),
    Plan::new(5, Family::TextLinear { c: 6.0 }, Inputs::Terms),
];

/// Those up to `effort` that suit the table.
pub fn candidates(shape: &Shape, effort: usize) -> Vec<Candidate> {
    let within_effort = (0..)
        .zip(PORTFOLIO)
        .filter(|(_, plan)| plan.effort <= effort);
    let candidates = within_effort.filter_map(|(seed, plan)| plan.candidate(shape, seed));
    candidates.collect()
}
