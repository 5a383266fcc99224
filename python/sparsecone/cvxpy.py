"""The cone solver of sparsecone, for CVXPY. It needs the extra `sparsecone[cvxpy]`."""

from typing import Any, Unpack

import numpy as np
import scipy.sparse
from cvxpy import settings
from cvxpy.constraints import SOC
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from numpy.typing import NDArray

from . import _messages
from ._options import ConicOptions
from ._request import Request, check_keywords
from ._results import Record

__all__ = ["SparseCone"]

_VERDICTS = {"optimal": settings.OPTIMAL, "infeasible": settings.INFEASIBLE, "unbounded": settings.UNBOUNDED}
_LAST_ITERATES = {"inaccurate": settings.OPTIMAL_INACCURATE, "limit": settings.USER_LIMIT}

# The duals of a second-order cone are right only to about the root of the gap, so such a program aims lower by default.
# It has no warning unless it misses the usual tolerance too.
_CONE_TOLERANCE, _USUAL_TOLERANCE = 1e-9, 1e-8
_ERRORS = ("primalResidual", "dualResidual", "gap")


class SparseCone(ConicSolver):
    """Solves linear, quadratic and second-order cone programs: `problem.solve(solver=SparseCone())`.

    The options, here or in `solve`, are tolerance, max_iterations, timeout, threads and backend.
    Each verdict is checked on the program's data, as by `sparsecone conic`, whose JSON fields are in
    `problem.solver_stats.extra_stats`. An infeasible problem has a certificate as its dual values.
    """

    MIP_CAPABLE = False
    BOUNDED_VARIABLES = True
    SUPPORTED_CONSTRAINTS = [*ConicSolver.SUPPORTED_CONSTRAINTS, SOC]

    def __init__(self, **options: Unpack[ConicOptions]) -> None:
        super().__init__()
        check_keywords("conic", options, "SparseCone")
        self.options = options

    def name(self) -> str:
        """Return the name by which CVXPY reports this solver."""
        return "SPARSECONE"

    def import_solver(self) -> None:
        """Do nothing, since the solver is in this package."""

    def cite(self, data: dict[str, Any]) -> str:
        """Return a BibTeX entry."""
        return "@misc{sparsecone, title = {sparsecone}}"

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: Any = None,
    ) -> Record:
        """Minimise cᵀx with b − Ax in the cones. An interior-point method has no use for a warm start."""
        options = {name: value for name, value in solver_opts.items() if name != "use_quad_obj"}  # CVXPY's own
        check_keywords("conic", options, "solve")
        options, cones = {**self.options, **options}, data[self.DIMS]
        tolerance = options.get("tolerance")
        request = Request(
            "conic", options | {"tolerance": _CONE_TOLERANCE} if tolerance is None and cones.soc else options
        )
        A, b, bounds = _with_bounds(data, cones.zero + cones.nonneg)
        request.add_argument("A", A)
        request.hold("b", b)
        request.hold("c", data[settings.C])
        request.hold("cones", [cones.zero, cones.nonneg + len(bounds), *cones.soc])
        fields, summary = request.run(notes=False)
        if tolerance is not None or max(fields[name] or 0 for name in _ERRORS) > _USUAL_TOLERANCE:
            _messages.warn("\n".join(fields.get("warnings", ())))
        for name in ("duals", "certificate"):
            if fields.get(name) is not None:
                fields[name] = np.delete(fields[name], bounds)
        verdict = Record(fields, summary)
        if verbose:
            print(verdict)
        return verdict

    def invert(self, solution: Any, inverse_data: Any) -> Solution:
        """Give the verdict in terms of the problem's variables and constraints."""
        stats = {settings.SOLVE_TIME: solution.seconds, settings.NUM_ITERS: solution.iterations}
        stats[settings.EXTRA_STATS] = solution
        statuses = _VERDICTS if solution.x is None else _VERDICTS | _LAST_ITERATES
        status = statuses.get(solution.status, settings.SOLVER_ERROR)
        if status not in settings.SOLUTION_PRESENT:
            return failure_solution(status, stats, self._duals(vars(solution).get("certificate"), inverse_data))
        value, primal = solution.objective + inverse_data[settings.OFFSET], {inverse_data[self.VAR_ID]: solution.x}
        return Solution(status, value, primal, self._duals(solution.duals, inverse_data), stats)

    def _duals(self, z: Any, inverse_data: Any) -> dict[int, Any]:
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        return {} if z is None else utilities.get_dual_values(z, utilities.extract_dual_value, constraints)


def _with_bounds(data: dict[str, Any], at: int) -> tuple[Any, NDArray[np.float64], NDArray[np.intp]]:
    """Return A and b with the variables' finite bounds inserted before a row, and the rows that those take."""
    A, b = scipy.sparse.csr_array(data[settings.A]), data[settings.B]
    identity, rows, limits = scipy.sparse.eye_array(A.shape[1], format="csr"), [A[:at]], [b[:at]]
    for sign, bounds in ((-1, data[settings.LOWER_BOUNDS]), (1, data[settings.UPPER_BOUNDS])):
        if bounds is not None:
            bounded = np.flatnonzero(sign * bounds != np.inf)
            rows.append(sign * identity[bounded])
            limits.append(sign * bounds[bounded])
    return scipy.sparse.vstack([*rows, A[at:]]), np.hstack([*limits, b[at:]]), np.arange(at, sum(map(len, limits)))
