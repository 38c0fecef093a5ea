"""Keywords, in the form that the native module reads: a number that may be a formula becomes text."""

import datetime
import decimal
import fractions
import numbers
import os
from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any, Literal, TypeAlias

import numpy as np

from . import _native
from ._arrays import DATE_TYPES, DURATION_TYPES, column, dates, doubles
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
Level: TypeAlias = str | int | Iterable[str | int]
Side: TypeAlias = Literal["above"] | Literal["below"]
Spacing: TypeAlias = Literal["free"] | Literal["even"]


def text(value: Any, name: str) -> str:
    """A number, a date or a formula, as it would be typed to the command."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, DURATION_TYPES):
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


def entries(values: Any, name: str) -> list[Any]:
    """The entries of a collection or the rows of a data frame, or else the one value."""
    if isinstance(values, Mapping):
        raise ValueError(f"{name} takes a list, not a mapping")
    if hasattr(values, "itertuples"):
        return list(values.itertuples(index=False, name=None))
    return list(values) if np.iterable(values) and not isinstance(values, (str, bytes)) else [values]


def _in_order(values: Any, name: str) -> list[Any]:
    if isinstance(values, Set):
        raise ValueError(f"{name} takes its numbers in order, which a set does not keep")
    return entries(values, name)


def prepared(keywords: dict[str, Any]) -> dict[str, Any]:
    """The keywords that were given. "as_dates" and "as_durations" list those that give an x in that form."""
    options = {name: value for name, value in keywords.items() if value is not None}
    places: dict[str, list[Any]] = {}
    for name, value in options.items():
        kind = _native.OPTION_KINDS.get(name)
        if name in ("target", "weight", "f", "exact", "a", "r"):
            options[name] = OnArrays(value, name) if callable(value) else text(value, name)
        elif kind == "number" or name in ("left", "right", "left_flux", "right_flux", "penalty"):
            options[name] = text(value, name)
        elif name in ("on", "fixed"):
            places[name] = entries(value, name)
            options[name] = [text(entry, name) for entry in places[name]]
        elif kind == "range":
            options[name] = _range(_in_order(value, name))
        elif kind == "segments":
            options[name] = [str(segment) for segment in entries(value, name)]
        elif kind == "points":
            points = _points(value, name)
            places[name] = [x for point in points for x in point[:1]]
            options[name] = [[text(number, name) for number in point] for point in points]
        elif name == "start":
            places[name] = entries(value, name)
            options[name] = _start(value if isinstance(value, (str, os.PathLike, Result)) else places[name])
    for key, types in (("as_dates", DATE_TYPES), ("as_durations", DURATION_TYPES)):
        options[key] = [name for name, given in places.items() if any(isinstance(x, types) for x in given)]
    return options


def _range(bounds: list[Any]) -> list[Any]:
    sides = [None if bound == free else bound for bound, free in zip(bounds, (-np.inf, np.inf), strict=False)]
    return sides + bounds[2:]


def _points(given: Any, name: str) -> list[list[Any]]:
    points = list(given.items()) if isinstance(given, Mapping) else entries(given, name)
    if points and len(entries(points[0], name)) == 1:
        return [_in_order(given if isinstance(given, Set) else points, name)]
    return [_in_order(point, name) for point in points]


def _start(start: Any) -> str | list[float]:
    if isinstance(start, str) and start in ("auto", "uniform"):
        return start
    if isinstance(start, (str, os.PathLike)):
        if not os.path.exists(start):
            raise ValueError(f"start must be 'auto', 'uniform', a list of knots, a result or its file, not {start!r}")
        start = load(start)
    if isinstance(start, Result):
        return start._solution.counted_knots()
    return [float(knot) for knot in column(start, "start")[0]]
