"""The one worker process of this Python process, which runs the calls of all its threads."""

import atexit
import contextlib
import itertools
import os
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from io import RawIOBase
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from . import _binary, _frames
from ._errors import WorkerError
from ._frames import Frame, Words

Multiply = Callable[[str, NDArray[np.float64]], NDArray[Any]]
"""Gives the product that the worker asks for, "apply" or "adjoint"."""

# A call that loses its worker sooner than this is repeated, since the worker may have been dying already.
_CHEAP_SECONDS = 0.5
# Waits are this short, because not every system lets Ctrl-C end one.
_POLL_SECONDS = 0.2


class _Worker:
    """A running worker. One thread reads its frames, so that Ctrl-C never falls inside one."""

    def __init__(self) -> None:
        self.path = _binary.find()
        self.abandoned = False
        self._ended = False
        self._numbers = itertools.count(1)
        self._sending = threading.Lock()
        self._inboxes: dict[int, queue.SimpleQueue[Frame | None]] = {}
        self._process = _spawn(self.path)
        self._in, self._out = cast(RawIOBase, self._process.stdin), cast(RawIOBase, self._process.stdout)

    def connect(self) -> None:
        """Check the worker's protocol, and begin to read."""
        try:
            spoken = _frames.read(self._out).message.get("protocol")
        except EOFError:
            spoken = None
        if spoken != _frames.PROTOCOL:
            raise WorkerError(f"{self.path} is not the sparsecone of this package, with protocol {_frames.PROTOCOL}")
        threading.Thread(target=self._deliver, name="sparsecone", daemon=True).start()

    def alive(self) -> bool:
        return not (self._ended or self.abandoned)

    def call(self, message: dict[str, Any], words: Words, multiply: Multiply) -> dict[str, Any]:
        """Run a command line, and return the reply. Whatever ends the wait also cancels the command."""
        number = next(self._numbers) % 2**32
        pieces = _frames.encode(number, message, words)
        inbox = self._inboxes[number] = queue.SimpleQueue()
        try:
            self._send(pieces)
            while "ask" in (frame := self._receive(inbox)).message:
                product = Words()
                product.add(multiply(frame.message["ask"], frame.words))
                self._send(_frames.encode(number, {"product": True}, product))
            return frame.message
        except BaseException:
            self._send(_frames.encode(number, {"cancel": True}, Words()))
            raise
        finally:
            del self._inboxes[number]

    def _send(self, pieces: list[memoryview]) -> None:
        with self._sending:
            try:
                if self.alive():
                    _frames.write(self._in, pieces)
            except (OSError, ValueError):  # The worker is gone, as _receive will find.
                pass
            except BaseException:  # After half a frame the pipe is of no use.
                self.abandon()
                raise

    def _receive(self, inbox: "queue.SimpleQueue[Frame | None]") -> Frame:
        while not (self._ended and inbox.empty()):
            with contextlib.suppress(queue.Empty):
                if frame := inbox.get(timeout=_POLL_SECONDS):
                    return frame
        raise WorkerError(f"the worker process ended, with the status {self._process.returncode}")

    def _deliver(self) -> None:
        try:
            with contextlib.suppress(EOFError):
                while True:
                    frame = _frames.read(self._out)
                    if inbox := self._inboxes.get(frame.call):
                        inbox.put(frame)
                    del frame, inbox  # which would otherwise live until the next call
        finally:
            self.kill()
            self._ended = True
            for inbox in list(self._inboxes.values()):
                inbox.put(None)

    def kill(self) -> None:
        """End the process, and free its pipes."""
        self._process.kill()
        self._process.wait()
        with self._sending:
            self._in.close()
        self._out.close()

    def abandon(self) -> None:
        """Have the worker cancel its calls and exit."""
        self.abandoned = True
        self._in.close()

    def stop(self) -> None:
        """Abandon the worker, and wait for it."""
        self.abandon()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(2)

    def disown(self) -> None:
        """In a fork, let go of the parent's worker, which must see the end of its input when the parent dies."""
        self._in.close()
        self._out.close()
        self._process.returncode = 0  # It is not this process's to wait for.


def _spawn(path: str) -> "subprocess.Popen[bytes]":
    """Start a worker out of reach of the terminal's Ctrl-C, which is Python's to handle."""
    apart: dict[str, Any] = {"start_new_session": True}
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
    try:
        process = subprocess.Popen([path, "__worker"], 0, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **apart)
    except OSError as error:
        raise WorkerError(f"cannot start {path}: {error.strerror}") from error
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):  # A small problem then crosses with no wait.
            fcntl.fcntl(cast(RawIOBase, process.stdin), fcntl.F_SETPIPE_SZ, 1 << 20)
    return process


_current: _Worker | None = None
_starting = threading.RLock()


def _worker() -> _Worker:
    global _current
    with _starting:
        if _current is None or not _current.alive():
            _current = _Worker()
            try:
                _current.connect()
            except BaseException:
                _current.abandon()
                _current.kill()
                raise
        return _current


def call(message: dict[str, Any], words: Words, multiply: Multiply) -> dict[str, Any]:
    """Run a command line in the worker, in this process's present folder, and return the reply."""
    with contextlib.suppress(OSError):
        message["folder"] = os.getcwd()
    worker, start = _worker(), time.monotonic()
    try:
        return worker.call(message, words, multiply)
    except WorkerError:
        if not worker.abandoned and time.monotonic() - start > _CHEAP_SECONDS:
            raise
    return _worker().call(message, words, multiply)


@atexit.register
def _stop() -> None:
    if _current is not None:
        _current.stop()


def _forget() -> None:
    global _current
    if _current is not None:
        _current.disown()
    _current = None
    _starting.release()


if hasattr(os, "register_at_fork"):
    # A fork in the middle of a start would hold pipes that it knows nothing of.
    os.register_at_fork(before=_starting.acquire, after_in_parent=_starting.release, after_in_child=_forget)
