"""The keywords of each function: the command's flags, with _ for -. docs/cli.md gives their meanings.

None leaves an option out. Where an array is taken, so is the path of a file.
"""

from collections.abc import Sequence
from os import PathLike
from typing import Any, Protocol, TypedDict

from numpy.typing import ArrayLike


class Shaped(Protocol):
    """A SciPy sparse matrix, a DataFrame or a LinearOperator."""

    @property
    def shape(self) -> Any: ...


Path = str | PathLike[str]
Data = ArrayLike | Shaped | Path | None
Columns = int | str | Sequence[int | str] | ArrayLike | None
"""Names, or positions from 0. `keep` also takes a mask of booleans."""
Size = int | str | None
"""Bytes, or as in "8GB"."""


class SolverOptions(TypedDict, total=False):
    """What goes to the backend with each cone program."""

    timeout: float | str | None
    tolerance: float | None
    max_iterations: int | None
    threads: int | None


class CommonOptions(SolverOptions, total=False):
    """What solve, batch, tradeoff and compare all take."""

    # Data and noise
    eps: Data | Sequence[float | str]
    sigma: Data
    intercept: bool | None
    target: Columns
    exclude: Columns
    column: int | str | None
    drop_missing: bool | None
    scale_y: float | str | None
    transpose: str | Sequence[str] | None
    real: bool | None
    # What is counted
    max_nonzeros: int | None
    keep: Columns | Path
    groups: Data
    joint: bool | None
    # Constraints
    B: Data
    b: Data
    Aeq: Data
    beq: Data
    lower: Data
    upper: Data
    nonneg: bool | None
    sum: float | None
    monotone: str | None
    # Signals
    basis: str | None
    levels: int | None
    measure: str | None
    centred: bool | None
    kernel: Data
    mode: str | None
    constrain: str | None
    samples: Data
    one_based: bool | None
    length: int | None
    # The method
    method: str | None
    iterations: int | None
    weights: Data
    raw: bool | None
    effort: float | None
    seed: int | None
    max_nodes: int | None
    tie_break: str | None
    merit: str | None
    merit_eps: float | None
    cuts: bool | None
    penalty: str | None
    alpha: float | None
    gamma: float | None
    sigma1: float | None
    sigma2: float | None
    M: float | None
    M_star: float | None
    # Files
    output: Path | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    header: bool | str | None
    index: bool | str | None
    totals: str | None
    skip: int | None
    sheet: int | str | None
    max_file_size: Size
    max_decompressed: Size
    max_dimension: int | None
    max_memory: Size


class ConicOptions(SolverOptions, total=False):
    """The keywords of sparsecone.cvxpy.SparseCone."""

    backend: str | None


class SolveOptions(CommonOptions, total=False):
    """The keywords of solve."""

    backend: str | None
    plot: Path | None
    trace: bool | None
    export: Path | None


class TradeoffOptions(CommonOptions, total=False):
    """The keywords of tradeoff."""

    backend: str | None
    plot: Path | None
    points: int | None
    folds: int | None


class BatchOptions(CommonOptions, total=False):
    """The keywords of batch."""

    backend: str | None
    list: Path | None
    workers: int | None
    restart: bool | None
    shard: str | None


class CompareOptions(CommonOptions, total=False):
    """The keywords of compare."""

    backends: str | Sequence[str] | None
    sizes: str | Sequence[str] | None
    repeat: int | None
    agree: float | None
    report: Path | None


KEYWORDS: dict[str, frozenset[str]] = {
    "solve": SolveOptions.__optional_keys__,
    "tradeoff": TradeoffOptions.__optional_keys__,
    "batch": BatchOptions.__optional_keys__,
    "compare": CompareOptions.__optional_keys__,
    "conic": ConicOptions.__optional_keys__,
}
"""By command."""

SWITCHES = frozenset(name for name, kind in SolveOptions.__annotations__.items() if kind == bool | None) | {"restart"}
"""The keywords that are True or False."""
