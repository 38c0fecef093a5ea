"""Drawing a result on a Matplotlib axis."""

import contextlib
import os
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import ConciseDateFormatter

from ._arrays import dates

if TYPE_CHECKING:
    from ._result import Result

CURVE_POINTS = 1000
GREY = "0.35"
# Up to so many rows get full markers. More get smaller and lighter ones, so that the line shows through.
FEW_ROWS = 300


def draw(result: "Result", ax: Axes | None, log_x: bool, log_y: bool, style: dict[str, Any]) -> Axes:
    if log_x and (result.x[0] <= 0 or result.knot_dates is not None):
        raise ValueError("log_x needs an interval of positive numbers")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.gca()
    if isinstance(ax, (str, os.PathLike)):
        raise ValueError("plot takes a Matplotlib axis; for a file, use plot().figure.savefig(path)")

    def shown(x: Any) -> Any:
        return x if result.knot_dates is None else dates(x)

    spaced = np.geomspace if log_x else np.linspace
    grid = np.union1d(spaced(result.x[0], result.x[-1], CURVE_POINTS), result.x)
    row_x, row_y = result._solution.rows()
    if len(row_x):
        sparseness = max(0.35, min(1.0, FEW_ROWS / len(row_x)) ** 0.3)
        ax.plot(shown(row_x), row_y, ".", color=GREY, markersize=7 * sparseness, alpha=sparseness, label="data")
    target = result._target(grid) if result._target else result._solution.target(grid.tolist())
    if target is not None:
        ax.plot(grid, target, color=GREY, label="target")

    # On a logarithmic axis the segments are curved.
    x = grid if log_x or log_y else result.x
    defaults = {"marker": "o", "markevery": np.searchsorted(x, result.x).tolist(), "label": "fit"}
    (line,) = ax.plot(shown(x), np.interp(x, result.x, result.y), **(defaults | style))
    label = "95 % interval of a knot"
    for interval in result.statistics.knot_intervals if result.statistics else []:
        if interval is not None:
            low, high = shown(np.clip(interval, result.x[0], result.x[-1]))
            ax.axvspan(low, high, color=line.get_color(), alpha=0.15, linewidth=0, label=label)
            label = "_nolegend_"
    with contextlib.suppress(ValueError):
        low, high = result._solution.band(grid)
        ax.fill_between(shown(grid), low, high, color=line.get_color(), alpha=0.3, linewidth=0, label="95 % band")
    if log_x:
        ax.set_xscale("log")
    if log_y:
        ax.set_yscale("log")
    if result.knot_dates is not None:
        ax.xaxis.set_major_formatter(ConciseDateFormatter(ax.xaxis.get_major_locator()))
    _label(result, ax)
    return ax


def _label(result: "Result", ax: Axes) -> None:
    """Adds a legend, and names the axes that have no name yet. A dollar sign stays text."""
    x, y = (result._labels or result._file.problem.get("names") or [None, None])[:2]
    if not ax.get_xlabel():
        ax.set_xlabel(x or ("x" if result.knot_dates is None else "date"), parse_math=False)
    if not ax.get_ylabel():
        ax.set_ylabel(y or "y", parse_math=False)
    ax.legend(loc="best")
