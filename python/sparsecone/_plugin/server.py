"""The gRPC server of protocol 1."""

import os
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NoReturn, TextIO

import grpc

from . import wire
from .program import Program
from .solve import Solution, solve
from .solvers import Solver

# Each session holds a thread for its life.
_MOST_SESSIONS = 4096
# So many numbers make a piece of 2 MiB.
_PIECE = 1 << 18
# CVXPY is not safe for threads.
_solving = threading.Lock()


def serve(solver: Solver, handshake: TextIO) -> NoReturn:
    """Serve the host until it closes standard input."""
    info = wire.InfoReply(name=solver.name, version=solver.version(), settings=solver.settings())
    methods = {
        "Info": grpc.unary_unary_rpc_method_handler(lambda *_: info.SerializeToString()),
        "Session": grpc.stream_stream_rpc_method_handler(
            lambda requests, _: _session(solver, requests), wire.Request.FromString, wire.Reply.SerializeToString
        ),
    }
    server = grpc.server(
        ThreadPoolExecutor(_MOST_SESSIONS), [grpc.method_handlers_generic_handler(wire.SERVICE, methods)]
    )
    if os.name == "nt":
        address = f"tcp|127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
    else:
        path = os.path.join(os.environ["PLUGIN_UNIX_SOCKET_DIR"], "plugin")
        server.add_insecure_port("unix:" + path)
        address = "unix|" + path
    server.start()
    print(f"1|1|{address}|grpc", file=handshake, flush=True)
    sys.stdin.buffer.read()
    os._exit(0)  # without waiting for a solve


def _session(solver: Solver, requests: Iterator[Any]) -> Iterator[Any]:
    pieces, program = wire.Program(), None
    for request in requests:
        match request.WhichOneof("kind"):
            case "program":
                pieces.MergeFrom(request.program)
            case "open":
                program, pieces = Program(pieces), wire.Program()
                yield wire.Reply()
            case "update" if program:
                program.apply(request.update)
            case "solve" if program:
                yield from _answer(program, solver, request.solve)
            case "solve":
                yield wire.Reply(error="no program is open", invalid=True)


def _answer(program: Program, solver: Solver, settings: Any) -> Iterator[Any]:
    try:
        with _solving:
            solution = solve(program, solver, settings)
    except Exception as error:  # A solver may raise anything, as when it has no licence.
        yield wire.Reply(error=f"{solver.name}: {type(error).__name__}: {error}")
    else:
        yield from _in_pieces(solution)


def _in_pieces(solution: Solution) -> Iterator[Any]:
    for name, vector in solution.vectors.items():
        for start in range(0, len(vector), _PIECE):
            yield wire.Reply(solution={name: vector[start : start + _PIECE].tolist()}, more=True)
    work = solution.work
    fields = {"status": solution.status, "iterations": work.iterations, "time_nanos": round(work.seconds * 1e9)}
    yield wire.Reply(solution=fields)
