"""Many problems, large problems and large files."""

import time
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from harness import DATA, duration, generate, one_core, sparsecone, table, timed
from scipy import io, optimize, sparse


def jasper(folder: Path) -> None:
    library, scene = DATA / "real/spectral_library_jasperRidge.mat", DATA / "real/jasperRidge2_R198.mat"
    a, pixels = io.loadmat(library)["A"], io.loadmat(scene)["Y"].T / 5000
    np.save(folder / "sample.npy", pixels[::1000].T)

    def batch(method: str, workers: int, *source: object) -> tuple[float, int]:
        source = source or ("--y", f"{scene}:Y", "--scale-y", "1/5000")
        run = sparsecone(
            *("batch", "--A", f"{library}:A", *source, "--nonneg", "--eps", 0.2, "--method", method),
            *("--workers", workers, "--restart", "-o", folder / "X.npy", "--json"),
        )
        return run.wall / run.output["problems"], run.output["infeasible"]

    with one_core():
        seconds, residuals = timed(lambda: [optimize.nnls(a, y)[1] for y in pixels], 1)
        runs = {"SciPy's `nnls`": (seconds / len(pixels), sum(r > 0.2 for r in residuals))}
        runs["`auto`, one core"] = batch("auto", 1)
        runs["`l1` on `ecos`, 10 pixels"] = batch("l1", 1, "--y", folder / "sample.npy", "--backend", "ecos")
    one, two = [], []
    for _ in range(3):
        with one_core():
            one.append(batch("cwb", 1))
        two.append(batch("cwb", 2))
    runs["`cwb`, one core"], runs["`cwb`, two cores"] = sorted(one)[1], sorted(two)[1]
    lines = [[name, duration(t), f"{seconds / len(pixels) / t:.3g}", count] for name, (t, count) in runs.items()]
    table("Jasper Ridge, 10,000 pixels", ["run", "per pixel", "speed against `nnls`", "infeasible"], lines)


def sparse_problem(folder: Path, m: int, n: int, entries: int, k: int) -> tuple[object, ...]:
    rng = np.random.default_rng(1)
    places = rng.integers(m, size=entries), np.arange(entries) % n
    a, x = sparse.csc_matrix((rng.standard_normal(entries), places), shape=(m, n)), np.zeros(n)
    x[rng.choice(n, k, replace=False)] = rng.standard_normal(k)
    noise = rng.standard_normal(m)
    sparse.save_npz(folder / "A.npz", a)
    np.save(folder / "y.npy", a @ x + 0.5e-4 * noise / np.linalg.norm(noise))
    return "--A", folder / "A.npz", "--y", folder / "y.npy", "--eps", 1e-4


def growth(folder: Path) -> None:
    problems: dict[str, tuple[object, ...]] = {
        f"{m}×{4 * m}, k = {m // 5}": tuple(generate(folder, m, 4 * m, m // 5)) for m in (125, 250, 500, 1000)
    }
    problems["sparse 10,000×100,000, k = 200"] = sparse_problem(folder, 10_000, 100_000, 1_000_000, 200)
    raw, interior = ("--method", "l1", "--raw"), ("--backend", "purego-ipm")
    ways = {
        "`l1`, one core": (*raw, "--threads", 1),
        "`l1`": raw,
        "`l1` on `purego-ipm`, one core": (*raw, *interior, "--threads", 1),
        "`l1` on `purego-ipm`": (*raw, *interior),
        "`auto`": (),
    }
    lines = []
    for name, problem in problems.items():
        lines.append([name])
        for way in ways.values():
            if name.startswith("sparse") and "purego-ipm" in way:
                lines[-1].append("")  # its factor would be dense
                continue
            run = sparsecone("solve", *problem, *way, "--json")
            note = "" if run.output["status"] == "solved" else ", " + run.output["status"]
            lines[-1].append(f"{duration(run.output['seconds'])}, {run.megabytes:.0f} MB{note}")
    table("Growth: time, and the process's peak memory", ["problem", *ways], lines)


def csv(folder: Path) -> None:
    path, y = folder / "A.csv", folder / "zeros.npy"
    lines = []
    for layout, rows in (("%.18e", 1960), ("%.6f", 5270)):
        np.savetxt(path, np.random.default_rng(1).standard_normal((rows, 2000)), layout, ",")
        np.save(y, np.zeros(rows))  # x = 0 fits, so the command does little but read
        with one_core():
            ours = min(sparsecone("solve", "--A", path, "--y", y).wall for _ in range(3))
            theirs = min(timed(lambda: np.loadtxt(path, delimiter=","), 1)[0] for _ in range(3))
        lines.append([f"`{layout}`", f"{path.stat().st_size / 1e6:.0f} MB", duration(ours), duration(theirs)])
    table("Reading a CSV file on one core", ["format", "size", "the whole `solve` command", "`numpy.loadtxt`"], lines)


def save_mat73(path: Path, transposed: np.ndarray, storage: dict[str, Any]) -> None:
    with h5py.File(path, "w", userblock_size=512) as f:
        variable = f.create_dataset("A", data=transposed, **storage)
        variable.attrs["MATLAB_class"] = np.bytes_("double" if transposed.itemsize == 8 else "single")
    with path.open("r+b") as raw:
        raw.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def h5py_seconds(path: Path) -> float:
    start = time.process_time()
    with h5py.File(path) as f:
        f["A"].astype("f8")[()]
    return time.process_time() - start


def mat73(folder: Path) -> None:
    path, ones, rows = folder / "A.mat", folder / "ones.npy", 5000
    normal = np.random.default_rng(1).standard_normal((12_500, rows))
    np.save(ones, np.ones(rows))
    deflate = {"compression": "gzip", "compression_opts": 3}
    cases: dict[str, tuple[np.ndarray, dict[str, Any]]] = {
        "contiguous": (normal, {}),
        "contiguous, single precision": (normal.astype("f4"), {}),
        "deflated, in chunks of a column": (normal, deflate | {"chunks": (1, rows)}),
        "deflated, in chunks of a row": (normal, deflate | {"chunks": (8192, 1)}),
        "the same, of whole numbers": (np.round(10 * normal), deflate | {"chunks": (8192, 1)}),
        "hdf5storage's three filters": (normal, deflate | {"shuffle": True, "fletcher32": True}),
    }
    lines = []
    for name, (data, storage) in cases.items():
        save_mat73(path, data, storage)
        command = "solve", "--A", ones, "--y", f"{path}:A:1", "--eps", 1e6  # reads all of A, and x = 0 fits
        with one_core():
            turns = [(sparsecone(*command).cpu, h5py_seconds(path)) for _ in range(3)]
        ours, theirs = np.min(turns, axis=0)
        size = f"{path.stat().st_size / 1e6:.0f} MB"
        lines.append([name, size, duration(ours), duration(theirs), f"{ours / theirs:.2f}"])
    header = ["storage", "file", "the whole `solve` command", "h5py", "ratio"]
    table("Reading 5000×12,500 numbers from MAT 7.3: CPU time", header, lines)
