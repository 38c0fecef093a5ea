"""From arrays or a data frame to the columns of a table, without the rows that are to be left out."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import DATE_TYPES, PLAIN_NUMBER, Doubles, Kind, column, doubles, is_missing
from ._options import entries


@dataclass
class Columns:
    """x, y and perhaps the weights, by those names."""

    values: dict[str, Doubles]
    has_dates: bool
    labels: list[str | None]
    notes: list[str]


def read(data: Any, options: dict[str, Any]) -> Columns:
    """The columns that the keywords x, y, weights, missing and where describe."""
    notes: list[str] = []
    data = _by_columns(data, notes)
    names = ("x", "y", "weights") if "weights" in options else ("x", "y")
    given = {name: options[name] if data is None else _named(data, options.get(name, name)) for name in names}
    notes += _index_notes(given)

    markers = entries(options.get("missing", []), "missing")
    words = {marker.strip() for marker in markers if isinstance(marker, str)}
    columns, has_dates = {}, False
    for name, source in given.items():
        values, kind = column(source, name, words)
        if kind == "dates" and name != "x":
            raise ValueError(f"{name} holds dates, which only x may")
        values[np.isin(values, _codes(markers, kind, source, values))] = np.nan
        columns[name], has_dates = values, has_dates or kind == "dates"

    matches = [_matches(_named(data, name), wanted) for name, wanted in conditions(options).items()]
    if matches:
        if len({len(values) for values in [*matches, *columns.values()]}) > 1:
            raise ValueError("the columns of data differ in length")
        columns = {name: values[np.all(matches, axis=0)] for name, values in columns.items()}
    labels = [getattr(given[name], "name", None) if data is None else options.get(name, name) for name in ("x", "y")]
    return Columns(columns, has_dates, [label if isinstance(label, str) else None for label in labels], notes)


def conditions(options: dict[str, Any]) -> dict[Any, list[Any]]:
    """The values that `where` allows in each column."""
    try:
        where = dict(options.get("where", {}))
    except (TypeError, ValueError):
        raise ValueError("where must map the names of columns to values") from None
    allowed = {name: entries(values, "where") for name, values in where.items()}
    for name, values in allowed.items():
        if not values:
            raise ValueError(f"where allows no value in the column {name!r}")
    return allowed


def _by_columns(data: Any, notes: list[str]) -> Any:
    """A matrix gives its rows when it is indexed. Its longer side is taken to count the rows of the table."""
    is_nested = isinstance(data, (list, tuple)) and len(data) > 0 and np.ndim(data[0]) == 1
    if is_nested and len(data) > len(data[0]):
        if len({len(entries(row, "data")) for row in data}) > 1:
            raise ValueError("the rows of data differ in length")
        return [list(values) for values in zip(*data, strict=True)]
    if isinstance(data, np.ndarray) and data.ndim == 2:
        if data.shape[0] > data.shape[1]:
            return data.T
        notes.append(f"data has the shape {data.shape}, so x and y count along its first axis; pass data.T if not")
    return data


def _named(data: Any, name: Any) -> Any:
    try:
        return data[name]
    except (LookupError, TypeError, ValueError):
        known = f"; it has {list(data.keys())}" if hasattr(data, "keys") else ""
        raise ValueError(f"data has no column {name!r}{known}") from None


def _index_notes(given: Mapping[str, Any]) -> list[str]:
    """pandas would pair the entries of two columns by their labels."""
    indexed = [(name, values.index) for name, values in given.items() if hasattr(values, "iloc")]
    for name, index in indexed[1:]:
        if len(index) == len(indexed[0][1]) and not index.equals(indexed[0][1]):
            return [f"{indexed[0][0]} and {name} have different indexes, and were paired by position; align them first"]
    return []


def _codes(markers: list[Any], kind: Kind, source: Any, values: Doubles) -> list[float]:
    """The markers that apply to this column, as typed and as its own precision holds them."""
    codes = []
    for marker in markers:
        if isinstance(marker, (str, np.floating)):
            # The digits of a short float are those that were typed for it.
            codes += [float(str(marker))] if kind == "numbers" and PLAIN_NUMBER.fullmatch(str(marker).strip()) else []
        if not isinstance(marker, str) or (kind == "dates" and _is_date(marker)):
            code, own_kind = doubles(marker, "missing")
            codes += [float(code)] if (own_kind == "dates") == (kind == "dates") else []
    dtype = str(getattr(source, "dtype", "")).lower()
    with np.errstate(over="ignore"):
        is_single = "int" not in dtype and np.array_equal(values.astype(np.float32), values, equal_nan=True)
        shorter = np.float16 if dtype == "float16" else np.float32 if is_single else np.float64
        return codes + [float(code) for code in np.array(codes).astype(shorter) if np.isfinite(code)]


def _is_date(text: str) -> bool:
    try:
        datetime.date.fromisoformat(text[:10])
    except ValueError:
        return False
    return "-" in text


def _matches(source: Any, wanted: list[Any]) -> NDArray[np.bool_]:
    """Whether each entry is one of those wanted. A missing one never is."""
    array = np.asarray(source)
    if array.ndim != 1:
        raise ValueError(f"where needs one column, not the shape {array.shape}")
    if array.dtype.kind == "M" or any(isinstance(value, DATE_TYPES) for value in wanted):
        return np.isin(column(source, "where")[0], column(wanted, "where")[0])
    wanted = [value for value in wanted if not is_missing(value)]
    if array.dtype.kind == "O":
        found = np.array([not is_missing(entry) and entry in wanted for entry in array], dtype=bool)
    else:
        found = np.zeros(len(array), dtype=bool)
        for value in wanted:
            found |= array == value
    return found & ~np.ma.getmaskarray(source) if np.ma.isMaskedArray(source) else found
