"""Poses a cone program to CVXPY, and finds its solution or a certificate."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from .program import Cones, Program
from .solvers import Solver, Work

Vector = NDArray[np.float64]

_STATUSES = {cp.OPTIMAL: "optimal", cp.OPTIMAL_INACCURATE: "inaccurate", cp.USER_LIMIT: "limit"}
_FOUND = (cp.OPTIMAL, cp.OPTIMAL_INACCURATE)


@dataclass
class Solution:
    """As in backend.proto. The vectors are x, s and z, as far as there are any."""

    status: str
    work: Work
    vectors: dict[str, Vector] = field(default_factory=dict)


def solve(program: Program, solver: Solver, settings: Any) -> Solution:
    """Solve the program. CVXPY passes on few solvers' certificates, so a further solve finds one."""
    options, work, A = solver.options(settings), Work(), program.matrix()
    x = cp.Variable(len(program.c))
    parts = list(_in_cones(program.cones, A, program.b, x))
    status = solver.run(_minimise(program.c, x, parts), options, work)
    if status in _STATUSES and x.value is not None:
        vectors = {
            "x": x.value,
            "s": _slack(program.cones, program.b - A @ x.value),
            "z": _duals(parts, len(program.b)),
        }
        finite = {name: vector for name, vector in vectors.items() if np.isfinite(vector).all()}
        exhausted = status != cp.OPTIMAL and work.iterations >= settings.max_iterations > 0
        return Solution("limit" if exhausted else _STATUSES[status], work, finite)
    undecided = status == cp.SOLVER_ERROR  # as is a solver that knows no other way to say so
    if (undecided or status.startswith("infeasible")) and (
        z := _certificate(program, A, solver, options, work)
    ) is not None:
        return Solution("infeasible", work, {"z": z})
    if (undecided or "unbounded" in status) and (ray := _ray(program, A, solver, options, work)) is not None:
        return Solution("unbounded", work, {"x": ray, "s": _slack(program.cones, -A @ ray)})
    return Solution("limit" if status == cp.USER_LIMIT else "failed", work)


def _certificate(program: Program, A: Any, solver: Solver, options: dict[str, Any], work: Work) -> Vector | None:
    """Find z in the dual cones, with Aᵀz = 0 and bᵀz = −1."""
    rows = len(program.b)
    z = cp.Variable(rows)
    negated = -scipy.sparse.eye_array(rows, format="csr")
    parts = list(_in_cones(program.cones, negated, np.zeros(rows), z, dual=True))
    problem = _minimise(np.zeros(rows), z, parts, A.T @ z == 0, program.b @ z == -1)
    return z.value if solver.run(problem, options, work) in _FOUND else None


def _ray(program: Program, A: Any, solver: Solver, options: dict[str, Any], work: Work) -> Vector | None:
    """Find x with −Ax in the cones, and cᵀx = −1."""
    x = cp.Variable(len(program.c))
    parts = list(_in_cones(program.cones, A, np.zeros_like(program.b), x))
    problem = _minimise(np.zeros_like(program.c), x, parts, program.c @ x == -1)
    return x.value if solver.run(problem, options, work) in _FOUND else None


Part = tuple[NDArray[np.int64], cp.Constraint]
"""A constraint with its rows. Those of second-order cones are a matrix, with a cone in each of its rows."""


def _minimise(c: Vector, x: cp.Variable, parts: list[Part], *others: cp.Constraint) -> cp.Problem:
    constraints = [*(constraint for _, constraint in parts), *others]
    return cp.Problem(cp.Minimize(c @ x), constraints or [np.zeros_like(c) @ x <= 1])  # Some solvers need one.


def _in_cones(cones: Cones, A: Any, b: Vector, x: cp.Variable, dual: bool = False) -> Iterator[Part]:
    """Ask that b − Ax be in the cones, or in their duals. Cones of one size share a constraint, for CVXPY's speed."""
    linear, sizes = cones.zero + cones.nonnegative, cones.second_order
    heads = linear + np.cumsum(sizes) - sizes
    if (rows := np.arange(cones.zero)).size and not dual:
        yield rows, A[rows] @ x == b[rows]
    if (rows := np.concatenate([np.arange(cones.zero, linear), heads[sizes == 1]])).size:
        yield rows, A[rows] @ x <= b[rows]
    for size in np.unique(sizes[sizes > 1]):
        block = heads[sizes == size, None] + np.arange(size)
        head, tail = block[:, 0], block[:, 1:].ravel()
        tails = cp.reshape(b[tail] - A[tail] @ x, (len(block), int(size) - 1), order="C")
        yield block, cp.SOC(b[head] - A[head] @ x, tails, axis=1)


def _duals(parts: list[Part], length: int) -> Vector:
    z = np.full(length, np.nan)
    for rows, constraint in parts:
        if (value := constraint.dual_value) is not None and rows.ndim == 1:
            z[rows] = np.ravel(value)
        elif value is not None and value[0] is not None:
            z[rows] = np.column_stack([np.ravel(value[0]), np.reshape(value[1], (len(rows), -1))])
    return z


def _slack(cones: Cones, s: Vector) -> Vector:
    s[: cones.zero] = 0
    return s
