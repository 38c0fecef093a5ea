"""From lists, arrays and pandas columns to doubles, and between dates and days."""

import contextlib
import datetime
import decimal
import numbers
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

Doubles = NDArray[np.float64]

SECONDS_PER_DAY = 86_400
DATE_TYPES = (datetime.date, np.datetime64)
ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def doubles(values: Any, name: str) -> tuple[Doubles, bool]:
    """A new array in C order with NaN for what is missing, and whether it counts days since 1970."""
    if hasattr(values, "dtype") and getattr(values.dtype, "tz", None) is not None:
        values = getattr(values, "dt", values).tz_convert(None)
    try:
        array = np.asarray(values)
    except ValueError as cause:
        raise ValueError(f"{name} is no array of numbers: {cause}") from None
    has_dates = array.dtype.kind == "M"
    if array.dtype.kind in "biuf":
        result = np.array(array, dtype=np.float64, order="C")
    elif array.dtype.kind in "Mm":
        result = _days(array)
    elif array.dtype.kind == "O" or (array.dtype.kind == "U" and array.size and ISO_DATE.match(array.flat[0])):
        result, has_dates = _from_objects(array.astype(object), name)
    else:
        raise ValueError(f"{name} must hold real numbers or dates, not {array.dtype.type.__name__.rstrip('_')}")
    if np.ma.isMaskedArray(values):
        result[np.ma.getmaskarray(values)] = np.nan
    return result, has_dates


def column(values: Any, name: str) -> tuple[Doubles, bool]:
    """The same, for one column of a table."""
    array, has_dates = doubles(values, name)
    if array.ndim != 1 and array.shape[1:] != (1,):
        raise ValueError(f"{name} must be one column, but has the shape {array.shape}")
    return array.reshape(-1), has_dates


def dates(days: Any) -> NDArray[np.datetime64]:
    """The dates so many days after 1970, to the microsecond."""
    microseconds: Doubles = np.round(np.asarray(days) * SECONDS_PER_DAY * 1e6)
    return microseconds.astype("datetime64[us]")


def _days(times: NDArray[Any]) -> Doubles:
    """By way of seconds, which rounds as the library's dates do."""
    whole = times.astype(f"{times.dtype.kind}8[D]")
    seconds = (times - whole) / np.timedelta64(1, "s")
    return np.array(
        (whole.astype(np.float64) * SECONDS_PER_DAY + seconds) / SECONDS_PER_DAY, dtype=np.float64, order="C"
    )


def _from_text(text: str, place: str) -> datetime.datetime:
    """Only ISO dates are read, since they alone cannot be misread."""
    with contextlib.suppress(ValueError):
        if ISO_DATE.match(text):
            return datetime.datetime.fromisoformat(text.replace("Z", "+00:00"))
    raise ValueError(
        f"{place} is no real number or date, but the text {text!r}; write dates as 2024-01-31, convert the column, "
        "or give the file's path as data"
    )


def _from_objects(array: NDArray[Any], name: str) -> tuple[Doubles, bool]:
    result = np.full(array.size, np.nan)
    kinds = set()
    for index, entry in enumerate(array.flat):
        if entry is None or type(entry).__name__ in ("NAType", "NaTType"):
            continue
        if isinstance(entry, str):
            entry = _from_text(entry, f"entry {index} of {name}")
        if type(entry).__name__ == "Period":
            entry = entry.start_time
        if isinstance(entry, datetime.datetime) and entry.tzinfo is not None:
            entry = entry.astimezone(datetime.timezone.utc).replace(tzinfo=None)
        if isinstance(entry, DATE_TYPES):
            result[index] = _days(np.array([np.datetime64(entry)]))[0]
        elif isinstance(entry, datetime.timedelta):
            result[index] = entry / datetime.timedelta(days=1)
        elif isinstance(entry, (numbers.Real, decimal.Decimal, np.bool_)):
            try:
                result[index] = float(entry)
            except OverflowError:
                raise ValueError(f"entry {index} of {name} is beyond the range of a double") from None
        else:
            raise ValueError(f"entry {index} of {name} is no real number or date: {entry!r}")
        if not np.isnan(result[index]):
            kinds.add(isinstance(entry, DATE_TYPES))
    if len(kinds) > 1:
        raise ValueError(f"{name} mixes dates with numbers")
    return result.reshape(array.shape), True in kinds
