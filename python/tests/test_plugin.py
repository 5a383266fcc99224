"""CVXPY's solvers as backends. backends/cvxpy_test.go runs the conformance suite."""

from pathlib import Path

import numpy as np
import pytest
from conftest import Planted
from numpy.testing import assert_allclose

from sparsecone import InputError, SparseconeError, backends, compare, solve
from sparsecone._plugin import server, solvers, wire


@pytest.fixture(autouse=True)
def installed(bridge: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("SPARSECONE_PLUGIN_DIR", str(bridge))


def test_clarabel(planted: Planted) -> None:
    A, y, x = planted
    result = solve(A, y, eps=1e-6, backend="clarabel", method="cwb")
    assert result.backend == "clarabel"
    assert_allclose(result.x, x, atol=1e-6)
    first, again = (compare(A, y, eps=0.1, method="l1", backends="purego,clarabel") for _ in range(2))
    row = first.rows[1]
    assert first.agree and first.compared == 1 and row.seconds > 0 and row.transfer_seconds > 0
    assert again.rows[1].startup_seconds == row.startup_seconds > 0  # It was started once.


def test_listed_and_suggested() -> None:
    names = backends()
    assert "clarabel" in names and "cvxpy" not in names and "osqp" not in names
    with pytest.raises(InputError, match="did you mean .?clarabel"):
        solve([[1]], [1], backend="clarabell")


def test_without_the_extra(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    (tmp_path / "cvxpy.py").write_text("raise ImportError('no CVXPY')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(SparseconeError, match=r"sparsecone\[cvxpy\]"):
        solve([[1]], [1], backend="clarabel")


def least_x_above(bounds: np.ndarray) -> list:
    """Return the replies to: minimise x subject to x ≥ each bound."""
    rows = len(bounds)
    program = {"c": [1], "b": -bounds, "nonnegative": rows, "col_ptr": [0, rows], "row_idx": range(rows)}
    pieces = [{"program": program}, {"program": {"values": [-1] * rows}}, {"open": {}}, {"solve": {}}]
    return list(server._session(solvers.Solver("clarabel"), (wire.Request(**piece) for piece in pieces)))[1:]


def test_solution_in_pieces(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(server, "_PIECE", 2)
    replies, whole = least_x_above(np.arange(5.0)), wire.Reply()
    for reply in replies:
        whole.MergeFrom(reply)
    assert [reply.more for reply in replies] == [True] * 7 + [False] and whole.solution.status == "optimal"
    assert_allclose([whole.solution.s, whole.solution.z], [[4, 3, 2, 1, 0], [0, 0, 0, 0, 1]], atol=1e-6)


def test_own_settings(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("SPARSECONE_CLARABEL_SETTINGS", '{"max_iter": 1}')
    assert least_x_above(np.arange(5.0))[-1].solution.status == "limit"
    monkeypatch.setenv("SPARSECONE_CLARABEL_SETTINGS", '{"max_itter": 1}')
    assert "max_itter" in least_x_above(np.arange(5.0))[-1].error
    monkeypatch.setenv("SPARSECONE_CLARABEL_SETTINGS", "[1]")
    with pytest.raises(SystemExit, match="must be a JSON object"):
        solvers.Solver("clarabel")
