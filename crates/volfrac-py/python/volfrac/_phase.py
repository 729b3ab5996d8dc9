"""Phases, surfaces and functions."""

import atexit
import os
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _elements, _native, _pyvista, _recipe
from ._arrays import Floats, Integers, floats, integers, vector
from ._errors import VolfracError
from ._recipe import SURFACE, Step

Open = Literal["auto", "solid", "sheet"]
Function = Callable[[Floats, Floats, Floats], ArrayLike]


class Trimesh(Protocol):
    """A `Trimesh` or a `Scene` of the package trimesh."""

    @property
    def identifier_hash(self) -> Any: ...


PhaseLike: TypeAlias = "Phase | Function | Trimesh"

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
    """Which of the triangles that were given for that surface, in arrays or a file, it is on, or -1."""

    def to_pyvista(self) -> Any:
        """The closest points as a cloud of pyvista, with the other arrays as its point data."""
        cloud = _pyvista.pyvista().PolyData(self.points.reshape(-1, 3).copy())
        arrays = {
            "distances": self.distances.ravel(),
            "normals": self.normals.reshape(-1, 3),
            "body": self.body.ravel(),
            "source": self.source.ravel(),
        }
        _pyvista.filled(cloud.point_data, arrays)
        return cloud

    def __repr__(self) -> str:
        return f"<volfrac.Closest of {self.distances.size} points>"


