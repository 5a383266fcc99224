"""Measures what a call from Python adds to a solve. After `make build`: PYTHONPATH=python python bench/calls.py"""

import time

import numpy as np

import sparsecone

CALLS = 2000


def main() -> None:
    """Print the time of a call beyond the solve's own `seconds`, on the paper's 50×200 problem."""
    random = np.random.default_rng(0)
    A, x = random.normal(size=(50, 200)), np.zeros(200)
    x[random.choice(200, 10, replace=False)] = random.normal(size=10)
    y = A @ x + 1e-5 * random.normal(size=50)
    start = time.perf_counter()
    sparsecone.solve(A, y, eps=1e-4)
    print(f"first call: {1e3 * (time.perf_counter() - start):.1f} ms")
    for method in ("l1", "auto"):
        solving, added = [], []
        for _ in range(CALLS):
            start = time.perf_counter()
            seconds = sparsecone.solve(A, y, eps=1e-4, method=method).seconds
            added.append(1e3 * (time.perf_counter() - start - seconds))
            solving.append(1e3 * seconds)
        print(
            f"{method}: solve {np.median(solving):.2f} ms, added {np.median(added):.2f} ms, at least {min(added):.2f}"
        )


if __name__ == "__main__":
    main()
