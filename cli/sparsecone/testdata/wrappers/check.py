"""Checks that each option of examples/sparsecone_solve.py takes effect, or is reported."""

import os
import warnings
from pathlib import Path

import numpy as np
from scipy.stats import chi2
from sparsecone_solve import SparseconeWarning, solve

A = np.random.default_rng(1).standard_normal((20, 40))
y = 2 * A[:, 4] - A[:, 9]


def noted(*flags: str, **options: object) -> tuple[dict, str]:
    """Return a result and its warnings, which must be its notes."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = solve(A, y, *flags, **options)
    assert all(w.category is SparseconeWarning and w.filename == __file__ for w in caught)
    assert [str(w.message) for w in caught] == result["notes"]
    return result, "\n".join(result["notes"])


warnings.simplefilter("error")  # Outside noted, no call may warn.

assert solve(A, y, nonneg=False, eps=None)["support"] == [4, 9]
assert solve(np.eye(2), [1, -1], nonneg=True, eps=1.2)["support"] == [0]
assert solve(A, y, method="dra6", max_iterations=np.int64(90))["method"] == "dra6"
assert np.isclose(solve(A, y, sigma=0.01)["eps"], 0.01 * chi2.ppf(0.95, 20) ** 0.5)
assert np.isclose(solve(A, y, eps="1%")["eps"], 0.01 * np.linalg.norm(y))
assert np.isclose(solve(A, y + 7, intercept=True)["intercept"], 7)
assert np.allclose(solve(A, y, scale_y=3)["x"][[4, 9]], [6, -3])
assert solve(A, y, exclude=[1, 2])["support"] == [2, 7]
assert solve(A, y, samples=np.arange(2, 20))["samples"] == list(range(2, 20))
assert solve([[1, 1]], [1], method="l1", raw=True, weights=[5, 1])["support"] == [1]
weighted = solve(A, y, sigma=np.full(20, 0.5), eps=0.25, method="l1", raw=True)
assert weighted["eps"] == 0.25 and np.isclose(np.linalg.norm(y - A @ weighted["x"]), 0.125)
solve(A, y, output=Path("x file.npy"))
assert os.path.exists("x file.npy")

# Flags, and the variables of a PROBLEM file.
assert solve(A, y, "--method", "l1", eps=1e-6, lower=-5, B=np.ones((1, 40)), b=[2])["method"] == "l1"

result, notes = noted(x_true=np.zeros(40), noneg=True)
assert result["support"] == [4, 9] and "x_true=" in notes and "noneg=" in notes
result, notes = noted("--eps=0.5", eps=0.1)
assert result["eps"] == 0.5 and "eps= was not used" in notes
result, notes = noted("--sigma", "0.01", eps=0.5)
assert result["eps"] < 0.1 and "eps= was not used" in notes
result, notes = noted(eps=0.5, sigma=0.01)
assert result["eps"] == 0.5 and "sigma= was not used" in notes
result, notes = noted(eps=1e3)
assert "x = 0 fits" in notes

# What is counted, and complex data.
best = solve(A, y, max_nonzeros=1, method="exact")
assert best["proven"] and np.isclose(best["residual"], min(np.linalg.lstsq(A[:, [j]], y)[1][0] for j in range(40)) ** 0.5)
assert solve(A, y, keep=[5])["count"] == 1 and solve(A, y, keep=np.arange(40) == 9)["count"] == 1
assert solve(A, y, groups=5)["groups"] == [0, 1] and solve(A, y, groups=np.arange(40) % 5 + 10)["groups"] == [14]
assert solve(A, y, groups=[f"#{j // 2}, or so" for j in range(40)])["groups"] == ["#2, or so", "#4, or so"]
assert np.allclose(solve(A, np.c_[y, 3 * y], joint=True)["x"][[4, 9]], [[2, 6], [-1, -3]])
shifted = solve(A, 1j * y + 2 - 5j, intercept=True)
assert np.allclose(shifted["x"][[4, 9]], [2j, -1j]) and np.isclose(shifted["intercept"], 2 - 5j)
assert solve(1j * A, 1j * y, real=True)["x"].dtype == float
assert solve(B=-np.eye(3), b=[0, -1, 0])["support"] == [1]
result, notes = noted(eps=0.5, max_nonzeros=2, keep=[])
assert result["support"] == [4, 9] and "eps= was not used" in notes and "keep= was not used" in notes

# Measures and images.
stars = np.zeros((6, 8))
stars[1, 5], stars[4, 2] = 2, -1
mask = np.random.default_rng(3).random(stars.shape) < 0.6
spectrum = np.fft.fft2(stars, norm="ortho")
assert np.allclose(solve(y=spectrum, measure="fourier", samples=mask)["x"], stars)
with warnings.catch_warnings(action="ignore"):  # The command notes how it read these.
    assert np.allclose(solve(y=spectrum[mask], measure="fourier", samples=mask)["x"], stars)
    assert np.allclose(solve(y=stars, basis="dct+spikes")["signal"], stars)
assert np.allclose(solve(y=np.convolve(stars[1], [1, 2j]), measure="convolution", kernel=[1, 2j])["x"], stars[1])

try:
    solve(A, y, method="dra7")
except ValueError as error:
    assert "dra7" in str(error)
else:
    raise AssertionError("an unknown method was accepted")
