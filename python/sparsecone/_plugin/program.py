"""A session's cone program: minimise cᵀx with b − Ax in the cones."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray


@dataclass(frozen=True)
class Cones:
    """The sizes of the cones, in the order of the rows."""

    zero: int
    nonnegative: int
    second_order: NDArray[np.int64]


class Program:
    """The host has validated the program, and each update."""

    def __init__(self, message: Any) -> None:
        self.c, self.b, self._values = (np.array(part, float) for part in (message.c, message.b, message.values))
        self.cones = Cones(message.zero, message.nonnegative, np.array(message.second_order, np.int64))
        self._pattern = np.array(message.row_idx, np.int64), np.array(message.col_ptr, np.int64)
        self._shape = len(self.b), len(self.c)
        rows, cols = message.block.rows, message.block.cols
        order: Any = "C" if message.block.row_major else "F"
        block = np.array(message.block_values, float).reshape((rows.len, cols.len), order=order)
        i, j = block.nonzero()
        self._block = scipy.sparse.csr_array((block[i, j], (i + rows.start, j + cols.start)), self._shape)

    def apply(self, update: Any) -> None:
        """Make an update's changes, in order."""
        for target, indices, values in (
            (self.c, update.c_index, update.c_value),
            (self.b, update.b_index, update.b_value),
            (self._values, update.values_index, update.values_value),
        ):
            for index, value in zip(indices, values, strict=True):
                target[index] = value

    def matrix(self) -> scipy.sparse.csr_array:
        """Return A."""
        return self._block + scipy.sparse.csc_array((self._values, *self._pattern), self._shape)
