"""The package's functions, one for each command."""

import os
import tempfile
from collections.abc import Mapping, Sequence
from typing import Any, Unpack

from . import _arrays, _batch
from ._errors import InputError
from ._options import BatchOptions, CompareOptions, Data, Path, SolveOptions, TradeoffOptions
from ._request import Request
from ._results import Batch, Comparison, Result, Tradeoff


def solve(A: Data = None, y: Data = None, *, advice: bool = True, **options: Unpack[SolveOptions]) -> Result:
    """Find the sparsest x with ‖y − Ax‖₂ ≤ eps that meets the constraints.

    Args:
        A: An array, a SciPy sparse matrix, a DataFrame, a LinearOperator or a file's path; real or complex.
            Without y it is a PROBLEM file, a table that has the column `target`, or with `basis` or `measure` y itself.
        y: The measurements: a vector, or a matrix under `joint`.
        advice: Whether to look for a missing option, which may take further solves, and warn of it.
        **options: Any flag of `sparsecone solve`, with _ for -, and with arrays in place of files.
            Positions count from 0. The commonest are:

            eps: the most that the residual may be, 0 by default: a number, or a share of ‖y‖₂ such as "5%".
            sigma: in its place, the noise's standard deviation, or one for each measurement.
            max_nonzeros: in its place, find the least residual with at most this count.
            intercept, keep, groups, joint: what is free, and what is counted.
            B and b, Aeq and beq, lower, upper, nonneg, sum, monotone: the constraints.
            basis, samples: find the signal with the fewest coefficients, from some of its samples.
            measure, kernel: in place of A, "fourier" or "convolution". A matrix y is then an image.
            method: "auto" by default; "exact" to prove the answer; or "l1", "cwb", "dra6" and the like.
            backend, timeout: the cone solver's name, and a limit in seconds.

    Returns:
        The result. Test its `status`: that there is no x is a result too.

    Raises:
        TypeError: for an unknown keyword.
        InputError: a ValueError, for data or options that cannot be used.

    Example:
        >>> solve([[1, 0, 1], [0, 1, 1]], [2, 2]).support
        array([2])
    """
    return Result(*_request("solve", A, y, options).run(advice))


def tradeoff(A: Data = None, y: Data = None, **options: Unpack[TradeoffOptions]) -> Tradeoff:
    """Find the least residual at each count, up to `max_nonzeros`. The problem is given as to `solve`.

    With `folds`, cross-validation chooses a count, and the result's `chosen` is its row. With `eps`, which is
    a list or a range such as "1%:50%", or with `points`, there is a row for each eps instead.
    """
    return Tradeoff(*_request("tradeoff", A, y, options).run())


def batch(A: Data | Sequence[Path] = None, y: Data = None, **options: Unpack[BatchOptions]) -> Batch:
    """Solve a problem for each column of y, or for each of a list of PROBLEM files, on all cores.

    The options are those of `solve`. `eps` may have an entry for each column, and `timeout` applies to each problem.
    With `output`, the path of an .npy file, the work is saved as it goes, and the same call resumes it.
    """
    if options.get("output") is not None:
        if _arrays.is_operator(A):
            raise InputError("a batch with output resumes if A is the same, which a LinearOperator cannot show")
        fields, summary = _request("batch", A, y, options).run()
        return Batch(fields | _batch.read_outputs(fields, mapped=True), summary)
    if options.get("shard") is not None:
        raise InputError("shard needs output, where its part is kept")
    with tempfile.TemporaryDirectory(prefix="sparsecone-", ignore_cleanup_errors=True) as folder:
        fields, summary = _request("batch", A, y, {**options, "output": os.path.join(folder, "X.npy")}).run()
        fields |= _batch.read_outputs(fields, mapped=False) | {"output": None, "table": None}
    return Batch(fields, summary.splitlines()[0])


def compare(A: Data | Sequence[Path] = None, y: Data = None, **options: Unpack[CompareOptions]) -> Comparison:
    """Solve a problem on several `backends`, by default all that are installed, and say whether they agree.

    The problem is given as to `solve`. A may also be a list of PROBLEM and CBF files, and `sizes` generates problems.
    For a second opinion, test both `agree` and `compared`.
    """
    return Comparison(*_request("compare", A, y, options).run())


def backends() -> list[str]:
    """Return the names of the cone solvers that are installed and work."""
    fields, _ = Request("backends", {}).run()
    return [entry["name"] for entry in fields["backends"] if entry["available"]]


def _request(command: str, A: Any, y: Any, options: Mapping[str, Any]) -> Request:
    return Request(command, options).set_problem(A, y, options)
