"""The results: the fields of the command's JSON, as attributes."""

import functools
import re
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

_NESTED = frozenset({dict, list})


@functools.cache
def _snake(name: str) -> str:
    return re.sub("(?<=[a-z])[A-Z]", lambda capital: "_" + capital[0].lower(), name)


@functools.lru_cache(maxsize=256)
def _snakes(names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(map(_snake, names))


class Record:
    """An object of the JSON. `lowerBound` is also `lower_bound`, and `vars` gives the fields as a dict."""

    __slots__ = ("__dict__", "_summary")
    _kinds: ClassVar[dict[str, type["Record"]]] = {}

    def __init__(self, fields: dict[str, Any], summary: str = "") -> None:
        self._summary = summary
        values = fields.values()
        self.__dict__ = dict(zip(_snakes(tuple(fields)), values, strict=True))
        if not _NESTED.isdisjoint(map(type, values)):
            for name, value in fields.items():
                if type(value) in _NESTED:
                    self.__dict__[_snake(name)] = self._convert(name, value)

    def _convert(self, name: str, value: Any) -> Any:
        kind = self._kinds.get(name, Record)
        if isinstance(value, dict):
            return kind(value)
        if name in ("support", "samples"):
            return np.array(value, np.intp)
        if value and isinstance(value[0], dict):
            return [kind(item) for item in value]
        return np.array(value) if value and isinstance(value[0], np.ndarray) else value

    if not TYPE_CHECKING:  # A checker should know a misspelt field.

        def __getattr__(self, name: str) -> Any:
            if name.startswith("_") or _snake(name) == name:
                raise AttributeError(f"{type(self).__name__} has no field {name!r}", name=name, obj=self)
            return getattr(self, _snake(name))

    def __repr__(self) -> str:
        with np.printoptions(threshold=8):
            fields = (f"{name}={value!r}" for name, value in vars(self).items())
            return self._summary.rstrip() or f"{type(self).__name__}({', '.join(fields)})"


class Point(Record):
    """What a result and a row of a trade-off share. A field that does not apply is None."""

    status: str
    """"solved", "infeasible", "inaccurate", "limit" or "failed"."""
    message: str | None = None
    x: Array
    """The answer, complex if the data are, and a matrix under `joint` or for an image. It is None if there is none."""
    support: NDArray[np.intp]
    nnz: int
    count: int
    groups: list[int] | list[str] | None = None
    signal: Array | None = None
    intercept: Any = None
    """A number, or under `joint` an array."""
    residual: float
    eps: float
    residual_bound: float | None = None
    proven: bool
    seconds: float
    x_imag: Array | None = None
    signal_imag: Array | None = None
    intercept_imag: float | None = None
    intercepts: Array | None = None
    intercepts_imag: Array | None = None

    def __init__(self, fields: dict[str, Any], summary: str = "") -> None:
        super().__init__(fields, summary)
        for name in ("x", "signal", "intercept", "intercepts"):
            if name + "Imag" in fields:
                setattr(self, name, getattr(self, name) + 1j * getattr(self, name + "_imag"))
        if self.intercepts is not None:
            self.intercept = self.intercepts
        self._shape_as(fields.get("shape"))

    def _shape_as(self, image: list[int] | None) -> None:
        """Give an image its shape. The x of a union of bases is longer, and stays a vector."""
        for name in ("x", "signal"):
            if image and (values := getattr(self, name)) is not None and values.size == image[0] * image[1]:
                setattr(self, name, values.reshape(image))


class Result(Point):
    """What solve found. It prints as the command's summary."""

    method: str
    backend: str
    violation: float
    lower_bound: int
    min_eps: float | None = None
    gap: float | None = None
    joint: int | None = None
    shape: list[int] | None = None
    stage: str | None = None
    stopped: bool = False
    names: list[str] | None = None
    samples: NDArray[np.intp] | None = None
    iterations: list[Any]
    dual: Any = None
    warnings: list[str] | None = None
    format_version: int


class Row(Point):
    """One count, or one eps, of a trade-off."""

    cv_error: float | None = None
    cv_standard_error: float | None = None
    chosen: bool = False


class Tradeoff(Record):
    """What tradeoff found. It prints as the command's table."""

    _kinds = {"rows": Row}

    rows: list[Row]
    method: str
    backend: str
    norm_y: float
    names: list[str] | None = None
    shape: list[int] | None = None
    folds: int | None = None
    chosen_count: int | None = None
    warnings: list[str] | None = None
    format_version: int

    def __init__(self, fields: dict[str, Any], summary: str = "") -> None:
        super().__init__(fields, summary)
        for row in self.rows:
            row._shape_as(self.shape)

    @property
    def chosen(self) -> Row | None:
        """The row that cross-validation chose."""
        return next((row for row in self.rows if row.chosen), None)


class Comparison(Record):
    """What compare found. It prints as the command's table."""

    agree: bool
    compared: int
    rows: list[Any]
    disagreements: list[str]
    ties: list[str]
    backends: list[Any]
    settings: Any
    format_version: int


class Batch(Record):
    """What batch found. Each column of the command's table is an array, with NaN where a number does not apply."""

    problems: int
    solved: int
    infeasible: int
    failed: int
    seconds: float
    x: Array
    """A column for each problem, and NaN where there is no solution."""
    signal: Array | None = None
    status: Array
    message: Array
    name: Array
    groups: Array
    nnz: Array
    count: Array
    residual: Array
    eps: Array
    violation: Array
    min_eps: Array
    lower_bound: Array
    residual_bound: Array
    gap: Array
    proven: Array
    intercept: Array
    output: str | None = None
    table: str | None = None
    format_version: int
