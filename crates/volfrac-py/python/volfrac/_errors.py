"""Exceptions and warnings."""

import inspect
import warnings
from collections.abc import Iterable


class VolfracError(ValueError):
    """Input that cannot be used. The message gives the cause and the remedy.

    A file that cannot be opened raises `OSError` instead, and results too large `MemoryError`.
    """

    __module__ = "volfrac"


class VolfracWarning(UserWarning):
    """Something was repaired, or the result may not be what was meant."""

    __module__ = "volfrac"


def warn(messages: Iterable[str]) -> None:
    """Issues each message as a warning, at the line that called the package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, VolfracWarning, stacklevel=level)
