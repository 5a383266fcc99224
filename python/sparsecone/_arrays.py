"""Describes arrays, sparse matrices, tables and operators to the worker. It imports none of their libraries."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError
from ._frames import Words


def is_operator(value: object) -> bool:
    """Say whether a value is a LinearOperator, of SciPy, PyLops or the like."""
    return _has(value, "matvec")


def describe(name: str, value: Any, words: Words) -> dict[str, Any]:
    """Return what cli/internal/worker/arrays.go reads, and add the entries to words."""
    if type(value) is np.ndarray:
        return _dense(name, value, words)
    if _has(value, "iloc"):
        return _table(name, value, words)
    if is_operator(value):
        rows, cols = map(int, value.shape)
        return {"rows": rows, "cols": cols, "operator": "complex" if _is_complex(value) else "real"}
    if _has(value, "tocsc"):
        return _sparse(name, value, words)
    if isinstance(value, np.ma.MaskedArray):
        value = np.ma.filled(value.astype(np.result_type(value, float)), np.nan)
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise InputError(f"{name} is not an array: {error}") from None
    return _dense(name, array, words)


def multiply(operator: Any, ask: str, words: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the words of Ax, or of Aᴴy if the ask is "adjoint"."""
    method, size = ("rmatvec", operator.shape[1]) if ask == "adjoint" else ("matvec", operator.shape[0])
    dtype = np.complex128 if _is_complex(operator) else np.float64
    product = np.asarray(getattr(operator, method)(words.view(dtype)))
    if product.size != size:
        raise InputError(f"A.{method} returned {product.size} entries, but A's shape calls for {size}")
    if dtype is np.float64 and np.iscomplexobj(product):
        if product.imag.any():
            raise InputError(f"A.{method} returned complex numbers, but A's dtype is real")
        product = product.real
    return np.ascontiguousarray(product, dtype).reshape(-1).view(np.float64)


def _has(value: object, attribute: str) -> bool:
    """Unlike hasattr, this is not misled by a table's column of that name."""
    return hasattr(type(value), attribute) or attribute in getattr(value, "__dict__", ())


def _is_complex(operator: Any) -> bool:
    return np.dtype(getattr(operator, "dtype", None)).kind == "c"


def _parts(values: NDArray[Any], words: Words) -> dict[str, Any]:
    if values.dtype.kind == "c":
        return {"re": words.add(values.real), "im": words.add(values.imag)}
    return {"re": words.add(values)}


def _dense(name: str, array: NDArray[Any], words: Words) -> dict[str, Any]:
    if array.ndim > 2:
        raise InputError(f"{name} has the shape {array.shape}, but must be a vector or a matrix")
    if array.dtype.kind not in "biufc":
        numbers = _as_numbers(array)
        if numbers is None and name == "groups" and array.ndim == 1:
            codes, levels = _factor(array, np.equal(array.astype(object), np.array(None)))
            return _dense(name, codes, words) | {"levels": {0: levels}}
        if numbers is None:
            held = f"an array of {array.dtype}" if array.ndim else f"a {type(array.item()).__name__}"
            raise TypeError(f"{name} must hold numbers, but is {held}")
        array = numbers
    rows, cols = array.shape if array.ndim == 2 else (array.size, 1)
    by_column = array.flags.f_contiguous
    return {"rows": rows, "cols": cols, "columnMajor": by_column, **_parts(array.T if by_column else array, words)}


def _as_numbers(array: NDArray[Any]) -> NDArray[Any] | None:
    """Convert objects that are all numbers or None. Text is never read as a number."""
    if array.dtype.kind != "O" or any(isinstance(item, str | bytes) for item in array.flat):
        return None
    try:
        numbers = array.astype(np.complex128)
    except (TypeError, ValueError):
        return None
    return numbers if np.nan_to_num(numbers.imag).any() else numbers.real


def _factor(cells: NDArray[Any], gaps: NDArray[np.bool_]) -> tuple[NDArray[np.float64], list[str]]:
    """Return each cell's position among the sorted levels, or NaN for a gap, and those levels."""
    levels, positions = np.unique([str(cell) for cell in cells[~gaps]], return_inverse=True)
    codes = np.full(len(cells), np.nan)
    codes[~gaps] = positions
    return codes, levels.tolist()


def _sparse(name: str, matrix: Any, words: Words) -> dict[str, Any]:
    if len(matrix.shape) != 2:
        return _dense(name, matrix.toarray(), words)
    columns = matrix.tocsc()
    if not columns.has_canonical_format:
        columns = columns.copy()
        columns.sum_duplicates()
    stored = columns.indptr[-1]
    return {
        "rows": int(matrix.shape[0]),
        "cols": int(matrix.shape[1]),
        "colPtr": words.add(columns.indptr, np.int64),
        "rowIdx": words.add(columns.indices[:stored], np.int64),
        **_parts(columns.data[:stored], words),
    }


def _table(name: str, table: Any, words: Words) -> dict[str, Any]:
    """Describe a DataFrame or a Series of pandas, with its names. A column of text or of categories is a factor."""
    frame = table.to_frame() if table.ndim == 1 else table
    values, levels = frame.to_numpy(), {}
    if values.dtype.kind not in "biufc" or any(dtype.name == "category" for dtype in frame.dtypes):
        columns = [_column(frame.iloc[:, j]) for j in range(frame.shape[1])]
        values = np.array([numbers for numbers, _ in columns]).reshape(frame.shape[::-1]).T
        levels = {j: own for j, (_, own) in enumerate(columns) if own}
    names = {"rowNames": _names(frame.index), "colNames": _names(frame.columns)}
    return _dense(name, values, words) | names | {"levels": levels}


def _column(column: Any) -> tuple[NDArray[Any], list[str]]:
    cells, gaps = column.to_numpy(dtype=object, copy=True), column.isna().to_numpy()
    cells[gaps] = np.nan
    numbers = None if column.dtype.name == "category" else _as_numbers(cells)
    return _factor(cells, gaps) if numbers is None else (numbers, [])


def _names(index: Any) -> list[str] | None:
    """Labels that only count from 0 are no names."""
    if index.dtype.kind == "i" and np.array_equal(index, np.arange(len(index))):
        return None
    return [str(label) for label in index]
