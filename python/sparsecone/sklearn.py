"""Linear regression with few features, for scikit-learn. It needs the extra `sparsecone[sklearn]`."""

import warnings
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, MultiOutputMixin, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from ._api import solve, tradeoff
from ._errors import InputError, SparseconeError, SparseconeWarning
from ._options import Columns
from ._results import Point

__all__ = ["SparseRegressor", "SparseRegressorCV"]

_SPARSE = ["csc", "csr", "coo"]


class _Regressor(MultiOutputMixin, RegressorMixin, BaseEstimator):
    """What the estimators share. A subclass fits one problem."""

    max_nonzeros: int | None
    fit_intercept: bool
    positive: bool
    keep: Columns
    groups: ArrayLike | None
    joint: bool
    method: str
    options: dict[str, Any] | None

    def fit(self, X: Any, y: ArrayLike) -> Self:
        """Fit each column of y by itself, or under `joint` all with one support."""
        if self.fit_intercept and type(X).__module__.startswith("pysindy"):
            message = "PySINDy's equations leave out the intercept: use fit_intercept=False"
            warnings.warn(message, SparseconeWarning, stacklevel=2)
        X, targets = validate_data(
            self, X, y, accept_sparse=_SPARSE, multi_output=True, y_numeric=True, ensure_min_samples=self._min_samples()
        )
        options = self._options()
        problems = [targets] if self.joint or targets.ndim == 1 else targets.T
        self.results_: list[Any] = []
        points = [_checked(self._fit_one(X, target, options)) for target in problems]
        self.coef_ = np.vstack([point.x.T for point in points])
        intercepts = np.hstack([point.intercept for point in points]) if self.fit_intercept else None
        self.intercept_: Any = 0.0 if intercepts is None else intercepts
        self.count_: Any = points[0].count if len(points) == 1 else np.array([point.count for point in points])
        if targets.ndim == 1:
            self.coef_, self.intercept_ = self.coef_[0], 0.0 if intercepts is None else float(intercepts[0])
        self.support_ = np.flatnonzero(np.atleast_2d(self.coef_).any(axis=0))
        return self

    def predict(self, X: Any) -> NDArray[np.float64]:
        """Return X·coef_ + intercept_."""
        check_is_fitted(self, "coef_")
        prediction = validate_data(self, X, accept_sparse=_SPARSE, reset=False) @ self.coef_.T + self.intercept_
        if type(X).__module__.startswith("pysindy"):  # which expects its own kind of array
            return type(X)(prediction, X.axes)
        return prediction

    @property
    def complexity(self) -> int:
        """The number of nonzero coefficients and intercepts, as PySINDy asks."""
        check_is_fitted(self, "coef_")
        return int(np.count_nonzero(self.coef_) + np.count_nonzero(self.intercept_))

    def _options(self) -> dict[str, Any]:
        own = {
            "intercept": self.fit_intercept,
            "nonneg": self.positive,
            "keep": self._kept(),
            "groups": self.groups,
            "joint": self.joint,
            "method": self.method,
        }
        for name in self.options or ():
            if name in own or name in self.get_params():
                raise InputError(f"options must not hold {name!r}, which a parameter of {type(self).__name__} sets")
        return own | (self.options or {})

    def _kept(self) -> Any:
        """Return keep with positions for the names of features, which validation takes from X."""
        positions = {name: j for j, name in enumerate(getattr(self, "feature_names_in_", ()))}
        items: Any = [self.keep] if isinstance(self.keep, str) else self.keep
        return [positions.get(item, item) for item in items] if np.iterable(items) else items

    def _min_samples(self) -> int:
        return 1

    def _fit_one(self, X: Any, y: NDArray[Any], options: dict[str, Any]) -> Point:
        raise NotImplementedError

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags


def _checked(point: Point) -> Point:
    if point.x is None or point.status == "infeasible":
        kind = InputError if point.status == "infeasible" else SparseconeError
        raise kind(f"{point.status}: {point.message}")
    if point.status != "solved":
        warnings.warn(f"{point.status}: {point.message}", ConvergenceWarning, stacklevel=2)
    return point


