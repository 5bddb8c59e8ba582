//! The figures of a trained model that the engine makes on demand.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ModelFigure {
    /// The tree at `index`, down to `depth` splits.
    Tree {
        index: usize,
        depth: usize,
    },
    /// Residuals and their Q-Q plot, and without a penalty each row's leverage.
    Residuals,
    /// Training and cross-validated scores, and the coefficients against a swept penalty.
    Sweep,
    /// Each coefficient beside its value in a model of that column alone.
    TermsAlone,
    Biplot,
    /// Cut into `k` clusters.
    Dendrogram {
        k: usize,
    },
    /// The inertia, the silhouette and any BIC against the number of clusters.
    ChoiceOfK,
    /// Each cluster in words, as a profile and on a map.
    Clusters,
}
