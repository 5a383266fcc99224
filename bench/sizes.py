"""Large and noisy problems, and a sweep for the case in which the best peer comes nearest."""

import math
import multiprocessing
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from statistics import median

import numpy as np
import spgl1
from celer import celer_path
from harness import duration, generate, one_core, sparsecone, table, timed
from peers import Problem, Solve, Vector, with_ecos, with_lars
from sklearn.linear_model import orthogonal_mp
from solvers import RAW_L1, load

# A peer's answer counts if its residual is within this share of eps, and its objective of the optimum.
NEAR = 1e-2
# A peer is stopped once it has taken so many times as long as we did.
FAR = 20.0


def planted(path: Path, m: int, n: int, k: int, noise: float, seed: int = 0) -> Problem:
    """Writes a Gaussian problem whose eps is a share of ‖y‖, with noise just inside that."""
    random = np.random.default_rng([m, n, k, seed])
    a, x, error = random.normal(size=(m, n)), np.zeros(n), random.normal(size=m)
    x[random.choice(n, k, replace=False)] = random.normal(size=k)
    eps = noise * np.linalg.norm(a @ x)
    np.savez(path, A=a, y=a @ x + 0.9 * eps * error / np.linalg.norm(error), eps=eps)
    return load(path)


def ours(path: Path, *args: object) -> float:
    return sparsecone("solve", path, *args, "--json").output["seconds"]


def default_spgl1(p: Problem) -> Solve:
    return lambda: spgl1.spg_bpdn(p.a, p.y, p.eps, iter_lim=9000)[0]


def with_celer(p: Problem) -> Solve:
    """It is told the penalty, and gets A by columns, as it wants it."""
    a, alpha = np.asfortranarray(p.a), np.abs(p.a.T @ (p.y - p.a @ p.x)).max() / len(p.y)
    tolerance = min(1e-4, NEAR * (p.eps / np.linalg.norm(p.y)) ** 2)
    return lambda: celer_path(a, p.y, "lasso", alphas=[alpha], tol=tolerance, max_epochs=5000)[1][:, 0]


def with_omp(p: Problem) -> Solve:
    """It gets unit columns, stored by columns, off the clock."""
    a = np.asfortranarray(p.a / np.linalg.norm(p.a, axis=0))
    return lambda: orthogonal_mp(a, p.y, tol=p.eps**2)


def in_turn(repeat: int, *runs: Callable[[], float]) -> list[float]:
    """Returns the median time of each run. They take turns, so that all meet the same load."""
    return [median(times) for times in zip(*([run() for run in runs] for _ in range(repeat)), strict=True)]


def seconds(solve: Solve) -> Callable[[], float]:
    return lambda: timed(solve, 1)[0]


def large_row(path: Path, m: int, n: int, k: int, repeat: int) -> list[object]:
    p = planted(path, m, n, k, 0.01)
    omp, counts = with_omp(p), []

    def counted_omp() -> float:
        took, x = timed(omp, 1)
        counts.append(np.count_nonzero(x))
        return took

    with one_core():
        peers = seconds(default_spgl1(p)), seconds(with_celer(p))
        l1, *others = in_turn(repeat, lambda: ours(path, *RAW_L1), *peers)
        auto, greedy = in_turn(repeat, lambda: ours(path), counted_omp)
    count = sparsecone("solve", path, "--json").output["nnz"]
    ratios = [f"{t / l1:.2f}" for t in others]
    searches = [f"{duration(auto)} ({count})", f"{greedy / auto:.2f} ({counts[0]})"]
    return [f"{m}×{n}, k = {k}", duration(l1), *ratios, *searches]


def large(folder: Path) -> None:
    lines = [large_row(folder / "large.npz", *size) for size in ((1000, 4000, 100, 9), (4000, 16000, 400, 3))]
    header = ["problem", "`l1`", "SPGL1 ÷ `l1`", "celer ÷ `l1`", "`auto`", "OMP ÷ `auto`"]
    table("Large problems with 1% noise: time (nonzeros)", header, lines)


def cores_row(path: Path, m: int, n: int, k: int, repeat: int) -> list[object]:
    planted(path, m, n, k, 0.01)
    one, two = in_turn(repeat, lambda: ours(path, *RAW_L1, "--threads", 1), lambda: ours(path, *RAW_L1, "--threads", 2))
    return [f"{m}×{n}, k = {k}", repeat, duration(one), duration(two), f"{one / two:.2f}"]


