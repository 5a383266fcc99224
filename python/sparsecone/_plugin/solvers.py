"""The solvers of CVXPY, and their names for the settings that every backend has."""

import json
import os
import sys
import time
import warnings
from dataclasses import dataclass
from importlib import metadata
from typing import Any, NamedTuple

import cvxpy as cp
from cvxpy.reductions.solvers import defines

_DEFAULT_TOLERANCE = 1e-8


class _Names(NamedTuple):
    """Each has the options, with spaces between, that take that setting."""

    tolerance: str = ""
    iterations: str = ""
    seconds: str = ""
    threads: str = ""


_NAMES = {
    "clarabel": _Names("tol_feas tol_gap_abs tol_gap_rel", "max_iter", "time_limit", "max_threads"),
    "qoco": _Names("abstol reltol", "max_iters"),
    "scs": _Names("eps_abs eps_rel", "max_iters", "time_limit_secs"),
    "ecos": _Names("feastol abstol reltol", "max_iters"),
    "gurobi": _Names("BarConvTol BarQCPConvTol", "BarIterLimit", "TimeLimit", "Threads"),
    "mosek": _Names(
        "MSK_DPAR_INTPNT_CO_TOL_PFEAS MSK_DPAR_INTPNT_CO_TOL_DFEAS MSK_DPAR_INTPNT_CO_TOL_REL_GAP",
        "MSK_IPAR_INTPNT_MAX_ITERATIONS",
        "MSK_DPAR_OPTIMIZER_MAX_TIME",
        "MSK_IPAR_NUM_THREADS",
    ),
}
_PACKAGES = {"gurobi": "gurobipy", "copt": "coptpy", "scip": "pyscipopt"}
# These wrap another solver.
_WRAPPERS = {"ECOS_BB", "DIFFCP"}


def installed() -> list[str]:
    """Return the backends' names: those of the solvers that take second-order cones, in lower case."""
    return sorted(
        name.lower()
        for name in defines.INSTALLED_CONIC_SOLVERS
        if cp.SOC in defines.SOLVER_MAP_CONIC[name].SUPPORTED_CONSTRAINTS and name not in _WRAPPERS
    )


@dataclass
class Work:
    """What the solver itself has spent on a request, without Python's share."""

    iterations: int = 0
    seconds: float = 0


class Solver:
    """One of them, with the options that SPARSECONE_NAME_SETTINGS holds as JSON."""

    def __init__(self, name: str) -> None:
        self.name = name
        variable = f"SPARSECONE_{name.upper()}_SETTINGS"
        try:
            self._own: dict[str, Any] = {**json.loads(os.environ.get(variable) or "{}")}
        except (TypeError, ValueError) as error:
            sys.exit(f"{variable} must be a JSON object of CVXPY's options for {name.upper()}: {error}")

    def version(self) -> str:
        """Return that of the solver's package."""
        try:
            return metadata.version(_PACKAGES.get(self.name, self.name))
        except metadata.PackageNotFoundError:
            return "unknown"

    def settings(self) -> str:
        """Describe how it runs. This has no version, since a checkpoint must outlive an upgrade."""
        limits = "" if self.name in _NAMES else ", at its own tolerance and limits"
        return f"through CVXPY{limits}" + (f", with {json.dumps(self._own, sort_keys=True)}" if self._own else "")

    def options(self, settings: Any) -> dict[str, Any]:
        """Return CVXPY's options for the protocol's Settings."""
        if settings.max_iterations and self.name not in _NAMES:
            raise ValueError(f"give the iteration limit of {self.name} in SPARSECONE_{self.name.upper()}_SETTINGS")
        tolerance = settings.tolerance or _DEFAULT_TOLERANCE
        values = tolerance, settings.max_iterations, settings.time_limit_nanos / 1e9, settings.threads
        pairs = zip(_NAMES.get(self.name, _Names()), values, strict=True)
        options = {name: value for names, value in pairs for name in names.split() if value}
        if self.name == "mosek":
            return self._own | {"mosek_params": options | self._own.get("mosek_params", {})}
        return options | self._own

    def run(self, problem: cp.Problem, options: dict[str, Any], work: Work) -> str:
        """Solve a problem afresh, and return CVXPY's status."""
        data, chain, inverse = problem.get_problem_data(self.name.upper(), solver_opts=dict(options))
        start = time.perf_counter()
        raw = chain.solve_via_data(problem, data, False, False, dict(options))
        elapsed = time.perf_counter() - start
        solution = chain.invert(raw, inverse)
        own = [solution.attr.get(key) or 0 for key in (cp.settings.SOLVE_TIME, cp.settings.SETUP_TIME)]
        work.seconds += min(sum(own), elapsed) if own[0] else elapsed
        work.iterations += int(solution.attr.get(cp.settings.NUM_ITERS) or 0)
        if solution.status in cp.settings.SOLUTION_PRESENT:
            with warnings.catch_warnings(action="ignore"):
                problem.unpack(solution)
        return str(solution.status)
