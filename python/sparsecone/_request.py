"""Turns a function's arguments into a command line and its arrays, and runs that."""

import difflib
import numbers
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _messages, _worker
from ._errors import InputError, SparseconeError
from ._frames import Words
from ._options import KEYWORDS, SWITCHES

# This begins the path of an array in memory, as files.HeldMark does.
_HELD = "\0"
_BAD_INPUT = 2

_COLUMNS = frozenset({"keep", "exclude", "target", "column"})
_LISTS = frozenset({"transpose", "backends", "sizes"})
_ARRAYS = frozenset("A y eps sigma groups B b Aeq beq lower upper samples weights kernel".split())


def check_keywords(command: str, options: Mapping[str, object], function: str = "") -> None:
    """Raise a TypeError for an option that the command does not have."""
    for name in options:
        if name not in KEYWORDS[command]:
            guesses = difflib.get_close_matches(name, KEYWORDS[command], 1)
            hint = f"; did you mean {guesses[0]!r}?" if guesses else ""
            raise TypeError(f"{function or command}() got an unexpected keyword argument {name!r}{hint}")


class Request:
    """One run of a command."""

    def __init__(self, command: str, options: Mapping[str, Any]) -> None:
        if options:
            check_keywords(command, options)
        self._command = command
        self._may_start_plugins = command in ("compare", "backends") or options.get("backend") is not None
        self._flags: list[str] = []
        self._files: list[str] = []
        self._arrays: dict[str, Any] = {}
        self._words = Words()
        self._operator: Any = None
        for name, value in options.items():
            self.set(name, value)

    def set(self, name: str, value: Any) -> None:
        """Give a flag its value."""
        if value is not None and (text := self._text(name, value)) is not None:
            self._flags.append(f"--{name.replace('_', '-')}={text}")

    def set_problem(self, A: Any, y: Any, options: Mapping[str, Any]) -> "Request":
        """Give A and y. Without y, A may be what the command takes as its arguments: files, a table or a signal."""
        paths = A if isinstance(A, (list, tuple)) else [A]
        if y is None and paths and all(isinstance(path, str | os.PathLike) for path in paths):
            self._files += map(os.fspath, paths)
        elif A is not None and options.get("target") is not None:
            self.add_argument("A", A)
        elif y is None and (options.get("basis") or options.get("measure")):
            self.set("y", A)
        else:
            self.set("A", A)
        self.set("y", y)
        return self

    def add_argument(self, name: str, value: Any) -> None:
        """Give an array in place of one of the command's files."""
        self._files.append(self.hold(name, value))

    def hold(self, name: str, value: Any) -> str:
        """Send an array with the command, and return its path."""
        if _arrays.is_operator(value):
            if name != "A":
                raise TypeError(f"{name} must be an array or a sparse matrix: only A may be a LinearOperator")
            self._operator = value
        self._arrays["--" + name] = _arrays.describe(name, value, self._words)
        return f"{_HELD}--{name}"

    def run(self, advice: bool = True, notes: bool = True) -> tuple[dict[str, Any], str]:
        """Return the fields of the command's JSON, and its summary. Its notes, if wanted, become warnings."""
        args = [self._command, *self._flags, "--", *self._files]
        message: dict[str, Any] = {"args": args, "arrays": self._arrays, "noAdvice": not advice}
        if self._may_start_plugins:  # which are found and set by the environment; copying that takes time
            message["env"] = dict(os.environ)
        reply = _worker.call(message, self._words, self._multiply)
        if notes:
            _messages.warn(reply["notes"])
        if "result" not in reply:
            kind = InputError if reply["code"] == _BAD_INPUT else SparseconeError
            raise kind(_messages.reword(reply["error"]))
        _messages.warn(reply["error"])
        return reply["result"], reply["summary"]

    def _multiply(self, ask: str, words: NDArray[np.float64]) -> NDArray[np.float64]:
        return _arrays.multiply(self._operator, ask, words)

    def _text(self, name: str, value: Any) -> str | None:
        """Return a flag's value, or None if that leaves the flag out."""
        if type(value) is np.ndarray and value.ndim and name in ("A", "y"):  # the commonest, and quickest told
            return self.hold(name, value)
        if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
            value = value.item()
        if name in SWITCHES:
            if not isinstance(value, int):
                raise TypeError(f"{name} must be True or False, not a {type(value).__name__}")
            return "true" if value else None
        if isinstance(value, str | os.PathLike):
            return str(os.fspath(value))
        if name == "keep" and np.ndim(value) and np.asarray(value).dtype == bool:
            return self.hold(name, value)
        if name in _COLUMNS:
            return _columns(name, value)
        if isinstance(value, bool):
            if name not in ("header", "index"):
                raise TypeError(f"{name} cannot be {value}")
            return "yes" if value else "no"
        if isinstance(value, numbers.Real) and name not in ("A", "y", "B", "Aeq", "kernel"):
            return str(value if isinstance(value, numbers.Integral) else float(value)).removesuffix(".0")
        if name in _LISTS or (name, self._command) == ("eps", "tradeoff"):
            return ",".join(map(str, value))
        if name in _ARRAYS:
            return self.hold(name, value)
        raise TypeError(f"{name} must be a number or a string, not a {type(value).__name__}")


def _columns(name: str, value: Any) -> str | None:
    """List columns as the command does, from 1. The sign keeps a position from being taken for a name."""
    items = list(value) if np.iterable(value) else [value]
    for item in items:
        if isinstance(item, bool) or not isinstance(item, str | numbers.Integral):
            raise TypeError(f"{name} takes names or positions from 0, not {item!r}")
        if not isinstance(item, str) and int(item) < 0:
            raise InputError(f"{name} takes positions from 0, not {item}")
    return ",".join(item if isinstance(item, str) else f"+{int(item) + 1}" for item in items) or None
