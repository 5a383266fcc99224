"""How sparse the answers are, on real problems whose optimum is proven."""

from pathlib import Path

import numpy as np
from harness import DATA, duration, one_core, sparsecone, table
from sklearn.linear_model import orthogonal_mp


def omp_count(path: Path) -> object:
    data = np.load(path)
    if "B" in data:
        return "no constraints"
    a = data["A"] / np.linalg.norm(data["A"], axis=0)
    return np.count_nonzero(orthogonal_mp(a, data["y"].ravel(), tol=data["eps"].item() ** 2))


def real(_: Path) -> None:
    lines = []
    with one_core():
        for path in sorted((DATA / "sparsest").glob("*.npz")):
            l1, dra6, auto, exact = (
                sparsecone("solve", path, "--method", *method, "--json").output
                for method in (["l1"], ["dra6"], ["auto"], ["exact", "--timeout", "10"])
            )
            proof = f"proven in {duration(exact['seconds'])}" if exact["proven"] else f"at least {exact['lowerBound']}"
            timed = [f"{result['nnz']} ({duration(result['seconds'])})" for result in (dra6, auto)]
            lines.append([path.stem, path.stem.split("_")[-1], omp_count(path), l1["nnz"], *timed, proof])
    header = ["problem", "optimum", "OMP", "`l1`", "`dra6`", "`auto`", "`exact`, 10 s at most"]
    table("Nonzeros on real problems", header, lines)