def cores(folder: Path) -> None:
    """The ratio needs many runs, since each pass over A waits for the slower core."""
    lines = [cores_row(folder / "large.npz", *size) for size in ((1000, 4000, 100, 150), (4000, 16000, 400, 9))]
    table("`l1` with 1% noise, on one core and on two", ["problem", "runs", "one core", "two cores", "ratio"], lines)


def near(p: Problem, x: Vector) -> bool:
    fits = np.linalg.norm(p.y - p.a @ x) <= p.eps * (1 + NEAR)
    return bool(fits and np.abs(x).sum() <= np.abs(p.x).sum() * (1 + NEAR))


def time_within(solve: Solve, p: Problem, limit: float) -> float:
    """Returns the median time of a peer, or infinity if it misses the answer or the limit."""
    reader, writer = multiprocessing.Pipe()

    def run() -> None:
        for _ in range(3):
            took, x = timed(solve, 1)
            writer.send(took if near(p, x) else math.inf)

    times: list[float] = []
    child = multiprocessing.get_context("fork").Process(target=run)
    child.start()
    while len(times) < 3 and math.inf not in times:
        times.append(reader.recv() if reader.poll(limit + 0.2) else math.inf)
    child.kill()
    child.join()
    return median(times)


def best_peer(path: Path, p: Problem) -> str:
    """Returns the time of the fastest peer that solves the problem, over ours."""
    mine, best, fastest = median(ours(path, *RAW_L1) for _ in range(3)), FAR, ""
    for name, peer in {"celer": with_celer, "LARS": with_lars, "SPGL1": default_spgl1}.items():
        if (ratio := time_within(peer(p), p, best * mine) / mine) < best:
            best, fastest = ratio, name
    return f"{best:.1f} ({fastest})" if fastest else f"over {FAR:g}"


def sweep(folder: Path) -> None:
    noises, path, lines = (1e-5, 1e-2, 1e-1), folder / "sweep.npz", []
    with one_core(), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of peers that do not converge
        for m, n in ((50, 200), (250, 1000), (1000, 4000), (200, 10000), (3000, 600)):
            for k in (min(m, n) // 50 + 1, min(m, n) // 10, min(m, n) // 4):
                lines.append([f"{m}×{n}", k, *(best_peer(path, planted(path, m, n, k, noise)) for noise in noises)])
    table("The fastest peer's time ÷ `l1`'s", ["size", "k", *(f"eps = {noise:g}·‖y‖" for noise in noises)], lines)


def batch(folder: Path) -> None:
    """One A and many y, as `batch` takes them. The peers solve the first few."""
    count, path = 2000, folder / "batch.npz"
    first = np.load(generate(folder, 50, 200, 14)[0])
    a, eps, random = first["A"], first["eps"].item(), np.random.default_rng(0)
    x = np.zeros((200, count))
    for column in x.T:
        column[random.choice(200, 14, replace=False)] = random.normal(size=14)
    y = a @ x + random.normal(size=(50, count)) * random.normal(size=count) * eps / np.sqrt(50)
    np.savez(path, A=a, y=y, eps=eps)
    problems = []
    for column in y.T[:30]:
        np.savez(folder / "one.npz", A=a, y=column, eps=eps)
        problems.append(load(folder / "one.npz"))

    def each(peer: Callable[[Problem], Solve]) -> Callable[[], float]:
        return lambda: float(np.mean([timed(peer(p), 1)[0] for p in problems]))

    def command() -> float:
        with tempfile.TemporaryDirectory() as fresh:  # or it would resume
            return sparsecone("batch", path, *RAW_L1, "-o", Path(fresh) / "x.npy").wall / count

    with one_core():
        mine, *peers = in_turn(5, command, each(with_ecos), each(with_lars))
    header = ["`batch`, the whole command", "ECOS ÷ that", "`lars_path` ÷ that"]
    table(
        "ℓ1 at 50×200, k = 14, for each of 2000 problems",
        header,
        [[duration(mine), *(f"{t / mine:.1f}" for t in peers)]],
    )
