"""Penalised Poisson regression and partial least squares against scikit-learn."""

import numpy as np
import pytest
from sklearn import cross_decomposition, linear_model
from test_learners import Trained, mixed, standardised


@pytest.mark.parametrize("penalty", [0, 0.3])
@pytest.mark.parametrize("scale", [0.1, 300])
def test_poisson_equals_scikit_learn(tablab, tmp_path, penalty, scale):
    rows, y = mixed(0)
    y = np.random.default_rng(0).poisson(scale * np.exp(y / 3)).astype(float)
    ours = Trained(tablab, tmp_path, rows, y, "poisson", {"penalty": penalty, "tolerance": 1e-9})
    peer = linear_model.PoissonRegressor(alpha=penalty, tol=1e-12, max_iter=5000)
    np.testing.assert_allclose(ours.predictions, ours.peer(peer, standardised(rows)), rtol=1e-4)


def test_poisson_refuses_a_negative_target(tablab, tmp_path):
    rows, y = mixed(0)
    with pytest.raises(AssertionError, match="`poisson` predicts counts and rates, but the target has a negative"):
        Trained(tablab, tmp_path, rows, y, "poisson", {})


@pytest.mark.parametrize("components", [1, 2, 5, 50])
def test_pls_equals_scikit_learn(tablab, tmp_path, components):
    rows, y = mixed(0)
    ours = Trained(tablab, tmp_path, rows, y, "pls", {"components": components})
    peer = cross_decomposition.PLSRegression(components) if components < 50 else linear_model.LinearRegression()
    np.testing.assert_allclose(ours.predictions, ours.peer(peer, standardised(rows)), atol=1e-7)
