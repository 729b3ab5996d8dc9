"""The fields of an OpenFOAM case."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from numpy.typing import ArrayLike

from . import _native
from ._arrays import floats
from ._calls import Method, job_of
from ._errors import VolfracError, warn
from ._phase import PhaseLike, native_of

Time = float | Literal["latest"] | None


@dataclass(frozen=True)
class FilledCase:
    """What `fill_case` or `set_fields` did."""

    volume: float
    """The volume of the phase in the field."""
    paths: list[Path]
    """The files that hold the result."""
    warnings: list[str]
    """What was repaired, or may keep a solver from doing what was meant."""
    notes: list[str]
    """Remarks on what was done, which do not put the result in doubt."""
    means: dict[str, str]
    """How the cut cells of each field were averaged: by "volume", "mass", "volume of PHASE",
    or not at all but by their "centre"."""
    integrals: dict[str, list[float]]
    """The integral over the mesh of each component of each field."""


def time_of(time: Time) -> float | None:
    if time == "latest":
        return math.inf
    return None if time is None else float(time)


def names(given: str | Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def components(name: str, value: ArrayLike) -> list[float]:
    return [float(number) for number in floats(name, value, (), (None,)).ravel()]


def fill_case(
    case: str | os.PathLike[str],
    phase: PhaseLike,
    field: str | None = "alpha.water",
    *,
    distance_field: str | None = None,
    inside: Mapping[str, ArrayLike] | None = None,
    outside: Mapping[str, ArrayLike] | None = None,
    densities: Mapping[str, float] | None = None,
    patches: str | Iterable[str] = (),
    zone: str | None = None,
    exclude: str | Iterable[str] = (),
    add: bool = False,
    cell_set: str | None = None,
    time: Time = None,
    decomposed: bool = False,
    method: Method = "smci",
    lmax: int | None = None,
    periods: ArrayLike = (),
    planar: bool | None = None,
    whole_cells: bool = False,
    strict: bool = False,
) -> FilledCase:
    """Writes a phase into the fields of a case. They keep their boundary conditions.

    All files are replaced together, or none.

    Args:
        case: The folder of the case.
        phase: The region to fill. It and the arguments from `method` on are as for `immerse`.
        field: The field that gets the fractions.
        distance_field: The field that gets the signed distances.
        inside: The value that each of these fields has in the phase, such as `{"U": (0, -1, 0)}`.
        outside: The value that some of those fields have outside the phase. By default they
            keep the values that they hold.
        densities: The density of each phase, for means by mass, in place of the case's own.
            A phase without a field is the rest.
        patches: The patches that also get values, from the wet fractions of their faces.
        zone: Only this cell zone is filled.
        exclude: The phase keeps out of the space that these fields fill.
        add: Adds the phase to what `field` holds.
        cell_set: The name of a `cellSet` that gets the cut cells.
        time: The time to write to. By default it is the time from which the solver starts,
            unless that holds a result.
        decomposed: Fills the processor folders.
    """
    inside, outside = inside or {}, outside or {}
    for name in outside.keys() - inside.keys():
        raise VolfracError(f"{name} has a value outside but none inside; give both")
    wanted = {
        "field": field,
        "distance_field": distance_field,
        "zone": zone,
        "add": bool(add),
        "cell_set": cell_set,
        "densities": list((densities or {}).items()),
        "exclude": names(exclude),
        "patches": names(patches),
        "values": [
            (
                name,
                components(name, value),
                components(name, outside[name]) if name in outside else None,
            )
            for name, value in inside.items()
        ],
    }
    job = job_of(method, lmax, periods, planar, whole_cells, strict)
    return run_job(case, time, job, native_of(phase), wanted, decomposed)


def set_fields(
    case: str | os.PathLike[str],
    dictionary: str | os.PathLike[str] | None = None,
    *,
    densities: Mapping[str, float] | None = None,
    cell_set: str | None = None,
    time: Time = None,
    decomposed: bool = False,
    method: Method = "smci",
    lmax: int | None = None,
    planar: bool | None = None,
    whole_cells: bool = False,
    strict: bool = False,
) -> FilledCase:
    """Does what a `setFieldsDict` or a `setAlphaFieldDict` says; by default the case's own.

    The other arguments are those of `fill_case`.
    """
    wanted = {
        **dict.fromkeys(["field", "distance_field", "zone"]),
        **{name: [] for name in ("exclude", "patches", "values")},
        "add": False,
        "cell_set": cell_set,
        "densities": list((densities or {}).items()),
    }
    job = job_of(method, lmax, (), planar, whole_cells, strict)
    return run_job(case, time, job, dictionary, wanted, decomposed)


def run_job(
    case: str | os.PathLike[str],
    time: Time,
    job: _native.Job,
    filler: _native.Phase | str | os.PathLike[str] | None,
    wanted: Mapping[str, object],
    decomposed: bool,
) -> FilledCase:
    volume, paths, fields, (warnings, notes) = _native.fill_case(
        (case, time_of(time)), job, filler, wanted, bool(decomposed)
    )
    warn(warnings)
    means = {name: mean for name, mean, _ in fields}
    integrals = {name: integral for name, _, integral in fields}
    return FilledCase(volume, paths, warnings, notes, means, integrals)


def write_field(
    case: str | os.PathLike[str], name: str, values: ArrayLike, *, time: Time = None
) -> Path:
    """Writes a number or a vector for each cell into a field, and returns the file's path.

    The field keeps its boundary conditions. A new field has no dimensions.
    """
    array = floats("values", values, (None,), (None, None))
    width = array.shape[1] if array.ndim == 2 else None
    return _native.write_field((case, time_of(time)), name, array.ravel(), width)
