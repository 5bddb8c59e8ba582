"""Principal components and clusterings against scikit-learn and SciPy."""

import numpy as np
import pandas as pd
import pytest
from course import mixed, run, score
from scipy.cluster.hierarchy import fcluster, linkage
from sklearn import datasets
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA
from sklearn.metrics import adjusted_rand_score, silhouette_score
from sklearn.mixture import GaussianMixture
from sklearn.preprocessing import StandardScaler


@pytest.fixture(scope="module")
def wine():
    data = datasets.load_wine(as_frame=True)
    return data.data.assign(cultivar=data.target), StandardScaler().fit_transform(data.data)


def cluster(tablab, folder, rows, learner, **params):
    """The report's clusters, and each row's as `tablab score` gives it."""
    report = run(tablab, folder, rows, {"learner": learner, "params": params, "compare_with": "cultivar"})
    return report["clusters"], score(tablab, folder, rows)


def assert_described(clusters, labels, rows, x):
    assert clusters["sizes"] == list(labels.value_counts().sort_index()) == sorted(clusters["sizes"], reverse=True)
    assert clusters["silhouette"] == pytest.approx(silhouette_score(x, labels))
    assert clusters["comparison"]["adjusted_rand"] == pytest.approx(adjusted_rand_score(rows.cultivar, labels))
    assert list(clusters["comparison"]["counts"].values()) == pd.crosstab(rows.cultivar, labels).to_numpy().tolist()
    assert clusters["means"]["proline"] == pytest.approx(list(rows.proline.groupby(labels).mean()))


@pytest.mark.parametrize("scale", ["standard", "none"])
def test_principal_components(tablab, tmp_path, wine, scale):
    rows, x = wine[0].drop(columns="cultivar"), wine[1]
    experiment = {"learner": "pca", "params": {"components": 5}, "preprocess": {"scale": scale}}
    found = run(tablab, tmp_path, rows, experiment)["components"]
    x = x if scale == "standard" else rows.to_numpy()
    pca = PCA(5, svd_solver="full").fit(x)
    np.testing.assert_allclose(found["variance_shares"], pca.explained_variance_ratio_, rtol=1e-8)
    np.testing.assert_allclose(pd.DataFrame(found["loadings"])[list(rows)], pca.components_, atol=1e-8)
    np.testing.assert_allclose(score(tablab, tmp_path, rows).filter(regex="^PC"), pca.transform(x), atol=1e-6)


def test_components_of_categories_and_missing_numbers(tablab, tmp_path):
    rows = mixed()[["a", "b", "kind"]]
    rows.loc[::7, "b"] = np.nan
    found = run(tablab, tmp_path, rows, {"learner": "pca", "features": list(rows)})["components"]
    numbers = rows[["a", "b"]].fillna(rows[["a", "b"]].mean())
    pca = PCA(4).fit(np.hstack([StandardScaler().fit_transform(numbers), pd.get_dummies(rows.kind)]))
    np.testing.assert_allclose(found["variance_shares"], pca.explained_variance_ratio_, rtol=1e-8)
    assert sorted(found["loadings"]) == ["a", "b", "kind=K3", "kind=k10", "kind=k2"]


@pytest.mark.parametrize("k", [2, 3, 6])
def test_k_means_is_at_least_as_good_as_scikit_learn(tablab, tmp_path, wine, k):
    rows, x = wine
    clusters, scored = cluster(tablab, tmp_path, rows, "kmeans", k=k)
    assert clusters["inertia"] <= KMeans(k, n_init=10, random_state=0).fit(x).inertia_ * (1 + 1e-12)
    means = pd.DataFrame(x).groupby(scored.prediction).mean()
    again = KMeans(k, init=means.to_numpy(), n_init=1).fit(x)
    assert clusters["inertia"] == pytest.approx(again.inertia_)
    assert list(again.labels_ + 1) == list(scored.prediction)
    assert_described(clusters, scored.prediction, rows, x)


@pytest.mark.parametrize("method", ["ward", "complete", "average", "single"])
def test_hierarchical_clustering_equals_scipy(tablab, tmp_path, wine, method):
    rows, x = wine
    clusters, scored = cluster(tablab, tmp_path, rows, "hierarchical", k=5, linkage=method)
    assert adjusted_rand_score(fcluster(linkage(x, method), 5, "maxclust"), scored.prediction) == 1
    assert_described(clusters, scored.prediction, rows, x)


@pytest.mark.parametrize("covariance", ["full", "tied", "diag", "spherical"])
def test_a_gaussian_mixture_equals_scikit_learn(tablab, tmp_path, covariance):
    points, groups = datasets.make_blobs([300, 200, 100], centers=[[0, 0], [4, 1], [1, 5]], random_state=0)
    rows = pd.DataFrame({"u": points[:, 0], "proline": points @ [0.4, 1], "cultivar": groups})
    x = StandardScaler().fit_transform(rows[["u", "proline"]])
    clusters, scored = cluster(tablab, tmp_path, rows, "gaussian_mixture", covariance=covariance, tolerance=1e-13)
    mixture = GaussianMixture(3, covariance_type=covariance, tol=1e-13, max_iter=1000, random_state=0).fit(x)
    assert clusters["bic"] == pytest.approx(mixture.bic(x))
    by_size = np.argsort(-np.bincount(mixture.predict(x)))
    np.testing.assert_allclose(scored[["p_1", "p_2", "p_3"]], mixture.predict_proba(x)[:, by_size], atol=1e-4)
    assert_described(clusters, scored.prediction, rows, x)


def test_k_means_from_starts_on_a_sample(tablab, tmp_path):
    points, _ = datasets.make_blobs(30_000, 6, centers=9, cluster_std=3, random_state=1)
    report = run(tablab, tmp_path, pd.DataFrame(points).add_prefix("x"), {"learner": "kmeans", "params": {"k": 6}})
    right = KMeans(6, n_init=10, random_state=0).fit(StandardScaler().fit_transform(points))
    assert report["clusters"]["inertia"] < right.inertia_ * 1.002
    assert sum(report["clusters"]["sizes"]) == 30_000
