"""Single solves on one core: ℓ1 against its peers, whole methods, and general cone programs."""

from pathlib import Path
from statistics import geometric_mean, median

import numpy as np
from harness import DATA, compare, duration, generate, one_core, sparsecone, table, timed
from peers import PEERS, Problem, Vector, with_ecos

RAW_L1 = ("--method", "l1", "--raw")


def solution(path: Path, backend: str) -> Vector:
    return np.array(sparsecone("solve", path, *RAW_L1, "--backend", backend, "--json").output["x"])


def load(path: Path) -> Problem:
    data = np.load(path)
    return Problem(data["A"], data["y"].ravel(), data["eps"].item(), solution(path, "purego"))


def l1_table(folder: Path, m: int, n: int, k: int, count: int, repeat: int) -> None:
    paths = generate(folder, m, n, k, count)
    problems = [load(path) for path in paths]
    runs: dict[str, list[tuple[float, Vector]]] = {}
    for backend in ("purego", "purego-ipm"):
        rows = compare(paths, backend, *RAW_L1, "--repeat", 5 * repeat)
        runs[f"`{backend}`"] = [(row["seconds"], solution(Path(row["problem"]), backend)) for row in rows]
    for name, peer in PEERS.items():
        runs[name] = [timed(peer(p), repeat) for p in problems]

    seconds = {name: median(t for t, _ in results) for name, results in runs.items()}
    lines = []
    for name, results in runs.items():
        pairs = [(p, x) for p, (_, x) in zip(problems, results, strict=True)]
        residual = max(float(np.linalg.norm(p.y - p.a @ x)) / p.eps for p, x in pairs)
        error = max(abs(np.abs(x).sum() / np.abs(p.x).sum() - 1) for p, x in pairs)
        ratios = [f"{seconds[name] / seconds[ours]:.3g}" for ours in ("`purego`", "`purego-ipm`")]
        lines.append([name, duration(seconds[name]), *ratios, f"{residual:.6f}", f"{error:.0e}"])
    header = ["solver", "time", "÷ `purego`", "÷ `purego-ipm`", "worst residual/eps", "worst difference in ‖x‖₁"]
    table(f"ℓ1 at {m}×{n}, k = {k}: the median of {count} problems", header, lines)


def l1(folder: Path) -> None:
    with one_core():
        l1_table(folder, 50, 200, 14, count=15, repeat=3)
        l1_table(folder, 250, 1000, 60, count=3, repeat=1)


def methods(folder: Path) -> None:
    choices = [("cwb", "purego"), ("auto", "purego"), ("dra6", "purego"), ("dra6", "purego-ipm"), ("dra6", "ecos")]
    lines = []
    with one_core():
        for k in (10, 14, 26):
            paths = generate(folder, 50, 200, k, 15)
            times = [[timed(with_ecos(load(path)), 3)[0] for path in paths]]
            for method, backend in choices:
                rows = compare(paths, backend, "--method", method, "--repeat", 1 if backend == "ecos" else 3)
                times.append([row["seconds"] for row in rows])
            lines.append([k, *(f"{duration(median(t))} ({duration(max(t))})" for t in times)])
    header = ["k", "one ℓ1 solve by ECOS", *(f"`{method}` on `{backend}`" for method, backend in choices)]
    table("Whole methods at 50×200: the median (and the slowest) of 15 problems", header, lines)


def conic(_: Path) -> None:
    paths = sorted((DATA / "conic").glob("*.cbf.gz"))
    with one_core():
        ours, ecos = (compare(paths, backend, "--repeat", 5) for backend in ("purego", "ecos"))
        scs = compare(paths, "scs", "--timeout", 5)
    lines, ratios = [], []
    for path, *rows in zip(paths, ours, ecos, scs, strict=True):
        ratios.append(rows[1]["seconds"] / rows[0]["seconds"])
        cells = [
            f"{duration(row['seconds'])} ({row['iterations'] if row['status'] == 'optimal' else row['status']})"
            for row in rows
        ]
        lines.append([path.name.split(".")[0], f"{rows[0]['objective']:.8g}", *cells, f"{ratios[-1]:.2f}"])
    lines.append(["geometric mean", "", "", "", "", f"{geometric_mean(ratios):.2f}"])
    header = ["problem", "objective", "`purego`", "`ecos`", "`scs`, 5 s at most", "`ecos` ÷ `purego`"]
    table("CBLIB: time (iterations)", header, lines)
