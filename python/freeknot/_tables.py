"""Fitting a table of data."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

from . import _columns, _native, _notes
from ._options import Idle, Level, Method, Norm, Number, Place, Side, Spacing, Start, entries, prepared
from ._result import Result


def fit(
    x: Any = None,
    y: Any = None,
    knots: int | Literal["auto"] | None = None,
    *,
    weights: Any = None,
    tol: float | None = None,
    max_error: float | None = None,
    norm: Norm | None = None,
    relative: bool = False,
    side: Side | None = None,
    integer: bool = False,
    spacing: Spacing | None = None,
    on: Sequence[Place] | None = None,
    left: Number | None = None,
    right: Number | None = None,
    fixed: Iterable[Place] | None = None,
    increasing: bool = False,
    decreasing: bool = False,
    convex: bool = False,
    concave: bool = False,
    slope: Sequence[float | None] | None = None,
    level: Level | None = None,
    through: Iterable[Sequence[Place]] | Sequence[Place] | Mapping[Any, Number] | None = None,
    min_width: Number | None = None,
    min_rows: int | None = None,
    jumps: bool = False,
    method: Method = "newton",
    start: Start | None = None,
    iterations: int | None = None,
    seed: int = 0,
    damped: bool = False,
    idle: Idle = "redistribute",
    tau: Sequence[float] | None = None,
    data: Any = None,
    missing: Iterable[float | str] | float | str | None = None,
    where: Mapping[str, object] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    sheet: str | int | None = None,
) -> Result:
    """Fit a broken line to the rows (x, y), by least squares unless told otherwise.

    Parameters
    ----------
    x, y, weights
        Lists, arrays or pandas columns, matched by position; with `data`, the names of its columns. x may hold
        dates, which count as days since 1970. A row with a missing value is skipped, with a warning. A weight
        multiplies the row's squared residual.
    knots, tol, max_error
        At most one of: the number of interior knots, or "auto" for as many as the data support; the error to
        reach with just enough knots; the largest error to reach with the fewest. The default is "auto", unless
        `fixed` or `start` lists the knots.
    norm, relative, side, integer, spacing
        How the error is measured; see `approximate`.
    on, left, right, fixed
        The interval, the values at its ends, and knots that stay.
    increasing, decreasing, convex, concave, slope
        Limits on the slopes. `slope` is (least, greatest), with None for a free side.
    level
        The segments whose slope is 0: "first", "last", a number from 1, or a list of those.
    through, min_width, min_rows
        Points (x, y) to pass through, or a mapping from x to y; the least width and the fewest rows between two knots.
    jumps
        Whether the lines need not meet. `knots` then counts the breaks, and `Result.jumps` describes them.
    method, start, iterations, seed, damped, idle, tau
        How the knots are searched for; see `approximate`.
    data, where, missing
        A data frame, a mapping, a matrix, or the path of a text or .xlsx file; the values that its rows may have in
        other columns; and more values that mean no reading.
    decimal, date_order, sheet
        How to read a file, where it does not settle that itself.

    Raises
    ------
    ValueError
        If the input makes no sense. The message names the cause.
    """
    options = prepared(dict(locals()))
    if isinstance(data, (str, os.PathLike)):
        solution, labels, notes = _fit_file(data, options), None, []
    else:
        _check_without_file(data, options)
        columns = _columns.read(data, options)
        values, labels, notes = columns.values, columns.labels, columns.notes
        solution = _native.fit_columns(values["x"], values["y"], values.get("weights"), columns.has_dates, options)
    _notes.warn(notes + solution.warnings())
    return Result(solution, labels=labels)


def _fit_file(path: str | os.PathLike[str], options: dict[str, Any]) -> _native.Solution:
    # A file that is not there raises the usual OSError.
    os.stat(path)
    options |= {name: str(options[name]) for name in ("x", "y", "weights", "sheet") if name in options}
    options["missing"] = [str(value) for value in entries(options.get("missing", []), "missing")]
    allowed = _columns.conditions(options)
    options["where"] = [[str(name), str(value)] for name, values in allowed.items() for value in values]
    return _native.fit_file(path, options)


def _check_without_file(data: Any, options: dict[str, Any]) -> None:
    for name in ("decimal", "date_order", "sheet"):
        if name in options:
            raise ValueError(f"{name} is for a file, given as data")
    if data is None and not ("x" in options and "y" in options):
        raise ValueError("give both x and y, or data")
    if data is None and "where" in options:
        raise ValueError("where needs data")
