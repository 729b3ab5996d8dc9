"""Phases, surfaces and functions."""

import atexit
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _elements, _native
from ._arrays import Floats, Integers, floats, integers, vector
from ._errors import VolfracError

Open = Literal["auto", "solid", "sheet"]
Function = Callable[[Floats, Floats, Floats], ArrayLike]
PhaseLike: TypeAlias = "Phase | Function"

atexit.register(_native.end_functions)


@dataclass(frozen=True, eq=False)
class Closest:
    """The closest point of a phase's boundary to each of some points, from `Phase.closest`."""

    distances: Floats
    """The signed distances, which are negative inside the phase."""
    points: Floats
    normals: Floats
    """The unit vector along which the distance grows: on a smooth part, the normal."""
    body: Integers
    """The body that the point is on, counted in the order in which they were combined."""
    source: Integers
    """Which of that surface's `triangles` it is on, or -1."""


class Phase:
    """A region to fill, from `sphere`, `formula`, `read_surface` and their like. It never changes.

    `a | b` is what is in either, `a & b` in both, `a - b` in `a` alone, and `~a` all the rest.
    """

    def __init__(self, native: _native.Phase) -> None:
        self._native = native

    def __or__(self, other: PhaseLike) -> "Phase":
        return Phase(self._native.union(native_of(other)))

    def __ror__(self, other: Function) -> "Phase":
        return Phase(native_of(other)) | self

    def __and__(self, other: PhaseLike) -> "Phase":
        return Phase(self._native.intersection(native_of(other)))

    def __rand__(self, other: Function) -> "Phase":
        return Phase(native_of(other)) & self

    def __sub__(self, other: PhaseLike) -> "Phase":
        return Phase(self._native.intersection(native_of(other).complement()))

    def __rsub__(self, other: Function) -> "Phase":
        return Phase(native_of(other)) - self

    def __invert__(self) -> "Phase":
        return Phase(self._native.complement())

    def __bool__(self) -> bool:
        """Refused, since `a or b` would silently be `a`."""
        raise TypeError(
            "a phase is neither true nor false; combine phases with |, &, - and ~"
        )

    def flipped(self) -> "Phase":
        """The other side of the phase, like `~`. A case then takes a sheet that faces down as meant."""
        return Phase(self._native.flipped())

    def closest(self, points: ArrayLike) -> Closest:
        """The closest point of the whole boundary to each point, with x, y and z along the last axis.

        With no mesh there are no walls, and an open sheet ends at its rim.
        """
        shape = np.shape(points)[:-1]
        flat = floats("points", points, (*shape, 3)).ravel()
        (distances, feet, normals), (body, source) = self._native.closest(flat)
        return Closest(
            distances.reshape(shape),
            feet.reshape(*shape, 3),
            normals.reshape(*shape, 3),
            body.reshape(shape),
            source.reshape(shape),
        )

    def scaled(self, factor: float) -> "Phase":
        """The phase with its coordinates multiplied by `factor`. No surface is copied."""
        return Phase(self._native.scaled(factor))

    def rotated(self, axis: ArrayLike, degrees: float) -> "Phase":
        """The phase, turned about an axis through the origin by the right-hand rule."""
        return Phase(self._native.rotated(vector("axis", axis), degrees))

    def translated(self, offset: ArrayLike) -> "Phase":
        """The phase, moved by `offset`."""
        return Phase(self._native.translated(vector("offset", offset)))


class Surface(Phase):
    """What triangles enclose, or what is behind an open sheet of them. Faults are repaired.

    It is made from `vertices` and `triangles`, or from a surface of pyvista or meshio alone.
    `open` says whether an open one is a "solid" with holes, or a "sheet" that divides the mesh.
    """

    def __init__(
        self, vertices: Any, triangles: ArrayLike | None = None, *, open: Open = "auto"
    ) -> None:
        if triangles is None:
            native = _native.Phase.of_elements(_elements.of_source(vertices), open)
        else:
            corners = integers("triangles", triangles, np.int64, (None, 3)).ravel()
            flat = floats("vertices", vertices, (None, 3)).ravel()
            native = _native.Phase.of_triangles(flat, corners, open)
        super().__init__(native)

    @property
    def vertices(self) -> Floats:
        """A copy of the vertices. Vertices that you passed keep their numbers."""
        return self._native.vertices().reshape(-1, 3)

    @property
    def triangles(self) -> Integers:
        """A copy of the three vertex indices of each triangle."""
        return self._native.triangles().reshape(-1, 3)

    @property
    def volume(self) -> float | None:
        """The volume that the surface encloses, or `None` if it is open."""
        return self._native.volume()

    def moved(self, vertices: ArrayLike, *, repair: bool = True) -> "Surface":
        """A surface with the same triangles, on these vertices.

        Without `repair` this is many times as fast, but the surface must not pass through
        itself, nor one of its parts into another: the fractions would be wrong.
        """
        flat = floats("vertices", vertices, (None, 3)).ravel()
        return surface_of(self._native.moved(flat, repair))


def surface_of(native: _native.Phase) -> Surface:
    surface = Surface.__new__(Surface)
    Phase.__init__(surface, native)
    return surface


def read_surface(path: str | os.PathLike[str], *, open: Open = "auto") -> Surface:
    """Reads and repairs an STL, OBJ, PLY, OFF, VTK or Gmsh file. `open` is as for `Surface`."""
    return surface_of(_native.Phase.read_surface(path, open))


def level_set(function: Function, lipschitz_bound: float | None = None) -> Phase:
    """The region in which a smooth `function(x, y, z)` of three arrays is negative.

    A plain function serves as a phase too. It is called from other threads, one at a time, and
    also a little beyond the mesh. A bound on the length of its gradient spares the samples far
    from the surface; one that is too low loses cells. A `formula` is faster, and misses nothing.
    """

    def values(columns: Floats) -> Floats:
        x, y, z = columns.reshape(3, -1)
        result = np.asarray(function(x, y, z))
        if result.dtype.kind not in "fiu" or result.shape != x.shape:
            raise VolfracError(
                f"for {len(x)} points the function gave {result.dtype} of shape {result.shape}; "
                "return a number for each that is negative inside: z - 0.5, not z < 0.5"
            )
        return np.array(result, np.float64)

    return Phase(_native.Phase.function(values, lipschitz_bound))


def native_of(phase: PhaseLike) -> _native.Phase:
    if isinstance(phase, Phase):
        return phase._native
    if callable(phase):
        return level_set(phase)._native
    raise TypeError(
        f"expected a phase or a function, not {type(phase).__name__}; "
        "make one with read_surface, Surface, formula, sphere or their like"
    )
