"""Sparsity beside abess and a forward beam search, and the time of proofs."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from abess import LinearRegression
from harness import DATA, duration, one_core, sparsecone, table, timed
from numpy.typing import NDArray

Array = NDArray[np.float64]
HARD = DATA / "faults" / "sparsity"


def correlated(random: np.random.Generator, m: int, n: int, rho: float) -> Array:
    """Returns columns whose correlation is rho to the power of their distance."""
    a = random.normal(size=(m, n))
    for j in range(1, n):
        a[:, j] = rho * a[:, j - 1] + np.sqrt(1 - rho**2) * a[:, j]
    return a


def planted(seed: int, m: int, n: int, k: int, rho: float, snr: float, spread: float = 1) -> tuple[Array, Array, float]:
    """Returns A, y and the norm of the noise. The nonzeros have either sign, and sizes from 1 to 1 + spread."""
    random = np.random.default_rng([seed, m, n, k])
    a, x, noise = correlated(random, m, n, rho), np.zeros(n), random.normal(size=m)
    x[random.choice(n, k, replace=False)] = random.choice([-1, 1], k) * (1 + spread * random.random(k))
    noise *= np.linalg.norm(a @ x) / np.linalg.norm(noise) / np.sqrt(snr)
    return a, a @ x + noise, float(np.linalg.norm(noise))


def beam(a: Array, y: Array, width: int) -> Iterator[float]:
    """Yields the least residual that a forward beam finds at each count. One matrix product serves a whole level."""
    a = a / np.linalg.norm(a, axis=0)
    supports: list[frozenset[int]] = [frozenset()]
    bases, residuals = np.zeros((1, 0, len(y))), y[None]
    slopes, squares = (y @ a)[None], np.ones((1, a.shape[1]))
    for _ in range(min(a.shape)):
        left = ((residuals**2).sum(1)[:, None] - slopes**2 / np.where(squares > 1e-10, squares, np.inf)).ravel()
        best = np.argpartition(left, min(width * width, len(left) - 1))[: width * width]
        moves: dict[frozenset[int], tuple[int, int]] = {}
        for move in best[np.argsort(left[best])]:
            parent, j = divmod(int(move), a.shape[1])
            if squares[parent, j] > 1e-10 and len(moves) < width:
                moves.setdefault(supports[parent] | {j}, (parent, j))
        supports, (parents, columns) = list(moves), np.array(list(moves.values())).T
        bases, q = bases[parents], a.T[columns]
        q = q - np.einsum("wk,wkm->wm", np.einsum("wkm,wm->wk", bases, q), bases)
        q /= np.linalg.norm(q, axis=1)[:, None]
        shares, products = (q * residuals[parents]).sum(1)[:, None], q @ a
        bases, residuals = np.concatenate([bases, q[:, None]], axis=1), residuals[parents] - shares * q
        slopes, squares = slopes[parents] - shares * products, squares[parents] - products**2
        yield float(np.linalg.norm(residuals, axis=1).min())


def abess(a: Array, y: Array, count: int) -> float:
    """Returns the residual of the least-squares fit on the support that abess finds."""
    support = np.flatnonzero(LinearRegression(support_size=count, fit_intercept=False).fit(a, y).coef_)
    return float(np.linalg.norm(y - a[:, support] @ np.linalg.lstsq(a[:, support], y)[0]))


def counts(path: Path) -> list[int]:
    """Returns the nonzeros of auto, abess, and beams of width 20 and 100, up to twice auto's."""
    data = np.load(path)
    a, y, eps = data["A"].astype(float), data["y"].ravel().astype(float), data["eps"].item() * (1 + 1e-6)
    auto = sparsecone("solve", path, "--json").output["nnz"]
    most = min(2 * auto, *a.shape)
    peers = [(abess(a, y, k) for k in range(1, most + 1)), beam(a, y, 20), beam(a, y, 100)]
    return [auto, *(next((k for k, r in zip(range(1, most), peer, strict=False) if r <= eps), most) for peer in peers)]