class SparseRegressor(_Regressor):
    """Least squares on the best few features, with no shrinkage. Scaling the features changes nothing.

    Parameters
    ----------
    max_nonzeros : int, optional
        The most features, or groups, to use. Without `eps` or `sigma`, the default is a tenth of them, and at least 1.
    eps : float or str, optional
        Instead, use the fewest that bring ‖y − Xw‖₂ within this: a number, or a share of ‖y‖₂ such as "5%".
    sigma : float, optional
        Instead, the noise's standard deviation.
    fit_intercept : bool
        Whether to add a constant, which is not counted. It makes a sparse X dense.
    positive : bool
        Whether the coefficients must be at least 0.
    keep : list, optional
        Features that are free to be used, and are not counted: names, or positions from 0.
    groups : array-like or int, optional
        A label for each feature, or a size. What is counted is then groups.
    joint : bool
        Whether the columns of y share their features.
    method : str
        "auto", or "exact" to prove the answer. With `eps` or `sigma`, any method.
    options : dict, optional
        Further keywords of `sparsecone.solve`.

    Attributes
    ----------
    coef_, intercept_
        As in LinearRegression.
    support_ : ndarray
        The positions of the features that any target uses.
    count_ : int or ndarray
        The count of each problem.
    results_ : list of sparsecone.Result
        One for each problem.
    """

    def __init__(
        self,
        max_nonzeros: int | None = None,
        *,
        eps: float | str | None = None,
        sigma: float | None = None,
        fit_intercept: bool = True,
        positive: bool = False,
        keep: Columns = None,
        groups: ArrayLike | None = None,
        joint: bool = False,
        method: str = "auto",
        options: dict[str, Any] | None = None,
    ) -> None:
        self.max_nonzeros = max_nonzeros
        self.eps = eps
        self.sigma = sigma
        self.fit_intercept = fit_intercept
        self.positive = positive
        self.keep = keep
        self.groups = groups
        self.joint = joint
        self.method = method
        self.options = options

    def _fit_one(self, X: Any, y: NDArray[Any], options: dict[str, Any]) -> Point:
        budget = self.max_nonzeros
        if budget is None and self.eps is None and self.sigma is None:
            budget = max(self._group_count(X.shape[1]) // 10, 1)
        options = {"advice": False} | options
        self.results_.append(solve(X, y, max_nonzeros=budget, eps=self.eps, sigma=self.sigma, **options))
        return self.results_[-1]

    def _group_count(self, features: int) -> int:
        if self.groups is None:
            return features
        labels = np.asarray(self.groups)
        return len(np.unique(labels)) if labels.ndim else features // max(int(labels), 1)


class SparseRegressorCV(_Regressor):
    """SparseRegressor with the count that cross-validation chooses, as `sparsecone.tradeoff` does.

    Parameters
    ----------
    max_nonzeros : int, optional
        The largest count to try.
    cv : int
        The number of folds. The rows are dealt into them at random, by the option `seed`.
    fit_intercept, positive, keep, groups, joint, method
        As in SparseRegressor.
    options : dict, optional
        Further keywords of `sparsecone.tradeoff`.

    Attributes
    ----------
    coef_, intercept_, support_, count_
        As in SparseRegressor.
    results_ : list of sparsecone.Tradeoff
        The error at each count, for each problem.
    """

    def __init__(
        self,
        max_nonzeros: int | None = None,
        *,
        cv: int = 5,
        fit_intercept: bool = True,
        positive: bool = False,
        keep: Columns = None,
        groups: ArrayLike | None = None,
        joint: bool = False,
        method: str = "auto",
        options: dict[str, Any] | None = None,
    ) -> None:
        self.max_nonzeros = max_nonzeros
        self.cv = cv
        self.fit_intercept = fit_intercept
        self.positive = positive
        self.keep = keep
        self.groups = groups
        self.joint = joint
        self.method = method
        self.options = options

    def _min_samples(self) -> int:
        if not isinstance(self.cv, int | np.integer):
            raise TypeError("cv must be a number of folds; for a splitter, use GridSearchCV on SparseRegressor")
        return int(self.cv)

    def _fit_one(self, X: Any, y: NDArray[Any], options: dict[str, Any]) -> Point:
        curve = tradeoff(X, y, max_nonzeros=self.max_nonzeros, folds=self.cv, **options)
        self.results_.append(curve)
        return curve.chosen or curve.rows[-1]  # which says why there is none
