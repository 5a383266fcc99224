"""Reads the files that the batch command wrote."""

import csv
import json
from typing import Any

import numpy as np
from numpy.typing import NDArray

_TEXT = frozenset({"name", "status", "message", "groups"})


def read_outputs(summary: dict[str, Any], mapped: bool) -> dict[str, Any]:
    """Return x, any signal, and the table's columns. If mapped, the large arrays stay on disk. A shard has none."""
    if "output" not in summary:
        return {}
    with open(summary["table"], newline="", encoding="utf-8") as file:
        fields = {name: _column(name, cells) for name, *cells in zip(*csv.reader(file), strict=True)}
    imaginary = np.nan_to_num(fields["intercept_imag"])
    if imaginary.any() and imaginary.shape == fields["intercept"].shape:
        fields["intercept"] = fields["intercept"] + 1j * imaginary
    for name, file_field in (("x", "output"), ("signal", "signal")):
        if file_field in summary:
            fields[name] = np.load(summary[file_field], mmap_mode="c" if mapped else None)
    return fields


def _column(name: str, cells: list[str]) -> NDArray[Any]:
    if name in _TEXT:
        return np.array(cells)
    if name == "proven":
        return np.array([cell == "true" for cell in cells])
    if not any(cell.startswith("[") for cell in cells):
        return np.array([float(cell or "nan") for cell in cells])
    # Under joint a cell is a list, and NaN pads the shorter.
    lists = [np.atleast_1d(json.loads(cell or "NaN")) for cell in cells]
    padded = np.full((len(lists), max(map(len, lists))), np.nan)
    for row, numbers in zip(padded, lists, strict=True):
        row[: len(numbers)] = numbers
    return padded