def rivals(folder: Path) -> None:
    header, lines = ["`auto`", "abess", "beam of 20", "beam of 100"], []
    for path in sorted([*(DATA / "sparsest").glob("*.npz"), *HARD.glob("*.npz")], key=lambda path: path.stem):
        if set(np.load(path)) - {"witness"} == {"A", "y", "eps"}:  # the peers take no constraints
            lines.append([path.stem, *counts(path)])
    table("Nonzeros on real and hard problems", ["problem", *header], lines)

    lines, path = [], folder / "design.npz"
    for m, n, k, rho, snr in (
        (100, 1000, 20, 0.5, 15),
        (100, 1000, 20, 0.9, 15),
        (60, 3000, 12, 0.8, 30),
        (200, 100, 40, 0.9, 5),
    ):
        found = []
        for seed in range(1000, 1010):
            a, y, eps = planted(seed, m, n, k, rho, snr)
            np.savez(path, A=a, y=y, eps=eps)
            found.append(counts(path))
        signs = [np.sign(min(peers) - auto) for auto, *peers in found]
        score = ", ".join(str(signs.count(sign)) for sign in (1, 0, -1))
        lines.append([f"{m}×{n}, k = {k}, correlation {rho}, SNR {snr}", *np.sum(found, axis=0), score])
    table("Nonzeros on ten correlated designs, in all", ["design", *header, "won, tied, lost"], lines)


def frontier(folder: Path) -> None:
    lines, path, most = [], folder / "frontier.npz", 30
    for k, rho, snr in (10, 0.8, 6), (30, 0.8, 6), (30, 0.95, 20):
        a, y, _ = planted(1000, 500, 5000, k, rho, snr)
        np.savez(path, A=a, y=y)
        with one_core():
            runs = [sparsecone("tradeoff", path, "--max-nonzeros", most, "--json") for _ in range(3)]
            took, wide = timed(lambda a=a, y=y: [r for _, r in zip(range(most), beam(a, y, 20), strict=False)], 3)  # type: ignore[misc]
        run = sorted(runs, key=lambda run: run.wall)[1]
        mine = np.array([row["residual"] for row in run.output["rows"]])
        ratios = [mine / peer for peer in (wide, [abess(a, y, count + 1) for count in range(most)])]
        ranges = [f"{r.min():.4f} to {r.max():.4f}" for r in ratios]
        lines.append([f"k = {k}, correlation {rho}, SNR {snr}", duration(run.wall), duration(took), *ranges])
    header = ["500×5000", "the whole command", "beam of 20", "residual ÷ the beam's", "residual ÷ abess's"]
    table("tradeoff, 30 counts", header, lines)


def proofs(folder: Path) -> None:
    def boxed(name: str, data: dict[str, Array], largest: float) -> Path:
        limit = np.full(data["A"].shape[1], 1.5 * largest)
        np.savez(folder / name, A=data["A"], y=data["y"], eps=data["eps"], lower=-limit, upper=limit)
        return folder / name

    def design(m: int, n: int, k: int, rho: float, snr: float, spread: float) -> dict[str, Array]:
        return dict(zip(("A", "y", "eps"), map(np.asarray, planted(1000, m, n, k, rho, snr, spread)), strict=True))

    banded = dict(np.load(HARD / "banded_8.npz"))
    problems = {
        "1000×300, k = 150, SNR 100": boxed("a.npz", design(1000, 300, 150, 0, 100, 1), np.inf),
        "10,000×200, k = 40, correlation 0.5, SNR 6": boxed("b.npz", design(10000, 200, 40, 0.5, 6, 1), np.inf),
        "tall_70, 1000×140": HARD / "tall_70.npz",
        "500×1000, k = 7, correlation 0.8, SNR 6, boxed": boxed("c.npz", design(500, 1000, 7, 0.8, 6, 0), 1),
        "500×5000, k = 5, SNR 6, boxed": boxed("d.npz", design(500, 5000, 5, 0, 6, 0), 1),
        "banded_8, 1020×1000, boxed": boxed("e.npz", banded, np.abs(banded["witness"]).max()),
    }
    lines = []
    for name, path in problems.items():
        one, two = (sparsecone("solve", path, "--method", "exact", "--threads", n, "--json").output for n in (1, 2))
        lines.append([name, one["nnz"], one["lowerBound"], duration(one["seconds"]), duration(two["seconds"])])
    table("exact", ["problem", "count", "bound", "one core", "two cores"], lines)
