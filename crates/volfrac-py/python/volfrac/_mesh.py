"""Meshes and grids."""

import copyreg
import os
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _elements, _native, _pyvista
from ._arrays import Floats, Integers, floats, integers, lists, read_only
from ._errors import VolfracError, warn
from ._faces import Faces

if TYPE_CHECKING:
    from typing import Self


class Mesh:
    """Cells of any shape. Keep it from call to call: it holds all that depends on it alone.

    `Mesh(source)` copies a data set of pyvista or a mesh of meshio, in the order of its cells.
    Ghosts, and cells of fewer dimensions than the others, are left out; see `source_cells`.
    Polygons alone, in one plane, are a two-dimensional mesh, on which a phase is its section
    and volumes are areas.
    """

    shape: tuple[int, ...]
    """The shape of an array with one number for each cell."""

    def __init__(self, source: Any) -> None:
        if axes := _elements.axes_of(source):
            self._adopt(_native.Mesh.of_coordinates(axes[0], axes[1], axes[2]))
        else:
            self._adopt(_native.Mesh.of_elements(_elements.of_source(source)))

    def _adopt(self, native: _native.Mesh) -> "Self":
        self._native, self.shape = native, native.counts()[:1]
        warn(native.warnings())
        return self

    @staticmethod
    def from_elements(
        points: ArrayLike,
        cells: ArrayLike | Sequence[ArrayLike],
        types: ArrayLike | None = None,
        offsets: ArrayLike | None = None,
    ) -> "Mesh":
        """Makes a mesh from the points of each cell, in VTK's order, wound either way.

        `cells` has a row for each cell, or is flat, with `offsets` to where each cell starts and
        the last ends. Without their VTK `types`, cells of 4, 5, 6 and 8 points are tetrahedra,
        pyramids, wedges and hexahedra, or polygons if the points are pairs. A polyhedron, of
        type 42, lists its number of faces, then each face's length and points.
        """
        elements = _elements.of_arrays(points, cells, types, offsets)
        return Mesh.__new__(Mesh)._adopt(_native.Mesh.of_elements(elements))

    @staticmethod
    def from_faces(
        points: ArrayLike,
        faces: ArrayLike | Sequence[ArrayLike],
        owner: ArrayLike,
        neighbour: ArrayLike,
        offsets: ArrayLike | None = None,
    ) -> "Mesh":
        """Makes a mesh from the points of each face, anticlockwise as seen from outside its owner.

        `faces` is laid out like the `cells` of `from_elements`. A face is on the boundary if its
        neighbour is -1, or it is beyond the end of `neighbour`.
        """
        if isinstance(faces, Faces) and offsets is None:
            offsets, faces = faces.offsets, faces.indices
        owner = integers("owner", owner, np.int32, (None,))
        neighbour = integers("neighbour", neighbour, np.int32, (None,))
        arrays = (*lists("faces", faces, offsets, np.int32), owner, neighbour)
        count = 1 + int(max(owner.max(initial=-1), neighbour.max(initial=-1)))
        flat = floats("points", points, (None, 3)).ravel()
        return Mesh.__new__(Mesh)._adopt(_native.Mesh.of_faces(flat, arrays, count))

    @property
    def source_cells(self) -> Integers:
        """For each cell, its place among all the cells of the file or the data set.

        On a `Grid` they are in the order of `alpha.ravel(order="F")`.
        """
        cells = self._native.source_cells()
        return (
            np.arange(np.prod(self.shape), dtype=np.int64) if cells is None else cells
        )

    @cached_property
    def points(self) -> Floats:
        """The three coordinates of each point. Those of a `Grid` come with x running fastest.

        In two dimensions the cells are prisms of thickness 1, so there are two layers of points.
        """
        return read_only(self._native.points()).reshape(-1, 3)

    @cached_property
    def faces(self) -> Faces:
        """The `points` of each face. Faces come in the order of a result's `wet_` arrays."""
        return Faces(*map(read_only, self._native.faces()))

    @cached_property
    def owner(self) -> Integers:
        """For each face, the cell that its normal points out of.

        On a `Grid`, cells are indices into an array raveled with `order="F"`.
        """
        return read_only(self._native.owner())

    @cached_property
    def neighbour(self) -> Integers:
        """For each face, the cell that its normal points into, or -1 on the boundary."""
        return read_only(self._native.neighbour())

    def to_pyvista(self) -> Any:
        """The cells as a data set of pyvista, in their order. In two dimensions they are flat."""
        return self._some_cells(np.arange(self.shape[0], dtype=np.int64))

    def _some_cells(self, cells: Integers) -> Any:
        convert = _pyvista.polygons if self._native.is_planar() else _pyvista.polyhedra
        return convert(self, cells)

    def _as_rows(self, values: NDArray[Any]) -> NDArray[Any]:
        """Undoes `_per_cell` or `_per_point`."""
        return values.reshape((-1, *values.shape[len(self.shape) :]), order="F")

    def cell_volumes(self) -> Floats:
        """The volume of each cell."""
        return self._per_cell(self._native.cell_volumes())

    def cell_centres(self) -> Floats:
        """The centroid of each cell, with x, y and z along the last axis."""
        return self._per_cell(self._native.cell_centres().reshape(-1, 3))

    def _per_cell(self, values: Floats) -> Floats:
        return x_fastest(values, self.shape)

    def _per_point(self, values: Floats) -> Floats:
        # In two dimensions the second layer of points repeats the first.
        return values[: len(values) // 2] if self._native.is_planar() else values

    def __getstate__(self) -> dict[str, Any]:
        cached = ("points", "faces", "owner", "neighbour")
        return {name: value for name, value in vars(self).items() if name not in cached}

    def __repr__(self) -> str:
        cells, faces, points = self._native.counts()
        if self._native.is_planar():
            return f"<volfrac.Mesh of {cells} polygons and {points // 2} points>"
        return f"<volfrac.Mesh of {cells} cells, {faces} faces and {points} points>"


class Grid(Mesh):
    """The box from `low` to `high`, divided into so many equal `cells` along each axis.

    It stores nothing for each cell. Its arrays are indexed `[i, j, k]`, and lie in memory with x
    running fastest. With two axes, a phase is its section at z = 0, and volumes are areas.
    """

    coordinates: tuple[Floats, ...]
    """Where the cells end along each axis."""

    def __init__(self, low: ArrayLike, high: ArrayLike, cells: ArrayLike) -> None:
        counts = integers("cells", cells, np.int64, (3,), (2,))
        if counts.min() < 1:
            raise VolfracError(f"a grid needs a cell along each axis, not {counts}")
        low, high = floats("low", low, counts.shape), floats("high", high, counts.shape)
        self._adopt(_native.Mesh.of_box(low.tolist(), high.tolist(), counts.tolist()))

    @staticmethod
    def from_coordinates(
        x: ArrayLike, y: ArrayLike, z: ArrayLike | None = None
    ) -> "Grid":
        """The grid whose cells end at these rising coordinates."""
        z = None if z is None else floats("z", z, (None,))
        native = _native.Mesh.of_coordinates(
            floats("x", x, (None,)), floats("y", y, (None,)), z
        )
        return Grid.__new__(Grid)._adopt(native)

    def _adopt(self, native: _native.Mesh) -> "Self":
        super()._adopt(native)
        self.coordinates = tuple(native.coordinates() or ())
        self.shape = tuple(len(axis) - 1 for axis in self.coordinates)
        return self

    def _per_point(self, values: Floats) -> Floats:
        shape = tuple(len(axis) for axis in self.coordinates)
        return x_fastest(values[: int(np.prod(shape))], shape)

    def to_pyvista(self) -> Any:
        """The grid as a `RectilinearGrid` of pyvista."""
        return _pyvista.rectilinear(self.coordinates)

    def _some_cells(self, cells: Integers) -> Any:
        return _pyvista.boxes(self.coordinates, cells)

    def __repr__(self) -> str:
        low, high = (
            ", ".join(f"{axis[end]:g}" for axis in self.coordinates) for end in (0, -1)
        )
        cells = " × ".join(map(str, self.shape))
        return f"<volfrac.Grid of {cells} cells from ({low}) to ({high})>"


def x_fastest(rows: Floats, shape: tuple[int, ...]) -> Floats:
    """A view of the rows with an index for each axis."""
    axes = (
        *reversed(range(len(shape))),
        *range(len(shape), len(shape) + rows.ndim - 1),
    )
    return rows.reshape(shape[::-1] + rows.shape[1:]).transpose(axes)


def read_mesh(path: str | os.PathLike[str]) -> Mesh:
    """Reads an OpenFOAM case, or a Gmsh or VTK file. A structured one along the axes gives a `Grid`."""
    native = _native.Mesh.read(path)
    kind = Grid if native.coordinates() else Mesh
    return object.__new__(kind)._adopt(native)


def mesh_of(mesh: Any) -> Mesh:
    return mesh if isinstance(mesh, Mesh) else Mesh(mesh)


def state_of(native: _native.Mesh) -> tuple[Any, ...]:
    """The arguments of `mesh_of_state`. The mesh's indices fit in 32 bits."""
    if axes := native.coordinates():
        return axes, None, native.details()
    lists = (*native.faces(), native.owner(), native.neighbour())
    arrays = [integers("faces", values, np.int32, (None,)) for values in lists]
    return None, (native.points(), arrays, native.counts()[0]), native.details()


def mesh_of_state(axes: list[Floats] | None, faces: Any, details: Any) -> _native.Mesh:
    if axes is None:
        return _native.Mesh.of_faces(*faces).with_details(details)
    z = axes[2] if len(axes) == 3 else None
    return _native.Mesh.of_coordinates(axes[0], axes[1], z).with_details(details)


copyreg.pickle(_native.Mesh, lambda native: (mesh_of_state, state_of(native)))
