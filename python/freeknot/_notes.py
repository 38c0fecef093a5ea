"""The library's notes, as warnings."""

import warnings
from collections.abc import Iterable


class FitWarning(UserWarning):
    """A note on a fit or an export, such as skipped rows or a tolerance that was not met."""


def warn(notes: Iterable[str]) -> None:
    """Warn the caller of the function that calls this one."""
    for note in notes:
        warnings.warn(note, FitWarning, stacklevel=3)
