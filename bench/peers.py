"""Other solvers of min ‖x‖₁ subject to ‖y − Ax‖₂ ≤ eps, each set up as suits it best.

Each function returns a call that solves the problem. Building sparse matrices is left off
the clock; a solver's own set-up is not.
"""

from collections.abc import Callable
from dataclasses import dataclass

import clarabel
import cvxpy
import ecos
import numpy as np
import qoco
import scs
import spgl1
from numpy.typing import NDArray
from scipy import sparse
from sklearn.linear_model import lars_path

Vector = NDArray[np.float64]
Solve = Callable[[], Vector]


@dataclass
class Problem:
    a: Vector
    y: Vector
    eps: float
    # The optimum, for judging accuracy and for telling LARS where to stop.
    x: Vector


class Conic:
    """The program over (x, t, r) with Ax + eps·r = y, −t ≤ x ≤ t and ‖r‖ ≤ 1, which suits ECOS best."""

    def __init__(self, p: Problem) -> None:
        self.m, self.n = m, n = p.a.shape
        eye = sparse.identity(n)
        self.c = np.r_[np.zeros(n), np.ones(n), np.zeros(m)]
        self.fit = sparse.csc_matrix(sparse.hstack([p.a, sparse.csc_matrix((m, n)), p.eps * sparse.identity(m)]))
        ball = sparse.vstack([sparse.csc_matrix((1, m)), -sparse.identity(m)])
        self.g = sparse.csc_matrix(sparse.bmat([[eye, -eye, None], [-eye, -eye, None], [None, None, ball]]))
        self.h = np.r_[np.zeros(2 * n), 1, np.zeros(m)]
        self.rows, self.rhs = sparse.csc_matrix(sparse.vstack([self.fit, self.g])), np.r_[p.y, self.h]
        self.no_quadratic = sparse.csc_matrix((len(self.c), len(self.c)))


def with_ecos(p: Problem) -> Solve:
    q = Conic(p)
    return lambda: ecos.solve(q.c, q.g, q.h, {"l": 2 * q.n, "q": [q.m + 1]}, q.fit, p.y, verbose=False)["x"][: q.n]


def with_scs(p: Problem) -> Solve:
    q = Conic(p)
    data, cones = {"A": q.rows, "b": q.rhs, "c": q.c}, {"z": q.m, "l": 2 * q.n, "q": [q.m + 1]}
    return lambda: scs.solve(data, cones, eps_abs=1e-8, eps_rel=1e-8, max_iters=10000, verbose=False)["x"][: q.n]


def with_clarabel(p: Problem) -> Solve:
    q, settings = Conic(p), clarabel.DefaultSettings()
    settings.verbose = False
    cones = [clarabel.ZeroConeT(q.m), clarabel.NonnegativeConeT(2 * q.n), clarabel.SecondOrderConeT(q.m + 1)]
    return lambda: np.array(
        clarabel.DefaultSolver(q.no_quadratic, q.c, q.rows, q.rhs, cones, settings).solve().x[: q.n]
    )


def with_qoco(p: Problem) -> Solve:
    q = Conic(p)

    def solve() -> Vector:
        solver = qoco.QOCO()
        solver.setup(len(q.c), len(q.h), q.m, None, q.c, q.fit, p.y, q.g, q.h, 2 * q.n, 1, [q.m + 1], verbose=0)
        return np.array(solver.solve().x[: q.n])

    return solve


def with_cvxpy(p: Problem) -> Solve:
    def solve() -> Vector:
        x = cvxpy.Variable(p.a.shape[1])
        cvxpy.Problem(cvxpy.Minimize(cvxpy.norm1(x)), [cvxpy.norm2(p.y - p.a @ x) <= p.eps]).solve()
        return np.array(x.value)

    return solve


def with_spgl1(p: Problem) -> Solve:
    return lambda: spgl1.spg_bpdn(p.a, p.y, p.eps, opt_tol=1e-7, iter_lim=9000)[0]  # it crashes at 10000


def with_lars(p: Problem) -> Solve:
    alpha = np.abs(p.a.T @ (p.y - p.a @ p.x)).max() / len(p.y)
    return lambda: lars_path(p.a, p.y, method="lasso", alpha_min=alpha, max_iter=100000, return_path=False)[2]


PEERS: dict[str, Callable[[Problem], Solve]] = {
    "ECOS": with_ecos,
    "SCS": with_scs,
    "Clarabel": with_clarabel,
    "QOCO": with_qoco,
    "CVXPY": with_cvxpy,
    "SPGL1": with_spgl1,
    "`lars_path`": with_lars,
}
