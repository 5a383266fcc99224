"""The worker's life: threads, fork, crashes, Ctrl-C and the parent's death."""

import multiprocessing
import os
import signal
import subprocess
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from conftest import Planted, plant

from sparsecone import WorkerError, _worker, solve

Script = Callable[[str], "subprocess.Popen[str]"]

# No proof of this ends in the life of a test.
ENDLESS = """
import numpy as np, sparsecone
random = np.random.default_rng(0)
def endless():
    A, y = random.normal(size=(60, 300)), random.normal(size=60)
    sparsecone.solve(A, y, max_nonzeros=25, method="exact", max_nodes=-1, threads=1)
def worker():
    assert sparsecone.solve([[1, 0]], [1]).nnz == 1
    return sparsecone._worker._current._process.pid
"""


def worker_pid() -> int:
    assert solve([[1, 0]], [1]).nnz == 1
    return _worker._current._process.pid


def solved_by(seed: int) -> int:
    A, y, x = plant(seed, support=(seed, 50))
    assert np.allclose(solve(A, y).x, x)
    return worker_pid()


def eventually(condition: Callable[[], object]) -> None:
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("it never happened")


def has_ended(pid: int) -> bool:
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()
    return state == "" or state.startswith("Z")


def calls_under_way() -> int:
    return len(_worker._current._inboxes)


def test_threads_share_one_worker() -> None:
    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(solved_by, range(40))) == {worker_pid()}


@pytest.mark.parametrize("output", ["/dev/stdout", "/dev/fd/1"])
def test_output_to_stdout_stays_out_of_the_pipe(planted: Planted, output: str) -> None:
    before = worker_pid()
    assert solve(planted.A, planted.y, output=output).status == "solved"
    assert worker_pid() == before


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_each_fork_has_its_own() -> None:
    own = worker_pid()
    with ThreadPoolExecutor(2) as threads:
        busy = threads.map(solved_by, range(40))
        with multiprocessing.get_context("fork").Pool(2) as pool:
            theirs = set(pool.map(solved_by, range(8)))
        assert set(busy) == {own} and own not in theirs
    eventually(lambda: all(map(has_ended, theirs)))


def test_death_while_idle_is_not_noticed() -> None:
    for _ in range(3):
        dead = worker_pid()
        os.kill(dead, signal.SIGKILL)
        assert worker_pid() != dead


def test_death_in_a_call_fails_that_call(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(_worker, "_CHEAP_SECONDS", 0)
    names: dict[str, Any] = {}
    exec(ENDLESS, names)
    dead = worker_pid()
    with ThreadPoolExecutor(1) as pool:
        call = pool.submit(names["endless"])
        eventually(calls_under_way)
        assert worker_pid() == dead  # A long call holds up no other.
        os.kill(dead, signal.SIGKILL)
        with pytest.raises(WorkerError, match="status -9"):
            call.result()
    assert worker_pid() != dead


def test_ctrl_c_cancels_the_call(script: Script, tmp_path: Path) -> None:
    # A command that is interrupted writes its best answer, which shows that it has stopped.
    output = tmp_path / "best.json"
    source = ENDLESS.replace("threads=1", f"threads=1, output={str(output)!r}")
    source += """
import os, signal, threading, time
def press_ctrl_c():
    while not sparsecone._worker._current._inboxes:
        time.sleep(0.01)
    time.sleep(0.3)
    os.killpg(0, signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
first = worker()
threading.Thread(target=press_ctrl_c).start()
try:
    endless()
except KeyboardInterrupt:
    print(worker() == first)
    time.sleep(60)
"""
    with script(source) as python:
        try:
            assert python.stdout.readline() == "True\n"
            eventually(output.exists)
        finally:
            python.kill()


def test_interrupt_inside_a_frame(planted: Planted, monkeypatch: pytest.MonkeyPatch) -> None:
    def write_half(pipe: Any, pieces: list[memoryview]) -> None:
        pipe.write(pieces[0])
        raise KeyboardInterrupt

    spoilt = worker_pid()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(_worker._frames, "write", write_half)
        solve(planted.A, planted.y)
    assert solved_by(0) != spoilt
    eventually(lambda: has_ended(spoilt))


@pytest.mark.parametrize("fork", ["0", "os.fork()", "ctypes.PyDLL(None).fork()"])
def test_worker_dies_with_its_parent(script: Script, fork: str) -> None:
    # A fork may live on, and one that C makes holds the pipes open.
    source = f"""{ENDLESS}
import ctypes, os, time
pid, parent = worker(), os.getpid()
{fork}
if os.getpid() != parent:
    time.sleep(60)
    os._exit(0)
print(pid)
endless()
"""
    with script(source) as python:
        try:
            pid = int(python.stdout.readline())
            assert not has_ended(pid)
            python.kill()
            eventually(lambda: has_ended(pid))
        finally:
            os.killpg(python.pid, signal.SIGKILL)


@pytest.mark.parametrize("contents, message", [(None, "cannot start"), ("echo hello", "not the sparsecone of this")])
def test_wrong_executable(tmp_path: Path, monkeypatch: pytest.MonkeyPatch, contents: str | None, message: str) -> None:
    path = tmp_path / "sparsecone"
    if contents:
        path.write_text(f"#!/bin/sh\n{contents}\n")
        path.chmod(0o755)
    monkeypatch.setenv("SPARSECONE_BINARY", str(path))
    monkeypatch.setattr(_worker, "_current", None)
    with pytest.raises(WorkerError, match=message):
        solve([[1]], [1])


def test_only_numpy_is_imported(script: Script) -> None:
    source = ENDLESS + "import sys; worker(); print({'scipy', 'pandas', 'sklearn', 'cvxpy', 'grpc'} & set(sys.modules))"
    assert script(source).communicate()[0] == "set()\n"
