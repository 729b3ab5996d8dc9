"""What the comparisons share: results, and the rule for timing."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from project import PROGRAMS, run

# Work is repeated until this many seconds are spent, and its best time counts.
BUDGET = 1.5

Numbers = NDArray[np.float64]
T = TypeVar("T")


@dataclass
class Entry:
    """One tool on one piece of work. The first entry of a piece of work is ours."""

    mesh: str
    body: str
    tool: str
    seconds: float
    error: float
    difference: float = 0.0
    bytes_per_cell: float | None = None


def best(work: Callable[[], T]) -> tuple[T, float]:
    times: list[float] = []
    while sum(times) < BUDGET:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return result, min(times)


def library(out: Path, *arguments: object) -> tuple[Numbers, float]:
    """Our values and best time, from the `peers` program."""
    values = out / "values"
    seconds = float(run(PROGRAMS / "peers", *arguments, BUDGET, values))
    return np.fromfile(values), seconds


def volume_error(alpha: Numbers, volumes: Numbers, exact: float) -> float:
    return abs(float((alpha * volumes).sum()) / exact - 1)


def difference(theirs: Numbers, ours: Numbers) -> float:
    return float(np.abs(theirs - ours).max())
