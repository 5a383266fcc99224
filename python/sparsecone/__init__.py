"""Find the sparsest x with ‖y − Ax‖₂ ≤ eps and Bx ≤ b.

The functions take the options of the `sparsecone` command as keywords, and run in one worker process.
`sparsecone.sklearn` has estimators, and `sparsecone.cvxpy` a cone solver.
"""

from ._api import backends, batch, compare, solve, tradeoff
from ._errors import InputError, SparseconeError, SparseconeWarning, WorkerError
from ._results import Batch, Comparison, Result, Tradeoff

__all__ = [
    "Batch",
    "Comparison",
    "InputError",
    "Result",
    "SparseconeError",
    "SparseconeWarning",
    "Tradeoff",
    "WorkerError",
    "backends",
    "batch",
    "compare",
    "solve",
    "tradeoff",
]
