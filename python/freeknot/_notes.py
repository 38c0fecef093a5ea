"""The library's notes, as warnings."""

import warnings
from collections.abc import Iterable

# The endings of notes that only say why a knot that the user holds has no interval.
AS_ASKED = ("fixed, not estimated", "held by an active limit")


class FitWarning(UserWarning):
    """A note on a fit or an export, such as skipped rows or a tolerance that was not met."""


def warn(notes: Iterable[str]) -> None:
    """Warn the caller of the function that calls this one."""
    for note in notes:
        if not note.endswith(AS_ASKED):
            warnings.warn(note, FitWarning, stacklevel=3)
