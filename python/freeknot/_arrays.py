"""From lists, arrays and pandas columns to doubles, and between dates and days."""

import contextlib
import datetime
import decimal
import numbers
import re
from collections.abc import Collection
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Doubles = NDArray[np.float64]
# stubtest rejects an alias of one Literal with several values.
Kind: TypeAlias = Literal["numbers"] | Literal["dates"] | Literal["durations"]

SECONDS_PER_DAY = 86_400
DATE_TYPES = (datetime.date, np.datetime64)
DURATION_TYPES = (datetime.timedelta, np.timedelta64)
PLAIN_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def doubles(values: Any, name: str, skipped: Collection[str] = ()) -> tuple[Doubles, Kind]:
    """A new array in C order with NaN for what is missing, and what it holds. Dates and durations are in days.

    Text in `skipped` is missing too. A column that holds such text may spell its numbers as text.
    """
    if hasattr(values, "dtype") and getattr(values.dtype, "tz", None) is not None:
        values = getattr(values, "dt", values).tz_convert(None)
    try:
        array = np.asarray(values)
    except ValueError as cause:
        raise ValueError(f"{name} is no array of numbers: {cause}") from None
    if isinstance(values, (list, tuple)) and array.ndim == 1 and array.dtype.kind in "mU":
        # NumPy would turn the other entries into durations or text too.
        array = np.fromiter(values, dtype=object)
    kind: Kind = "numbers"
    if array.dtype.kind in "biuf":
        result = np.array(array, dtype=np.float64, order="C")
    elif array.dtype.kind in "Mm":
        result, kind = _days(array, name), "dates" if array.dtype.kind == "M" else "durations"
    elif array.dtype.kind in "OUT":
        result, kind = _from_objects(array.astype(object), name, skipped)
    else:
        raise ValueError(f"{name} must hold real numbers or dates, not {array.dtype.type.__name__.rstrip('_')}")
    if np.ma.isMaskedArray(values):
        result[np.ma.getmaskarray(values)] = np.nan
    return result, kind


def column(values: Any, name: str, skipped: Collection[str] = ()) -> tuple[Doubles, Kind]:
    """The same, for one column of a table."""
    array, kind = doubles(values, name, skipped)
    if array.ndim != 1 and array.shape[1:] != (1,):
        raise ValueError(f"{name} must be one column, but has the shape {array.shape}")
    return array.reshape(-1), kind


def check_places(kind: Kind, name: str, has_dates: bool) -> None:
    """Refuse values that cannot be an x of a fit with, or without, dates. A number may count days."""
    if kind == "dates" and not has_dates:
        raise ValueError(f"{name} holds dates, but this result was not fitted to dates")
    if kind == "durations" and has_dates:
        raise ValueError(f"{name} holds a duration, but this result was fitted to dates; add it to a date")


def dates(days: Any) -> NDArray[np.datetime64]:
    """The dates so many days after 1970, to the microsecond."""
    microseconds: Doubles = np.round(np.asarray(days) * SECONDS_PER_DAY * 1e6)
    return microseconds.astype("datetime64[us]")


def is_missing(entry: Any) -> bool:
    """Whether an object is None, or what pandas or NumPy put in place of a value."""
    return entry is None or entry is np.ma.masked or type(entry).__name__ in ("NAType", "NaTType")


def _days(times: NDArray[Any], name: str) -> Doubles:
    """By way of seconds, which rounds as the library's dates do."""
    unit = np.datetime_data(times.dtype)[0]
    if times.dtype.kind == "m" and unit in ("Y", "M", "generic") and not np.isnat(times).all():
        raise ValueError(f"{name} holds durations in the unit {unit!r}, which is no fixed number of days")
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


def _from_objects(array: NDArray[Any], name: str, skipped: Collection[str]) -> tuple[Doubles, Kind]:
    result = np.full(array.size, np.nan)
    kinds: set[Kind] = set()
    for index, entry in enumerate(array.flat):
        if is_missing(entry) or (isinstance(entry, str) and entry.strip() in skipped):
            continue
        if isinstance(entry, str) and skipped and PLAIN_NUMBER.fullmatch(entry.strip()):
            entry = float(entry)
        result[index], kind = _from_object(entry, f"entry {index} of {name}")
        if not np.isnan(result[index]):
            kinds.add(kind)
    if len(kinds) > 1:
        raise ValueError(f"{name} mixes {' with '.join(sorted(kinds))}")
    return result.reshape(array.shape), kinds.pop() if kinds else "numbers"


def _from_object(entry: Any, place: str) -> tuple[float, Kind]:
    if isinstance(entry, str):
        entry = _from_text(entry, place)
    if type(entry).__name__ == "Period":
        entry = entry.start_time
    if isinstance(entry, datetime.datetime) and entry.tzinfo is not None:
        entry = entry.astimezone(datetime.timezone.utc).replace(tzinfo=None)
    if isinstance(entry, DATE_TYPES):
        return _days(np.array([np.datetime64(entry)]), place)[0], "dates"
    if isinstance(entry, datetime.timedelta):
        return entry / datetime.timedelta(days=1), "durations"
    # It counts as an integer too, so it must come first.
    if isinstance(entry, np.timedelta64):
        return _days(np.array([entry]), place)[0], "durations"
    if not isinstance(entry, (numbers.Real, decimal.Decimal, np.bool_)):
        raise ValueError(f"{place} is no real number or date: {entry!r}")
    try:
        return float(entry), "numbers"
    except OverflowError:
        raise ValueError(f"{place} is beyond the range of a double") from None
