"""Keywords, in the form that the native module reads: a number that may be a formula becomes text."""

import datetime
import decimal
import fractions
import numbers
import os
from collections.abc import Callable, Iterable
from typing import Any, Literal, TypeAlias

import numpy as np

from . import _native
from ._arrays import DATE_TYPES, column, dates, doubles
from ._callables import OnArrays
from ._result import Result, load

Number: TypeAlias = float | str | fractions.Fraction | decimal.Decimal | np.integer[Any] | np.floating[Any]
Place: TypeAlias = Number | datetime.date | np.datetime64
Function: TypeAlias = Number | Callable[[Any], Any]
Start: TypeAlias = str | os.PathLike[str] | Iterable[Place] | Result
# stubtest rejects an alias of one Literal with several values.
Method: TypeAlias = Literal["newton"] | Literal["nl-gs"] | Literal["l-gs"] | Literal["jacobi"]
Idle: TypeAlias = Literal["redistribute"] | Literal["remove"]
Norm: TypeAlias = Literal["l2"] | Literal["max"]
Side: TypeAlias = Literal["above"] | Literal["below"]


def text(value: Any, name: str) -> str:
    """A number, a date or a formula, as it would be typed to the command."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, (datetime.timedelta, np.timedelta64)):
        value = float(doubles(value, name)[0])
    if isinstance(value, DATE_TYPES):
        return str(dates(doubles(value, name)[0]))
    if isinstance(value, (str, numbers.Rational, decimal.Decimal)) and not isinstance(value, bool):
        return str(value)
    if isinstance(value, (float, np.floating)):
        if not np.isfinite(value):
            raise ValueError(f"{name} must be finite, not {value}")
        return repr(float(value))
    raise ValueError(f"{name} must be a number or a formula, not {value!r}")


def entries(values: Any) -> list[Any]:
    """The entries of a collection, or else the one value."""
    return list(values) if np.iterable(values) and not isinstance(values, str) else [values]


def prepared(keywords: dict[str, Any]) -> dict[str, Any]:
    """The keywords that were given."""
    options = {name: value for name, value in keywords.items() if value is not None}
    for name, value in options.items():
        kind = _native.OPTION_KINDS.get(name)
        if name in ("target", "weight", "f", "exact", "a", "r"):
            options[name] = OnArrays(value, name) if callable(value) else text(value, name)
        elif kind == "number" or name in ("left", "right", "left_flux", "right_flux", "penalty"):
            options[name] = text(value, name)
        elif name in ("on", "fixed"):
            options[name] = [text(entry, name) for entry in entries(value)]
        elif kind == "range":
            options[name] = _range(entries(value))
        elif kind == "points":
            options[name] = _points(entries(value), name)
        elif name == "start":
            options[name] = _start(value)
    return options


def _range(bounds: list[Any]) -> list[Any]:
    sides = [None if bound == free else bound for bound, free in zip(bounds, (-np.inf, np.inf), strict=False)]
    return sides + bounds[2:]


def _points(points: list[Any], name: str) -> list[list[str]]:
    is_one_point = bool(points) and len(entries(points[0])) == 1
    return [[text(number, name) for number in entries(point)] for point in ([points] if is_one_point else points)]


def _start(start: Any) -> str | list[float]:
    if isinstance(start, str) and start in ("auto", "uniform"):
        return start
    if isinstance(start, (str, os.PathLike)):
        if not os.path.exists(start):
            raise ValueError(f"start must be 'auto', 'uniform', a list of knots, a result or its file, not {start!r}")
        start = load(start)
    knots = start.knots if isinstance(start, Result) else column(entries(start), "start")[0]
    return [float(knot) for knot in knots]
