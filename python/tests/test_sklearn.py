"""The estimators."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
import pytest
from conftest import plant
from numpy.testing import assert_allclose
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

from sparsecone import InputError, SparseconeWarning
from sparsecone.sklearn import SparseRegressor, SparseRegressorCV

X, CLEAN, COEF = plant(m=80, n=10, support=(1, 4, 8))
Y = CLEAN + 5 + 0.1 * np.random.default_rng(1).normal(size=80)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize("estimator", [SparseRegressor(), SparseRegressorCV()], ids=repr)
def test_check_estimator(estimator: Any) -> None:
    check_estimator(estimator)


def test_best_subset() -> None:
    fits = {s: LinearRegression().fit(X[:, s], Y) for s in combinations(range(10), 2)}
    best = max(fits, key=lambda s: fits[s].score(X[:, s], Y))
    model = SparseRegressor(2, method="exact").fit(X, Y)
    assert tuple(model.support_) == best and model.results_[0].proven
    assert_allclose(model.predict(X), fits[best].predict(X[:, best]))


@pytest.mark.parametrize(
    "model", [SparseRegressorCV(), SparseRegressor(sigma=0.1), SparseRegressor(eps="2%")], ids=repr
)
def test_in_a_pipeline(model: Any) -> None:
    pipeline = make_pipeline(StandardScaler(), model).fit(X, Y)
    assert model.support_.tolist() == [1, 4, 8] and pipeline.score(X, Y) > 0.99


def test_grid_search() -> None:
    assert GridSearchCV(SparseRegressor(), {"max_nonzeros": [1, 2, 3]}).fit(X, Y).best_estimator_.count_ == 3


def test_several_targets() -> None:
    targets = np.column_stack([CLEAN + 1, X[:, 0] + 2])
    for joint, count in ((False, [3, 1]), (True, 4)):
        model = SparseRegressor(eps=1e-9, joint=joint).fit(X, targets)
        assert_allclose(model.coef_, [COEF, np.eye(10)[0]], atol=1e-8)
        assert_allclose(model.intercept_, [1, 2])
        assert np.array_equal(model.count_, count)


def test_names_signs_and_options() -> None:
    frame = pd.DataFrame(X, columns=list("abcdefghij"))
    assert SparseRegressor(3, keep=["a"]).fit(frame, Y).support_.tolist() == [0, 1, 4, 8]
    assert SparseRegressor(3, positive=True).fit(X, -Y).coef_.min() == 0
    assert SparseRegressor(3, options={"upper": 0.5}).fit(X, Y).coef_.max() == pytest.approx(0.5)
    with pytest.raises(InputError, match="infeasible"):
        SparseRegressor(eps=1e-6).fit(X, Y)
    with pytest.raises(InputError, match="must not hold 'nonneg'"):
        SparseRegressor(options={"nonneg": True}).fit(X, Y)


@pytest.mark.parametrize("optimizer", [SparseRegressor(eps="0.1%"), SparseRegressorCV(5)], ids=repr)
def test_pysindy_finds_the_lorenz_equations(optimizer: Any) -> None:
    pysindy = pytest.importorskip("pysindy", reason="make test-release has it")
    states = np.random.default_rng(0).normal(size=(300, 3)) * 10
    x, y, z = states.T
    rates = np.column_stack([10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z])
    rates += 0.01 * np.random.default_rng(1).normal(size=rates.shape)
    with pytest.warns(SparseconeWarning, match="fit_intercept=False"):
        pysindy.SINDy(optimizer=optimizer).fit(states, t=0.01, x_dot=rates)
    model = pysindy.SINDy(optimizer=optimizer.set_params(fit_intercept=False)).fit(states, t=0.01, x_dot=rates)
    terms = [dict(zip(model.get_feature_names(), row.round(1), strict=True)) for row in model.coefficients()]
    assert [{name: value for name, value in row.items() if value} for row in terms] == [
        {"x0": -10, "x1": 10},
        {"x0": 28, "x1": -1, "x0 x2": -1},
        {"x2": -2.7, "x0 x1": 1},
    ]
    assert model.complexity == optimizer.count_.sum() and model.score(states, t=0.01, x_dot=rates) > 0.999
    assert len(model.equations()) == 3 and model.simulate(states[0], np.linspace(0, 0.1, 5)).shape == (5, 3)
