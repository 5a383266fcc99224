"""batch, tradeoff and compare."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from conftest import Planted, plant
from numpy.testing import assert_allclose

from sparsecone import SparseconeWarning, batch, compare, tradeoff


@pytest.mark.parametrize("imag", [0, 1j])
def test_batch(imag: complex) -> None:
    A, y, x = plant(imag=imag)
    Y = np.column_stack([y + 3 + imag, A[:, 5], np.full(30, np.nan)])
    with pytest.warns(SparseconeWarning, match="1 problem failed"):
        result = batch(A, Y, eps=[0, 1e-9, 0], intercept=True, workers=2)
    assert result.status.tolist() == ["solved", "solved", "failed"] and (result.solved, result.failed) == (2, 1)
    assert_allclose(result.x.T, [x, np.eye(60)[5], np.full(60, np.nan)], atol=1e-8)
    assert_allclose(result.nnz, [3, 1, np.nan])
    assert_allclose(result.intercept, [3 + imag, 0, np.nan], atol=1e-8)
    assert repr(result).startswith("3 problems in ") and result.output is None


def test_batch_resumes_only_the_same_arrays(planted: Planted, tmp_path: Path) -> None:
    A, y, x = planted
    Y, output = np.column_stack([y, -y]), tmp_path / "X.npy"
    assert_allclose(batch(A, Y, output=output).x.T, [x, -x], atol=1e-9)
    with pytest.warns(SparseconeWarning, match="2"):
        assert_allclose(batch(A, Y, output=output).x, np.load(output))
    with pytest.warns(SparseconeWarning, match="input y changed"):
        assert_allclose(batch(A, 2 * Y, output=output).x.T, [2 * x, -2 * x], atol=1e-9)


def test_batch_of_files(tmp_path: Path) -> None:
    problems = [plant(seed) for seed in range(2)]
    for seed, (A, y, _) in enumerate(problems):
        np.savez(tmp_path / f"{seed}.npz", A=A, y=np.column_stack([y + 1, y + 2]))
    result = batch(sorted(tmp_path.glob("*.npz")), joint=True, intercept=True)
    assert_allclose(result.x[::2].T, [p.x for p in problems], atol=1e-8)
    assert_allclose(result.intercept, [[1, 2], [1, 2]])


def test_tradeoff_against_every_support() -> None:
    A, y, _ = plant(m=40, n=8, support=(1, 4))
    y = y + 0.1 * np.random.default_rng(1).normal(size=40)
    curve = tradeoff(A, y, folds=5, method="exact")
    for row in curve.rows:
        fits = (np.linalg.lstsq(A[:, support], y, rcond=None)[1][0] for support in combinations(range(8), row.count))
        assert row.residual == pytest.approx(np.sqrt(min(fits)))
    assert len(curve.rows) == 8 and {1, 4} <= set(curve.chosen.support) and curve.chosen.count == curve.chosen_count


def test_compare(planted: Planted) -> None:
    result = compare(planted.A, planted.y, backends=["purego", "purego-ipm"], method="l1")
    assert result.agree and result.compared == 1
    assert [(row.problem, row.nnz) for row in result.rows] == [("y", 3), ("y", 3)]
