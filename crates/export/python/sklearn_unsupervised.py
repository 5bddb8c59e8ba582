"""Reporting principal components and clusterings."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.metrics import adjusted_rand_score, silhouette_score
from sklearn.model_selection import ParameterGrid


def report_components(name: str, model: Any, x: pd.DataFrame) -> Any:
    terms = model["encode"].fit_transform(x)
    pca = model["learn"].fit(terms)
    names = [f"PC{at + 1}" for at in range(pca.n_components_)]
    print(name)
    print("  variance shares:", *(f"{share:.4f}" for share in pca.explained_variance_ratio_))
    print(pd.DataFrame(pca.components_.T, index=terms.columns, columns=names).round(4).to_string())
    return model


def report_clusters(name: str, model: Any, x: pd.DataFrame, grid: Any, known: pd.Series | None = None) -> Any:
    """Keeps the candidate with the lowest BIC if it has one, and else with the highest silhouette."""
    terms = model["encode"].fit_transform(x)
    tried = []
    for params in ParameterGrid(grid):
        learner = clone(model).set_params(**params)["learn"]
        clusters = learner.fit_predict(terms)
        sample = 3000 if len(x) > 10_000 else None
        silhouette = silhouette_score(terms, clusters, sample_size=sample, random_state=0)
        loss = learner.bic(terms) if hasattr(learner, "bic") else -silhouette
        tried.append((loss, params, learner, clusters, silhouette))
    _, params, learner, clusters, silhouette = min(tried, key=lambda candidate: candidate[0])
    print(name)
    print(f"  best parameters: {params}")
    print("  sizes:", *sorted(np.bincount(clusters), reverse=True))
    print(f"  silhouette: {silhouette:.4f}")
    if known is not None:
        has_label = known.notna().to_numpy()
        agreement = adjusted_rand_score(known[has_label].astype(str), clusters[has_label])
        print(f"  adjusted Rand index: {agreement:.4f}")
        print(pd.crosstab(known, clusters).to_string())
    return model.set_params(learn=learner)
