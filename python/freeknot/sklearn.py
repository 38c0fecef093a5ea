"""A broken line as a scikit-learn regressor."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_array, check_is_fitted, validate_data

from ._arrays import Doubles
from ._options import Level, Norm, Number, Side, Spacing
from ._tables import fit

__all__ = ["FreeKnotRegressor"]


class FreeKnotRegressor(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """A broken line through one feature. The parameters are those of `freeknot.fit`.

    With `clamp`, predictions outside the training range hold the end values.

    Attributes
    ----------
    result_ : freeknot.Result
    knots_, slopes_ : arrays
    """

    def __init__(
        self,
        knots: int | Literal["auto"] | None = None,
        *,
        tol: float | None = None,
        max_error: float | None = None,
        norm: Norm | None = None,
        relative: bool = False,
        side: Side | None = None,
        spacing: Spacing | None = None,
        on: Sequence[Number] | None = None,
        left: Number | None = None,
        right: Number | None = None,
        fixed: Iterable[Number] | None = None,
        increasing: bool = False,
        decreasing: bool = False,
        convex: bool = False,
        concave: bool = False,
        slope: Sequence[float | None] | None = None,
        level: Level | None = None,
        through: Iterable[Sequence[Number]] | None = None,
        min_width: Number | None = None,
        min_rows: int | None = None,
        jumps: bool = False,
        seed: int = 0,
        clamp: bool = False,
    ) -> None:
        self.knots = knots
        self.tol = tol
        self.max_error = max_error
        self.norm = norm
        self.relative = relative
        self.side = side
        self.spacing = spacing
        self.on = on
        self.left = left
        self.right = right
        self.fixed = fixed
        self.increasing = increasing
        self.decreasing = decreasing
        self.convex = convex
        self.concave = concave
        self.slope = slope
        self.level = level
        self.through = through
        self.min_width = min_width
        self.min_rows = min_rows
        self.jumps = jumps
        self.seed = seed
        self.clamp = clamp

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> "FreeKnotRegressor":
        """Fit to X of the shape (samples, 1). A weight multiplies its sample's squared residual."""
        given = X, y, sample_weight
        X, y = validate_data(self, _filled(X), _filled(y), y_numeric=True, ensure_min_samples=2)
        if sample_weight is not None:
            weights = np.full(len(y), sample_weight) if np.isscalar(sample_weight) else sample_weight
            sample_weight = check_array(_filled(weights), ensure_2d=False, input_name="sample_weight")
            if not sample_weight.any():
                raise ValueError("every sample weight is zero")
        options = self.get_params()
        del options["clamp"]
        X, y, sample_weight = map(_masked_as, given, (X, y, sample_weight))
        self.result_ = fit(self._feature(X), y, weights=sample_weight, **options)
        self.knots_, self.slopes_ = self.result_.knots, self.result_.slopes
        return self

    def predict(self, X: Any) -> Doubles:
        """The line's values at X, of the shape (samples, 1)."""
        check_is_fitted(self)
        checked = _masked_as(X, validate_data(self, _filled(X), reset=False))
        return np.asarray(self.result_(self._feature(checked), clamp=self.clamp))

    if TYPE_CHECKING:
        # scikit-learn adds these at run time.
        def set_fit_request(self, *, sample_weight: bool | str | None = ...) -> "FreeKnotRegressor": ...
        def set_score_request(self, *, sample_weight: bool | str | None = ...) -> "FreeKnotRegressor": ...

    def _feature(self, X: Any) -> Any:
        if X.shape[1] != 1:
            raise ValueError(f"FreeKnotRegressor takes one feature, but X has {X.shape[1]}")
        return X[:, 0]


def _filled(values: Any) -> Any:
    """scikit-learn drops a mask, and would then judge what it hides."""
    return values.filled(1) if np.ma.isMaskedArray(values) else values


def _masked_as(given: Any, checked: Any) -> Any:
    if not np.ma.isMaskedArray(given):
        return checked
    return np.ma.array(checked, mask=np.ma.getmaskarray(given).reshape(checked.shape))