class Phase:
    """A region to fill, from `sphere`, `formula`, `read_surface` and their like. It never changes.

    `a | b` is what is in either, `a & b` in both, `a - b` in `a` alone, and `~a` all the rest.
    """

    def __init__(self, native: _native.Phase, step: Step) -> None:
        self._native, self._step = native, step

    def _then(self, method: str, *arguments: Any) -> "Phase":
        step = Step(method, arguments, (self._step,))
        return Phase(_recipe.run(step, [self._native]), step)

    def _joined(self, method: str, other: "Phase") -> "Phase":
        step = Step(method, (), (self._step, other._step))
        return Phase(_recipe.run(step, [self._native, other._native]), step)

    def __or__(self, other: PhaseLike) -> "Phase":
        return self._joined("union", phase_of(other))

    def __ror__(self, other: Function | Trimesh) -> "Phase":
        return phase_of(other) | self

    def __and__(self, other: PhaseLike) -> "Phase":
        return self._joined("intersection", phase_of(other))

    def __rand__(self, other: Function | Trimesh) -> "Phase":
        return phase_of(other) & self

    def __sub__(self, other: PhaseLike) -> "Phase":
        return self & ~phase_of(other)

    def __rsub__(self, other: Function | Trimesh) -> "Phase":
        return phase_of(other) - self

    def __invert__(self) -> "Phase":
        return self._then("complement")

    def __getstate__(self) -> dict[str, Any]:
        state = {**vars(self), "_step": _recipe.program_of(self._step)}
        del state["_native"]
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._native, self._step = _recipe.replayed(state["_step"])

    def __copy__(self) -> "Phase":
        """Shares the bodies, which never change, in place of making them again."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def __repr__(self) -> str:
        return f"<volfrac.Phase {_recipe.described(self._step)}>"

    def __bool__(self) -> bool:
        """Refused, since `a or b` would silently be `a`."""
        raise TypeError(
            "a phase is neither true nor false; combine phases with |, &, - and ~"
        )

    def flipped(self) -> "Phase":
        """The other side of the phase, like `~`. A case then takes a sheet that faces down as meant."""
        return self._then("flipped")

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
        return self._then("scaled", copy(factor))

    def rotated(self, axis: ArrayLike, degrees: float) -> "Phase":
        """The phase, turned about an axis through the origin by the right-hand rule."""
        return self._then("rotated", vector("axis", axis), copy(degrees))

    def translated(self, offset: ArrayLike) -> "Phase":
        """The phase, moved by `offset`."""
        return self._then("translated", vector("offset", offset))


class Surface(Phase):
    """What triangles enclose, or what is behind an open sheet of them. Faults are repaired.

    It is made from `vertices` and `triangles`, or from a surface of pyvista, meshio or trimesh
    alone. `open` says whether an open one is a "solid" with holes, or a "sheet" that divides the
    mesh. `regions` gives each triangle an index into `region_names`, or -1 for no region.
    """

    def __init__(
        self,
        vertices: Any,
        triangles: ArrayLike | None = None,
        *,
        open: Open = "auto",
        regions: ArrayLike | None = None,
        region_names: Sequence[str] | None = None,
    ) -> None:
        if triangles is None and _elements.is_trimesh(vertices):
            vertices, triangles = _elements.of_trimesh(vertices)
        if triangles is not None:
            corners = integers("triangles", triangles, np.int64, (None, 3))
            flat = floats("vertices", vertices, (None, 3)).ravel()
            named = regions_of(regions, region_names, len(corners))
            native = _native.Phase.of_triangles(flat, corners.ravel(), open, named)
        elif regions is None and region_names is None:
            native = _native.Phase.of_elements(_elements.of_source(vertices), open)
        else:
            raise VolfracError(
                "regions are given for each triangle, and this source may have polygons; "
                "pass its vertices and triangles as arrays"
            )
        super().__init__(native, Step(SURFACE, (native,)))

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

    @property
    def region_names(self) -> list[str]:
        """The name of each region, such as the solids of an ASCII STL or the groups of an OBJ."""
        return self._native.region_names()

    @property
    def regions(self) -> Integers:
        """For each of the `triangles`, its index into `region_names`, or -1 if it is in no region."""
        return self._native.regions()

    def region(self, source: ArrayLike) -> Integers:
        """The region of each triangle as it was given, which is what `Closest.source` counts, or -1."""
        sources = integers("source", source, np.int64, np.shape(source))
        return self._native.source_regions(sources.ravel()).reshape(np.shape(source))

    def crosses_itself(self) -> bool:
        """Whether some triangles pass through others, as they may after `moved` without `repair`.

        Parts that only touch do not count, nor does a part that lies wholly in another.
        """
        return self._native.crosses_itself()

    def to_pyvista(self) -> Any:
        """The triangles as a surface of pyvista, with their `regions` if it has any."""
        cells = np.insert(self.triangles, 0, 3, axis=1).ravel()
        surface = _pyvista.pyvista().PolyData(self.vertices, cells)
        if self.region_names:
            _pyvista.filled(surface.cell_data, {"regions": self.regions})
        return surface

    def __repr__(self) -> str:
        volume, names = self.volume, self.region_names
        facts = [f"{self._native.triangle_count()} triangles"]
        facts.append("open" if volume is None else f"volume {volume:g}")
        if names:
            more = f" and {len(names) - 4} more" if len(names) > 4 else ""
            facts.append(f"regions {', '.join(map(repr, names[:4]))}{more}")
        return f"<volfrac.Surface of {', '.join(facts)}>"

    def moved(self, vertices: ArrayLike, *, repair: bool = True) -> "Surface":
        """A surface with the same triangles and regions, on these vertices.

        Without `repair` this is many times as fast, but the surface must not pass through
        itself, nor one of its parts into another: the fractions would be wrong.
        """
        flat = floats("vertices", vertices, (None, 3)).ravel()
        return surface_of(self._native.moved(flat, repair))


def regions_of(
    regions: ArrayLike | None, names: Sequence[str] | None, count: int
) -> tuple[list[str], Integers]:
    if regions is None and names is None:
        return [], np.zeros(0, np.int64)
    if regions is None or names is None:
        raise VolfracError(
            "regions are indices into region_names; give both, or neither"
        )
    listed = list(names)
    if isinstance(names, str) or not all(isinstance(name, str) for name in listed):
        raise VolfracError("region_names must be a list with a string for each region")
    return listed, integers("regions", regions, np.int64, (count,))


def surface_of(native: _native.Phase) -> Surface:
    surface = Surface.__new__(Surface)
    Phase.__init__(surface, native, Step(SURFACE, (native,)))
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
    return made("function", partial(values_of, function), lipschitz_bound)


def values_of(function: Function, columns: Floats) -> Floats:
    x, y, z = columns.reshape(3, -1)
    result = np.asarray(function(x, y, z))
    if result.dtype.kind not in "fiu" or result.shape != x.shape:
        raise VolfracError(
            f"for {len(x)} points the function gave {result.dtype} of shape {result.shape}; "
            "return a number for each that is negative inside: z - 0.5, not z < 0.5"
        )
    return np.array(result, np.float64)


def made(method: str, *arguments: Any) -> Phase:
    """Makes a body by a method of the compiled phase. The arguments are kept, and must not change."""
    step = Step(method, arguments)
    return Phase(_recipe.run(step, []), step)


def phase_of(phase: Any) -> Phase:
    if isinstance(phase, Phase):
        return phase
    if _elements.is_trimesh(phase):
        return Surface(phase)
    if callable(phase):
        return level_set(phase)
    raise TypeError(
        f"expected a phase, a function or a mesh of trimesh, not {type(phase).__name__}; "
        "make one with read_surface, Surface, formula, sphere or their like"
    )


def native_of(phase: PhaseLike) -> _native.Phase:
    return phase_of(phase)._native
