"""The calls that cut a mesh. They release the GIL, and Ctrl-C ends them."""

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import floats, vector
from ._errors import VolfracError, warn
from ._mesh import Mesh, mesh_of
from ._phase import PhaseLike, native_of, phase_of
from ._results import BodyFractions, Filling, Immersion, Layers, numbered
from ._shapes import plane

Method = Literal["smci", "smca"]
Extent = Literal["band", "full"]


def job_of(
    method: Method,
    lmax: int | None,
    periods: ArrayLike,
    planar: bool | None,
    whole_cells: bool,
    strict: bool,
    moments: bool = False,
    distances: tuple[Extent | None, Extent | None] = (None, None),
    connected_to: ArrayLike | None = None,
) -> _native.Job:
    if lmax is not None and not 0 <= lmax < 2**32:
        raise VolfracError(f"lmax cannot be {lmax}; it counts refinements, from 0")
    for extent in distances:
        if not isinstance(extent, str | None):
            raise VolfracError(f'distances are "band", "full" or None, not {extent!r}')
    vectors = np.reshape(floats("periods", periods, (None, 3), (3,), (0,)), (-1, 3))
    switches = [bool(switch) for switch in (moments, whole_cells, strict)]
    planar = None if planar is None else bool(planar)
    point = None
    if connected_to is not None:
        point = floats("connected_to", connected_to, (3,), (2,)).tolist()
    return _native.Job(
        method, lmax, distances, vectors.tolist(), planar, switches, point
    )


def immerse(
    mesh: Mesh | Any,
    phase: PhaseLike,
    method: Method = "smci",
    lmax: int | None = None,
    *,
    distances: Extent | None = None,
    point_distances: Extent | None = None,
    moments: bool = False,
    connected_to: ArrayLike | None = None,
    periods: ArrayLike = (),
    planar: bool | None = None,
    whole_cells: bool = False,
    strict: bool = False,
) -> Immersion:
    """The fraction of each cell of a mesh that lies in a phase.

    Args:
        mesh: A `Mesh`, or anything that one can be made of.
        phase: A `Phase`, a function as for `level_set`, or a mesh of trimesh.
        method: "smci" is exact, and the fastest. "smca" approximates by tetrahedra.
        lmax: How often SMCA refines, up to 12; by default as the triangles require.
        distances: Also finds signed distances at the cells' centres: exact in a "band" of a few
            cells and of the right sign beyond it, or exact in the "full" mesh.
        point_distances: Like `distances`, but at the mesh's points.
        moments: Also finds centroids, interface areas and wet faces. They need SMCI.
        connected_to: Keeps only the connected part of the phase that holds this point, which on a
            two-dimensional mesh may have two coordinates. It gives fractions only, by SMCI.
        periods: Up to three vectors along which the domain repeats.
        planar: Whether the phase is its section in the middle plane of a mesh one cell thick. By
            default the section is taken on a two-dimensional mesh, or if a body is drawn in
            that plane.
        whole_cells: Gives each cell 0 or 1, by the side of its centre.
        strict: Raises in place of each warning.
    """
    extents = (distances, point_distances)
    job = job_of(
        method,
        lmax,
        periods,
        planar,
        whole_cells,
        strict,
        moments,
        extents,
        connected_to,
    )
    mesh = mesh_of(mesh)
    result = Immersion(job.immerse(mesh._native, native_of(phase)), mesh, job)
    warn(result.warnings)
    return result


def immerse_each(
    mesh: Mesh | Any,
    bodies: Iterable[PhaseLike],
    method: Method = "smci",
    lmax: int | None = None,
    *,
    moments: bool = False,
    periods: ArrayLike = (),
    planar: bool | None = None,
    whole_cells: bool = False,
    strict: bool = False,
) -> BodyFractions:
    """The fractions of each of many bodies by itself, at a cost that follows its own size.

    With `moments`, each row also has the moments of its body in its cell. The other arguments
    are those of `immerse`.
    """
    job = job_of(method, lmax, periods, planar, whole_cells, strict, moments)
    mesh, natives = mesh_of(mesh), [native_of(body) for body in bodies]
    result = BodyFractions(job.immerse_each(mesh._native, natives), mesh, job)
    warn(result.warnings)
    return result


def layers(
    mesh: Mesh | Any,
    phases: Iterable[PhaseLike],
    method: Method = "smci",
    lmax: int | None = None,
    *,
    periods: ArrayLike = (),
    planar: bool | None = None,
    whole_cells: bool = False,
    strict: bool = False,
) -> Layers:
    """The fractions of several phases, of which the later cover the earlier.

    In each cell they and the rest sum to one. The other arguments are those of `immerse`.
    """
    job = job_of(method, lmax, periods, planar, whole_cells, strict)
    mesh = mesh_of(mesh)
    natives = [native_of(phase) for phase in phases]
    arrays, volumes, remarks = job.layers(mesh._native, natives)
    *alpha, rest = map(mesh._per_cell, arrays)
    warnings = numbered("layer", remarks)
    warn(warnings)
    return Layers(tuple(alpha), rest, tuple(volumes), warnings, mesh)


def fill(
    mesh: Mesh | Any,
    up: ArrayLike,
    *,
    volume: float | None = None,
    fraction: float | None = None,
    within: "PhaseLike | None" = None,
    connected_to: ArrayLike | None = None,
    periods: ArrayLike = (),
    planar: bool | None = None,
    strict: bool = False,
) -> Filling:
    """The level below which the mesh holds a `volume`, or a `fraction` of its capacity.

    Only what is `within` a container counts, if one is given. `up` points out of the phase.
    With `connected_to`, only the basin of that point is filled; see `Filling.seed`.
    The other arguments are those of `immerse`.
    """
    amount = fraction if volume is None else volume
    if amount is None or (volume is not None and fraction is not None):
        raise VolfracError("give either a volume or a fraction to fill to")
    job = job_of(
        "smci", None, periods, planar, False, strict, connected_to=connected_to
    )
    container = None if within is None else phase_of(within)
    native = None if container is None else container._native
    point, level, capacity, seed, (warnings, _) = job.fill(
        mesh_of(mesh)._native, native, vector("up", up), amount, volume is None
    )
    warn(warnings)
    below = plane(point, up)
    phase = below if container is None else container & below
    return Filling(phase, level, capacity, warnings, seed)


def set_threads(count: int) -> None:
    """Sets how many threads later calls use. Results have the same bits on any number.

    The default, 0, is `RAYON_NUM_THREADS` or else all cores. Decomposed cases always use the
    default.
    """
    _native.set_threads(count)
