"""Calling a user's function on arrays where it allows that."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._arrays import Doubles

# How far a value may differ between a call on an array and one on a number, as a share of the largest value.
# Vectorised libraries round differently, but a function that mixes its points is far further off.
AGREEMENT = 1e-9


class OnArrays:
    """A function of one number, as one from arrays to arrays."""

    def __init__(self, function: Callable[[Any], Any], name: str) -> None:
        self._function = function
        self._name = name
        self._takes_arrays: bool | None = None

    def __call__(self, points: Doubles) -> Doubles:
        # The library probes ends and singularities, and itself reports a value that it cannot use.
        with np.errstate(all="ignore"):
            if self._takes_arrays is None:
                values = self._try_array(points)
                if values is not None:
                    return values
            if self._takes_arrays:
                return self._real(self._function(points.copy()), len(points))
            return self._each(points)

    def _try_array(self, points: Doubles) -> Doubles | None:
        """Settle whether the function takes arrays. If it does, these are its values."""
        self._takes_arrays = False
        try:
            values = self._real(self._function(points.copy()), len(points))
        except Exception:  # noqa: BLE001 - a fault that is not about arrays comes again on a number.
            return None
        picks = [0, len(points) // 2, -1]
        try:
            singles = self._each(points[picks])
        except Exception:  # noqa: BLE001 - then it takes nothing but arrays.
            singles = values[picks]
        size = np.abs(values[np.isfinite(values)]).max(initial=0.0)
        self._takes_arrays = np.allclose(singles, values[picks], rtol=0, atol=AGREEMENT * size, equal_nan=True)
        return values if self._takes_arrays else None

    def _each(self, points: Doubles) -> Doubles:
        return np.concatenate([self._real(self._function(x), 1) for x in points.tolist()])

    def _real(self, returned: Any, count: int) -> Doubles:
        values = np.asarray(returned)
        if values.dtype.kind == "O" and all(hasattr(value, "__float__") for value in values.flat):
            values = values.astype(np.float64)
        if values.dtype.kind not in "biuf" or values.size != count:
            raise ValueError(f"{self._name} must return one real number for each x, but returned {returned!r}")
        return np.array(values, dtype=np.float64).reshape(-1)
