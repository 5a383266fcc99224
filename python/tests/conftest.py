"""What the tests share. They run the checkout's bin/sparsecone, or SPARSECONE_BINARY."""

import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from numpy.typing import NDArray

import sparsecone

ROOT = Path(__file__).parents[2]
BINARY = sparsecone._binary.find()


class Planted(NamedTuple):
    """A problem whose sparsest x is known."""

    A: NDArray
    y: NDArray
    x: NDArray


def plant(seed: int = 0, m: int = 30, n: int = 60, support: tuple[int, ...] = (0, 7, 41), imag: complex = 0) -> Planted:
    random = np.random.default_rng(seed)
    A = random.normal(size=(m, n)) + imag * random.normal(size=(m, n))
    x = np.zeros(n, A.dtype)
    x[list(support)] = random.uniform(1, 2, len(support)) + imag * random.normal(size=len(support))
    return Planted(A, A @ x, x)


@pytest.fixture
def planted() -> Planted:
    return plant()


def command(*args: object, check: bool = True) -> str:
    """Return what the command prints."""
    return subprocess.run([BINARY, *map(str, args)], capture_output=True, text=True, check=check).stdout


@pytest.fixture
def script() -> Callable[[str], "subprocess.Popen[str]"]:
    """Start another Python that has this package."""
    env = os.environ | {"PYTHONPATH": str(Path(sparsecone.__file__).parents[1])}

    def start(source: str) -> "subprocess.Popen[str]":
        pipe = subprocess.PIPE
        return subprocess.Popen(
            [sys.executable, "-uc", source], env=env, text=True, stdout=pipe, start_new_session=True
        )

    return start


@pytest.fixture(scope="session")
def bridge(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A folder with the script sparsecone-cvxpy, as pip would install it."""
    path = tmp_path_factory.mktemp("plugins") / "sparsecone-cvxpy"
    packages = Path(sparsecone.__file__).parents[1]
    path.write_text(
        f'#!/bin/sh\nPYTHONPATH="$PYTHONPATH:{packages}" exec "{sys.executable}" -m sparsecone._plugin "$@"\n'
    )
    path.chmod(0o755)
    return path.parent
