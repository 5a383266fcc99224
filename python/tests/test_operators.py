"""An A that is not stored: a LinearOperator, or one of the built-in measures."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import scipy.fft
from conftest import Planted, plant
from numpy.testing import assert_allclose
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from sparsecone import InputError, batch, compare, solve, tradeoff


@pytest.mark.parametrize("imag", [0, 1j])
def test_linear_operator(imag: complex, tmp_path: Path) -> None:
    A, y, x = plant(imag=imag)
    operator = aslinearoperator(A)
    assert_allclose(solve(operator, y, plot=tmp_path / "fit.svg").x, x, atol=1e-8)
    assert_allclose(solve(operator, y[:20], samples=range(20)).x, x, atol=1e-8)
    assert_allclose(batch(operator, np.column_stack([y, -y]), workers=2).x.T, [x, -x], atol=1e-8)
    assert tradeoff(operator, y, max_nonzeros=3).rows[-1].support.tolist() == [0, 7, 41]
    assert compare(operator, y, backends="purego").rows[0].nnz == 3


def test_too_large_to_store() -> None:
    n, random = 1 << 15, np.random.default_rng(0)
    rows, x = np.sort(random.choice(n, n // 8, replace=False)), np.zeros(n)
    x[random.choice(n, 20, replace=False)] = random.uniform(1, 2, 20)

    def adjoint(y: Any) -> Any:
        return scipy.fft.idct(np.bincount(rows, y, n), norm="ortho")

    operator = LinearOperator((len(rows), n), lambda x: scipy.fft.dct(x, norm="ortho")[rows], adjoint, dtype=float)
    assert_allclose(solve(operator, operator @ x, max_memory="200MB").x, x, atol=1e-7)


def test_pylops() -> None:
    pylops = pytest.importorskip("pylops", reason="make test-release has it")
    x, rows = plant(n=128).x, np.sort(np.random.default_rng(0).choice(128, 40, replace=False))
    for transform in (pylops.signalprocessing.DCT(128), pylops.signalprocessing.FFT(128, dtype=complex)):
        operator = pylops.Restriction(128, rows, dtype=transform.dtype) @ transform
        assert_allclose(solve(operator, operator @ x).x, x, atol=1e-7)


def test_operators_in_threads() -> None:
    def recovers(seed: int) -> bool:
        A, y, x = plant(seed)
        return np.allclose(solve(aslinearoperator(A), y).x, x)

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(recovers, range(8)))


def test_faulty_operators(planted: Planted) -> None:
    A, y, _ = planted

    def fail(_: Any) -> Any:
        raise ZeroDivisionError("mine")

    for matvec, rmatvec, error, message in [
        (fail, fail, ZeroDivisionError, "mine"),
        (A.dot, None, NotImplementedError, "rmatvec"),
        (A.dot, (2 * A.T).dot, InputError, "(?i)adjoint"),
        ((1j * A).dot, (-1j * A.T).dot, InputError, "dtype is real"),
    ]:
        with pytest.raises(error, match=message):
            solve(LinearOperator(A.shape, matvec, rmatvec, dtype=float), y)
    with pytest.raises(InputError, match="exclude needs the entries of A"):
        solve(aslinearoperator(A), y, exclude=[1])
    with pytest.raises(TypeError, match="only A"):
        solve(A, y, B=aslinearoperator(A), b=0)
    with pytest.raises(InputError, match="resumes"):
        batch(aslinearoperator(A), y, output="X.npy")


def test_image_from_its_spectrum() -> None:
    image = np.zeros((12, 16))
    image[2, 3], image[7, 11] = 1, -2
    mask = np.random.default_rng(0).random(image.shape) < 0.3
    result = solve(y=np.fft.fft2(image, norm="ortho") * mask, measure="fourier", samples=mask, real=True)
    assert_allclose(result.x, image, atol=1e-8)


def test_deconvolution(planted: Planted) -> None:
    kernel = [1, 0.5, -0.25]
    assert_allclose(
        solve(y=np.convolve(planted.x, kernel), measure="convolution", kernel=kernel).x, planted.x, atol=1e-8
    )
