"""The frames that cross the worker's pipes. cli/internal/worker/frame.go is the other end."""

import json
import struct
from io import RawIOBase
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

PROTOCOL = 1

# The magic, the call's number, the length of a JSON message, and the number of 8-byte words after it.
_HEADER = struct.Struct("<4sIQQ")
_MAGIC = b"\xffspc"
# Copying so many takes less time than waking the worker for each piece.
_FEW_WORDS = 1 << 15


class Frame(NamedTuple):
    """A message, with the numbers that travel beside it."""

    call: int
    message: dict[str, Any]
    words: NDArray[np.float64]


class Words:
    """Collects the numbers of a frame that is to be sent."""

    def __init__(self) -> None:
        self.parts: list[NDArray[Any]] = []
        self.count = 0

    def add(self, values: NDArray[Any], dtype: type = np.float64) -> tuple[int, int]:
        """Append an array in row-major order, and return its start and its length."""
        self.parts.append(np.ascontiguousarray(values, dtype).reshape(-1).view(np.uint8))
        start, self.count = self.count, self.count + self.parts[-1].size // 8
        return start, self.count - start


def encode(call: int, message: dict[str, Any], words: Words) -> list[memoryview]:
    """Return a frame in pieces. Those of a large one share the arrays' memory."""
    text = json.dumps(message).encode()
    head = _HEADER.pack(_MAGIC, call, len(text), words.count) + text
    pieces = [memoryview(head), *(part.data for part in words.parts)]
    return [memoryview(b"".join(pieces))] if words.count < _FEW_WORDS else pieces


def write(pipe: RawIOBase, pieces: list[memoryview]) -> None:
    """Write all of a frame."""
    for piece in pieces:
        while piece:
            piece = piece[pipe.write(piece) :]


def read(pipe: RawIOBase) -> Frame:
    """Read a frame, or raise EOFError."""
    magic, call, length, count = _HEADER.unpack(_fill(pipe, _HEADER.size))
    if magic != _MAGIC:
        raise EOFError
    text, words = _fill(pipe, length), np.frombuffer(_fill(pipe, 8 * count))

    def with_vectors(fields: dict[str, Any]) -> Any:
        if "$" not in fields:
            return fields
        start, size = fields["$"]
        return words[start : start + size].copy()  # A view would keep the whole frame alive.

    return Frame(call, json.loads(text, object_hook=with_vectors), words)


def _fill(pipe: RawIOBase, size: int) -> bytearray:
    data = bytearray(size)
    rest = memoryview(data)
    while rest:
        if not (count := pipe.readinto(rest)):
            raise EOFError
        rest = rest[count:]
    return data
