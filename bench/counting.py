"""Other things to count: complex entries, shared supports, groups, and every size of subset."""

from collections.abc import Callable
from pathlib import Path
from statistics import median

import numpy as np
import spgl1
from harness import DATA, compare, duration, generate, one_core, sparsecone, table, timed

SPGL1_ITERATIONS = 1500
TRIALS = 100

Peer = Callable[[np.ndarray, np.ndarray, float], np.ndarray]


def complex_spgl1(a: np.ndarray, y: np.ndarray, eps: float) -> np.ndarray:
    return spgl1.spgl1(a, y.ravel(), sigma=eps, iscomplex=True, iter_lim=SPGL1_ITERATIONS)[0]


def joint_spgl1(a: np.ndarray, y: np.ndarray, eps: float) -> np.ndarray:
    return spgl1.spg_mmv(a, y, eps, iter_lim=SPGL1_ITERATIONS)[0]


def against_spgl1(path: Path, peer: Peer, *flags: str) -> tuple[float, ...]:
    """Returns our time and SPGL1's, each one's residual over eps, and the relative difference in the objective."""
    data, raw = np.load(path), (*flags, "--method", "l1", "--raw")
    a, y, eps = data["A"], data["y"], data["eps"].item()
    ours = compare(path, "purego", *raw, "--repeat", 15)["seconds"]
    theirs, x = timed(lambda: peer(a, y, eps), 3)
    result, x = sparsecone("solve", path, *raw, "--json").output, x.reshape(a.shape[1], -1)
    residual = float(np.linalg.norm(y.reshape(len(a), -1) - a @ x))
    difference = np.linalg.norm(x, axis=1).sum() / result["iterations"][0]["objective"] - 1
    return ours, theirs, result["residual"] / eps, residual / eps, abs(difference)


def grouped(folder: Path) -> None:
    kinds: dict[str, tuple[Peer, tuple[object, ...], tuple[str, ...]]] = {
        "complex": (complex_spgl1, ("--complex",), ()),
        "5 columns": (joint_spgl1, ("--joint", 5), ("--joint",)),
    }
    lines = []
    with one_core():
        for name, (peer, kind, flags) in kinds.items():
            runs = [against_spgl1(path, peer, *flags) for path in generate(folder, 50, 200, 12, 11, kind)]
            ours, theirs, *_ = map(median, zip(*runs, strict=True))
            *_, our_residual, their_residual, difference = np.max(runs, axis=0)
            accuracy = f"{our_residual:.4g}", f"{their_residual:.4g}", f"{difference:.0e}"
            lines.append([name, duration(ours), duration(theirs), f"{theirs / ours:.3g}", *accuracy])
    header = ["problem", "`purego`", "SPGL1", "ratio", "worst residual/eps", "SPGL1's", "worst difference in Σ‖xᵢ‖"]
    table("ℓ1 with groups at 50×200, k = 12: the median of 11 problems", header, lines)


def recovery(_: Path) -> None:
    cases = [("complex", ["--complex"], 22), ("complex", ["--complex"], 28), ("5 columns", ["--joint", "5"], 38)]
    lines = []
    for name, kind, k in cases:
        study = sparsecone("experiment", *kind, "--methods", "l1,auto", "--k", k, "--trials", TRIALS, "--json")
        rows = {row["method"]: row for row in study.output["rows"]}
        lines.append([name, k, *(f"{rows[method]['recovered'] / TRIALS:.2f}" for method in ("l1", "auto"))])
    table(f"Recovery to 1e-3 at 50×200: the share of {TRIALS} problems", ["problem", "k", "`l1`", "`auto`"], lines)


def subsets(_: Path) -> None:
    lines = []
    with one_core():
        for name, target in (("Hitters", "Salary"), ("Credit", "Balance"), ("College", "Apps")):
            command = "tradeoff", DATA / f"real/{name}.csv", "--target", target, "--intercept", "--drop-missing"
            runs = [sparsecone(*command, "--json") for _ in range(3)]
            validated = [sparsecone(*command, "--folds", 10) for _ in range(3)]
            rows = runs[0].output["rows"]
            times = (duration(median(run.wall for run in each)) for each in (runs, validated))
            lines.append([name, len(rows), sum(row["proven"] for row in rows), *times])
    table("The best subset of every size", ["table", "sizes", "proven", "the whole command", "with 10 folds"], lines)


def eeg(folder: Path) -> None:
    path, shape = folder / "eeg.npz", ("--groups", 3)
    planted = "--matrix", DATA / "real/eeg_leadfield.npy", "--joint", 20, *shape, "--k", 3, "--eps", "1%"
    lines = []
    for trial in range(5):
        sparsecone("generate", *planted, "--trial", trial, "-o", path)
        sources = set(np.flatnonzero(np.load(path)["x_true"][:, 0]) // 3)
        with one_core():
            run = sparsecone("solve", path, "--joint", *shape, "--json")
        found = set(run.output["groups"])
        lines.append([trial, len(found), len(found & sources), duration(run.output["seconds"]), duration(run.wall)])
    header = ["draw", "sources found", "of them planted", "solving", "the whole command"]
    table("EEG: 3 of 1,177 sources over 20 time samples, with 1% noise", header, lines)
