"""The CVXPY solver, on CVXPY's own tests."""

from typing import Any

import cvxpy as cp
import numpy as np
import pytest
from conftest import plant
from cvxpy.tests import solver_test_helpers as standard

from sparsecone import SparseconeWarning
from sparsecone.cvxpy import SparseCone

CASES = [
    getattr(suite, name)
    for suite in (standard.StandardTestLPs, standard.StandardTestSOCPs)
    for name in vars(suite)
    if name.startswith("test_") and not name.startswith(("test_mi_", "test_lp_7"))
]
CERTIFICATES = standard.StandardTestInfeasibleProblems
CASES += [CERTIFICATES.test_lp_ineq_constraints, CERTIFICATES.test_lp_eq_constraints, CERTIFICATES.test_soc]
CASES += [standard.StandardTestQPs.test_qp_0]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.__name__)
def test_standard(case: Any) -> None:
    case(solver=SparseCone())


def test_lp_7() -> None:
    """CVXPY's own test of this problem runs only where SDPA is installed with multiple precision."""
    case = standard.lp_7()
    case.solve(SparseCone())
    case.verify_objective(places=4)


def test_duals_beside_bounds() -> None:
    x = cp.Variable(3, bounds=[np.array([1, -np.inf, 0]), np.array([np.inf, np.inf, 9])])
    linear, cone = x[2] >= 2, cp.SOC(x[1], x[:1])
    assert cp.Problem(cp.Minimize(x @ [1, 3, 5]), [linear, cone]).solve(solver=SparseCone()) == pytest.approx(14)
    assert np.hstack([linear.dual_value, *map(np.ravel, cone.dual_value)]) == pytest.approx([5, 3, -3])


def basis_pursuit() -> cp.Problem:
    A, y, _ = plant()
    x = cp.Variable(60)
    return cp.Problem(cp.Minimize(cp.norm1(x) + 1), [cp.norm(A @ x - y) <= 0.1])


def test_agrees_with_clarabel() -> None:
    ours, theirs = basis_pursuit(), basis_pursuit()
    assert ours.solve(solver=SparseCone()) == pytest.approx(theirs.solve(solver=cp.CLARABEL), rel=1e-7)
    assert ours.constraints[0].dual_value == pytest.approx(theirs.constraints[0].dual_value, rel=1e-4)
    assert ours.solver_stats.num_iters > 0 and ours.solver_stats.extra_stats.backend == "purego"


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_options() -> None:
    problem = basis_pursuit()
    with pytest.warns(SparseconeWarning, match="limit"):
        problem.solve(solver=SparseCone(max_iterations=1))
    assert problem.status == cp.USER_LIMIT
    problem.solve(solver=SparseCone(max_iterations=1), max_iterations=100)
    assert problem.status == cp.OPTIMAL
    problem.solve(solver=SparseCone())
    assert problem.status == cp.OPTIMAL
    with pytest.raises(TypeError, match="did you mean 'max_iterations'"):
        problem.solve(solver=SparseCone(), max_iters=3)


def test_what_it_cannot_solve() -> None:
    x, n = cp.Variable(), cp.Variable(integer=True)
    for problem in (cp.Problem(cp.Minimize(cp.exp(x) - x)), cp.Problem(cp.Minimize(n), [n >= 0.5])):
        with pytest.raises(cp.SolverError):
            problem.solve(solver=SparseCone())
    assert cp.Problem(cp.Minimize(x)).solve(solver=SparseCone()) == -np.inf
