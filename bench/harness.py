"""Runs sparsecone, times things, and prints Markdown tables."""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT.parent / "shared" / "data"
BINARY = ROOT / "bin" / "sparsecone"

T = TypeVar("T")

# A child's peak memory starts at its parent's, so a small process in between measures it.
MEASURE = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)
cpu = usage.ru_utime + usage.ru_stime
print(time.perf_counter() - start, cpu, usage.ru_maxrss, os.waitstatus_to_exitcode(status), file=sys.stderr)
"""


@dataclass
class Run:
    """What one run of the command printed and cost."""

    output: dict[str, Any]
    wall: float
    cpu: float
    megabytes: float


def sparsecone(*args: object) -> Run:
    """Runs the command. A verdict such as a limit is a result; bad usage is an error."""
    command = [sys.executable, "-S", "-c", MEASURE, str(BINARY), *map(str, args)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    wall, cpu, peak, status = done.stderr.splitlines()[-1].split()
    if status == "2":
        raise RuntimeError(done.stderr)
    output = json.loads(done.stdout) if "--json" in args else {}
    return Run(output, float(wall), float(cpu), int(peak) * (1 if sys.platform == "darwin" else 1024) / 1e6)


def generate(folder: Path, m: int, n: int, k: int, count: int = 1, kind: Sequence[object] = ()) -> list[Path]:
    """Writes the first of the paper's random problems of this size. The kind is more flags."""
    paths = [folder / f"{m}x{n}-{k}-{trial}.npz" for trial in range(count)]
    for trial, path in enumerate(paths):
        sparsecone("generate", "--m", m, "--n", n, "--k", k, *kind, "--trial", trial, "-o", path)
    return paths


def compare(path: Path, backend: str, *args: object) -> dict[str, Any]:
    """Returns the row of one problem on one backend."""
    return sparsecone("compare", path, "--backends", backend, *args, "--json").output["rows"][0]


def timed(work: Callable[[], T], repeat: int) -> tuple[float, T]:
    """Returns the median time of some runs, and the last result."""
    seconds = []
    for _ in range(repeat):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), result


@contextmanager
def one_core() -> Iterator[None]:
    """Keeps this process and its children on one core, where the system allows it."""
    if sys.platform != "linux":
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1e3:.3g} ms"


def table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    print(f"\n### {title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
