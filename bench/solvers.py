"""Single solves on one core: ℓ1 against its peers, whole methods, and general cone programs."""

from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean, median

import numpy as np
from harness import DATA, compare, duration, generate, one_core, sparsecone, table, timed
from peers import PEERS, Problem, Vector, with_ecos

RAW_L1 = ("--method", "l1", "--raw")
SLOW = ("SCS", "SPGL1")


def solution(path: Path, backend: str) -> Vector:
    return np.array(sparsecone("solve", path, *RAW_L1, "--backend", backend, "--json").output["x"])


def time_of(path: Path, backend: str, *args: object) -> float:
    return compare(path, backend, *args)["seconds"]


def load(path: Path) -> Problem:
    data = np.load(path)
    return Problem(data["A"], data["y"].ravel(), data["eps"].item(), solution(path, "purego"))


def l1_table(folder: Path, m: int, n: int, k: int, count: int, repeat: int) -> None:
    paths = generate(folder, m, n, k, count)
    problems = [load(path) for path in paths]
    runs: dict[str, list[tuple[float, Vector]]] = defaultdict(list)
    for path, p in zip(paths, problems, strict=True):  # solver after solver, so that all meet the same load
        for backend in ("purego", "purego-ipm"):
            seconds = time_of(path, backend, *RAW_L1, "--repeat", 15 * repeat)
            runs[f"`{backend}`"].append((seconds, solution(path, backend)))
        for name, peer in PEERS.items():
            runs[name].append(timed(peer(p), 1 if name in SLOW else repeat))

    medians = {name: median(t for t, _ in results) for name, results in runs.items()}
    lines = []
    for name, results in runs.items():
        pairs = [(p, x) for p, (_, x) in zip(problems, results, strict=True)]
        residual = max(float(np.linalg.norm(p.y - p.a @ x)) / p.eps for p, x in pairs)
        error = max(abs(np.abs(x).sum() / np.abs(p.x).sum() - 1) for p, x in pairs)
        ratios = [f"{medians[name] / medians[ours]:.3g}" for ours in ("`purego`", "`purego-ipm`")]
        lines.append([name, duration(medians[name]), *ratios, f"{residual:.6f}", f"{error:.0e}"])
    header = ["solver", "time", "÷ `purego`", "÷ `purego-ipm`", "worst residual/eps", "worst difference in ‖x‖₁"]
    table(f"ℓ1 at {m}×{n}, k = {k}: the median of {count} problems", header, lines)


def l1(folder: Path) -> None:
    with one_core():
        l1_table(folder, 50, 200, 14, count=15, repeat=3)
        l1_table(folder, 250, 1000, 60, count=3, repeat=1)


def methods(folder: Path) -> None:
    choices = [("cwb", "purego", 9), ("auto", "purego", 3), ("dra6", "purego", 3), ("dra6", "ecos", 1)]
    lines = []
    with one_core():
        for k in (10, 14, 26):
            by_problem = [
                [timed(with_ecos(load(path)), 3)[0]]
                + [
                    time_of(path, backend, "--method", method, "--repeat", repeat)
                    for method, backend, repeat in choices
                ]
                for path in generate(folder, 50, 200, k, 11)
            ]
            times = zip(*by_problem, strict=True)
            lines.append([k, *(f"{duration(median(t))} ({duration(max(t))})" for t in times)])
    header = ["k", "one ℓ1 solve by ECOS", *(f"`{method}` on `{backend}`" for method, backend, _ in choices)]
    table("Whole methods at 50×200: the median (and the slowest) of 11 problems", header, lines)


def conic(_: Path) -> None:
    paths = sorted((DATA / "conic").glob("*.cbf.gz"))
    lines, ratios = [], []
    for path in paths:
        with one_core():
            rows = [compare(path, backend, "--repeat", 3) for backend in ("purego", "ecos")]
            rows.append(compare(path, "scs", "--timeout", 5))
        ratios.append(rows[1]["seconds"] / rows[0]["seconds"])
        cells = [
            f"{duration(row['seconds'])} ({row['iterations'] if row['status'] == 'optimal' else row['status']})"
            for row in rows
        ]
        lines.append([path.name.split(".")[0], f"{rows[0]['objective']:.8g}", *cells, f"{ratios[-1]:.2f}"])
    lines.append(["geometric mean", "", "", "", "", f"{geometric_mean(ratios):.2f}"])
    header = ["problem", "objective", "`purego`", "`ecos`", "`scs`, 5 s at most", "`ecos` ÷ `purego`"]
    table("CBLIB: time (iterations)", header, lines)
