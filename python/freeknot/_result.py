"""A broken line, and all that is known of it."""

import html
import json
import os
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _native, _notes
from ._arrays import Doubles, check_places, dates, doubles
from ._certificate import Certificate
from ._record import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Result:
    """A broken line from `fit`, `approximate`, `solve` or `load`. Call it for values, and print it for a summary."""

    def __init__(
        self,
        solution: _native.Solution,
        target: Callable[[Doubles], Doubles] | None = None,
        labels: Sequence[str | None] | None = None,
    ) -> None:
        self._labels = labels
        self._solution = solution
        self._target = target
        self._arrays = solution.arrays()
        for array in self._arrays:
            array.flags.writeable = False

    @cached_property
    def _file(self) -> Record:
        return Record(json.loads(self._solution.to_json_without_rows(), object_hook=Record))

    @property
    def x(self) -> Doubles:
        """The nodes: the knots and both ends. Dates count as days since 1970."""
        return self._arrays[0]

    @property
    def y(self) -> Doubles:
        """The values at the nodes."""
        return self._arrays[1]

    @property
    def knots(self) -> Doubles:
        """The interior nodes."""
        return self.x[1:-1]

    @property
    def knot_dates(self) -> NDArray[np.datetime64] | None:
        """The knots as dates in UTC, if x held dates."""
        return dates(self.knots) if self._solution.has_dates() else None

    @property
    def knot_interval_dates(self) -> NDArray[np.datetime64] | None:
        """The ends of each knot's 95 % interval as dates, or NaT where it has none, if x held dates."""
        if self.statistics is None or not self._solution.has_dates():
            return None
        return dates(np.reshape([ends or [np.nan] * 2 for ends in self.statistics.knot_intervals], (-1, 2)))

    @property
    def slopes(self) -> Doubles:
        """The slope of each segment; for dates, per day."""
        return self._arrays[2]

    @property
    def intercepts(self) -> Doubles:
        """The value of each segment's line at x = 0."""
        return self.y[:-1] - self.slopes * self.x[:-1]

    @property
    def error(self) -> float:
        """The error in the norm that was minimised. For a table by least squares it is the root mean square."""
        return float(self._file.error)

    @property
    def error_is_estimate(self) -> bool:
        """Whether the errors are against a computed solution of an equation."""
        return bool(self._file.error_is_estimate)

    @property
    def max_error(self) -> float | None:
        """The largest error that was found, unless the target is unbounded."""
        return self._file.get("max_error")

    @property
    def uniform_error(self) -> float | None:
        """`error` for as many evenly spaced knots."""
        return self._file.get("uniform_error")

    @property
    def relative_h1_error(self) -> float | None:
        """The error in the slope, as a share of the slope, where that is finite."""
        return self._file.get("relative_h1_error")

    @property
    def statistics(self) -> Record | None:
        """For a table by least squares: r_squared, slopes, slope_errors, knot_errors and 95 % knot_intervals.

        With five rows or more it has bend_p_value too. An entry that cannot be estimated is None, and a note says why.
        """
        return self._file.get("statistics")

    @property
    def search(self) -> Literal["exhaustive", "heuristic"] | None:
        """For a table by least squares: whether every mesh was covered, so that none is better but for rounding."""
        return self._file.get("search")

    @property
    def jumps(self) -> list[Record] | None:
        """For a fit with `jumps`: the x of the two rows that each break is `between`, and its `size` midway."""
        jumps = self._solution.jumps()
        return None if jumps is None else [Record(between=between, size=size) for between, size in jumps]

    @property
    def notes(self) -> list[str]:
        """Remarks for a person. Those that cast doubt on the fit were also given as a `FitWarning`."""
        return self._solution.notes()

    @property
    def termination(self) -> str:
        """Why the search ended, such as "converged" or "tolerance-out-of-reach"."""
        return str(self._file.termination)

    @property
    def iterations(self) -> int:
        """How often the knots moved."""
        return int(self._file.iterations)

    def to_dict(self) -> dict[str, Any]:
        """All that the result file holds, with the history and the counts that "auto" compared."""
        return dict(json.loads(self._solution.to_json()))

    def __call__(self, x: Any, *, clamp: bool = False) -> Any:
        """The value at a number, or an array of values in the shape of x.

        Outside the interval the end segments continue; with `clamp`, and for an integer result, the end values hold.
        """
        points, kind = doubles(x, "x")
        check_places(kind, "x", self._solution.has_dates())
        if clamp or self._solution.is_integer():
            np.clip(points, self.x[0], self.x[-1], out=points)
        if self._solution.is_integer():
            return _unwrapped(self._solution.eval_integers(points.reshape(-1)).reshape(points.shape))
        self._solution.eval_in_place(points.reshape(-1))
        return _unwrapped(points)

    def band(self, x: Any, *, clamp: bool = False) -> tuple[Any, Any]:
        """(low, high): the pointwise 95 % confidence band of the line at x, for a table by least squares.

        It is for the true line, not for single rows. It is infinite where the rows do not determine the line.
        """
        points, kind = doubles(x, "x")
        check_places(kind, "x", self._solution.has_dates())
        if clamp:
            np.clip(points, self.x[0], self.x[-1], out=points)
        low, high = self._solution.band(points.reshape(-1))
        return _unwrapped(low.reshape(points.shape)), _unwrapped(high.reshape(points.shape))

    def inverse(self, y: Any, *, clamp: bool = False) -> Any:
        """The x at which a monotone result has the value y. With `clamp`, x stays within the interval.

        Dates count as days since 1970; `inverse_dates` gives them as dates.
        """
        values, kind = doubles(y, "y")
        if kind == "dates":
            raise ValueError("y holds dates, which only x may")
        self._solution.invert_in_place(values.reshape(-1), clamp)
        return _unwrapped(values.astype(np.int64) if self._solution.is_integer() else values)

    def inverse_dates(self, y: Any, *, clamp: bool = False) -> Any:
        """`inverse` as dates in UTC, for a result whose x held dates."""
        if not self._solution.has_dates():
            raise ValueError("this result was not fitted to dates")
        return dates(self.inverse(y, clamp=clamp))[()]

    def __repr__(self) -> str:
        return self._solution.summary().rstrip("\n")

    def __str__(self) -> str:
        return repr(self)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"

    def __reduce__(self) -> tuple[Callable[[bytes], "Result"], tuple[bytes]]:
        return _from_json, (self._solution.to_json(),)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the command's result file, whole or not at all."""
        _native.Solution.write_whole(path, self._solution.to_json())

    def export(
        self,
        format: Literal["csv", "c", "rust", "coq"],
        path: str | os.PathLike[str] | None = None,
        *,
        name: str | None = None,
        type: Literal["double", "float"] | None = None,
        clamp: bool = False,
    ) -> str:
        """A CSV table, source code for a function called `name`, or a proof. It is also written to any `path`."""
        text, notes = self._solution.export({"format": format, "name": name, "type": type, "clamp": clamp})
        _notes.warn(notes)
        if path is not None:
            _native.Solution.write_whole(path, text)
        return text.decode()

    def to_scipy(self) -> Any:
        """The same function as a `scipy.interpolate.BSpline` of degree 1. It does not round an integer result."""
        from scipy.interpolate import BSpline

        return BSpline(np.concatenate([self.x[:1], self.x, self.x[-1:]]), self.y.copy(), 1)

    def plot(self, ax: "Axes | None" = None, *, log_x: bool = False, log_y: bool = False, **style: Any) -> "Axes":
        """Draw the line over its data or its target, with its intervals and band. `style` goes to `Axes.plot`."""
        from ._plot import draw

        return draw(self, ax, log_x, log_y, style)

    def certify(self, *, bits: int | None = None, global_: bool = False, gap: float | None = None) -> Certificate:
        """Prove the largest error and the fewest knots; by least squares, a local minimiser or a table's error.

        With `global_` or a `gap`, also prove a lower bound for the error of every mesh, under the key "global".
        A build without the feature mpfr raises NotImplementedError.
        """
        text = _native.certify(self._solution, {"bits": bits, "global": global_, "gap": gap})
        return Certificate(json.loads(text, object_hook=Record))


def load(path: str | os.PathLike[str]) -> Result:
    """Open a result file of the command or of `Result.save`."""
    return _from_json(Path(path).read_bytes())


def _from_json(file: bytes) -> Result:
    return Result(_native.Solution.from_json(file))


def _unwrapped(array: NDArray[Any]) -> Any:
    return array.item() if array.ndim == 0 else array
