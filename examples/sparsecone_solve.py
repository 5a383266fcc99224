"""Call the sparsecone command from Python. Copy this file, or run it for a demonstration."""

import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def solve(A: ArrayLike, y: ArrayLike, *flags: str, **variables: ArrayLike) -> dict[str, Any]:
    """Return the result of `sparsecone solve --json`, with x as an array or None.

    The variables are any of eps, B, b, Aeq, beq, lower and upper. Check the
    result's "status": only "solved" promises that x fits. Bad input raises ValueError.
    """
    arrays: dict[str, Any] = {"A": A, "y": y, **variables}
    with tempfile.TemporaryDirectory() as folder:
        problem = Path(folder) / "problem.npz"
        np.savez(problem, **arrays)
        command = ["sparsecone", "solve", str(problem), "--json", *flags]
        run = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    if run.returncode == 2:
        raise ValueError(run.stderr.strip())
    if not run.stdout:
        raise RuntimeError(run.stderr.strip())
    result: dict[str, Any] = json.loads(run.stdout)
    if result["x"] is not None:
        result["x"] = np.array(result["x"], dtype=float)
    return result


def main() -> None:
    """Recover three nonzeros from 30 measurements."""
    A = np.random.default_rng(1).standard_normal((30, 100))
    x = np.zeros(100)
    x[[4, 40, 77]] = 1.5, 2.0, 0.5
    result = solve(A, A @ x, "--nonneg", eps=1e-6)
    print(result["status"], result["support"], result["x"][result["support"]].round(4))


if __name__ == "__main__":
    main()
